//! Tables of numbers, as people and programs save them.

mod builder;
mod columns;
mod lexicon;
mod matrix_market;
mod npy;
mod npy_header;
mod pick;
mod reader;
mod settings;
mod text;

pub(crate) use builder::Builder;
pub use columns::Table;
pub(crate) use lexicon::{BYTES_PER_WORD, bytes_of_words};
pub use pick::Pick;
pub use reader::TableReader;
