//! A buffered reader that can show what comes next, however the bytes arrive.

use std::io::{self, BufRead, Read};

/// The bytes that one refill asks for.
const CHUNK: usize = 1 << 16;

/// `BufReader` shows only what one read gave, and from a pipe that may be half a magic number.
pub(crate) struct Lookahead<'a> {
    inner: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// Where the unread bytes start in the buffer.
    start: usize,
    /// A terminal would wait for more after its end-of-file key, so the end is remembered.
    has_ended: bool,
}

impl<'a> Lookahead<'a> {
    pub(crate) fn new(inner: impl Read + 'a) -> Self {
        Self { inner: Box::new(inner), buffer: Vec::new(), start: 0, has_ended: false }
    }

    /// The next `len` bytes, or all that are left.
    pub(crate) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.buffer.len() - self.start < len {
            self.refill(len)?;
        }
        let unread = &self.buffer[self.start..];
        Ok(&unread[..len.min(unread.len())])
    }

    /// Skips a run of zero bytes, and says how long it was.
    pub(super) fn skip_zeros(&mut self) -> io::Result<u64> {
        let mut skipped = 0;
        loop {
            let zeros = self.fill_buf()?.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                return Ok(skipped);
            }
            self.consume(zeros);
            skipped += zeros as u64;
        }
    }

    fn refill(&mut self, len: usize) -> io::Result<()> {
        if self.has_ended {
            return Ok(());
        }
        self.buffer.drain(..self.start);
        self.start = 0;
        let wanted = len.max(CHUNK) - self.buffer.len();
        let got = self.inner.by_ref().take(wanted as u64).read_to_end(&mut self.buffer)?;
        self.has_ended = got < wanted;
        Ok(())
    }
}

impl BufRead for Lookahead<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.buffer.len() {
            self.refill(CHUNK)?;
        }
        Ok(&self.buffer[self.start..])
    }

    #[inline]
    fn consume(&mut self, len: usize) {
        debug_assert!(self.start + len <= self.buffer.len());
        self.start += len;
    }
}

impl Read for Lookahead<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        // A long read needs no copy in between.
        if self.start == self.buffer.len() && out.len() >= CHUNK && !self.has_ended {
            let len = self.inner.read(out)?;
            self.has_ended = len == 0;
            return Ok(len);
        }
        let len = self.fill_buf()?.read(out)?;
        self.consume(len);
        Ok(len)
    }
}
