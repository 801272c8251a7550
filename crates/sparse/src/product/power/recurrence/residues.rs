//! The recurrence modulo a prime that is above every weight, so that it can always divide.

use lacunary_field::Modulus;
use lacunary_transform::{Int, IntVec, limbs};

use super::values::{Equation, Pair, Values};

/// The inverses of this many weights are remembered.
const SLOTS: usize = 1 << 12;
/// Where most weights occur, this many consecutive ones share one inversion. It divides [`SLOTS`].
const BATCH: u64 = 128;

struct Row {
    /// Its value over the base's first.
    ratio: u64,
    weight: u64,
    /// The exponent times the weight.
    top_weight: u64,
}

#[derive(Clone, Copy, Default)]
struct Inverse {
    weight: u64,
    inverse: u64,
}

pub(super) struct PrimeResidues {
    prime: Modulus,
    rows: Vec<Row>,
    values: Vec<u64>,
    weights: Vec<u64>,
    inverses: Vec<Inverse>,
    batch: u64,
}

impl PrimeResidues {
    pub(super) fn new(
        equation: &Equation,
        start: &Int,
        prime: u64,
        are_weights_dense: bool,
    ) -> Self {
        let prime = Modulus::new(prime);
        let scale = prime.inv(residue(&equation.first, &prime)).unwrap_or_default();
        let rows = equation.rows.iter().map(|row| {
            let weight = residue(&row.weight, &prime);
            let ratio = prime.mul(residue(&row.value, &prime), scale);
            Row { ratio, weight, top_weight: weight * equation.exponent }
        });
        Self {
            prime,
            rows: rows.collect(),
            values: vec![residue(start, &prime)],
            weights: vec![0],
            inverses: vec![Inverse::default(); SLOTS],
            batch: if are_weights_dense { BATCH } else { 1 },
        }
    }

    /// Remembers the inverses of the batch of weights around this one, by Montgomery's trick.
    fn invert_around(&mut self, weight: u64) {
        let prime = self.prime;
        let start = weight - weight % self.batch;
        let batch = start.max(1)..start.saturating_add(self.batch).min(prime.get());
        let mut product = 1;
        for weight in batch.clone() {
            self.inverses[weight as usize % SLOTS] = Inverse { weight, inverse: product };
            product = prime.mul(product, weight);
        }
        let mut rest = prime.inv(product).unwrap_or_default();
        for weight in batch.rev() {
            let slot = &mut self.inverses[weight as usize % SLOTS];
            slot.inverse = prime.mul(slot.inverse, rest);
            rest = prime.mul(rest, weight);
        }
    }
}

fn residue(value: &Int, prime: &Modulus) -> u64 {
    value.with_limbs(|value| limbs::residue(value, prime))
}

impl Values for PrimeResidues {
    #[inline(always)]
    fn next(&mut self, pairs: &[Pair], output: &mut IntVec) -> bool {
        let prime = self.prime;
        let mut sum = 0;
        for pair in pairs {
            let row = &self.rows[pair.row];
            let factor = prime.mul(row.ratio, prime.sub(row.top_weight, self.weights[pair.term]));
            sum = prime.add(sum, prime.mul(factor, self.values[pair.term]));
        }
        // Every index outside the power ends here, so the weight below is less than the prime.
        if sum == 0 {
            return false;
        }
        let weight = self.weights[pairs[0].term] + self.rows[pairs[0].row].weight;
        let slot = weight as usize % SLOTS;
        if self.inverses[slot].weight != weight {
            self.invert_around(weight);
        }
        let value = prime.mul(sum, self.inverses[slot].inverse);
        self.values.push(value);
        self.weights.push(weight);
        output.push_limbs(&[value, 0]);
        true
    }

    fn forget(&mut self, terms: usize) {
        self.values.drain(..terms);
        self.weights.drain(..terms);
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(&self.weights[..])
    }
}
