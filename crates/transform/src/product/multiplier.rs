use std::borrow::Cow;

use lacunary_field::Modulus;
use lacunary_field::memory::{Aligned, advise_huge_pages};
use lacunary_field::packed::Word;
use lacunary_field::{Simd, is_prime};
use rayon::prelude::*;

use super::cost::product_bits;
use super::narrow::NarrowPrime;
use super::split;
use crate::algorithm::Algorithm;
use crate::job::operand::Words;
use crate::job::residue::Job;
use crate::job::shape::Shape;
use crate::kernel::cpu::Cpu;
use crate::kernel::crt::{Crt, primes_for_bits};
use crate::kernel::plan::PlanWord;
use crate::kernel::ring::Ring;
use crate::{Error, Int, IntVec};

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

    /// The n + m − 1 values c\[k\] = Σ a\[i\]·b\[k − i\].
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().convolve(&[2, -3].into(), &[1, 4].into())?, [2, 5, -12].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn convolve(&self, a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
        self.integer_product(a, b, Shape::Linear)
    }

    /// Σ text\[s + j\]·pattern\[j\] for each shift s from 1 − m to n − 1.
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().correlate(&[1, 2].into(), &[1, 10].into())?, [10, 21, 2].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn correlate(&self, text: &IntVec, pattern: &IntVec) -> Result<IntVec, Error> {
        self.convolve(text, &pattern.gather((0..pattern.len()).rev()))
    }

    /// The `len` values c\[k\] = Σ a\[i\]·b\[j\] over i + j ≡ k modulo `len`, which is not zero.
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// let product = Multiplier::new().cyclic_convolve(&[1, 2].into(), &[3, 4].into(), 2)?;
    /// assert_eq!(product, [11, 10].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn cyclic_convolve(&self, a: &IntVec, b: &IntVec, len: usize) -> Result<IntVec, Error> {
        check_cyclic(len)?;
        let fold = |values: &IntVec| -> Option<IntVec> {
            let class = |first| values.iter().skip(first).step_by(len).sum::<Int>();
            (values.len() > len).then(|| (0..len).map(class).collect())
        };
        let folded = [fold(a), fold(b)];
        let (a, b) = (folded[0].as_ref().unwrap_or(a), folded[1].as_ref().unwrap_or(b));
        self.integer_product(a, b, Shape::Cyclic(len))
    }

    /// c\[k\] = Σ a\[i\]·b\[k xor i\], up to the least power of two that holds both inputs.
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// let product = Multiplier::new().xor_convolve(&[1, 2, 3].into(), &[0, 1].into())?;
    /// assert_eq!(product, [2, 1, 0, 3].into());
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn xor_convolve(&self, a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
        self.integer_product(a, b, Shape::Xor)
    }

    /// [`Multiplier::convolve`] modulo any `modulus` but zero. Inputs need not be reduced.
    ///
    /// A prime of up to 50 bits with enough roots of unity takes one set of transforms; any other
    /// modulus takes up to four.
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().convolve_mod(&[2, 3], &[1, 4], 10)?, [2, 1, 2]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn convolve_mod(&self, a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
        self.modular_product(a, b, Shape::Linear, &checked(modulus)?)
    }

    /// [`Multiplier::correlate`] modulo any `modulus` but zero.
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
        self.convolve_mod(text, &pattern.iter().rev().copied().collect::<Vec<_>>(), modulus)
    }

    /// [`Multiplier::cyclic_convolve`] modulo any `modulus` but zero.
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
        check_cyclic(len)?;
        let modulus = checked(modulus)?;
        let [a, b] = [a, b].map(|values| {
            let class = |first| values[first..].iter().step_by(len).map(|&x| u128::from(x)).sum();
            if values.len() <= len {
                return Cow::Borrowed(values);
            }
            (0..len).map(|first| modulus.reduce_u128(class(first))).collect()
        });
        self.modular_product(&a, &b, Shape::Cyclic(len), &modulus)
    }

    /// [`Multiplier::xor_convolve`] modulo any `modulus` but zero.
    ///
    /// ```
    /// # use lacunary_transform::Multiplier;
    /// assert_eq!(Multiplier::new().xor_convolve_mod(&[1, 2], &[3, 4], 8)?, [3, 2]);
    /// # Ok::<(), lacunary_transform::Error>(())
    /// ```
    pub fn xor_convolve_mod(&self, a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
        self.modular_product(a, b, Shape::Xor, &checked(modulus)?)
    }

    pub(super) fn integer_product(
        &self,
        a: &IntVec,
        b: &IntVec,
        shape: Shape,
    ) -> Result<IntVec, Error> {
        if a.is_empty() || b.is_empty() {
            return Ok(IntVec::from_limbs(1, empty_product(shape)));
        }
        let (job, bits) = (Job::new(a, b, shape, self.algorithm)?, product_bits(a, b));
        if let Some(prime) = NarrowPrime::find(bits, job.transform_len() as u64) {
            let residues = prime.product(&job, self.cpu);
            let values = self.widen(&residues[..job.len()], move |residue| prime.lift(residue));
            return Ok(IntVec::from_limbs(1, values));
        }
        match primes_for_bits(bits) {
            primes @ ..=split::MAX_PRIMES => {
                let crt = Crt::standard(primes, self.cpu);
                Ok(job.modulo_each(&crt, |residues| crt.integers(residues, bits)))
            }
            _ if shape == Shape::Xor => split::xor_product(a, b, self.algorithm),
            _ => split::product(self, [a, b], shape),
        }
    }

    fn modular_product(
        &self,
        a: &[u64],
        b: &[u64],
        shape: Shape,
        modulus: &Modulus,
    ) -> Result<Vec<u64>, Error> {
        if a.is_empty() || b.is_empty() {
            return Ok(empty_product(shape));
        }
        let operands = [Words(a), Words(b)];
        let second = &operands[usize::from(!std::ptr::eq(a, b))];
        let (job, m) = (Job::new(&operands[0], second, shape, self.algorithm)?, modulus.get());
        let has_roots = m > 3 && (m - 1).is_multiple_of(job.transform_len() as u64);
        if has_roots && m >> u64::LAZY_BITS == 0 && is_prime(m) {
            return Ok(match m >> u32::LAZY_BITS {
                0 => self.modulo_prime::<u32>(&job, m),
                _ => self.modulo_prime::<u64>(&job, m),
            });
        }
        let bits = |values: &[u64]| 64 - values.iter().fold(0, |all, x| all | x).leading_zeros();
        let bits = bits(a) + bits(b) + a.len().min(b.len()).next_power_of_two().ilog2();
        let crt = Crt::standard(primes_for_bits(bits.into()), self.cpu);
        Ok(job.modulo_each(&crt, |residues| crt.remainders(residues, modulus)))
    }

    fn modulo_prime<W: PlanWord>(&self, job: &Job<'_, Words<'_>>, prime: u64) -> Vec<u64> {
        let product = job.modulo(&Ring::<W>::new(prime, self.cpu), &mut Aligned::default());
        self.widen(&product[..job.len()], W::into)
    }

    fn widen<W: Word>(&self, words: &[W], lift: impl Fn(W) -> u64 + Sync) -> Vec<u64> {
        let mut out = Vec::with_capacity(words.len());
        advise_huge_pages(&mut out);
        if self.cpu.forks(words.len()) {
            out.par_extend(words.par_iter().with_min_len(1 << 14).map(|&word| lift(word)));
        } else {
            self.cpu.simd.vectorize(
                #[inline(always)]
                || out.extend(words.iter().map(|&word| lift(word))),
            );
        }
        out
    }
}

fn checked(modulus: u64) -> Result<Modulus, Error> {
    if modulus == 0 { Err(Error::ZeroModulus) } else { Ok(Modulus::new(modulus)) }
}

fn check_cyclic(len: usize) -> Result<(), Error> {
    match len as u64 {
        0 => Err(Error::ZeroLength),
        1..=0x1_0000_0000 => Ok(()),
        _ => Err(Error::TooLong),
    }
}

fn empty_product(shape: Shape) -> Vec<u64> {
    if let Shape::Cyclic(len) = shape { vec![0; len] } else { Vec::new() }
}
