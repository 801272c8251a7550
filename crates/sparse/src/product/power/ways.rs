//! The ways to a power.

use std::borrow::Cow;

use lacunary_field::is_prime;
use lacunary_transform::IntVec;

use super::digits::{Digit, digits};
use super::face::Face;
use super::outlook;
use super::plan::{Problem, Way};
use super::recurrence::Recurrence;
use super::termwise::{normalised, stretched, value_power};
use crate::error::{Error, Result};
use crate::job::Context;
use crate::method::Method;
use crate::product::algebra::Algebra;
use crate::product::delivery::Delivery;
use crate::product::factors::{self, Factor, afford_result, afford_stream, identity};
use crate::product::rule::Rule;
use crate::storage::SparseVec;

/// The modulus, if it is a prime that an exponent can reach.
pub(in crate::product) fn characteristic(algebra: &Algebra) -> Option<u64> {
    u64::try_from(algebra.modulus.as_ref()?).ok().filter(|&modulus| is_prime(modulus))
}

/// Any power of any base.
pub(in crate::product) fn raise(
    algebra: &Algebra,
    base: &SparseVec,
    exponent: u64,
    context: &mut Context<'_>,
    delivery: Delivery<'_, IntVec>,
) -> Result<SparseVec> {
    // A product with nothing checks the settings against the base.
    algebra.multiply(base, &SparseVec::empty(base.dims()), context)?;
    if exponent == 0 {
        return algebra.deliver(&identity(base.dims()), &identity(base.dims()), context, delivery);
    }
    let mut base = normalised(algebra, base, context)?;
    if !algebra.region.is_whole() && !base.is_empty() {
        let early = algebra.before(&algebra.region.extent(&base.support).times(exponent - 1));
        let kept = early.multiply(&base, &identity(base.dims()), context)?;
        base = Cow::Owned(normalised(algebra, &kept, context)?.into_owned());
    }
    let held = if matches!(base, Cow::Owned(_)) { base.held_bytes() } else { 0.0 };
    context
        .holding(held, |context| Raising { algebra, base: &base }.to(exponent, context, delivery))
}

/// A normalised base. Each exponent is positive.
#[derive(Clone, Copy)]
struct Raising<'a> {
    algebra: &'a Algebra,
    base: &'a SparseVec,
}

