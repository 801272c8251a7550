use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::scanner::Pattern;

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

/// The wildcard's number.
pub(crate) const WILD: u32 = 0;

/// Numbers the pattern's symbols from 1, in order of appearance. All others share the next number.
pub(crate) struct Alphabet<S> {
    numbers: FxHashMap<S, u32>,
    bytes: [u32; 256],
    /// The number of the symbols that the pattern lacks.
    pub(crate) foreign: u32,
}

impl<S: Symbol> Alphabet<S> {
    pub(crate) fn new(pattern: Pattern<'_, S>) -> Self {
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
        Self { numbers, bytes, foreign }
    }

    /// Replaces `numbers` by those of the text.
    pub(crate) fn number(&self, text: &[S], numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers.extend(text.iter().map(|symbol| self.number_of(symbol)));
    }

    /// How often each number but the foreign one occurs among the pattern's own symbols.
    pub(crate) fn counts(&self, symbols: &[S]) -> Vec<u32> {
        let mut counts = vec![0; self.foreign as usize];
        for symbol in symbols {
            counts[self.number_of(symbol) as usize] += 1;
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
