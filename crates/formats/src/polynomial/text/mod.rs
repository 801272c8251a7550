//! Polynomial text, read as the system that printed it meant it, or refused with the cause.
//!
//! A file passes through these in turn: `formula` takes away what surrounds the polynomial,
//! `notation` decides what a word such as `x2y` is, `survey` finds the variables and the doubts,
//! and `parser` expands.

mod comments;
mod display;
pub(super) mod formula;
mod labels;
mod names;
pub(super) mod notation;
mod numerals;
pub(super) mod parser;
pub(super) mod survey;
mod tokens;
