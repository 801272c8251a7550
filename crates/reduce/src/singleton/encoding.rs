use crate::convolve::Forecast;
use crate::encode::{BinaryEncoder, PrimeEncoder};
use crate::key::Key;
use crate::run::Stop;

/// The polynomials of one text. Saved indexes depend on the choice that [`Encoding::new`] makes.
#[derive(Clone, Debug)]
pub enum Encoding {
    /// Under addition: 2^c polynomials for each point.
    Prime(PrimeEncoder),
    /// Under XOR: one polynomial for each point, of this many bits.
    Binary(BinaryEncoder, u64),
}

impl Encoding {
    /// The smallest field in which every polynomial is a singleton under half of all assignments.
    pub fn new(xor: bool, points: usize, largest_key: u64) -> Result<Self, Stop> {
        let encoding = if xor {
            let bits = largest_key.bits();
            let degree = |block: u32| bits.div_ceil(block.into()).saturating_sub(1);
            let block = (1..32).find(|&block| 1 << block > 2 * degree(block) * points as u64);
            block
                .and_then(|block| BinaryEncoder::new(block).ok())
                .map(|encoder| Self::Binary(encoder, bits))
        } else {
            PrimeEncoder::for_text(points, largest_key.into()).ok().map(Self::Prime)
        };
        encoding.filter(|encoding| encoding.cells() <= 1 << 31).ok_or(Stop::TooLarge)
    }

    /// The size of the field: the number of cells, and of assignments.
    pub fn cells(&self) -> usize {
        match self {
            Self::Prime(encoder) => encoder.prime() as usize,
            Self::Binary(encoder, _) => 1 << encoder.block_bits(),
        }
    }

    /// log₂ of the number of polynomials for each point.
    pub fn variant_bits(&self) -> u32 {
        match self {
            Self::Prime(encoder) => encoder.degree(),
            Self::Binary(..) => 0,
        }
    }

    /// What a query takes on a text of this many points.
    pub fn forecast(&self, points: usize) -> Forecast {
        let (cells, polynomials) = (self.cells() as f64, (points << self.variant_bits()) as f64);
        let rounds = 1.0 + polynomials.ln() / (cells / polynomials).max(2.0).ln();
        let (per_cell, bytes) = match self {
            Self::Prime(_) => {
                (27.0 * 0.25 * cells.log2(), 48.0 * (2 * self.cells()).next_power_of_two() as f64)
            }
            Self::Binary(_, bits) => {
                (0.25 * cells.log2() * (*bits as f64 - cells.log2()).max(1.0), 16.0 * cells)
            }
        };
        Forecast {
            nanoseconds: rounds * cells * per_cell,
            bytes: bytes + cells + 48.0 * polynomials,
        }
    }

    /// The cell of each key's plain polynomial.
    pub(super) fn place(&self, keys: &[u64], assignment: u64) -> Vec<u32> {
        match self {
            Self::Prime(encoder) => {
                let cell = encoder.evaluation(assignment);
                keys.iter().map(|&key| cell(key) as u32).collect()
            }
            Self::Binary(encoder, bits) => {
                let map = encoder.evaluation(assignment, *bits);
                keys.iter().map(|key| map.apply(key) as u32).collect()
            }
        }
    }

    /// The cell of every polynomial of the text, with those of one point together.
    pub(super) fn place_variants(&self, text: &[u64], assignment: u64) -> Vec<u32> {
        let plain = self.place(text, assignment);
        let Self::Prime(encoder) = self else { return plain };
        let (offsets, prime) = (encoder.variant_offsets(assignment), encoder.prime());
        let mut cells = Vec::with_capacity(plain.len() * offsets.len());
        for cell in plain {
            let sums = offsets.iter().map(|offset| u64::from(cell) + offset);
            cells.extend(sums.map(|sum| sum.min(sum.wrapping_sub(prime)) as u32));
        }
        cells
    }
}
