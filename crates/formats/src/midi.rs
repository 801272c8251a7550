//! Standard MIDI Files. The parser is our own because players keep running status across meta and
//! system-exclusive events, against the standard, and real files rely on that.

use lacunary_sparse::{Int, Options};

use crate::budget::room_beside;
use crate::error::{Error, Result};
use crate::source::Source;
use crate::table::{Builder, Pick, Table};

const NAMES: [&str; 2] = ["onset", "pitch"];
const PERCUSSION_CHANNEL: u8 = 9;
const NOTE_ON: u8 = 0x90;
const META: u8 = 0xff;
const END_OF_TRACK: u8 = 0x2f;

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

    /// Reads the notes, in time linear in the file's size. A file with no notes gives a table with
    /// no columns, and a warning.
    ///
    /// # Errors
    ///
    /// If the file is not MIDI, is damaged or cut short, lacks a picked column, or passes the
    /// source's memory budget.
    pub fn read(&self, source: &Source) -> Result<Table> {
        self.read_within(source, &Options::new().max_memory(source.budget))
    }

    /// The source counts against the budget of the options.
    pub(crate) fn read_within(&self, source: &Source, options: &Options) -> Result<Table> {
        let budget = options.memory_budget();
        let options = options.clone().max_memory(room_beside(budget, source.bytes().len() as u64));
        let table =
            self.parse(source.bytes(), &options).map_err(|error| error.in_file(source.name()))?;
        Ok(table.named(source.name(), budget))
    }

    fn parse(&self, bytes: &[u8], options: &Options) -> Result<Table> {
        let mut file = Bytes { rest: bytes, offset: 0 }.unwrapped()?;
        let header = Header::read(&mut file)?;
        let mut notes = Notes {
            builder: Builder::new(NAMES.len(), options),
            tick: header.tick,
            no_percussion: self.no_percussion,
            file_len: bytes.len(),
        };
        let mut tracks = 0;
        let mut end = 0;
        while tracks < header.tracks || file.rest.starts_with(b"MTrk") {
            let is_track = file.take(4)? == b"MTrk";
            let len = file.number(4)?;
            let chunk = file.part(len)?;
            if is_track {
                end = notes.read_track(chunk, if header.is_sequential { end } else { 0 })?;
                tracks += 1;
            }
        }
        let mut table = notes.builder.finish()?;
        match table.columns_mut().first_mut() {
            Some(onsets) => onsets.denominator = header.unit.into(),
            None => table = table.doubting([Error::invalid("the file has no notes")]),
        }
        table.names = NAMES.map(String::from).into();
        table.select(&Pick::positions_or_all(&self.picks, &NAMES)?)?;
        let timing = Error::invalid("the timing is SMPTE, so onsets are in seconds");
        Ok(table.doubting(header.is_smpte.then_some(timing)))
    }
}

struct Header {
    tracks: usize,
    /// Whether the tracks play one after another.
    is_sequential: bool,
    is_smpte: bool,
    /// A tick lasts `tick` over `unit` quarter notes, or seconds under SMPTE.
    tick: usize,
    unit: usize,
}

impl Header {
    fn read(file: &mut Bytes<'_>) -> Result<Self> {
        /// Minus 29, which stands for 30,000 frames in 1,001 seconds.
        const DROP_FRAME: usize = 0xe3;
        if file.take(4)? != b"MThd" {
            return Err(Error::invalid("this is not a MIDI file"));
        }
        let len = file.number(4)?;
        let mut header = file.part(len)?;
        let format = header.number(2)?;
        let tracks = header.number(2)?;
        let division = header.number(2)?;
        if format > 2 {
            return Err(Error::invalid(format!("MIDI format {format} is unknown")));
        }
        let (tick, unit) = match (division >> 8, division & 0xff) {
            (0..0x80, _) => (1, division),
            (DROP_FRAME, ticks) => (1001, 30_000 * ticks),
            (negated_frames, ticks) => (1, (0x100 - negated_frames) * ticks),
        };
        if unit == 0 {
            return Err(Error::invalid("the MIDI header gives a tick no length"));
        }
        Ok(Self { tracks, is_sequential: format == 2, is_smpte: division >= 0x8000, tick, unit })
    }
}

struct Notes<'a> {
    builder: Builder<'a>,
    tick: usize,
    no_percussion: bool,
    file_len: usize,
}

impl Notes<'_> {
    /// Appends the notes, and returns the time at which the track ends.
    fn read_track(&mut self, mut track: Bytes<'_>, mut time: u128) -> Result<u128> {
        let mut running = None;
        while !track.rest.is_empty() {
            time += track.quantity()? as u128;
            let status = match track.rest.first() {
                Some(0..0x80) => {
                    running.ok_or_else(|| track.fault("data comes before any status byte"))?
                }
                _ => track.take(1)?[0],
            };
            let len = match status {
                META if track.take(1)? == [END_OF_TRACK] => break,
                META | 0xf0 | 0xf7 => track.quantity()?,
                // Live messages have no place in a file, but players step over them.
                0xf1 | 0xf3 => 1,
                0xf2 => 2,
                0xf4.. => 0,
                // A change of program or of a channel's pressure.
                0xc0..0xe0 => 1,
                _ => 2,
            };
            let data = track.take(len)?;
            if status < 0xf0 {
                running = Some(status);
            }
            if let (NOTE_ON, &[pitch, velocity]) = (status & 0xf0, data) {
                if pitch > 127 {
                    return Err(track.fault("a note number is above 127"));
                }
                if velocity > 0 && !(self.no_percussion && status & 0x0f == PERCUSSION_CHANNEL) {
                    self.push(time, pitch, track.offset)?;
                }
            }
        }
        Ok(time)
    }

    fn push(&mut self, time: u128, pitch: u8, offset: usize) -> Result<()> {
        let onset = time * self.tick as u128;
        match i64::try_from(onset) {
            Ok(small) => self.builder.push_integer(0, small)?,
            Err(_) => self.builder.push(0, Int::from(onset).into())?,
        }
        self.builder.push_integer(1, pitch.into())?;
        self.builder.end_row(|| offset as f64 / self.file_len as f64)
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
            let name = self.take(4)?;
            let len = (self.number(4)? as u32).swap_bytes() as usize;
            if name == b"data" {
                return self.part(len);
            }
            self.take(len.saturating_add(len % 2))?;
        }
    }
}
