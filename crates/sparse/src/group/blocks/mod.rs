//! Ranges of output keys with about equally many pairs, and the pairs that fall in each. The first
//! factor's terms are the *rows*, and the second's the *columns*.

mod block;
mod prefixes;
mod ranges;
mod wrapping;

pub(crate) use block::{Blocks, Cursor, Rectangle, Rectangles, SAMPLES_PER_BLOCK, Segment};
pub(super) use prefixes::Prefixes;
pub(super) use ranges::Ranges;
