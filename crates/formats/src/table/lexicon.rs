//! The distinct words of one column.

use std::collections::HashMap;

use lacunary_sparse::IntVec;

/// What a word takes beside its letters: its allocation, and its places in a growing map and a list.
pub(crate) const BYTES_PER_WORD: u64 = 128;

/// Gives each word a code, counting from 0 in the order of arrival.
#[derive(Clone, Default)]
pub(super) struct Lexicon {
    codes: HashMap<String, usize>,
}

impl Lexicon {
    pub(super) fn get(&self, word: &str) -> Option<usize> {
        self.codes.get(word).copied()
    }

    /// For a word that is new.
    pub(super) fn insert(&mut self, word: &str) -> usize {
        let code = self.codes.len();
        self.codes.insert(word.to_owned(), code);
        code
    }

    /// The words in order. The column's codes become positions in that list, so that the order of
    /// a file's rows makes no difference. With no words, the column stays as it is.
    pub(super) fn finish(self, column: &mut IntVec) -> Vec<String> {
        if self.codes.is_empty() {
            return Vec::new();
        }
        let mut entries: Vec<(String, usize)> = self.codes.into_iter().collect();
        entries.sort_unstable();
        let mut ranks = vec![0; entries.len()];
        for (rank, (_, code)) in entries.iter().enumerate() {
            ranks[*code] = rank as u64;
        }
        let ranked = (0..column.len()).map(|row| ranks[column.limbs(row)[0] as usize]);
        *column = IntVec::from_limbs(1, ranked.collect());
        entries.into_iter().map(|(word, _)| word).collect()
    }
}

pub(crate) fn bytes_of_words(columns: &[Vec<String>]) -> u64 {
    columns.iter().flatten().map(|word| BYTES_PER_WORD + word.len() as u64).sum()
}
