//! The ways to write 1,000 as a sum of positive integers, from a generating function that is cut at
//! that degree: the product of 1 + x^k + x^2k + … for every k.

use lacunary::{Error, MultiProduct, Options, Part, SparseVec};

/// The number of partitions of each total up to `most`.
fn partitions(most: i64) -> Result<SparseVec, Error> {
    let multiples = |part| SparseVec::from_terms((0..=most / part).map(|times| (times * part, 1)));
    let factors: Vec<SparseVec> = (1..=most).map(multiples).collect();
    let product = MultiProduct::new(&factors).part(Part::whole().max_degree(most));
    Ok(product.run(&Options::new())?.0)
}

fn main() -> Result<(), Error> {
    println!("1000 has {} partitions", partitions(1000)?.get(1000));
    Ok(())
}

#[test]
fn the_counts_are_those_of_adding_one_part_at_a_time() {
    let mut ways = [0_i64; 301];
    ways[0] = 1;
    for part in 1..ways.len() {
        (part..ways.len()).for_each(|total| ways[total] += ways[total - part]);
    }
    assert_eq!(partitions(300).unwrap(), SparseVec::from_dense(ways.into()));
}
