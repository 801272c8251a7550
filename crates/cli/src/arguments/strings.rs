//! The arguments of `search` and `distance`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use super::common::Common;
use super::tables::Tables;

#[derive(Args)]
pub(crate) struct Search {
    /// FASTA, FASTQ, or any file of bytes
    pub(crate) text: PathBuf,
    /// The string to find
    #[arg(
        required_unless_present_any = ["pattern_file", "patterns"],
        conflicts_with_all = ["pattern_file", "patterns"]
    )]
    pub(crate) pattern: Option<OsString>,
    /// Take the string from a file, less one final line end
    #[arg(long, value_name = "FILE")]
    pub(crate) pattern_file: Option<PathBuf>,
    /// Find many strings in one pass: FASTA records, or one a line. Each row ends with a name
    #[arg(long, value_name = "FILE", conflicts_with = "pattern_file")]
    pub(crate) patterns: Option<PathBuf>,
    /// Read nucleotide codes: R matches A or G, U is T, and an N in the text matches only N
    #[arg(long)]
    pub(crate) iupac: bool,
    /// Also find the reverse complement, and add + or - to each row
    #[arg(long)]
    pub(crate) both_strands: bool,
    /// A character that matches every other, in the pattern and in the text
    #[arg(long, value_name = "C", allow_hyphen_values = true, value_parser = wildcard)]
    pub(crate) wildcard: Option<u8>,
    /// Accept up to K mismatches
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub(crate) max_mismatches: usize,
    /// Accept no mismatch in the string's last K letters, such as a primer's 3′ end
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub(crate) exact_end: usize,
    /// Write BED6: id, start, end, the string's name, mismatches and strand
    #[arg(long, conflicts_with = "bytes")]
    pub(crate) bed: bool,
    /// Search the text as bytes, whatever format it seems to have
    #[arg(long)]
    pub(crate) bytes: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Distance {
    pub(crate) series: PathBuf,
    pub(crate) query: PathBuf,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

fn wildcard(text: &str) -> Result<u8, &'static str> {
    if let [byte] = text.as_bytes() { Ok(*byte) } else { Err("it must be one ASCII character") }
}