impl Raising<'_> {
    fn to(
        self,
        exponent: u64,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let Self { algebra, base } = self;
        let region = &algebra.region;
        if !region.is_whole() && !base.is_empty() {
            let extent = region.extent(&base.support).times(exponent);
            if region.misses(&extent) {
                return Ok(SparseVec::empty(base.dims()));
            }
            if region.holds(&extent) {
                return Raising { algebra: &algebra.whole(), base }.to(exponent, context, delivery);
            }
        }
        if base.len() <= 1 {
            let term = self.single_term(exponent, context)?;
            if region.is_whole() {
                return term.hand_over(delivery);
            }
            return algebra.deliver(&term, &identity(base.dims()), context, delivery);
        }
        match (exponent, characteristic(algebra)) {
            (1, _) => algebra.deliver(base, &identity(base.dims()), context, delivery),
            // Under XOR, the power of an odd prime is the base again.
            (_, Some(prime @ 3..)) if prime <= exponent && matches!(algebra.rule, Rule::Xor) => {
                self.to((exponent - 1) % (prime - 1) + 1, context, delivery)
            }
            (_, Some(prime)) if prime <= exponent => {
                self.by_digits(exponent, prime, context, delivery)
            }
            (2, _) => algebra.deliver(base, base, context, delivery),
            _ => self.as_planned(exponent, context, delivery),
        }
    }

    fn single_term(self, exponent: u64, context: &Context<'_>) -> Result<SparseVec> {
        let Self { algebra, base } = self;
        let Some(value) = base.values.get(0) else { return Ok(SparseVec::empty(base.dims())) };
        let value = value_power(&value, exponent, algebra.modulus.as_ref(), context)?;
        let index = stretched(&algebra.rule, base, &exponent.into(), context)?.support;
        Ok(SparseVec::from_rows(index.columns(), [value].into()))
    }

    fn as_planned(
        self,
        exponent: u64,
        context: &mut Context<'_>,
        mut delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let Self { algebra, base } = self;
        let is_whole = algebra.region.is_whole();
        let face = Face::new(&algebra.region, base, exponent);
        if face.as_ref().is_some_and(|face| face.values.is_empty()) {
            return Ok(SparseVec::empty(base.dims()));
        }
        let growth = outlook::growth(algebra, base, exponent, face, context)?;
        if is_whole {
            afford_result(growth.least_bytes, context, &delivery)?;
        } else {
            afford_stream(growth.least_bytes, context)?;
        }
        let recurrence = Recurrence::new(algebra, base, exponent);
        let recurrence_growth = match &recurrence {
            Some(recurrence) if !is_whole => recurrence.growth(),
            _ => growth.clone(),
        };
        let problem = Problem {
            growth: &growth,
            exponent,
            recurrence: recurrence.as_ref().map(Recurrence::arithmetic),
            recurrence_growth: &recurrence_growth,
            method: context.method,
            // A part may be far smaller than what its steps keep, so only they are counted.
            is_streamed: !is_whole || matches!(delivery, Delivery::Pieces(_)),
            max_bytes: context.budget().free() as f64,
        };
        let way = problem.choose();
        context.afford(growth.least_bytes * problem.held_share(way))?;
        let by_products = |context: &mut Context<'_>, delivery: Delivery<'_, IntVec>| match way {
            Way::Products => {
                self.by_steps(exponent, (1..exponent).map(|_| Step::Base), context, delivery)
            }
            _ => self.by_steps(exponent, squaring_steps(exponent), context, delivery),
        };
        let Some(recurrence) = recurrence else { return by_products(context, delivery) };
        if !matches!(way, Way::Recurrence(_)) {
            let (outcome, has_delivered) =
                attempt(&mut delivery, |delivery| by_products(context, delivery));
            let is_too_large = matches!(outcome, Err(Error::MemoryLimit { .. }));
            if !is_too_large || has_delivered || !problem.falls_back_from(way) {
                return outcome;
            }
            if context.method == Method::Auto {
                context.ran = Method::Direct;
            }
        }
        recurrence.run(recurrence_growth.size(exponent as f64).terms, context, delivery)
    }

    /// Starts from the base and takes each step, the last of which reaches the exponent.
    fn by_steps(
        self,
        exponent: u64,
        steps: impl Iterator<Item = Step>,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let mut power = Cow::Borrowed(self.base);
        let mut held = 0.0;
        let mut steps = steps.peekable();
        let mut last = Some(delivery);
        let extent = self.algebra.region.extent(&self.base.support);
        let mut reached = 1;
        while let Some(step) = steps.next() {
            let (other, gain) = match step {
                Step::Square => (&*power, reached),
                Step::Base => (self.base, 1),
            };
            reached += gain;
            let algebra = match exponent - reached {
                0 => Cow::Borrowed(self.algebra),
                rest => self.algebra.before(&extent.times(rest)),
            };
            let delivery = last.take_if(|_| steps.peek().is_none()).unwrap_or(Delivery::Whole);
            let product = context
                .holding(held, |context| algebra.deliver(&power, other, context, delivery))?;
            held = product.held_bytes();
            power = Cow::Owned(product);
        }
        Ok(power.into_owned())
    }

    /// Modulo a prime p, the power p of a vector is that vector with each index times p. So each
    /// digit of the exponent, in base p, gives one factor: a low power with its indices stretched.
    fn by_digits(
        self,
        exponent: u64,
        prime: u64,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let needs = digits(&self.algebra.region, &self.base.support, exponent, prime);
        let mut parts = Vec::new();
        let mut held = 0.0;
        for alike in needs.chunk_by(|a, b| a.digit == b.digit && a.region == b.region) {
            let Digit { digit, region, .. } = &alike[0];
            let algebra = &self.algebra.within(region.clone(), &[(&self.base.support, *digit)]);
            let low = Raising { algebra, base: self.base };
            let power =
                context.holding(held, |context| low.to(*digit, context, Delivery::Whole))?;
            for Digit { place, .. } in alike {
                let part = context.holding(held + power.held_bytes(), |context| {
                    stretched(&algebra.rule, &power, &(*place).into(), context)
                })?;
                held += part.held_bytes();
                parts.push(part);
            }
        }
        let parts: Vec<&SparseVec> = parts.iter().collect();
        context.holding(held, |context| factors::multiply(self.algebra, &parts, context, delivery))
    }
}

