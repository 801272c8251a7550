//! Complex values on plain keys.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::KeyVec;
use num_complex::Complex64;

use crate::error::{Error, Result};
use crate::float::accumulator::ExactSum;
use crate::float::{check_finite, sum_of};
use crate::storage::RowOrder;

/// Finite complex values, none of them zero, on distinct increasing keys of one width.
#[derive(Clone, Debug, PartialEq)]
pub struct TwistedVec {
    pub(super) keys: KeyVec,
    pub(super) values: Vec<Complex64>,
}

impl TwistedVec {
    /// From a key of `width` limbs, lowest first, for each value. The width is at least 1. The
    /// values of a repeated key are summed exactly and rounded once.
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] or [`Error::Overflow`].
    pub fn from_rows(width: usize, limbs: Vec<u64>, values: &[Complex64]) -> Result<Self> {
        let mut keys = KeyVec::from_limbs(width, limbs);
        debug_assert_eq!(keys.len(), values.len());
        check_finite(values)?;
        let mut sum = ExactSum::default();
        let mut values: Vec<Complex64> =
            match RowOrder::sort(&mut keys, Cpu::default().single_threaded()) {
                Some(order) => {
                    let groups = order.groups();
                    groups.map(|rows| sum_of(rows.map(|row| values[row]), &mut sum)).collect()
                }
                None => values.to_vec(),
            };
        check_finite(&values).map_err(|_| Error::Overflow)?;
        let is_zero: Vec<bool> = values.iter().map(|value| *value == Complex64::ZERO).collect();
        keys.retain(&is_zero, false);
        values.retain(|value| *value != Complex64::ZERO);
        Ok(Self { keys, values })
    }

    /// The limbs of each key in turn.
    pub fn limbs(&self) -> &[u64] {
        self.keys.view().limbs()
    }

    /// The values, in the order of their keys.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// The same values, with no copy.
    pub fn into_values(self) -> Vec<Complex64> {
        self.values
    }
}
