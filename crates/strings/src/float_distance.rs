//! Distances between floats, through exact integers.

use lacunary_sparse::Error::Overflow;
use lacunary_sparse::{Method, Options};
use lacunary_transform::{Int, IntVec};
use num_traits::float::FloatCore;

use crate::distance::Distance;
use crate::error::Error;

/// The least positive `f64` is two to this power.
const LEAST_EXPONENT: i64 = -1074;

/// [`Distance::squared`] for finite floats. Each is computed exactly and rounded once, so a near
/// match keeps its digits however large the values are. Time grows with the range of exponents.
///
/// # Errors
///
/// [`Error::NotFinite`] for such an input or result, or as [`Distance::squared`].
///
/// ```
/// let distances = lacunary_strings::squared_distances_f64(&[1e15, 1e15 + 0.5], &[1e15])?;
/// assert_eq!(distances, [0.0, 0.25]);
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
pub fn squared_distances_f64(series: &[f64], query: &[f64]) -> Result<Vec<f64>, Error> {
    let unlimited = Options::new().max_memory(u64::MAX);
    match squared_distances_f64_with(series, query, &unlimited) {
        Err(Error::Stopped(Overflow)) => Err(Error::NotFinite),
        outcome => Ok(outcome?.0),
    }
}

/// As [`squared_distances_f64`], under `options`, with the method that ran, as [`Distance::run`]
/// gives it. A series that is shorter than the query has no distances.
///
/// # Errors
///
/// [`Error::NotFinite`] for such an input, [`Error::Stopped`] with [`Overflow`] if a distance is
/// too large for a double, or as [`Distance::run`].
pub fn squared_distances_f64_with(
    series: &[f64],
    query: &[f64],
    options: &Options,
) -> Result<(Vec<f64>, Method), Error> {
    if !series.iter().chain(query).all(|value| value.is_finite()) {
        return Err(Error::NotFinite);
    }
    let all = series.iter().chain(query).map(|&value| Dyadic::new(value));
    let exponents = all.filter(|value| value.odd != 0).map(|value| value.exponent);
    let unit = exponents.clone().min().unwrap_or(0);
    let bits = exponents.max().unwrap_or(0).abs_diff(unit) + f64::MANTISSA_DIGITS;
    // Each integer has its limbs, with a sign, and a word for its place.
    let words = u64::from(bits / u64::BITS + 2) * (series.len() + query.len()) as u64;
    let offsets = (series.len() + 1).saturating_sub(query.len());
    let held = size_of::<u64>() as u64 * (words + offsets as u64);
    options.afford(held)?;

    let mut floats = Vec::with_capacity(offsets);
    let query = in_units(query, unit);
    let rest = options.holding(held);
    let method =
        Distance::new(&query).stream_with(&in_units(series, unit), &rest, |_, piece| {
            floats.extend(piece.iter().map(|value| rounded(&value, 2 * i64::from(unit))));
            Ok::<(), Error>(())
        })?;
    if floats.iter().any(|value| !value.is_finite()) {
        return Err(Overflow.into());
    }
    Ok((floats, method))
}

/// A finite float as odd·2^exponent. Zero has `odd` 0, and any exponent.
struct Dyadic {
    odd: i64,
    exponent: i32,
}

impl Dyadic {
    fn new(value: f64) -> Self {
        let (mantissa, exponent, sign) = value.integer_decode();
        let zeros = mantissa.trailing_zeros() % u64::BITS;
        let odd = (mantissa >> zeros) as i64 * i64::from(sign);
        Self { odd, exponent: i32::from(exponent) + zeros as i32 }
    }
}

/// The values as multiples of 2^unit, which divides them all.
fn in_units(values: &[f64], unit: i32) -> IntVec {
    let dyadics = values.iter().map(|&value| Dyadic::new(value));
    dyadics
        .map(|value| Int::from(value.odd) * power_of_two((value.exponent - unit).max(0) as usize))
        .collect()
}

fn power_of_two(exponent: usize) -> Int {
    match exponent {
        ..127 => (1_i128 << exponent).into(),
        _ => num_traits::pow(Int::from(2), exponent),
    }
}

/// The float nearest to value·2^exponent, for a value that is not negative.
fn rounded(value: &Int, exponent: i64) -> f64 {
    // What is kept has 53 bits, or fewer where the result is subnormal.
    let excess = value.bits() as i64 - i64::from(f64::MANTISSA_DIGITS);
    let dropped = excess.max(LEAST_EXPONENT - exponent).max(0);
    let unit = power_of_two(dropped as usize);
    let (kept, rest) = value.div_mod_floor(&unit).unwrap_or_default();
    let kept = u64::try_from(kept).unwrap_or(0);
    // Adding the last kept bit sends a tie to the even neighbour.
    let rounds_up = (&rest + &rest + Int::from(kept & 1)) > unit;
    // The scale goes in two halves, since it may itself be out of range.
    let scale = exponent + dropped;
    (kept + u64::from(rounds_up)) as f64
        * 2_f64.powi((scale / 2) as i32)
        * 2_f64.powi((scale - scale / 2) as i32)
}
