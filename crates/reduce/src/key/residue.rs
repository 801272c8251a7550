//! Keys modulo a word.

use lacunary_field::Modulus;
use lacunary_transform::kernel::with_small_constant;

use super::list::Keys;

impl Keys<'_> {
    /// Each key's remainder on division by `modulus`.
    pub fn residues(self, modulus: &Modulus) -> Vec<u64> {
        if let Some(words) = self.words() {
            return words.iter().map(|&word| modulus.reduce(word)).collect();
        }
        // Weighing the limbs takes one product each, where dividing would take a chain of two.
        let next = |&weight: &u64| Some(modulus.div_rem(weight, 0).1);
        let weights = std::iter::successors(Some(modulus.reduce(1)), next);
        let weights: Vec<u64> = weights.take(self.width()).collect();
        let mut residues = vec![0; self.len()];
        with_small_constant(
            self.width(),
            #[inline(always)]
            |width| {
                for (at, residue) in residues.iter_mut().enumerate() {
                    *residue = weighted_sum(
                        &self.limbs()[at * width..][..width],
                        &weights[..width],
                        modulus,
                    );
                }
            },
        );
        residues
    }
}

#[inline(always)]
fn weighted_sum(limbs: &[u64], weights: &[u64], modulus: &Modulus) -> u64 {
    let mut sum = 0_u128;
    let mut overflows = 0_u64;
    for (&limb, &weight) in limbs.iter().zip(weights) {
        let has_wrapped;
        (sum, has_wrapped) = sum.overflowing_add(u128::from(limb) * u128::from(weight));
        overflows += u64::from(has_wrapped);
    }
    let high = modulus.reduce_u128(u128::from(overflows) << 64 | sum >> 64);
    modulus.div_rem(high, sum as u64).1
}
