//! Powers of one vector.

use lacunary_transform::{Int, IntVec};

use crate::product::algebra::Algebra;
use crate::error::Result;
use crate::job::{Context, Options, Stats};
use crate::storage::SparseVec;

/// A power under convolution, ready to run: O(log e) products by repeated squaring.
///
/// A power that cannot fit the memory budget is refused before the large products begin.
///
/// ```
/// use lacunary_sparse::{Options, Power, SparseVec};
///
/// let one_plus_x = SparseVec::from_terms([(0, 1), (1, 1)]);
/// let (power, _) = Power::new(&one_plus_x, 1 << 40).modulo(2).run(&Options::new())?;
/// assert_eq!(power, SparseVec::from_terms([(0, 1), (1 << 40, 1)]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Power<'a> {
    base: &'a SparseVec,
    exponent: u64,
    algebra: Algebra,
}

impl<'a> Power<'a> {
    /// The product of `exponent` copies of `base`. With none, it is 1 at the origin.
    pub fn new(base: &'a SparseVec, exponent: u64) -> Self {
        Self { base, exponent, algebra: Algebra::default() }
    }

    /// Takes values modulo any positive `modulus`, at every step.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { algebra: self.algebra.modulo(modulus.into()), ..self }
    }

    /// Computes the power.
    ///
    /// # Errors
    ///
    /// As [`Product::run`](crate::Product::run).
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats)> {
        options.execute(|context| self.compute(context))
    }

    fn compute(&self, context: &mut Context<'_>) -> Result<SparseVec> {
        let one = SparseVec::from_rows(vec![IntVec::from([0]); self.base.dims()], [1].into());
        if self.algebra.modulus.is_none() {
            context.afford(self.least_bytes())?;
        }
        let mut power = self.algebra.multiply(&one, &one, context)?;
        for bit in (0..u64::BITS - self.exponent.leading_zeros()).rev() {
            let before = (power.len() as f64, power.values.bits() as f64);
            power = self.algebra.multiply(&power, &power, context)?;
            if bit > 0 && self.exponent >> bit >= 32 {
                context.afford(self.extrapolated_bytes(before, &power, bit))?;
            }
            if self.exponent >> bit & 1 == 1 {
                power = self.algebra.multiply(&power, self.base, context)?;
            }
        }
        Ok(power)
    }

    /// The Euclidean norm grows at least as its own power, and unless the base is one term there
    /// are more terms than the exponent. The largest value is taken to be eight times the typical.
    fn least_bytes(&self) -> f64 {
        let bits = (self.base.values.log_norm() - 0.011).max(0.0) * self.exponent as f64;
        if self.base.len() > 1 { self.exponent as f64 * bits / 64.0 } else { bits }
    }

    /// The size after more squarings that each grow it as the last did. Growth is capped by what
    /// the dimensions allow in the long run.
    fn extrapolated_bytes(
        &self,
        (terms, bits): (f64, f64),
        power: &SparseVec,
        squarings: u32,
    ) -> f64 {
        let term_growth = (power.len() as f64 / terms.max(1.0)).min((power.dims() as f64).exp2());
        let bit_growth = (power.values.bits() as f64 / bits.max(1.0)).min(2.0);
        let after = |size: f64, growth: f64| size * growth.powi(squarings as i32);
        match self.algebra.modulus {
            // Powers of the modulus's prime factors can collapse the terms at any step.
            Some(ref modulus) if *modulus <= self.exponent.into() => 0.0,
            Some(_) => after(8.0 * power.len() as f64, term_growth),
            None => {
                after(power.len() as f64, term_growth)
                    * (8.0 + after(power.values.bits() as f64, bit_growth) / 16.0)
            }
        }
    }
}

impl SparseVec {
    /// The product of `exponent` copies: [`Power`] with the default options.
    ///
    /// ```
    /// # use lacunary_sparse::SparseVec;
    /// let cube = SparseVec::from_terms([(0, 1), (10, 1)]).pow(3)?;
    /// assert_eq!(cube, SparseVec::from_terms([(0, 1), (10, 3), (20, 3), (30, 1)]));
    /// # Ok::<(), lacunary_sparse::Error>(())
    /// ```
    pub fn pow(&self, exponent: u64) -> Result<Self> {
        Ok(Power::new(self, exponent).run(&Options::new())?.0)
    }
}
