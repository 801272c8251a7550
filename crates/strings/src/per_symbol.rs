//! Mismatch counts as the pattern's solid length less its agreements with the text.
//!
//! A symbol's agreements are one correlation, or one increment for each pair of its occurrences.
//! Taking the cheaper for each symbol in each block costs O(n √(m log m)) at worst.

use std::cmp::Reverse;
use std::sync::OnceLock;

use lacunary_field::memory::Aligned;
use lacunary_transform::NttWord;

use crate::alphabet::{Alphabet, Symbol, WILD};
use crate::correlator::{Correlator, Workspace};
use crate::error::Error;
use crate::scanner::{Pattern, Report, Scanner};
use crate::watch::Watch;

/// Counters for each symbol, so that a run of one symbol does not wait on one counter.
const TALLIES: usize = 4;

pub(crate) struct PerSymbol<S, W> {
    alphabet: Alphabet<S>,
    pattern: Vec<u32>,
    /// For each number, the pattern positions that agree with it, counted back from the last.
    agreeing: Vec<Vec<u32>>,
    /// The spectra of the commonest numbers, made when first needed. Others are made each time.
    spectra: Vec<(u32, OnceLock<Aligned<W>>)>,
    correlator: Correlator<W>,
    /// A symbol with more pairs than this in a block is correlated.
    most_pairs: u64,
}

impl<S: Symbol, W: NttWord> PerSymbol<S, W> {
    pub(crate) fn new(
        sought: Pattern<'_, S>,
        correlator: Correlator<W>,
        most_pairs: u64,
        kept_spectra: usize,
    ) -> Self {
        // Agreements are counted modulo the prime.
        debug_assert!((sought.symbols.len() as u64) < correlator.ring().modulus().get());
        let alphabet = Alphabet::new(sought);
        let mut pattern = Vec::new();
        alphabet.number(sought.symbols, &mut pattern);
        let mut counts = alphabet.counts(sought.symbols);
        counts[WILD as usize] = pattern.len() as u32 - counts[WILD as usize];
        counts.push(0);
        let mut agreeing: Vec<Vec<u32>> =
            counts.into_iter().map(|count| Vec::with_capacity(count as usize)).collect();
        for (back, &number) in (0..).zip(pattern.iter().rev()) {
            if number != WILD {
                alphabet.accepted(number).for_each(|theirs| agreeing[theirs as usize].push(back));
                agreeing[WILD as usize].push(back);
            }
        }
        let first_in_text = if sought.wildcard.is_some() { WILD } else { WILD + 1 };
        let mut commonest: Vec<u32> = (first_in_text..alphabet.foreign).collect();
        commonest.sort_by_key(|&number| Reverse(agreeing[number as usize].len()));
        commonest.truncate(kept_spectra);
        let spectra = commonest.into_iter().map(|number| (number, OnceLock::new())).collect();
        Self { alphabet, pattern, agreeing, spectra, correlator, most_pairs }
    }

    fn agrees(&self, theirs: u32, ours: u32) -> bool {
        ours != WILD
            && (theirs == WILD || self.alphabet.accepted(ours).any(|number| number == theirs))
    }

    fn spectrum(&self, number: u32) -> Aligned<W> {
        self.correlator.spectrum(&self.pattern, |ours| self.agrees(number, ours).into())
    }

    fn correlate(&self, work: &mut Workspace<W>, block: &[u32], number: u32) {
        let spectrum = match self.spectra.iter().find(|(kept, _)| *kept == number) {
            Some((_, kept)) => kept.get_or_init(|| self.spectrum(number)),
            None => &self.spectrum(number),
        };
        self.correlator.add(work, block, |theirs| (theirs == number).into(), spectrum);
    }

    /// For each number, its occurrences in the block times those in the pattern.
    fn pairs(&self, block: &[u32]) -> impl Iterator<Item = u64> {
        let mut tallies = vec![[0_u32; TALLIES]; self.agreeing.len()];
        for (at, &number) in block.iter().enumerate() {
            tallies[number as usize][at % TALLIES] += 1;
        }
        let in_block = tallies.into_iter().map(|tally| u64::from(tally.iter().sum::<u32>()));
        in_block.zip(&self.agreeing).map(|(count, agreeing)| count * agreeing.len() as u64)
    }
}

/// Adds one for each pair of a symbol in the block and a position that `rare` lists for it.
fn count_pairs(
    block: &[u32],
    rare: &[&[u32]],
    sums: &mut [u32],
    watch: &Watch<'_>,
) -> Result<(), Error> {
    const PIECE: usize = 1 << 12;
    for (start, piece) in (0..).step_by(PIECE).zip(block.chunks(PIECE)) {
        watch.spend(piece.len())?;
        for (at, &number) in (start..).zip(piece) {
            for &back in rare[number as usize] {
                sums[at + back as usize] += 1;
            }
        }
    }
    Ok(())
}

impl<S: Symbol, W: NttWord> Scanner<S> for PerSymbol<S, W> {
    fn scan(&self, text: &[S], watch: &Watch<'_>, report: Report<'_>) -> Result<(), Error> {
        let overlap = self.pattern.len() - 1;
        let solid = self.agreeing[WILD as usize].len() as u32;
        let mut work = Workspace::default();
        let mut block = Vec::new();
        let mut sums = Vec::new();
        for (first, symbols) in self.correlator.blocks(text) {
            self.alphabet.number(symbols, &mut block);
            let mut rare: Vec<&[u32]> = vec![&[]; self.agreeing.len()];
            for (number, pairs) in self.pairs(&block).enumerate() {
                if pairs > self.most_pairs {
                    watch.spend(block.len())?;
                    self.correlate(&mut work, &block, number as u32);
                } else if pairs > 0 {
                    rare[number] = &self.agreeing[number];
                }
            }
            sums.clear();
            sums.resize(block.len() + overlap, 0_u32);
            if rare.iter().any(|agreeing| !agreeing.is_empty()) {
                count_pairs(&block, &rare, &mut sums, watch)?;
            }
            let counts = &mut sums[overlap..block.len()];
            if let Some(correlated) = self.correlator.finish(&mut work, block.len()) {
                for (count, &sum) in counts.iter_mut().zip(correlated) {
                    *count += sum.into() as u32;
                }
            }
            debug_assert!(counts.iter().all(|&count| count <= solid));
            counts.iter_mut().for_each(|count| *count = solid - *count);
            report(first, counts);
        }
        Ok(())
    }
}
