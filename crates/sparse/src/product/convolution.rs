//! Products and sumsets: check, normalise, multiply, and wrap the result.

use std::borrow::Cow;

use lacunary_reduce::internal::{Sorted, Terms};

use crate::engine::{self, Collector, Task};
use crate::error::Result;
use crate::job::context::Context;
use crate::storage::{Stored, with_key};
use crate::{Error, Int, IntVec, Options, PointSet, SparseVec, Stats};

/// Takes the pieces of a product. Without one, the product is returned whole.
type Consumer<'a> = Option<&'a mut (dyn FnMut(PointSet, IntVec) -> Result<()> + Send)>;

/// An exact sparse convolution, ready to run.
///
/// With n and m terms in and k out, it takes the least of about nm, k log k, and b log b for a
/// bounding box of b cells. The product is empty if either factor is.
///
/// ```
/// use lacunary_sparse::{Options, Product, SparseVec};
///
/// let a = SparseVec::from_terms([(0, 2), (3, -1)]);
/// let (square, _) = Product::new(&a, &a).cyclic([6]).modulo(7).run(&Options::new())?;
/// assert_eq!(square, SparseVec::from_terms([(0, 5), (3, 3)]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Product<'a> {
    factors: [&'a SparseVec; 2],
    correlates: bool,
    xor: bool,
    periods: Option<Vec<Int>>,
    modulus: Option<Int>,
}

impl<'a> Product<'a> {
    /// c\[k\] = Σ a\[i\]·b\[j\] over i + j = k.
    pub fn new(a: &'a SparseVec, b: &'a SparseVec) -> Self {
        Self { factors: [a, b], correlates: false, xor: false, periods: None, modulus: None }
    }

    /// c\[s\] = Σ text\[s + j\]·pattern\[j\].
    pub fn correlation(text: &'a SparseVec, pattern: &'a SparseVec) -> Self {
        Self { correlates: true, ..Self::new(text, pattern) }
    }

    /// Combines indices by exclusive or, column by column. None may be negative.
    pub fn xor(self) -> Self {
        Self { xor: true, ..self }
    }

    /// Takes indices modulo positive periods: one for each column, or one for all. Not with XOR.
    pub fn cyclic(self, periods: impl IntoIterator<Item: Into<Int>>) -> Self {
        Self { periods: Some(periods.into_iter().map(Into::into).collect()), ..self }
    }

    /// Takes values modulo any positive `modulus`, to the range from 0 to `modulus` − 1.
    pub fn modulo(self, modulus: impl Into<Int>) -> Self {
        Self { modulus: Some(modulus.into()), ..self }
    }

    /// Computes the product.
    ///
    /// # Errors
    ///
    /// If the settings do not suit the inputs, or the job passes a limit or is cancelled.
    pub fn run(&self, options: &Options) -> Result<(SparseVec, Stats)> {
        options.execute(|context| self.compute(context, None))
    }

