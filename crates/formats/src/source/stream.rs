//! An input's bytes as they come, with every layer of compression undone.

use std::io::{self, BufRead, Read};
use std::rc::Rc;

use super::codec::{self, Codec, HEAD_BYTES};
use super::encoding::{SAMPLE_BYTES, Units};
use super::lookahead::Lookahead;
use super::transcode::Transcoder;
use super::unpack::{FREE_WINDOW, Notes, Unpacker};
use crate::error::{Error, ErrorKind, Result, Warning};

/// A file can be made that unpacks to itself, so the layers must end somewhere.
const MAX_LAYERS: usize = 8;
/// The bytes that are read between two looks at the budget.
const STEP: usize = 1 << 20;

pub(crate) struct Stream<'a> {
    input: Lookahead<'a>,
    notes: Rc<Notes>,
    budget: u64,
}

/// The outermost reader, whose errors are the system's and not the data's.
struct Device<R> {
    reader: R,
    notes: Rc<Notes>,
}

impl<R: Read> Read for Device<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.reader.read(out) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.notes.fail(io_error(&error))),
                Ok(len) => {
                    self.notes.bytes_read.update(|before| before + len as u64);
                    return Ok(len);
                }
            }
        }
    }
}

pub(super) fn io_error(error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, error.to_string())
}

fn cause(notes: &Notes, error: &io::Error) -> Error {
    notes.fault.take().unwrap_or_else(|| io_error(error))
}

impl<'a> Stream<'a> {
    pub(crate) fn open(reader: impl Read + 'a, budget: u64) -> Result<Self> {
        let notes = Rc::<Notes>::default();
        let mut input = Lookahead::new(Device { reader, notes: notes.clone() });
        for _ in 0..=MAX_LAYERS {
            let head = input.peek(HEAD_BYTES).map_err(|error| cause(&notes, &error))?;
            let Some(codec) = Codec::of(head) else {
                if codec::may_be_cut_bzip2(head) {
                    let doubt =
                        "the file is read as it is, but may be bzip2 data that is cut short";
                    notes.doubts.borrow_mut().push(Error::invalid(doubt));
                }
                return Ok(Self { input, notes, budget });
            };
            input = Lookahead::new(Unpacker::new(codec, input, notes.clone(), budget));
        }
        Err(Error::limit(format!("the file is compressed more than {MAX_LAYERS} times over")))
    }

    /// For bytes that are unpacked already.
    pub(crate) fn plain(bytes: &'a [u8], budget: u64) -> Self {
        Self { input: Lookahead::new(bytes), notes: Rc::default(), budget }
    }

    /// The same stream, in UTF-8 if it starts as UTF-16 or UTF-32.
    pub(crate) fn narrowed(mut self) -> Result<Self> {
        let head = self.peek(SAMPLE_BYTES)?;
        let (units, after_mark) = Units::of(head);
        if let Units::Bytes = units {
            return Ok(self);
        }
        let mark_len = head.len() - after_mark.len();
        self.consume(mark_len);
        let input = Lookahead::new(Transcoder::new(units, self.input, self.notes.clone()));
        Ok(Self { input, ..self })
    }

    /// The next `len` bytes, or all that are left.
    pub(crate) fn peek(&mut self, len: usize) -> Result<&[u8]> {
        self.input.peek(len).map_err(|error| cause(&self.notes, &error))
    }

    /// Some of the next bytes: none only at the end.
    #[inline]
    pub(crate) fn available(&mut self) -> Result<&[u8]> {
        self.input.fill_buf().map_err(|error| cause(&self.notes, &error))
    }

    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        self.input.consume(len);
    }

    /// How much of the file itself has been read, before any unpacking.
    pub(crate) fn bytes_read(&self) -> u64 {
        self.notes.bytes_read.get()
    }

    /// What the decoders' windows take of the budget so far.
    pub(crate) fn window_bytes(&self) -> u64 {
        self.notes.window_bytes.get().saturating_sub(FREE_WINDOW)
    }

    /// The bytes that the reader may hold, beside the decoders' windows.
    fn room(&self) -> u64 {
        self.budget.saturating_sub(self.window_bytes())
    }

    /// Refuses if the reader may not hold this many bytes.
    #[inline]
    pub(crate) fn afford(&self, bytes: usize) -> Result<()> {
        if bytes as u64 <= self.room() {
            return Ok(());
        }
        Error::unless_affordable(f64::INFINITY, self.budget)
    }

    /// Makes room for more bytes. Growth by doubling could reserve twice the budget.
    #[inline]
    pub(crate) fn reserve(&self, bytes: &mut Vec<u8>, more: usize) -> Result<()> {
        if more <= bytes.capacity() - bytes.len() {
            return Ok(());
        }
        let left = self.room().saturating_sub(bytes.len() as u64);
        let growth = (bytes.len() as u64 / 2).min(left) as usize;
        bytes
            .try_reserve_exact(growth.max(more))
            .map_err(|_| Error::limit("the file does not fit in memory"))
    }

    /// All that is left.
    pub(crate) fn read_to_end(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut step = HEAD_BYTES;
        while !self.available()?.is_empty() {
            self.reserve(&mut bytes, step)?;
            let outcome = self.input.by_ref().take(step as u64).read_to_end(&mut bytes);
            outcome.map_err(|error| cause(&self.notes, &error))?;
            self.afford(bytes.len())?;
            step = STEP.min(2 * step);
        }
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    /// The doubts so far, which are all of them once the end is reached.
    pub(crate) fn warnings(&self, file: &str) -> Vec<Warning> {
        self.notes.doubts.take().into_iter().map(|doubt| doubt.in_file(file).into()).collect()
    }
}
