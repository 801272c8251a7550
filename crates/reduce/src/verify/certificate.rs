//! One round's correlations, read at each candidate's cell: how many pattern points land on a
//! singleton, and whether every one of them is really the point that it lands on.

use lacunary_field::internal::Aligned;
use lacunary_transform::internal::{
    Cpu, Crt, Plan, primes_for_bits, truncated_len, walsh_wrapping,
};

use crate::key::Key;
use crate::run::Run;
use crate::singleton::Encoding;

/// Keys, and the cell of each.
pub(crate) struct Placed<'a> {
    pub(crate) keys: &'a [u64],
    pub(crate) cells: Vec<u32>,
}

impl Placed<'_> {
    fn iter(&self) -> impl Iterator<Item = (u64, usize)> {
        self.keys.iter().zip(&self.cells).map(|(&key, &cell)| (key, cell as usize))
    }
}

pub(crate) struct Certifier<'a> {
    encoding: &'a Encoding,
    /// Enough primes to tell Σ(t − p − s)² from zero.
    plans: Vec<Plan<u64>>,
    tables: [Aligned<u64>; 6],
}

impl<'a> Certifier<'a> {
    pub(crate) fn new(
        encoding: &'a Encoding,
        largest_key: u64,
        pattern_len: usize,
        cpu: Cpu,
    ) -> Self {
        let crt = Crt::standard(
            primes_for_bits(2 * largest_key.bits() + (pattern_len as u64).bits()),
            cpu,
        );
        let plan = |ring| Plan::cached(ring, (2 * encoding.cells()).next_power_of_two());
        let rings = crt.rings().iter().copied().filter(|_| matches!(encoding, Encoding::Prime(_)));
        Self { encoding, plans: rings.map(plan).collect(), tables: Default::default() }
    }

    /// For each shift, the number of landings, or `None` if one of them is false.
    pub(crate) fn true_landings(
        &mut self,
        singletons: &Placed<'_>,
        pattern: &Placed<'_>,
        shifts: &Placed<'_>,
        run: &mut Run<'_>,
    ) -> Vec<Option<u64>> {
        match self.encoding {
            Encoding::Prime(_) => self.by_squares([singletons, pattern], shifts, run),
            Encoding::Binary(encoder, bits) => {
                self.by_bits([singletons, pattern], shifts, encoder.block_bits().into()..*bits, run)
            }
        }
    }

    /// With d = t − p, Σ(d − s)² = Σd² − 2s·Σd + s²·Σ1, and each sum is a correlation.
    fn by_squares(
        &mut self,
        sides: [&Placed<'_>; 2],
        shifts: &Placed<'_>,
        run: &mut Run<'_>,
    ) -> Vec<Option<u64>> {
        let (size, cpu) = (self.encoding.cells(), run.cpu);
        let (product_len, len) = (2 * size - 1, (2 * size).next_power_of_two());
        let mut counts = vec![Some(0); shifts.keys.len()];
        for plan in &self.plans {
            let (ring, modulus) = (plan.ring(), plan.ring().modulus());
            let mut tables = self.tables.each_mut().map(|table| table.scratch(len));
            cpu.map(len, tables.iter_mut().enumerate(), |(at, table)| {
                // Negating the pattern's cells and keys turns the correlation into a product.
                let (is_pattern, power) = (at >= 3, at % 3);
                table[..size].fill(0);
                for (key, cell) in sides[at / 3].iter() {
                    let key = modulus.reduce(key);
                    let (key, cell) = if is_pattern {
                        (modulus.neg(key), (size - cell) % size)
                    } else {
                        (key, cell)
                    };
                    table[cell] = modulus.add(table[cell], [1, key, modulus.mul(key, key)][power]);
                }
            });
            run.transform(|| {
                cpu.map(len, &mut tables, |table| plan.forward(table, size, product_len))
            });
            let [ones, sums, squares, theirs @ ..] = tables;
            let (needed, scale) = (truncated_len(product_len), ring.reciprocal_of_len(len));
            run.transform(|| {
                ring.mul(&mut squares[..needed], theirs[0], scale);
                ring.add_product(
                    &mut squares[..needed],
                    [sums, theirs[1]],
                    modulus.add(scale, scale),
                );
                ring.add_product(&mut squares[..needed], [ones, theirs[2]], scale);
                ring.mul_dual(
                    [&mut ones[..needed], &mut sums[..needed]],
                    [theirs[0], theirs[1]],
                    scale,
                );
                cpu.map(len, [&mut *ones, sums, squares], |table| {
                    plan.inverse_lazy(table, product_len);
                    table[product_len] = 0;
                    let (low, high) = table.split_at_mut(size);
                    ring.add(low, high);
                });
            });
            for (count, (shift, cell)) in counts.iter_mut().zip(shifts.iter()) {
                let shift = modulus.reduce(shift);
                let slope = modulus
                    .sub(modulus.mul(shift, ones[cell]), modulus.add(sums[cell], sums[cell]));
                *count = count
                    .and((modulus.mul_add(slope, shift, squares[cell]) == 0).then_some(ones[cell]));
            }
            if counts.iter().all(Option::is_none) {
                break;
            }
        }
        counts
    }

    /// Landings agree with the shift in a bit when their signs all equal its sign. The cell
    /// then fixes the low bits.
    fn by_bits(
        &mut self,
        sides: [&Placed<'_>; 2],
        shifts: &Placed<'_>,
        bits: std::ops::Range<u64>,
        run: &mut Run<'_>,
    ) -> Vec<Option<u64>> {
        let (size, cpu) = (self.encoding.cells(), run.cpu);
        let mut counts = vec![Some(0); shifts.keys.len()];
        let [text, pattern, ..] = &mut self.tables;
        let (text, pattern) = (text.scratch(size), pattern.scratch(size));
        for bit in std::iter::once(None).chain(bits.map(Some)) {
            let sign = |key: u64| if bit.is_some_and(|bit| key.bit(bit)) { -1 } else { 1 };
            let tables =
                cpu.map(size, [&mut *text, pattern].into_iter().zip(sides), |(table, side)| {
                    table.fill(0);
                    side.iter().for_each(|(key, cell)| {
                        table[cell] = table[cell].wrapping_add_signed(sign(key))
                    });
                    table
                });
            run.transform(|| cpu.map(size, tables, |table| walsh_wrapping(cpu, table)));
            // The result is at most 2^31 cells times 2^31 landings, so wrapping loses nothing.
            text.iter_mut().zip(&*pattern).for_each(|(a, &b)| *a = a.wrapping_mul(b));
            run.transform(|| walsh_wrapping(cpu, text));
            for (count, (shift, cell)) in counts.iter_mut().zip(shifts.iter()) {
                let agreeing = ((text[cell] as i64 >> size.ilog2()) * sign(shift)) as u64;
                *count = if bit.is_none() {
                    Some(agreeing)
                } else {
                    count.filter(|&all| all == agreeing)
                };
            }
        }
        counts
    }
}
