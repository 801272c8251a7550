//! Which of many keys lie in a sorted set.

use std::sync::OnceLock;

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, Keys};
use rustc_hash::FxHashSet;

use crate::gallop::{gallop, gallop_keys};
use crate::group::Step;

/// Queries are shared among threads in runs of this many.
const RUN: usize = 1 << 13;
/// A hash table repays building it once there is a query for this many keys of the set.
const KEYS_PER_HASHED_QUERY: usize = 16;
/// Words are merged in blocks of this many, every one against every one.
const BLOCK: usize = 8;
/// That pays for at least this many queries, if the set is at most this many times as dense.
const LEAST_BLOCK_QUERIES: usize = 64;
const MAX_KEYS_PER_BLOCK_QUERY: usize = 16;

// Nanoseconds for one query on a Zen 3.
const MERGED_TIME: f64 = 2.5;
const HASHED_TIME: f64 = 6.0;
const WIDE_LIMB_TIME: f64 = 3.0;

enum Table<'a> {
    Words(FxHashSet<u64>),
    Wide(FxHashSet<&'a [u64]>),
}

pub(super) struct Probe<'a> {
    set: Keys<'a>,
    /// For steps that do not keep the queries in order.
    table: OnceLock<Table<'a>>,
    cpu: Cpu,
}

impl<'a> Probe<'a> {
    pub(super) fn new(set: Keys<'a>, cpu: Cpu) -> Self {
        Self { set, table: OnceLock::new(), cpu }
    }

    pub(super) fn set_len(&self) -> usize {
        self.set.len()
    }

    /// The predicted time of one query.
    pub(super) fn nanoseconds(&self, step: Step<'_>) -> f64 {
        let word = if step.keeps_order() { MERGED_TIME } else { HASHED_TIME };
        if self.set.width() == 1 { word } else { word + WIDE_LIMB_TIME * self.set.width() as f64 }
    }

    /// The memory that queries of this kind may take.
    pub(super) fn bytes(&self, step: Step<'_>) -> f64 {
        /// A hash table may be half empty.
        const SLOTS_PER_KEY: f64 = 2.3;
        let slot_bytes = if self.set.width() == 1 { 9.0 } else { 17.0 };
        if step.keeps_order() { 0.0 } else { SLOTS_PER_KEY * slot_bytes * self.set.len() as f64 }
    }

    /// For each of some increasing keys, whether the set holds it after the step.
    pub(super) fn hits(&self, keys: Keys<'_>, step: Step<'_>) -> Vec<bool> {
        self.hits_on(keys, step, self.cpu)
    }

    /// As [`Probe::hits`], on the threads that `cpu` allows.
    pub(super) fn hits_on(&self, keys: Keys<'_>, step: Step<'_>, cpu: Cpu) -> Vec<bool> {
        if !step.keeps_order() && KEYS_PER_HASHED_QUERY * keys.len() > self.set.len() {
            self.table.get_or_init(|| match self.set.words() {
                Some(words) => Table::Words(words.iter().copied().collect()),
                None => Table::Wide(self.set.iter().collect()),
            });
        }
        let mut hits = vec![false; keys.len()];
        let wrapped = if let Step::Subtract(by) = step { keys.count_below(by) } else { 0 };
        cpu.for_chunks(&mut hits[wrapped..], RUN, |run, hits| {
            let first = wrapped + run * RUN;
            let queries = step.apply(keys.slice(first..first + hits.len()));
            if step.keeps_order() {
                self.merge(queries.view(), hits)
            } else {
                self.look_up(queries.view(), hits)
            }
        });
        hits
    }

    fn look_up(&self, queries: Keys<'_>, hits: &mut [bool]) {
        let pairs = hits.iter_mut().zip(queries.iter());
        match self.table.get() {
            Some(Table::Words(table)) => {
                pairs.for_each(|(hit, query)| *hit = table.contains(&query[0]))
            }
            Some(Table::Wide(table)) => pairs.for_each(|(hit, query)| *hit = table.contains(query)),
            None => pairs
                .for_each(|(hit, query)| *hit = self.holds_at(self.set.count_below(query), query)),
        }
    }

    fn holds_at(&self, at: usize, query: &[u64]) -> bool {
        self.set.limbs()[at * query.len()..].starts_with(query)
    }

    /// The queries increase, so one pass over the set answers them all.
    fn merge(&self, queries: Keys<'_>, hits: &mut [bool]) {
        let mut at = self.set.count_below(queries.get(0));
        let (Some(set), Some(queries)) = (self.set.words(), queries.words()) else {
            for (hit, query) in hits.iter_mut().zip(queries.iter()) {
                at = gallop_keys(self.set, at, |key| key::compare(key, query).is_lt());
                *hit = self.holds_at(at, query);
            }
            return;
        };
        let mut rest = &set[at..];
        rest = &rest[..gallop(rest, |&key| key <= queries[queries.len() - 1])];
        let mut done = 0;
        if queries.len() >= LEAST_BLOCK_QUERIES
            && rest.len() <= MAX_KEYS_PER_BLOCK_QUERY * queries.len()
        {
            (done, rest) = self.merge_blocks(queries, rest, hits);
        }
        for (hit, query) in hits.iter_mut().zip(queries).skip(done).filter(|(hit, _)| !**hit) {
            rest = &rest[gallop(rest, |key| key < query)..];
            *hit = rest.first() == Some(query);
        }
    }

    /// Where the queries are about as dense as the set, a branch for each key would mostly be
    /// mispredicted. Returns how many queries are settled, and the keys that the others may meet.
    fn merge_blocks<'s>(
        &self,
        queries: &[u64],
        set: &'s [u64],
        hits: &mut [bool],
    ) -> (usize, &'s [u64]) {
        let ours = queries.as_chunks::<BLOCK>().0;
        let theirs = set.as_chunks::<BLOCK>().0;
        let hits = &mut hits.as_chunks_mut::<BLOCK>().0[..ours.len()];
        self.cpu.simd.vectorize(
            #[inline(always)]
            || {
                let mut at = 0;
                let mut other = 0;
                while let (Some(queries), Some(keys)) = (ours.get(at), theirs.get(other)) {
                    let mut found = hits[at];
                    for key in keys {
                        found.iter_mut().zip(queries).for_each(|(hit, query)| *hit |= query == key);
                    }
                    hits[at] = found;
                    at += usize::from(queries[BLOCK - 1] <= keys[BLOCK - 1]);
                    other += usize::from(queries[BLOCK - 1] >= keys[BLOCK - 1]);
                }
                (at * BLOCK, &set[other * BLOCK..])
            },
        )
    }
}
