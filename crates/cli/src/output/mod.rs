//! Where results go. A file is written out of sight, and takes its place only when whole.

mod draft;
mod place;

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use self::draft::Draft;
use self::place::Place;
use crate::failure::{Failure, Result};

const BUFFER_BYTES: usize = 1 << 16;

pub(crate) struct Output {
    name: String,
    is_terminal: bool,
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The file that is written to, or that will be replaced.
    identity: Option<Identity>,
    draft: Option<Draft>,
    role: Role,
}

enum Role {
    Alone,
    /// One of a pair. If the reader of one goes away, the other is still wanted.
    Paired,
    /// The side output of a pair, which is written first. A fault in it must show before the main
    /// output is begun, since a stream cannot be taken back.
    Leading,
    /// A side output that is a stream, and waits in this file until the main one is safe on disk.
    Waiting {
        spool: File,
        stream: Box<dyn Write + Send>,
    },
}

/// A file's device and number.
type Identity = (u64, u64);

impl Output {
    /// Standard output, if there is no path or it is `-`.
    pub(crate) fn open(path: Option<&Path>) -> Result<Self> {
        signals::report_size_limit()?;
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self::standard());
        };
        let name = path.display().to_string();
        Self::at(path, &name).map_err(|error| Failure::from(error).about(&name))
    }

    fn standard() -> Self {
        #[cfg(unix)]
        let identity = std::os::fd::AsFd::as_fd(&io::stdout())
            .try_clone_to_owned()
            .ok()
            .and_then(|duplicate| identity(File::from(duplicate).metadata()));
        #[cfg(not(unix))]
        let identity = None;
        Self {
            name: "standard output".to_owned(),
            is_terminal: io::stdout().is_terminal(),
            writer: BufWriter::with_capacity(BUFFER_BYTES, Box::new(io::stdout())),
            identity,
            draft: None,
            role: Role::Alone,
        }
    }

    fn at(path: &Path, name: &str) -> io::Result<Self> {
        let (file, draft) = match Place::of(path)? {
            Place::Stream(stream) => (stream, None),
            Place::File(target) => {
                let draft = Draft::new(target)?;
                (draft.file().try_clone()?, Some(draft))
            }
        };
        Ok(Self {
            name: name.to_owned(),
            is_terminal: file.is_terminal(),
            writer: BufWriter::with_capacity(BUFFER_BYTES, Box::new(file)),
            identity: identity(path.metadata()),
            draft,
            role: Role::Alone,
        })
    }

    /// Opens a side output, to be written before this one and finished with it.
    pub(crate) fn open_beside(&mut self, path: &Path) -> Result<Self> {
        let mut side = Self::open(Some(path))?;
        self.refuse_same_file(&side)?;
        self.role = Role::Paired;
        side.role = Role::Leading;
        if let (Some(draft), None) = (&self.draft, &side.draft) {
            let spool = Draft::new(draft.target().to_owned())?.file().try_clone()?;
            let stream = std::mem::replace(side.writer.get_mut(), Box::new(spool.try_clone()?));
            side.role = Role::Waiting { spool, stream };
        }
        Ok(side)
    }

    /// Two streams may be one, since each adds to the other. A replaced file would lose one output.
    fn refuse_same_file(&self, other: &Self) -> Result {
        let is_one_file = self.identity.is_some() && self.identity == other.identity;
        let clashes = match (&self.draft, &other.draft) {
            (None, None) => false,
            (Some(ours), Some(theirs)) => ours.target() == theirs.target(),
            _ => is_one_file,
        };
        if clashes {
            let cause = format!("{} and {} are one file; give each its own", self.name, other.name);
            return Err(Failure::usage(cause));
        }
        Ok(())
    }

    pub(crate) fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub(crate) fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result {
        let outcome = write(&mut self.writer);
        self.judge(outcome)?;
        if matches!(self.role, Role::Leading) { self.settle() } else { Ok(()) }
    }

    pub(crate) fn finish(mut self) -> Result {
        self.settle()?;
        self.publish()
    }

    /// Finishes both outputs. If either fails, no file changes.
    pub(crate) fn finish_with(mut self, mut side: Self) -> Result {
        self.refuse_same_file(&side)?;
        side.settle()?;
        self.settle()?;
        if let Role::Waiting { spool, stream } = &mut side.role {
            let outcome = pour(spool, stream);
            side.judge(outcome)?;
        }
        let Some(side_draft) = &side.draft else { return self.publish() };
        signals::finish_regardless()?;
        let previous = side_draft.keep_previous();
        side.publish()?;
        self.publish().inspect_err(|_| side_draft.withdraw(previous))
    }

    /// After this, nothing is left that a full disk could refuse.
    fn settle(&mut self) -> Result {
        let mut outcome = self.writer.flush();
        if let Some(draft) = &self.draft {
            outcome = outcome.and_then(|()| draft.file().sync_all());
        }
        self.judge(outcome)
    }

    fn publish(&self) -> Result {
        let Some(draft) = &self.draft else { return Ok(()) };
        signals::finish_regardless()?;
        self.judge(draft.publish())
    }

    fn judge(&self, outcome: io::Result<()>) -> Result {
        match outcome.map_err(Failure::from) {
            Err(Failure::ClosedPipe) if !matches!(self.role, Role::Alone) => Ok(()),
            outcome => outcome.map_err(|failure| failure.about(&self.name)),
        }
    }
}

fn pour(spool: &mut File, stream: &mut impl Write) -> io::Result<()> {
    io::Seek::rewind(spool)?;
    io::copy(spool, stream)?;
    stream.flush()
}

#[cfg(unix)]
fn identity(file: io::Result<Metadata>) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    file.ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(_: io::Result<Metadata>) -> Option<Identity> {
    None
}

/// A draft needs no cleaning up, so signals act as the user has set them until the run's last step.
mod signals {
    use std::io;

    /// Makes a file-size limit show as an ordinary write error.
    pub(super) fn report_size_limit() -> io::Result<()> {
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default())?;
        Ok(())
    }

    /// The work is done, and a request to stop must not part two files or strand a temporary name.
    pub(super) fn finish_regardless() -> io::Result<()> {
        #[cfg(unix)]
        for signal in signal_hook::consts::TERM_SIGNALS.iter().chain([&signal_hook::consts::SIGHUP])
        {
            signal_hook::flag::register(*signal, Default::default())?;
        }
        Ok(())
    }
}
