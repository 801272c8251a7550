//! Where a job's result is cut into shards.
//!
//! The cuts are a lasting format, since shards that different releases make must join. Nothing here
//! may change: docs/parts.md states the rule, and a fixture pins it.

use lacunary_transform::{Int, limbs};

use super::rule::{Rule, one_for_each};
use crate::error::Result;
use crate::job::Context;
use crate::storage::PointSet;

/// With this many samples each, shards differ in their work by a few percent.
const SAMPLES_PER_SHARD: u64 = 1024;
const LEAST_SAMPLES: u64 = 64;
const MAX_SAMPLES: u64 = 1 << 18;
/// Where samples are costly there are fewer, so that no more coordinates than this are drawn.
const MAX_DRAWN_COORDINATES: u64 = 1 << 21;
/// The copies of one factor are drawn in at most this many bundles of equal points.
const MAX_BUNDLES: u64 = 8;

/// The first point of the shard and the first after it. The first shard has no start, and the last
/// has no end. No factor is empty, and `number` is below `count`.
pub(super) fn ends(
    rule: &Rule,
    factors: &[(&PointSet, u64)],
    (number, count): (u64, u64),
    context: &Context<'_>,
) -> Result<[Option<Vec<Int>>; 2]> {
    let dims = factors.first().map_or(1, |(set, _)| set.dims());
    let draws: u64 = factors.iter().map(|&(_, copies)| copies.min(MAX_BUNDLES)).sum();
    let affordable = MAX_DRAWN_COORDINATES / (draws * dims as u64).max(1);
    let len = SAMPLES_PER_SHARD.saturating_mul(count).min(affordable);
    let len = len.clamp(LEAST_SAMPLES, MAX_SAMPLES) as usize;
    context.afford(len as f64 * point_bytes(factors, dims))?;
    let mut sample = vec![Int::ZERO; len * dims];
    let mut generator = SplitMix(0);
    for point in sample.chunks_exact_mut(dims) {
        for &(set, copies) in factors {
            add_copies(rule, set, copies, point, &mut generator);
        }
    }
    if let Rule::Cyclic(periods) = rule {
        for (coordinate, period) in
            sample.iter_mut().zip(one_for_each(periods, dims)?.iter().cycle())
        {
            *coordinate -= &(&coordinate.floor(period) * period);
        }
    }
    let mut points: Vec<&[Int]> = sample.chunks_exact(dims).collect();
    Ok([number, number + 1].map(|cut| {
        let rank = u128::from(cut) * len as u128 / u128::from(count);
        (0 < cut && cut < count).then(|| points.select_nth_unstable(rank as usize).1.to_vec())
    }))
}

/// About the memory that one point of the sample takes.
fn point_bytes(factors: &[(&PointSet, u64)], dims: usize) -> f64 {
    let widest = |column| factors.iter().map(|(set, _)| set.coordinate_bits(column)).max();
    let limb_bytes: u64 = (0..dims).filter_map(widest).map(|bits| bits / 64 * 8).sum();
    (limb_bytes as usize + dims * size_of::<Int>() + size_of::<&[Int]>()) as f64
}

/// Combines a point with `copies` random points of the set.
fn add_copies(rule: &Rule, set: &PointSet, copies: u64, sum: &mut [Int], generator: &mut SplitMix) {
    // Many copies that were drawn one by one would always add up to about the same point.
    let mut ends: [u64; MAX_BUNDLES as usize] = std::array::from_fn(|at| at as u64 + 1);
    if copies > MAX_BUNDLES {
        ends = ends.map(|end| if end == MAX_BUNDLES { copies } else { generator.below(copies) });
        ends.sort_unstable();
    }
    let mut start = 0;
    for &end in &ends[..copies.min(MAX_BUNDLES) as usize] {
        let times = end - std::mem::replace(&mut start, end);
        let point = set.point(generator.below(set.len() as u64) as usize);
        for (ours, theirs) in sum.iter_mut().zip(point.coordinates()) {
            match rule {
                Rule::Xor if times % 2 == 1 => *ours = xor(ours, &theirs),
                Rule::Xor => {}
                _ if times == 1 => *ours += &theirs,
                _ => *ours += &(theirs * Int::from(times)),
            }
        }
    }
}

fn xor(a: &Int, b: &Int) -> Int {
    let mut sum = vec![0; a.bits().max(b.bits()) as usize / 64 + 1];
    a.with_limbs(|a| limbs::copy_signed(&mut sum, a));
    b.with_limbs(|b| sum.iter_mut().zip(b).for_each(|(ours, theirs)| *ours ^= theirs));
    Int::from_limbs(&sum)
}

/// The SplitMix64 generator. It is written here because no crate promises to keep its sequence and
/// its way of drawing from a range for good.
struct SplitMix(u64);

impl SplitMix {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut word = self.0;
        word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (word ^ word >> 31).carrying_mul(bound, 0).1
    }
}
