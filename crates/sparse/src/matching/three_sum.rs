use lacunary_reduce::internal::{Addition, Key, Sorted, keep};

use crate::error::Result;
use crate::job::context::Context;
use crate::matching::probe::{Probe, gallop};
use crate::storage::{Column, Stored, with_key};
use crate::{Method, Options, Point, PointSet, Stats, engine};

/// 3SUM with witnesses, ready to run: which points of C are some a + b, and the least such a.
///
/// Scattered sets of n points take O(n²) time. If a sumset takes time S, as little as u log u for
/// sets within a range of u, the job takes about √(S·n²), and near S when witnesses are plentiful.
///
/// ```
/// use lacunary_sparse::{Options, PointSet, ThreeSum};
///
/// let [a, b, c] = [[1, 2], [30, 40], [42, 50]].map(PointSet::from_points);
/// let (witnesses, _) = ThreeSum::new(&a, &b, &c).run(&Options::new())?;
/// let rows: Vec<_> = witnesses.iter().map(|[c, a, b]| format!("{c} = {a} + {b}")).collect();
/// assert_eq!(rows, ["42 = 2 + 40"]);
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ThreeSum<'a> {
    sets: [&'a PointSet; 3],
}

/// The answer to a [`ThreeSum`].
#[derive(Clone, Debug)]
pub struct Witnesses {
    sums: PointSet,
    addends: [PointSet; 2],
    /// For each sum, the positions of its a and its b.
    positions: Vec<[usize; 2]>,
}

impl Witnesses {
    /// The points of C that are sums.
    pub fn sums(&self) -> &PointSet {
        &self.sums
    }

    /// Each sum in increasing order, then the least a that makes it, then that a's b.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = [Point<'_>; 3]> {
        let [a, b] = &self.addends;
        self.sums.iter().zip(&self.positions).map(|(sum, &[i, j])| [sum, a.point(i), b.point(j)])
    }
}

impl<'a> ThreeSum<'a> {
    /// For a + b = c.
    pub fn new(a: &'a PointSet, b: &'a PointSet, c: &'a PointSet) -> Self {
        Self { sets: [a, b, c] }
    }

    /// Finds the sums and their witnesses.
    ///
    /// # Errors
    ///
    /// As [`Product::run`](crate::Product::run).
    pub fn run(&self, options: &Options) -> Result<(Witnesses, Stats)> {
        options.execute(|context| self.compute(context))
    }

    fn compute(&self, context: &mut Context<'_>) -> Result<Witnesses> {
        context.require_product_method()?;
        let [a, b, c] = self.sets;
        let dims = a.common_dims(b).and(a.common_dims(c)).and(b.common_dims(c))?;
        let addends = [a.clone(), b.clone()];
        if self.sets.iter().any(|set| set.is_empty()) {
            return Ok(Witnesses { sums: PointSet::empty(dims), addends, positions: Vec::new() });
        }
        let layout = a.product_layout(b, false)?;
        context.afford_keys(&layout, a.len() + b.len() + c.len())?;
        let (keys, positions) = with_key!(layout.bits(), |K| {
            let [a, b] = [a, b].map(|set| set.repack::<K>(&layout, true));
            let probe = Probe::new(&b, true, context.run.cpu);
            let mut search =
                Search { a: &a, b: &b, columns: &layout.columns, probe, found: Vec::new() };
            let mut targets = c.keys_within::<K>(&layout);
            if matches!(context.method, Method::Dense | Method::Reduce) {
                let reached = search.reached(0..a.len(), &targets, context)?;
                keep(&mut targets, &reached, true);
            }
            search.resolve(0..a.len(), targets, context)?;
            search.found.sort_unstable();
            let positions = search
                .found
                .iter()
                .map(|(sum, at)| [*at, b.partition_point(|key| key.plus(&a[*at]) < *sum)]);
            let positions = positions.collect();
            (K::wrap(search.found.into_iter().map(|(sum, _)| sum).collect()), positions)
        });
        Ok(Witnesses { sums: PointSet { layout, keys }, addends, positions })
    }
}

struct Search<'a, K> {
    a: &'a [K],
    b: &'a [K],
    columns: &'a [Column],
    probe: Probe<'a, K>,
    /// Each sum, with the position of its least a.
    found: Vec<(K, usize)>,
}

type Rows = std::ops::Range<usize>;

impl<K: Stored> Search<'_, K> {
    /// Tries one a after another. Whenever that has cost as much as a sumset, a sumset tells which
    /// targets the first half of the remaining a's can make.
    fn resolve(
        &mut self,
        mut rows: Rows,
        mut targets: Vec<K>,
        context: &mut Context<'_>,
    ) -> Result<()> {
        let (mut spent, mut price) = (0.0, None);
        while !rows.is_empty() && !targets.is_empty() {
            context.report(rows.start as f64 / self.a.len() as f64)?;
            let (pass, half) = (
                targets.len() as f64 * self.probe.nanoseconds(),
                rows.start..rows.start.midpoint(rows.end),
            );
            let least_price = 60.0 * (half.len() + self.b.len()) as f64;
            if context.method != Method::Direct
                && spent > least_price
                && pass * half.len() as f64 > least_price
            {
                let sets = [&self.a[half.clone()], self.b];
                let known = match price {
                    Some(known) => known,
                    None => engine::with_sets(sets, self.columns, true, |task| {
                        engine::forecast::<Addition, K>(task, context)
                    })?,
                };
                price = Some(known);
                if spent > known && pass * half.len() as f64 > 2.0 * known {
                    let (reached, mut early) =
                        (self.reached(half.clone(), &targets, context)?, targets.clone());
                    keep(&mut early, &reached, true);
                    keep(&mut targets, &reached, false);
                    self.resolve(half.clone(), early, context)?;
                    (rows.start, price) = (half.end, None);
                    continue;
                }
            }
            let hits = self.probe.hits(&targets, |target| target.minus(&self.a[rows.start]));
            if hits.contains(&true) {
                let sums = targets.iter().zip(&hits).filter(|(_, hit)| **hit);
                self.found.extend(sums.map(|(sum, _)| (sum.clone(), rows.start)));
                keep(&mut targets, &hits, false);
            }
            (rows.start, spent) = (rows.start + 1, spent + pass);
        }
        Ok(())
    }

    /// For each target, whether one of these a's makes it.
    fn reached(&self, rows: Rows, targets: &[K], context: &mut Context<'_>) -> Result<Vec<bool>> {
        let mut flags = Vec::with_capacity(targets.len());
        let mut mark = |piece: &mut Sorted<K>| {
            let (mut sums, last) = (&piece.0[..], piece.0.last());
            for target in targets[flags.len()..].iter().take_while(|&target| Some(target) <= last) {
                sums = &sums[gallop(sums, |sum| sum < target)..];
                flags.push(sums.first() == Some(target));
            }
            Ok(())
        };
        let multiply =
            |task: engine::Task<'_, K>| engine::multiply::<Addition, K>(task, context, &mut mark);
        let method = engine::with_sets([&self.a[rows], self.b], self.columns, true, multiply)?;
        context.ran = if context.ran == Method::Direct { method } else { context.ran };
        flags.resize(targets.len(), false);
        Ok(flags)
    }
}
