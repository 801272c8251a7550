//! What the ways of scanning a text have in common.

use crate::error::Error;
use crate::watch::Watch;

/// Takes the mismatch counts of consecutive offsets, after the first of them.
pub(crate) type Report<'a> = &'a mut dyn FnMut(usize, &[u32]);

/// A pattern prepared for transforms.
pub(crate) trait Scanner<S>: Send + Sync {
    /// The text is no shorter than the pattern.
    fn scan(&self, text: &[S], watch: &Watch<'_>, report: Report<'_>) -> Result<(), Error>;
}

/// What is sought.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pattern<'a, S> {
    pub(crate) symbols: &'a [S],
    pub(crate) wildcard: Option<S>,
}
