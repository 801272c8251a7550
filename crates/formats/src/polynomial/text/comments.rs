//! Where a comment starts and ends. Some comment marks are data in another system.

use super::names;
use crate::Error;
use crate::error::{Result, excerpt};

/// What a possible comment mark turns out to be.
pub(super) enum Mark {
    Data,
    /// A comment to the end of the line.
    Comment,
    /// The same, but one that could be read as data too.
    DoubtfulComment,
    Block(Block),
}

/// A comment in `/* */` or `(* *)`, which may span lines. The second kind nests.
pub(super) struct Block {
    is_nesting: bool,
    depth: usize,
}

impl Block {
    /// What follows the comment, if it ends on this line.
    pub(super) fn skip<'a>(&mut self, mut line: &'a str) -> Option<&'a str> {
        if !self.is_nesting {
            return Some(line.split_once("*/")?.1);
        }
        while self.depth > 0 {
            let star = line.find('*')?;
            let mut next = star + 1;
            if line[..star].ends_with('(') {
                self.depth += 1;
            } else if line[next..].starts_with(')') {
                self.depth -= 1;
                next += 1;
            }
            line = &line[next..];
        }
        Some(line)
    }
}

/// The place of the first mark in a line that could start a comment.
pub(super) fn find_mark(line: &str) -> Option<usize> {
    let bytes = line.as_bytes();
    (0..bytes.len()).find(|&at| match bytes[at] {
        b'#' => true,
        first @ (b'/' | b'\\' | b'(') => bytes.get(at + 1).is_some_and(|&second| {
            matches!([first, second], [b'/', b'/' | b'*'] | [b'\\', b'\\'] | [b'(', b'*'])
        }),
        _ => false,
    })
}

/// Judges the mark that `marked` starts with. `before` is all the data that precedes it.
pub(super) fn judge(before: &str, marked: &str) -> Result<Mark> {
    if let Some(remark) = marked.strip_prefix('#') {
        // Mathematica writes the variable of a pure function so: `#1^2 + 1 &`.
        let is_slot = remark.trim_end().ends_with('&')
            || remark.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('^');
        if is_slot && follows_data(before) {
            return Err(unclear(marked));
        }
        // It may be part of a name, as in `x#1`.
        let is_inside_word =
            before.ends_with(char::is_alphanumeric) && remark.starts_with(char::is_alphanumeric);
        return Ok(if is_inside_word { Mark::DoubtfulComment } else { Mark::Comment });
    }
    let (mark, remark) = marked.split_at(2);
    match mark {
        "/*" | "(*" => Ok(Mark::Block(Block { is_nesting: mark == "(*", depth: 1 })),
        "//" => judge_slashes(before, marked),
        // LaTeX breaks a long formula so.
        _ if follows_data(before)
            && remark.trim_start().starts_with(['+', '-', '&'])
            && !has_word(remark) =>
        {
            Err(unclear(marked))
        }
        _ => Ok(Mark::Comment),
    }
}

/// `//` starts a comment in Singular, makes a fraction in Oscar and applies a function in
/// Mathematica.
fn judge_slashes(before: &str, marked: &str) -> Result<Mark> {
    let remark = &marked[2..];
    let last = before.chars().next_back();
    let touches_operand = last.is_some_and(ends_operand);
    // Oscar prints no space before a word, so `//a note` is no fraction.
    let after_word = remark.trim_start_matches(char::is_alphanumeric).strip_prefix(' ');
    let is_phrase = after_word.is_some_and(|next| next.starts_with(char::is_alphabetic));
    if touches_operand && starts_with_operand(remark) && !is_phrase {
        return Ok(Mark::Data);
    }
    if !follows_data(before) {
        // A fraction may have been wrapped just before its bar.
        let may_be_wrapped =
            before.strip_suffix('\n').is_some_and(|rest| rest.ends_with(ends_operand))
                && remark.starts_with(|c: char| c.is_ascii_digit())
                && !has_word(remark);
        return if may_be_wrapped { Err(unclear(marked)) } else { Ok(Mark::Comment) };
    }
    if !before.trim_end().ends_with(ends_operand) {
        return Ok(Mark::Comment);
    }
    let remark = remark.trim();
    // A lone name after a blank is more often a label than a divisor.
    let is_name =
        remark.starts_with(char::is_alphabetic) && remark.chars().all(char::is_alphanumeric);
    if !touches_operand && is_name && starts_with_operand(remark) && !names::is_function(remark) {
        return Ok(Mark::DoubtfulComment);
    }
    let unsigned = remark.trim_start_matches('-');
    if starts_with_operand(unsigned) && !has_word(remark) || names::is_function(remark) {
        return Err(unclear(marked));
    }
    let is_formula = remark.contains(['+', '*', '^']) && !remark.starts_with('*');
    let is_doubtful = touches_operand && !marked[2..].starts_with(' ')
        || names::is_greek_letter(remark)
        || is_formula && !has_prose(remark);
    Ok(if is_doubtful && !remark.is_empty() { Mark::DoubtfulComment } else { Mark::Comment })
}

/// Whether the current line has data already.
fn follows_data(before: &str) -> bool {
    !matches!(before.trim_end_matches([' ', '\t']).chars().next_back(), None | Some('\n' | ';'))
}

fn ends_operand(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, ')' | ']')
}

/// A number, a parenthesis or a name of one letter.
fn starts_with_operand(text: &str) -> bool {
    let mut characters = text.chars();
    match characters.next() {
        Some('0'..='9' | '(') => true,
        Some(first) => first.is_alphabetic() && !characters.next().is_some_and(char::is_alphabetic),
        None => false,
    }
}

/// Whether there is a word that is no likely variable.
fn has_word(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic());
    words.any(|word| word.chars().nth(2).is_some() && !names::is_greek_letter(word))
}

/// Whether two words stand side by side.
fn has_prose(text: &str) -> bool {
    text.match_indices(' ').any(|(at, _)| {
        text[..at].ends_with(char::is_alphabetic) && text[at + 1..].starts_with(char::is_alphabetic)
    })
}

pub(super) fn unclear(marked: &str) -> Error {
    Error::invalid(format!("{} could be a comment or part of the polynomial", excerpt(marked)))
        .with_hint("write a fraction with `/`, and start a comment with `# `")
}
