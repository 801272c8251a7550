//! The packed terms inside a `lacunary.pauli.PauliSum`.

use std::sync::Arc;

use lacunary::float::Complex64;
use lacunary::pauli::{PauliProduct, PauliSum};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyComplex, PyDict, PyString};
use rayon::prelude::*;

use crate::arrays::{
    OBJECT_BYTES, PACKING_BYTES, STEP_OBJECTS, STEP_WORDS, array_of, copy_of, empty, runs,
};
use crate::dicts::ENTRY_BYTES;
use crate::failure::Result;
use crate::memory;
use crate::runner::{Runner, Work};

/// One thread writes this many bits at a time.
const RUN_BITS: usize = 1 << 18;
/// A `str` beyond its letters.
const STRING_BYTES: f64 = 56.0;

#[pyclass(frozen, module = "lacunary._native")]
pub(crate) struct Paulis(Arc<PauliSum>);

impl Paulis {
    fn words(&self) -> Work {
        Work((self.0.len().max(1) * (self.0.qubits() / 32 + 2)) as u64)
    }

    fn pack(
        py: Python<'_>,
        runner: &Runner,
        letters: usize,
        terms: usize,
        pack: impl FnOnce() -> Result<PauliSum> + Send + 'static,
    ) -> Result<Self> {
        memory::require(letters as u64 + 2 * PACKING_BYTES * terms as u64)?;
        runner.convert(py, Work((letters + terms) as u64), pack).map(|sum| Self(Arc::new(sum)))
    }

    /// Writes the terms from `first` on: as many as there are phases.
    fn write_run(
        &self,
        first: usize,
        x: &mut [bool],
        z: &mut [bool],
        phases: &mut [i64],
    ) -> Result<()> {
        let terms = first..first + phases.len();
        self.0.write_bits(terms.clone(), x, z)?;
        for (phase, ys) in phases.iter_mut().zip(self.0.y_counts(terms)?) {
            *phase = (ys % 4) as i64;
        }
        Ok(())
    }
}

#[pymethods]
impl Paulis {
    #[staticmethod]
    fn from_labels(
        runner: &Runner,
        labels: Vec<pyo3::pybacked::PyBackedStr>,
        coefficients: &Bound<'_, PyArray1<Complex64>>,
    ) -> Result<Self> {
        let py = coefficients.py();
        let coefficients = copy_of(coefficients)?;
        let letters = labels.iter().map(|label| label.len()).sum();
        Self::pack(py, runner, letters, labels.len(), move || {
            Ok(PauliSum::from_labels(labels.iter().map(|label| &**label).zip(coefficients))?)
        })
    }

    /// The bits come term after term.
    #[staticmethod]
    fn from_bits(
        runner: &Runner,
        qubits: usize,
        x: &Bound<'_, PyArray1<bool>>,
        z: &Bound<'_, PyArray1<bool>>,
        coefficients: &Bound<'_, PyArray1<Complex64>>,
    ) -> Result<Self> {
        let py = coefficients.py();
        let x = copy_of(x)?;
        let z = copy_of(z)?;
        let coefficients = copy_of(coefficients)?;
        Self::pack(py, runner, x.len(), coefficients.len(), move || {
            Ok(PauliSum::from_bits(qubits, &x, &z, &coefficients)?)
        })
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    #[getter]
    fn qubits(&self) -> usize {
        self.0.qubits()
    }

    fn coefficients<'py>(&self, py: Python<'py>, runner: &Runner) -> Result<Bound<'py, PyAny>> {
        array_of(py, runner, self.0.coefficients())
    }

    /// The arrays x and z, and each term's number of Ys modulo 4, which Qiskit keeps as its phase.
    fn bits<'py>(&self, py: Python<'py>, runner: &Runner) -> Result<[Bound<'py, PyAny>; 3]> {
        let len = self.0.len();
        let qubits = self.0.qubits();
        runner.afford(len as f64 * (2 * qubits + 8) as f64)?;
        let x = empty::<bool>(py, &[len, qubits])?;
        let z = empty::<bool>(py, &[len, qubits])?;
        let phases = empty::<i64>(py, &[len])?;
        let mut writable = (x.readwrite(), z.readwrite(), phases.readwrite());
        let mut x_rest = writable.0.as_slice_mut().map_err(PyErr::from)?;
        let mut z_rest = writable.1.as_slice_mut().map_err(PyErr::from)?;
        let phase_cells = writable.2.as_slice_mut().map_err(PyErr::from)?;
        let run_terms = (RUN_BITS / qubits.max(1)).max(1);
        let mut pieces = Vec::new();
        for (terms, phases) in runs(0..len, run_terms).zip(phase_cells.chunks_mut(run_terms)) {
            let x = x_rest.split_off_mut(..terms.len() * qubits).unwrap_or_default();
            let z = z_rest.split_off_mut(..terms.len() * qubits).unwrap_or_default();
            pieces.push((terms.start, x, z, phases));
        }
        if let [(first, x, z, phases)] = &mut pieces[..] {
            self.write_run(*first, x, z, phases)?;
        } else {
            for pieces in pieces.chunks_mut(8 * STEP_WORDS / RUN_BITS) {
                runner.step(py, Work::UNKNOWN, || {
                    let pieces = pieces.par_iter_mut();
                    pieces
                        .try_for_each(|(first, x, z, phases)| self.write_run(*first, x, z, phases))
                })??;
            }
        }
        Ok([x.into_any(), z.into_any(), phases.into_any()])
    }

    fn to_dict<'py>(&self, py: Python<'py>, runner: &Runner) -> Result<Bound<'py, PyDict>> {
        let qubits = self.0.qubits();
        let entry_bytes = ENTRY_BYTES + STRING_BYTES + qubits as f64 + OBJECT_BYTES;
        runner.afford(self.0.len() as f64 * entry_bytes)?;
        let dict = PyDict::new(py);
        for terms in runs(0..self.0.len(), STEP_OBJECTS / (qubits / 64 + 1)) {
            let mut letters = vec![0; terms.len() * qubits];
            let work = Work(letters.len() as u64 / 8);
            runner.step(py, work, || self.0.write_labels(terms.clone(), &mut letters))??;
            for (at, value) in self.0.coefficients()[terms].iter().enumerate() {
                let label = PyString::from_bytes(py, &letters[at * qubits..][..qubits])?;
                dict.set_item(label, PyComplex::from_doubles(py, value.re, value.im))?;
            }
        }
        Ok(dict)
    }

    fn times(
        &self,
        py: Python<'_>,
        runner: &Runner,
        other: &Self,
        is_commutator: bool,
        prune: Option<f64>,
    ) -> Result<Self> {
        let a = Arc::clone(&self.0);
        let b = Arc::clone(&other.0);
        let (sum, stats) = runner.run(py, self.words().times(other.words()), move |options| {
            let new = if is_commutator { PauliProduct::commutator } else { PauliProduct::new };
            let mut product = new(&a, &b);
            if let Some(threshold) = prune {
                product = product.prune(threshold);
            }
            Ok(product.run(options)?)
        })?;
        runner.record(py, &stats)?;
        Ok(Self(Arc::new(sum)))
    }

    fn equals(&self, py: Python<'_>, other: &Self) -> bool {
        py.detach(|| self.0 == other.0)
    }
}
