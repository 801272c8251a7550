//! A file that has no name until it is whole, so that no way of ending the process leaves it behind.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub(super) struct Draft {
    file: File,
    target: PathBuf,
}

/// What stood at a draft's target before it.
pub(super) enum Previous {
    Nothing,
    Kept(TempPath),
    /// The file system has no hard links.
    Lost,
}

impl Draft {
    /// `target` is absolute.
    pub(super) fn new(target: PathBuf) -> io::Result<Self> {
        let folder = folder_of(&target);
        let file = nameless::create(folder).or_else(|_| tempfile::tempfile_in(folder))?;
        Ok(Self { file, target })
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }

    pub(super) fn target(&self) -> &Path {
        &self.target
    }

    /// A second name for the file that [`Draft::publish`] will replace.
    pub(super) fn keep_previous(&self) -> Previous {
        match self.beside(|path| fs::hard_link(&self.target, path)) {
            Ok(((), kept)) => Previous::Kept(kept),
            Err(_) if !self.target.exists() => Previous::Nothing,
            Err(_) => Previous::Lost,
        }
    }

    /// Takes the target's place, in one step.
    pub(super) fn publish(&self) -> io::Result<()> {
        if nameless::link(&self.file, &self.target).is_ok() {
            return Ok(());
        }
        // A link cannot replace a file, so the draft has a name of its own for a moment.
        self.inherit_access(&self.file)?;
        let named = match self.beside(|path| nameless::link(&self.file, path)) {
            Ok(((), named)) => named,
            Err(_) => self.named_copy()?,
        };
        named.persist(&self.target).map_err(|failure| failure.error)
    }

    /// Undoes [`Draft::publish`], as far as the system lets it.
    pub(super) fn withdraw(&self, previous: Previous) {
        match previous {
            Previous::Nothing => drop(fs::remove_file(&self.target)),
            Previous::Kept(kept) => drop(kept.persist(&self.target)),
            Previous::Lost => {}
        }
    }

    /// For systems that cannot give a name to an open file.
    fn named_copy(&self) -> io::Result<TempPath> {
        let (mut copy, named) = self.beside(|path| File::create_new(path))?;
        self.inherit_access(&copy)?;
        let mut draft = &self.file;
        draft.rewind()?;
        io::copy(&mut draft, &mut copy)?;
        copy.sync_all()?;
        Ok(named)
    }

    fn inherit_access(&self, file: &File) -> io::Result<()> {
        let Ok(old) = fs::metadata(&self.target) else { return Ok(()) };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Few users may give a file away, and for the others it becomes their own.
            let _ = fchown(file, None, Some(old.gid()));
            let _ = fchown(file, Some(old.uid()), None);
        }
        file.set_permissions(old.permissions())
    }

    /// Makes something under a fresh name in the target's folder. Dropping the name deletes it.
    fn beside<T>(&self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
        let made =
            tempfile::Builder::new().prefix(".lacunary-").make_in(folder_of(&self.target), make)?;
        Ok(made.into_parts())
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub(super) fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        let open_file = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_draft_that_cannot_be_linked_is_copied_and_can_be_withdrawn() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        fs::write(&target, "old").unwrap();
        // A file that has lost its name cannot be given another.
        let mut file = File::create_new(folder.path().join("gone")).unwrap();
        fs::remove_file(folder.path().join("gone")).unwrap();
        file.write_all(b"new").unwrap();
        let draft = Draft { file, target: target.clone() };

        let previous = draft.keep_previous();
        draft.publish().unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"new");
        draft.withdraw(previous);
        assert_eq!(fs::read(&target).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
