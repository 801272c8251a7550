//! The polynomials of one text.

use crate::encode::{BinaryEncoder, PrimeEncoder};
use crate::error::Error;
use crate::group::{Addition, Group, Xor};
use crate::key;
use crate::run::Forecast;

/// A cell's number must fit 32 bits.
const MAX_CELLS: usize = 1 << 31;
/// Nanoseconds for one cell in one layer of a transform.
const LAYER_TIME: f64 = 0.25;
/// A round under addition takes nine transforms for each of three primes.
const TRANSFORMS_PER_ROUND: f64 = 27.0;
/// What a round holds for each polynomial: its key, its cell and its owner, with their copies.
const BYTES_PER_POLYNOMIAL: f64 = 48.0;

/// A group whose keys the papers encode as polynomials: [`Addition`] or [`Xor`]. Sealed.
pub trait Encodable: Group + Copy + Sealed {}

impl Encodable for Addition {}
impl Encodable for Xor {}

pub trait Sealed {
    /// The smallest field in which every polynomial is a singleton under half of all assignments.
    /// Saved indexes depend on this choice.
    fn encoding(points: usize, largest_key: u64) -> Option<Encoding>;
}

impl Sealed for Addition {
    fn encoding(points: usize, largest_key: u64) -> Option<Encoding> {
        PrimeEncoder::for_text(points, largest_key.into()).ok().map(Encoding::Prime)
    }
}

impl Sealed for Xor {
    fn encoding(points: usize, largest_key: u64) -> Option<Encoding> {
        let bits = key::bits(&[largest_key]);
        let block = (1..32).find(|&block: &u32| {
            let degree = bits.div_ceil(block.into()).saturating_sub(1);
            1 << block > 2 * u128::from(degree) * points as u128
        });
        Some(Encoding::Binary(BinaryEncoder::new(block?).ok()?, bits))
    }
}

#[derive(Clone, Debug)]
pub enum Encoding {
    /// Under addition: 2^c polynomials for each point.
    Prime(PrimeEncoder),
    /// Under XOR: one polynomial for each point, of this many bits.
    Binary(BinaryEncoder, u64),
}

impl Encoding {
    pub(super) fn new<G: Encodable>(points: usize, largest_key: u64) -> Result<Self, Error> {
        let encoding = G::encoding(points, largest_key);
        encoding.filter(|encoding| encoding.cells() <= MAX_CELLS).ok_or(Error::TooLarge)
    }

    /// The size of the field: the number of cells, and of assignments.
    pub(crate) fn cells(&self) -> usize {
        match self {
            Self::Prime(encoder) => encoder.prime() as usize,
            Self::Binary(encoder, _) => 1 << encoder.block_bits(),
        }
    }

    /// log₂ of the number of polynomials for each point.
    pub(crate) fn variant_bits(&self) -> u32 {
        match self {
            Self::Prime(encoder) => encoder.degree(),
            Self::Binary(..) => 0,
        }
    }

    /// What a query takes on a text of this many points.
    pub(crate) fn forecast(&self, points: usize) -> Forecast {
        let cells = self.cells() as f64;
        let polynomials = points as f64 * f64::from(self.variant_bits()).exp2();
        // Each round leaves about polynomials / cells of the rest without an owner.
        let rounds = 1.0 + polynomials.ln() / (cells / polynomials).max(2.0).ln();
        let (transforms, buffer_words) = match self {
            Self::Prime(_) => (TRANSFORMS_PER_ROUND, 6 * (2 * self.cells()).next_power_of_two()),
            Self::Binary(_, bits) => ((*bits as f64 - cells.log2()).max(1.0), 2 * self.cells()),
        };
        Forecast::new(
            rounds * transforms * cells * cells.log2() * LAYER_TIME,
            8.0 * buffer_words as f64 + cells + BYTES_PER_POLYNOMIAL * polynomials,
        )
    }

    /// The cell of each key's plain polynomial.
    pub(crate) fn place(&self, keys: &[u64], assignment: u64) -> Vec<u32> {
        match self {
            Self::Prime(encoder) => {
                let cell = encoder.evaluation(assignment);
                keys.iter().map(|&key| cell(key) as u32).collect()
            }
            Self::Binary(encoder, bits) => {
                let map = encoder.evaluation(assignment, *bits);
                keys.iter().map(|&key| map.low_word(&[key]) as u32).collect()
            }
        }
    }

    /// The cell of every polynomial of the text, with those of one point together.
    pub(crate) fn place_variants(&self, text: &[u64], assignment: u64) -> Vec<u32> {
        let plain = self.place(text, assignment);
        let Self::Prime(encoder) = self else { return plain };
        let offsets = encoder.variant_offsets(assignment);
        let prime = encoder.prime();
        let mut cells = Vec::with_capacity(plain.len() * offsets.len());
        for cell in plain {
            let sums = offsets.iter().map(|offset| u64::from(cell) + offset);
            cells.extend(sums.map(|sum| sum.min(sum.wrapping_sub(prime)) as u32));
        }
        cells
    }
}
