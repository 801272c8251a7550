//! Dictionaries from an index to a value.

use lacunary::IntVec;
use lacunary::MAX_DIMS;
use pyo3::prelude::*;
use pyo3::types::{PyComplex, PyDict, PyFloat, PyInt, PyTuple};

use crate::arrays::{OBJECT_BYTES, PACKING_BYTES, STEP_OBJECTS, Table, Values, runs};
use crate::failure::Result;
use crate::runner::Runner;
use crate::terms::Terms;
use crate::{integers, memory};

/// An entry and its slot, in a table that has just grown and whose old copy is still there.
pub(crate) const ENTRY_BYTES: f64 = 100.0;
/// A tuple beyond its items.
const TUPLE_BYTES: f64 = 48.0;

/// The contents of a dictionary.
pub(crate) struct Entries {
    pub(crate) columns: Vec<IntVec>,
    pub(crate) values: Values,
    /// Whether the keys are integers, and not tuples.
    pub(crate) is_flat: bool,
}

impl Entries {
    /// Reads the usual dictionary, whose numbers are `int` and finite `float`. Any other gives
    /// `None`, and is left to the package, which knows every type of number and words the errors.
    pub(crate) fn read(dict: &Bound<'_, PyDict>) -> PyResult<Option<Self>> {
        let Some((first, _)) = dict.iter().next() else { return Ok(None) };
        let tuple_len = first.cast_exact::<PyTuple>().ok().map(|tuple| tuple.len());
        let dims = tuple_len.unwrap_or(1);
        if !(1..=MAX_DIMS).contains(&dims) {
            return Ok(None);
        }
        memory::require(PACKING_BYTES * dims as u64 * dict.len() as u64)?;
        let mut entries = Self {
            columns: vec![IntVec::new(); dims],
            values: Values::Integers(IntVec::new()),
            is_flat: tuple_len.is_none(),
        };
        for (at, (key, value)) in dict.iter().enumerate() {
            if !entries.push_key(&key)? || !entries.push_value(&value)? {
                return Ok(None);
            }
            if (at + 1).is_multiple_of(STEP_OBJECTS) {
                dict.py().check_signals()?;
            }
        }
        Ok(Some(entries))
    }

    fn push_key(&mut self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        if self.is_flat {
            return push_int(&mut self.columns[0], key);
        }
        let Ok(tuple) = key.cast_exact::<PyTuple>() else { return Ok(false) };
        for (column, coordinate) in self.columns.iter_mut().zip(tuple.iter_borrowed()) {
            if !push_int(column, &coordinate)? {
                return Ok(false);
            }
        }
        Ok(tuple.len() == self.columns.len())
    }

    fn push_value(&mut self, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        if let Values::Integers(integers) = &mut self.values {
            if push_int(integers, value)? {
                return Ok(true);
            }
            if !integers.is_empty() {
                return Ok(false);
            }
            self.values = Values::Floats(Vec::new());
        }
        let (Values::Floats(floats), Ok(float)) = (&mut self.values, value.cast::<PyFloat>())
        else {
            return Ok(false);
        };
        floats.push(float.value());
        Ok(float.value().is_finite())
    }
}

/// Whether the object is an `int`, and so was pushed.
fn push_int(column: &mut IntVec, object: &Bound<'_, PyAny>) -> PyResult<bool> {
    if !object.is_exact_instance_of::<PyInt>() {
        return Ok(false);
    }
    integers::push(column, object).map(|()| true)
}

/// The entries, if every key and value is an `int` that fits a word.
pub(crate) fn words(dict: &Bound<'_, PyDict>) -> Option<Vec<(i64, i64)>> {
    dict.iter().map(|(key, value)| Some((word(&key)?, word(&value)?))).collect()
}

fn word(object: &Bound<'_, PyAny>) -> Option<i64> {
    object.cast_exact::<PyInt>().ok()?.extract().ok()
}

/// The terms in order of index. Flat keys are integers, and need a vector of one column.
pub(crate) fn to_dict<'py>(
    py: Python<'py>,
    runner: &Runner,
    terms: &Terms,
    is_flat: bool,
) -> Result<Bound<'py, PyDict>> {
    let indices = Table::Points(terms.support());
    let key_bytes = OBJECT_BYTES * indices.width() as f64 + if is_flat { 0.0 } else { TUPLE_BYTES };
    let entry_bytes = ENTRY_BYTES + key_bytes + OBJECT_BYTES;
    runner.afford(indices.rows() as f64 * entry_bytes + 8.0 * terms.words().0 as f64)?;
    let dict = PyDict::new(py);
    let mut coordinates = Vec::new();
    for rows in runs(0..indices.rows(), STEP_OBJECTS / indices.row_words()) {
        let columns = indices.unpack(py, runner, rows.clone())?;
        for (at, row) in rows.enumerate() {
            let key = if is_flat {
                integers::to_python(py, columns[0].limbs(at))?
            } else {
                for column in &columns {
                    coordinates.push(integers::to_python(py, column.limbs(at))?);
                }
                PyTuple::new(py, coordinates.drain(..))?.into_any()
            };
            dict.set_item(key, value(py, terms, row)?)?;
        }
    }
    Ok(dict)
}

fn value<'py>(py: Python<'py>, terms: &Terms, row: usize) -> PyResult<Bound<'py, PyAny>> {
    match terms {
        Terms::Integers(vector) => integers::to_python(py, vector.values().limbs(row)),
        Terms::Floats(vector) => Ok(PyFloat::new(py, vector.values()[row]).into_any()),
        Terms::Complex(vector) => {
            let value = vector.values()[row];
            Ok(PyComplex::from_doubles(py, value.re, value.im).into_any())
        }
    }
}
