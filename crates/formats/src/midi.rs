//! Standard MIDI Files. The parser is our own because players keep running status across meta and
//! system-exclusive events, against the standard, and real files rely on that.

use lacunary_sparse::IntVec;

use crate::error::Result;
use crate::{Error, Numbers, Pick, Source, Table};

const PERCUSSION_CHANNEL: u8 = 9;

/// Whether the source starts as a MIDI file does, bare or wrapped in RIFF.
pub fn is_midi(source: &Source) -> bool {
    let bytes = source.bytes();
    bytes.starts_with(b"MThd") || bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID")
}

/// Reads the start of each note as a row of two columns: `onset` in quarter notes, and `pitch`.
///
/// The tracks of format 2 play one after another. A file with SMPTE timing has no beats, so its
/// onsets are in seconds, with a warning.
///
/// ```
/// use lacunary_formats::{MidiReader, Source};
///
/// let file = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x04\x30\x90\x3c\x40";
/// let (notes, denominators) = MidiReader::new().read(&Source::from_bytes("tune", file.to_vec())?)?.take_points()?;
/// assert_eq!((format!("{notes:?}"), &denominators[0]), ("{(48,60)}".into(), &96.into()));
/// # Ok::<(), lacunary_formats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MidiReader {
    picks: Vec<Pick>,
    no_percussion: bool,
}

impl MidiReader {
    /// For both columns and all sixteen channels.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads only these columns, as [`TableReader::columns`](crate::TableReader::columns) does.
    pub fn columns(self, picks: impl IntoIterator<Item = Pick>) -> Self {
        Self { picks: picks.into_iter().collect(), ..self }
    }

    /// Leaves out channel 10, whose note numbers are drums, not pitches.
    pub fn no_percussion(self) -> Self {
        Self { no_percussion: true, ..self }
    }

    /// Reads the notes, in time linear in the file's size.
    pub fn read(&self, source: &Source) -> Result<Table> {
        self.parse(source).map_err(|error| error.in_file(source.name()))
    }

    fn parse(&self, source: &Source) -> Result<Table> {
        Error::unless_affordable(6.0 * source.bytes().len() as f64, source.budget)?;
        let mut file = Bytes { rest: source.bytes(), offset: 0 }.unwrapped()?;
        if file.take(4)? != b"MThd" {
            return Err(Error::invalid("this is not a MIDI file"));
        }
        let mut header = file.number(4).and_then(|len| file.part(len))?;
        let (format, declared, division) =
            (header.number(2)?, header.number(2)?, header.number(2)?);
        let mut warnings = Vec::new();
        let (tick, unit) = match (division >> 8, division & 0xff) {
            _ if format > 2 => {
                return Err(Error::invalid(format!("MIDI format {format} is unknown")));
            }
            (0..0x80, _) => (1, division),
            (0xe3, ticks) => (1001, 30_000 * ticks),
            (frames, ticks) => (1, (0x100 - frames) * ticks),
        };
        if unit == 0 {
            return Err(Error::invalid("the MIDI header gives a tick no length"));
        }
        if division >= 0x8000 {
            warnings.push("the timing is SMPTE, so onsets are in seconds".to_owned());
        }
        let (mut notes, mut tracks, mut end) = (Vec::new(), 0, 0);
        while tracks < declared || file.rest.starts_with(b"MTrk") {
            let is_track = file.take(4)? == b"MTrk";
            let len = file.number(4)?;
            if is_track {
                end = self.track(file.part(len)?, if format == 2 { end } else { 0 }, &mut notes)?;
                tracks += 1;
            } else {
                file.take(len)?;
            }
        }
        let onsets: IntVec =
            notes.iter().map(|&(time, _)| u128::from(time) * tick as u128).collect();
        let pitches = Numbers::integers(notes.iter().map(|note| note.1).collect(), source.budget);
        let columns = [
            Numbers { numerators: onsets, denominator: unit.into(), budget: source.budget },
            pitches,
        ];
        let names = ["onset", "pitch"].map(String::from);
        let is_foreign = |pick: &Pick| pick.position(&names, 2).is_err();
        let picks = if self.picks.len() == 2 && self.picks.iter().any(is_foreign) {
            &[]
        } else {
            &self.picks[..]
        };
        let positions = Pick::positions(picks, &names, 2)?;
        Ok(Table {
            file: source.name().to_owned(),
            columns: positions
                .iter()
                .map(|&at| columns[at].clone())
                .filter(|_| !notes.is_empty())
                .collect(),
            names: positions.iter().map(|&at| names[at].clone()).collect(),
            first_unnatural: vec![None; positions.len()],
            warnings: warnings
                .iter()
                .map(|warning| format!("{}: {warning}", source.name()))
                .collect(),
        })
    }

    /// Appends the notes, and returns the time at which the track ends.
    fn track(
        &self,
        mut track: Bytes<'_>,
        mut time: u64,
        notes: &mut Vec<(u64, u8)>,
    ) -> Result<u64> {
        let mut running = None;
        while !track.rest.is_empty() {
            time += track.quantity()? as u64;
            let status = match track.rest.first() {
                Some(0..0x80) => {
                    running.ok_or_else(|| track.fault("data comes before any status byte"))?
                }
                _ => track.take(1)?[0],
            };
            match status {
                0xff if track.take(1)? == [0x2f] => break,
                0xff | 0xf0 | 0xf7 => drop(track.quantity().and_then(|len| track.take(len))?),
                // Live messages have no place in a file, but players step over them.
                0xf1 | 0xf3 => drop(track.take(1)?),
                0xf2 => drop(track.take(2)?),
                0xf4.. => {}
                _ => {
                    running = Some(status);
                    match (status >> 4, track.take(if status & 0xe0 == 0xc0 { 1 } else { 2 })?) {
                        (9, [0x80..=0xff, _]) => {
                            return Err(track.fault("a note number is above 127"));
                        }
                        (9, &[pitch, 1..=0xff])
                            if !(self.no_percussion && status & 15 == PERCUSSION_CHANNEL) =>
                        {
                            notes.push((time, pitch))
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(time)
    }
}

struct Bytes<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Bytes<'a> {
    fn fault(&self, cause: &str) -> Error {
        Error::invalid(format!("at byte {}, {cause}", self.offset))
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let taken =
            self.rest.split_off(..len).ok_or_else(|| self.fault("the MIDI data is cut short"))?;
        self.offset += len;
        Ok(taken)
    }

    fn part(&mut self, len: usize) -> Result<Self> {
        let offset = self.offset;
        Ok(Self { rest: self.take(len)?, offset })
    }

    /// Big-endian.
    fn number(&mut self, len: usize) -> Result<usize> {
        Ok(self.take(len)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    /// Seven bits a byte, in up to four bytes.
    fn quantity(&mut self) -> Result<usize> {
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.take(1)?[0];
            value = value << 7 | usize::from(byte & 0x7f);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(self.fault("a length or a time has more than four bytes"))
    }

    /// The `data` chunk of a RIFF file, or else all of it.
    fn unwrapped(mut self) -> Result<Self> {
        if !self.rest.starts_with(b"RIFF") {
            return Ok(self);
        }
        self.take(12)?;
        loop {
            let (name, len) = (self.take(4)?, (self.number(4)? as u32).swap_bytes() as usize);
            if name == b"data" {
                return self.part(len);
            }
            self.take(len.saturating_add(len % 2))?;
        }
    }
}
