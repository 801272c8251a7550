//! Dense products of real values with long tails, from short integers.
//!
//! Multiplying each value at index i by t^i, in both factors, multiplies the product's value at k
//! by t^k. Such a *tilt* can make any stretch of a tail the peak. Near the peak, the leading bits of
//! the tilted factors give the product with a small error that is known. So the product is made one
//! *window* at a time, each with its own tilt. A value is kept only if both ends of its error round
//! alike, and the few others are summed exactly.

mod fine;
mod hull;
mod product;
mod window;

pub(super) use product::Tilted;
