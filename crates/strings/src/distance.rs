//! d\[k\] = Σ(series\[k + j\] − query\[j\])², as a sliding sum of squares less twice a correlation.

use lacunary_transform::{Int, IntVec, Multiplier};
use num_traits::float::FloatCore;

use crate::Error;

/// A query whose squared Euclidean distance is wanted at every offset of a series.
///
/// It takes O(n log m) time and O(m) working memory. For decimals, scale both inputs to integers.
///
/// ```
/// use lacunary_strings::Distance;
/// use lacunary_transform::{Algorithm, Multiplier};
///
/// let by_transform = Multiplier::new().algorithm(Algorithm::Transform);
/// let distances = Distance::new(&[1, 2].into()).multiplier(by_transform).squared(&[1, 2, 4].into())?;
/// assert_eq!(distances, [0, 5].into());
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Distance<'a> {
    query: &'a IntVec,
    multiplier: Multiplier,
}

impl<'a> Distance<'a> {
    /// For a query that is not empty.
    pub fn new(query: &'a IntVec) -> Self {
        Self { query, multiplier: Multiplier::new() }
    }

    /// Sets how the correlation is computed.
    pub fn multiplier(self, multiplier: Multiplier) -> Self {
        Self { multiplier, ..self }
    }

    /// The n − m + 1 exact values, or none if the series is shorter than the query.
    pub fn squared(&self, series: &IntVec) -> Result<IntVec, Error> {
        let mut all = IntVec::new();
        let keep = |piece: IntVec| {
            all.append(&piece);
            Ok::<(), Error>(())
        };
        self.stream(series, keep).map(|()| all)
    }

    /// As [`Distance::squared`], a piece at a time.
    pub fn stream<E: From<Error>>(
        &self,
        series: &IntVec,
        mut consume: impl FnMut(IntVec) -> Result<(), E>,
    ) -> Result<(), E> {
        let overlap = self.query.len().checked_sub(1).ok_or(Error::EmptyPattern)?;
        let (offsets, step) = (series.len().saturating_sub(overlap), (6 * overlap).max(1 << 17));
        let square = |value: Int| &value * &value;
        let mut squares: Int =
            self.query.iter().chain(series.iter().take(overlap)).map(square).sum();
        for start in (0..offsets).step_by(step) {
            let block = series.gather(start..offsets.min(start + step) + overlap);
            let products = self.multiplier.correlate(&block, self.query).map_err(Error::from)?;
            let windows = block.iter().zip(block.iter().zip(&products).skip(overlap));
            let distance = |(leaving, (entering, product)): (Int, (Int, Int))| {
                squares += &square(entering);
                let distance = &squares - &(&product + &product);
                squares -= &square(leaving);
                distance
            };
            consume(windows.map(distance).collect())?;
        }
        Ok(())
    }
}

/// Σ(series\[k + j\] − query\[j\])² at every offset k: [`Distance`] with the defaults.
///
/// ```
/// assert_eq!(lacunary_strings::squared_distances(&[3, 0].into(), &[1].into())?, [4, 1].into());
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
pub fn squared_distances(series: &IntVec, query: &IntVec) -> Result<IntVec, Error> {
    Distance::new(query).squared(series)
}

/// [`squared_distances`] for finite floats. Each is computed exactly and rounded once, so a near
/// match keeps its digits however large the values are. Time grows with the range of exponents.
///
/// ```
/// let distances = lacunary_strings::squared_distances_f64(&[1e15, 1e15 + 0.5], &[1e15])?;
/// assert_eq!(distances, [0.0, 0.25]);
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
pub fn squared_distances_f64(series: &[f64], query: &[f64]) -> Result<Vec<f64>, Error> {
    if !series.iter().chain(query).all(|value| value.is_finite()) {
        return Err(Error::NotFinite);
    }
    let parts = |value: &f64| {
        let (mantissa, exponent, sign) = value.integer_decode();
        let zeros = mantissa.trailing_zeros() % 64;
        ((mantissa >> zeros) as i64 * i64::from(sign), i32::from(exponent) + zeros as i32)
    };
    let unit = series
        .iter()
        .chain(query)
        .map(parts)
        .filter(|part| part.0 != 0)
        .map(|part| part.1)
        .min()
        .unwrap_or(0);
    let integer = |(mantissa, exponent): (i64, i32)| {
        Int::from(mantissa) * power_of_two((exponent - unit).max(0) as usize)
    };
    let [series, query] =
        [series, query].map(|values| values.iter().map(parts).map(integer).collect::<IntVec>());
    let exact = squared_distances(&series, &query)?;
    exact
        .iter()
        .map(|value| {
            Some(rounded(&value, 2 * i64::from(unit)))
                .filter(|x| x.is_finite())
                .ok_or(Error::NotFinite)
        })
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
    let dropped = (value.bits() as i64 - 53).max(-1074 - exponent).max(0);
    let unit = power_of_two(dropped as usize);
    let (kept, rest) = value.div_mod_floor(&unit).unwrap_or_default();
    let kept = u64::try_from(kept).unwrap_or(0);
    let rounds_up = (&rest + &rest + Int::from(kept & 1)) > unit;
    let scale = exponent + dropped;
    (kept + u64::from(rounds_up)) as f64
        * 2_f64.powi((scale / 2) as i32)
        * 2_f64.powi((scale - scale / 2) as i32)
}
