//! The fuzz targets, one on each core.

use std::fs::{self, File};
use std::sync::Mutex;
use std::thread;

use crate::shell::{Result, cargo, output_of, root, run, succeeds, target_dir};

const DEFAULT_SECONDS: u32 = 300;
/// Without a sanitizer it runs on stable Rust. Overflow checks and assertions stay on.
const BUILD_FLAGS: &str = "--sanitizer none";

pub(crate) fn run_targets(arguments: &[String]) -> Result {
    let seconds = arguments.first().and_then(|first| first.parse::<u32>().ok());
    let mut targets = arguments[usize::from(seconds.is_some())..].to_vec();
    let seconds = seconds.unwrap_or(DEFAULT_SECONDS);
    if !succeeds(&mut cargo("fuzz --version")) {
        run(&mut cargo("install --locked cargo-fuzz"))?;
    }
    if targets.is_empty() {
        targets = output_of(&mut cargo("fuzz list"))?.lines().map(String::from).collect();
    }
    for target in &targets {
        run(&mut cargo(&format!("fuzz build {BUILD_FLAGS} {target}")))?;
    }
    let failures = on_each_core(&targets, |target| run_target(target, seconds));
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

/// Does the work for every target, and returns what went wrong.
fn on_each_core(targets: &[String], work: impl Fn(&str) -> Result + Sync) -> Vec<String> {
    let waiting = Mutex::new(targets.iter());
    let failures = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                // The lock must be released before the work starts.
                while let Some(target) = waiting.lock().ok().and_then(|mut rest| rest.next()) {
                    if let Err(error) = work(target) {
                        failures.lock().expect("no holder panics").push(error.to_string());
                    }
                }
            });
        }
    });
    failures.into_inner().expect("no holder panics")
}

/// Each target writes to its own log, since several run at once.
fn run_target(target: &str, seconds: u32) -> Result {
    let corpus = format!("fuzz/corpus/{target}");
    let seeds = format!("fuzz/seeds/{target}");
    fs::create_dir_all(root().join(&corpus))?;
    let log_path = target_dir().join(format!("fuzz-{target}.log"));
    let log = File::create(&log_path)?;
    let mut command = cargo(&format!("fuzz run {BUILD_FLAGS} {target} {corpus}"));
    if root().join(&seeds).exists() {
        command.arg(&seeds);
    }
    command.args(["--", "-max_len=2048", "-timeout=30", &format!("-max_total_time={seconds}")]);
    if run(command.stdout(log.try_clone()?).stderr(log)).is_err() {
        return Err(format!("{target} failed: see {}", log_path.display()).into());
    }
    eprintln!("{target} found nothing in {seconds} seconds");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_does_not_stop_the_other_targets() {
        let targets = ["a", "b", "c", "d", "e"].map(String::from);
        let mut failures =
            on_each_core(
                &targets,
                |target| if target == "c" { Ok(()) } else { Err(target.into()) },
            );
        failures.sort();
        assert_eq!(failures, ["a", "b", "d", "e"]);
    }
}
