//! The operands of a match.

use std::io::{self, Write};

use lacunary_sparse::{Int, Matches, Matching, PointSet, TextIndex};

use super::intake::Intake;
use super::operand::{Data, Operand, common_denominators, one_each};
use super::vocabulary::WordColumn;
use crate::error::{Error, Result};
use crate::plot::Plot;
use crate::table::Pick;
use crate::write::{MatchRows, write_matches};

#[derive(Clone, Debug)]
enum Text {
    Points(PointSet),
    Index(Box<TextIndex>),
}

/// A text and a pattern in common units, from [`Inputs::into_match`](crate::Inputs::into_match).
#[derive(Clone, Debug)]
pub struct TextAndPattern {
    text: Text,
    pattern: PointSet,
    /// It is empty if there are none.
    absent: PointSet,
    denominators: Vec<Int>,
    /// The columns' headers, or none.
    names: Vec<String>,
    /// For each column, the words that its coordinates stand for. Columns of numbers have none.
    words: Vec<Vec<String>>,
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

    /// The job, with its fixed columns, its absent points and its kind of shift. It uses the text's
    /// index if there is one.
    pub fn matching(&self) -> Matching<'_> {
        let matching = match &self.text {
            Text::Points(points) => Matching::new(points, &self.pattern),
            Text::Index(index) => Matching::indexed(index, &self.pattern),
        };
        let matching = matching.fixed(self.fixed.iter().copied()).absent(&self.absent);
        if self.xor { matching.xor() } else { matching }
    }

    /// The picture of these shifts, with the inputs' units, names and words, and the absent points.
    pub fn plot<'a>(&'a self, shifts: &'a PointSet) -> Plot<'a> {
        let mut plot = Plot::new(self.text(), &self.pattern, shifts)
            .denominators(&self.denominators)
            .absent(&self.absent)
            .names(&self.names);
        for (column, words) in self.words.iter().enumerate() {
            plot = plot.words(column, words);
        }
        if self.xor { plot.xor() } else { plot }
    }

    /// Writes the matches that [`TextAndPattern::matching`] has listed, in the inputs' units. A word
    /// is written as [`quote_cell`](crate::quote_cell) has it. With no matches it writes nothing.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    ///
    /// ```
    /// use lacunary_formats::{Contents, Inputs, MatchRows, Pick, Source, TableReader};
    /// use lacunary_sparse::Options;
    ///
    /// let options = Options::new();
    /// let colour = [Pick::Number(2)];
    /// let mut inputs = Inputs::new(Contents::Matching, &options, |_| {}).words_in(colour.clone());
    /// for text in ["0.5,red\n1.5,blue\n2.5,red\n", "0,blue\n1,red\n"] {
    ///     inputs.add(Source::from_bytes("points", text.into())?, &TableReader::new())?;
    /// }
    /// let search = inputs.into_match(&colour)?;
    /// let (matches, _) = search.matching().list(&options)?;
    /// let mut text = Vec::new();
    /// search.write(&mut text, &matches, MatchRows::Points)?;
    /// assert_eq!(text, b"1.5,0,1.5,blue,1\n1.5,0,2.5,red,1\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(
        &self,
        mut out: impl Write,
        matches: &Matches<'_>,
        rows: MatchRows,
    ) -> io::Result<()> {
        let shifts = matches.found().support();
        if shifts.is_empty() {
            return Ok(());
        }
        if shifts.dims() != self.denominators.len() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the matches are of other inputs",
            ));
        }
        let bits = (0..shifts.dims())
            .map(|at| shifts.coordinate_bits(at).max(self.pattern.coordinate_bits(at)));
        let point_words = bits.map(|bits| bits as usize / 64 + 1).sum();
        write_matches(&mut out, matches, rows, &self.denominators, &self.words, point_words)
    }

    pub(super) fn new(
        mut operands: Vec<Operand>,
        picks: &[Pick],
        intake: &mut Intake<'_>,
    ) -> Result<Self> {
        let ([text, pattern] | [text, pattern, _]) = &operands[..] else {
            return Err(Error::invalid(
                "a match takes two inputs, a text and a pattern, and may take absent points",
            ));
        };
        if pattern.dims() == 0 {
            return Err(Error::from(lacunary_sparse::Error::EmptyPattern).in_file(&pattern.file));
        }
        let fixed = fixed_columns(picks, text, pattern)?;
        let names = if text.names.is_empty() { &pattern.names } else { &text.names }.clone();
        operands.iter().try_for_each(|operand| operand.check_words(&fixed))?;
        let words = share_words(&mut operands, intake)?;
        let denominators = common_denominators(&operands)?;
        let absent_file = operands.get(2).map(|absent| absent.file.clone());
        let absent = operands.drain(2..).next().map(|absent| absent.into_points(&denominators));
        let absent = absent.transpose()?.unwrap_or_default();
        let pattern = operands.remove(1).into_points(&denominators)?;
        if let Some(file) =
            absent_file.filter(|_| absent.iter().any(|point| pattern.contains(point)))
        {
            let doubt = Error::invalid(
                "an absent point is also in the pattern, so no full match can exist",
            );
            (intake.warn)(&doubt.in_file(&file).into());
        }
        let text = match operands.remove(0).in_units(&denominators)? {
            Data::Index(index) if !index.text().is_empty() => Text::Index(Box::new(index)),
            Data::Index(_) => Text::Points(PointSet::default()),
            Data::Points(points) => Text::Points(points),
            Data::Terms(terms) => Text::Points(terms.into_parts().0),
            Data::Doubles(terms) => Text::Points(terms.into_parts().0),
        };
        Ok(Self { text, pattern, absent, denominators, names, words, fixed, xor: intake.rules.xor })
    }
}

/// The picked columns, and those in which a saved index has words.
fn fixed_columns(picks: &[Pick], text: &Operand, pattern: &Operand) -> Result<Vec<usize>> {
    let picked = picks.iter().map(|pick| text.position(pick).or_else(|_| pattern.position(pick)));
    let mut fixed = picked.collect::<Result<Vec<_>>>()?;
    if matches!(text.data, Data::Index(_)) {
        fixed.extend(text.word_columns());
    }
    fixed.sort_unstable();
    fixed.dedup();
    Ok(fixed)
}

/// Gives all operands the same codes, and returns each column's words.
fn share_words(operands: &mut [Operand], intake: &mut Intake<'_>) -> Result<Vec<Vec<String>>> {
    let dims = operands[1].dims();
    let options = intake.options.holding(intake.held);
    let mut steps = one_each(&intake.grid, dims, "grid")?;
    let mut doubts = Vec::new();
    let mut words = vec![Vec::new(); dims];
    for (at, words) in words.iter_mut().enumerate() {
        let column = WordColumn { at, grid: steps.next(), options: &options };
        if operands.iter().any(|operand| !operand.words(at).is_empty()) {
            *words = column.share(operands, &mut doubts)?;
        }
    }
    for doubt in doubts {
        (intake.warn)(&doubt.into());
    }
    Ok(words)
}
