//! The task runner: `cargo xtask TASK`.

mod install;
mod manual;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
cargo xtask ci                          format, lints, types, docs, tests and the manual's commands
cargo xtask bench [FILTER...] [--help]  the comparison with FLINT and other peers
cargo xtask fuzz [SECONDS] [TARGET...]  each fuzz target, for 300 seconds by default
cargo xtask install-check               package, install and use the crates outside the checkout";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.split_first().map(|(task, rest)| (task.as_str(), rest)) {
        Some(("ci", [])) => ci(),
        Some(("bench", rest)) => bench(rest),
        Some(("fuzz", rest)) => fuzz(rest),
        Some(("install-check", [])) => install::check(),
        _ => Err(USAGE.into()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new(".")).to_owned()
}

fn target_dir() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Cargo in the checkout, with arguments that contain no space.
fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(root()).args(arguments.split_whitespace());
    command
}

fn run(command: &mut Command) -> Result {
    eprintln!("+ {command:?}");
    if command.status()?.success() { Ok(()) } else { Err(format!("failed: {command:?}").into()) }
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
}

fn ci() -> Result {
    for (tool, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if !succeeds(cargo(tool).arg("--version")) {
            run(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    run(&mut cargo("fmt --all --check"))?;
    for outside in ["benches/peers", "fuzz"] {
        run(cargo("fmt --check").current_dir(root().join(outside)))?;
    }
    run(&mut cargo("clippy --locked --workspace --all-targets --all-features -- -D warnings"))?;
    let mut fuzz_lints =
        cargo("clippy --locked --all-targets --no-default-features -- -D warnings");
    run(fuzz_lints.current_dir(root().join("fuzz")).env("CARGO_TARGET_DIR", target_dir()))?;
    run(&mut cargo("check --locked --package lacunary --no-default-features"))?;
    run(cargo("doc --locked --workspace --all-features --no-deps")
        .env("RUSTDOCFLAGS", "-D warnings"))?;
    // The runner is left out, since on some systems a running program cannot be rebuilt.
    run(&mut cargo("test --locked --workspace --exclude xtask --all-features"))?;
    manual::check(&target_dir().join("debug"))
}

fn bench(arguments: &[String]) -> Result {
    let folder = root().join("benches/peers");
    let target = std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| folder.join("target"), |_| target_dir());
    // Built in its own folder for the C flags there, and run here for the caller's paths.
    run(cargo("build --locked --release").current_dir(&folder).env("CARGO_TARGET_DIR", &target))?;
    run(Command::new(target.join("release/lacunary-peers")).args(arguments))
}

fn fuzz(arguments: &[String]) -> Result {
    let seconds = arguments.first().and_then(|first| first.parse::<u32>().ok());
    let mut targets = arguments[usize::from(seconds.is_some())..].to_vec();
    if !succeeds(&mut cargo("fuzz --version")) {
        run(&mut cargo("install --locked cargo-fuzz"))?;
    }
    if targets.is_empty() {
        targets = String::from_utf8(cargo("fuzz list").output()?.stdout)?
            .lines()
            .map(String::from)
            .collect();
    }
    for target in targets {
        let (corpus, seeds) = (format!("fuzz/corpus/{target}"), format!("fuzz/seeds/{target}"));
        std::fs::create_dir_all(root().join(&corpus))?;
        // Without a sanitizer it runs on stable Rust. Overflow checks and assertions stay on.
        let mut command = cargo(&format!("fuzz run --sanitizer none {target} {corpus}"));
        command.args(root().join(&seeds).exists().then_some(&seeds));
        run(command.args([
            "--",
            "-max_len=2048",
            "-timeout=30",
            &format!("-max_total_time={}", seconds.unwrap_or(300)),
        ]))?;
    }
    Ok(())
}
