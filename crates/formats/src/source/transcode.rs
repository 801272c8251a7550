//! UTF-16 and UTF-32 as UTF-8, while they are read.

use std::io::{self, BufRead, Read};
use std::rc::Rc;

use super::encoding::Units;
use super::lookahead::Lookahead;
use super::unpack::Notes;

/// The bytes that are decoded at once: a whole number of units.
const PIECE_BYTES: usize = 1 << 14;

pub(super) struct Transcoder<'a> {
    units: Units,
    input: Lookahead<'a>,
    notes: Rc<Notes>,
    decoded: io::Cursor<Vec<u8>>,
}

impl<'a> Transcoder<'a> {
    pub(super) fn new(units: Units, input: Lookahead<'a>, notes: Rc<Notes>) -> Self {
        Self { units, input, notes, decoded: io::Cursor::default() }
    }

    fn decode_piece(&mut self) -> io::Result<()> {
        let mut piece = self.input.peek(PIECE_BYTES)?;
        if piece.len() == PIECE_BYTES {
            piece = self.units.whole_characters(piece);
        }
        self.decoded.set_position(0);
        let decoded = self.decoded.get_mut();
        decoded.clear();
        if !self.units.transcode(piece, |text| decoded.extend_from_slice(text.as_bytes())) {
            return Err(self.notes.fail(self.units.damage()));
        }
        let len = piece.len();
        self.input.consume(len);
        Ok(())
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.decoded.fill_buf()?.is_empty() {
            self.decode_piece()?;
        }
        self.decoded.read(out)
    }
}
