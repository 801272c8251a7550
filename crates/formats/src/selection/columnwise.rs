//! Lists with an entry for each index column, by position or by name.

use std::str::FromStr;

use lacunary_sparse::Int;
use num_traits::One;

use crate::error::{Error, Result, excerpt};
use crate::rational::Rational;

/// What each index column counts for in a degree. By default every column counts once.
///
/// It parses from one integer for each column, as in `1,-2`, or from names, as in `x=1,y=2`. A name
/// is a header or a variable, and a column that is not named has the weight 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Weights(Entries<Int>);

/// A box of indices, ends included. By default it holds every index.
///
/// It parses from ranges such as `-0.5:1/3,2:`, in which an end may be left out. There may be one
/// range for all columns or one for each, or ranges may name their columns, as in `x=0:5`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Window(Entries<Ends>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ends {
    pub(super) least: Option<Rational>,
    pub(super) most: Option<Rational>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Entries<T> {
    values: Vec<T>,
    /// One for each value, or none.
    names: Vec<String>,
}

impl Weights {
    /// One for each of `dims` columns, which have these names or none.
    pub(super) fn of_columns(&self, names: &[String], dims: usize) -> Result<Vec<Int>> {
        self.0.of_columns(names, dims, Int::ONE, "weights")
    }

    pub(super) fn listed(&self) -> usize {
        self.0.values.len()
    }
}

impl Window {
    /// One for each of `dims` columns, which have these names or none.
    pub(super) fn of_columns(&self, names: &[String], dims: usize) -> Result<Vec<Ends>> {
        if let ([only], []) = (&self.0.values[..], &self.0.names[..]) {
            return Ok(vec![only.clone(); dims]);
        }
        self.0.of_columns(names, dims, Ends::default(), "within")
    }

    pub(super) fn listed(&self) -> usize {
        self.0.values.len()
    }
}

impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Entries::parse(text, parse_weight).map(Self)
    }
}

impl FromStr for Window {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Entries::parse(text, parse_ends).map(Self)
    }
}

fn parse_weight(text: &str) -> Result<Int> {
    let weight: Rational = text.parse()?;
    if weight.denominator.is_one() {
        return Ok(weight.numerator);
    }
    let error = Error::invalid(format!("the weight {} is not an integer", excerpt(text)));
    Err(error.with_hint("multiply the weights and the degree by one number"))
}

fn parse_ends(text: &str) -> Result<Ends> {
    let Some((least, most)) = text.split_once(':') else {
        let error = Error::invalid(format!("{} is not a range", excerpt(text)));
        return Err(error.with_hint("write one as `-5:5`, `0:` or `:2.5`"));
    };
    let ends = Ends { least: parse_end(least)?, most: parse_end(most)? };
    if let (Some(least), Some(most)) = (&ends.least, &ends.most)
        && &least.numerator * &most.denominator > &most.numerator * &least.denominator
    {
        let error = Error::invalid(format!("the range {} is reversed", excerpt(text)));
        return Err(error.with_hint("put the lower end first"));
    }
    Ok(ends)
}

fn parse_end(text: &str) -> Result<Option<Rational>> {
    if text.trim().is_empty() { Ok(None) } else { text.parse().map(Some) }
}

impl<T: Clone> Entries<T> {
    fn parse(text: &str, parse_value: fn(&str) -> Result<T>) -> Result<Self> {
        let mut entries = Self { values: Vec::new(), names: Vec::new() };
        for entry in split_entries(text) {
            let mut value = entry;
            if let Some((name, rest)) = entry.rsplit_once('=') {
                entries.names.push(name.trim().to_owned());
                value = rest;
            }
            entries.values.push(parse_value(value)?);
        }
        if ![0, entries.values.len()].contains(&entries.names.len()) {
            return Err(Error::invalid("either every entry names its column, or none does"));
        }
        Ok(entries)
    }

    fn of_columns(
        &self,
        names: &[String],
        dims: usize,
        unnamed: T,
        setting: &'static str,
    ) -> Result<Vec<T>> {
        let count = self.values.len();
        if self.names.is_empty() && count == dims {
            return Ok(self.values.clone());
        }
        if self.names.is_empty() && count > 0 {
            let cause =
                format!("the list's length is {count}, but the number of index columns is {dims}");
            return Err(Error::invalid(cause).suggesting("give {} one for each", [setting]));
        }
        let mut values = vec![None; dims];
        for (name, value) in self.names.iter().zip(&self.values) {
            let column = column_named(name, names)
                .map_err(|error| error.suggesting("check the names in {}", [setting]))?;
            if values[column].replace(value.clone()).is_some() {
                let error = Error::invalid(format!("{} is named twice", excerpt(name)));
                return Err(error.suggesting("check the names in {}", [setting]));
            }
        }
        Ok(values.into_iter().map(|value| value.unwrap_or_else(|| unnamed.clone())).collect())
    }
}

/// Splits at the commas that are not inside a name such as `x[1,2]`.
fn split_entries(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    text.split(move |c| {
        match c {
            '[' | '(' => depth += 1,
            ']' | ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ',' && depth == 0
    })
}

/// Letter case counts, since `x` and `X` are two variables.
fn column_named(name: &str, names: &[String]) -> Result<usize> {
    let mut columns = (0..names.len()).filter(|&column| names[column] == name);
    let name = excerpt(name);
    let cause = match (columns.next(), columns.next()) {
        (Some(column), None) => return Ok(column),
        (Some(_), Some(_)) => format!("several columns are named {name}"),
        (None, _) if names.is_empty() => format!("the inputs have no names, and so no {name}"),
        (None, _) => format!("the inputs have no {name}, only {}", excerpt(&names.join(","))),
    };
    Err(Error::invalid(cause))
}
