//! Modular arithmetic on whole registers, for writing a kernel once for every instruction set.
//!
//! A kernel is a function that is generic over [`Lanes`]. [`Word::lanes`] chooses the lanes at run
//! time, and [`with_lanes!`](crate::with_lanes) calls the kernel with them.
//!
//! ```
//! use lacunary_field::packed::{Lanes, Word};
//! use lacunary_field::{Modulus, Simd, with_lanes};
//!
//! fn double<L: Lanes>(lanes: L, residues: &mut [L::Word]) {
//!     lanes.vectorize(
//!         #[inline(always)]
//!         || {
//!             for cell in bytemuck::cast_slice_mut::<L::Word, L::Cell>(residues) {
//!                 let value = lanes.load(cell);
//!                 *cell = lanes.store(lanes.add_mod(value, value));
//!             }
//!         },
//!     );
//! }
//!
//! let mut residues = [60_u32; 32];
//! with_lanes!(u32::lanes(Modulus::new(101), Simd::detect()), |lanes| double(lanes, &mut residues));
//! assert_eq!(residues, [19; 32]);
//! ```

pub use crate::simd::lanes::{AnyLanes, Lanes, Word};
pub use crate::simd::quad::Quad;
