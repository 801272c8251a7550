//! The public job.

use lacunary_transform::{Int, IntVec};

use super::ways::raise;
use crate::error::{Error, Result};
use crate::job::{Context, Options, Stats};
use crate::part::Part;
use crate::product::algebra::Algebra;
use crate::product::delivery::{Delivery, streamed};
use crate::storage::SparseVec;

/// A power under convolution, ready to run.
///
/// It takes the fastest of repeated squaring, repeated products by the base, and a recurrence that
/// makes each term from as many earlier ones as the base has. Modulo a prime, it follows the
/// exponent's digits. The recurrence counts as [`Method::Direct`](crate::Method::Direct).
///
/// A power that is far too large for the memory budget is refused before the work starts.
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
    part: Part,
}

impl<'a> Power<'a> {
    /// The product of `exponent` copies of `base`. With none, it is 1 at the origin.
    pub fn new(base: &'a SparseVec, exponent: u64) -> Self {
        Self { base, exponent, algebra: Algebra::default(), part: Part::whole() }
    }

    /// As [`Product::xor`](crate::Product::xor).
    pub fn xor(self) -> Self {
        Self { algebra: self.algebra.xor(), ..self }
    }

    /// As [`Product::cyclic`](crate::Product::cyclic).
    pub fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        Self { algebra: self.algebra.cyclic(periods), ..self }
    }

    /// Takes values modulo any positive `modulus`, to the range from 0 to `modulus` − 1.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { algebra: self.algebra.modulo(modulus.into()), ..self }
    }

    /// As [`Product::part`](crate::Product::part). Each step keeps only the terms that the later
    /// ones could bring into the part, so a low degree of a high power is quick.
    pub fn part(self, part: Part) -> Self {
        Self { part, ..self }
    }

    /// Computes the power.
    ///
    /// # Errors
    ///
    /// As [`Product::run`](crate::Product::run).
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats)> {
        options.execute(|context| self.compute(context, Delivery::Whole))
    }

    /// Hands the power to `consume` in pieces, as [`Product::stream`](crate::Product::stream)
    /// does. Only what the last step works from must fit the memory budget. A power above the
    /// square that is certain to pass both the budget and 2^40 bytes is refused.
    ///
    /// # Errors
    ///
    /// As [`Power::run`], or the first error of `consume`.
    pub fn stream<E: From<Error> + Send>(
        &self,
        options: &Options,
        mut consume: impl FnMut(SparseVec) -> std::result::Result<(), E> + Send,
    ) -> std::result::Result<Stats, E> {
        streamed(
            options,
            |support, values| consume(SparseVec { support, values }),
            |context, delivery| self.compute(context, delivery).map(drop),
        )
    }

    fn compute(
        &self,
        context: &mut Context<'_>,
        delivery: Delivery<'_, IntVec>,
    ) -> Result<SparseVec> {
        let copies = [(&self.base.support, self.exponent)];
        let algebra = self.algebra.for_part(&self.part, &copies, context)?;
        raise(&algebra, self.base, self.exponent, context, delivery)
    }
}

impl SparseVec {
    /// The product of `exponent` copies: [`Power`] with the default options.
    ///
    /// # Errors
    ///
    /// As [`Power::run`].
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
