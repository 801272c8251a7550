//! What a text to be searched is, judged by its first bytes.

use lacunary_sparse::{Hint, Setting};

use super::composition::Kind;
use super::letters::{COLOUR_CODE, is_comment, is_padding, is_symbol};
use super::reader::Format;
use crate::error::Error;
use crate::source::encoding::{Units, decode_head};
use crate::source::foreign::Foreign;
use crate::source::lines;

/// The bytes by which a file is judged.
pub(super) const HEAD_BYTES: usize = 1 << 19;
/// The lines by which a file with no header is judged.
const HEAD_LINES: usize = 20;
/// Fewer letters than this are as likely a few words as a sequence.
const TELLING_LETTERS: usize = 8;
/// No word is this long, and wrapped sequences have longer lines.
const LONG_LINE: usize = 30;

/// How the first line of each format starts, and the format's name.
const OPENINGS: &[(&str, &str)] = &[
    ("LOCUS  ", "GenBank"),
    ("ID   ", "EMBL or UniProt"),
    ("@HD\tVN:", "SAM"),
    ("@SQ\tSN:", "SAM"),
    ("@RG\tID:", "SAM"),
    ("@PG\tID:", "SAM"),
    ("CLUSTAL", "Clustal"),
    ("MUSCLE (", "Clustal"),
    ("# STOCKHOLM", "Stockholm"),
    ("#NEXUS", "NEXUS"),
    ("#nexus", "NEXUS"),
    ("#MEGA", "MEGA"),
    ("#mega", "MEGA"),
    ("##maf", "MAF"),
    ("##gff-version", "GFF"),
    ("##fileformat=VCF", "VCF"),
    ("H\tVN:Z:", "GFA"),
    ("!!NA_", "GCG or MSF"),
    ("!!AA_", "GCG or MSF"),
    ("PileUp", "MSF"),
];

/// The format in which the file is read as records, if any.
pub(super) fn format_of(head: &[u8]) -> Option<Format> {
    // An archive starts with its first member's name, which may be anything.
    if Foreign::of(head).is_some() {
        return None;
    }
    let text = decode_head(head);
    let mut lines =
        content(&text).map(|(_, line)| line).skip_while(|line| is_comment(line.as_bytes()));
    let first = lines.next()?;
    if first.starts_with('>') {
        return Some(Format::Fasta);
    }
    starts_fastq(first, lines).then_some(Format::Fastq)
}

/// The lines that are not blank, trimmed, with their numbers.
pub(super) fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let trimmed = lines(text).map(|(number, line)| (number, line.trim_matches(is_padding)));
    trimmed.filter(|(_, line)| !line.is_empty())
}

/// Scripts, bibliographies and patches start with `@` too, so the lines after it must agree.
fn starts_fastq<'a>(header: &str, mut rest: impl Iterator<Item = &'a str>) -> bool {
    let Some(title) = header.strip_prefix('@').filter(|title| !title.starts_with("@ ")) else {
        return false;
    };
    let mut has_nucleotides = false;
    let mut has_other = false;
    while let Some(line) = rest.next() {
        if let Some(repeat) = line.strip_prefix('+') {
            return repeat.is_empty()
                || title.starts_with(repeat)
                || (has_nucleotides && !has_other);
        }
        if is_nucleotides(line) {
            has_nucleotides = true;
        } else if line.starts_with('@') {
            // A record that has lost its second half is told by the whole one after it.
            let is_whole = rest.next().is_some_and(is_nucleotides)
                && rest.next().is_some_and(|line| line.starts_with('+'));
            return is_whole;
        } else if line.contains(char::is_whitespace) {
            return false;
        } else {
            has_other = true;
        }
    }
    has_nucleotides && !has_other
}

/// Whether the line is nucleotide codes, most of them plain bases, perhaps in blocks.
fn is_nucleotides(line: &str) -> bool {
    let mut bases = 0;
    let mut codes = 0;
    for byte in line.bytes() {
        match Kind::of(byte) {
            Kind::Base | Kind::Unknown => bases += 1,
            Kind::Choice => codes += 1,
            _ if matches!(byte, b' ' | b'\t' | b'-' | b'.') => {}
            _ => return false,
        }
    }
    bases > 0 && bases >= 2 * codes
}

/// Whether the line could be part of a sequence of nucleotides or amino acids, and is unlike prose.
fn is_residues(line: &str) -> bool {
    let is_one_word = line.bytes().all(is_symbol) && line.contains(char::is_alphabetic);
    let is_unlike_words = line.len() >= LONG_LINE || !line.contains(char::is_lowercase);
    is_nucleotides(line) || (is_one_word && is_unlike_words)
}

