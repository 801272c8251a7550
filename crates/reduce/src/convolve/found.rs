//! The terms that the rounds have found.

use lacunary_field::memory::advise_huge_pages;

use crate::key::KeyVec;

/// The terms that one thread has found, in the order of their finding.
pub(super) struct Found {
    pub(super) keys: KeyVec,
    /// What each term adds to each lane.
    pub(super) rows: Vec<u64>,
    pub(super) lanes: usize,
}

impl Found {
    pub(super) fn with_room(terms: f64, key_width: usize, lanes: usize) -> Self {
        Self {
            keys: KeyVec::from_limbs(key_width, room_for(terms * key_width as f64)),
            rows: room_for(terms * lanes as f64),
            lanes,
        }
    }

    pub(super) fn total(lists: &[Self]) -> usize {
        lists.iter().map(|list| list.keys.len()).sum()
    }
}

/// Capacity that is never touched costs only address space, and the vector can do without it.
fn room_for(words: f64) -> Vec<u64> {
    let mut room = Vec::new();
    if room.try_reserve(words as usize).is_ok() {
        advise_huge_pages(&mut room);
    }
    room
}
