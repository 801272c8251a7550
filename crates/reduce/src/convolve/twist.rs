//! Multiplication of each value by base^key. That is a ring automorphism, and keeps values of mixed
//! signs from imitating a lone term or an empty bucket.

use lacunary_field::Modulus;
use lacunary_field::montgomery::{Montgomery, Powers};

use crate::key::Keys;

pub(super) struct Twist {
    field: Montgomery<u64>,
    /// Exponents count modulo this.
    order: Modulus,
    powers: Powers<u64>,
}

impl Twist {
    /// With tables for about `uses` terms.
    pub(super) fn new(base: u64, prime: u64, uses: usize) -> Self {
        let field = Montgomery::<u64>::new(prime).expect("transform primes are odd");
        let powers = field.powers(base, prime.ilog2() + 1, uses);
        Self { field, order: Modulus::new(prime - 1), powers }
    }

    /// The keys increase. Each power comes from the last by the gap between them, which in
    /// structured keys takes few values.
    pub(super) fn apply(&self, keys: Keys<'_>, values: &mut [u64]) {
        let order = &self.order;
        let mut below = 0;
        match keys.words() {
            Some(words) => {
                let gaps = words.iter().map(|&key| key - std::mem::replace(&mut below, key));
                let gaps = gaps.map(|gap| if gap < order.get() { gap } else { order.reduce(gap) });
                self.apply_gaps(gaps, values);
            }
            None => {
                let exponents = keys.residues(order).into_iter();
                let gaps = exponents.map(|key| order.sub(key, std::mem::replace(&mut below, key)));
                self.apply_gaps(gaps, values);
            }
        }
    }

    #[inline(always)]
    fn apply_gaps(&self, gaps: impl Iterator<Item = u64>, values: &mut [u64]) {
        let mut power = self.field.scaled(1);
        let mut step = self.powers.remembering();
        for (gap, value) in gaps.zip(values) {
            power = self.field.mul(power, step(gap));
            *value = self.field.mul(*value, power);
        }
    }
}
