//! Records end to end in one buffer, so that short ones are searched as fast as one long one.

use lacunary_strings::Site;

use super::patterns::Patterns;
use super::reader::RecordSource;
use crate::error::Result;

/// Where a record's id and letters end in its batch.
#[derive(Clone, Copy, Default)]
struct Ends {
    id: usize,
    letters: usize,
}

/// One record, or the part of it that a batch has.
pub(super) struct Piece<'a> {
    pub(super) id: &'a [u8],
    /// The record's number in the text.
    pub(super) record: usize,
}

#[derive(Default)]
pub(super) struct Batch {
    /// In upper case.
    pub(super) letters: Vec<u8>,
    ids: Vec<u8>,
    ends: Vec<Ends>,
    /// The first record's number, and its letters that come before this batch.
    first_record: usize,
    first_offset: usize,
    /// If the last record goes on, how many of its letters start the next batch too. The sites that
    /// begin among them are left to that batch.
    carried: Option<usize>,
    pub(super) is_last: bool,
}

impl Batch {
    /// Becomes the batch after `previous`, with up to `size` letters. A site may reach `overlap`
    /// letters past its first.
    pub(super) fn refill(
        &mut self,
        previous: &Self,
        records: &mut dyn RecordSource,
        size: usize,
        overlap: usize,
    ) -> Result<()> {
        debug_assert!(size > overlap && !previous.is_last);
        let mut is_open = self.follow(previous);
        while is_open || self.used_bytes() < size {
            if !is_open && !records.read_id(&mut self.ids)? {
                self.is_last = true;
                break;
            }
            let has_ended = records.read_letters(&mut self.letters, size)?;
            self.ends.push(Ends { id: self.ids.len(), letters: self.letters.len() });
            if !has_ended {
                self.carried = Some(overlap.min(self.piece_len(self.ends.len() - 1)));
                break;
            }
            is_open = false;
        }
        self.letters.make_ascii_uppercase();
        Ok(())
    }

    /// Starts with what `previous` carries over, and says whether its last record goes on.
    fn follow(&mut self, previous: &Self) -> bool {
        self.letters.clear();
        self.ids.clear();
        self.ends.clear();
        self.carried = None;
        self.first_record = previous.first_record + previous.ends.len();
        self.first_offset = 0;
        let Some(carried) = previous.carried else { return false };
        let last = previous.ends.len() - 1;
        let kept_from = previous.letters.len() - carried;
        self.letters.extend_from_slice(&previous.letters[kept_from..]);
        self.ids.extend_from_slice(previous.piece(last).id);
        self.first_record -= 1;
        self.first_offset = previous.offset_in_record(last, kept_from);
        true
    }

    fn used_bytes(&self) -> usize {
        self.letters.len() + self.ids.len() + size_of::<Ends>() * self.ends.len()
    }

    pub(super) fn held_bytes(&self) -> usize {
        self.letters.capacity() + self.ids.capacity() + size_of::<Ends>() * self.ends.capacity()
    }

    pub(super) fn longest_id(&self) -> usize {
        (0..self.ends.len()).map(|at| self.piece(at).id.len()).max().unwrap_or(0)
    }

    pub(super) fn longest_piece(&self) -> usize {
        (0..self.ends.len()).map(|at| self.piece_len(at)).max().unwrap_or(0)
    }

    fn starts(&self, at: usize) -> Ends {
        at.checked_sub(1).map(|before| self.ends[before]).unwrap_or_default()
    }

    fn piece(&self, at: usize) -> Piece<'_> {
        let id = &self.ids[self.starts(at).id..self.ends[at].id];
        Piece { id, record: self.first_record + at }
    }

    fn piece_len(&self, at: usize) -> usize {
        self.ends[at].letters - self.starts(at).letters
    }

    fn offset_in_record(&self, at: usize, place: usize) -> usize {
        place - self.starts(at).letters + if at == 0 { self.first_offset } else { 0 }
    }

    /// Hands over sorted sites in the letters record by record, with offsets within the records.
    /// Those that span two records are dropped. `placed` is working space.
    pub(super) fn place<E>(
        &self,
        mut sites: &[Site],
        patterns: &Patterns,
        placed: &mut Vec<Site>,
        mut consume: impl FnMut(Piece<'_>, &[Site]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let own_letters = self.letters.len() - self.carried.unwrap_or(0);
        let mut at = 0;
        while let Some(first) = sites.first() {
            at += self.ends[at..].partition_point(|ends| ends.letters <= first.offset);
            let end = self.ends[at].letters;
            let (ours, later) = sites.split_at(sites.iter().take_while(|s| s.offset < end).count());
            sites = later;
            placed.clear();
            for mut site in ours.iter().copied() {
                let len = patterns.symbols(site.pattern).len();
                if site.offset < own_letters && site.offset + len <= end {
                    site.offset = self.offset_in_record(at, site.offset);
                    placed.push(site);
                }
            }
            if !placed.is_empty() {
                consume(self.piece(at), placed)?;
            }
        }
        Ok(())
    }
}
