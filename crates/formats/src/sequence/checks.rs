//! What can be said against a pattern from its own symbols.

use lacunary_sparse::{Hint, Setting};

use super::detect::{HEAD_BYTES, format_of};
use super::letters::{SIGNS, is_symbol};
use crate::error::{Error, Result, excerpt};
use crate::source::encoding::Units;

/// A pattern that is to be checked.
#[derive(Clone, Copy)]
pub(super) struct Sought<'a> {
    /// Only if it is one of a list.
    pub(super) name: Option<&'a str>,
    pub(super) symbols: &'a [u8],
    pub(super) wildcard: Option<u8>,
}

impl<'a> Sought<'a> {
    /// The symbols that are not the wildcard.
    pub(super) fn solid(self) -> impl Iterator<Item = u8> + 'a {
        self.symbols.iter().copied().filter(move |&symbol| Some(symbol) != self.wildcard)
    }

    /// What a message calls the pattern.
    pub(super) fn subject(self) -> String {
        match self.name {
            Some(name) => format!("the pattern {}", excerpt(name)),
            None => "the pattern".to_owned(),
        }
    }

    /// A message that says why the pattern should not have this ASCII symbol.
    pub(super) fn has(self, symbol: u8, objection: &str) -> Error {
        let symbol = excerpt(&char::from(symbol).to_string());
        Error::invalid(format!("{} has {symbol}, {objection}", self.subject()))
    }

    /// Symbols that no sequence can hold are an error, or a doubt if the mismatches allow for them.
    pub(super) fn check_strays(self, max_mismatches: usize) -> Result<Option<Error>> {
        let mut strays = self.solid().filter(|&symbol| !is_symbol(symbol));
        let Some(first) = strays.next() else { return Ok(None) };
        if !first.is_ascii() {
            let cause = format!("{} has bytes that no FASTA sequence can", self.subject());
            return Err(Error::invalid(cause).with_hint("save it as plain ASCII"));
        }
        let fault = self.has(first, "which no sequence can hold").with_hint(literal_hint());
        if strays.count() < max_mismatches { Ok(Some(fault)) } else { Err(fault) }
    }

    /// The signs in the pattern. `GA.TA` is a lawful sequence, but is seldom meant as one.
    pub(super) fn signs(self) -> impl Iterator<Item = u8> + 'a {
        let signs = SIGNS.iter().copied();
        signs.filter(move |&sign| Some(sign) != self.wildcard && self.symbols.contains(&sign))
    }

    /// The doubt about one of those signs, if no record holds it.
    pub(super) fn absent_sign(self, sign: u8) -> Error {
        self.has(sign, "which no record holds").with_hint(literal_hint())
    }

    /// Why the pattern may not be meant for a file that has no records, if it may not.
    pub(super) fn doubt_as_bytes(self) -> Option<Error> {
        let head = &self.symbols[..self.symbols.len().min(HEAD_BYTES)];
        let objection = if head.contains(&b'\n') && format_of(head).is_some() {
            "is a sequence record and the text is not, so its header is sought too"
        } else if Units::of(head).1.len() < head.len() {
            "starts with a byte-order mark, which is sought too"
        } else {
            return None;
        };
        let hint = Hint::new("remove it, or pass {} if that is meant", [Setting::named("bytes")]);
        Some(Error::invalid(format!("{} {objection}", self.subject())).with_hint(hint))
    }
}

fn literal_hint() -> Hint {
    let sentence =
        "a pattern is not a regular expression, but {} names a character that matches any letter";
    Hint::new(sentence, [Setting::named("wildcard")])
}
