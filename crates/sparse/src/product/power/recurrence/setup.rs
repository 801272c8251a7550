//! From a base to the recurrence's weights, arithmetic and keys, and from its runs to the caller.

use lacunary_field::is_prime;
use lacunary_reduce::key::{self, KeyVec};
use lacunary_transform::{Int, IntVec};
use num_traits::Zero;

use super::limbs::Limbs;
use super::merge::Merge;
use super::residues::PrimeResidues;
use super::values::{Equation, Row, Values};
use super::words::Words;
use crate::error::Result;
use crate::job::Context;
use crate::part::{Region, Selection};
use crate::product::algebra::Algebra;
use crate::product::delivery::Delivery;
use crate::product::power::face::Face;
use crate::product::power::growth::Growth;
use crate::product::power::termwise::{log_magnitude, value_power};
use crate::product::rule::Rule;
use crate::storage::{Axis, Layout, PointSet, SparseVec};
use crate::value::{Piece, Residues, ValueKind, ValueList};

/// A longer base is always faster by products.
const MAX_TERMS: usize = 1 << 11;
/// Sums in two words stay below two to this power, which leaves room for rounding in their bound.
const WORD_SUM_BITS: f64 = 126.0;
/// Under a modulus, exact values of more bits than this are never worth computing.
const MAX_UNREDUCED_BITS: f64 = 4096.0;

/// What the values are computed in. Those in integers are reduced afterwards, if there is a modulus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::product::power) enum Arithmetic {
    Words,
    /// Modulo a prime that is above the greatest of the weights.
    Residues {
        prime: u64,
        weights: u64,
    },
    Limbs {
        factor_limbs: usize,
        value_limbs: f64,
    },
}

pub(in crate::product::power) struct Recurrence<'a> {
    base: &'a SparseVec,
    modulus: Option<&'a Int>,
    wanted: &'a Region,
    /// For the terms that it must make, which hold the wanted ones.
    made: Algebra,
    equation: Equation,
    arithmetic: Arithmetic,
}

impl<'a> Recurrence<'a> {
    /// For a normalised base and a positive exponent, if the recurrence applies.
    pub(in crate::product::power) fn new(
        algebra: &'a Algebra,
        base: &'a SparseVec,
        exponent: u64,
    ) -> Option<Self> {
        if !matches!(algebra.rule, Rule::Sum) || !(2..=MAX_TERMS).contains(&base.len()) {
            return None;
        }
        let first = base.values.get(0)?;
        let rows = base.values.iter().zip(weights(&base.support)).skip(1).map(|(value, weight)| {
            Row { value: if first.is_negative() { -value } else { value }, weight }
        });
        let equation = Equation { first: first.abs(), rows: rows.collect(), exponent };
        let modulus = algebra.modulus.as_ref();
        let wanted = &algebra.region;
        let made = algebra.within(wanted.led_by_first(&base.support), &[(&base.support, exponent)]);
        let mut arithmetic = arithmetic(&base.values, &equation, modulus)?;
        if let Arithmetic::Limbs { value_limbs, .. } = &mut arithmetic
            && modulus.is_none()
            && !made.region.is_whole()
        {
            *value_limbs =
                value_limbs.min(growth(&made, base, exponent).size(exponent as f64).limbs());
        }
        Some(Self { base, modulus, wanted, made, equation, arithmetic })
    }

    /// The sizes of what it makes.
    pub(in crate::product::power) fn growth(&self) -> Growth {
        growth(&self.made, self.base, self.equation.exponent)
    }

    pub(in crate::product::power) fn arithmetic(&self) -> Arithmetic {
        self.arithmetic
    }

