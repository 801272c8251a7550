//! Tables of numbers, as people and programs save them.

mod builder;
mod columns;
mod matrix_market;
mod npy;
mod npy_header;
mod pick;
mod reader;
mod settings;
mod text;

pub(crate) use builder::Builder;
pub use columns::Table;
pub use pick::Pick;
pub use reader::TableReader;
