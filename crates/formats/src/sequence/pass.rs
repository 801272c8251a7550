//! One pass of a panel over a text. The next batch of records is read while this one is searched.

use std::ops::Range;

use lacunary_sparse::{Method, Options};
use lacunary_strings::{Error as SearchError, Panel, Site};

use super::batch::Batch;
use super::found::{Found, Style};
use super::reader::{RecordReader, RecordSource};
use super::stream::Listed;
use crate::error::{Error, ErrorKind};

/// A batch has this many letters for each thread, within the two bounds after it.
const LETTERS_PER_THREAD: usize = 1 << 20;
const FEWEST_LETTERS: usize = 4 << 20;
const MOST_LETTERS: usize = 16 << 20;
/// A long pattern is prepared again for each batch, so that is this many times as long.
const LETTERS_PER_SYMBOL: usize = 16;
/// A batch's letters take at most this share of the budget, unless that is below the size after it.
const BUDGET_SHARE: u64 = 16;
const SMALLEST_BATCH: usize = 1 << 16;
/// The peak may pass the budget by half, so this share of it and this many bytes are free.
const FREE_SHARE: u64 = 8;
const FREE_BYTES: u64 = 1 << 20;
/// Quoting may double an id, and makes copies on the way to its row.
const COPIES_OF_ID: usize = 6;

