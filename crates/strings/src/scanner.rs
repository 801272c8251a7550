//! What the ways of scanning a text have in common.

use crate::classes::Classes;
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
    /// Only if the symbols are bytes.
    pub(crate) classes: Option<&'a Classes>,
}

/// Which bytes of a text match each byte of a pattern.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Agreement<'a> {
    pub(crate) wildcard: Option<u8>,
    pub(crate) classes: Option<&'a Classes>,
}

impl<'a> Agreement<'a> {
    pub(crate) fn accepts(&self, ours: u8, theirs: u8) -> bool {
        ours == theirs
            || self.wildcard.is_some_and(|wildcard| wildcard == ours || wildcard == theirs)
            || self.classes.is_some_and(|classes| classes.accepts(ours, theirs))
    }
}