    /// Hands the product to `consume` in non-empty pieces, in increasing order of index, so that
    /// it need not fit the memory budget. A cyclic product comes in one piece.
    ///
    /// # Errors
    ///
    /// As [`Product::run`], or the first error of `consume`.
    ///
    /// ```
    /// # use lacunary_sparse::{Error, Options, Product, SparseVec};
    /// let a: SparseVec = (0..300_i64).map(|i| (i.pow(5), 1)).collect();
    /// let mut pairs = lacunary_sparse::Int::ZERO;
    /// Product::new(&a, &a).stream(&Options::new(), |piece| {
    ///     pairs += &piece.values().iter().sum();
    ///     Ok::<(), Error>(())
    /// })?;
    /// assert_eq!(pairs, 90_000.into());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn stream<E: From<Error> + Send>(
        &self,
        options: &Options,
        mut consume: impl FnMut(SparseVec) -> std::result::Result<(), E> + Send,
    ) -> std::result::Result<Stats, E> {
        let consume = |support, values| consume(SparseVec { support, values });
        streamed(options, consume, |context, consumer| self.compute(context, consumer).map(drop))
    }

    pub(crate) fn compute(
        &self,
        context: &mut Context<'_>,
        consumer: Consumer<'_>,
    ) -> Result<SparseVec> {
        let dims = self.factors[0].support.common_dims(&self.factors[1].support)?;
        let periods = self.periods_for(dims)?;
        let a = self.normalized(self.factors[0], false, periods.as_deref())?;
        let is_square = std::ptr::eq(self.factors[0], self.factors[1]) && !self.correlates;
        let b = if is_square {
            Cow::Borrowed(&*a)
        } else {
            self.normalized(self.factors[1], self.correlates, periods.as_deref())?
        };
        let reduced = |product: SparseVec| match &self.modulus {
            Some(modulus) => product.modulo(modulus),
            None => Ok(product),
        };
        let (sets, values) = ([&a.support, &b.support], Some([&a.values, &b.values]));
        let emit = |piece: SparseVec, consume: &mut dyn FnMut(PointSet, IntVec) -> Result<()>| {
            if piece.is_empty() { Ok(()) } else { consume(piece.support, piece.values) }
        };
        if periods.is_none()
            && let Some(consume) = consumer
        {
            let mut consume =
                |support, values| emit(reduced(SparseVec { support, values })?, consume);
            return multiply(sets, values, self.xor, context, Some(&mut consume))
                .map(|_| SparseVec::empty(dims));
        }
        let (support, values) = multiply(sets, values, self.xor, context, None)?;
        let mut product = SparseVec { support, values };
        if let Some(periods) = &periods {
            context.afford(
                product.len() as f64 * (64.0 + 16.0 * dims as f64)
                    + 16.0 * product.values.limb_count() as f64,
            )?;
            product = wrapped(&product, periods);
        }
        match consumer {
            Some(consume) => emit(reduced(product)?, consume).map(|()| SparseVec::empty(dims)),
            None => reduced(product),
        }
    }

    fn periods_for(&self, dims: usize) -> Result<Option<Vec<Int>>> {
        match self.periods.as_deref() {
            None => Ok(None),
            Some(_) if self.xor => {
                Err(Error::Incompatible("a product cannot be both cyclic and under XOR"))
            }
            Some(periods) if periods.iter().any(|period| *period <= Int::ZERO) => {
                Err(Error::NotPositive("period"))
            }
            Some([period]) => Ok(Some(vec![period.clone(); dims])),
            Some(periods) if periods.len() == dims => Ok(Some(periods.to_vec())),
            Some(periods) => Err(Error::LengthMismatch { expected: dims, found: periods.len() }),
        }
    }

    fn normalized(
        &self,
        factor: &'a SparseVec,
        reflects: bool,
        periods: Option<&[Int]>,
    ) -> Result<Cow<'a, SparseVec>> {
        let mut factor = Cow::Borrowed(factor);
        // Under XOR every index is its own inverse.
        if reflects && !self.xor {
            let values = factor.values.gather((0..factor.len()).rev());
            factor = Cow::Owned(SparseVec { support: factor.support.reflected(), values });
        }
        if let Some(periods) = periods.filter(|_| !factor.is_empty()) {
            factor = Cow::Owned(wrapped(&factor, periods));
        }
        if let Some(modulus) = &self.modulus {
            // Residues nearest zero keep the integer product small.
            let SparseVec { support, values } = factor.into_owned().modulo(modulus)?;
            let centred =
                |value: Int| if &value + &value > *modulus { &value - modulus } else { value };
            factor =
                Cow::Owned(SparseVec { support, values: values.iter().map(centred).collect() });
        }
        Ok(factor)
    }
}

fn wrapped(vector: &SparseVec, periods: &[Int]) -> SparseVec {
    let wrap = |(column, period): (IntVec, &Int)| {
        column.iter().map(|x| x.div_mod_floor(period).unwrap_or_default().1).collect()
    };
    SparseVec::from_rows(
        vector.support.columns().into_iter().zip(periods).map(wrap).collect(),
        vector.values.clone(),
    )
}

