//! The saved form of an index. docs/index-format.md describes it.

use crc::{CRC_64_XZ, Crc, Table};
use lacunary_reduce::key::KeyVec;
use lacunary_transform::Int;

use super::index::TextIndex;
use super::query::ShiftRule;
use super::shortening::MAX_SEPARATOR;
use crate::error::{Error, MAX_DIMS, Result};
use crate::storage::{Axis, Layout, PointSet};

const VERSION: u32 = 1;
static CHECKSUM: Crc<u64, Table<16>> = Crc::<u64, Table<16>>::new(&CRC_64_XZ);
const CUT: Error = Error::DamagedIndex("it is cut short");

impl TextIndex {
    /// The first bytes of every saved index.
    pub const MAGIC: [u8; 8] = *b"\x89LACIDX\n";

    /// The saved form: the same bytes on every machine, and readable by every later release.
    pub fn to_bytes(&self) -> Vec<u8> {
        let layout = &self.text.layout;
        let mut words = vec![
            u64::from_le_bytes(Self::MAGIC),
            u64::from(self.is_xor()) << 32 | u64::from(VERSION),
        ];
        words.push(self.text.dims() as u64);
        for value in layout.axes().flat_map(|axis| [&axis.offset, &axis.stride, &axis.extent]) {
            value.with_limbs(|limbs| words.extend([limbs.len() as u64].iter().chain(limbs)));
        }
        words.push(self.text.len() as u64);
        debug_assert_eq!(self.text.keys.width(), layout.width());
        words.extend(self.text.keys.view().limbs());
        words.extend(
            [self.separator, self.assignments.len() as u64].iter().chain(&self.assignments),
        );
        words.push(self.annotation.len() as u64);
        let mut bytes: Vec<u8> = words.into_iter().flat_map(u64::to_le_bytes).collect();
        bytes.extend(&self.annotation);
        bytes.extend(CHECKSUM.checksum(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the saved form, in time and memory linear in its length.
    ///
    /// # Errors
    ///
    /// [`Error::NewerIndex`] or [`Error::DamagedIndex`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader(
            bytes
                .strip_prefix(&Self::MAGIC)
                .ok_or(Error::DamagedIndex("it does not start as an index does"))?,
        );
        let header = reader.word()?;
        if header as u32 > VERSION {
            return Err(Error::NewerIndex(header as u32));
        }
        let (body, checksum) = reader.0.split_last_chunk().ok_or(CUT)?;
        require(
            CHECKSUM.checksum(&bytes[..bytes.len() - 8]) == u64::from_le_bytes(*checksum),
            "its checksum is wrong; it may be cut short",
        )?;
        require(header as u32 == VERSION && header >> 33 == 0, "its header is unknown")?;
        let mut reader = Reader(body);
        let rule = if header >> 32 == 1 { ShiftRule::Xor } else { ShiftRule::Sum };
        let text = reader.text(rule)?;
        let separator = reader.word()?;
        require(separator < MAX_SEPARATOR, "its separator is out of range")?;
        let assignments = reader.list(1)?;
        require(reader.word()? == reader.0.len() as u64, "its annotation has the wrong length")?;
        Ok(Self {
            text,
            rule,
            separator,
            assignments,
            annotation: reader.0.to_vec(),
            table: Default::default(),
        })
    }
}

fn require(holds: bool, otherwise: &'static str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::DamagedIndex(otherwise)) }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn word(&mut self) -> Result<u64> {
        let (word, rest) = self.0.split_first_chunk().ok_or(CUT)?;
        self.0 = rest;
        Ok(u64::from_le_bytes(*word))
    }

    /// A count, and then that many items of `width` words. Nothing is allocated on the count's word.
    fn list(&mut self, width: usize) -> Result<Vec<u64>> {
        let len = usize::try_from(self.word()?).ok().and_then(|count| count.checked_mul(8 * width));
        let bytes = len.and_then(|len| self.0.split_off(..len)).ok_or(CUT)?;
        Ok(bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)).collect())
    }

    fn integer(&mut self) -> Result<Int> {
        let value = self.list(1)?;
        require(!value.is_empty(), "an integer has no limbs")?;
        Ok(Int::from_limbs(&value))
    }

    fn axis(&mut self, rule: ShiftRule) -> Result<Axis> {
        let axis =
            Axis { offset: self.integer()?, stride: self.integer()?, extent: self.integer()? };
        let is_sound = axis.stride > Int::ZERO
            && !axis.extent.is_negative()
            && (rule == ShiftRule::Sum || axis == Axis::plain(axis.extent.bits()));
        require(is_sound, "a column is out of range").map(|()| axis)
    }

    fn text(&mut self, rule: ShiftRule) -> Result<PointSet> {
        let dims = self.word()?;
        require((1..=MAX_DIMS as u64).contains(&dims), "its number of columns is out of range")?;
        let layout = Layout::new((0..dims).map(|_| self.axis(rule)).collect::<Result<Vec<_>>>()?);
        let keys = KeyVec::from_limbs(layout.width(), self.list(layout.width())?);
        require(keys.view().is_increasing(), "its points are out of order")?;
        let all_fit = keys
            .view()
            .iter()
            .all(|key| layout.columns.iter().all(|column| column.field(key) <= column.axis.extent));
        require(all_fit && keys.view().last_bits() <= layout.bits(), "a point is out of range")?;
        Ok(PointSet { layout, keys })
    }
}
