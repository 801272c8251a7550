//! Each term of a power from as many earlier ones as the base has (Monagan and Pearce, "Sparse
//! polynomial powering using heaps").
//!
//! Give each index a weight, by a linear function that is 0 on the base's first term and positive
//! on its others. Multiplying each value by its weight is then a derivative, so g = f^e has
//! f·g′ = e·f′·g. Comparing the terms at one index gives
//!
//! f₀ · w(k) · g(k) = Σ fᵢ · (e·wᵢ − w(j)) · g(j),
//!
//! over the pairs of a later term i of the base and an earlier term j of the power that lead to k.

mod limbs;
mod merge;
mod residues;
mod setup;
mod values;
mod words;

pub(super) use setup::{Arithmetic, Recurrence};
