//! Mismatch counts as the pattern's solid length less its agreements with the text.
//!
//! A symbol's agreements are one correlation, or one increment for each pair of its occurrences.
//! Taking the cheaper for each symbol in each block costs O(n √(m log m)) at worst.

use std::sync::OnceLock;

use lacunary_field::internal::Aligned;
use lacunary_transform::internal::{Cpu, PlanWord};

use crate::Symbol;
use crate::alphabet::{Alphabet, WILD};
use crate::correlator::{Correlator, Workspace};
use crate::search::{Report, Scanner};

/// Spectra are kept for this many of the commonest symbols, which holds memory to O(m).
const KEPT_SPECTRA: usize = 24;
/// The time of one increment, and of a transform for each word and layer.
const PAIR_NANOSECONDS: f64 = 0.5;
const LAYER_NANOSECONDS: f64 = 0.06;

pub(crate) struct PerSymbol<S, W> {
    alphabet: Alphabet<S>,
    pattern: Vec<u32>,
    /// For each number, the pattern positions that agree with it, counted back from the last.
    agreeing: Vec<Vec<u32>>,
    spectra: Vec<(u32, OnceLock<Aligned<W>>)>,
    correlator: Correlator<W>,
    /// A symbol with more pairs than this in a block is correlated.
    most_pairs: u64,
}

fn agrees(text: u32, pattern: u32) -> bool {
    pattern != WILD && (text == pattern || text == WILD)
}

/// The time for each offset, if the text's symbols are as frequent as the pattern's.
pub(crate) fn nanoseconds<S: Symbol>(pattern: &[S], wildcard: Option<S>, block_len: usize) -> f64 {
    let (alphabet, mut numbers) = (Alphabet::new(pattern, wildcard), Vec::new());
    alphabet.number(pattern, &mut numbers);
    let mut counts = vec![0.0; alphabet.foreign as usize];
    numbers.iter().for_each(|&number| counts[number as usize] += 1.0);
    let transform = LAYER_NANOSECONDS * f64::from(block_len.ilog2()) + 0.2;
    let symbol =
        |count: &f64| transform.min(PAIR_NANOSECONDS * count * count / pattern.len() as f64);
    (1.0 + transform + counts[1..].iter().map(symbol).sum::<f64>()) * block_len as f64
        / (block_len + 1 - pattern.len()) as f64
}

impl<S: Symbol, W: PlanWord> PerSymbol<S, W> {
    /// With `splits` false, every symbol is correlated.
    pub(crate) fn new(
        symbols: &[S],
        wildcard: Option<S>,
        (prime, len): (u64, usize),
        splits: bool,
        cpu: Cpu,
    ) -> Self {
        let (alphabet, mut pattern) = (Alphabet::new(symbols, wildcard), Vec::new());
        alphabet.number(symbols, &mut pattern);
        let mut agreeing = vec![Vec::new(); alphabet.foreign as usize + 1];
        for (back, &number) in
            (0..).zip(pattern.iter().rev()).filter(|(_, number)| **number != WILD)
        {
            agreeing[number as usize].push(back);
            agreeing[WILD as usize].push(back);
        }
        let mut commonest: Vec<u32> = (0..alphabet.foreign).collect();
        commonest.sort_by_key(|&number| std::cmp::Reverse(agreeing[number as usize].len()));
        let spectra = commonest
            .into_iter()
            .take(KEPT_SPECTRA)
            .map(|number| (number, OnceLock::new()))
            .collect();
        let transform = len as f64 * (LAYER_NANOSECONDS * f64::from(len.ilog2()) + 0.2);
        let most_pairs = if splits { (transform / PAIR_NANOSECONDS) as u64 } else { 0 };
        Self {
            correlator: Correlator::new(prime, len, pattern.len(), cpu),
            alphabet,
            pattern,
            agreeing,
            spectra,
            most_pairs,
        }
    }

    fn correlate(&self, work: &mut Workspace<W>, block: &[u32], number: u32) {
        let spectrum =
            || self.correlator.spectrum(&self.pattern, |ours| agrees(number, ours).into());
        let mut add = |spectrum: &[W]| {
            self.correlator.add(work, block, |theirs| (theirs == number).into(), spectrum)
        };
        match self.spectra.iter().find(|(kept, _)| *kept == number) {
            Some((_, kept)) => add(kept.get_or_init(spectrum)),
            None => add(&spectrum()),
        }
    }
}

impl<S: Symbol, W: PlanWord> Scanner<S> for PerSymbol<S, W> {
    fn scan(&self, text: &[S], report: Report<'_>) {
        let (mut work, mut block, mut sums) = (Workspace::default(), Vec::new(), Vec::new());
        let (overlap, solid) = (self.pattern.len() - 1, self.agreeing[WILD as usize].len() as u32);
        for (first, symbols) in self.correlator.blocks(text) {
            self.alphabet.number(symbols, &mut block);
            // Four tallies, so that a run of one symbol does not wait on one counter.
            let mut tallies = vec![[0_u32; 4]; self.agreeing.len()];
            block
                .iter()
                .enumerate()
                .for_each(|(at, &number)| tallies[number as usize][at % 4] += 1);
            let mut rare: Vec<&[u32]> = vec![&[]; tallies.len()];
            for (number, (tally, agreeing)) in (0..).zip(tallies.iter().zip(&self.agreeing)) {
                match u64::from(tally.iter().sum::<u32>()) * agreeing.len() as u64 {
                    0 => {}
                    pairs if pairs > self.most_pairs => self.correlate(&mut work, &block, number),
                    _ => rare[number as usize] = agreeing,
                }
            }
            sums.clear();
            sums.resize(block.len() + overlap, 0_u32);
            if rare.iter().any(|agreeing| !agreeing.is_empty()) {
                for (at, &number) in block.iter().enumerate() {
                    rare[number as usize].iter().for_each(|&back| sums[at + back as usize] += 1);
                }
            }
            let counts = &mut sums[overlap..block.len()];
            if let Some(correlated) = self.correlator.finish(&mut work, block.len()) {
                counts
                    .iter_mut()
                    .zip(correlated)
                    .for_each(|(count, &sum)| *count += sum.into() as u32);
            }
            counts.iter_mut().for_each(|count| *count = solid - *count);
            report(first, counts);
        }
    }
}
