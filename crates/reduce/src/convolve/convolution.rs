//! The public face of the engine.

use lacunary_transform::{IntVec, product_bits};

use super::job::Job;
use super::size::Size;
use crate::blocks::Blocks;
use crate::error::Error;
use crate::group::{Addition, Group, Xor};
use crate::key::{self, KeyVec};
use crate::run::{Forecast, Run};
use crate::terms::Terms;

/// A group under which the engine convolves: [`Addition`] or [`Xor`]. Sealed.
pub trait Reducible: Group + Copy + sealed::Engine {}

impl Reducible for Addition {}
impl Reducible for Xor {}

mod sealed {
    use super::super::moments::Moments;
    use super::super::reduction::Reduction;
    use super::super::signs::Signs;
    use super::super::{rounds, size};
    use super::{Addition, Error, Forecast, IntVec, Job, KeyVec, Run, Size, Xor, key};
    use crate::group::fold::{BinaryFold, PrimeFold};

    pub trait Engine {
        /// A bound on two keys and on the combination of any that are no larger. The keys have
        /// one width, with room for a carry.
        fn bound(a: &[u64], b: &[u64]) -> Vec<u64>;
        fn sample(job: &Job<'_>, run: &mut Run<'_>) -> Size;
        /// How many terms the rounds must find.
        fn sought(size: Size) -> f64;
        fn forecast(job: &Job<'_>) -> Forecast;
        fn convolve(job: &Job<'_>, run: &mut Run<'_>) -> Result<(KeyVec, IntVec), Error>;
    }

    impl Engine for Addition {
        fn bound(a: &[u64], b: &[u64]) -> Vec<u64> {
            let mut sum = vec![0; a.len()];
            key::add(a, b, &mut sum);
            sum
        }

        fn sample(job: &Job<'_>, run: &mut Run<'_>) -> Size {
            size::sample::<PrimeFold>(Self, job, run)
        }

        fn sought(size: Size) -> f64 {
            size.terms
        }

        fn forecast(job: &Job<'_>) -> Forecast {
            Moments::forecast(job)
        }

        fn convolve(job: &Job<'_>, run: &mut Run<'_>) -> Result<(KeyVec, IntVec), Error> {
            rounds::convolve::<Moments>(job, run)
        }
    }

    impl Engine for Xor {
        fn bound(a: &[u64], b: &[u64]) -> Vec<u64> {
            let bits = key::bits(a).max(key::bits(b));
            let filled = (0..a.len() as u64).map(|limb| bits.saturating_sub(64 * limb).min(64));
            filled.map(|ones| u64::MAX.unbounded_shr(64 - ones as u32)).collect()
        }

        fn sample(job: &Job<'_>, run: &mut Run<'_>) -> Size {
            size::sample::<BinaryFold>(Self, job, run)
        }

        /// Keys are read from counts, so those whose values cancel are found too.
        fn sought(size: Size) -> f64 {
            size.support
        }

        fn forecast(job: &Job<'_>) -> Forecast {
            Signs::forecast(job)
        }

        fn convolve(job: &Job<'_>, run: &mut Run<'_>) -> Result<(KeyVec, IntVec), Error> {
            rounds::convolve::<Signs>(job, run)
        }
    }
}

/// The product c\[k\] = Σ a\[i\]·b\[j\] over i ∘ j = k, ready to run.
///
/// With k terms out it takes about O(k log k) time. Under XOR, k also counts the terms that cancel.
/// The product is empty if either factor is. No setting changes the result.
///
/// ```
/// use lacunary_reduce::convolve::Convolution;
/// use lacunary_reduce::group::Xor;
/// use lacunary_reduce::{IntVec, Run, Terms};
///
/// let [a, b] = [[1, 2], [3, 4]].map(IntVec::from);
/// let product = Convolution::new(Xor, Terms::new(&[0, 1], &a)?, Terms::new(&[0, 1], &b)?);
/// assert_eq!(product.run(&mut Run::new())?.1, [11, 10].into());
/// # Ok::<(), lacunary_reduce::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Convolution<'a, G> {
    group: G,
    factors: [Terms<'a>; 2],
    /// The factors' keys at the product's width, where that is not their own.
    widened: [Option<KeyVec>; 2],
    largest_key: Vec<u64>,
    value_bits: u64,
    field_bits: Vec<u64>,
    blocks: Option<Blocks<'a>>,
    size: Option<Size>,
    bucket_budget: f64,
}

impl<'a, G: Reducible> Convolution<'a, G> {
    /// The product's keys have the width of the wider factor, or one limb more if they need it.
    pub fn new(group: G, a: Terms<'a>, b: Terms<'a>) -> Self {
        let factors = [a, b];
        let widest = a.keys.width().max(b.keys.width());
        let lasts = factors.map(|factor| {
            let mut last = factor.keys.last().unwrap_or_default().to_vec();
            last.resize(widest + 1, 0);
            last
        });
        let mut largest_key = G::bound(&lasts[0], &lasts[1]);
        let width = widest.max(key::width_for(key::bits(&largest_key)));
        largest_key.truncate(width);
        Self {
            group,
            factors,
            widened: factors
                .map(|terms| (terms.keys.width() < width).then(|| terms.keys.resized(width))),
            largest_key,
            value_bits: product_bits(a.values, b.values),
            field_bits: Vec::new(),
            blocks: None,
            size: None,
            bucket_budget: f64::INFINITY,
        }
    }

