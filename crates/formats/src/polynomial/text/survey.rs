//! A first pass over the tokens, which finds the variables and what is doubtful about them.

use std::collections::HashMap;

use super::formula::Formula;
use super::names;
use super::notation::{Notation, short_notation_hint};
use super::numerals::Numeral;
use super::tokens::{Gap, Token, Tokens};
use crate::error::{Result, excerpt};
use crate::polynomial::ring::check_variable_count;
use crate::{Error, Warning};

/// How a text breaks its lines.
#[derive(Default)]
struct Breaks {
    /// The first line that starts with a minus sign as a polynomial of its own would.
    doubtful: Option<usize>,
    /// Some break shows that one polynomial is wrapped over the lines.
    is_wrapped: bool,
}

#[derive(Default)]
pub(in crate::polynomial) struct Survey<'a> {
    pub(super) is_short: bool,
    pub(super) has_product_sign: bool,
    /// Each name as it is written, and its first offset.
    pub(super) names: HashMap<&'a str, usize>,
    has_power_sign: bool,
    /// It is in the short notation, and has a power such as `x2`.
    has_short_power: bool,
    has_touching_coefficient: bool,
    has_spaces: bool,
    has_sum: bool,
    /// A `*` follows a parenthesis or a decimal, as Singular prints parameters and reals.
    has_bracketed_coefficient: bool,
    /// A `*` follows a name, which it never does in a monomial of the short notation.
    has_product_of_names: bool,
    /// The first number such as `2e-1`, and its offset.
    number_with_e: Option<(&'a str, usize)>,
    /// The offset of the first `j` as in Python's `(1+2j)`.
    complex_number: Option<usize>,
    breaks: Breaks,
}

impl<'a> Survey<'a> {
    pub(in crate::polynomial) fn new(formula: &'a Formula<'_>, notation: Notation) -> Result<Self> {
        let mut survey = Self {
            is_short: notation == Notation::Short,
            has_product_sign: formula.has_product_sign(),
            ..Self::default()
        };
        let mut tokens = Tokens::new(&formula.text, survey.is_short);
        survey
            .scan(&formula.text, &mut tokens)
            .map_err(|error| formula.place(error, tokens.offset))?;
        Ok(survey)
    }

    /// The variables, each in its one spelling.
    pub(in crate::polynomial) fn variables(&self) -> impl Iterator<Item = String> {
        self.names.keys().map(|name| names::spelling(name))
    }

    fn scan(&mut self, text: &str, tokens: &mut Tokens<'a>) -> Result<()> {
        loop {
            match tokens.advance()? {
                Token::End => return Ok(()),
                Token::Name(name) => self.add_name(name, tokens)?,
                Token::Number(numeral) => {
                    self.has_short_power |=
                        self.is_short && matches!(tokens.previous, Token::Name(_));
                    self.add_number(numeral, tokens.offset)?;
                }
                Token::Call("Mod") if tokens.rest.starts_with('(') => {}
                Token::Call(name) => return Err(call(name)),
                Token::Mark('^') | Token::Superscript(_) => self.has_power_sign = true,
                Token::Mark('*') => match tokens.previous {
                    Token::Name(_) => self.has_product_of_names = true,
                    Token::Number(numeral) if !numeral.text.contains('.') => {}
                    _ => self.has_bracketed_coefficient = true,
                },
                Token::Mark('+' | '-') => self.has_sum |= tokens.previous != Token::End,
                Token::Mark(_) => {}
            }
            if tokens.previous != Token::End {
                self.has_spaces |= tokens.gap == Gap::Space;
                if tokens.gap == Gap::Line {
                    self.breaks.add(text, tokens);
                }
            }
        }
    }

    fn add_name(&mut self, name: &'a str, tokens: &Tokens<'_>) -> Result<()> {
        if tokens.touches_coefficient() {
            self.has_touching_coefficient = true;
            if name == "j" && tokens.rest.starts_with(')') {
                self.complex_number.get_or_insert(tokens.offset);
            }
        }
        // After a number, `mod` is the operator of SymPy's `3 mod 7`.
        if self.names.contains_key(name)
            || name == "mod" && matches!(tokens.previous, Token::Number(_))
        {
            return Ok(());
        }
        if names::is_non_number(name) {
            return Err(Error::invalid(format!("{} is not a finite number", excerpt(name)))
                .with_hint("if it is a variable, give it another name"));
        }
        self.names.insert(name, tokens.offset);
        check_variable_count(self.names.len())
    }

    fn add_number(&mut self, numeral: Numeral<'a>, offset: usize) -> Result<()> {
        if self.has_product_sign {
            return Ok(());
        }
        if numeral.may_hide_rare_mark() {
            let cause = format!("{} could be a number or have a variable", excerpt(numeral.text));
            return Err(Error::invalid(cause)
                .with_hint("write a decimal exponent with `e`, or a product with `*`"));
        }
        if numeral.may_hide_e() {
            self.number_with_e.get_or_insert((numeral.text, offset));
        }
        Ok(())
    }

    /// The first doubt of each kind. `all` has the surveys of all texts that are read together.
    pub(in crate::polynomial) fn warnings(
        &self,
        formula: &Formula<'_>,
        all: &[Self],
    ) -> Vec<Warning> {
        let doubts = [
            self.imaginary_unit(),
            self.indexed_function(),
            self.other_notation(all).or_else(|| self.words_run_together()),
            self.hidden_e(),
            self.breaks.doubt(),
        ];
        let placed = doubts.into_iter().flatten();
        placed.map(|(doubt, offset)| formula.place(doubt, offset).into()).collect()
    }