/// The set of all a + b, or a xor b, ready to run. It takes the time of a [`Product`].
///
/// ```
/// use lacunary_sparse::{Options, PointSet, Sumset};
///
/// let a = PointSet::from_points([1, 2]);
/// assert_eq!(Sumset::new(&a, &a).xor().run(&Options::new())?.0, PointSet::from_points([0, 3]));
/// # Ok::<(), lacunary_sparse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sumset<'a> {
    sets: [&'a PointSet; 2],
    xor: bool,
}

impl<'a> Sumset<'a> {
    /// A + B, which is empty if either set is.
    pub fn new(a: &'a PointSet, b: &'a PointSet) -> Self {
        Self { sets: [a, b], xor: false }
    }

    /// Combines points by exclusive or, column by column. No coordinate may be negative.
    pub fn xor(self) -> Self {
        Self { xor: true, ..self }
    }

    /// Computes the set.
    ///
    /// # Errors
    ///
    /// As [`Product::run`].
    pub fn run(&self, options: &Options) -> Result<(PointSet, Stats)> {
        options.execute(|context| Ok(multiply(self.sets, None, self.xor, context, None)?.0))
    }

    /// Hands the set to `consume` in pieces, as [`Product::stream`] does.
    pub fn stream<E: From<Error> + Send>(
        &self,
        options: &Options,
        mut consume: impl FnMut(PointSet) -> std::result::Result<(), E> + Send,
    ) -> std::result::Result<Stats, E> {
        let consume =
            |points: PointSet, _| if points.is_empty() { Ok(()) } else { consume(points) };
        streamed(options, consume, |context, consumer| {
            multiply(self.sets, None, self.xor, context, consumer).map(drop)
        })
    }
}

/// Runs a job whose consumer has errors of its own.
fn streamed<E: From<Error> + Send>(
    options: &Options,
    mut consume: impl FnMut(PointSet, IntVec) -> std::result::Result<(), E> + Send,
    job: impl FnOnce(&mut Context<'_>, Consumer<'_>) -> Result<()> + Send,
) -> std::result::Result<Stats, E> {
    let mut failure = None;
    let mut consumer = |points, values| {
        failure = consume(points, values).err();
        if failure.is_some() { Err(Error::Cancelled) } else { Ok(()) }
    };
    let outcome = options.execute(|context| job(context, Some(&mut consumer)));
    outcome.map(|((), stats)| stats).map_err(|error| failure.unwrap_or_else(|| error.into()))
}

/// The product, or without values the sumset, whose values are then arbitrary.
fn multiply(
    [a, b]: [&PointSet; 2],
    values: Option<[&IntVec; 2]>,
    xor: bool,
    context: &mut Context<'_>,
    consumer: Consumer<'_>,
) -> Result<(PointSet, IntVec)> {
    context.require_product_method()?;
    let (dims, layout) = (a.common_dims(b)?, a.product_layout(b, xor)?);
    if a.is_empty() || b.is_empty() {
        return Ok((PointSet::empty(dims), IntVec::new()));
    }
    context.afford_keys(&layout, a.len() + b.len())?;
    with_key!(layout.bits(), xor, |K, G| {
        let first = a.repack::<K>(&layout, !xor);
        let second =
            if std::ptr::eq(a, b) { Cow::Borrowed(&*first) } else { b.repack::<K>(&layout, !xor) };
        let mut collector = Collector::new(layout.bits(), context.run.max_bytes);
        let wrap = |(keys, values): Sorted<K>| {
            (PointSet { layout: layout.clone(), keys: K::wrap(keys) }, values)
        };
        let run = |task: Task<'_, K>| match consumer {
            None => engine::multiply::<G, K>(task, context, &mut collector),
            Some(consume) => {
                engine::multiply::<G, K>(task, context, &mut |piece: &mut Sorted<K>| {
                    let (points, values) = wrap(std::mem::take(piece));
                    consume(points, values)
                })
            }
        };
        context.ran = match values {
            None => engine::with_sets([&first, &second], &layout.columns, true, run),
            Some([x, y]) => {
                let factors =
                    [Terms { keys: &first, values: x }, Terms { keys: &second, values: y }];
                run(Task { factors, columns: &layout.columns, support_only: false })
            }
        }?;
        let (keys, values) = collector.finish();
        Ok((PointSet { layout, keys: K::wrap(keys) }, values))
    })
}
