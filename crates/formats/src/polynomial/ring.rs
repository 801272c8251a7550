use lacunary_sparse::MAX_DIMS;

use crate::Error;
use crate::error::Result;

/// The variables of some polynomials that were read together, and how they wrote powers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ring {
    pub(super) variables: Vec<String>,
    pub(super) uses_caret: bool,
}

impl Ring {
    /// The names, in the order of the columns: alphabetical, with `x2` before `x10`.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The names may repeat, and come in any order.
    pub(super) fn new(mut variables: Vec<String>, uses_caret: bool) -> Result<Self> {
        variables.sort_by(|a, b| rank(a).cmp(&rank(b)));
        variables.dedup();
        check_variable_count(variables.len())?;
        Ok(Self { variables, uses_caret })
    }

    /// The ring that has the variables of all.
    pub(super) fn union<'a>(rings: impl Iterator<Item = &'a Self> + Clone) -> Result<Self> {
        let variables = rings.clone().flat_map(|ring| ring.variables.iter().cloned()).collect();
        Self::new(variables, rings.into_iter().any(|ring| ring.uses_caret))
    }

    /// The number of index columns, of which constants too have one.
    pub(super) fn dims(&self) -> usize {
        self.variables.len().max(1)
    }

    pub(super) fn column(&self, name: &str) -> Option<usize> {
        self.variables.binary_search_by(|own| rank(own).cmp(&rank(name))).ok()
    }
}

pub(super) fn check_variable_count(count: usize) -> Result<()> {
    if count <= MAX_DIMS {
        return Ok(());
    }
    Err(Error::limit(format!("the variables pass the limit of {MAX_DIMS}")))
}

fn rank(name: &str) -> (&str, usize, &str) {
    let (stem, number) =
        name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
    (stem, number.len(), number)
}
