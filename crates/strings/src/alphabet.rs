use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::classes::{Classes, distinct};
use crate::scanner::{Agreement, Pattern};

mod sealed {
    pub trait Sealed {
        /// The symbol as a byte, if its type is one.
        #[inline(always)]
        fn byte(&self) -> Option<u8> {
            None
        }
    }
}

/// A letter of a text: `u8`, `u16`, `u32`, `u64` or `char`. The trait is sealed.
pub trait Symbol: Copy + Eq + Hash + Send + Sync + sealed::Sealed {}

impl<T: Copy + Eq + Hash + Send + Sync + sealed::Sealed> Symbol for T {}

impl sealed::Sealed for u8 {
    #[inline(always)]
    fn byte(&self) -> Option<u8> {
        Some(*self)
    }
}

impl sealed::Sealed for u16 {}
impl sealed::Sealed for u32 {}
impl sealed::Sealed for u64 {}
impl sealed::Sealed for char {}

impl<'a, S: Symbol> Pattern<'a, S> {
    /// If the symbols are bytes.
    pub(crate) fn agreement(&self) -> Agreement<'a> {
        Agreement {
            wildcard: self.wildcard.and_then(|symbol| symbol.byte()),
            classes: self.classes,
        }
    }
}

/// The wildcard's number.
pub(crate) const WILD: u32 = 0;

/// Numbers the pattern's symbols from 1, in order of appearance. All others share the next number.
///
/// With classes, each class that the pattern accepts has a number, which its symbols share.
pub(crate) struct Alphabet<S> {
    numbers: FxHashMap<S, u32>,
    bytes: [u32; 256],
    /// The number of the symbols that the pattern lacks.
    pub(crate) foreign: u32,
    /// For each number, the other numbers that its class accepts. Empty without classes.
    narrower: Vec<Vec<u32>>,
}

impl<S: Symbol> Alphabet<S> {
    pub(crate) fn new(pattern: Pattern<'_, S>) -> Self {
        if let Some(classes) = pattern.classes {
            return Self::of_classes(pattern, classes);
        }
        let mut numbers = FxHashMap::default();
        if let Some(wildcard) = pattern.wildcard {
            numbers.insert(wildcard, WILD);
        }
        let mut foreign = 1;
        for &symbol in pattern.symbols {
            if *numbers.entry(symbol).or_insert(foreign) == foreign {
                foreign += 1;
            }
        }
        let mut bytes = [foreign; 256];
        for (symbol, &number) in &numbers {
            if let Some(byte) = symbol.byte() {
                bytes[usize::from(byte)] = number;
            }
        }
        Self { numbers, bytes, foreign, narrower: Vec::new() }
    }

    fn of_classes(pattern: Pattern<'_, S>, classes: &Classes) -> Self {
        let wildcard = pattern.agreement().wildcard;
        let mut ours = distinct(pattern.symbols.iter().filter_map(|symbol| symbol.byte()));
        ours.retain(|&symbol| Some(symbol) != wildcard);
        // One symbol of each class, in the order of their numbers.
        let mut samples: Vec<u8> = Vec::new();
        for theirs in 0..=u8::MAX {
            if ours.iter().any(|&symbol| classes.accepts(symbol, theirs))
                && !samples.iter().any(|&sample| classes.are_alike(sample, theirs))
            {
                samples.push(theirs);
            }
        }
        let foreign = samples.len() as u32 + 1;
        let mut bytes = [foreign; 256];
        let mut narrower = vec![Vec::new(); foreign as usize];
        for (number, &sample) in (1..).zip(&samples) {
            for byte in (0..=u8::MAX).filter(|&byte| classes.are_alike(sample, byte)) {
                bytes[usize::from(byte)] = number;
            }
            for (other, &theirs) in (1..).zip(&samples) {
                if other != number && classes.accepts(sample, theirs) {
                    narrower[number as usize].push(other);
                }
            }
        }
        if let Some(wildcard) = wildcard {
            bytes[usize::from(wildcard)] = WILD;
        }
        Self { numbers: FxHashMap::default(), bytes, foreign, narrower }
    }

    /// The numbers in a text, apart from the wildcard's, that this number in the pattern accepts.
    #[inline]
    pub(crate) fn accepted(&self, number: u32) -> impl Iterator<Item = u32> {
        let narrower = self.narrower.get(number as usize).into_iter().flatten();
        std::iter::once(number).chain(narrower.copied())
    }

    /// Replaces `numbers` by those of the text.
    pub(crate) fn number(&self, text: &[S], numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers.extend(text.iter().map(|symbol| self.number_of(symbol)));
    }

    /// For each number but the foreign one, how many of the pattern's own symbols accept it.
    pub(crate) fn counts(&self, symbols: &[S]) -> Vec<u32> {
        let mut counts = vec![0; self.foreign as usize];
        for symbol in symbols {
            self.accepted(self.number_of(symbol)).for_each(|number| counts[number as usize] += 1);
        }
        counts
    }

    #[inline(always)]
    fn number_of(&self, symbol: &S) -> u32 {
        match symbol.byte() {
            Some(byte) => self.bytes[usize::from(byte)],
            None => self.numbers.get(symbol).copied().unwrap_or(self.foreign),
        }
    }
}
