//! Exact matches by Clifford and Clifford's sum Σ p·t·(p − t)², with 0 for the wildcard. It is zero
//! only at a match, and is tested modulo enough primes to tell zero from their multiples.

use lacunary_field::internal::Aligned;
use lacunary_transform::internal::{Cpu, PlanWord};

use crate::Symbol;
use crate::alphabet::Alphabet;
use crate::correlator::{Correlator, Workspace};
use crate::search::{Report, Scanner};

/// The sum modulo one prime: p³·t − 2p²·t² + p·t³.
struct Residue<W> {
    correlator: Correlator<W>,
    /// Each number to the powers 1, 2 and 3.
    powers: [Vec<u64>; 3],
    /// What multiplies each of those powers of the text.
    spectra: [Aligned<W>; 3],
}

pub(crate) struct WildcardSum<S, W> {
    alphabet: Alphabet<S>,
    residues: Vec<Residue<W>>,
}

/// The sum is below two to this power.
pub(crate) fn bits<S>(alphabet: &Alphabet<S>, pattern_len: usize) -> u64 {
    (4.0 * f64::from(alphabet.foreign).log2() + (pattern_len as f64).log2()) as u64 + 1
}

impl<S: Symbol, W: PlanWord> WildcardSum<S, W> {
    pub(crate) fn new(
        symbols: &[S],
        alphabet: Alphabet<S>,
        primes: &[u64],
        len: usize,
        cpu: Cpu,
    ) -> Self {
        let mut pattern = Vec::new();
        alphabet.number(symbols, &mut pattern);
        let residue = |&prime: &u64| {
            let correlator = Correlator::new(prime, len, pattern.len(), cpu);
            let modulus = *correlator.ring().modulus();
            let powers: [Vec<u64>; 3] = [1, 2, 3].map(|power| {
                (0..=alphabet.foreign).map(|x| modulus.pow(x.into(), power)).collect()
            });
            let spectra = [(2, 1), (1, prime - 2), (0, 1)].map(|(power, factor): (usize, u64)| {
                correlator.spectrum(&pattern, |number| {
                    modulus.mul(powers[power][number as usize], factor)
                })
            });
            Residue { correlator, powers, spectra }
        };
        Self { residues: primes.iter().map(residue).collect(), alphabet }
    }
}

impl<S: Symbol, W: PlanWord> Scanner<S> for WildcardSum<S, W> {
    /// Reports 0 for a match, and 1 for anything else.
    fn scan(&self, text: &[S], report: Report<'_>) {
        let (mut work, mut block, mut differs) = (Workspace::default(), Vec::new(), Vec::new());
        for (first, symbols) in self.residues[0].correlator.blocks(text) {
            self.alphabet.number(symbols, &mut block);
            differs.clear();
            for Residue { correlator, powers, spectra } in &self.residues {
                for (powers, spectrum) in powers.iter().zip(spectra) {
                    correlator.add(&mut work, &block, |number| powers[number as usize], spectrum);
                }
                let sums = correlator.finish(&mut work, block.len()).unwrap_or_default();
                differs.resize(sums.len(), 0);
                differs
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(differs, &sum)| *differs |= u32::from(sum != W::default()));
                if !differs.contains(&0) {
                    break;
                }
            }
            report(first, &differs);
        }
    }
}
