use lacunary_field::Simd;

use super::watched::Watched;
use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::int::IntVec;
use crate::kernel::cpu::Cpu;
use crate::progress::Progress;

/// Exact dense products, with a choice of algorithm, instruction set and threading.
///
/// Every setting gives the same result. A product is empty if either input is, except that a
/// cyclic one is all zeros. Every method returns [`Error::TooLong`] past 2^32 outputs.
///
/// ```
/// use lacunary_transform::{Algorithm, IntVec, Multiplier};
///
/// let a = IntVec::from([1, 10_i64.pow(18)]);
/// let square = Multiplier::new().algorithm(Algorithm::Karatsuba).convolve(&a, &a)?;
/// assert_eq!(square.to_vec::<i128>()?, [1, 2 * 10_i128.pow(18), 10_i128.pow(36)]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Multiplier {
    algorithm: Algorithm,
    cpu: Cpu,
}

impl Multiplier {
    /// The automatic choice, on the widest instruction set and the current rayon pool.
    pub fn new() -> Self {
        Self::default()
    }

    /// Forces an algorithm, which then runs however small the inputs are.
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Sets the instruction set.
    #[must_use]
    pub fn simd(self, simd: Simd) -> Self {
        Self { cpu: Cpu { simd, ..self.cpu }, ..self }
    }

    /// Whether long products use the current rayon pool, or stay on the calling thread.
    #[must_use]
    pub fn threaded(self, threaded: bool) -> Self {
        Self { cpu: Cpu { threaded, ..self.cpu }, ..self }
    }

    /// The algorithm that runs for a linear or cyclic product of inputs with these lengths.
    ///
    /// It is never [`Algorithm::Auto`]. For XOR products that setting always takes the transform.
    /// Values of thousands of bits are first cut into limbs, which makes the inputs longer.
    ///
    /// ```
    /// # use lacunary_transform::{Algorithm, Multiplier};
    /// assert_eq!(Multiplier::new().algorithm_for(1000, 3), Algorithm::Schoolbook);
    /// assert_eq!(Multiplier::new().algorithm_for(1000, 1000), Algorithm::Transform);
    /// ```
    pub fn algorithm_for(&self, a_len: usize, b_len: usize) -> Algorithm {
        self.algorithm.resolved(a_len.max(b_len), a_len.min(b_len), self.cpu.simd)
    }

