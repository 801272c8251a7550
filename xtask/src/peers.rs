//! The comparison with FLINT and other peers, in `benches/peers`.

use std::path::Path;
use std::process::Command;

use crate::shell::{Result, cargo, output_of, root, run, target_dir};

pub(crate) fn bench(arguments: &[String]) -> Result {
    let folder = root().join("benches/peers");
    let target = std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| folder.join("target"), |_| target_dir());
    // Built in its own folder for the C flags there, and run here for the caller's paths.
    run(cargo("build --locked --release").current_dir(&folder).env("CARGO_TARGET_DIR", &target))?;
    run(Command::new(target.join("release/lacunary-peers")).args(arguments))
}

/// Runs clippy on all of the comparison, without the minutes that compiling FLINT takes.
///
/// Clippy links nothing, so it needs only FLINT's Rust declarations, which come ready-made. Cargo
/// skips a `links` package's build script when its configuration gives that script's results.
pub(crate) fn lint() -> Result {
    let folder = root().join("benches/peers");
    let version = output_of(&mut cargo("--version --verbose"))?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: "));
    let host = host.ok_or("cargo did not name its host")?;
    let mut list_packages = cargo("metadata --locked --format-version 1 --filter-platform");
    let packages = output_of(list_packages.arg(host).current_dir(&folder))?;
    let manifest = packages
        .split('"')
        .find(|text| text.contains("flint3-sys") && text.ends_with("Cargo.toml"))
        .ok_or("flint3-sys is not among the packages")?;
    let declarations = Path::new(manifest).with_file_name("bindgen");
    run(cargo("clippy --locked --all-targets --config")
        .arg(format!("target.{host}.flint.rustc-env.OUT_DIR='{}'", declarations.display()))
        .args(["--", "-D", "warnings"])
        .current_dir(&folder)
        .env("CARGO_TARGET_DIR", target_dir()))
}
