//! Exact matches by Clifford and Clifford's sum Σ p·t·(p − t)², with 0 for the wildcard. It is zero
//! only at a match, and is tested modulo enough primes to tell zero from their multiples.

use lacunary_field::memory::Aligned;
use lacunary_transform::NttWord;

use crate::alphabet::{Alphabet, Symbol};
use crate::correlator::{Correlator, Workspace};
use crate::error::Error;
use crate::scanner::{Pattern, Report, Scanner};
use crate::watch::Watch;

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

/// The sum is below two to this power, if no symbol's number passes `greatest`.
pub(crate) fn bits(greatest: usize, pattern_len: usize) -> u64 {
    (4.0 * (greatest as f64).log2() + (pattern_len as f64).log2()) as u64 + 1
}

impl<W: NttWord> Residue<W> {
    fn new(correlator: Correlator<W>, pattern: &[u32], greatest: u32) -> Self {
        let modulus = *correlator.ring().modulus();
        let powers: [Vec<u64>; 3] = [1, 2, 3]
            .map(|power| (0..=greatest).map(|number| modulus.pow(number.into(), power)).collect());
        let [plain, squares, cubes] = &powers;
        let minus_two = modulus.get() - 2;
        let spectra = [
            correlator.spectrum(pattern, |number| cubes[number as usize]),
            correlator.spectrum(pattern, |number| modulus.mul(squares[number as usize], minus_two)),
            correlator.spectrum(pattern, |number| plain[number as usize]),
        ];
        Self { correlator, powers, spectra }
    }
}

impl<S: Symbol, W: NttWord> WildcardSum<S, W> {
    /// The product of the correlators' primes must pass the sum's bound.
    pub(crate) fn new(
        pattern: Pattern<'_, S>,
        correlators: impl Iterator<Item = Correlator<W>>,
    ) -> Self {
        let alphabet = Alphabet::new(pattern);
        let mut numbers = Vec::new();
        alphabet.number(pattern.symbols, &mut numbers);
        let residues = correlators.map(|one| Residue::new(one, &numbers, alphabet.foreign));
        Self { residues: residues.collect(), alphabet }
    }
}

impl<S: Symbol, W: NttWord> Scanner<S> for WildcardSum<S, W> {
    /// Reports 0 for a match, and 1 for anything else.
    fn scan(&self, text: &[S], watch: &Watch<'_>, report: Report<'_>) -> Result<(), Error> {
        let mut work = Workspace::default();
        let mut block = Vec::new();
        let mut differs = Vec::new();
        for (first, symbols) in self.residues[0].correlator.blocks(text) {
            self.alphabet.number(symbols, &mut block);
            differs.clear();
            for Residue { correlator, powers, spectra } in &self.residues {
                for (powers, spectrum) in powers.iter().zip(spectra) {
                    watch.spend(block.len())?;
                    correlator.add(&mut work, &block, |number| powers[number as usize], spectrum);
                }
                let sums = correlator.finish(&mut work, block.len()).unwrap_or_default();
                differs.resize(sums.len(), 0);
                for (differs, &sum) in differs.iter_mut().zip(sums) {
                    *differs |= u32::from(sum != W::default());
                }
                if !differs.contains(&0) {
                    break;
                }
            }
            report(first, &differs);
        }
        Ok(())
    }
}
