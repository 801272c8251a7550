//! Two-dimensional displays, which read line by line could pass for another polynomial.

use crate::Error;
use crate::error::Result;

/// Refuses a line that holds the exponents of the line below, or that is the bar of a fraction.
pub(super) fn check(above: &str, line: &str, below: &str) -> Result<()> {
    let part = if is_exponents(above, line, below) {
        "the exponents"
    } else if is_bar(above, line, below) {
        "a fraction bar"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("this line holds {part} of a two-dimensional display")).with_hint(
        "print the polynomial on one line: use `str` in SymPy, `display2d: false` in Maxima, \
         `lprint` in Maple, `InputForm` in Mathematica, or `Polynomial` for NumPy's `poly1d`",
    ))
}

/// Whether the line has only words, and the first stands just after a base, over a gap.
fn is_exponents(above: &str, line: &str, below: &str) -> bool {
    let words = line.trim_start_matches(' ');
    let indent = line.len() - words.len();
    let continues_sum =
        above.trim_end().ends_with(['+', '-', '*', '\\']) || below.trim_start().starts_with('+');
    if indent == 0 || words.is_empty() || continues_sum {
        return false;
    }
    let mut under = below.chars().skip(indent - 1);
    words.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ')
        && under.next().is_some_and(|base| base.is_alphanumeric() || base == ')')
        && under.next().is_none_or(|gap| gap == ' ')
}

/// Whether the line starts with dashes that have a term just above and just below, and no wider.
fn is_bar(above: &str, line: &str, below: &str) -> bool {
    let line = line.trim_end();
    let dashes_len = line.find(|c| c != '-' && c != ' ').unwrap_or(line.len());
    let dashes = line[..dashes_len].trim_end();
    let start = dashes.trim_end_matches('-').len();
    let stands_alone = dashes.len() < dashes_len || dashes_len == line.len();
    stands_alone
        && start < dashes.len()
        && [above, below].iter().all(|term| {
            let indent = term.len() - term.trim_start().len();
            (start..dashes.len()).contains(&indent)
                && !term.trim_start().starts_with(['+', '-'])
                && (dashes_len < line.len() || term.trim_end().len() <= dashes.len())
                && term.trim_end().len() <= line.len()
                && term.as_bytes().get(dashes.len()).is_none_or(|&next| next == b' ')
                && !term.trim().is_empty()
        })
}
