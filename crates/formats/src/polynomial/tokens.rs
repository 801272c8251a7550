use std::borrow::Cow;

use crate::Error;
use crate::error::{Result, excerpt};
use crate::number::MINUS_SIGNS;
use crate::source::split_line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    /// One of `+ - * / ^ ( ) ;`.
    Mark(char),
    End,
}

/// Maple breaks long numbers with a backslash.
pub(super) fn join_continued_lines(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\\') {
        text.replace("\\\r\n", "").replace("\\\n", "").replace("\\\r", "").into()
    } else {
        text
    }
}

/// As in `2xy`, but not `x2y` or `2e5`.
pub(super) fn has_touching_coefficient(text: &str) -> bool {
    let code = crate::source::lines(text)
        .map(|(_, line)| line.split('#').next().unwrap_or("").split("//").next().unwrap_or(""));
    code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_')).any(|word| {
        let rest = word.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_exponent = rest
            .strip_prefix(['e', 'E'])
            .is_some_and(|power| power.bytes().all(|byte| byte.is_ascii_digit()));
        rest.len() < word.len() && !rest.is_empty() && !is_exponent
    })
}

pub(super) struct Tokens<'a> {
    rest: &'a str,
    pub(super) is_short: bool,
    pub(super) current: Token<'a>,
    pub(super) line: usize,
    /// Whether nothing separates the current token from the one before.
    pub(super) touches: bool,
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

impl<'a> Tokens<'a> {
    /// Past an assignment such as `f :=`, `poly f =` or `%1 =`.
    pub(super) fn new(text: &'a str, is_short: bool) -> Result<Self> {
        let mut tokens =
            Self { rest: text, is_short, current: Token::End, line: 1, touches: false };
        tokens.skip_blanks();
        if let Some((target, _)) = split_line(tokens.rest).0.split_once('=')
            && target.starts_with(|c: char| !c.is_ascii_digit())
            && target.chars().all(|c| c.is_alphanumeric() || " \t_%:[]".contains(c))
        {
            tokens.rest = &tokens.rest[target.len() + 1..];
        }
        tokens.advance().map(|_| tokens)
    }

    /// Returns the token that was current.
    pub(super) fn advance(&mut self) -> Result<Token<'a>> {
        let (before, line) = (self.rest.len(), self.line);
        self.skip_blanks();
        self.touches = self.rest.len() == before;
        let (len, token) = match self.rest.chars().next() {
            None => {
                self.line = line;
                (0, Token::End)
            }
            Some(c) if c.is_ascii_digit() || c == '.' => {
                (self.number_len(), Token::Number(&self.rest[..self.number_len()]))
            }
            Some(c) if c.is_alphabetic() || c == '_' => {
                let len = if self.is_short { c.len_utf8() } else { self.name_len() };
                (len, Token::Name(&self.rest[..len]))
            }
            Some('*') if self.rest.starts_with("**") => (2, Token::Mark('^')),
            Some(c) if MINUS_SIGNS.contains(&c) => (c.len_utf8(), Token::Mark('-')),
            Some(c @ ('·' | '×' | '⋅')) => (c.len_utf8(), Token::Mark('*')),
            Some(':') => (1, Token::Mark(';')),
            Some(c) if "+*/^();".contains(c) => (1, Token::Mark(c)),
            Some(_) => {
                let cause = format!("{} is not polynomial text", excerpt(split_line(self.rest).0));
                return Err(Error::invalid(cause).on_line(self.line));
            }
        };
        self.rest = &self.rest[len..];
        Ok(std::mem::replace(&mut self.current, token))
    }

    fn skip_blanks(&mut self) {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| {
                c.is_whitespace() && !matches!(c, '\n' | '\r') || matches!(c, '\u{feff}' | '\u{1a}')
            });
            if !(self.rest.starts_with(['\n', '\r', '#']) || self.rest.starts_with("//")) {
                return;
            }
            (self.rest, self.line) = (split_line(self.rest).1, self.line + 1);
        }
    }

    fn number_len(&self) -> usize {
        let mut len = digits(self.rest);
        if self.rest[len..].starts_with('.') {
            len += 1 + digits(&self.rest[len + 1..]);
        }
        let power = self.rest[len..]
            .strip_prefix(['e', 'E'])
            .map(|power| power.strip_prefix(['+', '-']).unwrap_or(power));
        match power.filter(|power| digits(power) > 0 && !self.is_short) {
            Some(power) => self.rest.len() - power.len() + digits(power),
            None => len,
        }
    }

    /// With Maple's `x[1]` and Singular's `x(1)`.
    fn name_len(&self) -> usize {
        let is_part = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
        let mut len = self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len());
        let is_function = ["sqrt", "exp", "log", "ln", "sin", "cos", "tan", "O", "factorial"]
            .contains(&&self.rest[..len]);
        while let Some((inner, close)) = [('[', ']'), ('(', ')')]
            .into_iter()
            .find_map(|(open, close)| Some((self.rest[len..].strip_prefix(open)?, close)))
            && let count @ 1.. =
                inner.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b',').count()
            && inner[count..].starts_with(close)
            && !is_function
        {
            len += count + 2;
        }
        len
    }
}
