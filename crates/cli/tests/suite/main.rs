//! The command line, as a user runs it.

mod commands;
mod failures;
mod floats;
mod matches;
mod output;
mod parts;
mod polynomials;
mod powers;
mod sequences;
mod tables;

use std::process::{Command, Output};

use tempfile::TempDir;

/// A folder of input files, named `a`, `b` and `c`.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[&str]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        ["a", "b", "c"].iter().zip(files).for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn file_count(&self) -> usize {
        std::fs::read_dir(self.0.path()).unwrap().count()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lacunary"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    /// The status, standard output and standard error.
    fn run(&self, arguments: &str) -> (i32, String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        (
            status.code().unwrap(),
            String::from_utf8(stdout).unwrap(),
            String::from_utf8(stderr).unwrap(),
        )
    }

    /// Under each method, the command prints these rows, which spaces separate here.
    fn check(&self, arguments: &str, methods: &[&str], rows: &str) {
        for method in methods {
            let (status, printed, stats) =
                self.run(&format!("{arguments} --method {method} --stats"));
            assert_eq!(
                (status, printed.replace('\n', " ").trim_end()),
                (0, rows),
                "{arguments} by {method}: {stats}"
            );
            assert_eq!(
                stats.contains(&format!(r#""method":"{method}""#)),
                *method != "auto",
                "{arguments}: {stats}"
            );
        }
    }

    fn refuses(&self, arguments: &str, expected: i32, cause: &str) {
        let (status, printed, message) = self.run(arguments);
        assert_eq!((status, &printed[..]), (expected, ""), "{arguments}: {message}");
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}
