//! Ranges of output keys with about equally many pairs, and the pairs that fall in each.

use lacunary_reduce::internal::{Group, Key};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

const SAMPLES_PER_BLOCK: usize = 16;
/// Keeps the sample small. Blocks grow instead.
const MAX_BLOCKS: f64 = 262_144.0;

/// The pairs of one row with consecutive columns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub(super) row: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

enum Bounds<K> {
    /// Under addition: the first key of each block but the first.
    Splitters(Vec<K>),
    /// Under XOR: each block's keys share the bits from a position up.
    Prefixes(Vec<(K, u64)>),
}

pub(super) struct Blocks<'a, K> {
    rows: &'a [K],
    columns: &'a [K],
    bounds: Bounds<K>,
}

/// One thread's place. It visits blocks in increasing order.
#[derive(Default)]
pub(super) struct Cursor {
    /// For each row, the first column whose pair is not before block `next`.
    starts: Vec<u32>,
    next: usize,
    segments: Vec<Segment>,
}

impl<'a, K: Key> Blocks<'a, K> {
    pub(super) fn new<G: Group>(
        [rows, columns]: [&'a [K]; 2],
        block_pairs: f64,
        rng: &mut ChaCha8Rng,
    ) -> Self {
        let count =
            (rows.len() as f64 * columns.len() as f64 / block_pairs).min(MAX_BLOCKS) as usize;
        if count < 2 {
            return Self { rows, columns, bounds: Bounds::Splitters(Vec::new()) };
        }
        let mut pick = |keys: &'a [K]| &keys[rng.random_range(0..keys.len())];
        let mut sample: Vec<K> =
            (0..count * SAMPLES_PER_BLOCK).map(|_| G::combine(pick(rows), pick(columns))).collect();
        sample.sort_unstable();
        let bounds = if G::XOR {
            let bits = rows[rows.len() - 1].bits().max(columns[columns.len() - 1].bits());
            Bounds::Prefixes(trie_leaves(&sample, bits))
        } else {
            let mut splitters: Vec<K> =
                sample.into_iter().step_by(SAMPLES_PER_BLOCK).skip(1).collect();
            splitters.dedup();
            Bounds::Splitters(splitters)
        };
        Self { rows, columns, bounds }
    }

    pub(super) fn len(&self) -> usize {
        match &self.bounds {
            Bounds::Splitters(splitters) => splitters.len() + 1,
            Bounds::Prefixes(prefixes) => prefixes.len(),
        }
    }

    pub(super) fn segments<'c>(&self, block: usize, cursor: &'c mut Cursor) -> &'c [Segment] {
        cursor.segments.clear();
        match &self.bounds {
            Bounds::Splitters(splitters) => {
                cursor.starts.resize(self.rows.len(), 0);
                if cursor.next != block {
                    self.advance(splitters.get(block - 1), cursor);
                    cursor.segments.clear();
                }
                self.advance(splitters.get(block), cursor);
                cursor.next = block + 1;
            }
            Bounds::Prefixes(prefixes) => self.with_prefix(&prefixes[block], &mut cursor.segments),
        }
        &cursor.segments
    }

    /// Moves every row past its pairs below `bound`, and lists them.
    fn advance(&self, bound: Option<&K>, cursor: &mut Cursor) {
        const WINDOW: usize = 32;
        for (row, (key, start)) in (0..).zip(self.rows.iter().zip(&mut cursor.starts)) {
            let rest = &self.columns[*start as usize..];
            let passed = match bound.map(|bound| bound.minus(key)) {
                None => rest.len(),
                Some(None) => break,
                Some(Some(limit)) if rest.first().is_none_or(|first| *first >= limit) => continue,
                Some(Some(limit)) => match rest.first_chunk::<WINDOW>() {
                    Some(near) if near[WINDOW - 1] >= limit => {
                        near.partition_point(|column| *column < limit)
                    }
                    _ => rest.partition_point(|column| *column < limit),
                },
            };
            cursor.segments.push(Segment { row, start: *start, end: *start + passed as u32 });
            *start += passed as u32;
        }
    }

    fn with_prefix(&self, (prefix, shift): &(K, u64), segments: &mut Vec<Segment>) {
        let mut first = 0;
        while let Some(key) = self.rows.get(first) {
            let (ours, rest) = (key.down(*shift), &self.rows[first..]);
            let theirs = ours.xor(prefix);
            let group =
                first..first + crate::matching::probe::gallop(rest, |row| row.down(*shift) == ours);
            let start = self.columns.partition_point(|column| column.down(*shift) < theirs);
            let end = start
                + crate::matching::probe::gallop(&self.columns[start..], |column| {
                    column.down(*shift) == theirs
                });
            first = group.end;
            if start < end {
                segments.extend(group.map(|row| Segment {
                    row: row as u32,
                    start: start as u32,
                    end: end as u32,
                }));
            }
        }
    }
}

/// Splits the keys of `bits` bits on one bit after another, until each part has few samples.
fn trie_leaves<K: Key>(sample: &[K], bits: u64) -> Vec<(K, u64)> {
    let (mut leaves, mut stack) = (Vec::new(), vec![(K::default(), bits, sample)]);
    while let Some((prefix, shift, sample)) = stack.pop() {
        if shift == 0 || sample.len() <= 3 * SAMPLES_PER_BLOCK / 2 {
            leaves.push((prefix, shift));
            continue;
        }
        let (low, high) = sample.split_at(sample.partition_point(|key| !key.bit(shift - 1)));
        stack.push((prefix.up(1).xor(&K::from_u128(1)), shift - 1, high));
        stack.push((prefix.up(1), shift - 1, low));
    }
    leaves
}
