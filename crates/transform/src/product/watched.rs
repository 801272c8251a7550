//! The dense products themselves. [`Multiplier`](crate::Multiplier) runs them with no watcher.

use std::borrow::Cow;

use lacunary_field::memory::{Aligned, advise_huge_pages};
use lacunary_field::packed::Word;
use lacunary_field::{Modulus, is_prime};
use rayon::prelude::*;

use super::cost::product_bits;
use super::narrow::NarrowPrime;
use super::split;
use crate::algorithm::Algorithm;
use crate::error::Error;
use crate::int::{Int, IntVec};
use crate::job::operand::Words;
use crate::job::residue::Job;
use crate::job::shape::Shape;
use crate::kernel::cpu::Cpu;
use crate::kernel::crt::{Crt, TWO_ADICITY, primes_for_bits};
use crate::kernel::plan::NttWord;
use crate::kernel::ring::Ring;
use crate::progress::Progress;

/// The fewest residues that one thread widens at a time.
const WIDEN_RUN: usize = 1 << 14;

/// A [`Multiplier`](crate::Multiplier) that reports its progress, and can be cancelled.
///
/// [`Multiplier::watched`](crate::Multiplier::watched) makes one. Its methods give what the
/// multiplier's methods of the same names give.
#[derive(Clone, Copy, Debug)]
pub struct Watched<'a> {
    pub(crate) algorithm: Algorithm,
    pub(crate) cpu: Cpu,
    pub(crate) progress: Progress<'a>,
}

impl Watched<'_> {
    /// The linear product.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`Multiplier::convolve`](crate::Multiplier::convolve).
    pub fn convolve(&self, a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
        self.integer_product(a, b, Shape::Linear)
    }

    /// The correlation at every overlapping shift.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`Multiplier::correlate`](crate::Multiplier::correlate).
    pub fn correlate(&self, text: &IntVec, pattern: &IntVec) -> Result<IntVec, Error> {
        self.convolve(text, &pattern.gather((0..pattern.len()).rev()))
    }

    /// The cyclic product of length `len`.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as
    /// [`Multiplier::cyclic_convolve`](crate::Multiplier::cyclic_convolve).
    pub fn cyclic_convolve(&self, a: &IntVec, b: &IntVec, len: usize) -> Result<IntVec, Error> {
        check_cyclic(len)?;
        self.integer_product(&folded(a, len), &folded(b, len), Shape::Cyclic(len))
    }

    /// The XOR product.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`Multiplier::xor_convolve`](crate::Multiplier::xor_convolve).
    pub fn xor_convolve(&self, a: &IntVec, b: &IntVec) -> Result<IntVec, Error> {
        self.integer_product(a, b, Shape::Xor)
    }

    /// The linear product modulo `modulus`.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`Multiplier::convolve_mod`](crate::Multiplier::convolve_mod).
    pub fn convolve_mod(&self, a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
        self.modular_product(a, b, Shape::Linear, &checked(modulus)?)
    }

    /// The correlation modulo `modulus`.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`Multiplier::correlate_mod`](crate::Multiplier::correlate_mod).
    pub fn correlate_mod(
        &self,
        text: &[u64],
        pattern: &[u64],
        modulus: u64,
    ) -> Result<Vec<u64>, Error> {
        self.convolve_mod(text, &pattern.iter().rev().copied().collect::<Vec<_>>(), modulus)
    }

    /// The cyclic product of length `len` modulo `modulus`.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as
    /// [`Multiplier::cyclic_convolve_mod`](crate::Multiplier::cyclic_convolve_mod).
    pub fn cyclic_convolve_mod(
        &self,
        a: &[u64],
        b: &[u64],
        len: usize,
        modulus: u64,
    ) -> Result<Vec<u64>, Error> {
        check_cyclic(len)?;
        let modulus = checked(modulus)?;
        let a = folded_mod(a, len, &modulus);
        let b = folded_mod(b, len, &modulus);
        self.modular_product(&a, &b, Shape::Cyclic(len), &modulus)
    }

    /// The XOR product modulo `modulus`.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as
    /// [`Multiplier::xor_convolve_mod`](crate::Multiplier::xor_convolve_mod).
    pub fn xor_convolve_mod(&self, a: &[u64], b: &[u64], modulus: u64) -> Result<Vec<u64>, Error> {
        self.modular_product(a, b, Shape::Xor, &checked(modulus)?)
    }

    /// The same settings, for the part of the work between two shares of it.
    pub(crate) fn between(&self, from: f64, to: f64) -> Self {
        Self { progress: self.progress.between(from, to), ..*self }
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
        let job = Job::new(a, b, shape, self.algorithm)?;
        let bits = product_bits(a, b);
        if let Some(prime) = NarrowPrime::find(bits, job.transform_len() as u64) {
            let residues = prime.product(&job, self.cpu, self.progress)?;
            let values = self.widen(&residues[..job.len()], move |residue| prime.lift(residue));
            return Ok(IntVec::from_limbs(1, values));
        }
        match primes_for_bits(bits) {
            primes @ ..=split::MAX_PRIMES => {
                let crt = Crt::standard(primes, self.cpu);
                job.modulo_each(&crt, self.progress, |residues| crt.integers(residues, bits))
            }
            _ if shape == Shape::Xor => split::xor_product(a, b, self.algorithm, self.progress),
            _ => split::product(a, b, shape, |a, b, shape| self.integer_product(a, b, shape)),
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
        // A job knows a square by its two operands being one.
        let second = if std::ptr::eq(a, b) { &operands[0] } else { &operands[1] };
        let job = Job::new(&operands[0], second, shape, self.algorithm)?;
        let m = modulus.get();
        let has_roots = m > 3 && (m - 1).is_multiple_of(job.transform_len() as u64);
        if has_roots && m >> u64::LAZY_BITS == 0 && is_prime(m) {
            return match m >> u32::LAZY_BITS {
                0 => self.modulo_prime::<u32>(&job, m),
                _ => self.modulo_prime::<u64>(&job, m),
            };
        }
        let terms = a.len().min(b.len());
        let bits = widest_bits(a) + widest_bits(b) + terms.next_power_of_two().ilog2();
        let crt = Crt::standard(primes_for_bits(bits.into()), self.cpu);
        job.modulo_each(&crt, self.progress, |residues| crt.remainders(residues, modulus))
    }

    fn modulo_prime<W: NttWord>(
        &self,
        job: &Job<'_, Words<'_>>,
        prime: u64,
    ) -> Result<Vec<u64>, Error> {
        let ring = Ring::<W>::new(prime, self.cpu);
        let product = job.modulo(&ring, &mut Aligned::default(), self.progress)?;
        Ok(self.widen(&product[..job.len()], W::into))
    }

    pub(crate) fn widen<W: Word>(&self, words: &[W], lift: impl Fn(W) -> u64 + Sync) -> Vec<u64> {
        let mut out = Vec::with_capacity(words.len());
        advise_huge_pages(&mut out);
        if self.cpu.forks(words.len()) {
            out.par_extend(words.par_iter().with_min_len(WIDEN_RUN).map(|&word| lift(word)));
        } else {
            self.cpu.simd.vectorize(
                #[inline(always)]
                || out.extend(words.iter().map(|&word| lift(word))),
            );
        }
        out
    }
}

