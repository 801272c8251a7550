//! Where results go. A file is written beside its place, and takes that place only when whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::failure::{Failure, Result};

/// The unfinished files. Dropping one deletes it.
static UNFINISHED: Mutex<Vec<Option<TempPath>>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<Option<TempPath>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes the unfinished files before a signal ends the process.
#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
    // Once caught, a file-size limit shows as an ordinary write error. A hang-up is left alone,
    // since catching it would undo `nohup`.
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    let watch = move || {
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let mut files = unfinished();
            files.fill_with(|| None);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

pub(crate) struct Output {
    name: String,
    is_terminal: bool,
    writer: BufWriter<Box<dyn Write + Send>>,
    replacement: Option<Replacement>,
}

struct Replacement {
    slot: usize,
    file: File,
    target: PathBuf,
}

impl Drop for Replacement {
    fn drop(&mut self) {
        unfinished()[self.slot] = None;
    }
}

impl Output {
    /// Standard output, if there is no path or it is `-`.
    pub(crate) fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self {
                name: "standard output".to_owned(),
                is_terminal: io::stdout().is_terminal(),
                writer: BufWriter::new(Box::new(io::stdout())),
                replacement: None,
            });
        };
        let name = path.display().to_string();
        let (file, replacement) =
            Self::create(path).map_err(|error| Failure::from(error).about(&name))?;
        Ok(Self {
            name,
            is_terminal: file.is_terminal(),
            writer: BufWriter::new(Box::new(file)),
            replacement,
        })
    }

    fn create(path: &Path) -> io::Result<(File, Option<Replacement>)> {
        let existing = fs::metadata(path).ok();
        if let Some(existing) = &existing {
            // This also refuses a file that the user may not write. A device or a pipe has no
            // place to take, so it is written as it is.
            let file = File::options().write(true).open(path)?;
            if !existing.is_file() {
                return Ok((file, None));
            }
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut files = unfinished();
        #[cfg(unix)]
        if files.is_empty() {
            watch_signals()?;
        }
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".lacunary-")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        let copy = file.try_clone()?;
        files.push(Some(temporary));
        Ok((copy, Some(Replacement { slot: files.len() - 1, file, target })))
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub(crate) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        write(&mut self.writer).map_err(|error| Failure::from(error).about(&self.name))
    }

    pub(crate) fn finish(mut self) -> Result {
        let replacement = self.replacement.take();
        self.write(|writer| {
            writer.flush()?;
            let Some(replacement) = &replacement else { return Ok(()) };
            replacement.file.sync_all()?;
            let mut files = unfinished();
            let temporary = files[replacement.slot].take().ok_or(io::ErrorKind::Interrupted)?;
            temporary.persist(&replacement.target).map_err(|failure| failure.error)
        })
    }
}
