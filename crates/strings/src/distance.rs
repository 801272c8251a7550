//! d\[k\] = Σ(series\[k + j\] − query\[j\])², as a sliding sum of squares less twice a correlation.

use lacunary_sparse::{Method, Options};
use lacunary_transform::{Algorithm, Cost, Int, IntVec, Multiplier};

use crate::error::Error;

/// Blocks overlap by the query's length, so each has this many times as many offsets of its own.
const OFFSETS_PER_OVERLAP: usize = 6;
/// A block of this many offsets spreads the cost of setting up its product.
const MIN_STEP: usize = 1 << 17;
/// The memory of a short query's blocks, which is part of the program and not of the budget.
const FREE_BYTES: u64 = 4 << 20;
/// Over many blocks, the cached roots and the allocator's leavings were measured to take as much
/// again as one block's buffers.
const REPEAT_FACTOR: u64 = 2;
/// Each thread keeps freed buffers of its own, so threads need this many times a block's memory.
const THREADED_FACTOR: u64 = 2;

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

    /// The n − m + 1 exact values, or none if the series is shorter than the query. It has no
    /// memory budget.
    ///
    /// # Errors
    ///
    /// If the query is empty, or too long for a dense product.
    pub fn squared(&self, series: &IntVec) -> Result<IntVec, Error> {
        let mut all = IntVec::new();
        self.stream(series, |piece| {
            all.append(&piece);
            Ok::<(), Error>(())
        })?;
        Ok(all)
    }

    /// As [`Distance::squared`], a piece at a time.
    ///
    /// # Errors
    ///
    /// As [`Distance::squared`], or the first error of `consume`.
    pub fn stream<E: From<Error>>(
        &self,
        series: &IntVec,
        mut consume: impl FnMut(IntVec) -> Result<(), E>,
    ) -> Result<(), E> {
        self.slide(series, &Options::new().max_memory(u64::MAX), |_, piece| consume(piece))
    }

    /// As [`Distance::squared`], under `options`, with the method that ran: [`Method::Direct`] for
    /// the schoolbook product, or [`Method::Dense`] for transforms.
    ///
    /// The options take the place of [`Distance::multiplier`]. Under a tight budget the series is
    /// taken in shorter blocks, on one thread.
    ///
    /// # Errors
    ///
    /// As [`Distance::squared`], [`Error::SparseMethod`], or [`Error::Stopped`] if the work and
    /// the result pass the budget or the job is cancelled.
    ///
    /// ```
    /// use lacunary_sparse::{Method, Options};
    /// use lacunary_strings::Distance;
    ///
    /// let found = Distance::new(&[1, 2].into()).run(&[1, 2, 4].into(), &Options::new())?;
    /// assert_eq!(found, ([0, 5].into(), Method::Direct));
    /// # Ok::<(), lacunary_strings::Error>(())
    /// ```
    pub fn run(&self, series: &IntVec, options: &Options) -> Result<(IntVec, Method), Error> {
        let shape = Shape::new(series, self.query)?;
        let result_bytes = values_bytes(shape.offsets, shape.distance_bits());
        options.afford(result_bytes)?;
        let mut all = IntVec::new();
        let method = self.stream_with(series, &options.holding(result_bytes), |_, piece| {
            all.append(&piece);
            Ok::<(), Error>(())
        })?;
        Ok((all, method))
    }

    /// As [`Distance::run`], but `consume` gets the values in order and in non-empty pieces, each
    /// after its first offset, so that they need not fit the budget.
    ///
    /// # Errors
    ///
    /// As [`Distance::run`], or the first error of `consume`.
    pub fn stream_with<E: From<Error> + Send>(
        &self,
        series: &IntVec,
        options: &Options,
        consume: impl FnMut(usize, IntVec) -> Result<(), E> + Send,
    ) -> Result<Method, E> {
        let multiplier =
            Multiplier::new().simd(options.instruction_set()).threaded(options.thread_count() > 1);
        let algorithm = match options.chosen_method() {
            Method::Auto => multiplier.algorithm_for(series.len(), self.query.len()),
            Method::Direct => Algorithm::Schoolbook,
            Method::Dense => Algorithm::Transform,
            sparse => return Err(Error::SparseMethod(sparse).into()),
        };
        let distance = self.multiplier(multiplier.algorithm(algorithm));
        options.install(|| distance.slide(series, options, consume)).map_err(Error::from)??;
        Ok(if algorithm == Algorithm::Schoolbook { Method::Direct } else { Method::Dense })
    }

    /// Takes the budget, the progress and the cancellation from `options`.
    fn slide<E: From<Error>>(
        &self,
        series: &IntVec,
        options: &Options,
        mut consume: impl FnMut(usize, IntVec) -> Result<(), E>,
    ) -> Result<(), E> {
        let shape = Shape::new(series, self.query)?;
        let Shape { offsets, overlap, .. } = shape;
        let step = shape.step(options)?;
        let mut job = *self;
        if shape.bytes(step).saturating_mul(THREADED_FACTOR) > options.memory_budget() {
            job.multiplier = job.multiplier.threaded(false);
        }
        options.checkpoint(0.0).map_err(Error::from)?;
        let mut squares: Int =
            self.query.iter().chain(series.iter().take(overlap)).map(square).sum();
        for start in (0..offsets).step_by(step) {
            let end = offsets.min(start + step);
            let block = series.gather(start..end + overlap);
            let shares = [start, end].map(|offset| offset as f64 / offsets as f64);
            let products = job.correlate(&block, shares, options)?;
            let windows = block.iter().zip(block.iter().zip(&products).skip(overlap));
            let distances = windows.map(|(leaving, (entering, product))| {
                squares += &square(entering);
                let distance = &squares - &(&product + &product);
                squares -= &square(leaving);
                debug_assert!(!distance.is_negative());
                distance
            });
            consume(start, distances.collect())?;
        }
        Ok(options.checkpoint(1.0).map_err(Error::from)?)
    }

    /// The block's product, as the part of the job between two shares of its progress.
    fn correlate(
        &self,
        block: &IntVec,
        [from, to]: [f64; 2],
        options: &Options,
    ) -> Result<IntVec, Error> {
        options.checkpoint(from)?;
        self.multiplier
            .watched(&|done| options.checkpoint(from + done * (to - from)).is_ok())
            .correlate(block, self.query)
            .map_err(|error| match error {
                lacunary_transform::Error::Cancelled => lacunary_sparse::Error::Cancelled.into(),
                other => other.into(),
            })
    }
}

