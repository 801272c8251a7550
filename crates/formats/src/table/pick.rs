//! Choosing columns.

use std::str::FromStr;

use crate::error::{Error, Result, excerpt};

/// One column, chosen by its place or by its header. Digits parse as a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pick {
    /// Counting from 1.
    Number(usize),
    /// In any letter case, if no header has exactly this name.
    Name(String),
}

impl FromStr for Pick {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().parse() {
            Ok(0) => Err(Error::invalid("columns count from 1")),
            Ok(number) => Ok(Self::Number(number)),
            Err(_) => Ok(Self::Name(text.trim().to_owned())),
        }
    }
}

impl Pick {
    /// Whether some picks are names, and these cells hold every one of them.
    pub(super) fn are_named_in(picks: &[Self], cells: &[&str]) -> bool {
        let mut names = picks.iter().filter_map(Self::name).peekable();
        names.peek().is_some()
            && names.all(|name| cells.iter().any(|cell| is_same_name(cell, name)))
    }

    fn name(&self) -> Option<&str> {
        match self {
            Self::Number(_) => None,
            Self::Name(name) => Some(name),
        }
    }

    /// The position from 0 among `width` columns with these headers.
    pub(crate) fn position(&self, names: &[impl AsRef<str>], width: usize) -> Result<usize> {
        let name = match self {
            Self::Number(number) if (1..=width).contains(number) => return Ok(number - 1),
            Self::Number(number) => {
                return Err(Error::invalid(format!("there is no column {number} among {width}")));
            }
            Self::Name(name) => name,
        };
        let headers = names.iter().take(width).map(AsRef::as_ref);
        let is_exact = headers.clone().any(|header| header == name);
        let mut found = headers.clone().enumerate().filter(|&(_, header)| {
            if is_exact { header == name } else { is_same_name(header, name) }
        });
        let name = excerpt(name);
        match (found.next(), found.next()) {
            (Some((at, _)), None) => Ok(at),
            (None, _) if names.is_empty() => {
                Err(Error::invalid(format!("no column is named {name}, since there is no header")))
            }
            (None, _) => {
                let header = excerpt(&headers.collect::<Vec<_>>().join(","));
                Err(Error::invalid(format!("no column is named {name}; the header is {header}")))
            }
            _ => Err(Error::invalid(format!("several columns are named {name}; pick by number"))),
        }
    }

    /// The position of each pick, or of every column if there are no picks.
    ///
    /// One list of picks serves all inputs, and some of them may hold just the wanted columns. So
    /// a table that cannot satisfy the picks, but has one column for each, is taken whole.
    pub(crate) fn positions(
        picks: &[Self],
        names: &[impl AsRef<str>],
        width: usize,
    ) -> Result<Vec<usize>> {
        let is_beyond = picks.iter().any(|pick| match pick {
            Self::Number(number) => *number > width,
            Self::Name(_) => names.is_empty(),
        });
        if picks.is_empty() || picks.len() == width && is_beyond {
            return Ok((0..width).collect());
        }
        picks.iter().map(|pick| pick.position(names, width)).collect()
    }

    /// For a format with fixed columns. Picks that were meant for another input, but are as many
    /// as the columns, take them all.
    pub(crate) fn positions_or_all(picks: &[Self], names: &[&str]) -> Result<Vec<usize>> {
        match Self::positions(picks, names, names.len()) {
            Err(_) if picks.len() == names.len() => Ok((0..names.len()).collect()),
            positions => positions,
        }
    }
}

/// Whether two names differ at most in letter case.
fn is_same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
