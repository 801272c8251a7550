//! XOR keys in a basis of their own span, which keeps their order and drops idle bits.

use lacunary_reduce::internal::{Key, LinearMap};

pub(super) struct Span<K> {
    /// Picks out the pivot bits.
    compress: LinearMap<K>,
    expand: LinearMap<K>,
    /// The product lies in this coset of the span. It has no pivot bit set.
    origin: K,
}

/// A basis in reduced echelon form: each vector's top bit is its pivot, and is clear in the others.
struct Basis<K>(Vec<(u64, K)>);

impl<K: Key> Basis<K> {
    fn remainder(&self, key: K) -> K {
        let zero = K::default();
        self.0.iter().fold(key.clone(), |rest, (pivot, vector)| match key.bit(*pivot) {
            false if K::WIDE => rest,
            is_used => rest.xor(std::hint::select_unpredictable(is_used, vector, &zero)),
        })
    }

    fn insert(&mut self, key: K) {
        let rest = self.remainder(key);
        let Some(pivot) = rest.bits().checked_sub(1) else { return };
        self.0
            .iter_mut()
            .filter(|(_, vector)| vector.bit(pivot))
            .for_each(|(_, vector)| *vector = vector.xor(&rest));
        self.0.push((pivot, rest));
    }
}

impl<K: Key> Span<K> {
    /// `None` if the keys need all their bits.
    pub(super) fn new(sets: [&[K]; 2]) -> Option<Self> {
        let bits = sets.iter().map(|keys| keys[keys.len() - 1].bits()).max()?;
        let mut basis = Basis(Vec::new());
        for keys in sets {
            // From the top, where a full rank shows soonest.
            for key in keys.iter().rev() {
                if basis.0.len() as u64 == bits {
                    return None;
                }
                basis.insert(key.xor(&keys[0]));
            }
        }
        basis.0.sort_unstable();
        let mut images = vec![K::default(); bits as usize];
        for (coordinate, (pivot, _)) in (0..).zip(&basis.0) {
            images[*pivot as usize] = K::from_u128(1).up(coordinate);
        }
        let origin = basis.remainder(sets[0][0].xor(&sets[1][0]));
        let vectors = basis.0.into_iter().map(|(_, vector)| vector).collect();
        Some(Self { compress: LinearMap::new(images), expand: LinearMap::new(vectors), origin })
    }

    pub(super) fn coordinates(&self, keys: &[K]) -> Vec<K> {
        keys.iter().map(|key| self.compress.apply(key)).collect()
    }

    /// From the coordinates of a product's keys back to the keys.
    pub(super) fn restore(&self, keys: &mut [K]) {
        keys.iter_mut().for_each(|key| *key = self.expand.apply(key).xor(&self.origin));
    }
}
