//! The recurrence on integers of any size, each at the cost of its own limbs.
//!
//! The loops are ours because `num-bigint` has no product that adds into a buffer, and would
//! allocate for each pair.

use lacunary_transform::{Int, IntVec, limbs};

use super::values::{Equation, Pair, Values};

struct Row {
    value: Vec<u64>,
    weight: Vec<u64>,
    /// The value times the exponent times the weight.
    top_factor: Vec<u64>,
}

pub(super) struct Limbs {
    /// The limbs of a weight, a factor or a divisor.
    width: usize,
    first: Vec<u64>,
    rows: Vec<Row>,
    /// The values, one after another.
    values: Vec<u64>,
    /// Where each value starts, and where the last ends.
    starts: Vec<usize>,
    weights: Vec<u64>,
    factor: Vec<u64>,
    sum: Vec<u64>,
}

fn padded(value: &Int, width: usize) -> Vec<u64> {
    let mut padded = vec![0; width];
    value.with_limbs(|value| limbs::copy_signed(&mut padded, value));
    padded
}

impl Limbs {
    pub(super) fn new(equation: &Equation, start: &Int, width: usize) -> Self {
        let rows = equation.rows.iter().map(|row| Row {
            value: row.value.with_limbs(<[u64]>::to_vec),
            weight: padded(&row.weight, width),
            top_factor: padded(&(&(&row.value * &row.weight) * equation.exponent), width),
        });
        let values = start.with_limbs(<[u64]>::to_vec);
        Self {
            width,
            first: equation.first.with_limbs(<[u64]>::to_vec),
            rows: rows.collect(),
            starts: vec![0, values.len()],
            values,
            weights: vec![0; width],
            factor: vec![0; width],
            sum: Vec::new(),
        }
    }

    #[inline(always)]
    fn next_at_width(&mut self, width: usize, pairs: &[Pair], output: &mut IntVec) -> bool {
        let Self { values, starts, weights, sum, .. } = self;
        let factor = &mut self.factor[..width];
        let longest = pairs.iter().map(|pair| starts[pair.term + 1] - starts[pair.term]).max();
        sum.clear();
        sum.resize(longest.unwrap_or(0) + width + 1, 0);
        for pair in pairs {
            let row = &self.rows[pair.row];
            factor.copy_from_slice(&row.top_factor[..width]);
            add_product(factor, &row.value, &weights[pair.term * width..][..width], u64::MAX);
            let sign = limbs::sign_fill(factor);
            if sign != 0 {
                limbs::negate(factor);
            }
            add_product(sum, &values[starts[pair.term]..starts[pair.term + 1]], factor, sign);
        }
        if limbs::is_zero(sum) {
            return false;
        }
        let end = weights.len();
        weights.extend_from_within(pairs[0].term * width..(pairs[0].term + 1) * width);
        limbs::add_signed(&mut weights[end..], &self.rows[pairs[0].row].weight);
        factor.fill(0);
        add_product(factor, &self.first, &weights[end..], 0);
        divide_exactly(sum, factor);
        let value = limbs::trimmed(sum);
        values.extend_from_slice(value);
        starts.push(values.len());
        output.push_limbs(value);
        true
    }
}

impl Values for Limbs {
    fn next(&mut self, pairs: &[Pair], output: &mut IntVec) -> bool {
        match self.width {
            1 => self.next_at_width(1, pairs, output),
            width => self.next_at_width(width, pairs, output),
        }
    }

    fn forget(&mut self, terms: usize) {
        let dropped = self.starts[terms];
        self.values.drain(..dropped);
        self.starts.drain(..terms);
        self.starts.iter_mut().for_each(|start| *start -= dropped);
        self.weights.drain(..terms * self.width);
    }

    fn bytes(&self) -> usize {
        8 * (self.values.len() + self.starts.len() + self.weights.len() + self.sum.len())
    }
}

/// Adds a signed value times a magnitude, or subtracts it if `sign` is all ones. It wraps.
#[inline(always)]
fn add_product(sum: &mut [u64], value: &[u64], magnitude: &[u64], sign: u64) {
    let fill = limbs::sign_fill(value) ^ sign;
    for (place, &factor) in magnitude.iter().enumerate().filter(|(_, factor)| **factor != 0) {
        let sum = &mut sum[place..];
        let (low, high) = sum.split_at_mut(value.len().min(sum.len()));
        // The negative of a value is its complement plus one.
        let mut carry = factor & sign;
        for (sum, limb) in low.iter_mut().zip(value) {
            (*sum, carry) = (limb ^ sign).carrying_mul_add(factor, *sum, carry);
        }
        for sum in high {
            (*sum, carry) = fill.carrying_mul_add(factor, *sum, carry);
        }
    }
}

/// Divides a signed value by a positive divisor of it.
#[inline(always)]
fn divide_exactly(value: &mut [u64], divisor: &[u64]) {
    match *limbs::trimmed(divisor) {
        [word] => divide_by_word(value, word),
        _ => {
            let quotient = Int::from_limbs(value) / &Int::from_limbs(divisor);
            quotient.with_limbs(|quotient| limbs::copy_signed(value, quotient));
        }
    }
}

/// An exact quotient comes from the low end, with products alone (Jebelean).
fn divide_by_word(value: &mut [u64], divisor: u64) {
    let shift = divisor.trailing_zeros();
    let odd = divisor >> shift;
    // This is the inverse to 5 bits, and each of Newton's steps doubles them.
    let mut inverse = odd.wrapping_mul(3) ^ 2;
    for _ in 0..4 {
        inverse = inverse.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(inverse)));
    }
    let fill = limbs::sign_fill(value);
    let mut borrow = 0;
    for at in 0..value.len() {
        let above = value.get(at + 1).copied().unwrap_or(fill);
        let limb = ((u128::from(above) << 64 | u128::from(value[at])) >> (shift % 64)) as u64;
        let (rest, has_wrapped) = limb.overflowing_sub(borrow);
        value[at] = rest.wrapping_mul(inverse);
        borrow = value[at].carrying_mul(odd, 0).1 + u64::from(has_wrapped);
    }
}