/// Lends the delivery to `work`, and says whether any piece went out.
fn attempt<T>(
    delivery: &mut Delivery<'_, IntVec>,
    work: impl FnOnce(Delivery<'_, IntVec>) -> T,
) -> (T, bool) {
    let Delivery::Pieces(consume) = delivery else { return (work(Delivery::Whole), false) };
    let mut has_delivered = false;
    let outcome = work(Delivery::Pieces(&mut |piece| {
        has_delivered = true;
        consume(piece)
    }));
    (outcome, has_delivered)
}

#[derive(Clone, Copy)]
enum Step {
    Square,
    /// Multiply by the base.
    Base,
}

fn squaring_steps(exponent: u64) -> impl Iterator<Item = Step> {
    (0..exponent.ilog2()).rev().flat_map(move |bit| {
        std::iter::once(Step::Square).chain((exponent >> bit & 1 == 1).then_some(Step::Base))
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use lacunary_transform::Int;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::job::Options;
    use crate::product::power::recurrence::Arithmetic;

    type Map = BTreeMap<[Int; 3], Int>;

    fn naive_power(base: &Map, exponent: u64) -> Map {
        let mut power = Map::from([([Int::ZERO; 3], Int::ONE)]);
        for _ in 0..exponent {
            let mut next = Map::new();
            for (a, x) in &power {
                for (b, y) in base {
                    *next.entry([0, 1, 2].map(|at| &a[at] + &b[at])).or_default() += &(x * y);
                }
            }
            power = next;
        }
        power
    }

    fn random_int(rng: &mut ChaCha8Rng, bits: u64) -> Int {
        let wide = Int::from_limbs(&[(); 4].map(|()| rng.random()));
        wide >> (255 - bits)
    }

    fn random_base(rng: &mut ChaCha8Rng) -> Map {
        let index_bits = [(); 3].map(|()| [0, 0, 1, 1, 2, 2, 20, 62, 130][rng.random_range(0..9)]);
        let value_bits = [1, 1, 3, 3, 12, 30, 58, 63, 64, 150][rng.random_range(0..10)];
        let terms = 0..rng.random_range(2..7);
        terms
            .map(|_| (index_bits.map(|bits| random_int(rng, bits)), random_int(rng, value_bits)))
            .collect()
    }

    #[test]
    fn each_way_in_each_arithmetic_agrees_with_the_naive_power() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let moduli = [0, 0, 0, 101, 360, 1_000_003, u128::from(u64::MAX - 58), u128::MAX];
        let mut reached = [0; 4];
        for round in 0..1200 {
            let map = random_base(&mut rng);
            let exponent = rng.random_range(3..if map.len() > 3 { 8 } else { 30 });
            let mut algebra = Algebra::default();
            let mut expected: SparseVec = naive_power(&map, exponent).into_iter().collect();
            if let modulus @ 1.. = moduli[round % moduli.len()] {
                algebra = algebra.modulo(modulus.into());
                expected = expected.modulo(modulus).unwrap();
            }
            let base: SparseVec = map.into_iter().collect();
            let outcome = Options::new().seed(1).execute(|context| {
                let base = &*normalised(&algebra, &base, context)?;
                let raising = Raising { algebra: &algebra, base };
                let products = (1..exponent).map(|_| Step::Base);
                let mut powers = vec![
                    raising.by_steps(exponent, products, context, Delivery::Whole)?,
                    raising.by_steps(
                        exponent,
                        squaring_steps(exponent),
                        context,
                        Delivery::Whole,
                    )?,
                ];
                if let Some(recurrence) = Recurrence::new(&algebra, base, exponent) {
                    reached[match recurrence.arithmetic() {
                        Arithmetic::Words => 0,
                        Arithmetic::Residues { .. } => 1,
                        Arithmetic::Limbs { factor_limbs: 1, .. } => 2,
                        Arithmetic::Limbs { .. } => 3,
                    }] += 1;
                    powers.push(recurrence.run(
                        (round % 3 * 500) as f64,
                        context,
                        Delivery::Whole,
                    )?);
                }
                Ok(powers)
            });
            for (way, power) in outcome.unwrap().0.into_iter().enumerate() {
                assert!(power == expected, "way {way} to {base:?}^{exponent} in {algebra:?}");
            }
        }
        assert!(reached.iter().all(|&count| count >= 30), "{reached:?}");
    }
}