/// Why searching this file as bytes may miss what the user is after, if it may.
pub(super) fn doubt_about(head: &[u8]) -> Option<Error> {
    if head.is_empty() {
        return Some(Error::invalid("the file is empty"));
    }
    if let Some(Foreign { name, .. }) = Foreign::of(head) {
        let cause = format!("the file is {name}, and is searched as bytes, not by its contents");
        return Some(doubt(cause, "unpack or convert it first, or pass {} if that is meant"));
    }
    let text = decode_head(head);
    let units = Units::of(head).0;
    if !matches!(units, Units::Bytes) {
        let is_text =
            !text.is_empty() && !text.contains(|c: char| c.is_control() && !is_padding(c));
        let cause = format!(
            "the file is {} text, and is searched as bytes, of which each character has several",
            units.name()
        );
        return is_text.then(|| doubt(cause, "save it as UTF-8, or pass {} if that is meant"));
    }
    if let Some(name) = other_format(&text) {
        return Some(doubt(
            format!(
                "the file seems to be {name}, and is searched as bytes, layout and notes included"
            ),
            "convert it to FASTA, or pass {} if that is meant",
        ));
    }
    let plain = without_colours(&text);
    let (number, flaw, way_out) = flawed_records(&plain, plain.len() < text.len())?;
    let cause = format!(
        "{flaw}, so the file is searched as bytes, and a match across a line break or in another case is missed"
    );
    Some(doubt(cause, way_out).on_line(number))
}

fn doubt(cause: String, way_out: &'static str) -> Error {
    Error::invalid(cause).with_hint(Hint::new(way_out, [Setting::named("bytes")]))
}

fn other_format(text: &str) -> Option<&'static str> {
    let mut lines = content(text).map(|(_, line)| line);
    let first = lines.next()?;
    if let Some((_, name)) = OPENINGS.iter().find(|(opening, _)| first.starts_with(opening)) {
        return Some(name);
    }
    if is_phylip(first, lines.next().unwrap_or_default()) {
        return Some("PHYLIP");
    }
    // These may come under a banner or a comment.
    content(text).find_map(|(_, line)| match line {
        _ if is_sam_row(line) => Some("SAM"),
        _ if line.starts_with("LOCUS       ") || line == "ORIGIN" => Some("GenBank"),
        _ if line.starts_with("SQ   Sequence") => Some("EMBL or UniProt"),
        _ => None,
    })
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Two counts, and then a name with residues.
fn is_phylip(first: &str, second: &str) -> bool {
    first.split_whitespace().map(is_number).eq([true, true])
        && second.split_whitespace().nth(1).is_some_and(is_residues)
}

fn is_sam_row(line: &str) -> bool {
    let cells: Vec<&str> = line.splitn(12, '\t').collect();
    matches!(cells[..], [_, flag, _, position, quality, _, _, _, _, sequence, _, ..]
        if [flag, position, quality].into_iter().all(is_number) && is_nucleotides(sequence))
}

/// The text without the terminal codes that `grep --color` and sequence viewers write.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split(COLOUR_CODE);
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        plain += piece.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |(_, rest)| rest);
    }
    plain
}

/// Sequences that are not laid out as a reader needs: their line, the flaw and the way out.
fn flawed_records(text: &str, had_colours: bool) -> Option<(usize, &'static str, &'static str)> {
    // A spreadsheet quotes lines, and pads them with its delimiter.
    let lines: Vec<(usize, &str)> = content(text)
        .filter(|(_, line)| !is_comment(line.as_bytes()))
        .map(|(number, line)| (number, line.trim_matches(['"', ',', ';'])))
        .collect();
    if let Some(at) = (0..lines.len()).find(|&at| starts_record(&lines[at..])) {
        let number = lines[at].0;
        return Some(if had_colours {
            (number, "the sequences have colour codes", "remove them, or pass {} if that is meant")
        } else {
            let way_out = "remove it or start its lines with `#`, or pass {} if that is meant";
            (number, "other text comes before the first record", way_out)
        });
    }
    let way_out = "put a line such as `>name` above it, or pass {} if that is meant";
    Some((bare_sequence(&lines)?, "a sequence has no `>` line", way_out))
}

fn starts_record(lines: &[(usize, &str)]) -> bool {
    match lines {
        [(_, header), (_, next), ..] if header.starts_with('>') => is_residues(next),
        [(_, header), rest @ ..] => {
            let rest = rest.iter().take(HEAD_LINES).map(|(_, line)| *line);
            header.starts_with('@') && rest.clone().any(is_residues) && starts_fastq(header, rest)
        }
        [] => false,
    }
}

/// The line at which a sequence with no header starts, if its layout would hide matches.
fn bare_sequence(lines: &[(usize, &str)]) -> Option<usize> {
    let head = &lines[..lines.len().min(HEAD_LINES)];
    let &(first_number, first) = head.first()?;
    let letters: usize = head.iter().map(|(_, line)| line.len()).sum();
    let is_wrapped = head.len() > 1;
    let has_both_cases = first.contains(char::is_lowercase) && first.contains(char::is_uppercase);
    let hides_matches = is_wrapped || has_both_cases || first.contains(' ');
    // Lines may be numbered, as in GenBank.
    let mut unnumbered =
        head.iter().map(|(_, line)| line.trim_matches(|c: char| c.is_ascii_digit()));
    let is_dna = unnumbered.all(is_nucleotides)
        && (letters >= TELLING_LETTERS || !first.contains(char::is_lowercase));
    let is_protein = is_wrapped
        && first.len() >= TELLING_LETTERS
        && head.iter().all(|(_, line)| is_residues(line));
    if hides_matches && (is_dna || is_protein) {
        return Some(first_number);
    }
    // Under a title, only a full line is evidence enough.
    let wrapped = lines.windows(2).find(|pair| {
        let full = if is_nucleotides(pair[0].1) { TELLING_LETTERS } else { LONG_LINE };
        pair[0].1.len() >= full && pair.iter().all(|(_, line)| is_residues(line))
    });
    wrapped.map(|pair| pair[0].0)
}
