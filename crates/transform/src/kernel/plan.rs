use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::cast_slice_mut;
use lacunary_field::packed::{AnyLanes, Lanes, Word};
use lacunary_field::{Simd, with_lanes};

use super::cell_product::multiply_cells;
use super::network::MIN_VECTOR_LEN;
use super::ring::Ring;
use super::roots::{Fourier, Roots};
use super::truncated::Truncated;

/// Long transforms are rebased at this length, which keeps their tables in the cache.
const SHORT_SPAN: usize = 1 << 13;
/// The longest transform that is faster with a full table, if that is built already.
const LONG_SPAN_BYTES: usize = 4 << 20;
/// A truncated length is a multiple of this fraction of the whole, which bounds the extra passes.
const TRUNCATION_STEPS: usize = 32;
/// Truncation has passes of its own, which a saving below this fraction does not repay.
const LEAST_SAVING: usize = 8;
/// The cache keeps the latest tables up to this size, and at most this many.
const CACHED_BYTES: usize = 32 << 20;
const CACHED_TABLES: usize = 64;

/// The forward and inverse roots for one prime.
#[derive(Debug)]
pub struct Tables<W> {
    modulus: u64,
    order: usize,
    forward: Roots<W>,
    inverse: Roots<W>,
}

impl<W: Word> Tables<W> {
    /// Each direction has its roots, and one table that is derived from them.
    fn bytes(&self) -> usize {
        4 * size_of::<W>() * self.forward.len()
    }
}

/// A word with a cache of tables of roots.
pub trait PlanWord: Word {
    /// The most recently used last.
    fn cache() -> &'static Mutex<Vec<Arc<Tables<Self>>>>;
}

macro_rules! plan_word {
    ($word:ty) => {
        impl PlanWord for $word {
            fn cache() -> &'static Mutex<Vec<Arc<Tables<Self>>>> {
                static CACHE: Mutex<Vec<Arc<Tables<$word>>>> = Mutex::new(Vec::new());
                &CACHE
            }
        }
    };
}

plan_word!(u32);
plan_word!(u64);

/// A word that holds residues: `u32` or `u64`. The trait is sealed.
pub trait NttWord: PlanWord {}

impl NttWord for u32 {}
impl NttWord for u64 {}

/// Transforms of any power-of-two length up to a limit, modulo one odd prime.
///
/// Slices hold residues below p on entry and on exit. Values come in bit-reversed order.
#[derive(Clone, Debug)]
pub struct Plan<W> {
    ring: Ring<W>,
    tables: Arc<Tables<W>>,
    is_for_products: bool,
}

/// How many values determine `len` coefficients: `len` rounded up a little.
pub fn truncated_len(len: usize) -> usize {
    let full = len.next_power_of_two();
    if full <= MIN_VECTOR_LEN {
        return full;
    }
    let rounded = len.next_multiple_of((full / TRUNCATION_STEPS).max(MIN_VECTOR_LEN));
    if rounded > full - full / LEAST_SAVING { full } else { rounded }
}

/// The shortest span for which `span / 2` roots also cover the layers above it.
fn short_span(len: usize) -> usize {
    SHORT_SPAN.max(1 << (len.ilog2() / 2 + 1))
}

impl<W: NttWord> Plan<W> {
    /// A plan that is quick to build.
    ///
    /// # Panics
    ///
    /// Unless `max_len` is a power of two that divides p − 1.
    pub fn new(ring: Ring<W>, max_len: usize) -> Self {
        check_order(&ring, max_len);
        Self::build(ring, primitive_root(&ring, max_len), max_len, short_span(max_len))
    }

    /// A plan for repeated use, on a given primitive root of order `max_len`.
    pub(crate) fn with_root(ring: Ring<W>, max_len: usize, root: u64) -> Self {
        Self::build(ring, root, max_len, Self::span_for_reuse(max_len, max_len))
    }

    /// As [`Plan::new`], for a prime that is likely to come up again. When it does, it gets the
    /// longer table that repeated use repays. The process keeps up to 32 MB of such tables for each
    /// type of word.
    ///
    /// # Panics
    ///
    /// As [`Plan::new`].
    pub fn cached(ring: Ring<W>, max_len: usize) -> Self {
        check_order(&ring, max_len);
        let mut cache = W::cache().lock().unwrap_or_else(PoisonError::into_inner);
        let known = cache.iter().position(|tables| tables.modulus == ring.modulus().get());
        let tables = match known.map(|at| cache.remove(at)) {
            None => Self::new(ring, max_len).tables,
            Some(old) => {
                let order = old.order.max(max_len);
                let span = Self::span_for_reuse(order, max_len).max(2 * old.forward.len());
                if order == old.order && span.min(order) / 2 == old.forward.len() {
                    old
                } else {
                    Self::build(ring, primitive_root(&ring, order), order, span).tables
                }
            }
        };
        cache.push(Arc::clone(&tables));
        while cache.len() > CACHED_TABLES
            || cache.iter().map(|tables| tables.bytes()).sum::<usize>() > CACHED_BYTES
        {
            cache.remove(0);
        }
        Self { ring, tables, is_for_products: false }
    }

    /// The span for transforms of length `len`, in a table that must also serve length `order`.
    fn span_for_reuse(order: usize, len: usize) -> usize {
        let is_short = len <= LONG_SPAN_BYTES / size_of::<W>();
        short_span(order).max(if is_short { len } else { 0 })
    }

