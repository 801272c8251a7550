//! Which of many keys lie in a sorted set.

use std::sync::OnceLock;

use lacunary_reduce::internal::Key;
use lacunary_transform::internal::Cpu;
use rustc_hash::FxHashSet;

/// The length of the prefix that passes, in time logarithmic in that length.
#[inline(always)]
pub(crate) fn gallop<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    const NEAR: usize = 4;
    if let Some(at) = items.iter().take(NEAR).position(|item| !passes(item)) {
        return at;
    }
    let mut known = NEAR.min(items.len());
    while items.get(2 * known).is_some_and(&passes) {
        known *= 2;
    }
    known + items[known..items.len().min(2 * known)].partition_point(passes)
}

pub(crate) struct Probe<'a, K> {
    set: &'a [K],
    /// Whether a shift keeps keys in order, so that one pass over the set answers all queries.
    ordered: bool,
    table: OnceLock<FxHashSet<K>>,
    cpu: Cpu,
}

impl<'a, K: Key> Probe<'a, K> {
    pub(crate) fn new(set: &'a [K], ordered: bool, cpu: Cpu) -> Self {
        Self { set, ordered, table: OnceLock::new(), cpu }
    }

    /// The predicted time of one query.
    pub(crate) fn nanoseconds(&self) -> f64 {
        if K::WIDE {
            50.0
        } else if self.ordered {
            2.5
        } else {
            6.0
        }
    }

    /// For each of the increasing keys, whether the set holds it after `shift`.
    pub(crate) fn hits(&self, keys: &[K], shift: impl Fn(&K) -> Option<K> + Sync) -> Vec<bool> {
        const RUN: usize = 1 << 13;
        if !self.ordered && 16 * keys.len() > self.set.len() {
            self.table.get_or_init(|| self.set.iter().cloned().collect());
        }
        let mut hits = vec![false; keys.len()];
        self.cpu.for_chunks(&mut hits, RUN, |run, hits| {
            let queries = hits
                .iter_mut()
                .zip(&keys[run * RUN..])
                .filter_map(|(hit, key)| Some((hit, shift(key)?)));
            let mut rest = self.set;
            match self.table.get() {
                Some(table) => queries.for_each(|(hit, query)| *hit = table.contains(&query)),
                None if !self.ordered => {
                    queries.for_each(|(hit, query)| *hit = rest.binary_search(&query).is_ok())
                }
                None => queries.for_each(|(hit, query)| {
                    rest = &rest[gallop(rest, |key| *key < query)..];
                    *hit = rest.first() == Some(&query);
                }),
            }
        });
        hits
    }
}

/// Keeps the items whose flag is `wanted`.
pub(crate) fn keep<T>(items: &mut Vec<T>, flags: &[bool], wanted: bool) {
    let mut flags = flags.iter();
    items.retain(|_| flags.next() == Some(&wanted));
}
