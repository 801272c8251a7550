//! One input once it is packed, and how several come to share their units.

use lacunary_sparse::float::FloatVec;
use lacunary_sparse::{Int, PointSet, SparseVec, TextIndex};
use num_traits::One;

use crate::budget::bytes_of;
use crate::error::{Error, Result, excerpt};
use crate::number::is_any_number;
use crate::rational::lcm;
use crate::table::{Pick, bytes_of_words};

pub(super) enum Data {
    Points(PointSet),
    Terms(SparseVec),
    Doubles(FloatVec),
    Index(TextIndex),
}

pub(super) struct Operand {
    pub(super) file: String,
    /// The columns' headers, or none.
    pub(super) names: Vec<String>,
    /// For each column, the words that its coordinates stand for. Columns of numbers have none.
    pub(super) words: Vec<Vec<String>>,
    pub(super) data: Data,
    /// The number of rows that were read, before any merged or were dropped as zeros.
    pub(super) rows: usize,
    /// One for each index column. An input with no rows has none.
    pub(super) denominators: Vec<Int>,
    pub(super) value_denominator: Int,
}

impl Operand {
    pub(super) fn dims(&self) -> usize {
        self.denominators.len()
    }

    pub(super) fn points(&self) -> &PointSet {
        match &self.data {
            Data::Points(points) => points,
            Data::Terms(terms) => terms.support(),
            Data::Doubles(terms) => terms.support(),
            Data::Index(index) => index.text(),
        }
    }

    pub(super) fn words(&self, column: usize) -> &[String] {
        self.words.get(column).map_or(&[], Vec::as_slice)
    }

    pub(super) fn word_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(|&column| !self.words[column].is_empty())
    }

    pub(super) fn position(&self, pick: &Pick) -> Result<usize> {
        pick.position(&self.names, self.dims()).map_err(|error| error.in_file(&self.file))
    }

    /// Refuses words outside these columns, since a word cannot be shifted.
    pub(super) fn check_words(&self, fixed: &[usize]) -> Result<()> {
        let Some(column) = self.word_columns().find(|column| !fixed.contains(column)) else {
            return Ok(());
        };
        let words = &self.words[column];
        let word = words.iter().find(|word| !is_any_number(word)).unwrap_or(&words[0]);
        let cause = format!("column {}: {} is not a number", column + 1, excerpt(word));
        let error = Error::invalid(cause).suggesting("name a column of labels in {}", ["fixed"]);
        Err(error.in_file(&self.file))
    }

    /// With the values of 1 that points are given in a product.
    pub(super) fn bytes(&self) -> u64 {
        let data = match &self.data {
            Data::Points(points) => points.bytes() + 8 * points.len() as u64,
            Data::Terms(terms) => terms.support().bytes() + bytes_of(terms.values()),
            Data::Doubles(terms) => terms.bytes(),
            Data::Index(index) => index.text().bytes(),
        };
        data + bytes_of_words(&self.words)
    }

    /// The data, with each index column over its common denominator. Scaling packed points changes
    /// only their offsets and strides, so a huge denominator costs no memory for each row.
    pub(super) fn in_units(self, common: &[Int]) -> Result<Data> {
        let pairs = common.iter().zip(&self.denominators);
        let factors: Vec<Int> = pairs.map(|(common, own)| common.floor(own)).collect();
        if factors.iter().all(Int::is_one) {
            return Ok(self.data);
        }
        Ok(match self.data {
            Data::Points(points) => Data::Points(points.scaled(&factors)?),
            Data::Terms(terms) => Data::Terms(terms.scaled_indices(&factors)?),
            Data::Doubles(terms) => Data::Doubles(terms.scaled_indices(&factors)?),
            Data::Index(index) => Data::Index(index.scaled(&factors)?),
        })
    }

    pub(super) fn into_points(self, common: &[Int]) -> Result<PointSet> {
        let file = self.file.clone();
        match self.in_units(common)? {
            Data::Points(points) => Ok(points),
            Data::Terms(terms) => Ok(terms.into_parts().0),
            Data::Doubles(terms) => Ok(terms.into_parts().0),
            Data::Index(_) => Err(misplaced_index(&file)),
        }
    }

    pub(super) fn into_terms(self, common: &[Int]) -> Result<SparseVec> {
        let file = self.file.clone();
        match self.in_units(common)? {
            Data::Points(points) => Ok(points.into()),
            Data::Terms(terms) => Ok(terms),
            Data::Doubles(_) => Err(Error::invalid("doubles can only be part of a calculation")),
            Data::Index(_) => Err(misplaced_index(&file)),
        }
    }

    pub(super) fn into_doubles(self, common: &[Int]) -> Result<FloatVec> {
        let file = self.file.clone();
        match self.in_units(common)? {
            Data::Points(points) => {
                let ones = vec![1.0; points.len()];
                Ok(FloatVec::from_parts(points, ones)?)
            }
            // These are counts of repeated points, so they have no denominator.
            Data::Terms(counts) => Ok(FloatVec::try_from(&counts)?),
            Data::Doubles(terms) => Ok(terms),
            Data::Index(_) => Err(misplaced_index(&file)),
        }
    }
}

pub(super) fn misplaced_index(file: &str) -> Error {
    Error::invalid("an index can only be the text of a match").in_file(file)
}

/// For each index column, the least denominator that serves every operand.
pub(super) fn common_denominators(operands: &[Operand]) -> Result<Vec<Int>> {
    let mut common = vec![Int::ONE; operands.iter().map(Operand::dims).max().unwrap_or(0)];
    for operand in operands {
        for (common, own) in common.iter_mut().zip(&operand.denominators) {
            *common = lcm(common, own)?;
        }
    }
    Ok(common)
}

/// A setting's values, of which there may be one for all columns or one for each.
pub(super) fn one_each<'a, T>(
    values: &'a [T],
    dims: usize,
    setting: &'static str,
) -> Result<impl Iterator<Item = &'a T>> {
    if values.len() > 1 && values.len() != dims {
        let cause = format!("{} values were given for {dims} index columns", values.len());
        return Err(Error::invalid(cause).suggesting("give {} one, or one for each", [setting]));
    }
    Ok(values.iter().cycle().take(dims))
}