    /// Computes the power, which is predicted to have so many terms.
    pub(in crate::product::power) fn run(
        &self,
        terms: f64,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let equation = &self.equation;
        let first = self.base.values.get(0).unwrap_or_default();
        let modulus =
            self.modulus.filter(|_| matches!(self.arithmetic, Arithmetic::Residues { .. }));
        let start = value_power(&first, equation.exponent, modulus, context)?;
        match self.arithmetic {
            Arithmetic::Words => {
                self.deliver(Words::new(equation, &start), start, terms, context, delivery)
            }
            Arithmetic::Residues { prime, weights } => {
                let values = PrimeResidues::new(equation, &start, prime, weights as f64 <= terms);
                self.deliver(values, start, terms, context, delivery)
            }
            Arithmetic::Limbs { factor_limbs, .. } => {
                context.afford((24 * factor_limbs * equation.rows.len()) as f64)?;
                self.deliver(
                    Limbs::new(equation, &start, factor_limbs),
                    start,
                    terms,
                    context,
                    delivery,
                )
            }
        }
    }

    fn deliver(
        &self,
        mut values: impl Values,
        start: Int,
        terms: f64,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let layout = self.layout();
        let width = layout.width();
        // The base's keys, the steps and the rows' heads.
        context.afford(layout.bytes(3 * self.base.len()))?;
        let support = &self.base.support;
        let keys = support.repack(&layout, &support.layout.corner(), width, context.cpu());
        let selections =
            [&self.made.region, self.wanted].map(|region| Selection::new(region, &layout));
        let [Some(made), Some(wanted)] = &selections else {
            return Ok(SparseVec::empty(support.dims()));
        };
        let [first, mut last] = [0, keys.len() - 1].map(|at| self.power_key(&layout, keys.get(at)));
        if let Some(range) = made.wanted().range
            && key::compare(range.most, &last).is_lt()
        {
            last = range.most.to_vec();
        }
        let mut steps = keys.view().slice(1..keys.len()).to_vec();
        for (step, key) in steps.iter_mut().zip(keys.view().iter().skip(1)) {
            key::subtract(key, keys.get(0), step);
        }
        let mut run =
            Piece { keys: KeyVec::from_limbs(width, first.clone()), values: [start].into() };
        let mut merge = Merge::new(steps, [first, last], made.wanted().tests);
        let residues = self.modulus.cloned().map(Residues::new).transpose()?;
        let is_kept = matches!(delivery, Delivery::Whole);
        let mut room =
            if is_kept && self.wanted.is_whole() { self.room(terms, width, context) } else { None };
        let mut kept_bytes = 0;
        let power = delivery.of(&layout, context, &mut |context, sink| {
            loop {
                wanted.wanted().cut(&mut run, context.cpu());
                if let Some(residues) = &residues {
                    residues.settle(&mut run);
                }
                kept_bytes += if is_kept { run.bytes() } else { 0 };
                context.afford((kept_bytes + merge.bytes() + values.bytes()) as f64)?;
                // A sink that keeps the power takes the first run's buffers, and fills them.
                if let Some(mut room) = room.take_if(|_| !run.keys.is_empty()) {
                    room.keys.append(run.keys.view());
                    room.values.append(&run.values);
                    run = room;
                }
                sink.accept(&mut run)?;
                if merge.is_done() {
                    return Ok(());
                }
                context.report(merge.progress())?;
                run = merge.advance(&mut values);
            }
        })?;
        Ok(SparseVec { support: power.support, values: power.values })
    }

    /// Room for the whole power, which is much faster to fill than a list that grows.
    fn room(&self, terms: f64, key_width: usize, context: &Context<'_>) -> Option<Piece<IntVec>> {
        let exact_bits =
            log_magnitude(&magnitude(&self.base.values)) * self.equation.exponent as f64;
        let bits = self.modulus.map_or(exact_bits, |modulus| modulus.bits() as f64);
        let value_limbs = (bits / 64.0).floor() + 1.0;
        let affordable = context.budget().free() as f64 / (8.0 * (key_width as f64 + value_limbs));
        let terms = terms.min(affordable).ceil();
        let keys = Piece::<()>::with_room(terms as usize, key_width, 0)?.keys;
        // The list starts one limb wide, so that short values are not padded to the widest.
        Some(Piece { keys, values: IntVec::with_room((terms * value_limbs) as usize, 1)? })
    }

    /// The power's layout, with room for one more step, so that no two indices on the way share a key.
    fn layout(&self) -> Layout {
        let exponent = Int::from(self.equation.exponent);
        Layout::new(self.base.support.layout.axes().enumerate().map(|(at, axis)| Axis {
            offset: &axis.offset * &exponent,
            stride: axis.stride.clone(),
            extent: &self.made_field(at, &axis.extent) + &axis.extent,
        }))
    }

