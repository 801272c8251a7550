//! One code for each word of a column, in all the files of a match.
//!
//! The text decides. If its column holds any word, all cells of that column are compared as they
//! are written. If it holds only numbers, those stay numbers, and a word matches none of them.

use std::collections::{BTreeSet, HashMap};

use lacunary_sparse::{Int, IntVec, Options, PointSet};

use super::operand::{Data, Operand};
use crate::double::Nearest;
use crate::error::{Error, Result, excerpt};
use crate::number::{self, DecimalMark, is_any_number, resembles_number};
use crate::numbers::Numbers;
use crate::rational::Rational;
use crate::table::{BYTES_PER_WORD, bytes_of_words};
use crate::write::Scale;

/// Unpacking a point, sorting it and packing it again takes about this much for each column, and
/// twice more.
const RECODING_BYTES: u64 = 16;
/// In a word as short as this, letter case is meant, as in `Co` and `CO`, or the chords `C` and `c`.
const MAX_SYMBOL_CHARS: usize = 2;

/// One column in which some file has words.
pub(super) struct WordColumn<'a> {
    pub(super) at: usize,
    pub(super) grid: Option<&'a Rational>,
    pub(super) options: &'a Options,
}

impl WordColumn<'_> {
    /// Gives the operands, of which the first is the text, the same codes. Returns the word for
    /// each code.
    pub(super) fn share(
        &self,
        operands: &mut [Operand],
        doubts: &mut Vec<Error>,
    ) -> Result<Vec<String>> {
        let is_numeric = operands[0].dims() > 0 && operands[0].words(self.at).is_empty();
        let mut lists = Vec::new();
        for operand in operands.iter_mut() {
            let mut words = operand.words.get_mut(self.at).map(std::mem::take).unwrap_or_default();
            if words.is_empty() && operand.dims() > 0 {
                words = self.spell(operand)?;
            } else if is_numeric {
                words =
                    words.into_iter().map(|word| self.respelled(word)).collect::<Result<_>>()?;
            }
            lists.push(words);
        }
        self.options.afford(bytes_of_words(&lists))?;
        doubts.extend(self.stray_word(&lists[0]).map(|doubt| doubt.in_file(&operands[0].file)));
        let mut shared: Vec<&str> = lists[0].iter().map(String::as_str).collect();
        let mut codes: HashMap<&str, usize> = shared.iter().copied().zip(0..).collect();
        for (number, words) in lists.iter().enumerate().skip(1) {
            let mut new_codes = Vec::new();
            for word in words {
                let code = *codes.entry(word).or_insert(shared.len());
                if code == shared.len() {
                    shared.push(word);
                }
                new_codes.push(code);
            }
            self.recode(&mut operands[number], |own| new_codes[usize::try_from(own).unwrap_or(0)])?;
            let unknown = new_codes.iter().find(|&&code| code >= lists[0].len());
            if let Some(word) = unknown.map(|&code| shared[code]).filter(|_| !lists[0].is_empty()) {
                let cause = format!("the text has no {} in column {}", excerpt(word), self.at + 1);
                doubts.push(Error::invalid(cause).in_file(&operands[number].file));
            }
        }
        doubts.extend(self.twins(&shared));
        Ok(shared.into_iter().map(str::to_owned).collect())
    }

    /// Turns a column of numbers into one of words, as the numbers would print.
    fn spell(&self, operand: &mut Operand) -> Result<Vec<String>> {
        let scale = Scale::of(&operand.denominators[self.at]);
        let points = operand.points();
        let number_bytes = points.coordinate_bits(self.at) + 20 * scale.extra_words() as u64;
        let mut numbers = BTreeSet::new();
        for number in points.iter().filter_map(|point| point.get(self.at)) {
            if numbers.insert(number) {
                self.options.afford(2 * numbers.len() as u64 * (BYTES_PER_WORD + number_bytes))?;
            }
        }
        let numbers: Vec<Int> = numbers.into_iter().collect();
        self.recode(operand, |number| numbers.partition_point(|other| other < number))?;
        operand.denominators[self.at] = Int::ONE;
        Ok(numbers.into_iter().map(|number| scale.text(number)).collect())
    }

    /// A cell as it would print after being read as a number, if it is one.
    fn respelled(&self, word: String) -> Result<String> {
        let Some(Rational { numerator, denominator }) = number_of(&word) else { return Ok(word) };
        let budget = self.options.memory_budget();
        let mut number = Numbers { numerators: [numerator].into(), denominator, budget };
        if let Some(step) = self.grid {
            number.snap(step)?;
        }
        Ok(Scale::of(&number.denominator).text(number.numerators.get(0).unwrap_or_default()))
    }

    fn recode(&self, operand: &mut Operand, code_of: impl Fn(&Int) -> usize) -> Result<()> {
        let points = operand.points();
        if points.is_empty() {
            return Ok(());
        }
        let row_bytes = RECODING_BYTES * (points.dims() as u64 + 2);
        self.options.afford(2 * points.bytes() + points.len() as u64 * row_bytes)?;
        let mut columns: Vec<IntVec> =
            (0..points.dims()).filter_map(|at| points.column(at)).collect();
        columns[self.at] = columns[self.at].iter().map(|own| code_of(&own)).collect();
        operand.data = Data::Points(PointSet::from_columns(columns)?);
        Ok(())
    }

    /// A doubt about numbers among which every word looks like a missing or mistyped number.
    fn stray_word(&self, words: &[String]) -> Option<Error> {
        let mut strays = words.iter().filter(|word| !is_any_number(word));
        let is_doubtful = words.iter().any(|word| is_any_number(word))
            && strays.clone().all(|word| resembles_number(word));
        let stray = excerpt(strays.next().filter(|_| is_doubtful)?);
        let column = self.at + 1;
        let cause =
            format!("{stray} is not a number, so all of column {column} is compared as text");
        Some(Error::invalid(cause).with_hint("if it was meant as a number, correct it"))
    }

    /// A doubt about two words that were more likely meant as one.
    fn twins(&self, words: &[&str]) -> Option<Error> {
        let mut spellings = HashMap::new();
        let [first, second] = words.iter().find_map(|word| {
            let earlier = spellings.insert(gist(word)?, word)?;
            Some([earlier, word].map(|word| excerpt(word)))
        })?;
        let column = self.at + 1;
        let cause = format!("column {column} holds words, so {first} and {second} differ there");
        Some(Error::invalid(cause).with_hint("if they are one label, write them alike"))
    }
}

/// What is left of a word without the accidents of its spelling.
fn gist(word: &str) -> Option<String> {
    if let Some(number) = number_of(word) {
        return Some(number.to_string());
    }
    let stem = word.trim_end_matches('.');
    (stem.chars().count() > MAX_SYMBOL_CHARS).then(|| stem.to_lowercase())
}

fn number_of(word: &str) -> Option<Rational> {
    let mut marks = [DecimalMark::Point, DecimalMark::Comma].into_iter();
    let mark = marks.find(|&mark| number::is_number(word, mark))?;
    // A code such as `7e99123` would be slow to write out, and is surely no number.
    let has_exponent = word.contains(['e', 'E']);
    if has_exponent && !Nearest::parse(word, mark).is_ok_and(|nearest| !nearest.has_vanished) {
        return None;
    }
    number::parse(word, mark).ok()
}
