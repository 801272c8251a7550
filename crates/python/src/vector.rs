//! The packed terms inside a `lacunary.SparseVec`.

use std::slice;
use std::sync::Arc;

use lacunary::Int;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyComplex, PyDict, PyFloat};

use crate::arrays::{Column, PACKING_BYTES, Table, Values, array_of, packing, unwrapped};
use crate::dicts::{self, Entries};
use crate::failure::Result;
use crate::integers::{self, Integer};
use crate::runner::{Runner, Work};
use crate::terms::{Alike, Kind, Terms};
use crate::{memory, stored};

/// Terms that never change, and that a running job can therefore share.
#[pyclass(frozen, from_py_object, module = "lacunary._native")]
#[derive(Clone)]
pub(crate) struct Vector(pub(crate) Arc<Terms>);

impl From<Terms> for Vector {
    fn from(terms: Terms) -> Self {
        Self(Arc::new(terms))
    }
}

impl Vector {
    fn pack(
        py: Python<'_>,
        runner: &Runner,
        columns: Vec<lacunary::IntVec>,
        values: Values,
    ) -> Result<Self> {
        let work = packing(&columns, values.words())?;
        runner.convert(py, work, move || Terms::from_columns(columns, values)).map(Self::from)
    }
}

#[pymethods]
impl Vector {
    #[staticmethod]
    fn from_columns(
        py: Python<'_>,
        runner: &Runner,
        columns: Vec<Column>,
        values: Values,
    ) -> Result<Self> {
        Self::pack(py, runner, unwrapped(columns), values)
    }

    #[staticmethod]
    fn from_dense(py: Python<'_>, runner: &Runner, values: Values) -> Result<Self> {
        let work = packing(&[], values.words())?;
        runner.convert(py, work, move || Terms::from_dense(values)).map(Self::from)
    }

    /// The vector, and whether the keys were integers. See [`Entries::read`] for `None`.
    #[staticmethod]
    fn from_dict(runner: &Runner, terms: &Bound<'_, PyDict>) -> Result<Option<(Self, bool)>> {
        let Some(entries) = Entries::read(terms)? else { return Ok(None) };
        let vector = Self::pack(terms.py(), runner, entries.columns, entries.values)?;
        Ok(Some((vector, entries.is_flat)))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, runner: &Runner, data: PyBackedBytes) -> Result<Self> {
        memory::require(data.len() as u64)?;
        let work = Work(data.len() as u64 / 8);
        let (columns, values) = runner.convert(py, work, move || stored::read(&data))?;
        Self::pack(py, runner, columns, values)
    }

    fn to_bytes<'py>(&self, py: Python<'py>, runner: &Runner) -> Result<Bound<'py, PyBytes>> {
        let terms = Arc::clone(&self.0);
        // One column at a time is unpacked, and the whole is copied once.
        memory::require(3 * 8 * terms.words().0)?;
        let bytes = runner.convert(py, terms.words(), move || Ok(stored::write(&terms)))?;
        Ok(PyBytes::new(py, &bytes))
    }

    fn __len__(&self) -> usize {
        self.0.support().len()
    }

    #[getter]
    fn dims(&self) -> usize {
        self.0.support().dims()
    }

    /// Whether the values are integers.
    #[getter]
    fn is_exact(&self) -> bool {
        self.0.kind() == Kind::Integers
    }

    fn indices<'py>(&self, py: Python<'py>, runner: &Runner) -> Result<Bound<'py, PyAny>> {
        Table::Points(self.0.support()).to_array(py, runner)
    }

    fn values<'py>(&self, py: Python<'py>, runner: &Runner) -> Result<Bound<'py, PyAny>> {
        match &*self.0 {
            Terms::Integers(vector) => {
                let column =
                    Table::Columns(slice::from_ref(vector.values())).to_array(py, runner)?;
                Ok(column.call_method0("ravel")?)
            }
            Terms::Floats(vector) => array_of(py, runner, vector.values()),
            Terms::Complex(vector) => array_of(py, runner, vector.values()),
        }
    }

    fn to_dict<'py>(
        &self,
        py: Python<'py>,
        runner: &Runner,
        is_flat: bool,
    ) -> Result<Bound<'py, PyDict>> {
        dicts::to_dict(py, runner, &self.0, is_flat)
    }

    fn get<'py>(
        &self,
        py: Python<'py>,
        runner: &Runner,
        index: Vec<Integer>,
    ) -> Result<Bound<'py, PyAny>> {
        let index: Vec<Int> = index.into_iter().map(|coordinate| coordinate.0).collect();
        let bits: u64 = index.iter().map(Int::bits).sum();
        let work = Work(bits / 64 + Table::Points(self.0.support()).row_words() as u64);
        Ok(match &*self.0 {
            Terms::Integers(vector) => {
                let value = runner.step(py, work, || vector.get(index))?;
                value.with_limbs(|limbs| integers::to_python(py, limbs))?
            }
            Terms::Floats(vector) => {
                PyFloat::new(py, runner.step(py, work, || vector.get(index))?).into_any()
            }
            Terms::Complex(vector) => {
                let value = runner.step(py, work, || vector.get(index))?;
                PyComplex::from_doubles(py, value.re, value.im).into_any()
            }
        })
    }

    fn plus(&self, py: Python<'_>, runner: &Runner, other: Self) -> Result<Self> {
        let operands = [self.clone(), other];
        let words = operands.iter().map(|vector| vector.0.words().0).sum();
        memory::require(PACKING_BYTES * words)?;
        runner.convert(py, Work(words), move || {
            Ok(Self::from(match Alike::new(operands.iter().map(|vector| &*vector.0))? {
                Alike::Integers(pair) => Terms::Integers((pair[0] + pair[1])?),
                Alike::Floats(pair) => Terms::Floats((&*pair[0] + &*pair[1])?),
                Alike::Complex(pair) => Terms::Complex((&*pair[0] + &*pair[1])?),
            }))
        })
    }

    /// Whether both the kind of value and the terms are the same.
    fn equals(&self, py: Python<'_>, runner: &Runner, other: Self) -> Result<bool> {
        let terms = Arc::clone(&self.0);
        runner.convert(py, terms.words().max(other.0.words()), move || Ok(terms == other.0))
    }
}
