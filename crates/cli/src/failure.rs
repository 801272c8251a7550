use std::io::{self, Write};
use std::process::ExitCode;

use lacunary::formats::{self, ErrorKind, Warning};
use lacunary::{Hint, Setting, strings, transform};

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

/// Why a command ended early.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The reader of the output has gone, which is no fault.
    ClosedPipe,
    Io(String),
    Usage(String),
    Limit(String),
}

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// A library setting, as the command line spells it.
pub(crate) fn flag(setting: &Setting) -> String {
    let name = setting.name().replace('_', "-");
    match setting.value() {
        Some(value) => format!("--{name} {value}"),
        None => format!("--{name}"),
    }
}

pub(crate) fn warn(warning: &Warning) {
    tell(&format!("warning: {}", warning.worded(flag)));
}

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// Names the files that the failure is about.
    pub(crate) fn about(self, files: &str) -> Self {
        match self {
            Self::Io(message) => Self::Io(format!("{files}: {message}")),
            Self::Usage(message) => Self::Usage(format!("{files}: {message}")),
            other => other,
        }
    }

    /// Adds a further way out, if the failure is a limit.
    pub(crate) fn or_past_limit(self, hint: Option<Hint>) -> Self {
        match (self, hint) {
            (Self::Limit(message), Some(hint)) => {
                Self::Limit(format!("{message}, {}", hint.worded(flag)))
            }
            (other, _) => other,
        }
    }

    pub(crate) fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::ClosedPipe => return ExitCode::SUCCESS,
            Self::Io(message) => (1, message),
            Self::Usage(message) => (2, message),
            Self::Limit(message) => (3, message),
        };
        tell(&format!("error: {message}"));
        ExitCode::from(status)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Io(format!("cannot write: {error}"))
        }
    }
}

impl From<formats::Error> for Failure {
    fn from(error: formats::Error) -> Self {
        let message = error.worded(flag);
        match error.kind() {
            ErrorKind::Io => Self::Io(message),
            ErrorKind::Limit => Self::Limit(message),
            _ => Self::Usage(message),
        }
    }
}

impl From<lacunary::Error> for Failure {
    fn from(error: lacunary::Error) -> Self {
        formats::Error::from(error).into()
    }
}

impl From<transform::Error> for Failure {
    fn from(error: transform::Error) -> Self {
        if error == transform::Error::TooLong {
            Self::Limit(error.to_string())
        } else {
            Self::Usage(error.to_string())
        }
    }
}

impl From<strings::Error> for Failure {
    fn from(error: strings::Error) -> Self {
        let message = match error.hint() {
            Some(hint) => format!("{error}; {}", hint.worded(flag)),
            None => error.to_string(),
        };
        if error.is_limit() { Self::Limit(message) } else { Self::Usage(message) }
    }
}
