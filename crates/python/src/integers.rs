//! Python's integers, to and from two's-complement limbs.

use lacunary::transform::limbs;
use lacunary::{Int, IntVec};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt};
use pyo3::{IntoPyObjectExt, intern};

use crate::memory;

/// An argument that is an `int` of any size.
#[derive(Clone, Debug)]
pub(crate) struct Integer(pub(crate) Int);

impl<'py> FromPyObject<'_, 'py> for Integer {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(match object.extract::<i64>() {
            Ok(word) => word.into(),
            Err(_) => Int::from_limbs(&long_limbs(&object)?),
        }))
    }
}

impl From<&Integer> for Int {
    fn from(integer: &Integer) -> Self {
        integer.0.clone()
    }
}

/// Appends an `int`.
pub(crate) fn push(vector: &mut IntVec, object: &Bound<'_, PyAny>) -> PyResult<()> {
    match object.extract::<i64>() {
        Ok(word) => vector.push_limbs(&[word as u64]),
        Err(_) => vector.push_limbs(&long_limbs(object)?),
    }
    Ok(())
}

fn signed(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    let keywords = PyDict::new(py);
    keywords.set_item(intern!(py, "signed"), true)?;
    Ok(keywords)
}

// The stable ABI has no access to an integer's digits before Python 3.14.
fn long_limbs(object: &Bound<'_, PyAny>) -> PyResult<Vec<u64>> {
    let py = object.py();
    let bits: u64 = object.call_method0(intern!(py, "bit_length"))?.extract()?;
    let len = 8 * (bits / 64 + 1);
    // The bytes, the limbs, and their place in a vector.
    memory::require(3 * len)?;
    let arguments = (len, intern!(py, "little"));
    let bytes = object.call_method(intern!(py, "to_bytes"), arguments, Some(&signed(py)?))?;
    Ok(words_of(bytes.cast::<PyBytes>()?.as_bytes()))
}

/// The whole little-endian words in some bytes.
pub(crate) fn words_of(bytes: &[u8]) -> Vec<u64> {
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}

/// The `int` that has these limbs.
pub(crate) fn to_python<'py>(py: Python<'py>, limbs: &[u64]) -> PyResult<Bound<'py, PyAny>> {
    match limbs::trimmed(limbs) {
        &[word] => (word as i64).into_bound_py_any(py),
        pair @ [_, _] => limbs::low_i128(pair).into_bound_py_any(py),
        limbs => {
            let bytes = PyBytes::new_with(py, 8 * limbs.len(), |bytes| {
                for (word, limb) in bytes.as_chunks_mut().0.iter_mut().zip(limbs) {
                    *word = limb.to_le_bytes();
                }
                Ok(())
            })?;
            let arguments = (bytes, intern!(py, "little"));
            let class = py.get_type::<PyInt>();
            class.call_method(intern!(py, "from_bytes"), arguments, Some(&signed(py)?))
        }
    }
}
