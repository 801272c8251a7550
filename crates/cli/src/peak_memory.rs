//! Runs every command under a small budget and a counting allocator.
//!
//! A process can start its thread pool only once, so the test starts a copy of itself for each
//! command line. Each input is shaped to take far more than the budget if some step forgets it.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use clap::{CommandFactory, Parser};
use lacunary::Int;
use peak_alloc::PeakAlloc;

use crate::arguments::Cli;
use crate::failure::Failure;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const BUDGET: usize = 8 << 20;
/// The manual allows 16 MB more than 1.5 budgets. Half of that is for code and stacks.
const MAX_PEAK: usize = BUDGET * 3 / 2 + (8 << 20);
/// Holds the command line that a copy of the test is to run.
const JOB: &str = "LACUNARY_TEST_JOB";

/// These must finish. `HUGE` stands for 2^2048 + 1.
const FITTING: &[&str] = &[
    "convolve signed signed2",
    "convolve signed signed2 --mod 998244353",
    "convolve few few2 --mod HUGE",
    "convolve signed signed2 --cyclic 1000000000039",
    "convolve signed signed2 --xor",
    "convolve long-indices long-indices",
    "convolve few few2 pair",
    "convolve pair pair --dense --cyclic 20000000 --columns 1",
    "convolve signed signed2 --shard 1/2",
    "convolve signed signed2 --float",
    "convolve few few2 pair --float --prune 20",
    "correlate signed signed2",
    "correlate text text --points --within -1000000:1000000",
    "sumset points points2",
    "sumset points points2 --xor",
    "power few 2",
    "power pair 1000000000000 --max-degree 100 --mod 998244353",
    "match text motif",
    "match points motif --min-matches 1 --plot plot.svg",
    "match text motif --top 1000 --absent points --show-points",
    "match labels labels --fixed 2 --show-points",
    "index points",
    "three-sum points points2 text",
    "multiply small.txt small.txt",
    "multiply cube.txt cube.txt --max-degree 5",
    "divide sparse.txt half.txt --mod 13",
    "search genome A",
    "search chromosome GATTACA --both-strands",
    "search reads --patterns primers --iupac --both-strands --bed",
    "distance series pair --columns 1",
];

/// These may be refused.
const DOUBTFUL: &[&str] = &[
    "convolve signed signed2 --method reduce",
    "convolve signed signed2 --method dense",
    "convolve few few2 --mod HUGE --method reduce",
    "convolve commas commas",
    "convolve series series --dense",
    "correlate text text --points --within -100000000:100000000",
    "power signed 3 --mod HUGE --method reduce",
    "power pair 40000",
    "convolve series series --dense --float",
    "convolve spread spread --dense --float --method dense",
    "power half 1000000000000 --max-degree 1000",
    "match points points2 --min-matches 1 --plot plot.svg",
    "match text motif --method polynomial",
    "match notes.mid notes.mid",
    "match names labels --fixed 2",
    "index series",
    "index names --fixed 2",
    "three-sum series series series",
    "multiply wide.txt wide.txt --mod HUGE",
    "multiply cube.txt cube.txt",
    "multiply squares.txt small.txt --max-degree 1",
    "divide sparse.txt linear.txt --mod 13",
    "search genome --pattern-file genome --max-mismatches 5 --method dense",
    "search reads --patterns many-primers --iupac --both-strands",
    "search genome --pattern-file genome --iupac --both-strands --max-mismatches 5 --exact-end 9 --method dense",
    "distance series series",
];

fn rows(count: u64, row: impl Fn(u64) -> String) -> String {
    (0..count).fold(String::new(), |mut text, at| {
        writeln!(text, "{}", row(at)).unwrap();
        text
    })
}

