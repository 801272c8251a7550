use lacunary_field::internal::advise_huge_pages;
use lacunary_reduce::internal::{Key, Sorted};

use crate::error::Result;
use crate::{Error, IntVec};

/// Takes a product piece by piece, in increasing order of key.
pub(crate) trait Sink<K>: Send {
    /// Warns that about `terms` terms of `width` limbs will follow in several pieces, or at most
    /// that many if `is_bound`.
    fn expect(&mut self, _terms: f64, _width: usize, _is_bound: bool) -> Result<()> {
        Ok(())
    }

    /// The sink may take the piece's buffers.
    fn accept(&mut self, piece: &mut Sorted<K>) -> Result<()>;
}

impl<K, F: FnMut(&mut Sorted<K>) -> Result<()> + Send> Sink<K> for F {
    fn accept(&mut self, piece: &mut Sorted<K>) -> Result<()> {
        self(piece)
    }
}

/// Keeps the whole product, within a budget.
pub(crate) struct Collector<K> {
    product: Sorted<K>,
    key_bytes: f64,
    limit: u64,
}

impl<K: Key> Collector<K> {
    pub(crate) fn new(key_bits: u64, limit: u64) -> Self {
        Self { product: Sorted::default(), key_bytes: K::bytes(key_bits), limit }
    }

    pub(crate) fn finish(mut self) -> Sorted<K> {
        self.product.0.shrink_to_fit();
        self.product.1.shrink_to_fit();
        self.product
    }

    fn refusal(&self, needed: f64) -> Error {
        Error::MemoryLimit { needed: needed as u64, limit: self.limit }
    }
}

impl<K: Key> Sink<K> for Collector<K> {
    fn expect(&mut self, terms: f64, width: usize, is_bound: bool) -> Result<()> {
        let term_bytes = self.key_bytes + 8.0 * width as f64;
        if !is_bound && terms * term_bytes > self.limit as f64 {
            return Err(self.refusal(terms * term_bytes));
        }
        // Capacity that is never touched costs only address space.
        let room = (terms * 1.3).min(self.limit as f64 / term_bytes) as usize;
        let (mut keys, mut limbs) = (Vec::new(), Vec::new());
        if keys.try_reserve_exact(room).is_ok() && limbs.try_reserve_exact(room * width).is_ok() {
            advise_huge_pages(&mut keys);
            advise_huge_pages(&mut limbs);
            self.product = (keys, IntVec::from_limbs(width.max(1), limbs));
        }
        Ok(())
    }

    fn accept(&mut self, piece: &mut Sorted<K>) -> Result<()> {
        let (keys, values) = &self.product;
        let limbs = values.limb_count() + piece.1.limb_count();
        let needed = (keys.len() + piece.0.len()) as f64 * self.key_bytes + 8.0 * limbs as f64;
        if needed > self.limit as f64 {
            return Err(self.refusal(needed));
        }
        if keys.capacity() == 0 {
            self.product = std::mem::take(piece);
        } else {
            self.product.0.append(&mut piece.0);
            self.product.1.append(&piece.1);
        }
        Ok(())
    }
}
