//! The choice among the ways to a power, from predicted sizes alone.

use super::growth::Growth;
use super::recurrence::Arithmetic;
use crate::method::Method;
use crate::product::factors::{part_nanoseconds, product_nanoseconds};

/// Nanoseconds of the recurrence, on one thread of a Zen 3.
mod time {
    pub(super) const SETUP: f64 = 3000.0;
    /// Looking at one term of the base for one index.
    pub(super) const LOOK: f64 = 2.0;
    pub(super) const WORD_PAIR: f64 = 3.0;
    pub(super) const WORD_TERM: f64 = 20.0;
    pub(super) const RESIDUE_PAIR: f64 = 14.0;
    /// An inverse that no other term shares.
    pub(super) const INVERSE: f64 = 150.0;
    pub(super) const LONG_PAIR: f64 = 12.0;
    pub(super) const LIMB_PRODUCT: f64 = 0.7;
    pub(super) const LONG_TERM: f64 = 40.0;
    /// Dividing, reducing and writing one limb, for each limb of the divisor.
    pub(super) const TERM_LIMB: f64 = 4.0;
    /// Setting up a division by more than a word.
    pub(super) const LONG_DIVISION: f64 = 300.0;
}

/// The time of repeated products is summed from this many of them.
const SAMPLED_STEPS: u64 = 16;
/// A refusal that names the memory needed is better than a job this many times as slow.
const MAX_FALLBACK_SLOWDOWN: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    Squaring,
    /// One product by the base after another.
    Products,
    Recurrence(Arithmetic),
}

pub(super) struct Problem<'a> {
    pub(super) growth: &'a Growth,
    /// At least 3.
    pub(super) exponent: u64,
    /// What the recurrence would work in, if it applies.
    pub(super) recurrence: Option<Arithmetic>,
    /// The sizes of what the recurrence makes, which may be more than the part that is wanted.
    pub(super) recurrence_growth: &'a Growth,
    pub(super) method: Method,
    pub(super) is_streamed: bool,
    pub(super) max_bytes: f64,
}

