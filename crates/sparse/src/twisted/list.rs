//! Values that can carry their keys, since an engine shows a kind of value only the values.

use std::ops::Range;

use lacunary_reduce::key::KeyVec;
use num_complex::Complex64;

use super::twist::Operation;
use crate::value::ValueList;

#[derive(Clone, Default)]
pub(super) struct KeyedValues {
    pub(super) values: Vec<Complex64>,
    /// Sums have none.
    pub(super) factor: Option<Factor>,
}

/// What the phases of a factor's pairs depend on.
#[derive(Clone)]
pub(super) struct Factor {
    /// The true keys, where the engine may see shorter ones.
    pub(super) keys: KeyVec,
    /// The engine may swap the factors, which do not commute.
    pub(super) is_left: bool,
    pub(super) operation: Operation,
}

impl KeyedValues {
    fn picked(&self, positions: impl Iterator<Item = usize> + Clone) -> Self {
        let factor = self.factor.as_ref().map(|factor| {
            let mut keys = KeyVec::new(factor.keys.width());
            positions.clone().for_each(|at| keys.push(factor.keys.get(at)));
            Factor { keys, ..*factor }
        });
        Self { values: positions.map(|at| self.values[at]).collect(), factor }
    }
}

impl ValueList for KeyedValues {
    fn with_room(values: usize, limbs: usize) -> Option<Self> {
        Some(Self { values: Vec::with_room(values, limbs)?, factor: None })
    }

    fn bytes(&self) -> usize {
        let key_bytes = self.factor.iter().map(|factor| size_of_val(factor.keys.view().limbs()));
        self.values.bytes() + key_bytes.sum::<usize>()
    }

    fn slice(&self, range: Range<usize>) -> Self {
        self.picked(range)
    }

    fn gather(&self, positions: &[u32]) -> Self {
        self.picked(positions.iter().map(|&at| at as usize))
    }

    fn append(&mut self, other: &Self) {
        debug_assert!(self.factor.is_none() && other.factor.is_none(), "only sums are joined");
        self.values.extend_from_slice(&other.values);
    }

    fn shrink_to_fit(&mut self) {
        self.values.shrink_to_fit();
    }
}
