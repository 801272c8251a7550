use std::hash::Hash;

use rustc_hash::FxHashMap;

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
    pub(crate) fn new(pattern: &[S], wildcard: Option<S>) -> Self {
        let mut numbers: FxHashMap<S, u32> = wildcard.iter().map(|&wild| (wild, WILD)).collect();
        let mut foreign = 1;
        for &symbol in pattern {
            if *numbers.entry(symbol).or_insert(foreign) == foreign {
                foreign += 1;
            }
        }
        let mut bytes = [foreign; 256];
        for (symbol, &number) in &numbers {
            symbol.byte().into_iter().for_each(|byte| bytes[usize::from(byte)] = number);
        }
        Self { numbers, bytes, foreign }
    }

    /// Replaces `numbers` by those of the text.
    pub(crate) fn number(&self, text: &[S], numbers: &mut Vec<u32>) {
        numbers.clear();
        numbers.extend(text.iter().map(|symbol| match symbol.byte() {
            Some(byte) => self.bytes[usize::from(byte)],
            None => self.numbers.get(symbol).copied().unwrap_or(self.foreign),
        }));
    }
}
