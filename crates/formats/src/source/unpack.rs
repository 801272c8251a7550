//! One layer of compression, undone as it is read.
//!
//! A file is a run of streams. The decoders each take one stream, and what may stand between and
//! after the streams is decided here, as each format's own tool decides it.

use std::cell::{Cell, RefCell};
use std::io::{self, Read};
use std::rc::Rc;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::codec::{self, Codec, HEAD_BYTES};
use super::lookahead::Lookahead;
use crate::error::Error;

/// Windows of this size are part of the program, like its buffers, and no budget pays for them.
pub(super) const FREE_WINDOW: u64 = 4 << 20;
/// bzip2 keeps four bytes for each byte of a block, which has at most 900,000.
const BZIP2_WINDOW: u64 = 4 * 900_000;
const ZSTD_BLOCK_BYTES: u64 = 1 << 17;
/// The later blocks of an xz stream may have a dictionary of this share of the budget, even if
/// the first block's is smaller.
const XZ_SPARE_SHARE: u64 = 8;
/// What the xz decoder adds to its dictionary, in its own unit.
const XZ_OVERHEAD_KIB: u64 = 128;

/// What the layers of one input tell its reader. The decoders reword errors, so causes go this way.
#[derive(Default)]
pub(super) struct Notes {
    /// The first fault, which caused any others.
    pub(super) fault: RefCell<Option<Error>>,
    pub(super) doubts: RefCell<Vec<Error>>,
    /// The bytes that the decoders hold between them.
    pub(super) window_bytes: Cell<u64>,
    /// The bytes that have come from the file itself.
    pub(super) bytes_read: Cell<u64>,
}

impl Notes {
    /// Keeps the fault, and gives an error that ends the reading.
    pub(super) fn fail(&self, fault: Error) -> io::Error {
        self.fault.borrow_mut().get_or_insert(fault);
        io::ErrorKind::Other.into()
    }
}

