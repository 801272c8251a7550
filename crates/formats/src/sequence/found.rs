//! The sites of a search, as rows of a table or of BED.

use std::borrow::Cow;
use std::io::{self, Write};

use lacunary_strings::Site;

use super::patterns::Patterns;
use crate::write::quote_cell;

/// Rows are gathered up to this size before they are written.
const RUN_BYTES: usize = 1 << 14;

/// Which rows are written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Style<'a> {
    pub(super) patterns: &'a Patterns,
    pub(super) shows_strand: bool,
    pub(super) is_bed: bool,
}

/// One or more sites in one record, in order. A record with many sites has several of these.
#[derive(Clone, Copy, Debug)]
pub struct Found<'a> {
    pub(super) id: Option<&'a str>,
    pub(super) record: usize,
    pub(super) sites: &'a [Site],
    pub(super) style: Style<'a>,
}

impl<'a> Found<'a> {
    /// The record's id, unless the text is bytes.
    pub fn id(&self) -> Option<&'a str> {
        self.id
    }

    /// The record's number, counting from 0. It is 0 if the text is bytes.
    pub fn record(&self) -> usize {
        self.record
    }

    /// The sites, with offsets that count from the start of the record.
    pub fn sites(&self) -> &'a [Site] {
        self.sites
    }

    /// Writes a row for each site: the id if there is one, the offset, the mismatches, `+` or `-`
    /// if both strands were searched, and the pattern's name if it is one of a list. Under
    /// [`TextSearch::bed`](crate::TextSearch::bed) the rows are BED6 instead.
    ///
    /// # Errors
    ///
    /// If `out` fails.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let id = self.id.map(if self.style.is_bed { bed_id } else { quote_cell });
        let mut run = Vec::with_capacity(RUN_BYTES.min(64 * self.sites.len()));
        for site in self.sites {
            if self.style.is_bed {
                self.push_bed_row(&mut run, id.as_deref().unwrap_or("."), site);
            } else {
                self.push_row(&mut run, id.as_deref(), site);
            }
            run.push(b'\n');
            if run.len() >= RUN_BYTES {
                out.write_all(&run)?;
                run.clear();
            }
        }
        out.write_all(&run)
    }

    fn push_row(&self, run: &mut Vec<u8>, id: Option<&str>, site: &Site) {
        if let Some(id) = id {
            run.extend_from_slice(id.as_bytes());
            run.push(b',');
        }
        push_number(run, site.offset);
        run.push(b',');
        push_number(run, site.mismatches);
        if self.style.shows_strand {
            run.extend([b',', strand(site)]);
        }
        if self.style.patterns.is_list {
            run.push(b',');
            run.extend_from_slice(quote_cell(self.style.patterns.name(site.pattern)).as_bytes());
        }
    }

    fn push_bed_row(&self, run: &mut Vec<u8>, id: &str, site: &Site) {
        let patterns = self.style.patterns;
        run.extend_from_slice(id.as_bytes());
        for place in [site.offset, site.offset + patterns.symbols(site.pattern).len()] {
            run.push(b'\t');
            push_number(run, place);
        }
        run.push(b'\t');
        run.extend_from_slice(bed_field(patterns.name(site.pattern)).as_bytes());
        run.push(b'\t');
        push_number(run, site.mismatches);
        run.extend([b'\t', strand(site)]);
    }
}

fn push_number(run: &mut Vec<u8>, number: usize) {
    run.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn strand(site: &Site) -> u8 {
    if site.is_reverse { b'-' } else { b'+' }
}

/// An id as the first field of BED. Readers skip a row that starts as a header or a comment does.
fn bed_id(id: &str) -> Cow<'_, str> {
    const OPENINGS: [&str; 5] = ["#", "!", "track", "browser", "visibility"];
    let has_opening = OPENINGS.iter().any(|opening| {
        id.get(..opening.len()).is_some_and(|start| start.eq_ignore_ascii_case(opening))
    });
    if has_opening || id.eq_ignore_ascii_case("chrom") {
        return format!("'{}", bed_field(id)).into();
    }
    bed_field(id)
}

/// Text as one field of BED, which has no quoting. A leading `'` keeps a spreadsheet from running
/// it as a formula.
fn bed_field(text: &str) -> Cow<'_, str> {
    if text.is_empty() {
        return ".".into();
    }
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '"']);
    if !is_formula && !text.contains(char::is_control) {
        return text.into();
    }
    let mut field = String::from(if is_formula { "'" } else { "" });
    field.extend(text.chars().map(|c| if c.is_control() { '_' } else { c }));
    field.into()
}
