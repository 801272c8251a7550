//! The polynomial of one file, without its comments and labels, and with broken lines joined.

use lacunary_sparse::{Hint, Int, Setting};
use num_traits::Zero;

use super::comments::{self, Block, Mark};
use super::display;
use super::labels::{self, FormReport, PolyCall};
use super::tokens::is_blank;
use crate::error::{Result, excerpt};
use crate::source::lines;
use crate::{Error, Warning};

pub(in crate::polynomial) struct Formula<'a> {
    pub(super) file: &'a str,
    /// Every line ends in a line feed.
    pub(super) text: String,
    /// Where in the text a backslash and its line break were taken out.
    joins: Vec<usize>,
    pub(in crate::polynomial) warnings: Vec<Warning>,
}

impl<'a> Formula<'a> {
    pub(in crate::polynomial) fn new(
        file: &'a str,
        raw: &str,
        modulus: Option<&Int>,
    ) -> Result<Self> {
        let text = String::with_capacity(raw.len() + 1);
        let mut formula = Self { file, text, joins: Vec::new(), warnings: Vec::new() };
        formula.copy_data(raw).map_err(|error| error.in_file(file))?;
        formula.check_lines()?;
        formula.blank_start(labels::assignment_len(&formula.text));
        if let Some(PolyCall { polynomial, modulus: own }) = PolyCall::new(&formula.text) {
            if let Some(own) = own {
                check_modulus(own, modulus)
                    .map_err(|error| formula.place(error, polynomial.end))?;
            }
            formula.text.truncate(polynomial.end);
            formula.blank_start(polynomial.start);
        }
        Ok(formula)
    }

    pub(in crate::polynomial) fn bytes(&self) -> u64 {
        (self.text.capacity() + 8 * self.joins.len()) as u64
    }

    pub(in crate::polynomial) fn has_star(&self) -> bool {
        self.text.contains('*')
    }

    /// Names the file, and the line that has this offset of the text.
    pub(super) fn place(&self, error: Error, offset: usize) -> Error {
        let breaks = memchr::memchr_iter(b'\n', &self.text.as_bytes()[..offset]).count();
        let joins = self.joins.partition_point(|&join| join <= offset);
        error.on_line(1 + breaks + joins).in_file(self.file)
    }

    /// Whether it has a sign for products. Where none has, words may run together.
    pub(super) fn has_product_sign(&self) -> bool {
        let mut stars = self.text.split("**");
        stars.any(|part| part.contains('*')) || self.text.contains(['·', '×', '⋅'])
    }

    fn copy_data(&mut self, raw: &str) -> Result<()> {
        let mut report = FormReport::default();
        let mut block: Option<(Block, usize)> = None;
        for (number, mut line) in lines(raw) {
            if block.is_none() && report.owns(line) {
                line = "";
            }
            if self.joins.last() == Some(&self.text.len()) {
                line = self.continuation(line);
            } else if block.is_none() {
                // Blanks keep the columns, which tell a two-dimensional display.
                let prompt_len = labels::prompt_len(line);
                self.text.extend(std::iter::repeat_n(' ', prompt_len));
                line = &line[prompt_len..];
            }
            self.copy_line(line, number, &mut block).map_err(|error| error.on_line(number))?;
        }
        match block {
            Some((_, line)) => Err(Error::invalid("this comment is never closed").on_line(line)),
            None => Ok(()),
        }
    }

    /// FORM and Mathematica indent the rest of a number that they have broken.
    fn continuation<'b>(&self, line: &'b str) -> &'b str {
        let is_in_number =
            self.text.ends_with(is_numeric) && line.trim_start().starts_with(is_numeric);
        if is_in_number { line.trim_start() } else { line }
    }

    /// `block` is the comment that is open, with the line on which it starts.
    fn copy_line(
        &mut self,
        mut line: &str,
        number: usize,
        block: &mut Option<(Block, usize)>,
    ) -> Result<()> {
        loop {
            if let Some((comment, _)) = block {
                let Some(rest) = comment.skip(line) else { break };
                line = rest;
                *block = None;
            }
            let Some(at) = comments::find_mark(line) else {
                if let Some(broken) = line.trim_end().strip_suffix('\\') {
                    self.text.push_str(broken);
                    self.joins.push(self.text.len());
                    return Ok(());
                }
                self.text.push_str(line);
                break;
            };
            let (data, marked) = line.split_at(at);
            self.text.push_str(data);
            match comments::judge(&self.text, marked)? {
                Mark::Data => self.text.push_str("//"),
                Mark::Block(comment) => {
                    self.text.push(' ');
                    *block = Some((comment, number));
                }
                Mark::Comment => break,
                Mark::DoubtfulComment => {
                    self.doubt_comment(marked, number);
                    break;
                }
            }
            line = &marked[2..];
        }
        self.text.push('\n');
        Ok(())
    }

    /// Only the first such comment is worth a warning.
    fn doubt_comment(&mut self, marked: &str, line: usize) {
        if self.warnings.is_empty() {
            let doubt = Error::invalid(format!("{} is left out as a comment", excerpt(marked)))
                .with_hint("if it is data, write a fraction with `/`, and a name without `#`");
            self.warnings.push(doubt.on_line(line).in_file(self.file).into());
        }
    }

    fn check_lines(&self) -> Result<()> {
        let mut above = "";
        let mut offset = 0;
        let lines = self.text.split('\n');
        for (line, below) in lines.clone().zip(lines.skip(1)) {
            display::check(above, line, below).map_err(|error| self.place(error, offset))?;
            above = line;
            offset += line.len() + 1;
        }
        Ok(())
    }

    /// Overwrites a label, so that offsets and lines stay as they are.
    fn blank_start(&mut self, len: usize) {
        let start = len - self.text[..len].trim_start_matches(is_blank).len();
        self.text.replace_range(start..len, &" ".repeat(len - start));
    }
}

fn is_numeric(c: char) -> bool {
    c.is_ascii_digit() || c == '.'
}

/// Coefficients that the text gives modulo `own` are known only modulo its divisors.
pub(super) fn check_modulus(own: &str, modulus: Option<&Int>) -> Result<()> {
    let Some(value) = own.parse::<Int>().ok().filter(|value| *value > Int::ZERO) else {
        return Err(Error::invalid(format!("the modulus {} is no positive integer", excerpt(own))));
    };
    let remainder = modulus.and_then(|modulus| value.div_mod_floor(modulus).ok());
    if remainder.is_some_and(|(_, remainder)| remainder.is_zero()) {
        return Ok(());
    }
    let cause = format!("the coefficients are given modulo {}", excerpt(own));
    Err(Error::invalid(cause)
        .with_hint(Hint::new("compute with {}", [Setting::named("mod").set_to(value)])))
}
