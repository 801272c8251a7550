//! The operands of a sumset, a three-sum or an index.

use lacunary_sparse::{Int, PointSet, TextIndex};

use super::operand::{Operand, common_denominators};
use super::saved_index;
use crate::error::Result;
use crate::table::Pick;

/// Sets of points in common units, from [`Inputs::into_sets`](crate::Inputs::into_sets).
#[derive(Clone, Debug)]
pub struct Sets {
    sets: Vec<PointSet>,
    denominators: Vec<Int>,
    /// For each column of a lone set, the words that its coordinates stand for.
    words: Vec<Vec<String>>,
    /// The headers of a set with words. An index of numbers alone stays in the first format.
    names: Vec<String>,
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

    /// The saved form of an index of one of these sets. It records the denominators and any words,
    /// so that [`Inputs::add`](crate::Inputs::add) reads it back in the file's own units.
    ///
    /// # Panics
    ///
    /// It may, if the set has words and the index is of another set.
    pub fn save_index(&self, mut index: TextIndex) -> Vec<u8> {
        for (column, words) in self.words.iter().enumerate().filter(|(_, words)| !words.is_empty())
        {
            index = index.with_words(column, words.clone()).expect("the index is of this set");
        }
        saved_index::save(index, &self.denominators, &self.names)
    }

    /// Only a lone set, which is to be indexed, may have words in the picked columns.
    pub(super) fn new(mut operands: Vec<Operand>, word_picks: &[Pick]) -> Result<Self> {
        let mut words = Vec::new();
        let mut names = Vec::new();
        if let [text] = &mut operands[..]
            && text.dims() > 0
        {
            let fixed = word_picks.iter().map(|pick| text.position(pick));
            text.check_words(&fixed.collect::<Result<Vec<_>>>()?)?;
            if text.word_columns().next().is_some() {
                names.clone_from(&text.names);
            }
            words = std::mem::take(&mut text.words);
        }
        operands.iter().try_for_each(|operand| operand.check_words(&[]))?;
        let denominators = common_denominators(&operands)?;
        let sets = operands.into_iter().map(|operand| operand.into_points(&denominators));
        Ok(Self { sets: sets.collect::<Result<_>>()?, denominators, words, names })
    }
}
