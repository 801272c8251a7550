//! The dense engine's predicted time and memory.

use lacunary_field::is_prime;
use lacunary_reduce::Forecast;
use lacunary_transform::Cost;
use lacunary_transform::kernel::{PRIME_BITS, cyclic_buffer_len};

use crate::group::{CellLaw, Grid, Support};
use crate::value::Profile;

const MAX_DENSE_CELLS: u64 = 1 << 31;
/// Nanoseconds to find one input term's cell, on a Zen 3.
const TERM_TIME: f64 = 8.0;

/// The modulus, if one set of transforms modulo itself gives the product, and saves work by that.
pub(crate) fn transform_prime(grid: &Grid, values: &Profile) -> Option<u64> {
    let modulus = values.word_modulus?;
    let roots = match grid.law {
        CellLaw::Sum => grid.cells.next_power_of_two(),
        CellLaw::Xor => 2,
        CellLaw::Torus if grid.lengths().len() == 1 => {
            cyclic_buffer_len(grid.cells as usize) as u64
        }
        CellLaw::Torus => return None,
    };
    let suits = modulus > 3 && modulus >> PRIME_BITS == 0 && (modulus - 1).is_multiple_of(roots);
    (suits && values.bits >= modulus.ilog2().into() && is_prime(modulus)).then_some(modulus)
}

/// `None` if the box is too large for any budget.
pub(crate) fn dense_forecast(
    grid: &Grid,
    support: Support<'_>,
    values: &Profile,
) -> Option<Forecast> {
    if grid.cells > MAX_DENSE_CELLS {
        return None;
    }
    // Transforms modulo the prime cost what those of integers a little narrower than it do.
    let bits =
        transform_prime(grid, values).map_or(values.bits, |prime| u64::from(prime.ilog2()) - 1);
    let cost = match grid.law {
        CellLaw::Sum => Cost::linear(grid.cells, bits),
        CellLaw::Xor => Cost::xor(grid.cells, bits),
        CellLaw::Torus => Cost::torus(&grid.lengths(), bits).ok()?,
    };
    let inputs = support.input_terms() as f64;
    let key_limbs = (grid.cells as f64).min(support.pairs()) * support.width() as f64;
    Some(Forecast::new(
        cost.nanoseconds() + TERM_TIME * inputs,
        cost.bytes() as f64 + 8.0 * (key_limbs + inputs),
    ))
}
