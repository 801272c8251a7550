//! The operands of a sumset, a three-sum or an index.

use lacunary_sparse::{Int, PointSet, TextIndex};

use super::operand::{Operand, common_denominators};
use super::saved_index;
use crate::error::Result;

/// Sets of points in common units, from [`Inputs::into_sets`](crate::Inputs::into_sets).
#[derive(Clone, Debug)]
pub struct Sets {
    sets: Vec<PointSet>,
    denominators: Vec<Int>,
}

impl Sets {
    /// One set for each input, in the order in which they were added.
    pub fn sets(&self) -> &[PointSet] {
        &self.sets
    }

    /// What each column of these points, and of their sums, is to be divided by. There are none if
    /// every set is empty.
    pub fn denominators(&self) -> &[Int] {
        &self.denominators
    }

    /// The saved form of an index of one of these sets. It records the denominators, so that
    /// [`Inputs::add`](crate::Inputs::add) reads it back in the file's own units.
    pub fn save_index(&self, index: TextIndex) -> Vec<u8> {
        saved_index::save(index, &self.denominators)
    }

    pub(super) fn new(operands: Vec<Operand>) -> Result<Self> {
        let denominators = common_denominators(&operands)?;
        let sets = operands.into_iter().map(|operand| operand.into_points(&denominators));
        Ok(Self { sets: sets.collect::<Result<_>>()?, denominators })
    }
}
