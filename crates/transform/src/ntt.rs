use lacunary_field::{PrimeField, Simd};

use crate::error::Error;
use crate::kernel::cpu::Cpu;
use crate::kernel::plan::{NttWord, Plan};
use crate::kernel::ring::Ring;

/// No memory holds a longer vector, so its tables are not worth building.
const MAX_LEN: u64 = 1 << 40;

/// The number-theoretic transform of one power-of-two length modulo one prime.
///
/// Any prime that fits the word works. Those of up to 30 bits in `u32`, and up to 50 bits in
/// `u64`, run on vectors. Long transforms share the current rayon pool.
///
/// ```
/// use lacunary_transform::Ntt;
///
/// let ntt = Ntt::new(17_u32, 4)?;
/// let mut a = [1, 2, 0, 0];
/// let mut b = [3, 4, 0, 0];
/// ntt.forward(&mut a)?;
/// ntt.forward(&mut b)?;
/// ntt.multiply(&mut a, &b)?;
/// ntt.inverse(&mut a)?;
/// assert_eq!(a, [3, 10, 8, 0]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
#[derive(Clone)]
pub struct Ntt<W> {
    plan: Plan<W>,
    len: usize,
    root: u64,
}

impl<W: NttWord> Ntt<W> {
    /// Plans transforms of `len` words, on the widest instruction set.
    ///
    /// # Errors
    ///
    /// [`Error::NotPrime`], [`Error::NotPowerOfTwo`], [`Error::NoRootOfUnity`] unless `len` divides
    /// `modulus − 1`, or [`Error::TooLong`] past 2^40.
    pub fn new(modulus: W, len: usize) -> Result<Self, Error> {
        let modulus = modulus.into();
        let field = PrimeField::new(modulus).map_err(|_| Error::NotPrime(modulus))?;
        if !len.is_power_of_two() {
            return Err(Error::NotPowerOfTwo(len));
        }
        let root = field.root_of_unity(len as u64).ok_or(Error::NoRootOfUnity { len, modulus })?;
        if len as u64 > MAX_LEN {
            return Err(Error::TooLong);
        }
        Ok(Self { plan: Plan::with_root(Ring::new(modulus, Cpu::default()), len, root), len, root })
    }

    /// The same transform on another instruction set.
    #[must_use]
    pub fn with_simd(self, simd: Simd) -> Self {
        let ring = Ring::new(self.modulus().into(), Cpu { simd, ..self.plan.ring().cpu() });
        Self { plan: self.plan.with_ring(ring), ..self }
    }

    /// The prime.
    pub fn modulus(&self) -> W {
        W::truncate(self.plan.ring().modulus().get())
    }

    /// The length n of the transform.
    pub fn size(&self) -> usize {
        self.len
    }

    /// The primitive n-th root of unity ω that the transform uses.
    pub fn root(&self) -> W {
        W::truncate(self.root)
    }

    /// Replaces x by y\[k\] = Σ x\[j\]·ω^(jk), **in bit-reversed order** of k, in O(n log n) time.
    ///
    /// Inputs are taken modulo the prime. [`bit_reverse`] gives the natural order.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`].
    ///
    /// ```
    /// # use lacunary_transform::{Ntt, bit_reverse};
    /// let ntt = Ntt::new(17_u32, 4)?;
    /// let mut x = [0, 1, 0, 0];
    /// ntt.forward(&mut x)?;
    /// bit_reverse(&mut x)?;
    /// assert_eq!(x[..3], [1, ntt.root(), 16]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn forward(&self, data: &mut [W]) -> Result<(), Error> {
        self.reduce(data)?;
        self.plan.forward(data, self.len, self.len);
        Ok(())
    }

    /// Undoes [`Ntt::forward`], the division by n included, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`].
    pub fn inverse(&self, data: &mut [W]) -> Result<(), Error> {
        self.reduce(data)?;
        if self.len > 1 {
            self.plan.inverse_lazy(data, self.len);
            self.plan.ring().scale(data, self.plan.ring().reciprocal_of_len(self.len));
        }
        Ok(())
    }

    /// Multiplies `target` by `factors`, element by element, in O(n) time.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`].
    pub fn multiply(&self, target: &mut [W], factors: &[W]) -> Result<(), Error> {
        let ring = self.plan.ring();
        let reduced = self.is_reduced(factors)?;
        self.reduce(target)?;
        if reduced && self.len > 1 {
            ring.mul(target, factors, 1);
            return Ok(());
        }
        for (word, &factor) in target.iter_mut().zip(factors) {
            let factor = ring.modulus().reduce(factor.into());
            *word = W::truncate(ring.modulus().mul((*word).into(), factor));
        }
        Ok(())
    }

    fn is_reduced(&self, data: &[W]) -> Result<bool, Error> {
        if data.len() != self.len {
            return Err(Error::LengthMismatch { expected: self.len, found: data.len() });
        }
        let largest = self.plan.ring().cpu().simd.vectorize(
            #[inline(always)]
            || data.iter().fold(W::default(), |largest, &word| largest.max(word)),
        );
        Ok(largest < self.modulus())
    }

    fn reduce(&self, data: &mut [W]) -> Result<(), Error> {
        if !self.is_reduced(data)? {
            let modulus = self.plan.ring().modulus();
            data.iter_mut().for_each(|word| *word = W::truncate(modulus.reduce((*word).into())));
        }
        Ok(())
    }
}

impl<W: NttWord> std::fmt::Debug for Ntt<W> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Ntt");
        fields.field("modulus", &self.modulus()).field("size", &self.len).field("root", &self.root);
        fields.field("simd", &self.plan.ring().cpu().simd).finish()
    }
}

/// Swaps each item with the one whose position has the reversed bits, in O(n) time.
///
/// # Errors
///
/// [`Error::NotPowerOfTwo`].
///
/// ```
/// let mut items = [0, 1, 2, 3, 4, 5, 6, 7];
/// lacunary_transform::bit_reverse(&mut items)?;
/// assert_eq!(items, [0, 4, 2, 6, 1, 5, 3, 7]);
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
pub fn bit_reverse<T>(items: &mut [T]) -> Result<(), Error> {
    if !items.len().is_power_of_two() {
        return Err(Error::NotPowerOfTwo(items.len()));
    }
    for at in 1..items.len() {
        let mirror = at.reverse_bits() >> (usize::BITS - items.len().ilog2());
        if at < mirror {
            items.swap(at, mirror);
        }
    }
    Ok(())
}