fn square(value: Int) -> Int {
    &value * &value
}

/// The most that a vector of values of this many bits takes, with their starts.
fn values_bytes(len: usize, bits: u64) -> u64 {
    let words = if bits < 64 { 1 } else { bits / 64 + 2 };
    (len as u64).saturating_mul(8 * words)
}

/// The sizes that decide how much of the series is taken at once.
#[derive(Clone, Copy)]
struct Shape {
    offsets: usize,
    overlap: usize,
    series_bits: u64,
    query_bits: u64,
}

impl Shape {
    fn new(series: &IntVec, query: &IntVec) -> Result<Self, Error> {
        let overlap = query.len().checked_sub(1).ok_or(Error::EmptyPattern)?;
        let offsets = series.len().saturating_sub(overlap);
        Ok(Self { offsets, overlap, series_bits: series.bits(), query_bits: query.bits() })
    }

    /// What adding up a query's length of terms adds to their bits.
    fn sum_bits(self) -> u64 {
        u64::from((self.overlap + 1).ilog2() + 1)
    }

    fn distance_bits(self) -> u64 {
        2 * (self.series_bits.max(self.query_bits) + 1) + self.sum_bits()
    }

    /// The offsets of a block: halved until it fits, while it stays worth its overlap.
    fn step(self, options: &Options) -> Result<usize, Error> {
        if self.offsets == 0 {
            return Ok(1);
        }
        let least = (self.overlap / 2).clamp(1, self.offsets);
        let mut step = (OFFSETS_PER_OVERLAP * self.overlap).max(MIN_STEP).min(self.offsets);
        while step > least && self.bytes(step) > options.memory_budget() {
            step = least.max(step / 2);
        }
        options.afford(self.bytes(step))?;
        Ok(step)
    }

    /// The block, the reversed query, their product, and the distances with their spare room.
    fn bytes(self, step: usize) -> u64 {
        let product_bits = self.series_bits + self.query_bits + self.sum_bits();
        let parts = [
            values_bytes(step + self.overlap, self.series_bits),
            values_bytes(self.overlap + 1, self.query_bits),
            Cost::linear((step + 2 * self.overlap) as u64, product_bits).bytes(),
            values_bytes(2 * step, self.distance_bits()),
        ];
        let buffers = parts.into_iter().fold(0, u64::saturating_add);
        buffers.saturating_mul(REPEAT_FACTOR).saturating_sub(FREE_BYTES)
    }
}

/// Σ(series\[k + j\] − query\[j\])² at every offset k: [`Distance`] with the defaults.
///
/// # Errors
///
/// As [`Distance::squared`].
///
/// ```
/// assert_eq!(lacunary_strings::squared_distances(&[3, 0].into(), &[1].into())?, [4, 1].into());
/// # Ok::<(), lacunary_strings::Error>(())
/// ```
pub fn squared_distances(series: &IntVec, query: &IntVec) -> Result<IntVec, Error> {
    Distance::new(query).squared(series)
}
