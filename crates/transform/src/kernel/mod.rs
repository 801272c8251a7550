//! The vector kernels under the products, for building other algorithms on slices of residues.
//!
//! | item | for |
//! | --- | --- |
//! | [`Cpu`] | the instruction set, and whether to use threads |
//! | [`Ring`] | arithmetic on slices modulo one prime, element by element |
//! | [`Plan`], [`Cyclic`] | number-theoretic transforms, and cyclic products from them |
//! | [`walsh_modular`], [`walsh_wrapping`] | Walsh transforms |
//! | [`Crt`] | integers from their residues modulo several primes |
//!
//! Unlike the rest of the crate, the kernels trust their callers. A wrong length panics. A residue
//! outside its stated range, or a modulus that is not prime, gives a meaningless result.
//!
//! This squares 3 − 2^60·x modulo three primes, and joins the residues:
//!
//! ```
//! use lacunary_transform::kernel::{Cpu, Crt, Plan, primes_for_bits};
//!
//! let crt = Crt::standard(primes_for_bits(121), Cpu::default());
//! let mut residues = Vec::new();
//! for ring in crt.rings() {
//!     let mut data = [3, -1 << 60, 0, 0].map(|value| ring.modulus().reduce_i64(value));
//!     let plan = Plan::cached(*ring, 4);
//!     plan.forward(&mut data, 2, 4);
//!     ring.square(&mut data, ring.reciprocal_of_len(4));
//!     plan.inverse(&mut data, 4);
//!     residues.push(data);
//! }
//! let residues: Vec<&[u64]> = residues.iter().map(|data| &data[..3]).collect();
//! assert_eq!(crt.integers(&residues, 121), [9_i128, -6 << 60, 1 << 120].into());
//! ```

mod butterfly;
mod caches;
mod cell_product;
pub(crate) mod cpu;
pub(crate) mod crt;
pub(crate) mod cyclic;
mod layers;
mod network;
pub(crate) mod plan;
pub(crate) mod ring;
mod roots;
mod truncated;
pub(crate) mod walsh;

#[doc(hidden)]
pub use caches::HeldCaches;
pub use cpu::{Cpu, with_small_constant};
pub use crt::{Crt, PRIME_BITS, TWO_ADICITY, primes_for_bits};
pub use cyclic::{Cyclic, cyclic_buffer_len};
pub use plan::{Plan, truncated_len};
pub use ring::Ring;
pub use walsh::{walsh_modular, walsh_wrapping};
