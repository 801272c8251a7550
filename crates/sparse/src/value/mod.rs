//! The kinds of value that a product can have, and their arithmetic.

mod arithmetic;
mod batch;
mod columns;
mod digits;
mod groups;
mod integers;
mod kind;
mod list;
mod long;
mod long_modulus;
mod magnitudes;
mod presence;
mod residues;

pub(crate) use arithmetic::Arithmetic;
pub(crate) use groups::{GroupSummer, Pair, pair_word, positions};
pub(crate) use integers::Integers;
pub(crate) use kind::{ArithmeticUser, Profile, ValueKind};
pub(crate) use list::{Piece, ValueList, has_zero};
pub(crate) use presence::Presence;
pub(crate) use residues::{Residues, word_residues};
