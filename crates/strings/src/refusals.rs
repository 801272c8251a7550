//! A text as flags of the pattern's classes that refuse each of its symbols, so that a comparison
//! with a class is a test of one bit.

use crate::alphabet::Symbol;
use crate::classes::{BYTES, distinct};
use crate::scanner::Pattern;

/// The classes that share one byte of flags.
const CLASSES_PER_ROW: usize = u8::BITS as usize;

/// One position of the pattern, and where its class has its flag.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub(crate) at: u32,
    pub(crate) row: u8,
    pub(crate) flag: u8,
}

pub(crate) struct Refusals {
    /// For each row, the flags of each byte.
    tables: Vec<[u8; BYTES]>,
    /// One for each position that is not the wildcard.
    pub(crate) tests: Vec<Test>,
}

impl Refusals {
    /// The symbols are bytes, as they are wherever there are classes.
    pub(crate) fn new<S: Symbol>(pattern: Pattern<'_, S>) -> Self {
        let agreement = pattern.agreement();
        let bytes = pattern.symbols.iter().filter_map(|symbol| symbol.byte());
        let mut symbols = distinct(bytes.clone());
        symbols.retain(|&symbol| Some(symbol) != agreement.wildcard);

        let mut tables = vec![[0; BYTES]; symbols.len().div_ceil(CLASSES_PER_ROW)];
        let mut places = [None; BYTES];
        for (number, &symbol) in symbols.iter().enumerate() {
            let row = number / CLASSES_PER_ROW;
            let flag = 1 << (number % CLASSES_PER_ROW);
            places[usize::from(symbol)] = Some((row as u8, flag));
            for theirs in (0..=u8::MAX).filter(|&theirs| !agreement.accepts(symbol, theirs)) {
                tables[row][usize::from(theirs)] |= flag;
            }
        }
        let mut tests = Vec::with_capacity(pattern.symbols.len());
        for (at, symbol) in (0..).zip(bytes) {
            if let Some((row, flag)) = places[usize::from(symbol)] {
                tests.push(Test { at, row, flag });
            }
        }
        Self { tables, tests }
    }

    pub(crate) fn row_count(&self) -> usize {
        self.tables.len()
    }

    /// The text's flags in each row, with `padding` more bytes after them.
    pub(crate) fn rows<S: Symbol>(&self, text: &[S], padding: usize) -> Vec<Vec<u8>> {
        let mut rows = vec![vec![0; text.len() + padding]; self.tables.len()];
        for (row, table) in rows.iter_mut().zip(&self.tables) {
            for (flags, symbol) in row.iter_mut().zip(text) {
                *flags = table[usize::from(symbol.byte().unwrap_or(0))];
            }
        }
        rows
    }
}
