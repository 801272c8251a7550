//! Dense products of vectors that are mostly zeros, which exist in full only as residues.

use lacunary_field::memory::{top_bits, zeroed_vec};
use lacunary_field::packed::Word;

use super::cost::product_bits;
use super::narrow::NarrowPrime;
use super::split;
use super::watched::Watched;
use crate::error::Error;
use crate::int::IntVec;
use crate::job::operand::Operand;
use crate::job::residue::Job;
use crate::job::shape::Shape;
use crate::kernel::cpu::Cpu;
use crate::kernel::crt::{Crt, TWO_ADICITY, primes_for_bits};
use crate::kernel::ring::Ring;
use crate::limbs;

/// Positions that one thread searches for non-zero values at a time.
const RUN: usize = 1 << 12;

/// A vector given as some values and their positions. It is zero everywhere else.
///
/// ```
/// use lacunary_transform::{IntVec, Multiplier, Scattered};
///
/// let values = IntVec::from([1, -1]);
/// let a = Scattered::new(&[0, 50], &values)?;
/// let (positions, square) = Multiplier::new().watched(&|_| true).convolve_scattered(a, a)?;
/// assert_eq!((positions, square), (vec![0, 50, 100], [1, -2, 1].into()));
/// # Ok::<(), lacunary_transform::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scattered<'a> {
    positions: &'a [u64],
    pub(super) values: &'a IntVec,
}

impl<'a> Scattered<'a> {
    /// Pairs each position with its value. With none, the vector is zero.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`], [`Error::NotIncreasing`] unless each position is above the last,
    /// or [`Error::TooLong`] if one is 2^32 or more.
    pub fn new(positions: &'a [u64], values: &'a IntVec) -> Result<Self, Error> {
        if positions.len() != values.len() {
            return Err(Error::LengthMismatch { expected: positions.len(), found: values.len() });
        }
        if !positions.is_sorted_by(|lower, higher| lower < higher) {
            return Err(Error::NotIncreasing);
        }
        if positions.last().is_some_and(|last| last >> TWO_ADICITY != 0) {
            return Err(Error::TooLong);
        }
        Ok(Self { positions, values })
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self.positions, other.positions) && std::ptr::eq(self.values, other.values)
    }

    /// With the zeros written out, up to a length that holds every position.
    pub(super) fn in_full(&self, len: usize) -> IntVec {
        let mut full = IntVec::new();
        let mut next = 0;
        for position in 0..len as u64 {
            if self.positions.get(next) == Some(&position) {
                full.push_limbs(self.values.limbs(next));
                next += 1;
            } else {
                full.push_limbs(&[0]);
            }
        }
        full
    }

    /// How many of the values lie before this position.
    fn rank(&self, position: usize) -> usize {
        self.positions.partition_point(|&at| at < position as u64)
    }
}

impl Operand for Scattered<'_> {
    fn len(&self) -> usize {
        self.positions.last().map_or(0, |&last| last as usize + 1)
    }

    fn write_run<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]) {
        let first = self.rank(start);
        let end = self.rank(start + out.len());
        if end - first == out.len() {
            return self.values.write_run(ring, first, out);
        }
        let mut residues = vec![W::default(); end - first];
        self.values.write_run(ring, first, &mut residues);
        out.fill(W::default());
        for (&position, residue) in self.positions[first..end].iter().zip(residues) {
            out[position as usize - start] = residue;
        }
    }
}

