//! From limbs to `num-bigint` values.

use num_bigint::BigUint;

/// The value of unsigned limbs, the lowest first. No limbs stand for zero.
///
/// ```
/// assert_eq!(lacunary_transform::bigint::from_limbs(&[5, 1]), (5 + (1_u128 << 64)).into());
/// ```
pub fn from_limbs(limbs: &[u64]) -> BigUint {
    if cfg!(target_endian = "little") {
        return BigUint::from_slice(bytemuck::cast_slice(limbs));
    }
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}
