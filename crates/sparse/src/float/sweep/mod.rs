//! Many short positive factors on one line, such as independent risks, taken one at a time into
//! one array. Each value is a pair of doubles, so a step runs at the speed of the vector units.
//!
//! Nothing cancels, so the error has a small bound. The result is kept only if every value rounds
//! alike across that bound, and it then has the bits that the general steps would give.

mod plan;
mod row;

pub(super) use plan::Sweep;
