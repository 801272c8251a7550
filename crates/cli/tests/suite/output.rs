//! Where results go.
#![cfg(unix)]

use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

use crate::Folder;
use crate::failures::scattered;

impl Folder {
    /// A shell script in which `$L` is the program.
    fn shell(&self, script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script]).env("L", env!("CARGO_BIN_EXE_lacunary"));
        command.current_dir(self.0.path());
        command
    }

    fn shell_status(&self, script: &str) -> Option<i32> {
        self.shell(script).output().unwrap().status.code()
    }

    fn link(&self, name: &str, target: &str) {
        symlink(target, self.0.path().join(name)).unwrap();
    }
}

/// Starts a run that has opened its output and is reading standard input.
fn reading(mut command: Command) -> Child {
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the write ends only once the program reads.
    child.stdin.as_mut().unwrap().write_all(&vec![b'\n'; 2 << 20]).unwrap();
    child
}

fn send(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn links_are_followed_and_stay_links() {
    let folder = Folder::with(&["1,2\n", "old"]);
    let path = |name: &str| folder.0.path().join(name);
    std::fs::set_permissions(path("b"), PermissionsExt::from_mode(0o640)).unwrap();
    std::fs::create_dir(path("sub")).unwrap();
    folder.link("sub/up", "../b");
    folder.link("chain", "sub/up");
    folder.link("sub/dangling", "new");
    folder.link("circle", "circle");
    for (link, file) in [("chain", "b"), ("sub/dangling", "sub/new")] {
        assert_eq!(folder.run(&format!("convolve a a -o {link}")).0, 0);
        assert_eq!(folder.read(file), b"2,4\n");
        assert!(path(link).is_symlink());
    }
    assert_eq!(path("b").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    folder.refuses("convolve a a -o circle", 1, "symbolic links");
    folder.refuses("convolve a a -o missing/", 1, "directory");
    folder.refuses("convolve a a -o sub", 1, "directory");
}

#[test]
fn a_redirected_stream_keeps_what_it_holds() {
    let folder = Folder::with(&["1,2\n"]);
    folder.link("link", "/dev/stdout");
    let mut streams = vec![("/dev/stdout", 1), ("link", 1), ("/dev/stderr", 2), ("/dev/fd/2", 2)];
    if cfg!(target_os = "linux") {
        streams.extend([("/proc/self/fd/1", 1), ("/proc/thread-self/fd/1", 1)]);
    }
    for (path, number) in streams {
        let run =
            format!("echo before >&{number}; $L convolve a a -o {path}; echo after >&{number}");
        assert_eq!(folder.shell_status(&format!("({run}) {number}> log")), Some(0));
        assert_eq!(folder.read("log"), b"before\n2,4\nafter\n", "{path}");
    }
    for (path, number) in [("/dev/stdout", 1), ("/dev/fd/7", 7)] {
        folder.write("log", "kept\n");
        folder.shell_status(&format!("$L convolve a a -o {path} {number}>> log"));
        assert_eq!(folder.read("log"), b"kept\n2,4\n", "{path}");
    }
    assert_eq!(folder.shell_status("$L convolve a a -o /dev/fd/7 7< a"), Some(1));
    assert_eq!(folder.read("a"), b"1,2\n");
}

#[test]
fn no_signal_leaves_a_file_behind() {
    let folder = Folder::with(&["1,2\n", "kept"]);
    for signal in ["TERM", "KILL", "USR1", "ALRM"] {
        let mut child = reading(folder.command("convolve a - -o b"));
        let _open = child.stdin.take();
        send(signal, &child);
        assert!(!child.wait().unwrap().success());
        assert_eq!((folder.read("b"), folder.file_count()), (b"kept".to_vec(), 2), "{signal}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::with(&["1,2\n"]);
    let mut child = reading(folder.shell("trap '' INT TERM HUP; exec $L convolve a - -o b"));
    for signal in ["INT", "TERM", "HUP"] {
        send(signal, &child);
    }
    child.stdin.take().unwrap().write_all(b"1,3\n").unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.read("b"), b"2,6\n");
}

#[test]
fn a_full_disk_leaves_the_old_file_and_no_other() {
    let folder = Folder::with(&[&scattered(500), "kept"]);
    assert_eq!(folder.shell_status("ulimit -f 8; exec $L convolve a a -o b"), Some(1));
    assert_eq!((folder.read("b"), folder.file_count()), (b"kept".to_vec(), 2));
}

#[cfg(target_os = "linux")]
#[test]
fn a_plot_and_its_table_are_written_together_or_not_at_all() {
    let folder = Folder::with(&["1\n4\n9\n", "0\n3\n", "kept"]);
    for outputs in [
        "--plot c -o /dev/full",
        "--plot c > /dev/full",
        "--plot new > /dev/full",
        "--plot /dev/full -o c",
        "--plot /dev/full >> c",
    ] {
        assert_eq!(folder.shell_status(&format!("$L match a b {outputs}")), Some(1), "{outputs}");
        assert_eq!((folder.read("c"), folder.file_count()), (b"kept".to_vec(), 3), "{outputs}");
    }
    for outputs in ["--plot c -o ./c", "--plot new -o new", "--plot c >> c", "--plot - -o c >> c"] {
        assert_eq!(folder.shell_status(&format!("$L match a b {outputs}")), Some(2), "{outputs}");
        assert_eq!((folder.read("c"), folder.file_count()), (b"kept".to_vec(), 3), "{outputs}");
    }
    assert_eq!(folder.run("match a b --plot c -o table").0, 0);
    assert_eq!((folder.read("table"), folder.file_count()), (b"1\n".to_vec(), 4));
    let picture = String::from_utf8(folder.read("c")).unwrap();
    assert!(picture.ends_with("</svg>\n"));
    assert_eq!(folder.run("match a b --plot - -o table").1, picture);
    assert_eq!(folder.run("match a b --plot -").1, picture + "1\n");
}

#[test]
fn a_plot_is_kept_when_the_reader_of_its_table_has_gone() {
    let folder = Folder::with(&["1\n4\n9\n"]);
    let mut command = folder.command("match a - --plot picture");
    command.stdout(Stdio::piped());
    let mut child = reading(command);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"0\n3\n").unwrap();
    assert!(child.wait().unwrap().success());
    assert!(folder.read("picture").ends_with(b"</svg>\n"));
}
