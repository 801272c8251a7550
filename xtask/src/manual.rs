//! Runs the `console` blocks of the README and the manual, and compares what they print.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::shell::{Result, root, run};

/// The README's way to start the program, which here is built already.
const CARGO_RUN: &str = "cargo run --release -- ";

pub(crate) fn check(binaries: &Path) -> Result {
    let mut pages = vec![root().join("README.md")];
    pages.extend(fs::read_dir(root().join("docs"))?.filter_map(|entry| Some(entry.ok()?.path())));
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let search_path = std::env::join_paths(
        [binaries.to_owned()].into_iter().chain(std::env::split_paths(&search_path)),
    )?;
    let scratch = tempfile::tempdir()?;
    let mut count = 0;
    fs::create_dir_all(scratch.path().join("examples/data"))?;
    for entry in fs::read_dir(root().join("examples/data"))? {
        let entry = entry?;
        fs::copy(entry.path(), scratch.path().join("examples/data").join(entry.file_name()))?;
    }
    for page in
        pages.iter().filter(|page| page.extension().is_some_and(|extension| extension == "md"))
    {
        let text = fs::read_to_string(page)?;
        for arguments in text.lines().filter_map(|line| line.strip_prefix(CARGO_RUN)) {
            run(Command::new(binaries.join("lacunary"))
                .args(arguments.split(' '))
                .current_dir(root()))?;
        }
        let blocks = text.split("```console").skip(1).filter_map(|rest| rest.split("\n```").next());
        for step in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
            let script = format!("exec 2>&1; {command}");
            let output = Command::new("sh")
                .args(["-c", &script])
                .current_dir(scratch.path())
                .env("PATH", &search_path)
                .output()?;
            let printed = String::from_utf8_lossy(&output.stdout);
            if printed.trim_end() != expected.trim_end()
                || output.status.success() == expected.starts_with("error:")
            {
                return Err(format!("{}: `{command}` printed\n{printed}", page.display()).into());
            }
            count += 1;
        }
    }
    eprintln!("{count} commands of the manual print what it shows");
    if count > 0 { Ok(()) } else { Err("the manual has no commands".into()) }
}
