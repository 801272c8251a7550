//! Dense products of vectors that are mostly zeros, which exist in full only as residues.

use lacunary_field::memory::{top_bits, zeroed_vec};
use lacunary_field::packed::Word;

use super::cost::product_bits;
use super::multiplier::Multiplier;
use super::narrow::NarrowPrime;
use super::split;
use crate::algorithm::Algorithm;
use crate::job::operand::Operand;
use crate::job::residue::Job;
use crate::job::shape::Shape;
use crate::kernel::cpu::Cpu;
use crate::kernel::crt::{Crt, primes_for_bits};
use crate::kernel::ring::Ring;
use crate::limbs;
use crate::{Error, IntVec};

/// Positions that one thread searches for non-zero values at a time.
const RUN: usize = 1 << 12;

/// A vector's non-zero values, at least one, and their increasing positions.
#[derive(Debug)]
pub struct Scattered<'a> {
    /// Where the values are.
    pub positions: Vec<u64>,
    /// One for each position.
    pub values: &'a IntVec,
}

impl Scattered<'_> {
    fn in_full(&self) -> IntVec {
        let mut full = IntVec::new();
        for (at, &position) in self.positions.iter().enumerate() {
            (full.len()..position as usize).for_each(|_| full.push_limbs(&[0]));
            full.push_limbs(self.values.limbs(at));
        }
        full
    }
}

impl Operand for Scattered<'_> {
    fn len(&self) -> usize {
        self.positions.last().map_or(0, |&last| last as usize + 1)
    }

    fn write_run<W: Word>(&self, ring: &Ring<W>, start: usize, out: &mut [W]) {
        let [first, end] = [start, start + out.len()]
            .map(|bound| self.positions.partition_point(|&at| at < bound as u64));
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

/// The positions and values of the non-zero terms of a linear or XOR product.
pub fn scattered_product(
    a: &Scattered<'_>,
    b: &Scattered<'_>,
    xor: bool,
    cpu: Cpu,
) -> Result<(Vec<u64>, IntVec), Error> {
    let (shape, bits) =
        (if xor { Shape::Xor } else { Shape::Linear }, product_bits(a.values, b.values));
    let primes = primes_for_bits(bits);
    if primes <= split::MAX_PRIMES {
        let job = Job::new(a, b, shape, Algorithm::Auto)?;
        if let Some(prime) = NarrowPrime::find(bits, job.transform_len() as u64) {
            let residues = prime.product(&job, cpu);
            return Ok(non_zero(&[&residues[..job.len()]], 1, cpu, |positions, words| {
                let pairs = words.iter_mut().zip(positions);
                pairs.for_each(|(word, &at)| *word = prime.lift(residues[at as usize]));
            }));
        }
        let (crt, width) = (Crt::standard(primes, cpu), (bits + 1).div_ceil(64) as usize);
        return Ok(job.modulo_each(&crt, |residues| {
            non_zero(residues, width, cpu, |positions, words| {
                let gather =
                    |lane: &&[u64]| positions.iter().map(|&at| lane[at as usize]).collect();
                let lanes: Vec<Vec<u64>> = residues.iter().map(gather).collect();
                words.copy_from_slice(&crt.limbs(&lanes, width));
            })
        }));
    }
    let multiplier = Multiplier::new().simd(cpu.simd).threaded(cpu.threaded);
    let (first, second) = (a.in_full(), (!std::ptr::eq(a, b)).then(|| b.in_full()));
    let full = multiplier.integer_product(&first, second.as_ref().unwrap_or(&first), shape)?;
    let kept = || (0..full.len()).filter(|&at| !limbs::is_zero(full.limbs(at)));
    Ok((kept().map(|at| at as u64).collect(), full.gather(kept())))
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
    let mark = |(run, flags): (usize, &mut [u64])| {
        cpu.simd.vectorize(
            #[inline(always)]
            || {
                for lane in residues {
                    for (flags, words) in flags.iter_mut().zip(lane[run * RUN..].chunks(64)) {
                        let mut bytes = [0; 64];
                        bytes
                            .iter_mut()
                            .zip(words)
                            .for_each(|(byte, &word)| *byte = u8::from(word != W::default()) << 7);
                        *flags |= top_bits(&bytes);
                    }
                }
                flags.iter().map(|flags| flags.count_ones() as usize).sum::<usize>()
            },
        )
    };
    let counts: Vec<usize> = cpu.map(len, flags.chunks_mut(RUN / 64).enumerate(), mark);
    let total = counts.iter().sum();
    let (mut positions, mut words) = (zeroed_vec(total), zeroed_vec(total * width));
    let mut rests = (&mut positions[..], &mut words[..]);
    let pieces = counts.iter().filter_map(|&count| {
        rests.0.split_off_mut(..count).zip(rests.1.split_off_mut(..count * width))
    });
    cpu.map(
        len,
        pieces.zip(flags.chunks(RUN / 64)).enumerate(),
        |(run, ((positions, words), flags))| {
            let mut next = positions.iter_mut();
            for (first, mut bits) in
                (run as u64 * RUN as u64..).step_by(64).zip(flags.iter().copied())
            {
                for position in next.by_ref().take(bits.count_ones() as usize) {
                    (*position, bits) =
                        (first + u64::from(bits.trailing_zeros()), bits & (bits - 1));
                }
            }
            lift(positions, words);
        },
    );
    (positions, IntVec::from_limbs(width, words))
}
