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
            let keys = &keys[run * RUN..][..hits.len()];
            let (done, mut rest) = self.by_blocks(keys, &shift, hits);
            let queries = hits.iter_mut().zip(keys).skip(done);
            let queries = queries.filter_map(|(hit, key)| Some((hit, shift(key)?)));
            match self.table.get() {
                Some(table) => queries.for_each(|(hit, query)| *hit = table.contains(&query)),
                None if !self.ordered => {
                    queries.for_each(|(hit, query)| *hit = rest.binary_search(&query).is_ok())
                }
                None => queries.filter(|(hit, _)| !**hit).for_each(|(hit, query)| {
                    rest = &rest[gallop(rest, |key| *key < query)..];
                    *hit = rest.first() == Some(&query);
                }),
            }
        });
        hits
    }

    /// Where the queries are about as dense as the set, merges the two a block at a time, since a
    /// branch for each key would mostly be mispredicted. Returns how many queries that settled, and
    /// the keys that the others may still meet.
    fn by_blocks(
        &self,
        keys: &[K],
        shift: &impl Fn(&K) -> Option<K>,
        hits: &mut [bool],
    ) -> (usize, &'a [K]) {
        const BLOCK: usize = 8;
        let applies = self.ordered && size_of::<K>() == 8 && keys.len() >= 8 * BLOCK;
        let ends = applies.then(|| shift(&keys[0]).zip(shift(&keys[keys.len() - 1])));
        let Some((first, last)) = ends.flatten() else { return (0, self.set) };
        let set = &self.set[self.set.partition_point(|key| *key < first)..];
        let set = &set[..gallop(set, |key| *key <= last)];
        let mut is_whole = set.len() <= 2 * BLOCK * keys.len();
        let query = |key| {
            shift(key).unwrap_or_else(|| {
                is_whole = false;
                K::default()
            })
        };
        let queries: Vec<K> = keys.iter().map(query).collect();
        if !is_whole {
            return (0, set);
        }
        let (ours, theirs) = (queries.as_chunks::<BLOCK>().0, set.as_chunks::<BLOCK>().0);
        let hits = &mut hits.as_chunks_mut::<BLOCK>().0[..ours.len()];
        self.cpu.simd.vectorize(
            #[inline(always)]
            || {
                let (mut at, mut other) = (0, 0);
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