    /// The same products, with reports to `watch`.
    ///
    /// It is called on the calling thread, between transforms and between primes, with the share of
    /// the work that is done. The shares run from 0 towards 1, and never fall. If it answers `false`,
    /// the product stops with [`Error::Cancelled`].
    ///
    /// ```
    /// # use lacunary_transform::{Error, Multiplier};
    /// let a = vec![1; 1000];
    /// let first_half = Multiplier::new().watched(&|done| done < 0.5);
    /// assert_eq!(first_half.convolve_mod(&a, &a, 998_244_353), Err(Error::Cancelled));
    /// ```
    pub fn watched<'a>(&self, watch: &'a (dyn Fn(f64) -> bool + Sync)) -> Watched<'a> {
        Watched { progress: Progress::new(watch), ..self.unwatched() }
    }

    pub(crate) fn unwatched(&self) -> Watched<'static> {
        Watched { algorithm: self.algorithm, cpu: self.cpu, progress: Progress::UNWATCHED }
    }

    /// The n + m − 1 values c\[k\] = Σ a\[i\]·b\[k − i\].
    ///
    /// # Errors
    ///
    /// [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().convolve(&[2, -3].into(), &[1, 4].into())?, [2, 5, -12].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn convolve(&self, a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
        self.unwatched().convolve(a, b)
    }

    /// Σ text\[s + j\]·pattern\[j\] for each shift s from 1 − m to n − 1.
    ///
    /// # Errors
    ///
    /// [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().correlate(&[1, 2].into(), &[1, 10].into())?, [10, 21, 2].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn correlate(&self, text: &IntVec, pattern: &IntVec) -> Result<IntVec, Error> {
        self.unwatched().correlate(text, pattern)
    }

    /// The `len` values c\[k\] = Σ a\[i\]·b\[j\] over i + j ≡ k modulo `len`, which is not zero.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] or [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// let product = Multiplier::new().cyclic_convolve(&[1, 2].into(), &[3, 4].into(), 2)?;
    /// assert_eq!(product, [11, 10].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn cyclic_convolve(&self, a: &IntVec, b: &IntVec, len: usize) -> Result<IntVec, Error> {
        self.unwatched().cyclic_convolve(a, b, len)
    }

    /// The product of two arrays that wrap round along every axis, so that indices add modulo
    /// `periods`.
    ///
    /// The inputs and the result list every cell, with the last axis changing fastest. With no
    /// periods there is one cell. Each axis is transformed at its own length, so n cells take
    /// O(n log n) time however many axes there are. Only an axis whose period has a large prime
    /// factor is padded, to about twice its length.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] if a period is zero, [`Error::TooLong`] past 2^31 cells,
    /// [`Error::LengthMismatch`], or [`Error::AlgorithmDoesNotApply`] for any forced algorithm but
    /// the transform.
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// // Multiplying by the cell (1, 1) moves a 2 × 3 array down and to the right.
    /// let step = [0, 0, 0, 0, 1, 0].into();
    /// let moved = Multiplier::new().torus_convolve(&[1, 2, 3, 4, 5, 6].into(), &step, &[2, 3])?;
    /// assert_eq!(moved, [6, 4, 5, 3, 1, 2].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn torus_convolve(
        &self,
        a: &IntVec,
        b: &IntVec,
        periods: &[usize],
    ) -> Result<IntVec, Error> {
        self.unwatched().torus_convolve(a, b, periods)
    }

    /// c\[k\] = Σ a\[i\]·b\[k xor i\], up to the least power of two that holds both inputs.
    ///
    /// # Errors
    ///
    /// [`Error::AlgorithmDoesNotApply`] for Karatsuba and Toom-3 or [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// let product = Multiplier::new().xor_convolve(&[1, 2, 3].into(), &[0, 1].into())?;
    /// assert_eq!(product, [2, 1, 0, 3].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn xor_convolve(&self, a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
        self.unwatched().xor_convolve(a, b)
    }

    /// [`Multiplier::convolve`] modulo any `modulus` but zero. Inputs need not be reduced.
    ///
    /// A prime of up to 50 bits with enough roots of unity takes one set of transforms; any other
    /// modulus takes up to four.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`] or [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().convolve_mod(&[2, 3], &[1, 4], 10)?, [2, 1, 2]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn convolve_mod(&self, a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
        self.unwatched().convolve_mod(a, b, modulus)
    }

    /// [`Multiplier::correlate`] modulo any `modulus` but zero.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`] or [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().correlate_mod(&[1, 2], &[1, 10], 7)?, [3, 0, 2]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn correlate_mod(
        &self,
        text: &[u64],
        pattern: &[u64],
        modulus: u64,
    ) -> Result<Vec<u64>, Error> {
        self.unwatched().correlate_mod(text, pattern, modulus)
    }

    /// [`Multiplier::cyclic_convolve`] modulo any `modulus` but zero.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`], [`Error::ZeroLength`], or [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().cyclic_convolve_mod(&[1, 2], &[3, 4], 2, 7)?, [4, 3]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn cyclic_convolve_mod(
        &self,
        a: &[u64],
        b: &[u64],
        len: usize,
        modulus: u64,
    ) -> Result<Vec<u64>, Error> {
        self.unwatched().cyclic_convolve_mod(a, b, len, modulus)
    }

    /// [`Multiplier::xor_convolve`] modulo any `modulus` but zero.
    ///
    /// # Errors
    ///
    /// [`Error::ZeroModulus`], [`Error::AlgorithmDoesNotApply`] for Karatsuba and Toom-3, or
    /// [`Error::TooLong`].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().xor_convolve_mod(&[1, 2], &[3, 4], 8)?, [3, 2]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn xor_convolve_mod(&self, a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
        self.unwatched().xor_convolve_mod(a, b, modulus)
    }
}