type Consume<'c, E> = &'c mut (dyn FnMut(Found<'_>) -> Result<(), E> + Send);

/// Where records come from.
pub(super) enum Feed<'f, 'a> {
    File { reader: &'f mut RecordReader<'a>, name: &'f str, len: Option<u64> },
    Listed(&'f mut Listed<'a>),
}

impl Feed<'_, '_> {
    fn records(&mut self) -> &mut dyn RecordSource {
        match self {
            Self::File { reader, .. } => *reader,
            Self::Listed(listed) => *listed,
        }
    }

    fn blame(&self, error: Error) -> Error {
        match self {
            Self::File { name, .. } => error.in_file(name),
            Self::Listed(_) => error,
        }
    }

    /// The share of the text that has been read, or 0 if its size is unknown.
    fn share_read(&self) -> f64 {
        match self {
            Self::File { reader, len: Some(len @ 1..), .. } => {
                (reader.stream().bytes_read() as f64 / *len as f64).min(1.0)
            }
            _ => 0.0,
        }
    }

    fn held_bytes(&self) -> u64 {
        match self {
            Self::File { reader, .. } => reader.stream().window_bytes(),
            Self::Listed(_) => 0,
        }
    }
}

/// Why a panel stopped.
enum Halt<E> {
    Search(SearchError),
    Consumer(E),
}

impl<E> From<SearchError> for Halt<E> {
    fn from(error: SearchError) -> Self {
        Self::Search(error)
    }
}

fn reworded(error: SearchError) -> Error {
    if let SearchError::Stopped(cause) = error {
        return cause.into();
    }
    let kind = if error.is_limit() { ErrorKind::Limit } else { ErrorKind::Invalid };
    let plain = Error::new(kind, error.to_string());
    match error.hint() {
        Some(hint) => plain.with_hint(hint),
        None => plain,
    }
}

pub(super) struct Pass<'a> {
    pub(super) panel: Panel<'a>,
    pub(super) style: Style<'a>,
    pub(super) options: &'a Options,
}

impl Pass<'_> {
    pub(super) fn over_bytes<E: From<Error> + Send>(
        &self,
        bytes: &[u8],
        consume: Consume<'_, E>,
    ) -> Result<Method, E> {
        let style = self.style;
        self.search(bytes, self.options, &mut |sites| {
            consume(Found { id: None, record: 0, sites, style })
        })
    }

    /// `examine` sees each batch's letters before they are searched.
    pub(super) fn over_records<E: From<Error> + Send>(
        &self,
        mut feed: Feed<'_, '_>,
        examine: &mut dyn FnMut(&[u8]),
        consume: Consume<'_, E>,
    ) -> Result<Method, E> {
        let lens = self.style.patterns.iter().map(|(_, symbols)| symbols.len());
        let overlap = lens.max().unwrap_or(1) - 1;
        let size = self.batch_size(overlap);
        // What the panel would refuse is refused before anything is read.
        let mut method = self.search(&[], &self.within(0.0..0.0, 0), &mut |_| Ok::<(), E>(()))?;

        let mut current = Batch::default();
        let mut next = Batch::default();
        current.refill(&next, feed.records(), size, overlap).map_err(|error| feed.blame(error))?;
        let free = self.options.memory_budget() / FREE_SHARE + FREE_BYTES;
        let mut done = 0.0;
        loop {
            examine(&current.letters);
            let batches = if current.is_last { 1 } else { 2 };
            let held = batches * current.held_bytes() + COPIES_OF_ID * current.longest_id();
            let held = (held as u64 + feed.held_bytes()).saturating_sub(free);
            self.options.afford(held).map_err(Error::from)?;
            let reached = if current.is_last { 1.0 } else { feed.share_read() };
            let options = self.within(done..reached, held);
            done = reached;

            let (searched, read) = self.beside(
                || self.search_batch(&current, &options, consume),
                || {
                    if current.is_last {
                        return Ok(());
                    }
                    next.refill(&current, feed.records(), size, overlap)
                },
            );
            if searched? == Method::Dense {
                method = Method::Dense;
            }
            read.map_err(|error| feed.blame(error))?;
            if current.is_last {
                return Ok(method);
            }
            std::mem::swap(&mut current, &mut next);
        }
    }

    fn batch_size(&self, overlap: usize) -> usize {
        let affordable = self.options.memory_budget() / BUDGET_SHARE;
        (LETTERS_PER_THREAD.saturating_mul(self.options.thread_count()))
            .clamp(FEWEST_LETTERS, MOST_LETTERS)
            .max(overlap.saturating_mul(LETTERS_PER_SYMBOL))
            .min(usize::try_from(affordable).unwrap_or(usize::MAX))
            .max(SMALLEST_BATCH.max(2 * overlap))
    }

    /// The options for the part of the pass between two shares of its progress.
    fn within(&self, shares: Range<f64>, held: u64) -> Options {
        let whole = self.options.clone();
        self.options.holding(held).progress(move |done| {
            // The copy has the same cancel token, so it stops the search by itself.
            let _ = whole.checkpoint(shares.start + done * (shares.end - shares.start));
        })
    }

    /// Runs both, at once if the search has the current pool. A reader cannot change threads.
    fn beside<S: Send, R>(
        &self,
        search: impl FnOnce() -> S + Send,
        read: impl FnOnce() -> R,
    ) -> (S, R) {
        let threads = self.options.thread_count();
        if threads == 1 || threads != rayon::current_num_threads() {
            return (search(), read());
        }
        let mut searched = None;
        let read = rayon::in_place_scope(|scope| {
            scope.spawn(|_| searched = Some(search()));
            read()
        });
        (searched.expect("a scope ends only after its work"), read)
    }

    fn search_batch<E: From<Error> + Send>(
        &self,
        batch: &Batch,
        options: &Options,
        consume: Consume<'_, E>,
    ) -> Result<Method, E> {
        let style = self.style;
        let longest = batch.longest_piece();
        let can_match = style.patterns.iter().any(|(_, symbols)| symbols.len() <= longest);
        let letters = if can_match { &batch.letters[..] } else { &[] };
        let mut placed = Vec::new();
        self.search(letters, options, &mut |sites| {
            batch.place(sites, style.patterns, &mut placed, |piece, sites| {
                let id = String::from_utf8_lossy(piece.id);
                consume(Found { id: Some(&id), record: piece.record, sites, style })
            })
        })
    }

    fn search<E: From<Error> + Send>(
        &self,
        text: &[u8],
        options: &Options,
        consume: &mut (dyn FnMut(&[Site]) -> Result<(), E> + Send),
    ) -> Result<Method, E> {
        let outcome =
            self.panel.stream_with(text, options, |sites| consume(sites).map_err(Halt::Consumer));
        outcome.map_err(|halt| match halt {
            Halt::Search(error) => reworded(error).into(),
            Halt::Consumer(error) => error,
        })
    }
}