impl Watched<'_> {
    /// The increasing positions and the values of the non-zero terms of the linear product.
    ///
    /// It costs what the dense product does, as [`Cost::linear`](crate::Cost::linear) forecasts,
    /// but only the non-zero terms become integers.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or [`Error::TooLong`] past 2^32 positions.
    pub fn convolve_scattered(
        &self,
        a: Scattered<'_>,
        b: Scattered<'_>,
    ) -> Result<(Vec<u64>, IntVec), Error> {
        self.scattered_product(a, b, Shape::Linear)
    }

    /// As [`Watched::convolve_scattered`], for the XOR product.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], or as [`Multiplier::xor_convolve`](crate::Multiplier::xor_convolve).
    pub fn xor_convolve_scattered(
        &self,
        a: Scattered<'_>,
        b: Scattered<'_>,
    ) -> Result<(Vec<u64>, IntVec), Error> {
        self.scattered_product(a, b, Shape::Xor)
    }

    pub(super) fn scattered_product<'a>(
        &self,
        a: Scattered<'a>,
        b: Scattered<'a>,
        shape: Shape,
    ) -> Result<(Vec<u64>, IntVec), Error> {
        if a.values.is_empty() || b.values.is_empty() {
            return Ok(Default::default());
        }
        // A job knows a square by its two operands being one.
        let second = if a.is_same(&b) { &a } else { &b };
        let job = Job::new(&a, second, shape, self.algorithm)?;
        let bits = product_bits(a.values, b.values);
        if let Some(prime) = NarrowPrime::find(bits, job.transform_len() as u64) {
            let residues = prime.product(&job, self.cpu, self.progress)?;
            return Ok(non_zero(&[&residues[..job.len()]], 1, self.cpu, |positions, words| {
                for (word, &at) in words.iter_mut().zip(positions) {
                    *word = prime.lift(residues[at as usize]);
                }
            }));
        }
        let primes = primes_for_bits(bits);
        if primes > split::MAX_PRIMES {
            let full = self.integer_product(&a.in_full(a.len()), &b.in_full(b.len()), shape)?;
            return Ok(non_zero_of_full(&full));
        }
        let crt = Crt::standard(primes, self.cpu);
        job.modulo_each(&crt, self.progress, |residues| {
            non_zero_of_residues(&crt, residues, bits, self.cpu)
        })
    }
}

pub(super) fn non_zero_of_full(full: &IntVec) -> (Vec<u64>, IntVec) {
    let kept = (0..full.len()).filter(|&at| !limbs::is_zero(full.limbs(at)));
    (kept.clone().map(|at| at as u64).collect(), full.gather(kept))
}

/// For values below 2^bits in magnitude.
pub(super) fn non_zero_of_residues(
    crt: &Crt,
    residues: &[&[u64]],
    bits: u64,
    cpu: Cpu,
) -> (Vec<u64>, IntVec) {
    let width = (bits + 1).div_ceil(64) as usize;
    non_zero(residues, width, cpu, |positions, words| {
        let lanes: Vec<Vec<u64>> = residues
            .iter()
            .map(|lane| positions.iter().map(|&at| lane[at as usize]).collect())
            .collect();
        words.copy_from_slice(&crt.limbs(&lanes, width));
    })
}

/// `lift` writes the values at some positions, in `width` limbs each.
fn non_zero<W: Word>(
    residues: &[&[W]],
    width: usize,
    cpu: Cpu,
    lift: impl Fn(&[u64], &mut [u64]) + Sync,
) -> (Vec<u64>, IntVec) {
    let len = residues[0].len();
    // One bit for each position.
    let mut flags = vec![0_u64; len.div_ceil(64)];
    let counts = cpu.map(len, flags.chunks_mut(RUN / 64).enumerate(), |(run, flags)| {
        cpu.simd.vectorize(
            #[inline(always)]
            || mark_non_zero(residues, run * RUN, flags),
        )
    });
    let total = counts.iter().sum();
    let mut positions = zeroed_vec(total);
    let mut words = zeroed_vec(total * width);
    let mut later_positions = &mut positions[..];
    let mut later_words = &mut words[..];
    let pieces = counts.iter().filter_map(|&count| {
        later_positions.split_off_mut(..count).zip(later_words.split_off_mut(..count * width))
    });
    let runs = pieces.zip(flags.chunks(RUN / 64)).enumerate();
    cpu.map(len, runs, |(run, ((positions, words), flags))| {
        list_marked(flags, (run * RUN) as u64, positions);
        lift(positions, words);
    });
    (positions, IntVec::from_limbs(width, words))
}

/// Flags the positions from `start` on where some residue is not zero, and counts them.
#[inline(always)]
fn mark_non_zero<W: Word>(residues: &[&[W]], start: usize, flags: &mut [u64]) -> usize {
    for lane in residues {
        for (flags, words) in flags.iter_mut().zip(lane[start..].chunks(64)) {
            let mut bytes = [0; 64];
            for (byte, &word) in bytes.iter_mut().zip(words) {
                *byte = u8::from(word != W::default()) << 7;
            }
            *flags |= top_bits(&bytes);
        }
    }
    flags.iter().map(|flags| flags.count_ones() as usize).sum()
}

/// Writes the position of each flag, where the first bit stands for `start`.
fn list_marked(flags: &[u64], start: u64, positions: &mut [u64]) {
    let mut next = positions.iter_mut();
    for (first, mut bits) in (start..).step_by(64).zip(flags.iter().copied()) {
        for position in next.by_ref().take(bits.count_ones() as usize) {
            *position = first + u64::from(bits.trailing_zeros());
            bits &= bits - 1;
        }
    }
}
