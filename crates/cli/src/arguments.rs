use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use lacunary::formats::{DecimalMark, Pick, Rational};
use lacunary::{Int, Method};

/// Exact convolution of sparse data
#[derive(Parser)]
#[command(
    name = "lacunary",
    version,
    after_help = "\
A file named - is standard input. LACUNARY_SIMD=scalar|avx2|avx512 caps the instruction set.
Exit status: 0 done, 1 an I/O failure, 2 bad usage or input, 3 past a limit."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Multiply two tables of terms: index columns, then a value
    #[command(
        after_help = "Example:\n  lacunary convolve a.csv b.csv --mod 1000000007 -o product.csv"
    )]
    Convolve(Convolve),
    /// At every shift, sum TEXT[shift + j] * PATTERN[j]
    #[command(after_help = "Example:\n  lacunary correlate text.csv pattern.csv --points")]
    Correlate(Correlate),
    /// List every sum of a point of A and a point of B
    #[command(after_help = "Example:\n  lacunary sumset a.csv b.csv --xor")]
    Sumset(Sumset),
    /// Find the shifts that put the pattern's points on the text's
    #[command(
        after_help = "Example:\n  lacunary match symphony.mid motif.csv --min-matches 3 --plot found.svg"
    )]
    Match(Match),
    /// Preprocess a text, to stand in for it in `match`
    #[command(
        after_help = "Example:\n  lacunary index text.csv -o text.idx\n  lacunary match text.idx pattern.csv --method deterministic"
    )]
    Index(Index),
    /// List each c in C that is some a + b, then the least such a, then its b
    #[command(after_help = "Example:\n  lacunary three-sum a.csv b.csv c.csv")]
    ThreeSum(ThreeSum),
    /// Multiply two files of polynomial text, or of one integer each
    #[command(
        after_help = "Example:\n  echo '(1+x+y)^20' > p.txt\n  lacunary multiply p.txt p.txt"
    )]
    Multiply(Multiply),
    /// Divide polynomials in one variable modulo a prime: the quotient, then the remainder
    #[command(after_help = "Example:\n  lacunary divide p.txt q.txt --mod 998244353")]
    Divide(Divide),
    /// Find a string in bytes or FASTA, with wildcards and mismatches
    #[command(
        after_help = "Example:\n  lacunary search genome.fa.gz GATNACA --wildcard N --max-mismatches 1"
    )]
    Search(Search),
    /// List the squared Euclidean distance from QUERY at every offset of SERIES
    #[command(after_help = "Example:\n  lacunary distance readings.csv spike.csv")]
    Distance(Distance),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  lacunary completions bash > ~/.local/share/bash-completion/completions/lacunary"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct Convolve {
    pub(crate) a: PathBuf,
    pub(crate) b: PathBuf,
    /// Combine indices by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    /// Take indices modulo N: one for all columns, or one for each
    #[arg(long, value_name = "N", value_delimiter = ',', conflicts_with = "xor", value_parser = positive)]
    pub(crate) cyclic: Vec<Rational>,
    #[command(flatten)]
    pub(crate) terms: Terms,
}

#[derive(Args)]
pub(crate) struct Correlate {
    pub(crate) text: PathBuf,
    pub(crate) pattern: PathBuf,
    #[command(flatten)]
    pub(crate) terms: Terms,
}

