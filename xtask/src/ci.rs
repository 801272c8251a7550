//! The checks that every change must pass.

use std::process::Command;

use crate::shell::{Result, cargo, root, run, succeeds, target_dir};
use crate::{circles, manual, peers, python};

pub(crate) fn check() -> Result {
    for (tool, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if !succeeds(cargo(tool).arg("--version")) {
            run(Command::new("rustup").args(["component", "add", component]))?;
        }
    }
    run(&mut cargo("fmt --all --check"))?;
    for outside in ["benches/peers", "fuzz"] {
        run(cargo("fmt --check").current_dir(root().join(outside)))?;
    }
    circles::check()?;
    run(&mut cargo("clippy --locked --workspace --all-targets --all-features -- -D warnings"))?;
    let mut fuzz_lints =
        cargo("clippy --locked --all-targets --no-default-features -- -D warnings");
    run(fuzz_lints.current_dir(root().join("fuzz")).env("CARGO_TARGET_DIR", target_dir()))?;
    peers::lint()?;
    run(&mut cargo("check --locked --package lacunary --no-default-features"))?;
    run(cargo("doc --locked --workspace --all-features --no-deps")
        .env("RUSTDOCFLAGS", "-D warnings"))?;
    // The runner is tested apart, since on some systems a running program cannot be rebuilt.
    run(&mut cargo("test --locked --workspace --exclude xtask --all-features"))?;
    run(&mut cargo("test --locked --package xtask --bins"))?;
    manual::check(&target_dir().join("debug"))?;
    python::check(&[])
}
