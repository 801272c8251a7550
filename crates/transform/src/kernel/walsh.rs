//! The unnormalised Walsh–Hadamard transform, in natural order.

use bytemuck::cast_slice_mut;
use lacunary_field::Modulus;
use lacunary_field::packed::{Lanes, Word};
use lacunary_field::{Simd, with_lanes};

use super::butterfly::{Butterfly, Role};
use super::cpu::Cpu;
use super::network::{MIN_VECTOR_LEN, transform};
use super::ring::Ring;

#[derive(Clone, Copy)]
struct Hadamard<const MODULAR: bool>;

impl<L: Lanes, const MODULAR: bool> Butterfly<L> for Hadamard<MODULAR> {
    type Twiddle = ();

    #[inline(always)]
    fn twiddle(self, _: L, _: usize) {}

    #[inline(always)]
    fn twiddles(self, _: L, _: usize, _: usize) {}

    #[inline(always)]
    fn apply(self, lanes: L, [a, b]: [L::Vector; 2], (): (), _: Role) -> [L::Vector; 2] {
        if MODULAR {
            [lanes.add_mod(a, b), lanes.sub_mod(a, b)]
        } else {
            [lanes.add(a, b), lanes.sub(a, b)]
        }
    }
}

fn run<W: Word, const MODULAR: bool>(modulus: Modulus, cpu: Cpu, data: &mut [W]) {
    assert!(data.len().is_power_of_two(), "the length is not a power of two");
    let simd = if data.len() < MIN_VECTOR_LEN { Simd::SCALAR } else { cpu.simd };
    with_lanes!(W::lanes(modulus, simd), |lanes| {
        transform(lanes, Hadamard::<MODULAR>, cpu, cast_slice_mut(data), 0);
    });
}

/// The unnormalised Walsh transform of residues, in natural order.
///
/// # Panics
///
/// Unless the length is a power of two.
pub fn walsh_modular<W: Word>(ring: &Ring<W>, data: &mut [W]) {
    debug_assert!(ring.are_below(1, data));
    run::<W, true>(*ring.modulus(), ring.cpu(), data);
}

/// As [`walsh_modular`], modulo the range of the word.
pub fn walsh_wrapping<W: Word>(cpu: Cpu, data: &mut [W]) {
    // The butterfly ignores the modulus; any small one selects the vector lanes.
    run::<W, false>(const { Modulus::new(3) }, cpu, data);
}
