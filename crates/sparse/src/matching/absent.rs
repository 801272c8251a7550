//! Absent points: a shift is vetoed if it puts one of them on the text.

use lacunary_reduce::Cpu;
use lacunary_reduce::key::{self, KeyVec, Keys};
use lacunary_transform::Int;
use num_traits::Zero;
use rand::seq::SliceRandom;

use super::counts::Counts;
use super::early_exit::EarlyExit;
use super::frame::Framed;
use super::probe::Probe;
use super::query::Query;
use super::shortlist::Judge;
use super::sumsets;
use crate::error::{Error, Result};
use crate::group::Step;
use crate::job::Context;
use crate::storage::{Axis, Layout, PointSet, SparseVec};

/// The shifts are held as they came, in the veto's keys, and once more as they are sifted.
const WORKING_COPIES: f64 = 3.0;
/// Inside a sink, a long veto can be cancelled after this many points.
const POINTS_PER_CHECKPOINT: usize = 1 << 10;

/// The matches that put no absent point on the text.
pub(super) fn filter<G: Framed>(
    group: G,
    query: Query<'_>,
    found: SparseVec,
    context: &mut Context<'_>,
) -> Result<SparseVec> {
    let Some(absent) = query.absent.filter(|_| !found.is_empty()) else { return Ok(found) };
    let (mut found, layout) = Counts::from_vector(found);
    let is_allowed = context.holding(found.bytes(), |context| {
        with_veto(group, [query.text, absent], &layout, context, |veto, context| {
            let bytes = veto.working_bytes(found.len());
            context.holding(bytes, |context| veto.allows(found.shifts.view(), context))
        })
    })?;
    found.retain(&is_allowed);
    Ok(found.into_vector(layout))
}

/// The text and the absent points, in keys that also hold any shift of those points.
pub(super) struct Veto<'a, G> {
    group: G,
    text: Keys<'a>,
    probe: Probe<'a>,
    absent: Keys<'a>,
    /// In random order, a shift that many points veto soon meets one of them.
    order: Vec<&'a [u64]>,
    /// The layout in which shifts come.
    shift_layout: &'a Layout,
    layout: &'a Layout,
    /// The coordinates from which a shift's fields count in that layout.
    origin: Vec<Int>,
    cpu: Cpu,
    watcher: &'a (dyn Fn(f64) -> bool + Sync),
}

/// Calls `work` with the veto on shifts that are keys of `shift_layout`.
pub(super) fn with_veto<G: Framed, R>(
    group: G,
    [text, absent]: [&PointSet; 2],
    shift_layout: &Layout,
    context: &mut Context<'_>,
    work: impl FnOnce(&Veto<'_, G>, &mut Context<'_>) -> Result<R>,
) -> Result<R> {
    let shifts = PointSet { layout: shift_layout.clone(), keys: KeyVec::default() };
    let landings = group.product_layout(&shifts, absent)?;
    let text_layout = group.text_layout(text)?;
    let layout = Layout::new(landings.axes().zip(text_layout.axes()).map(|(a, b)| union(a, b)));
    let width = key::width_for(layout.bits() + G::SPARE_BITS);
    // The near corner of the landings need not be that of the layout.
    let mut origin = group.origin(&shifts);
    for ((origin, ours), theirs) in origin.iter_mut().zip(layout.axes()).zip(landings.axes()) {
        *origin += &ours.offset - &theirs.offset;
    }
    let cpu = context.cpu();
    let key_bytes = 8 * width * (text.len() + absent.len()) + size_of::<&[u64]>() * absent.len();
    context.holding(key_bytes as f64, |context| {
        let text = text.repack(&layout, &layout.corner(), width, cpu);
        let absent = absent.repack(&layout, &group.origin(absent), width, cpu);
        let mut order: Vec<_> = absent.view().iter().collect();
        order.shuffle(&mut context.rng);
        let veto = Veto {
            group,
            text: text.view(),
            probe: Probe::new(text.view(), cpu),
            absent: absent.view(),
            order,
            shift_layout,
            layout: &layout,
            origin,
            cpu,
            watcher: context.watcher,
        };
        let table_bytes = veto.probe.bytes(group.forward(absent.get(0)));
        context.holding(table_bytes, |context| work(&veto, context))
    })
}

/// The tightest axis that holds two others.
fn union(a: &Axis, b: &Axis) -> Axis {
    let mut stride = &a.offset - &b.offset;
    for axis in [a, b] {
        stride = stride.gcd(if axis.extent.is_zero() { &Int::ZERO } else { &axis.stride });
    }
    let stride = stride.max(Int::ONE);
    let offset = a.offset.clone().min(b.offset.clone());
    Axis { extent: (&a.last().max(b.last()) - &offset) / &stride, offset, stride }
}

impl<G: Framed> Judge for Veto<'_, G> {
    fn working_bytes(&self, shifts: usize) -> f64 {
        WORKING_COPIES * 8.0 * (self.text.width() * shifts) as f64
    }

    fn allows_on_one_thread(&self, shifts: Keys<'_>) -> Result<Vec<bool>> {
        let cpu = self.cpu.single_threaded();
        let shifts = self.keys_of(shifts, cpu);
        let mut allowed = shifts.clone();
        for (done, point) in self.order.iter().enumerate() {
            if allowed.is_empty() {
                break;
            }
            let hits = self.probe.hits_on(allowed.view(), self.group.forward(point), cpu);
            allowed.retain(&hits, false);
            if done > 0 && done % POINTS_PER_CHECKPOINT == 0 && !(self.watcher)(0.0) {
                return Err(Error::Cancelled);
            }
        }
        Ok(Probe::new(allowed.view(), cpu).hits(shifts.view(), Step::Stay))
    }
}

impl<G: Framed> Veto<'_, G> {
    fn keys_of(&self, shifts: Keys<'_>, cpu: Cpu) -> KeyVec {
        let shifts = PointSet { layout: self.shift_layout.clone(), keys: shifts.to_vec() };
        shifts.repack(self.layout, &self.origin, self.text.width(), cpu).into_owned()
    }

    /// For each of some increasing shifts, whether it is allowed. Under `auto`, the sumset of the
    /// text and the inverted points takes over from probing once that looks faster.
    fn allows(&self, shifts: Keys<'_>, context: &mut Context<'_>) -> Result<Vec<bool>> {
        let Self { group, text, absent, .. } = *self;
        let shifts = self.keys_of(shifts, self.cpu);
        let sieve = EarlyExit { group, probe: &self.probe, offsets: &self.order, must_hit: false };
        let allowed = sieve.run(shifts.clone(), context, |shifts, allowance, context| {
            sumsets::avoiding(group, shifts, absent, text, allowance, context)
        })?;
        Ok(Probe::new(allowed.view(), self.cpu).hits(shifts.view(), Step::Stay))
    }
}
