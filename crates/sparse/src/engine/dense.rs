//! The dense engine: one product of the bounding box, laid out row by row.

use lacunary_reduce::internal::{Forecast, Group, Sorted, Terms};
use lacunary_transform::internal::{NarrowPrime, Scattered, product_bytes, scattered_product};

use super::Task;
use crate::Error;
use crate::error::Result;
use crate::job::context::Context;
use crate::plan::grid::Grid;
use crate::storage::Stored;

const MAX_CELLS: u64 = 1 << 31;

fn bytes<K: Stored>(task: Task<'_, K>, grid: &Grid, value_bits: u64) -> f64 {
    let cells = grid.cells as f64;
    let key_bytes = K::bytes(task.largest_key::<lacunary_reduce::internal::Xor>().bits());
    product_bytes(grid.cells, value_bits) as f64
        + cells.min(task.pairs()) * key_bytes
        + 8.0 * task.input_terms()
}

/// The forecast, unless the box is too large for any budget.
pub(crate) fn forecast<G: Group, K: Stored>(
    task: Task<'_, K>,
    grid: &Grid,
    value_bits: u64,
) -> Option<Forecast> {
    if grid.cells > MAX_CELLS {
        return None;
    }
    let (cells, primes) = (grid.cells as f64, (value_bits as f64 + 1.5) / 49.5);
    let primes = match NarrowPrime::find(value_bits, grid.cells.next_power_of_two()) {
        Some(_) => 0.5,
        None if primes > 40.0 => 2.5 * primes,
        None => primes.ceil(),
    };
    let per_layer = if G::XOR { 0.3 } else { 0.5 };
    let per_cell = primes * (per_layer * cells.log2() + 4.0 + primes.min(40.0) / 2.0) + 5.0;
    let nanoseconds = 3000.0 + cells * per_cell + 8.0 * task.input_terms();
    Some(Forecast { nanoseconds, bytes: bytes(task, grid, value_bits) })
}

pub(crate) fn multiply<'a, G: Group, K: Stored>(
    task: Task<'a, K>,
    grid: Option<&Grid>,
    context: &mut Context<'_>,
) -> Result<Sorted<K>> {
    let too_large = Error::MethodLimit {
        method: crate::Method::Dense,
        reason: "its bounding box has over 2^31 cells",
    };
    let grid = grid.filter(|grid| grid.cells <= MAX_CELLS).ok_or(too_large.clone())?;
    context.afford(bytes(task, grid, task.value_bits()))?;
    let cpu = context.run.cpu;
    let [x, y] = task.factors;
    let scattered = |factor: usize, terms: Terms<'a, K>| Scattered {
        positions: grid.cells_of(factor, terms.keys).collect(),
        values: terms.values,
    };
    let (a, b) = cpu.join(
        task.input_terms() as usize,
        || scattered(0, x),
        || (!x.is_same(y)).then(|| scattered(1, y)),
    );
    let product =
        context.run.transform(|| scattered_product(&a, b.as_ref().unwrap_or(&a), G::XOR, cpu));
    let (cells, values) = product.map_err(|_| too_large)?;
    context.report(0.9)?;
    Ok((cells.into_iter().map(grid.key_of()).collect(), values))
}
