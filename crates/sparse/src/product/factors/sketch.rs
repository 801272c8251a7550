//! What is needed of a factor to predict the size of any product that it is in.

use num_integer::Integer;

use super::cost::Size;
use super::factor::Factor;
use crate::counting::{MAX_COUNT, multisets, rounded};
use crate::part::Ceiling;
use crate::product::algebra::Algebra;
use crate::product::rule::Rule;
use crate::storage::Axis;

/// How far the coordinates of one column spread.
#[derive(Clone, Copy, Debug)]
struct Spread {
    /// From the least to the greatest.
    width: f64,
    /// A common divisor of their differences, which is 0 if they are all equal.
    stride: u64,
    /// The most values that the column can take in its group.
    most: f64,
}

impl Spread {
    fn new(axis: &Axis, most: f64) -> Self {
        let steps = rounded(&axis.extent);
        let stride = if steps == 0.0 { 0 } else { u64::try_from(&axis.stride).unwrap_or(1) };
        Self { width: steps * rounded(&axis.stride), stride, most }
    }

    fn cells(self) -> f64 {
        (self.width / self.stride.max(1) as f64 + 1.0).min(self.most)
    }
}

/// Upper bounds on a vector's shape. Those of a product follow from those of its factors.
#[derive(Clone, Debug)]
pub(in crate::product) struct Sketch {
    terms: f64,
    columns: Vec<Spread>,
    /// The least and greatest total degree, counted from the near corner of the box.
    degrees: [f64; 2],
    /// log₂ of the sum of the values' magnitudes.
    bits: f64,
    /// The bits of the modulus.
    most_bits: f64,
    /// The most terms and pairs in the part that is wanted.
    most_terms: f64,
    most_pairs: f64,
    /// The share of the job's last product that is wanted.
    pub(in crate::product) last_share: f64,
}

impl Sketch {
    pub(in crate::product) fn new(factor: &impl Factor, algebra: &Algebra) -> Self {
        let points = factor.points();
        let columns = points.layout.axes().enumerate().map(|(at, axis)| match &algebra.rule {
            Rule::Xor => {
                // A product's coordinates may have any of the bits that a factor's have.
                let cells = (axis.last().bits() as f64).exp2().min(MAX_COUNT);
                Spread { width: MAX_COUNT, stride: 1, most: cells }
            }
            Rule::Cyclic(periods) => {
                Spread::new(axis, periods.get(at).or(periods.first()).map_or(1.0, rounded))
            }
            _ => Spread::new(axis, MAX_COUNT),
        });
        let columns: Vec<Spread> = columns.collect();
        let terms = points.len() as f64;
        let mut degrees = [0.0, columns.iter().map(|spread| spread.width).sum()];
        if columns.len() > 1 && !matches!(algebra.rule, Rule::Xor) {
            degrees = total_degrees(factor);
        }
        let bits = factor.integers().map_or(0.0, |values| values.log_norm() + terms.log2() / 2.0);
        let most_bits = algebra.modulus.as_ref().map_or(MAX_COUNT, |modulus| modulus.bits() as f64);
        let bits = bits.max(0.0);
        let mut sketch = Self {
            terms,
            columns,
            degrees,
            bits,
            most_bits,
            most_terms: MAX_COUNT,
            most_pairs: MAX_COUNT,
            last_share: 1.0,
        };
        if let Some(ceiling) = &algebra.ceiling {
            sketch.stay_under(ceiling);
        }
        sketch
    }

    fn stay_under(&mut self, ceiling: &Ceiling) {
        for (spread, side) in self.columns.iter_mut().zip(&ceiling.sides) {
            // The dense engine's box holds the whole product of two parts.
            spread.most = spread.most.min(2.0 * side - 1.0);
        }
        self.most_terms = ceiling.terms;
        self.most_pairs = ceiling.pairs;
        self.last_share = ceiling.last_share;
        self.terms = self.terms.min(ceiling.terms);
    }

    /// Becomes the sketch of its product with another factor.
    pub(super) fn multiply(&mut self, other: &Self) {
        for (ours, theirs) in self.columns.iter_mut().zip(&other.columns) {
            ours.width += theirs.width;
            ours.stride = ours.stride.gcd(&theirs.stride);
            ours.most = ours.most.max(theirs.most);
        }
        self.degrees = [0, 1].map(|end| self.degrees[end] + other.degrees[end]);
        self.bits += other.bits;
        self.terms = (self.terms * other.terms).min(self.room()).min(self.most_terms);
    }

    pub(in crate::product) fn power(&self, exponent: f64) -> Self {
        let mut power = self.clone();
        power.columns.iter_mut().for_each(|spread| spread.width *= exponent);
        power.degrees = self.degrees.map(|degree| degree * exponent);
        power.bits *= exponent;
        power.terms = multisets(self.terms, exponent).min(power.room()).min(self.most_terms);
        power
    }

    pub(in crate::product) fn size(&self) -> Size {
        let bits = self.bits.min(self.most_bits);
        Size { terms: self.terms, cells: self.cells(), bits, most_pairs: self.most_pairs }
    }

    fn cells(&self) -> f64 {
        self.columns.iter().map(|spread| spread.cells()).product::<f64>().min(MAX_COUNT)
    }

    /// The cells of the box, or else those of the right total degrees.
    fn room(&self) -> f64 {
        let variables = self.columns.iter().filter(|spread| spread.width > 0.0).count() as f64;
        if variables < 2.0 {
            return self.cells();
        }
        let [least, most] = self.degrees;
        let up_to_most = multisets(variables + 1.0, most);
        let layers = (most - least + 1.0) * multisets(variables, most);
        self.cells().min(up_to_most).min(layers)
    }
}

fn total_degrees(factor: &impl Factor) -> [f64; 2] {
    let points = factor.points();
    let mut degrees = vec![0.0; points.len()];
    for column in points.layout.columns.iter().filter(|column| column.bits > 0) {
        let stride = rounded(&column.axis.stride);
        for (degree, key) in degrees.iter_mut().zip(points.keys.view().iter()) {
            *degree += stride * rounded(&column.field(key));
        }
    }
    let least = degrees.iter().copied().fold(MAX_COUNT, f64::min);
    [least, degrees.into_iter().fold(0.0, f64::max)]
}
