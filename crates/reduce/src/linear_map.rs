use crate::key::Key;

/// A map of bit vectors with f(x xor y) = f(x) xor f(y).
#[derive(Clone, Debug)]
pub struct LinearMap<T> {
    /// The image of each byte value at each position, or for wide images that of each bit.
    images: Vec<T>,
}

impl<T: Key> LinearMap<T> {
    /// From the image of each bit. Higher bits map to zero.
    pub fn new(bit_images: Vec<T>) -> Self {
        if T::WIDE {
            return Self { images: bit_images };
        }
        let mut images = vec![T::default(); bit_images.len().div_ceil(8) * 256];
        for (table, bit_images) in images.chunks_exact_mut(256).zip(bit_images.chunks(8)) {
            for byte in 1..256_usize {
                let lowest = bit_images.get(byte.trailing_zeros() as usize).cloned();
                table[byte] = table[byte & (byte - 1)].xor(&lowest.unwrap_or_default());
            }
        }
        Self { images }
    }

    /// The image of a key.
    #[inline]
    pub fn apply<K: Key>(&self, key: &K) -> T {
        let mut sum = T::default();
        if T::WIDE {
            let chosen = self.images.iter().zip(0..key.bits()).filter(|&(_, bit)| key.bit(bit));
            return chosen.fold(sum, |sum, (image, _)| sum.xor(image));
        }
        key.with_limbs(|limbs| {
            for (tables, limb) in self.images.as_chunks::<256>().0.chunks(8).zip(limbs) {
                for (table, byte) in tables.iter().zip(limb.to_le_bytes()) {
                    sum = sum.xor(&table[usize::from(byte)]);
                }
            }
        });
        sum
    }
}