    fn first_name(&self, is_doubtful: impl Fn(&str) -> bool) -> Option<(&str, usize)> {
        let doubtful = self.names.iter().filter(|(name, _)| is_doubtful(name));
        doubtful.map(|(name, offset)| (*name, *offset)).min_by_key(|(_, offset)| *offset)
    }

    fn imaginary_unit(&self) -> Option<(Error, usize)> {
        let python = self.complex_number.map(|offset| ("j", offset));
        let (name, offset) = self.first_name(names::is_imaginary_unit).or(python)?;
        let cause = format!("`{name}` is read as a plain variable, so its square is not -1");
        let hint = "if it is the imaginary unit, simplify the result in your algebra system";
        Some((Error::invalid(cause).with_hint(hint), offset))
    }

    fn indexed_function(&self) -> Option<(Error, usize)> {
        let (name, offset) = self.first_name(|name| self.may_be_call(name))?;
        let cause = format!("{} is read as one variable with an index", excerpt(name));
        let hint = "if it is a function's value or a product, write that out";
        Some((Error::invalid(cause).with_hint(hint), offset))
    }

    fn may_be_call(&self, name: &str) -> bool {
        let stem = names::stem(name);
        let is_word = names::letter_count(stem) > 1;
        match name[stem.len()..].chars().next() {
            Some('(') => {
                is_word || ["f", "g", "h"].contains(&stem) || self.names.contains_key(stem)
            }
            Some(_) => is_word && stem.starts_with(char::is_uppercase),
            None => false,
        }
    }

    /// A word that another text, which is in the short notation, would mean otherwise.
    fn other_notation(&self, all: &[Self]) -> Option<(Error, usize)> {
        let short = all.iter().find(|other| other.has_short_power && !self.is_short)?;
        let name = self.first_name(|name| {
            name.chars().nth(1).is_some()
                && name.chars().all(|c| c.is_ascii_digit() || names::is_letter(c))
                && name.matches(names::is_letter).all(|letter| short.names.contains_key(letter))
        });
        let (word, offset) = name.or(self.number_with_e)?;
        let cause = format!(
            "{} is read whole, though another file is in the short notation, where `x2y` is x^2*y",
            excerpt(word)
        );
        let hint = short_notation_hint("if this file is too, pass {}");
        Some((Error::invalid(cause).with_hint(hint), offset))
    }

    fn words_run_together(&self) -> Option<(Error, usize)> {
        let (name, offset) = self.first_name(|name| self.may_be_product(name))?;
        let cause = format!("{} is read as one variable", excerpt(name));
        let hint = short_notation_hint(
            "if it is a product or a power, write each `*` and `^`, or pass {}",
        );
        Some((Error::invalid(cause).with_hint(hint), offset))
    }

    fn may_be_product(&self, name: &str) -> bool {
        if names::is_one_symbol(name) || names::is_greek_letter(name) || name.contains(['(', '[']) {
            return false;
        }
        let mut letters = name.matches(names::is_letter);
        let has_known_letters = letters.all(|letter| self.names.contains_key(letter));
        // Singular prints no spaces, and keeps its `*` only after a real or a parameter.
        if !self.has_power_sign && !self.has_spaces {
            let is_all_short = self.names.keys().all(|name| names::is_short_monomial(name));
            let has_singular_products = !self.has_product_sign
                || self.has_bracketed_coefficient && !self.has_product_of_names;
            if is_all_short
                && (has_singular_products || has_known_letters || self.has_touching_coefficient)
            {
                return true;
            }
        }
        !self.has_product_sign
            && names::letter_count(name) > 1
            && (has_known_letters || self.has_touching_coefficient)
    }

    fn hidden_e(&self) -> Option<(Error, usize)> {
        let (number, offset) = self.number_with_e?;
        let letter = number.matches(['e', 'E']).next()?;
        let may_be_short = self.has_sum && !self.has_spaces && !self.has_power_sign;
        let reason = match self.names.contains_key(letter) {
            true => format!("`{letter}` is a variable"),
            false if may_be_short => format!("Singular prints a power of `{letter}` so"),
            false => return None,
        };
        let cause = format!("{} is read as a number, though {reason}", excerpt(number));
        Some((Error::invalid(cause).with_hint("if it is a product, write its `*`"), offset))
    }
}

impl Breaks {
    /// Takes the first token of a line.
    fn add(&mut self, text: &str, tokens: &Tokens<'_>) {
        if self.is_wrapped || tokens.current == Token::Mark(';') {
            return;
        }
        let follows_operand = !matches!(tokens.previous, Token::Mark(mark) if mark != ')');
        let before = &text[..tokens.offset];
        let is_leading_sign = before.ends_with('\n') && !tokens.rest.starts_with(' ');
        // The exponents of a two-dimensional display look so, once their indent is lost.
        let follows_lone_number =
            self.doubtful.is_none() && before.trim().bytes().all(|byte| byte.is_ascii_digit());
        if tokens.current == Token::Mark('-')
            && follows_operand
            && (is_leading_sign || follows_lone_number)
        {
            self.doubtful.get_or_insert(tokens.offset);
        } else {
            self.is_wrapped = true;
        }
    }

    fn doubt(&self) -> Option<(Error, usize)> {
        let offset = self.doubtful.filter(|_| !self.is_wrapped)?;
        let doubt = Error::invalid("this line is read as more terms of the line before")
            .with_hint("if it is another polynomial, give it a file of its own");
        Some((doubt, offset))
    }
}

pub(super) fn call(name: &str) -> Error {
    if name == "O" {
        return Error::invalid("`O(…)` ends a series, whose later terms are unknown")
            .with_hint("remove it to take the known terms as a polynomial");
    }
    Error::invalid(format!("{} is called as a function", excerpt(name)))
        .with_hint("write its value out, or write `*` if this is a product")
}
