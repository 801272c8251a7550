//! What a dense product will take, for choosing between it and other methods.

use super::narrow::NarrowPrime;
use super::split::MAX_PRIMES;
use super::torus_route::Route;
use crate::error::Error;
use crate::int::IntVec;
use crate::job::shape::Shape;
use crate::kernel::crt::primes_for_bits;
use crate::kernel::cyclic::cyclic_buffer_len;

// Times are in nanoseconds, fitted to the benchmarks' dense products on one core.
const SETUP_TIME: f64 = 3000.0;
/// One layer of all three transforms, for one position and one prime.
const FOURIER_LAYER_TIME: f64 = 0.5;
const WALSH_LAYER_TIME: f64 = 0.3;
/// Reducing and multiplying one position modulo one prime.
const RESIDUE_TIME: f64 = 4.0;
/// One step of the CRT, of which a value takes the square of the number of primes.
const CRT_STEP_TIME: f64 = 0.5;
/// Finding a prime and its roots for a torus.
const TORUS_PRIME_TIME: f64 = 5000.0;
const OUTPUT_TIME: f64 = 5.0;
/// A 30-bit prime has twice the lanes to a register.
const NARROW_PRIME_WEIGHT: f64 = 0.5;
/// Cutting values into limbs costs this many times what their primes would in transforms.
const SPLIT_WEIGHT: f64 = 2.5;
/// The product of two limbs needs three primes, and cut values need about one more for their copies.
const SPLIT_PRIMES: u64 = 4;
/// A sum of up to 2^31 products of two limbs.
const CUT_PRODUCT_BITS: u64 = 159;
/// Both cut inputs take two words for each limb of the product.
const CUT_COPY_WORDS: u64 = 4;

/// A b such that every value of the linear or XOR product of `a` and `b` is below 2^b in magnitude.
///
/// The same holds for a cyclic product, if neither input is longer than the period. The bound is
/// Cauchy and Schwarz's, and takes linear time.
///
/// ```
/// assert_eq!(lacunary_transform::product_bits(&[3, 4].into(), &[4, 3].into()), 5);
/// ```
pub fn product_bits(a: &IntVec, b: &IntVec) -> u64 {
    (a.log_norm() + b.log_norm()).ceil() as u64
}

/// A forecast of a dense product's time and memory.
///
/// The figures are for comparing methods, and may change between releases.
///
/// ```
/// use lacunary_transform::Cost;
///
/// assert!(Cost::linear(1 << 20, 200).bytes() > Cost::linear(1 << 20, 20).bytes());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    nanoseconds: f64,
    bytes: u64,
}

impl Cost {
    /// For a linear product with `len` outputs below 2^`bits` in magnitude.
    pub fn linear(len: u64, bits: u64) -> Self {
        Self::with_layer_time(len, bits, FOURIER_LAYER_TIME)
    }

    /// For an XOR product with `len` outputs below 2^`bits` in magnitude.
    pub fn xor(len: u64, bits: u64) -> Self {
        Self::with_layer_time(len, bits, WALSH_LAYER_TIME)
    }

    /// For a product on a torus with these periods, whose outputs are below 2^`bits` in magnitude.
    ///
    /// The memory is for the threads of the current rayon pool.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] if a period is zero, or [`Error::TooLong`] past 2^31 cells, or as many
    /// limbs where values have thousands of bits.
    pub fn torus(periods: &[usize], bits: u64) -> Result<Self, Error> {
        let (cells, route) = Route::choose(periods)?;
        let layout = match route {
            Route::Flat(Shape::Xor) => return Ok(Self::xor(cells as u64, bits)),
            Route::Flat(_) => return Ok(Self::linear(cyclic_buffer_len(cells) as u64, bits)),
            Route::Axes(layout) => layout,
        };
        let primes = primes_for_bits(bits);
        if primes > MAX_PRIMES {
            let limbs = (bits / 64 + 1) as usize;
            let cut = Self::torus(&[periods, &[limbs]].concat(), CUT_PRODUCT_BITS)?;
            let copies = 8 * CUT_COPY_WORDS * (cells * limbs) as u64;
            return Ok(Self { bytes: cut.bytes + copies, ..cut });
        }
        let cells = cells as u64;
        let per_residue = RESIDUE_TIME + CRT_STEP_TIME * primes as f64;
        let per_prime = TORUS_PRIME_TIME + layout.nanoseconds() + cells as f64 * per_residue;
        // The scratch is freed before the result and its positions are made.
        let result_words = cells * ((bits + 1).div_ceil(64) + 1);
        let other_words = layout.scratch_words(rayon::current_num_threads()).max(result_words);
        Ok(Self {
            nanoseconds: SETUP_TIME + primes as f64 * per_prime,
            bytes: 8 * (cells * primes as u64 + other_words),
        })
    }

    /// The time on one core.
    pub fn nanoseconds(&self) -> f64 {
        self.nanoseconds
    }

    /// The peak memory, with the result and without the inputs.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    fn with_layer_time(len: u64, bits: u64, layer_time: f64) -> Self {
        let transform_len = len.checked_next_power_of_two().unwrap_or(u64::MAX);
        let primes = match primes_for_bits(bits) {
            _ if NarrowPrime::find(bits, transform_len).is_some() => NARROW_PRIME_WEIGHT,
            primes @ ..=MAX_PRIMES => primes as f64,
            primes => SPLIT_WEIGHT * primes as f64,
        };
        let layers = (len.max(1) as f64).log2();
        let crt_time = CRT_STEP_TIME * primes.min(MAX_PRIMES as f64);
        let per_output = primes * (layer_time * layers + RESIDUE_TIME + crt_time) + OUTPUT_TIME;
        Self { nanoseconds: SETUP_TIME + len as f64 * per_output, bytes: product_bytes(len, bits) }
    }
}

/// A transform for each prime, one more as scratch, and the result.
fn product_bytes(mut len: u64, bits: u64) -> u64 {
    let mut primes = primes_for_bits(bits) as u64;
    if primes > MAX_PRIMES as u64 {
        len = len.saturating_mul(bits / 64 + 2);
        primes = SPLIT_PRIMES;
    }
    let transform_len = len.checked_next_power_of_two().unwrap_or(u64::MAX);
    let words = transform_len.saturating_mul(primes + 1).saturating_add(len.saturating_mul(primes));
    words.saturating_mul(8)
}