/// At most `len` values: each is the sum of those whose positions agree modulo `len`.
fn folded(values: &IntVec, len: usize) -> Cow<'_, IntVec> {
    if values.len() <= len {
        return Cow::Borrowed(values);
    }
    Cow::Owned((0..len).map(|first| values.iter().skip(first).step_by(len).sum::<Int>()).collect())
}

/// As [`folded`], modulo `modulus`.
fn folded_mod<'a>(values: &'a [u64], len: usize, modulus: &Modulus) -> Cow<'a, [u64]> {
    if values.len() <= len {
        return Cow::Borrowed(values);
    }
    (0..len)
        .map(|first| values[first..].iter().step_by(len).map(|&x| u128::from(x)).sum())
        .map(|sum| modulus.reduce_u128(sum))
        .collect()
}

fn widest_bits(values: &[u64]) -> u32 {
    64 - values.iter().fold(0, |all, x| all | x).leading_zeros()
}

fn checked(modulus: u64) -> Result<Modulus, Error> {
    if modulus == 0 { Err(Error::ZeroModulus) } else { Ok(Modulus::new(modulus)) }
}

fn check_cyclic(len: usize) -> Result<(), Error> {
    if len == 0 {
        return Err(Error::ZeroLength);
    }
    if len as u64 > 1 << TWO_ADICITY { Err(Error::TooLong) } else { Ok(()) }
}

fn empty_product(shape: Shape) -> Vec<u64> {
    if let Shape::Cyclic(len) = shape { vec![0; len] } else { Vec::new() }
}
