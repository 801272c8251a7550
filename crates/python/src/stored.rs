//! Terms as bytes, for pickles and shard files. The package adds the version and a checksum.
//!
//! Everything is a little-endian word of 64 bits. First come the kind of value (0 for integers, 1
//! for floats, 2 for complex numbers), the number of index columns and the number of terms. Each
//! index column follows, and then the values.
//!
//! A column of integers starts with the limbs that each takes in two's complement. If that is 0,
//! each integer has its own count before it. Equal vectors give equal bytes.

use lacunary::float::Complex64;
use lacunary::transform::limbs;
use lacunary::{IntVec, MAX_DIMS};
use pyo3::exceptions::PyValueError;

use crate::arrays::Values;
use crate::failure::Result;
use crate::integers::words_of;
use crate::terms::Terms;

/// Beyond this many limbs, one long integer does not widen the others.
const MOST_SHARED_LIMBS: usize = 2;

pub(crate) fn write(terms: &Terms) -> Vec<u8> {
    let support = terms.support();
    let mut bytes = Vec::with_capacity(8 * (terms.words().0 as usize + support.dims() + 4));
    put(&mut bytes, &[terms.kind() as u64, support.dims() as u64, support.len() as u64]);
    for column in 0..support.dims() {
        put_integers(&mut bytes, &support.column_rows(column, 0..support.len()));
    }
    match terms {
        Terms::Integers(vector) => put_integers(&mut bytes, vector.values()),
        Terms::Floats(vector) => put(&mut bytes, bytemuck::cast_slice(vector.values())),
        Terms::Complex(vector) => {
            for value in vector.values() {
                // Adding zero gives a negative zero its usual sign.
                put(&mut bytes, &[(value.re + 0.0).to_bits(), (value.im + 0.0).to_bits()]);
            }
        }
    }
    bytes
}

fn put(bytes: &mut Vec<u8>, words: &[u64]) {
    bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
}

fn put_integers(bytes: &mut Vec<u8>, integers: &IntVec) {
    if let Some((1, words)) = integers.fixed() {
        put(bytes, &[1]);
        return put(bytes, words);
    }
    let width = integers.bits() as usize / 64 + 1;
    let shared_width = if width <= MOST_SHARED_LIMBS { width } else { 0 };
    put(bytes, &[shared_width as u64]);
    for at in 0..integers.len() {
        let integer = limbs::trimmed(integers.limbs(at));
        if shared_width == 0 {
            put(bytes, &[integer.len() as u64]);
        }
        put(bytes, integer);
        for _ in integer.len()..shared_width {
            put(bytes, &[limbs::sign_fill(integer)]);
        }
    }
}

/// The index columns and the values.
pub(crate) fn read(bytes: &[u8]) -> Result<(Vec<IntVec>, Values)> {
    let contents = Reader(bytes).contents();
    Ok(contents.ok_or_else(|| PyValueError::new_err("the stored terms are damaged"))?)
}

/// The bytes that are left. Each method gives `None` if they do not hold what it reads.
struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn contents(mut self) -> Option<(Vec<IntVec>, Values)> {
        let kind = self.count()?;
        let dims = self.count().filter(|dims| (1..=MAX_DIMS).contains(dims))?;
        let len = self.count()?;
        let columns = (0..dims).map(|_| self.integers(len)).collect::<Option<_>>()?;
        let values = match kind {
            0 => Values::Integers(self.integers(len)?),
            1 => Values::Floats(self.floats(len)?),
            2 => {
                let parts = self.floats(len.checked_mul(2)?)?;
                let pairs = parts.as_chunks().0.iter();
                Values::Complex(pairs.map(|&[re, im]| Complex64::new(re, im)).collect())
            }
            _ => return None,
        };
        self.0.is_empty().then_some((columns, values))
    }

    fn count(&mut self) -> Option<usize> {
        u64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?).try_into().ok()
    }

    fn words(&mut self, count: usize) -> Option<Vec<u64>> {
        self.0.split_off(..count.checked_mul(8)?).map(words_of)
    }

    fn floats(&mut self, count: usize) -> Option<Vec<f64>> {
        self.words(count).map(bytemuck::allocation::cast_vec)
    }

    fn integers(&mut self, len: usize) -> Option<IntVec> {
        let width = self.count()?;
        if width > 0 {
            return Some(IntVec::from_limbs(width, self.words(len.checked_mul(width)?)?));
        }
        let mut integers = IntVec::new();
        for _ in 0..len {
            let width = self.count().filter(|&width| width > 0)?;
            integers.push_limbs(&self.words(width)?);
        }
        Some(integers)
    }
}
