//! Hits that come in any order, in bounded memory.

/// A probe's match, at an offset counted from the start of its round.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) offset: u32,
    pub(super) probe: u32,
    pub(super) mismatches: u32,
}

/// All the hits before some offset. When they get too many, that offset moves back, and a later
/// round finds the dropped hits again.
pub(super) struct Gathered {
    pub(super) hits: Vec<Hit>,
    /// The first offset whose hits are left out.
    pub(super) end: usize,
    most: usize,
}

impl Gathered {
    /// `most` is at least twice the hits that one offset can have, so the first offset always stays.
    pub(super) fn new(end: usize, most: usize) -> Self {
        debug_assert!(u32::try_from(end).is_ok());
        Self { hits: Vec::new(), end, most }
    }

    #[inline]
    pub(super) fn push(&mut self, offset: usize, probe: u32, mismatches: u32) {
        if offset >= self.end {
            return;
        }
        self.hits.push(Hit { offset: offset as u32, probe, mismatches });
        if self.hits.len() > self.most {
            self.halve();
        }
    }

    /// Puts the hits in the order of their sites.
    pub(super) fn sort(&mut self) {
        self.hits
            .sort_unstable_by_key(|hit| u64::from(hit.offset) << u32::BITS | u64::from(hit.probe));
    }

    #[cold]
    fn halve(&mut self) {
        let middle = self.hits.len() / 2;
        let end = self.hits.select_nth_unstable_by_key(middle, |hit| hit.offset).1.offset;
        self.hits.retain(|hit| hit.offset < end);
        debug_assert!(!self.hits.is_empty());
        self.end = end as usize;
    }
}
