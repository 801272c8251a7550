//! Where a path leads: to a stream that is written as it is, or to a file that is replaced.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Place {
    /// A device, a pipe, or a descriptor that was open already.
    Stream(File),
    /// A regular file, which need not exist yet. The path is absolute and has no links in it.
    File(PathBuf),
}

impl Place {
    /// Links are followed one at a time, since the last may dangle and any may name a descriptor.
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..=MAX_LINKS {
            let (folder, name) = split(&path)?;
            #[cfg(unix)]
            if let Some(stream) = descriptor::open(&folder, name)? {
                return Ok(Self::Stream(stream));
            }
            let full = folder.join(name);
            match fs::symlink_metadata(&full) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&full)?),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    return Ok(Self::File(full));
                }
                _ => return Self::existing(&path, full),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    fn existing(path: &Path, full: PathBuf) -> io::Result<Self> {
        // Opening also refuses a file that the user may not write.
        let file = File::options().write(true).open(path)?;
        let is_regular = file.metadata().is_ok_and(|found| found.is_file());
        Ok(if is_regular { Self::File(full) } else { Self::Stream(file) })
    }
}

/// The real folder, and the name in it.
fn split(path: &Path) -> io::Result<(PathBuf, &std::ffi::OsStr)> {
    // `file_name` overlooks a final `/` or `/.`, with which a path can only mean a folder.
    let written = path.as_os_str().as_encoded_bytes();
    let name = path.file_name().filter(|name| written.ends_with(name.as_encoded_bytes()));
    let name = name.ok_or(io::ErrorKind::IsADirectory)?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    Ok((fs::canonicalize(folder.unwrap_or(Path::new(".")))?, name))
}

#[cfg(unix)]
mod descriptor {
    use std::ffi::OsStr;
    use std::fs::File;
    use std::io;
    use std::os::fd::AsFd;
    use std::path::Path;

    /// The stream behind a name such as `/dev/fd/3`, if the name is of that kind.
    ///
    /// A duplicate shares its position with the shell's descriptor, so that writes before, during
    /// and after the run follow one another. Opening the name anew on Linux would not.
    pub(super) fn open(folder: &Path, name: &OsStr) -> io::Result<Option<File>> {
        let lists_descriptors = folder == Path::new("/dev/fd")
            || (folder.starts_with("/proc") && folder.ends_with("fd"));
        let number = name.to_str().and_then(|name| name.parse::<i32>().ok());
        let Some(number) = number.filter(|_| lists_descriptors) else { return Ok(None) };
        let is_ours = folder.starts_with("/dev")
            || Path::new("/proc/self").canonicalize().is_ok_and(|ours| folder.starts_with(ours));
        let duplicate = match number {
            _ if !is_ours => None,
            1 => Some(io::stdout().as_fd().try_clone_to_owned()?),
            2 => Some(io::stderr().as_fd().try_clone_to_owned()?),
            #[cfg(target_os = "linux")]
            _ => inherited(number)?,
            #[cfg(not(target_os = "linux"))]
            _ => None,
        };
        match duplicate {
            Some(duplicate) => Ok(Some(duplicate.into())),
            None => File::options().append(true).open(folder.join(name)).map(Some),
        }
    }

    /// A duplicate of a descriptor that we were given for writing, unless a sandbox forbids it.
    #[cfg(target_os = "linux")]
    fn inherited(number: i32) -> io::Result<Option<std::os::fd::OwnedFd>> {
        use rustix::fs::OFlags;
        use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};

        let facts = std::fs::read_to_string(format!("/proc/self/fdinfo/{number}"))?;
        let flags = facts.lines().find_map(|line| line.strip_prefix("flags:"));
        let flags = flags.and_then(|octal| u32::from_str_radix(octal.trim(), 8).ok());
        // One that closes on `exec` cannot have been inherited: it is a file of our own.
        if let Some(flags) = flags.map(OFlags::from_bits_retain)
            && (flags.contains(OFlags::CLOEXEC) || !flags.intersects(OFlags::WRONLY | OFlags::RDWR))
        {
            return Err(rustix::io::Errno::BADF.into());
        }
        let process = pidfd_open(getpid(), PidfdFlags::empty());
        Ok(process.and_then(|process| pidfd_getfd(process, number, PidfdGetfdFlags::empty())).ok())
    }
}
