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
        let images = byte_sums(&bit_images, T::xor).into_flattened();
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

/// For each eight weights, the sum of those that each byte value selects.
pub(crate) fn byte_sums<T: Clone + Default>(
    weights: &[T],
    add: impl Fn(&T, &T) -> T,
) -> Vec<[T; 256]> {
    let table = |weights: &[T]| {
        let mut sums: [T; 256] = std::array::from_fn(|_| T::default());
        for byte in 1..256_usize {
            let lowest = weights.get(byte.trailing_zeros() as usize).cloned().unwrap_or_default();
            sums[byte] = add(&sums[byte & (byte - 1)], &lowest);
        }
        sums
    };
    weights.chunks(8).map(table).collect()
}
