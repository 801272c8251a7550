//! Cyclic products from spectra, against the definition.

use lacunary_transform::Simd;
use lacunary_transform::kernel::{Cpu, Cyclic, Plan, Ring, cyclic_buffer_len};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const PRIME: u64 = 998_244_353;

/// Σ weight·a·b over the terms.
fn naive(terms: &[(u64, &[u64], &[u64])]) -> Vec<u64> {
    let period = terms[0].1.len();
    let mut sums = vec![0; period];
    for (weight, a, b) in terms {
        for (i, x) in a.iter().enumerate() {
            for (j, y) in b.iter().enumerate() {
                let sum = &mut sums[(i + j) % period];
                *sum = (*sum + x * y % PRIME * weight) % PRIME;
            }
        }
    }
    sums
}

#[test]
fn sums_of_products_are_folded_to_the_period() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for simd in Simd::available() {
        let plan = Plan::<u64>::new(Ring::new(PRIME, Cpu::new(simd, true)), cyclic_buffer_len(700));
        for period in [1, 2, 3, 31, 64, 65, 257, 512, 700] {
            let cyclic = Cyclic::new(&plan, period);
            // What lies past the first period must not matter.
            let inputs: [Vec<u64>; 4] = std::array::from_fn(|_| {
                (0..cyclic.buffer_len()).map(|_| rng.random_range(0..PRIME)).collect()
            });
            let mut spectra = inputs.clone();
            spectra.iter_mut().for_each(|buffer| cyclic.forward(buffer));
            let [mut x, mut y, mut u, v] = spectra;
            let mut sum = x.clone();
            cyclic.multiply(&mut sum, &y);
            cyclic.add_product(&mut sum, [&u, &v], 5);
            cyclic.multiply_dual([&mut x, &mut y], [&u, &v]);
            cyclic.square(&mut u);
            let [a, b, c, d] = inputs.each_ref().map(|input| &input[..period]);
            for (mut product, expected) in [
                (sum, naive(&[(1, a, b), (5, c, d)])),
                (x, naive(&[(1, a, c)])),
                (y, naive(&[(1, a, d), (1, b, c)])),
                (u, naive(&[(1, c, c)])),
            ] {
                cyclic.inverse(&mut product);
                assert_eq!(product[..period], expected, "period {period} on {simd}");
            }
        }
    }
}
