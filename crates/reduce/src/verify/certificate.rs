//! One round's correlations, read at each candidate's cell: how many pattern points land on a
//! singleton, and whether every one of them is really the point that it lands on.

use lacunary_field::Modulus;
use lacunary_field::memory::Aligned;
use lacunary_transform::kernel::{
    Cpu, Crt, Cyclic, Plan, cyclic_buffer_len, primes_for_bits, walsh_wrapping,
};

use crate::key;
use crate::run::Run;
use crate::singleton::encoding::Encoding;

/// Keys, and the cell of each.
pub(super) struct Placed<'a> {
    pub(super) keys: &'a [u64],
    pub(super) cells: Vec<u32>,
}

impl Placed<'_> {
    fn iter(&self) -> impl Iterator<Item = (u64, usize)> {
        self.keys.iter().zip(&self.cells).map(|(&key, &cell)| (key, cell as usize))
    }
}

pub(super) struct Certifier<'a> {
    encoding: &'a Encoding,
    /// Enough primes to tell Σ(t − p − s)² from zero.
    plans: Vec<Plan<u64>>,
    /// For the text and then the pattern, a buffer for each power of the keys: 0, 1 and 2.
    tables: [[Aligned<u64>; 3]; 2],
}

impl<'a> Certifier<'a> {
    pub(super) fn new(
        encoding: &'a Encoding,
        largest_key: u64,
        pattern_len: usize,
        cpu: Cpu,
    ) -> Self {
        let mut plans = Vec::new();
        if let Encoding::Prime(_) = encoding {
            let sum_bits = 2 * key::bits(&[largest_key]) + key::bits(&[pattern_len as u64]);
            let crt = Crt::standard(primes_for_bits(sum_bits), cpu);
            let len = cyclic_buffer_len(encoding.cells());
            plans.extend(crt.rings().iter().map(|&ring| Plan::cached(ring, len)));
        }
        Self { encoding, plans, tables: Default::default() }
    }

    /// For each shift, the number of landings, or `None` if one of them is false.
    pub(super) fn true_landings(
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
        let cpu = run.cpu;
        let size = self.encoding.cells();
        let len = cyclic_buffer_len(size);
        let mut counts = vec![Some(0); shifts.keys.len()];
        for plan in &self.plans {
            let modulus = plan.ring().modulus();
            let cyclic = Cyclic::new(plan, size);
            let mut tables =
                self.tables.each_mut().map(|side| side.each_mut().map(|table| table.scratch(len)));
            let mut tasks = Vec::new();
            for ((tables, placed), side) in
                tables.iter_mut().zip(sides).zip([Side::Text, Side::Pattern])
            {
                tasks.extend(
                    tables
                        .iter_mut()
                        .enumerate()
                        .map(|(power, table)| (table, placed, side, power)),
                );
            }
            let filled = cpu.map(len, tasks, |(table, placed, side, power)| {
                sum_powers(&mut table[..size], placed, side, power, modulus);
                table
            });
            run.transform(|| cpu.map(len, filled, |table| cyclic.forward(table)));
            let [[ones, sums, squares], theirs] = tables;
            run.transform(|| {
                cyclic.multiply(squares, theirs[0]);
                cyclic.add_product(squares, [sums, theirs[1]], 2);
                cyclic.add_product(squares, [ones, theirs[2]], 1);
                cyclic.multiply_dual([ones, sums], [theirs[0], theirs[1]]);
                cpu.map(len, [&mut *ones, sums, squares], |table| cyclic.inverse(table));
            });
            for (count, (shift, cell)) in counts.iter_mut().zip(shifts.iter()) {
                let shift = modulus.reduce(shift);
                let slope = modulus
                    .sub(modulus.mul(shift, ones[cell]), modulus.add(sums[cell], sums[cell]));
                let all_agree = modulus.mul_add(slope, shift, squares[cell]) == 0;
                *count = count.and(all_agree.then_some(ones[cell]));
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
        let cpu = run.cpu;
        let size = self.encoding.cells();
        let mut counts = vec![Some(0); shifts.keys.len()];
        let [text, pattern] = self.tables.each_mut().map(|side| side[0].scratch(size));
        for bit in std::iter::once(None).chain(bits.map(Some)) {
            let tables =
                cpu.map(size, [&mut *text, pattern].into_iter().zip(sides), |(table, side)| {
                    table.fill(0);
                    side.iter().for_each(|(key, cell)| {
                        table[cell] = table[cell].wrapping_add_signed(sign(key, bit))
                    });
                    table
                });
            run.transform(|| cpu.map(size, tables, |table| walsh_wrapping(cpu, table)));
            // The result is at most 2^31 cells times 2^31 landings, so wrapping loses nothing.
            text.iter_mut().zip(&*pattern).for_each(|(a, &b)| *a = a.wrapping_mul(b));
            run.transform(|| walsh_wrapping(cpu, text));
            for (count, (shift, cell)) in counts.iter_mut().zip(shifts.iter()) {
                let agreeing = ((text[cell] as i64 >> size.ilog2()) * sign(shift, bit)) as u64;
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

#[derive(Clone, Copy)]
enum Side {
    Text,
    /// Negating the pattern's cells and keys turns the correlation into a product.
    Pattern,
}

/// Sets each cell to the sum of a power of its keys.
fn sum_powers(table: &mut [u64], placed: &Placed<'_>, side: Side, power: usize, modulus: &Modulus) {
    table.fill(0);
    for (key, mut cell) in placed.iter() {
        let mut key = modulus.reduce(key);
        if let Side::Pattern = side {
            key = modulus.neg(key);
            cell = (table.len() - cell) % table.len();
        }
        table[cell] = modulus.add(table[cell], [1, key, modulus.mul(key, key)][power]);
    }
}

/// −1 if the key has the bit, and otherwise 1.
fn sign(key: u64, bit: Option<u64>) -> i64 {
    if bit.is_some_and(|bit| key >> bit & 1 == 1) { -1 } else { 1 }
}
