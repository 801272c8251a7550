use lacunary_transform::walsh;

use crate::error::Error;

/// Halves a vector under XOR: an index with its top bit set moves to itself xor a mask.
///
/// ```
/// use lacunary_reduce::MaskHalving;
///
/// let halving = MaskHalving::new(3, 0b101)?;
/// let cells = halving.convolve(&[0b001, 0b110], &[0b000, 0b111])?;
/// assert_eq!(cells.iter().map(|cell| cell.total()).collect::<Vec<_>>(), [0, 2, 0, 2]);
/// assert_eq!(halving.expand(&cells), [0, 2, 0, 0, 0, 0, 2, 0]);
/// # Ok::<(), lacunary_reduce::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaskHalving {
    bits: u32,
    mask: u64,
}

/// What halving did to an index. There are no other cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    /// It was in the lower half, and stayed.
    Static,
    /// It was in the upper half, and took the mask.
    Moved,
}

/// The pairs that meet in one cell of a halved product.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct HalvedCell {
    alike: u64,
    mixed: u64,
}

impl HalvedCell {
    /// Pairs with equal labels, which belong to the cell's own index.
    pub fn alike(&self) -> u64 {
        self.alike
    }

    /// Pairs with different labels, which belong to the cell's index xor the mask.
    pub fn mixed(&self) -> u64 {
        self.mixed
    }

    /// All pairs: the value of the halved product.
    pub fn total(&self) -> u64 {
        self.alike + self.mixed
    }

    /// Whether all pairs belong to one index of the full product.
    pub fn is_consistent(&self) -> bool {
        self.alike == 0 || self.mixed == 0
    }
}

impl MaskHalving {
    /// For indices of `bits` bits, from 1 to 64.
    ///
    /// # Errors
    ///
    /// Unless the mask has exactly that many bits.
    pub fn new(bits: u32, mask: u64) -> Result<Self, Error> {
        Error::unless_within(bits, 1, 64)?;
        if mask >> (bits - 1) == 1 {
            Ok(Self { bits, mask })
        } else {
            Err(Error::BadMask { mask, bits })
        }
    }

    /// The index in the halved vector, and how it got there.
    ///
    /// # Errors
    ///
    /// [`Error::IndexTooLarge`].
    pub fn reduce(&self, index: u64) -> Result<(u64, Label), Error> {
        match index >> (self.bits - 1) {
            0 => Ok((index, Label::Static)),
            1 => Ok((index ^ self.mask, Label::Moved)),
            _ => Err(Error::IndexTooLarge(index.into())),
        }
    }

    /// The XOR product of two lists of indices after halving, by six Walsh transforms of length
    /// 2^(bits − 1). An index that is listed twice counts twice.
    ///
    /// # Errors
    ///
    /// [`Error::IndexTooLarge`], [`Error::OutOfRange`] past 28 bits, and [`Error::TextTooLarge`]
    /// if the number of pairs overflows.
    pub fn convolve(&self, text: &[u64], pattern: &[u64]) -> Result<Vec<HalvedCell>, Error> {
        Error::unless_within(self.bits, 1, 28)?;
        i64::try_from(text.len() as u128 * pattern.len() as u128)
            .map_err(|_| Error::TextTooLarge)?;
        let spectrum = |indices: &[u64], moved: i64| {
            let mut cells = vec![0_i64; 1 << (self.bits - 1)];
            for &index in indices {
                let (cell, label) = self.reduce(index)?;
                cells[cell as usize] += if label == Label::Moved { moved } else { 1 };
            }
            walsh::forward(&mut cells).map(|()| cells).map_err(|_| Error::TextTooLarge)
        };
        let product = |moved: i64| {
            let mut cells = spectrum(text, moved)?;
            cells.iter_mut().zip(spectrum(pattern, moved)?).for_each(|(a, b)| *a *= b);
            walsh::inverse(&mut cells).map(|()| cells).map_err(|_| Error::TextTooLarge)
        };
        let cell = |(total, signed): (i64, i64)| {
            let mixed = total.abs_diff(signed) / 2;
            HalvedCell { alike: total as u64 - mixed, mixed }
        };
        Ok(product(1)?.into_iter().zip(product(-1)?).map(cell).collect())
    }

    /// The full product, from the cells that [`MaskHalving::convolve`] gave.
    pub fn expand(&self, cells: &[HalvedCell]) -> Vec<u64> {
        let mixed =
            |index: usize| cells.get(index ^ self.mask as usize).map_or(0, HalvedCell::mixed);
        cells
            .iter()
            .map(HalvedCell::alike)
            .chain((cells.len()..2 * cells.len()).map(mixed))
            .collect()
    }
}