    /// The group.
    pub fn group(&self) -> G {
        self.group
    }

    /// Says that each key is made of bit fields of these widths, lowest first, and that no sum
    /// carries from one into the next. Short fields allow transforms of half the length.
    pub fn fields(self, field_bits: impl IntoIterator<Item = u64>) -> Self {
        Self { field_bits: field_bits.into_iter().collect(), ..self }
    }

    /// Gives the product's size, as [`Convolution::estimate`] found it, so that the run need not.
    pub fn expecting(self, size: Size) -> Self {
        Self { size: Some(size), ..self }
    }

    /// Gives up once the tables have had this many buckets in all, for a caller with another way.
    pub fn bucket_budget(self, bucket_budget: f64) -> Self {
        Self { bucket_budget, ..self }
    }

    /// The product's size, from its terms in a few classes of a random hash. That takes O(n + m)
    /// time, and is usually within a tenth.
    pub fn estimate(&self, run: &mut Run<'_>) -> Size {
        if self.is_empty() { Size::new(0.0, 0.0) } else { G::sample(&self.job(0.0), run) }
    }

    /// What [`Convolution::run`] would take for a product of this size.
    pub fn forecast(&self, size: Size) -> Forecast {
        G::forecast(&self.job(G::sought(size)))
    }

    /// The keys of the non-zero terms in increasing order, and their values. [`Run`] bounds the
    /// chance that they are wrong.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`] or [`Error::MemoryLimit`]. [`Error::TooLarge`] for values of over about
    /// 100,000 bits, or under XOR for 2^49 pairs. [`Error::GaveUp`] after three failed attempts,
    /// or at the end of the bucket budget.
    pub fn run(&self, run: &mut Run<'_>) -> Result<(KeyVec, IntVec), Error> {
        if self.is_empty() {
            return Ok((KeyVec::new(self.largest_key.len()), IntVec::new()));
        }
        let size = self.size.unwrap_or_else(|| self.estimate(run));
        G::convolve(&self.job(G::sought(size)), run)
    }

    fn is_empty(&self) -> bool {
        self.factors.iter().any(|factor| factor.is_empty())
    }

    fn job(&self, expected: f64) -> Job<'_> {
        let factors = [0, 1].map(|side| match &self.widened[side] {
            Some(keys) => Terms { keys: keys.view(), ..self.factors[side] },
            None => self.factors[side],
        });
        let pairs = factors[0].len() as f64 * factors[1].len() as f64;
        Job {
            factors,
            is_square: self.factors[0].is_same(self.factors[1]),
            blocks: self.blocks,
            largest_key: &self.largest_key,
            field_bits: &self.field_bits,
            value_bits: self.value_bits,
            expected: expected.min(pairs).max(1.0),
            bucket_budget: self.bucket_budget,
        }
    }
}

impl<'a> Convolution<'a, Addition> {
    /// Sums only the pairs in some blocks. The estimate, the forecast and the check are then of that
    /// sum.
    #[doc(hidden)]
    pub fn only(self, blocks: Blocks<'a>) -> Self {
        Self { blocks: Some(blocks), ..self }
    }
}
