//! What the systems print around a polynomial: prompts, assignments, reports and wrappers.

use std::ops::Range;

use super::tokens::is_blank;
use crate::source::split_line;

/// The length of the prompts that start a line: Maxima's `(%i1)`, `(%o1)` and `(%o1)/R/`, and the
/// part before the `=` in Mathematica's `Out[1]//InputForm=`.
pub(super) fn prompt_len(line: &str) -> usize {
    let mut rest = line;
    while let Some(after) = after_prompt(rest.trim_start()) {
        rest = after;
    }
    line.len() - rest.len()
}

fn after_prompt(line: &str) -> Option<&str> {
    let opened = ["(%i", "(%o", "Out["].iter().find_map(|start| line.strip_prefix(start))?;
    let closed = opened.strip_prefix(|c: char| c.is_ascii_digit())?;
    let closed = closed.trim_start_matches(|c: char| c.is_ascii_digit());
    if line.starts_with('(') {
        let rest = closed.strip_prefix(')')?;
        return Some(rest.strip_prefix("/R/").unwrap_or(rest));
    }
    closed.strip_prefix("]//InputForm=")
}

/// Tells the lines of FORM's report from those of its expressions.
#[derive(Default)]
pub(super) struct FormReport {
    has_banner: bool,
    is_in_expression: bool,
}

impl FormReport {
    /// Takes each line in turn.
    pub(super) fn owns(&mut self, line: &str) -> bool {
        /// The indent of the echoed program. An expression's name has one space less.
        const ECHO: &str = "    ";
        const COUNTS: [&str; 3] = ["Generated terms =", "Terms in output =", "Bytes used      ="];
        /// No line of statistics is longer.
        const WIDTH: usize = 100;
        if line.len() <= WIDTH {
            let counted =
                line.trim_end().trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ');
            let is_clock = line.trim_end().ends_with(" sec") && line.contains(" sec out of ");
            if is_clock || COUNTS.iter().any(|count| counted.ends_with(count)) {
                return true;
            }
        }
        if (line.starts_with("FORM ") || line.starts_with("TFORM ")) && line.contains("Run:") {
            self.has_banner = true;
            return true;
        }
        if !self.has_banner {
            return false;
        }
        if !self.is_in_expression && line.starts_with(ECHO) {
            return true;
        }
        self.is_in_expression =
            (self.is_in_expression || line.contains('=')) && !line.contains(';');
        false
    }
}

/// The length of a leading assignment, such as `f :=`, `poly f =`, `%1 =`, `f(x) =` or `f: `.
pub(super) fn assignment_len(text: &str) -> usize {
    let statement = text.trim_start_matches(is_blank);
    let line = split_line(statement).0;
    let indent = text.len() - statement.len();
    if line.starts_with(|c: char| c.is_ascii_digit()) {
        return 0;
    }
    if let Some((target, _)) = line.split_once('=') {
        return if is_target(target) { indent + target.len() + 1 } else { 0 };
    }
    // A colon may also end a statement, or make a ratio.
    match line.split_once(':') {
        Some((name, value))
            if !name.is_empty()
                && name.chars().all(is_word_part)
                && !value.trim_matches(is_blank).is_empty()
                && (value.starts_with(' ') || text.trim_end().ends_with([';', '$'])) =>
        {
            indent + name.len() + 1
        }
        _ => 0,
    }
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_target(target: &str) -> bool {
    let target = target.trim_end_matches([' ', '\t', ':']);
    let (name, arguments) = match target.strip_suffix(')') {
        Some(call) => call.split_once('(').unwrap_or((target, "")),
        None => (target, ""),
    };
    !name.is_empty()
        && name.chars().all(|c| is_word_part(c) || " \t%:[],".contains(c))
        && (!name.contains(',') || name.ends_with(']'))
        && arguments.chars().all(|c| is_word_part(c) || ", ".contains(c))
}

/// SymPy's `Poly(x**2 - 1, x, modulus=7)`, taken apart.
pub(super) struct PolyCall<'a> {
    pub(super) polynomial: Range<usize>,
    /// The digits of the modulus of its coefficients, if it names one.
    pub(super) modulus: Option<&'a str>,
}

impl<'a> PolyCall<'a> {
    /// `None` unless the whole text is one such call.
    pub(super) fn new(text: &'a str) -> Option<Self> {
        let call = text.trim_start_matches(is_blank);
        let opened = call.strip_prefix("Poly(").or_else(|| call.strip_prefix("PurePoly("))?;
        let start = text.len() - opened.len();
        let arguments = opened.trim_end_matches(|c| is_blank(c) || c == ';').strip_suffix(')')?;
        let mut depth = 0_usize;
        let mut comma = None;
        for (at, byte) in arguments.bytes().enumerate() {
            match byte {
                b'(' | b'[' => depth += 1,
                b')' | b']' => depth = depth.checked_sub(1)?,
                b',' if depth == 0 && comma.is_none() => comma = Some(at),
                _ => {}
            }
        }
        let (polynomial, settings) = arguments.split_at(comma.unwrap_or(arguments.len()));
        let named = ["modulus", "GF(", "FF("].iter().find_map(|key| settings.split_once(key));
        let modulus = named.map(|(_, value)| {
            let value = value.trim_start_matches([' ', '=']);
            value.split([',', ')']).next().unwrap_or(value).trim()
        });
        (depth == 0).then_some(Self { polynomial: start..start + polynomial.len(), modulus })
    }
}
