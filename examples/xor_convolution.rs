//! The error pattern after two noisy links is the XOR of their patterns, so its distribution is
//! their XOR convolution.

use lacunary::{Error, SparseVec};

/// Chances out of 1000², for 64-bit words.
fn errors() -> Result<SparseVec, Error> {
    let flips = (0..64).map(|bit| (1_u64 << bit, 1));
    let link: SparseVec = flips.chain([(0, 936)]).collect();
    lacunary::xor_convolve(&link, &link)
}

fn main() -> Result<(), Error> {
    let errors = errors()?;
    println!(
        "{} patterns; a word arrives intact {} times in a million",
        errors.len(),
        errors.get(0)
    );
    Ok(())
}

#[test]
fn two_flips_of_one_bit_cancel() {
    let errors = errors().unwrap();
    assert_eq!((errors.len(), errors.get(0)), (1 + 64 + 64 * 63 / 2, (936 * 936 + 64).into()));
}