impl Problem<'_> {
    /// The fastest way that is predicted to fit.
    pub(super) fn choose(&self) -> Way {
        let ways = || [Way::Squaring, Way::Products].into_iter().chain(self.recurrence());
        let fitting = ways().filter(|&way| self.bytes(way) <= self.max_bytes);
        // The sizes are high estimates, so the job may fit all the same. If nothing is known from
        // below, the terms may collapse, and squaring gains the most by that.
        let hopeful = ways().filter(|_| self.growth.least_bytes > 0.0);
        self.fastest(fitting).or_else(|| self.fastest(hopeful)).unwrap_or(Way::Squaring)
    }

    /// Whether the recurrence, which needs little working space, should take over from a way whose
    /// products turn out not to fit.
    pub(super) fn falls_back_from(&self, way: Way) -> bool {
        self.recurrence().is_some_and(|recurrence| {
            self.bytes(recurrence) <= self.max_bytes
                && self.nanoseconds(recurrence) <= MAX_FALLBACK_SLOWDOWN * self.nanoseconds(way)
        })
    }

    fn recurrence(&self) -> Option<Way> {
        let is_allowed = matches!(self.method, Method::Auto | Method::Direct);
        self.recurrence.filter(|_| is_allowed).map(Way::Recurrence)
    }

    fn fastest(&self, ways: impl Iterator<Item = Way>) -> Option<Way> {
        let timed = ways.map(|way| (way, self.nanoseconds(way)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(way, _)| way)
    }

    /// The share of the result's size that a way holds besides the result.
    pub(super) fn held_share(&self, way: Way) -> f64 {
        let exponent = self.exponent as f64;
        let operand = match way {
            Way::Squaring if self.exponent.is_multiple_of(2) => exponent / 2.0,
            Way::Squaring | Way::Products => exponent - 1.0,
            // It looks back as far as the base is long.
            Way::Recurrence(_) => return 1.0 / exponent,
        };
        self.growth.size(operand).bytes() / self.growth.size(exponent).bytes()
    }

    fn bytes(&self, way: Way) -> f64 {
        let result_share = if self.is_streamed { 0.0 } else { 1.0 };
        let growth =
            if let Way::Recurrence(_) = way { self.recurrence_growth } else { self.growth };
        growth.size(self.exponent as f64).bytes() * (result_share + self.held_share(way))
    }

    fn nanoseconds(&self, way: Way) -> f64 {
        match way {
            Way::Squaring => self.by_squaring(),
            Way::Products => self.by_products(),
            Way::Recurrence(arithmetic) => self.by_recurrence(arithmetic),
        }
    }

    /// The time to multiply two powers.
    fn product(&self, exponents: [f64; 2]) -> f64 {
        let exponent = exponents[0] + exponents[1];
        let operands = exponents.map(|own| self.growth.size(own));
        let share = if exponent == self.exponent as f64 { self.growth.last_share() } else { 1.0 };
        part_nanoseconds(
            operands,
            product_nanoseconds(operands, self.growth.size(exponent), self.method),
            share,
        )
    }

    fn by_squaring(&self) -> f64 {
        let mut nanoseconds = 0.0;
        let mut exponent = self.exponent;
        while exponent > 1 {
            let half = (exponent / 2) as f64;
            nanoseconds += self.product([half, half]);
            if exponent % 2 == 1 {
                nanoseconds += self.product([2.0 * half, 1.0]);
            }
            exponent /= 2;
        }
        nanoseconds
    }

    fn by_products(&self) -> f64 {
        let samples = (self.exponent - 1).min(SAMPLED_STEPS);
        let spacing = (self.exponent - 1) as f64 / samples as f64;
        let middles = (0..samples).map(|at| ((at as f64 + 0.5) * spacing + 0.5).round());
        spacing * middles.map(|exponent| self.product([exponent, 1.0])).sum::<f64>()
    }

    fn by_recurrence(&self, arithmetic: Arithmetic) -> f64 {
        let exponent = self.exponent as f64;
        let growth = self.recurrence_growth;
        let rows = growth.size(1.0).terms - 1.0;
        let terms = growth.size(exponent).terms;
        let (pair, term) = match arithmetic {
            Arithmetic::Words => (time::WORD_PAIR, time::WORD_TERM),
            Arithmetic::Residues { weights, .. } => {
                let inverse = if weights as f64 > terms { time::INVERSE } else { 0.0 };
                (time::RESIDUE_PAIR, time::WORD_TERM + inverse)
            }
            Arithmetic::Limbs { factor_limbs, value_limbs } => {
                let products = value_limbs * factor_limbs as f64;
                let division = if factor_limbs > 1 { time::LONG_DIVISION } else { 0.0 };
                let term = time::LONG_TERM + division + time::TERM_LIMB * products;
                (time::LONG_PAIR + time::LIMB_PRODUCT * products, term)
            }
        };
        // It visits every index of the next power, to find that those beyond this one are zero.
        let looks = rows * growth.size(exponent + 1.0).terms;
        time::SETUP + time::LOOK * looks + terms * (rows * pair + term)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::part::{Part, Region};
    use crate::product::algebra::Algebra;
    use crate::product::power::recurrence::Recurrence;
    use crate::storage::SparseVec;

    fn way(algebra: &Algebra, base: &SparseVec, exponent: u64, method: Method) -> Way {
        let growth = &Growth::bounded(algebra, base);
        let problem = Problem {
            growth,
            recurrence_growth: growth,
            exponent,
            recurrence: Recurrence::new(algebra, base, exponent).map(|own| own.arithmetic()),
            method,
            is_streamed: false,
            max_bytes: 1e10,
        };
        problem.choose()
    }

    fn trinomial() -> SparseVec {
        SparseVec::from_dense([2, 5, -3].into())
    }

    #[test]
    fn a_short_base_takes_the_recurrence_in_the_narrowest_arithmetic() {
        let integers = Algebra::default();
        let way_to = |algebra, exponent| way(algebra, &trinomial(), exponent, Method::Auto);
        assert_eq!(way_to(&integers, 25), Way::Recurrence(Arithmetic::Words));
        assert!(matches!(way_to(&integers, 5000), Way::Recurrence(Arithmetic::Limbs { .. })));
        let field = integers.clone().modulo(1_000_000_007.into());
        assert!(matches!(way_to(&field, 1 << 20), Way::Recurrence(Arithmetic::Residues { .. })));
    }

    #[test]
    fn a_long_dense_base_is_squared() {
        let base = SparseVec::from_dense(vec![3; 1500].into());
        assert_eq!(way(&Algebra::default(), &base, 16, Method::Auto), Way::Squaring);
    }

    #[test]
    fn a_low_power_of_scattered_terms_takes_products() {
        let base: SparseVec = (0..30_i64).map(|at| (at.pow(11), 1)).collect();
        assert_eq!(way(&Algebra::default(), &base, 6, Method::Auto), Way::Products);
    }

    #[test]
    fn a_narrow_window_of_such_a_power_is_taken_from_its_halves() {
        let base: SparseVec = (0..600_i64).map(|at| (at.pow(6), 1)).collect();
        let window = Part::whole().within([(1_i64 << 55..=1 << 55).into()]);
        let region = Region::new(window.bounds(Some(1)).unwrap(), [None, None], true);
        let algebra = Algebra::default().within(region, &[(&base.support, 4)]);
        assert_eq!(way(&algebra, &base, 4, Method::Auto), Way::Squaring);
    }

    #[test]
    fn where_the_recurrence_cannot_serve_a_high_power_is_squared() {
        let integers = Algebra::default();
        for method in [Method::Dense, Method::Reduce] {
            assert_eq!(way(&integers, &trinomial(), 5000, method), Way::Squaring);
        }
        let composite = integers.clone().modulo((1 << 20).into());
        for algebra in [composite.clone(), composite.xor(), integers.cyclic([9])] {
            assert_eq!(way(&algebra, &trinomial(), 1 << 20, Method::Auto), Way::Squaring);
        }
    }
}