enum State<'a> {
    Between(Lookahead<'a>),
    Gzip(Box<GzDecoder<Lookahead<'a>>>),
    Xz(Box<XzReader<Lookahead<'a>>>),
    Bzip2(BzDecoder<Lookahead<'a>>),
    Zstd(Box<FrameDecoder>, Lookahead<'a>),
    Ended,
}

pub(super) struct Unpacker<'a> {
    codec: Codec,
    state: State<'a>,
    notes: Rc<Notes>,
    budget: u64,
    /// The bytes that the current stream has given.
    produced: u64,
    /// The most that its decoder can come to hold, and what it is taken to hold now.
    full_window: u64,
    window: u64,
    /// Whether the last gzip member was a BGZF block with data, which an empty one must follow.
    awaits_bgzf_end: bool,
}

impl<'a> Unpacker<'a> {
    pub(super) fn new(codec: Codec, input: Lookahead<'a>, notes: Rc<Notes>, budget: u64) -> Self {
        Self {
            codec,
            state: State::Between(input),
            notes,
            budget,
            produced: 0,
            full_window: 0,
            window: 0,
            awaits_bgzf_end: false,
        }
    }

    fn unpack(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = match &mut self.state {
                State::Ended => return Ok(0),
                State::Between(_) => 0,
                State::Gzip(decoder) => decoder.read(out)?,
                State::Xz(decoder) => decoder.read(out)?,
                State::Bzip2(decoder) => decoder.read(out)?,
                State::Zstd(frame, input) if frame.can_collect() == 0 && !frame.is_finished() => {
                    // It gives nothing until its window is full, so each block is counted.
                    let block = BlockDecodingStrategy::UptoBlocks(1);
                    if frame.decode_blocks(&mut *input, block).is_err() {
                        return Err(zstd_fault(input, "a block cannot be decoded"));
                    }
                    let decoded = ZSTD_BLOCK_BYTES * frame.blocks_decoded() as u64;
                    self.count_window(decoded)?;
                    continue;
                }
                State::Zstd(frame, _) => frame.read(out)?,
            };
            if len > 0 {
                self.produced += len as u64;
                match self.codec {
                    // The dictionary doubles as it fills.
                    Codec::Xz => self.count_window(self.produced.next_power_of_two())?,
                    Codec::Bzip2 => self.count_window(4 * self.produced)?,
                    Codec::Gzip | Codec::Zstd => {}
                }
                return Ok(len);
            }
            if let Some(input) = self.close_stream()? {
                self.state = self.open_stream(input)?;
            }
        }
    }

    /// Windows grow with the data, so a small file is read whatever window it declares.
    fn count_window(&mut self, grown_to: u64) -> io::Result<()> {
        let window = grown_to.min(self.full_window);
        let total = self.notes.window_bytes.get() - self.window + window;
        self.notes.window_bytes.set(total);
        self.window = window;
        let fits = Error::unless_affordable(total.saturating_sub(FREE_WINDOW) as f64, self.budget);
        fits.map_err(|fault| self.notes.fail(fault))
    }

    /// Makes the checks that the decoder leaves to us, and gives back the input after its stream.
    fn close_stream(&mut self) -> io::Result<Option<Lookahead<'a>>> {
        self.count_window(0)?;
        let produced = std::mem::take(&mut self.produced);
        Ok(Some(match std::mem::replace(&mut self.state, State::Ended) {
            State::Ended => return Ok(None),
            State::Between(input) => input,
            State::Gzip(decoder) => {
                let extra = decoder.header().and_then(|header| header.extra());
                let is_bgzf = extra.is_some_and(codec::is_bgzf);
                if !is_bgzf {
                    self.require_bgzf_end()?;
                }
                self.awaits_bgzf_end = is_bgzf && produced > 0;
                decoder.into_inner()
            }
            State::Xz(decoder) => {
                let mut input = decoder.into_inner();
                if input.skip_zeros()? % 4 != 0 {
                    return Err(io::Error::other("its padding is not a multiple of four bytes"));
                }
                input
            }
            State::Bzip2(decoder) => decoder.into_inner(),
            State::Zstd(frame, input) => {
                check_zstd_frame(&frame, produced)?;
                input
            }
        }))
    }

    fn open_stream(&mut self, mut input: Lookahead<'a>) -> io::Result<State<'a>> {
        let head = input.peek(HEAD_BYTES)?;
        if !self.codec.starts(head) {
            self.end_file(input)?;
            return Ok(State::Ended);
        }
        Ok(match self.codec {
            Codec::Gzip => State::Gzip(Box::new(GzDecoder::new(input))),
            Codec::Bzip2 => {
                self.full_window = BZIP2_WINDOW;
                State::Bzip2(BzDecoder::new(input))
            }
            Codec::Xz => {
                self.full_window = codec::xz_window(head).unwrap_or(0);
                let most = self.full_window.max(self.budget / XZ_SPARE_SHARE);
                let kib = u32::try_from(most / 1024 + XZ_OVERHEAD_KIB).unwrap_or(u32::MAX);
                State::Xz(Box::new(XzReader::new_mem_limit(input, false, kib)))
            }
            Codec::Zstd if codec::is_skippable_frame(head) => {
                skip_zstd_frame(&mut input)?;
                State::Between(input)
            }
            Codec::Zstd => {
                let declared = codec::zstd_window(head);
                let mut frame = Box::new(FrameDecoder::new());
                frame.set_max_window_size(u64::MAX);
                if frame.init(&mut input).is_err() {
                    return Err(zstd_fault(
                        &mut input,
                        "a header is wrong, or asks for a dictionary",
                    ));
                }
                let window = declared.unwrap_or(frame.content_size());
                self.full_window = window.checked_next_power_of_two().unwrap_or(u64::MAX);
                State::Zstd(frame, input)
            }
        })
    }

    /// Judges what follows the last stream.
    fn end_file(&self, mut input: Lookahead<'a>) -> io::Result<()> {
        self.require_bgzf_end()?;
        let zeros = input.skip_zeros()?;
        let has_more = !input.peek(1)?.is_empty();
        match self.codec {
            Codec::Gzip | Codec::Bzip2 if has_more => {
                let cause = format!(
                    "the bytes after the {0} data are not {0}, and were left out",
                    self.codec
                );
                self.notes.doubts.borrow_mut().push(Error::invalid(cause));
                // An outer layer checks its own sum only at its end.
                io::copy(&mut input, &mut io::sink()).map(drop)
            }
            Codec::Xz | Codec::Zstd if has_more || zeros > 0 => {
                Err(io::Error::other("other bytes follow it"))
            }
            _ => Ok(()),
        }
    }

    /// BGZF is written block by block, so a file cut between two blocks is still sound gzip.
    fn require_bgzf_end(&self) -> io::Result<()> {
        if !self.awaits_bgzf_end {
            return Ok(());
        }
        let fault = Error::invalid("the BGZF data has no end block, so it is probably cut short")
            .with_hint("if it is whole, unpack it with gzip first");
        Err(self.notes.fail(fault))
    }
}

impl Read for Unpacker<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if out.is_empty() {
            return Ok(0);
        }
        self.unpack(out).map_err(|error| {
            // A decoder's state means nothing after an error.
            self.state = State::Ended;
            let codec = self.codec;
            self.notes.fail(if error.kind() == io::ErrorKind::OutOfMemory {
                Error::limit(format!("the {codec} data needs a window past the memory limit"))
            } else if error.kind() == io::ErrorKind::UnexpectedEof {
                Error::invalid(format!("the {codec} data is damaged or cut short"))
            } else {
                Error::invalid(format!("the {codec} data is damaged or cut short ({error})"))
            })
        })
    }
}

/// The decoder's own messages are about its insides, and hide that the data has run out.
fn zstd_fault(input: &mut Lookahead<'_>, cause: &'static str) -> io::Error {
    match input.peek(1) {
        Ok([]) => io::ErrorKind::UnexpectedEof.into(),
        _ => io::Error::other(cause),
    }
}

fn check_zstd_frame(frame: &FrameDecoder, produced: u64) -> io::Result<()> {
    let recorded = frame.get_checksum_from_data();
    if recorded.is_some() && recorded != frame.get_calculated_checksum() {
        return Err(io::Error::other("its checksum does not match"));
    }
    // A frame that does not record its size has 0.
    if ![0, produced].contains(&frame.content_size()) {
        return Err(io::Error::other("its length does not match"));
    }
    Ok(())
}

fn skip_zstd_frame(input: &mut impl Read) -> io::Result<()> {
    let mut header = [0; 8];
    input.read_exact(&mut header)?;
    let [_, _, _, _, len @ ..] = header;
    let len = u64::from(u32::from_le_bytes(len));
    if io::copy(&mut input.take(len), &mut io::sink())? < len {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    Ok(())
}
