//! The fast Walsh–Hadamard transform: y\[k\] = Σ (−1)^popcount(j & k) · x\[j\], in natural order.
//!
//! Lengths are powers of two, and each call takes O(n log n) time. A call that fails leaves its
//! data as it was. Long transforms share the current rayon pool.

use bytemuck::{Pod, cast_slice_mut};
use lacunary_field::packed::Word;

use crate::error::Error;
use crate::kernel::cpu::Cpu;
use crate::kernel::plan::NttWord;
use crate::kernel::ring::Ring;
use crate::kernel::walsh::{walsh_modular, walsh_wrapping};

/// One large value raises the bound on the outputs only as if it filled a run of this length.
const BOUND_RUN: usize = 1024;

mod sealed {
    use super::{Pod, Word};

    pub trait Sealed: Pod + Ord + Into<i128> + TryFrom<i128> + Send + Sync {
        type Unsigned: Word;
        /// The magnitude, less one if the value is negative.
        fn folded(self) -> Self::Unsigned;
    }
}

/// A signed word: `i32` or `i64`. The trait is sealed.
pub trait WalshWord: sealed::Sealed {}

macro_rules! walsh_word {
    ($signed:ty, $unsigned:ty) => {
        impl WalshWord for $signed {}

        impl sealed::Sealed for $signed {
            type Unsigned = $unsigned;

            #[inline(always)]
            fn folded(self) -> $unsigned {
                (self ^ (self >> (<$signed>::BITS - 1))) as $unsigned
            }
        }
    };
}

walsh_word!(i32, u32);
walsh_word!(i64, u64);

fn check_len(len: usize) -> Result<(), Error> {
    if len.is_power_of_two() { Ok(()) } else { Err(Error::NotPowerOfTwo(len)) }
}

/// The exact transform, unnormalised.
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`], or [`Error::Overflow`] if an output does not fit the word.
///
/// ```
/// let mut x = [1, 2, 3, 4];
/// lacunary_transform::walsh::forward(&mut x)?;
/// assert_eq!(x, [10, -2, -4, 0]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn forward<W: WalshWord>(data: &mut [W]) -> Result<(), Error> {
    check_len(data.len())?;
    let cpu = Cpu::default();
    if cannot_overflow(cpu, data) {
        walsh_wrapping::<W::Unsigned>(cpu, cast_slice_mut(data));
        return Ok(());
    }
    through_wide_words(data, 0)
}

/// Undoes [`forward`], the division by n included.
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`], or [`Error::NotIntegral`] if no integer vector has this transform.
///
/// ```
/// let mut y = [10, -2, -4, 0];
/// lacunary_transform::walsh::inverse(&mut y)?;
/// assert_eq!(y, [1, 2, 3, 4]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn inverse<W: WalshWord>(data: &mut [W]) -> Result<(), Error> {
    check_len(data.len())?;
    through_wide_words(data, data.len().ilog2())
}

/// The transform modulo any odd `modulus`, unnormalised. Inputs are taken modulo it.
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`], or [`Error::EvenModulus`].
///
/// ```
/// let mut x = [1_u32, 2, 3, 4];
/// lacunary_transform::walsh::forward_mod(&mut x, 7)?;
/// assert_eq!(x, [3, 5, 3, 0]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn forward_mod<W: NttWord>(data: &mut [W], modulus: W) -> Result<(), Error> {
    transform_mod(data, modulus).map(drop)
}

/// Undoes [`forward_mod`], the division by n included.
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`], or [`Error::EvenModulus`].
///
/// ```
/// let mut y = [3_u32, 5, 3, 0];
/// lacunary_transform::walsh::inverse_mod(&mut y, 7)?;
/// assert_eq!(y, [1, 2, 3, 4]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn inverse_mod<W: NttWord>(data: &mut [W], modulus: W) -> Result<(), Error> {
    let ring = transform_mod(data, modulus)?;
    if ring.modulus().get() > 1 {
        ring.scale(data, ring.reciprocal_of_len(data.len()));
    }
    Ok(())
}

fn transform_mod<W: Word>(data: &mut [W], modulus: W) -> Result<Ring<W>, Error> {
    check_len(data.len())?;
    if modulus.into() % 2 == 0 {
        return Err(Error::EvenModulus(modulus.into()));
    }
    let ring = Ring::new(modulus.into(), Cpu::default());
    for word in data.iter_mut().filter(|word| **word >= modulus) {
        *word = W::truncate(ring.modulus().reduce((*word).into()));
    }
    walsh_modular(&ring, data);
    Ok(ring)
}

/// No output exceeds the sum of the magnitudes, which is bounded here run by run.
fn cannot_overflow<W: WalshWord>(cpu: Cpu, data: &[W]) -> bool {
    let sum = cpu.simd.vectorize(
        #[inline(always)]
        || {
            let mut sum = 0;
            for run in data.chunks(BOUND_RUN) {
                let largest = run.iter().fold(W::Unsigned::default(), |x, y| x.max(y.folded()));
                sum += (i128::from(largest.into()) + 1) * run.len() as i128;
            }
            sum
        },
    );
    W::try_from(sum).is_ok()
}

/// The transform divided by 2^shift. Each half of a word has 32 spare bits to grow into.
fn through_wide_words<W: WalshWord>(data: &mut [W], shift: u32) -> Result<(), Error> {
    if data.len() > 1 << 31 {
        return Err(Error::TooLong);
    }
    let low = transform_part(data, |word| (word as i32).into());
    let high = match size_of::<W>() {
        4 => Vec::new(),
        _ => transform_part(data, |word| ((word - i128::from(word as i32)) >> 32) as i64),
    };
    let highs = high.iter().chain(std::iter::repeat(&0));
    let outputs = low.iter().zip(highs).map(|(&low, &high)| joined::<W>(low, high, shift));
    // Every output is checked before any is written.
    outputs.clone().try_for_each(|output| output.map(drop))?;
    for (word, output) in data.iter_mut().zip(outputs) {
        *word = output?;
    }
    Ok(())
}

fn transform_part<W: WalshWord>(data: &[W], part: fn(i128) -> i64) -> Vec<i64> {
    let mut parts: Vec<i64> = data.iter().map(|&word| part(word.into())).collect();
    walsh_wrapping::<u64>(Cpu::default(), cast_slice_mut(&mut parts));
    parts
}

/// (low + 2^32·high) / 2^shift.
fn joined<W: WalshWord>(low: i64, high: i64, shift: u32) -> Result<W, Error> {
    let sum = i128::from(low) + (i128::from(high) << 32);
    if sum.trailing_zeros() < shift {
        return Err(Error::NotIntegral);
    }
    W::try_from(sum >> shift).map_err(|_| Error::Overflow)
}