    fn build(ring: Ring<W>, root: u64, order: usize, span: usize) -> Self {
        let modulus = ring.modulus();
        let count = span.min(order) / 2;
        let tables = Tables {
            modulus: modulus.get(),
            order,
            forward: Roots::new(&ring, root, order, count),
            inverse: Roots::new(&ring, modulus.pow(root, order as u64 - 1), order, count),
        };
        Self { ring, tables: Arc::new(tables), is_for_products: false }
    }

    /// The arithmetic modulo p.
    pub fn ring(&self) -> &Ring<W> {
        &self.ring
    }

    /// The longest transform that the plan serves.
    pub(crate) fn max_len(&self) -> usize {
        self.tables.order
    }

    /// The same plan on other arithmetic settings for the same prime.
    pub(crate) fn with_ring(self, ring: Ring<W>) -> Self {
        Self { ring, ..self }
    }

    /// The same plan, for values that go only to [`Plan::multiply`]. They may then stop short of
    /// the last layers.
    pub(crate) fn for_products(self) -> Self {
        Self { is_for_products: true, ..self }
    }

    /// Multiplies the values of a transform of length `len` by another's, or by themselves. The
    /// inverse transform then needs no scaling.
    pub(crate) fn multiply(&self, target: &mut [W], source: Option<&[W]>, len: usize) {
        let ring = &self.ring;
        with_lanes!(self.lanes(len), |lanes| if self.stops_at_cells(lanes) {
            let scale = ring.reciprocal_of_len(len / cell_len(lanes));
            return multiply_cells(lanes, ring, self.on(lanes, len).forward, target, source, scale);
        });
        match source {
            Some(source) => ring.mul(target, source, ring.reciprocal_of_len(len)),
            None => ring.square(target, ring.reciprocal_of_len(len)),
        }
    }

    /// Replaces `filled` coefficients by `truncated_len(product_len)` values. The slice's length
    /// is `product_len` rounded up to a power of two, and the rest of it is scratch.
    ///
    /// # Panics
    ///
    /// If the slice has another length, or is longer than the plan, or `filled` exceeds `product_len`.
    pub fn forward(&self, data: &mut [W], filled: usize, product_len: usize) {
        self.check_len(data, product_len);
        assert!(filled <= product_len, "the input is longer than the product");
        debug_assert!(self.ring.are_below(1, &data[..filled]));
        let padded = filled.next_power_of_two().max(MIN_VECTOR_LEN).min(data.len());
        data[filled..padded].fill(W::default());
        let len = data.len();
        let needed = truncated_len(product_len);
        with_lanes!(self.lanes(len), |lanes| {
            let cell = cell_len(lanes);
            self.on(lanes, len).forward(cast_slice_mut(data), 0, padded / cell, needed / cell);
        });
    }

    /// Undoes [`Plan::forward`], except that the result is multiplied by the slice's length.
    ///
    /// # Panics
    ///
    /// As [`Plan::forward`].
    pub fn inverse(&self, data: &mut [W], product_len: usize) {
        self.inverse_lazy(data, product_len);
        self.ring.normalize(&mut data[..product_len]);
    }

    /// As [`Plan::inverse`], with results below 2p.
    pub fn inverse_lazy(&self, data: &mut [W], product_len: usize) {
        self.check_len(data, product_len);
        debug_assert!(self.ring.are_below(2, &data[..truncated_len(product_len)]));
        let len = data.len();
        let known = truncated_len(product_len);
        data[known..].fill(W::default());
        with_lanes!(self.lanes(len), |lanes| {
            self.on(lanes, len).inverse(cast_slice_mut(data), 0, known / cell_len(lanes));
        });
    }

    fn check_len(&self, data: &[W], product_len: usize) {
        assert_eq!(data.len(), product_len.next_power_of_two(), "the slice has the wrong length");
        assert!(data.len() <= self.max_len(), "the slice is longer than the plan");
    }

    fn stops_at_cells<L: Lanes>(&self, _: L) -> bool {
        L::CONVOLVES && self.is_for_products
    }

    fn lanes(&self, len: usize) -> AnyLanes<W> {
        let simd = if len < MIN_VECTOR_LEN { Simd::SCALAR } else { self.ring.cpu().simd };
        W::lanes(*self.ring.modulus(), simd)
    }

    fn on<L: Lanes<Word = W>>(&self, lanes: L, len: usize) -> Truncated<'_, L> {
        let Tables { forward, inverse, .. } = &*self.tables;
        let span = if len <= 2 * forward.len() { len } else { short_span(len) };
        Truncated {
            lanes,
            ring: &self.ring,
            roots: forward,
            forward: Fourier::new::<L>(&self.ring, forward, span, self.stops_at_cells(lanes)),
            inverse: Fourier::new::<L>(&self.ring, inverse, span, self.stops_at_cells(lanes)),
        }
    }
}

fn check_order<W: Word>(ring: &Ring<W>, order: usize) {
    let has_root =
        order.is_power_of_two() && (ring.modulus().get() - 1).is_multiple_of(order as u64);
    assert!(has_root, "the prime has no transform of length {order}");
}

fn cell_len<L: Lanes>(_: L) -> usize {
    L::LANES
}

/// The power of a non-residue, which needs no factors of p − 1.
fn primitive_root<W: Word>(ring: &Ring<W>, order: usize) -> u64 {
    let modulus = ring.modulus();
    let group = ring.modulus().get() - 1;
    let non_residue = (2..=group).find(|&base| modulus.pow(base, group / 2) != 1);
    modulus.pow(non_residue.unwrap_or(1), group / order as u64)
}