    /// The power of a key of the base, with each field cut to the greatest that is made.
    fn power_key(&self, layout: &Layout, key: &[u64]) -> Vec<u64> {
        let mut power = vec![0; key.len()];
        let mut is_cut = false;
        for (at, column) in layout.columns.iter().enumerate() {
            // Once a field is cut, any key with the same start comes before the true one.
            let extent = &self.base.support.layout.columns[at].axis.extent;
            let own = if is_cut { extent.clone() } else { column.field(key) };
            let field = self.made_field(at, &own);
            is_cut |= field < &own * &Int::from(self.equation.exponent);
            column.place(&field, &mut power);
        }
        power
    }

    /// A field of the base times the exponent, or the greatest that is made if that is less.
    fn made_field(&self, column: usize, field: &Int) -> Int {
        let field = field * &Int::from(self.equation.exponent);
        match self.made.ceiling.as_ref().and_then(|ceiling| ceiling.last_fields[column].as_ref()) {
            Some(last) => field.min(last.clone()),
            None => field,
        }
    }
}

fn growth(algebra: &Algebra, base: &SparseVec, exponent: u64) -> Growth {
    Growth::bounded(algebra, base).near(Face::new(&algebra.region, base, exponent))
}

/// Small weights for the points: 0 for the first, and positive for the others.
///
/// A point first differs from the first point in some column, where it is greater. So from the last
/// column to the first, each takes the least multiplier that makes those points' weights positive.
fn weights(points: &PointSet) -> Vec<Int> {
    let keys = points.keys.view();
    let columns = &points.layout.columns;
    let leads = keys.iter().map(|key| {
        columns.iter().position(|column| column.field(key) != column.field(keys.get(0)))
    });
    let leads: Vec<Option<usize>> = leads.collect();
    let mut weights = vec![Int::ZERO; keys.len()];
    for (at, column) in columns.iter().enumerate().rev() {
        let origin = column.field(keys.get(0));
        let mut multiplier = Int::ZERO;
        for point in (0..keys.len()).filter(|&point| leads[point] == Some(at)) {
            let distance = &column.field(keys.get(point)) - &origin;
            multiplier = multiplier.max((-&weights[point]).floor(&distance) + Int::ONE);
        }
        if !multiplier.is_zero() {
            for (weight, key) in weights.iter_mut().zip(keys.iter()) {
                *weight += &(&multiplier * &(&column.field(key) - &origin));
            }
        }
    }
    weights
}

/// The sum of the values' magnitudes.
fn magnitude(values: &IntVec) -> Int {
    values.iter().map(|value| value.abs()).sum()
}

/// The cheapest arithmetic that is exact, unless its integers would dwarf the modulus.
fn arithmetic(values: &IntVec, equation: &Equation, modulus: Option<&Int>) -> Option<Arithmetic> {
    let weights = Int::from(equation.rows.iter().map(|row| &row.weight).max()? * equation.exponent);
    let magnitude = magnitude(values);
    // No value passes the power of that sum. This bounds each divisor, and the sum of the factors.
    let value_bits = log_magnitude(&magnitude) * equation.exponent as f64;
    let factor_bits = (&magnitude * &weights).bits();
    if factor_bits < 64 && value_bits + factor_bits as f64 <= WORD_SUM_BITS {
        return Some(Arithmetic::Words);
    }
    if let Some(modulus) = modulus {
        if let (Ok(prime), Ok(weights)) = (u64::try_from(modulus), u64::try_from(&weights))
            && weights < prime
            && is_prime(prime)
        {
            return Some(Arithmetic::Residues { prime, weights });
        }
        if value_bits > MAX_UNREDUCED_BITS.max(4.0 * modulus.bits() as f64) {
            return None;
        }
    }
    let factor_limbs = factor_bits as usize / 64 + 1;
    Some(Arithmetic::Limbs { factor_limbs, value_limbs: value_bits / 64.0 })
}
