//! Partial matches: the correlation of the two sets, where it reaches a threshold.

use std::collections::BTreeMap;

use lacunary_reduce::internal::{Group, Sorted, Sorter};

use super::Matching;
use crate::error::Result;
use crate::job::context::Context;
use crate::matching::probe::Probe;
use crate::storage::{Layout, Stored, with_key};
use crate::{Error, Int, IntVec, Method, PointSet, SparseVec, engine};

/// Shifts in increasing order, each with its number of matches.
type Counts<K> = Vec<(K, u64)>;

pub(super) fn count_matches(
    job: &Matching<'_>,
    needed: usize,
    context: &mut Context<'_>,
) -> Result<SparseVec> {
    let inverse = if job.xor { job.pattern.clone() } else { job.pattern.reflected() };
    let layout = job.text.product_layout(&inverse, job.xor)?;
    context.afford_keys(&layout, job.text.len() + inverse.len())?;
    let (keys, counts) = with_key!(layout.bits(), job.xor, |K, G| {
        let [text, inverse] = [job.text, &inverse].map(|set| set.repack::<K>(&layout, !job.xor));
        let counts = match Counter::new(&text, &layout, &job.fixed) {
            Some(counter) => counter.at_least::<G>(&inverse, needed as u64, context)?,
            None => Vec::new(),
        };
        let (keys, counts) = counts.into_iter().unzip();
        (K::wrap(keys), counts)
    });
    Ok(SparseVec { support: PointSet { layout, keys }, values: IntVec::from_limbs(1, counts) })
}

struct Counter<'a, K> {
    text: &'a [K],
    layout: &'a Layout,
    /// The bits of the fixed columns, and what they are in a shift of zero.
    mask: K,
    unshifted: K,
}

impl<'a, K: Stored> Counter<'a, K> {
    /// `None` if no shift is zero in some fixed column.
    fn new(text: &'a [K], layout: &'a Layout, fixed: &[usize]) -> Option<Self> {
        let (mut mask, mut unshifted) = (K::default(), K::default());
        for (_, column) in layout.columns.iter().enumerate().filter(|(at, _)| fixed.contains(at)) {
            mask = mask.xor(&column.mask());
            unshifted = unshifted.xor(&column.place(&column.axis.field(&Int::ZERO)?));
        }
        Some(Self { text, layout, mask, unshifted })
    }

    fn at_least<G: Group>(
        &self,
        inverse: &[K],
        needed: u64,
        context: &mut Context<'_>,
    ) -> Result<Counts<K>> {
        // A shift that misses few points must match one among any few more than that.
        let anchors = inverse.len() + 1 - needed as usize;
        if 4 * anchors <= inverse.len() && matches!(context.method, Method::Auto | Method::Direct) {
            let forecast = |task: engine::Task<'_, K>| engine::forecast::<G, K>(task, context);
            let allowance =
                engine::with_sets([self.text, inverse], &self.layout.columns, false, forecast)?;
            match self.by_pigeonhole::<G>(inverse.split_at(anchors), needed, allowance, context) {
                Err(error) if error.is_limit() => {}
                Ok(None) => {}
                outcome => return Ok(outcome?.unwrap_or_default()),
            }
        }
        self.correlate::<G>(inverse, needed, context)
    }

    /// `None` once the probes have cost `allowance` nanoseconds.
    fn by_pigeonhole<G: Group>(
        &self,
        (anchors, rest): (&[K], &[K]),
        needed: u64,
        mut allowance: f64,
        context: &mut Context<'_>,
    ) -> Result<Option<Counts<K>>> {
        let probe = Probe::new(self.text, !G::XOR, context.run.cpu);
        let (mut shifts, mut counts): (Vec<K>, Vec<u64>) =
            self.correlate::<G>(anchors, 1, context)?.into_iter().unzip();
        for (done, point) in rest.iter().enumerate() {
            context.report(done as f64 / rest.len() as f64)?;
            allowance -= 2.0 * shifts.len() as f64 * probe.nanoseconds();
            if allowance < 0.0 {
                return Ok(None);
            }
            let hits = probe.hits(&shifts, |shift| {
                if G::XOR { Some(shift.xor(point)) } else { shift.minus(point) }
            });
            counts.iter_mut().zip(hits).for_each(|(count, hit)| *count += u64::from(hit));
            let can_reach = |count: &u64| count + (rest.len() - done - 1) as u64 >= needed;
            let mut alive = counts.iter().map(can_reach);
            shifts.retain(|_| alive.next() == Some(true));
            counts.retain(can_reach);
        }
        Ok(Some(shifts.into_iter().zip(counts).collect()))
    }

    /// Only points with the same label can meet, so each label has a correlation of its own.
    fn correlate<G: Group>(
        &self,
        inverse: &[K],
        needed: u64,
        context: &mut Context<'_>,
    ) -> Result<Counts<K>> {
        let mut counts = Vec::new();
        if self.mask == K::default() {
            self.append::<G>([self.text, inverse], needed, &mut counts, context)?;
            return Ok(counts);
        }
        let mut groups: BTreeMap<K, [Vec<K>; 2]> = BTreeMap::new();
        for key in inverse {
            let label = key.and(&self.mask);
            if let Some(label) = if G::XOR { Some(label) } else { self.unshifted.minus(&label) } {
                groups.entry(label).or_default()[1].push(key.clone());
            }
        }
        for key in self.text {
            groups.entry(key.and(&self.mask)).and_modify(|group| group[0].push(key.clone()));
        }
        for [text, inverse] in groups.values().filter(|group| !group[0].is_empty()) {
            self.append::<G>([text, inverse], 1, &mut counts, context)?;
        }
        K::sort(&mut counts, &mut Sorter::default(), context.run.cpu);
        let total =
            |group: &[(K, u64)]| (group[0].0.clone(), group.iter().map(|item| item.1).sum());
        Ok(counts
            .chunk_by(|a, b| a.0 == b.0)
            .map(total)
            .filter(|item: &(K, u64)| item.1 >= needed)
            .collect())
    }

    fn append<G: Group>(
        &self,
        sets: [&[K]; 2],
        needed: u64,
        counts: &mut Counts<K>,
        context: &mut Context<'_>,
    ) -> Result<()> {
        // The list is copied once more on its way out.
        let (item_bytes, limit) =
            (2.0 * (K::bytes(self.layout.bits()) + 8.0), context.run.max_bytes);
        let mut sink = |(keys, values): &mut Sorted<K>| {
            let items = keys.drain(..).enumerate().map(|(at, key)| (key, values.limbs(at)[0]));
            counts.extend(items.filter(|item| item.1 >= needed));
            let needed = (counts.len() as f64 * item_bytes) as u64;
            if needed > limit { Err(Error::MemoryLimit { needed, limit }) } else { Ok(()) }
        };
        let multiply =
            |task: engine::Task<'_, K>| engine::multiply::<G, K>(task, context, &mut sink);
        let method = engine::with_sets(sets, &self.layout.columns, false, multiply)?;
        context.ran = if method == Method::Direct { context.ran } else { method };
        Ok(())
    }
}
