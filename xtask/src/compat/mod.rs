//! Compiles and runs what each release showed its users, unchanged, against today's crates.
//!
//! That is its example programs, its public tests with their saved indexes, the command line's
//! tests, and the Rust examples of its manual, READMEs and API documentation. They come from git
//! history, and become one package under `target/compat`.

mod excerpt;
mod releases;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use self::releases::{RELEASES, Release};
use crate::shell::{Result, cargo, files_below, output_of, root, run, succeeds, target_dir};

/// `arguments` go to `cargo test`, to choose among the tests.
pub(crate) fn check(arguments: &[String]) -> Result {
    let mut folders = Vec::new();
    for release in &RELEASES {
        folders.push(unpack(release)?);
    }
    run(&mut cargo("build --locked --package lacunary-cli"))?;
    let program = target_dir().join(format!("debug/lacunary{}", std::env::consts::EXE_SUFFIX));
    for (release, folder) in RELEASES.iter().zip(folders) {
        run(cargo_in(&folder, "test --no-fail-fast")
            .args(arguments)
            .env("CARGO_BIN_EXE_lacunary", &program))?;
        for name in example_programs(&folder)? {
            output_of(cargo_in(&folder, "run --example").arg(name))?;
        }
        for left_out in release.left_out {
            let functions = left_out.functions.join(" and ");
            eprintln!("left out of {}: {functions}, since {}", left_out.file, left_out.reason);
        }
        eprintln!("the programs of {} still work", release.commit);
    }
    Ok(())
}

fn cargo_in(folder: &Path, arguments: &str) -> Command {
    let mut command = cargo(arguments);
    command.current_dir(folder).env("CARGO_TARGET_DIR", target_dir());
    command
}

fn example_programs(folder: &Path) -> Result<Vec<String>> {
    let examples = folder.join("examples");
    let mut names = Vec::new();
    for file in files_below(&examples, "rs")? {
        if fs::read_to_string(&file)?.contains("fn main") {
            names.push(identifier(file.strip_prefix(&examples)?));
        }
    }
    Ok(names)
}

fn git() -> Command {
    let mut command = Command::new("git");
    command.current_dir(root());
    command
}

/// Writes the release's files afresh, and makes a package of them.
fn unpack(release: &Release) -> Result<PathBuf> {
    let commit = release.commit;
    if !succeeds(git().args(["cat-file", "-e", &format!("{commit}^{{commit}}")])) {
        let advice = "In a shallow clone, run `git fetch --unshallow` first.";
        return Err(
            format!("the release {commit} is not in this checkout's history. {advice}").into()
        );
    }
    let folder = target_dir().join("compat").join(commit);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    let archive = folder.with_extension("tar");
    run(git().args(["archive", "--output"]).arg(&archive).args([
        commit,
        "README.md",
        "crates",
        "docs",
        "examples",
    ]))?;
    run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    for left_out in release.left_out {
        let file = folder.join(left_out.file);
        fs::write(&file, excerpt::without(&fs::read_to_string(&file)?, left_out)?)?;
    }
    fs::write(folder.join("documentation.rs"), documentation(&folder)?)?;
    fs::write(folder.join("Cargo.toml"), manifest(release, &folder)?)?;
    // With today's versions and profiles, the outside packages need not be built again.
    fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(folder)
}

/// A library with one empty module for each file that has examples, which become its doc tests.
fn documentation(folder: &Path) -> Result<String> {
    let mut library = String::new();
    for extension in ["md", "rs"] {
        for file in files_below(folder, extension)? {
            let text = fs::read_to_string(&file)?;
            let examples = match extension {
                "md" => excerpt::page_examples(&text),
                _ => excerpt::comment_examples(&text),
            };
            if !examples.is_empty() {
                let name = identifier(file.strip_prefix(folder)?);
                library += &format!("#[doc = {examples:?}]\npub mod {name} {{}}\n");
            }
        }
    }
    Ok(library)
}

fn manifest(release: &Release, folder: &Path) -> Result<String> {
    let mut manifest = format!(
        "[workspace]\n[package]\nname = 'release-{}'\nedition = '2024'\nautoexamples = false\n\
         [lib]\npath = 'documentation.rs'\n\
         [lints.rust]\nunused = 'allow'\n\
         [features]\ndefault = ['complex']\ncomplex = ['lacunary/complex']\n\
         [dependencies]{}",
        release.commit, release.dependencies
    );
    for entry in fs::read_dir(folder.join("crates"))? {
        let entry = entry?;
        // Only Python can load its extension module.
        if entry.path().join("src/lib.rs").exists() && entry.file_name() != "python" {
            let name = entry.file_name().to_string_lossy().into_owned();
            let package =
                if name == "lacunary" { name.clone() } else { format!("lacunary-{name}") };
            let today = root().join("crates").join(name);
            manifest += &format!("{package} = {{ path = '{}' }}\n", today.display());
        }
    }
    for file in files_below(folder, "rs")? {
        let path = file.strip_prefix(folder)?;
        let is_test = path.parent().is_some_and(|parent| parent.ends_with("tests"))
            || path.ends_with("tests/suite/main.rs");
        if is_test {
            manifest +=
                &format!("[[test]]\nname = '{}'\npath = '{}'\n", identifier(path), path.display());
        }
    }
    for name in example_programs(folder)? {
        manifest += &format!("[[example]]\nname = '{name}'\ntest = true\n");
    }
    let workspace = fs::read_to_string(root().join("Cargo.toml"))?;
    for section in workspace.split("\n[").filter(|section| section.starts_with("profile.")) {
        manifest += &format!("[{section}\n");
    }
    Ok(manifest)
}

fn identifier(path: &Path) -> String {
    path.with_extension("")
        .to_string_lossy()
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "_")
}
