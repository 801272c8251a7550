//! Addition that wraps at a period in every column.
//!
//! A field's period is one more than its axis's extent. Each field has a spare top bit, so the plain
//! sum of two keys carries nowhere, and all the fields of a limb are then wrapped at once.

use lacunary_reduce::group::Group;
use lacunary_reduce::key;
use lacunary_transform::Int;

use crate::storage::{Column, Layout};

pub(crate) struct Cyclic {
    pub(super) layout: Layout,
    /// For each column, whether any sum reaches its period.
    pub(super) wraps: Vec<bool>,
    /// Each field's period, in its place.
    periods: Vec<u64>,
    limbs: Vec<LimbFields>,
    straddlers: Vec<Straddler>,
}

/// The fields that lie wholly in one limb.
#[derive(Clone, Default)]
struct LimbFields {
    periods: u64,
    /// Adding this sets a field's top bit exactly when the field has reached its period.
    bias: u64,
    /// The top bits of the fields that have the same number of bits below them, with that number.
    top_bits: Vec<(u64, u32)>,
}

impl LimbFields {
    fn add(&mut self, column: &Column, period: u64) {
        let shift = column.shift % 64;
        let low_bits = column.bits as u32 - 1;
        debug_assert!(period <= 1 << low_bits);
        self.periods |= period << shift;
        self.bias |= ((1 << low_bits) - period) << shift;
        let top_bit = 1 << low_bits << shift;
        match self.top_bits.iter_mut().find(|&&mut (_, below)| below == low_bits) {
            Some((others, _)) => *others |= top_bit,
            None => self.top_bits.push((top_bit, low_bits)),
        }
    }

    #[inline(always)]
    fn wrap(&self, limb: u64) -> u64 {
        let biased = limb + self.bias;
        let mut wrapping = 0;
        for &(top_bits, below) in &self.top_bits {
            let reached = biased & top_bits;
            wrapping |= reached | (reached - (reached >> below));
        }
        limb - (self.periods & wrapping)
    }
}

/// A field that lies across limbs. Its mask and period start at limb `first`.
struct Straddler {
    first: usize,
    mask: Vec<u64>,
    period: Vec<u64>,
}

impl Straddler {
    fn new(column: &Column, period: &Int) -> Self {
        let placed = Column { shift: column.shift % 64, ..column.clone() };
        let mut mask = vec![0; key::width_for(placed.shift + placed.bits)];
        let mut limbs = mask.clone();
        placed.fill(&mut mask);
        placed.place(period, &mut limbs);
        Self { first: (column.shift / 64) as usize, mask, period: limbs }
    }

    #[inline]
    fn wrap(&self, key: &mut [u64]) {
        let limbs = &mut key[self.first..][..self.mask.len()];
        let field = limbs.iter().zip(&self.mask).map(|(limb, mask)| limb & mask);
        if field.rev().ge(self.period.iter().copied().rev()) {
            let mut borrow = false;
            for (limb, &part) in limbs.iter_mut().zip(&self.period) {
                (*limb, borrow) = limb.borrowing_sub(part, borrow);
            }
        }
    }
}

impl Cyclic {
    /// The layout has room for sums.
    pub(crate) fn new(layout: Layout, wraps: Vec<bool>) -> Self {
        let mut periods = vec![0; layout.width()];
        let mut limbs = vec![LimbFields::default(); layout.width()];
        let mut straddlers = Vec::new();
        for column in layout.columns.iter().filter(|column| column.bits > 0) {
            let period = &column.axis.extent + &Int::ONE;
            column.place(&period, &mut periods);
            match u64::try_from(&period) {
                Ok(word) if column.shift % 64 + column.bits <= 64 => {
                    limbs[(column.shift / 64) as usize].add(column, word);
                }
                _ => straddlers.push(Straddler::new(column, &period)),
            }
        }
        Self { layout, wraps, periods, limbs, straddlers }
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The columns in which some sum reaches the period.
    pub(crate) fn wrapping_columns(&self) -> impl Iterator<Item = &Column> {
        self.layout
            .columns
            .iter()
            .zip(&self.wraps)
            .filter_map(|(column, &wraps)| wraps.then_some(column))
    }

    /// Reduces a key whose fields are each below twice their period.
    #[inline(always)]
    pub(crate) fn wrap(&self, key: &mut [u64]) {
        key.iter_mut().zip(&self.limbs).for_each(|(limb, fields)| *limb = fields.wrap(*limb));
        self.straddlers.iter().for_each(|field| field.wrap(key));
    }

    /// Writes the inverse of a key.
    #[inline(always)]
    pub(crate) fn invert(&self, key: &[u64], inverse: &mut [u64]) {
        key::subtract(&self.periods, key, inverse);
        self.wrap(inverse);
    }
}

impl Group for Cyclic {
    #[inline(always)]
    fn combine(&self, a: &[u64], b: &[u64], result: &mut [u64]) {
        key::add(a, b, result);
        self.wrap(result);
    }

    #[inline(always)]
    fn combine_words(&self, a: u64, b: u64) -> u64 {
        self.limbs[0].wrap(a + b)
    }
}
