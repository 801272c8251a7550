//! Maps that respect exclusive or, by tables of bytes.

use crate::key::Keys;

/// A map of keys with f(x xor y) = f(x) xor f(y). It takes 256 bytes for each bit of its argument
/// and limb of its image.
///
/// ```
/// use lacunary_reduce::LinearMap;
///
/// let map = LinearMap::new((&[0b011, 0b110]).into());
/// assert_eq!(map.low_word(&[0b11]), 0b101);
/// ```
#[derive(Clone, Debug)]
pub struct LinearMap {
    /// For each limb of the image and each byte of the argument, the image of each byte value.
    tables: Vec<Vec<[u64; 256]>>,
}

impl LinearMap {
    /// From the image of each bit, lowest first. Higher bits map to zero.
    pub fn new(bit_images: Keys<'_>) -> Self {
        let tables = (0..bit_images.width()).map(|limb| {
            let images: Vec<u64> = bit_images.iter().map(|image| image[limb]).collect();
            byte_sums(&images, |a, b| a ^ b)
        });
        Self { tables: tables.collect() }
    }

    /// The lowest limb of a key's image.
    #[inline(always)]
    pub fn low_word(&self, key: &[u64]) -> u64 {
        look_up(&self.tables[0], key)
    }

    /// As [`LinearMap::low_word`], for an index of up to 128 bits.
    pub fn apply(&self, index: &u128) -> u64 {
        self.low_word(&[*index as u64, (index >> 64) as u64])
    }

    /// Adds a key's image to `sum`, by exclusive or.
    #[inline(always)]
    pub fn add_image(&self, key: &[u64], sum: &mut [u64]) {
        for (limb, tables) in sum.iter_mut().zip(&self.tables) {
            *limb ^= look_up(tables, key);
        }
    }
}

#[inline(always)]
fn look_up(tables: &[[u64; 256]], key: &[u64]) -> u64 {
    let mut sum = 0;
    for (tables, limb) in tables.chunks(8).zip(key) {
        for (table, byte) in tables.iter().zip(limb.to_le_bytes()) {
            sum ^= table[usize::from(byte)];
        }
    }
    sum
}

/// For each eight weights, the sum of those that each byte value selects.
pub(crate) fn byte_sums(weights: &[u64], add: impl Fn(u64, u64) -> u64) -> Vec<[u64; 256]> {
    let tables = weights.chunks(8).map(|weights| {
        let mut sums = [0; 256];
        for byte in 1..256_usize {
            let lowest = weights.get(byte.trailing_zeros() as usize).copied().unwrap_or(0);
            sums[byte] = add(sums[byte & (byte - 1)], lowest);
        }
        sums
    });
    tables.collect()
}