#[derive(Args)]
pub(crate) struct Terms {
    /// Take values modulo M, which is 2 or more
    #[arg(long = "mod", value_name = "M", value_parser = modulus)]
    pub(crate) modulus: Option<Int>,
    /// Every column is an index, and every value is 1
    #[arg(long)]
    pub(crate) points: bool,
    /// The inputs are plain lists of values, and so is the output, zeros included
    #[arg(long, conflicts_with_all = ["points", "grid"])]
    pub(crate) dense: bool,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Sumset {
    pub(crate) a: PathBuf,
    pub(crate) b: PathBuf,
    /// Combine points by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Match {
    /// A table of points, a MIDI file or an index
    pub(crate) text: PathBuf,
    /// A table of points or a MIDI file
    pub(crate) pattern: PathBuf,
    /// Shift by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    /// Accept a shift that matches at least K points, and print the count last
    #[arg(long, value_name = "K")]
    pub(crate) min_matches: Option<usize>,
    /// Columns that must agree unshifted, by their number among those read or by name
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    pub(crate) fixed: Vec<Pick>,
    /// Also draw a text of one or two columns, with the matches picked out
    #[arg(long, value_name = "FILE.svg")]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Index {
    #[arg(requires = "output")]
    pub(crate) text: PathBuf,
    /// Index for shifts by exclusive or
    #[arg(long)]
    pub(crate) xor: bool,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct ThreeSum {
    pub(crate) a: PathBuf,
    pub(crate) b: PathBuf,
    pub(crate) c: PathBuf,
    #[command(flatten)]
    pub(crate) tables: Tables,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Multiply {
    /// Take coefficients modulo M, which is 2 or more
    #[arg(long = "mod", value_name = "M", value_parser = modulus)]
    pub(crate) modulus: Option<Int>,
    #[command(flatten)]
    pub(crate) polynomials: Polynomials,
}

#[derive(Args)]
pub(crate) struct Divide {
    /// A prime below 2^64
    #[arg(long = "mod", value_name = "PRIME", value_parser = modulus)]
    pub(crate) modulus: Int,
    #[command(flatten)]
    pub(crate) polynomials: Polynomials,
}

#[derive(Args)]
pub(crate) struct Polynomials {
    pub(crate) p: PathBuf,
    pub(crate) q: PathBuf,
    /// Read x2y as x^2*y, as Singular prints it
    #[arg(long)]
    pub(crate) short_notation: bool,
    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Args)]
pub(crate) struct Search {
    /// FASTA, or any file of bytes
    pub(crate) text: PathBuf,
    /// The string to find
    #[arg(required_unless_present = "pattern_file", conflicts_with = "pattern_file")]
    pub(crate) pattern: Option<OsString>,
    /// Take the string from a file, less one final line end
    #[arg(long, value_name = "FILE")]
    pub(crate) pattern_file: Option<PathBuf>,
    /// A character that matches every other, in the pattern and in the text
    #[arg(long, value_name = "C", allow_hyphen_values = true, value_parser = wildcard)]
    pub(crate) wildcard: Option<u8>,
    /// Accept up to K mismatches
    #[arg(long, value_name = "K", default_value_t = 0)]
    pub(crate) max_mismatches: usize,
    /// Search the text as bytes, even if it starts as FASTA does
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

#[derive(Args)]
#[command(next_help_heading = "Reading tables")]
pub(crate) struct Tables {
    /// Read only these columns, by number from 1 or by header name
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    pub(crate) columns: Vec<Pick>,
    /// Snap each coordinate to the nearest multiple of a step: one for all columns, or one for each
    #[arg(long, value_name = "STEPS", value_delimiter = ',', value_parser = positive)]
    pub(crate) grid: Vec<Rational>,
    /// comma, semicolon, tab, space or one character [default: detected]
    #[arg(long, value_parser = delimiter)]
    pub(crate) delimiter: Option<char>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK", value_parser = PossibleValuesParser::new(["point", "comma"])
        .map(|name| if name == "point" { DecimalMark::Point } else { DecimalMark::Comma }))]
    pub(crate) decimal: Option<DecimalMark>,
    /// Ignore this many lines at the top: one number for all files, or one for each
    #[arg(long, value_name = "N", value_delimiter = ',')]
    pub(crate) skip_rows: Vec<usize>,
    /// Accept an index such as 1.23457E+18, which looks rounded
    #[arg(long)]
    pub(crate) exact_exponents: bool,
    /// Leave out MIDI channel 10
    #[arg(long)]
    pub(crate) no_percussion: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub(crate) struct Common {
    /// The engine. The last two are for full matches only
    #[arg(long, default_value = "auto", value_parser =
        PossibleValuesParser::new(["auto", "direct", "dense", "reduce", "polynomial", "deterministic"])
            .try_map(|name| name.parse::<Method>()))]
    pub(crate) method: Method,
    /// Fix the random choices, which change only the time [default: from the system]
    #[arg(long, value_name = "S")]
    pub(crate) seed: Option<u64>,
    /// [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Such as 500M or 8G [default: three quarters of the memory that the process may have]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_memory: Option<u64>,
    /// Write to a file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// End standard error with one line of JSON about the run
    #[arg(long)]
    pub(crate) stats: bool,
}

fn positive(text: &str) -> Result<Rational, String> {
    let number = text.parse::<Rational>().map_err(|error| error.to_string())?;
    if *number.numerator() > Int::ZERO { Ok(number) } else { Err("it must be positive".to_owned()) }
}

fn modulus(text: &str) -> Result<Int, String> {
    let number = text.parse::<Rational>().map_err(|error| error.to_string())?;
    let is_modulus = *number.denominator() == Int::ONE && *number.numerator() > Int::ONE;
    if is_modulus {
        Ok(number.numerator().clone())
    } else {
        Err("it must be an integer of 2 or more".to_owned())
    }
}

fn wildcard(text: &str) -> Result<u8, &'static str> {
    if let [byte] = text.as_bytes() { Ok(*byte) } else { Err("it must be one ASCII character") }
}

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "it must be comma, semicolon, tab, space or one character"),
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    const FORM: &str = "it must be a positive size such as 500M or 8G";
    let text = text.trim().to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let unit = "KMGT"
        .chars()
        .zip(1..)
        .find_map(|(letter, power)| Some((text.strip_suffix(letter)?, power)));
    let (number, power) = unit.unwrap_or((text, 0));
    let bytes = number.trim().parse::<f64>().map_err(|_| FORM)? * 1024_f64.powi(power);
    if bytes >= 1.0 && bytes.is_finite() { Ok(bytes as u64) } else { Err(FORM) }
}
