//! Numbers, names and marks, and the gaps between them.

use super::names::{self, is_letter};
use super::numerals::{Numeral, superscript_len};
use crate::Error;
use crate::error::{Result, excerpt};
use crate::number::MINUS_SIGNS;
use crate::source::split_line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Number(Numeral<'a>),
    Name(&'a str),
    /// A name that an opening parenthesis or bracket follows at once, and which has no index.
    Call(&'a str),
    Superscript(&'a str),
    /// One of `+ - * / ^ ( ) , ;`.
    Mark(char),
    End,
}

/// What separates a token from the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    None,
    /// One space, which Mathematica and NumPy print for a product.
    Space,
    /// A tab or several blanks, as between columns.
    Wide,
    Line,
}

#[derive(Clone)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    /// What follows the current token.
    pub(super) rest: &'a str,
    pub(super) is_short: bool,
    pub(super) previous: Token<'a>,
    pub(super) current: Token<'a>,
    pub(super) gap: Gap,
    /// Where the current token starts, or at the end, where the last one does.
    pub(super) offset: usize,
}

impl<'a> Tokens<'a> {
    /// Before the first token.
    pub(super) fn new(text: &'a str, is_short: bool) -> Self {
        let current = Token::End;
        Self { text, rest: text, is_short, previous: current, current, gap: Gap::None, offset: 0 }
    }

    /// Moves to the next token, and returns it.
    pub(super) fn advance(&mut self) -> Result<Token<'a>> {
        self.skip_blanks();
        self.previous = self.current;
        let Some(first) = self.rest.chars().next() else {
            self.current = Token::End;
            return Ok(Token::End);
        };
        self.offset = self.text.len() - self.rest.len();
        let (len, token) = self.scan(first)?;
        self.rest = &self.rest[len..];
        self.current = token;
        Ok(token)
    }

    /// Whether the current token is a name that touches a number, as in `2x`.
    pub(super) fn touches_coefficient(&self) -> bool {
        self.gap == Gap::None
            && matches!((self.previous, self.current), (Token::Number(_), Token::Name(_)))
    }

    fn skip_blanks(&mut self) {
        self.gap = Gap::None;
        while let Some(c) = self.rest.chars().next().filter(|&c| is_blank(c)) {
            self.gap = match (self.gap, c) {
                (Gap::Line, _) | (_, '\n' | '\r' | '\u{b}' | '\u{c}' | '\u{85}') => Gap::Line,
                (_, '\u{2028}' | '\u{2029}') => Gap::Line,
                (Gap::None, ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}') => Gap::Space,
                _ => Gap::Wide,
            };
            self.rest = &self.rest[c.len_utf8()..];
        }
    }

    fn scan(&self, first: char) -> Result<(usize, Token<'a>)> {
        let rest = self.rest;
        Ok(match first {
            '*' if rest.starts_with("**") => (2, Token::Mark('^')),
            // Comments are gone by now, so this is Oscar's fraction.
            '/' if rest.starts_with("//") => (2, Token::Mark('/')),
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' | ';' => (1, Token::Mark(first)),
            '.' if !rest[1..].starts_with(|c: char| c.is_ascii_digit()) => return Err(stray(rest)),
            '0'..='9' | '.' => {
                let numeral = Numeral::scan(rest, self.is_short);
                (numeral.text.len(), Token::Number(numeral))
            }
            _ if is_letter(first) && self.is_short => {
                (first.len_utf8(), Token::Name(&rest[..first.len_utf8()]))
            }
            _ if is_letter(first) || first == '_' && !self.is_short => name(rest),
            ':' | '$' => (1, Token::Mark(';')),
            '·' | '×' | '⋅' => (first.len_utf8(), Token::Mark('*')),
            _ if MINUS_SIGNS.contains(&first) => (first.len_utf8(), Token::Mark('-')),
            _ => match superscript_len(rest) {
                0 => return Err(stray(rest)),
                len => (len, Token::Superscript(&rest[..len])),
            },
        })
    }
}

/// Byte-order marks and the old end-of-file mark count too.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')
}

/// A name, with an index as in Maple's `x[1]` and Singular's `x(1)(2)`.
fn name(text: &str) -> (usize, Token<'_>) {
    let stem_len = text
        .find(|c: char| !(c.is_ascii_digit() || c == '_' || is_letter(c) || names::is_subscript(c)))
        .unwrap_or(text.len());
    let mut len = stem_len;
    if text[len..].starts_with(['(', '[']) {
        let stem = &text[..stem_len];
        // Maple users write `gamma[1]`, while Mathematica's functions have capitals.
        let is_indexed_letter = text[len..].starts_with('[')
            && stem.starts_with(char::is_lowercase)
            && names::is_greek_letter(stem);
        if is_indexed_letter || !names::is_function(&names::spelling(stem)) {
            while let Some(more) = index_len(&text[len..]) {
                len += more;
            }
        }
        if len == stem_len {
            return (len, Token::Call(stem));
        }
    }
    (len, Token::Name(&text[..len]))
}

fn index_len(text: &str) -> Option<usize> {
    let (close, has_spaces) = match text.as_bytes().first()? {
        b'[' => (']', true),
        b'(' => (')', false),
        _ => return None,
    };
    let len =
        text[1..].find(|c: char| !(c.is_ascii_digit() || c == ',' || c == ' ' && has_spaces))?;
    let mut numbers = text[1..=len].split(',').map(str::trim);
    let is_index = text[1 + len..].starts_with(close)
        && numbers.all(|number| !number.is_empty() && !number.contains(' '));
    is_index.then_some(len + 2)
}

/// The error for text that starts with no token.
fn stray(text: &str) -> Error {
    const CAUSES: [(&[&str], &str, &str); 6] = [
        (
            &["%i", "%e", "%pi", "%gamma", "%phi"],
            "starts with a constant that is not rational",
            "put a variable in its place",
        ),
        (&["%"], "starts with a label or a remainder", "write it out, or start a comment with `#`"),
        (&["..", ". .", "…", "<<"], "marks terms that were left out", "print the whole polynomial"),
        (&["="], "makes an equation or a second assignment", "keep one polynomial in each file"),
        (&["[", "{"], "starts a list or a group", "keep one polynomial, grouped by parentheses"),
        (
            &["─", "⎛", "⎜", "⎝", "↪"],
            "belongs to a two-dimensional display",
            "print the polynomial on one line",
        ),
    ];
    let shown = excerpt(split_line(text).0);
    for (starts, cause, way_out) in CAUSES {
        if starts.iter().any(|start| text.starts_with(start)) {
            return Error::invalid(format!("{shown} {cause}")).with_hint(way_out);
        }
    }
    Error::invalid(format!("{shown} is not polynomial text"))
        .with_hint("remove it, or start a comment with `#`")
}
