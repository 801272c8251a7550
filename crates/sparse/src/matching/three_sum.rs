//! 3SUM with witnesses.

use std::ops::Range;

use lacunary_reduce::key::{self, KeyVec, Keys};

use super::probe::Probe;
use crate::engine;
use crate::error::Result;
use crate::gallop::gallop_keys;
use crate::group::{Addition, Shift, Step, Support};
use crate::job::{Context, Options, Stats};
use crate::method::Method;
use crate::part::Wanted;
use crate::storage::{Column, Point, PointSet};
use crate::task::Task;
use crate::value::Piece;

/// No sumset takes less than this many nanoseconds for each of its input points, on a Zen 3.
const LEAST_SUMSET_TIME: f64 = 60.0;
/// The targets are held whole, and again in the halves that are being resolved.
const TARGET_COPIES: usize = 3;
/// A target's flags, and its witness's two positions.
const BYTES_PER_TARGET: f64 = 24.0;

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
        if self.sets.iter().any(|set| set.is_empty()) {
            let addends = [(); 2].map(|()| PointSet::empty(dims));
            return Ok(Witnesses { sums: PointSet::empty(dims), addends, positions: Vec::new() });
        }
        let layout = Addition.product_layout(a, b)?;
        let key_bytes = layout.bytes(a.len() + b.len() + TARGET_COPIES * c.len());
        let (keys, positions) =
            context.holding(key_bytes + BYTES_PER_TARGET * c.len() as f64, |context| {
                let [a, b] = [a, b].map(|set| Addition.factor_keys(set, &layout, context.cpu()));
                let targets = c.keys_within(&layout, layout.width());
                let mut solver = Solver {
                    a: a.view(),
                    b: b.view(),
                    columns: &layout.columns,
                    probe: Probe::new(b.view(), context.cpu()),
                    targets: targets.view(),
                    least_rows: vec![None; targets.len()],
                };
                solver.solve(context)?;
                Ok(solver.witnesses())
            })?;
        Ok(Witnesses {
            sums: PointSet { layout, keys },
            addends: [a.clone(), b.clone()],
            positions,
        })
    }
}

struct Solver<'a> {
    a: Keys<'a>,
    b: Keys<'a>,
    columns: &'a [Column],
    probe: Probe<'a>,
    targets: Keys<'a>,
    /// For each target, the position of the least a that makes it.
    least_rows: Vec<Option<u32>>,
}

impl Solver<'_> {
    fn solve(&mut self, context: &mut Context<'_>) -> Result<()> {
        let mut targets = self.targets.to_vec();
        if matches!(context.method, Method::Dense | Method::Reduce) {
            let reached = self.reached(0..self.a.len(), targets.view(), context)?;
            targets.retain(&reached, true);
        }
        self.resolve(0..self.a.len(), targets, context)
    }

    /// The targets that are sums, and the positions of their a and b.
    fn witnesses(&self) -> (KeyVec, Vec<[usize; 2]>) {
        let mut sums = KeyVec::new(self.targets.width());
        let mut positions = Vec::new();
        let mut partner = vec![0; self.targets.width()];
        for (sum, row) in self.targets.iter().zip(&self.least_rows) {
            if let &Some(row) = row {
                key::subtract(sum, self.a.get(row as usize), &mut partner);
                sums.push(sum);
                positions.push([row as usize, self.b.count_below(&partner)]);
            }
        }
        (sums, positions)
    }

    /// Tries one a after another. Whenever that has cost as much as a sumset, a sumset tells which
    /// targets the first half of the remaining a's can make.
    fn resolve(
        &mut self,
        mut rows: Range<usize>,
        mut targets: KeyVec,
        context: &mut Context<'_>,
    ) -> Result<()> {
        let mut spent = 0.0;
        let mut known_price = None;
        while !rows.is_empty() && !targets.is_empty() {
            context.report(rows.start as f64 / self.a.len() as f64)?;
            let step = Step::Subtract(self.a.get(rows.start));
            let pass = targets.len() as f64 * self.probe.nanoseconds(step);
            let half = rows.start..rows.start.midpoint(rows.end);
            let saving = pass * half.len() as f64;
            let least_price = LEAST_SUMSET_TIME * (half.len() + self.b.len()) as f64;
            if context.method != Method::Direct && saving.min(spent) > least_price {
                let price = match known_price {
                    Some(price) => price,
                    None => {
                        engine::forecast(
                            Task::sumset(&Addition, self.support(half.clone())),
                            context,
                        )?
                        .choice
                        .nanoseconds
                    }
                };
                known_price = Some(price);
                if spent > price && saving > 2.0 * price {
                    let reached = self.reached(half.clone(), targets.view(), context)?;
                    let mut early = targets.clone();
                    early.retain(&reached, true);
                    early.shrink_to_fit();
                    targets.retain(&reached, false);
                    targets.shrink_to_fit();
                    self.resolve(half.clone(), early, context)?;
                    rows.start = half.end;
                    known_price = None;
                    continue;
                }
            }
            let hits = self.probe.hits(targets.view(), step);
            if hits.contains(&true) {
                self.record(targets.view(), &hits, rows.start);
                targets.retain(&hits, false);
            }
            rows.start += 1;
            spent += pass;
        }
        Ok(())
    }

    fn record(&mut self, targets: Keys<'_>, hits: &[bool], row: usize) {
        let mut at = 0;
        for (sum, _) in targets.iter().zip(hits).filter(|&(_, &hit)| hit) {
            at = gallop_keys(self.targets, at, |target| key::compare(target, sum).is_lt());
            self.least_rows[at] = Some(row as u32);
        }
    }

    fn support(&self, rows: Range<usize>) -> Support<'_> {
        Support { keys: [self.a.slice(rows), self.b], columns: self.columns }
    }

    /// For each target, whether one of these a's makes it.
    fn reached(
        &self,
        rows: Range<usize>,
        targets: Keys<'_>,
        context: &mut Context<'_>,
    ) -> Result<Vec<bool>> {
        let mut flags = Vec::with_capacity(targets.len());
        let cpu = context.cpu().single_threaded();
        let task = Task {
            wanted: Wanted::spanning(targets),
            ..Task::sumset(&Addition, self.support(rows))
        };
        engine::multiply(task, context, &mut |piece: &mut Piece<()>| {
            if let Some(last) = piece.keys.view().last() {
                let end =
                    gallop_keys(targets, flags.len(), |target| key::compare(target, last).is_le());
                let covered = targets.slice(flags.len()..end);
                flags.extend(Probe::new(piece.keys.view(), cpu).hits(covered, Step::Stay));
            }
            Ok(())
        })?;
        flags.resize(targets.len(), false);
        Ok(flags)
    }
}
