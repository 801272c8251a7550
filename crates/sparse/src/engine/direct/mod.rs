//! The direct engine: every pair, one range of output keys at a time. A range's terms fit in the
//! cache, come out sorted, and need nothing from any other range.

mod accumulate;
mod driver;
mod halves;
mod key_table;
mod ranked;
mod relay;
mod sorted_pairs;
mod tiles;
mod window;
mod word_table;

pub(super) use driver::Direct;
