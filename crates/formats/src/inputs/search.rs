//! The operands of a match.

use lacunary_sparse::{Int, Matching, PointSet, TextIndex};

use super::operand::{Data, Operand, common_denominators};
use crate::error::{Error, Result};
use crate::table::Pick;

#[derive(Clone, Debug)]
enum Text {
    Points(PointSet),
    Index(TextIndex),
}

/// A text and a pattern in common units, from [`Inputs::into_match`](crate::Inputs::into_match).
#[derive(Clone, Debug)]
pub struct TextAndPattern {
    text: Text,
    pattern: PointSet,
    denominators: Vec<Int>,
    fixed: Vec<usize>,
    xor: bool,
}

impl TextAndPattern {
    /// The text's points, which may be none.
    pub fn text(&self) -> &PointSet {
        match &self.text {
            Text::Points(points) => points,
            Text::Index(index) => index.text(),
        }
    }

    /// The pattern's points, of which there is at least one.
    pub fn pattern(&self) -> &PointSet {
        &self.pattern
    }

    /// What each column of the points, and of the shifts, is to be divided by.
    pub fn denominators(&self) -> &[Int] {
        &self.denominators
    }

    /// Whether shifts are by exclusive or, because the caller or a saved index said so.
    pub fn is_xor(&self) -> bool {
        self.xor
    }

    /// The job, with its fixed columns and its kind of shift. It uses the text's index if there is one.
    pub fn matching(&self) -> Matching<'_> {
        let matching = match &self.text {
            Text::Points(points) => Matching::new(points, &self.pattern),
            Text::Index(index) => Matching::indexed(index, &self.pattern),
        };
        let matching = matching.fixed(self.fixed.iter().copied());
        if self.xor { matching.xor() } else { matching }
    }

    pub(super) fn new(operands: Vec<Operand>, fixed: &[Pick], xor: bool) -> Result<Self> {
        let denominators = common_denominators(&operands)?;
        let Ok([text, pattern]) = <[Operand; 2]>::try_from(operands) else {
            return Err(Error::invalid("a match takes two inputs: a text and a pattern"));
        };
        if pattern.dims() == 0 {
            return Err(Error::from(lacunary_sparse::Error::EmptyPattern).in_file(&pattern.file));
        }
        let fixed = fixed.iter().map(|pick| {
            let in_text = pick.position(&text.names, text.dims());
            in_text.or_else(|_| pick.position(&pattern.names, pattern.dims()))
        });
        let fixed = fixed.collect::<Result<_>>().map_err(|error| error.in_file(&pattern.file))?;
        let text = match text.in_units(&denominators)? {
            Data::Index(index) if !index.text().is_empty() => Text::Index(index),
            Data::Index(_) => Text::Points(PointSet::default()),
            Data::Points(points) => Text::Points(points),
            Data::Terms(terms) => Text::Points(terms.into_parts().0),
            Data::Doubles(terms) => Text::Points(terms.into_parts().0),
        };
        Ok(Self { text, pattern: pattern.into_points(&denominators)?, denominators, fixed, xor })
    }
}
