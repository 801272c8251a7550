//! From limbs to `num-bigint` values.

use num_bigint::BigUint;

/// From unsigned little-endian limbs.
#[doc(hidden)]
pub fn from_limbs(limbs: &[u64]) -> BigUint {
    if cfg!(target_endian = "little") {
        return BigUint::from_slice(bytemuck::cast_slice(limbs));
    }
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}
