use lacunary_field::BinaryField;

use super::linear_map::LinearMap;
use crate::error::Error;

/// Indices as polynomials over GF(2^ℓ): each block of ℓ bits is a coefficient.
///
/// The polynomial of i xor j is the sum of those of i and j, so evaluating at any point shortens
/// a vector to 2^ℓ cells and keeps its XOR products. Two indices of L bits share a cell at no more
/// than ⌈L/ℓ⌉ − 1 points.
///
/// ```
/// use lacunary_reduce::BinaryEncoder;
///
/// let encoder = BinaryEncoder::new(2)?;
/// assert_eq!(encoder.encode(17), [1, 0, 1]); // X² + 1
/// assert_eq!(encoder.evaluate(&encoder.encode(17), 0b10), 0b10);
/// # Ok::<(), lacunary_reduce::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BinaryEncoder {
    field: BinaryField,
}

impl BinaryEncoder {
    /// For blocks of ℓ = `block_bits` bits.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless ℓ is from 1 to 64.
    pub fn new(block_bits: u32) -> Result<Self, Error> {
        let refused = Error::OutOfRange { found: block_bits, least: 1, most: 64 };
        Ok(Self { field: BinaryField::new(block_bits).map_err(|_| refused)? })
    }

    /// ℓ.
    pub fn block_bits(&self) -> u32 {
        self.field.degree()
    }

    /// The coefficients, lowest degree first and with no leading zeros.
    pub fn encode(&self, index: u128) -> Vec<u64> {
        let bits = self.block_bits();
        let rests = std::iter::successors(Some(index), |rest| Some(rest >> bits));
        rests.take_while(|&rest| rest != 0).map(|rest| rest as u64 & self.mask()).collect()
    }

    /// The polynomial's value at `point`, by Horner's rule. Only the point's low ℓ bits count.
    pub fn evaluate(&self, polynomial: &[u64], point: u64) -> u64 {
        let step = |sum, &coefficient| {
            self.field.add(self.field.mul(sum, point & self.mask()), coefficient)
        };
        polynomial.iter().rev().fold(0, step)
    }

    /// Encoding and then evaluating, as tables for indices of up to `index_bits` bits.
    ///
    /// ```
    /// let encoder = lacunary_reduce::BinaryEncoder::new(4)?;
    /// let cell = encoder.evaluation(7, 10).low_word(&[1000]);
    /// assert_eq!(cell, encoder.evaluate(&encoder.encode(1000), 7));
    /// # Ok::<(), lacunary_reduce::Error>(())
    /// ```
    pub fn evaluation(&self, point: u64, index_bits: u64) -> LinearMap {
        let powers = std::iter::successors(Some(1), |&power| {
            Some(self.field.mul(power, point & self.mask()))
        });
        let images = powers.flat_map(|power| {
            (0..self.block_bits()).map(move |bit| self.field.mul(power, 1 << bit))
        });
        let images: Vec<u64> = images.take(index_bits as usize).collect();
        LinearMap::new(images[..].into())
    }

    fn mask(&self) -> u64 {
        u64::MAX >> (64 - self.block_bits())
    }
}
