//! Counts mismatches from bit planes, at many offsets at once.
//!
//! Each offset has one bit in each of a few registers, which together count its mismatches in
//! binary. The count starts so that it overflows just past the limit, and that rules the offset out.

/// Positions between two looks at whether any offset is left.
pub(super) const STRIDE: usize = 4;

/// For each of a few positions, the start of its symbol's plane plus the position.
pub(super) type Stride = [u32; STRIDE];

/// The counters of `WIDTH` offsets in each stripe.
pub(super) struct Counters<const BITS: usize, const WIDTH: usize> {
    /// The lowest first.
    pub(super) digits: [[u8; WIDTH]; BITS],
    /// Set once a counter has overflowed, or a position that must match has not.
    pub(super) dead: [u8; WIDTH],
}

#[inline(always)]
pub(super) fn are_all_set(bits: &[u8]) -> bool {
    bits.iter().fold(u8::MAX, |all, bits| all & bits) == u8::MAX
}

/// The counters at the start of the planes, unless every offset is ruled out.
#[inline(always)]
pub(super) fn count<const BITS: usize, const WIDTH: usize>(
    planes: &[u8],
    exact: &[Stride],
    loose: &[Stride],
    initial: usize,
) -> Option<Counters<BITS, WIDTH>> {
    let mut dead = [0; WIDTH];
    for stride in exact {
        let [a, b, c, d] = stride.map(|start| &planes[start as usize..][..WIDTH]);
        for at in 0..WIDTH {
            dead[at] |= a[at] | b[at] | c[at] | d[at];
        }
        if are_all_set(&dead) {
            return None;
        }
    }
    let mut digits: [[u8; WIDTH]; BITS] =
        std::array::from_fn(|place| [if initial >> place & 1 == 1 { u8::MAX } else { 0 }; WIDTH]);
    for stride in loose {
        let [a, b, c, d] = stride.map(|start| &planes[start as usize..][..WIDTH]);
        for at in 0..WIDTH {
            let mut carry = 0;
            // Two full adders take the four mismatches, and a third takes their carries.
            if let [ones, higher @ ..] = &mut digits[..] {
                let first = add(&mut ones[at], a[at], b[at]);
                let second = add(&mut ones[at], c[at], d[at]);
                carry = first | second;
                if let [twos, highest @ ..] = higher {
                    carry = add(&mut twos[at], first, second);
                    for digit in highest {
                        carry = add(&mut digit[at], carry, 0);
                    }
                }
            }
            dead[at] |= carry;
        }
        if are_all_set(&dead) {
            return None;
        }
    }
    Some(Counters { digits, dead })
}

/// Adds two bits to a digit, for eight offsets at once, and gives the carry.
#[inline(always)]
fn add(digit: &mut u8, one: u8, other: u8) -> u8 {
    let either = one ^ other;
    let carry = (one & other) | (either & *digit);
    *digit ^= either;
    carry
}
