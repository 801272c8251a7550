//! The crate's public jobs, against naive oracles on big integers.

mod convolve;
mod keys;
mod verify;

use lacunary_reduce::key::{KeyVec, Keys};
use lacunary_transform::bigint;
use num_bigint::BigUint;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Below 2^bits.
fn natural(rng: &mut ChaCha8Rng, bits: u32) -> BigUint {
    BigUint::new((0..=bits / 32).map(|_| rng.random()).collect()) % (BigUint::from(1_u8) << bits)
}

/// At the least width that holds them.
fn packed<'a>(keys: impl IntoIterator<Item = &'a BigUint>) -> KeyVec {
    let keys: Vec<Vec<u64>> = keys.into_iter().map(BigUint::to_u64_digits).collect();
    let mut list = KeyVec::new(keys.iter().map(Vec::len).max().unwrap_or(0).max(1));
    for mut key in keys {
        key.resize(list.width(), 0);
        list.push(&key);
    }
    list
}

fn unpacked(keys: Keys<'_>) -> Vec<BigUint> {
    keys.iter().map(bigint::from_limbs).collect()
}
