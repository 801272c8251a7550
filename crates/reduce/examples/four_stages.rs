//! The papers' four stages, by hand, on a sumset of indices up to a million: reduce, convolve,
//! verify and expand. The vectors that are convolved have 61 cells.

use std::collections::BTreeMap;

use lacunary_reduce::convolve::Convolution;
use lacunary_reduce::group::Addition;
use lacunary_reduce::{Error, IntVec, PrimeEncoder, Run, Terms};

const CELLS: usize = 61;

/// What a cell knows of the indices in it.
#[derive(Clone, Copy, Default)]
struct Moments {
    count: u64,
    sum: u64,
    sum_of_squares: u64,
}

/// Stage 1. An index's digits are a polynomial, whose value at `point` is its cell.
fn reduce(indices: &[u64], encoder: &PrimeEncoder, point: u64) -> Result<[Moments; CELLS], Error> {
    let mut cells = [Moments::default(); CELLS];
    for &index in indices {
        let cell = &mut cells[encoder.evaluate(&encoder.encode(index.into())?, point) as usize];
        cell.count += 1;
        cell.sum += index;
        cell.sum_of_squares += index * index;
    }
    Ok(cells)
}

/// Stage 2. Cells add as their indices do, so a short cyclic convolution gives the moments of the
/// sums. The library does this step by transforms.
fn convolve(a: &[Moments; CELLS], b: &[Moments; CELLS]) -> [Moments; CELLS] {
    let mut cells = [Moments::default(); CELLS];
    for (i, a) in a.iter().enumerate() {
        for (j, b) in b.iter().enumerate() {
            let cell = &mut cells[(i + j) % CELLS];
            cell.count += a.count * b.count;
            cell.sum += a.sum * b.count + a.count * b.sum;
            cell.sum_of_squares +=
                a.sum_of_squares * b.count + 2 * a.sum * b.sum + a.count * b.sum_of_squares;
        }
    }
    cells
}

/// Stage 3. The indices in a cell are all equal exactly when they have no variance.
fn verify(cells: &[Moments]) -> bool {
    cells.iter().all(|cell| cell.count * cell.sum_of_squares == cell.sum * cell.sum)
}

/// Stage 4. Each cell's index is its mean. Carries can put one sum in several cells.
fn expand(cells: &[Moments]) -> BTreeMap<u64, u64> {
    let mut product = BTreeMap::new();
    for cell in cells.iter().filter(|cell| cell.count > 0) {
        *product.entry(cell.sum / cell.count).or_default() += cell.count;
    }
    product
}

fn main() -> Result<(), Error> {
    let a = [5, 250_005, 500_005];
    let b = [70, 250_070, 999_999];
    let encoder = PrimeEncoder::new(CELLS as u64, 4)?;
    for point in 0..CELLS as u64 {
        let cells = convolve(&reduce(&a, &encoder, point)?, &reduce(&b, &encoder, point)?);
        if !verify(&cells) {
            println!("at the point {point}, two different sums share a cell");
            continue;
        }
        let product = expand(&cells);
        println!("at the point {point}, every cell holds one sum: {product:?}");

        // The engine gives the same, and keeps the lone cells of the points that fail.
        let ones = IntVec::from([1; 3]);
        let engine = Convolution::new(Addition, Terms::new(&a, &ones)?, Terms::new(&b, &ones)?);
        let (keys, values) = engine.run(&mut Run::new())?;
        assert!(product.keys().eq(keys.view().limbs()));
        assert_eq!(values, product.into_values().collect());
        return Ok(());
    }
    Err(Error::GaveUp)
}