/// A 40-bit number with no pattern that would make sums meet.
fn scatter(at: u64) -> u64 {
    let mixed = (at + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 24
}

/// One track, in which every note starts one tick after the last.
fn midi(notes: u32) -> Vec<u8> {
    let mut track = vec![0, 0x90, 60, 64];
    (0..notes).for_each(|note| track.extend([1, (note % 100) as u8, 64]));
    track.extend([0, 0xff, 0x2f, 0]);
    let length = (track.len() as u32).to_be_bytes();
    [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk"[..], &length, &track].concat()
}

fn write_inputs(folder: &Path) {
    let signed = |count, first| {
        rows(count, |at| format!("{},{}", scatter(first + at), (at % 7 * 2) as i64 - 7))
    };
    let points = |count, first| rows(count, |at| scatter(first + at).to_string());
    let files = [
        ("signed", signed(1200, 0)),
        ("signed2", signed(1200, 5000)),
        ("few", signed(320, 0)),
        ("few2", signed(320, 5000)),
        ("pair", "0,1\n1,3\n".to_owned()),
        ("long-indices", rows(300, |at| format!("{},1", Int::from(scatter(at)).pow(40)))),
        ("points", points(1500, 0)),
        ("points2", points(1500, 5000)),
        ("text", points(50_000, 0)),
        ("motif", points(20, 0)),
        ("series", rows(400_000, |at| (3 * at).to_string())),
        ("spread", rows(30_000, |at| format!("1.1e{}", (scatter(at) % 300) as i64 - 150))),
        ("half", "0,1\n1,0.5\n".to_owned()),
        ("labels", rows(5000, |at| format!("{at},w{}", scatter(at)))),
        ("names", rows(300_000, |at| format!("0,w{at}"))),
        ("commas", ",".repeat(3_000_000)),
        ("genome", "ACAT".repeat(500_000)),
        ("chromosome", format!(">c\n{}", "ACAT".repeat(6_000_000))),
        ("reads", "@r\nACATG\n+\nIIIII\n".repeat(400_000)),
        ("primers", "AYAT\nNNN\nATG\n".to_owned()),
        (
            "many-primers",
            rows(300_000, |at| format!("{at:020b}").replace('0', "A").replace('1', "C")),
        ),
        ("squares.txt", "+(x+1)^2".repeat(100_000)),
        ("small.txt", "(1+x+y+z)^12".to_owned()),
        ("wide.txt", rows(1000, |at| format!("{}x^{}", ["+", "-"][at as usize % 2], scatter(at)))),
        ("cube.txt", "(1+a+b+c+d+e+f+g)^14".to_owned()),
        ("sparse.txt", "x^20000000+1".to_owned()),
        ("half.txt", "x^10000000+1".to_owned()),
        ("linear.txt", "x+2".to_owned()),
    ];
    for (name, text) in files {
        std::fs::write(folder.join(name), text).unwrap();
    }
    std::fs::write(folder.join("notes.mid"), midi(1_000_000)).unwrap();
}

/// Runs the job in this process.
fn run_here(job: &str) {
    let huge = ((Int::ONE << 2048_u32) + Int::ONE).to_string();
    let line = format!("lacunary {job} --max-memory {BUDGET} --threads 2 -o out");
    let outcome =
        crate::commands::run(Cli::parse_from(line.replace("HUGE", &huge).split(' ')).command);
    let peak = ALLOCATOR.peak_usage();
    match outcome {
        Ok(()) => {}
        Err(Failure::Limit(_)) if DOUBTFUL.contains(&job) => {}
        Err(failure) => panic!("{failure:?}"),
    }
    assert!(peak <= MAX_PEAK, "the peak was {} MB", peak >> 20);
}

#[test]
fn every_command_keeps_to_its_budget() {
    if let Ok(job) = std::env::var(JOB) {
        return run_here(&job);
    }
    for command in Cli::command().get_subcommands().map(clap::Command::get_name) {
        let is_covered = FITTING.iter().any(|job| job.starts_with(command));
        assert!(is_covered || command == "completions", "{command} has no job here");
    }
    let folder = tempfile::tempdir().unwrap();
    write_inputs(folder.path());
    let mut faults = String::new();
    for job in FITTING.iter().chain(DOUBTFUL) {
        let copy = Command::new(std::env::current_exe().unwrap())
            .arg("every_command_keeps_to_its_budget")
            .env(JOB, job)
            .current_dir(folder.path())
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&copy.stdout);
        if !report.contains(" 1 passed") {
            writeln!(faults, "{job}: {report}{}", String::from_utf8_lossy(&copy.stderr)).unwrap();
        }
    }
    assert!(faults.is_empty(), "{faults}");
}
