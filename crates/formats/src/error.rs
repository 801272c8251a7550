//! Errors and warnings: a place, a cause and a way out.

use std::fmt;

use lacunary_sparse::{Hint, Setting};

/// What kind of trouble an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read.
    Io,
    /// The contents are malformed or ambiguous.
    Invalid,
    /// The contents pass a size limit.
    Limit,
    /// The caller's [`CancelToken`](lacunary_sparse::CancelToken) was set.
    Cancelled,
}

/// A cause, with the file and the line where they are known.
///
/// `Display` names settings as the readers' methods do. [`Error::worded`] takes other names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.worded(Setting::to_string))]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<usize>,
    cause: String,
    hint: Option<Box<Hint>>,
}

impl Error {
    /// The kind of trouble.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The name of the [`Source`](crate::Source).
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line, counting from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The way out, if there is one.
    pub fn hint(&self) -> Option<&Hint> {
        self.hint.as_deref()
    }

    /// The whole message, with each setting of the hint as `word` spells it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        match &self.hint {
            Some(hint) => format!("{}{}; {}", self.place(), self.cause, hint.worded(word)),
            None => format!("{}{}", self.place(), self.cause),
        }
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, file: None, line: None, cause: cause.into(), hint: None }
    }

    pub(crate) fn invalid(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    pub(crate) fn limit(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    pub(crate) fn unless_affordable(bytes: f64, budget: u64) -> Result<()> {
        if bytes <= budget as f64 {
            return Ok(());
        }
        let cause = format!("it needs more than the memory limit of {} MB", budget >> 20);
        Err(Self::limit(cause)
            .with_hint(Hint::new("raise that with {}", [Setting::named("max_memory")])))
    }

    pub(crate) fn in_file(self, file: &str) -> Self {
        Self { file: self.file.or_else(|| Some(file.to_owned())), ..self }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    pub(crate) fn with_hint(self, hint: impl Into<Hint>) -> Self {
        Self { hint: Some(Box::new(hint.into())), ..self }
    }

    pub(crate) fn prefixed(self, prefix: &str) -> Self {
        Self { cause: format!("{prefix}{}", self.cause), ..self }
    }

    fn place(&self) -> String {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{file}, line {line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        }
    }
}

impl From<lacunary_sparse::Error> for Error {
    fn from(error: lacunary_sparse::Error) -> Self {
        let kind = match error {
            lacunary_sparse::Error::Cancelled => ErrorKind::Cancelled,
            _ if error.is_limit() => ErrorKind::Limit,
            _ => ErrorKind::Invalid,
        };
        Self { hint: error.hint().map(Box::new), ..Self::new(kind, error.to_string()) }
    }
}

/// A doubt about an input that was read all the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(Error);

impl Warning {
    /// The way out, if there is one.
    pub fn hint(&self) -> Option<&Hint> {
        self.0.hint()
    }

    /// The whole message, with each setting of the hint as `word` spells it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        self.0.worded(word)
    }
}

/// The same place, cause and hint, for a fault that the caller chooses to let pass.
impl From<Error> for Warning {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Text from a file, made short and safe for a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    let shown =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let start: String = text.chars().take(40).map(shown).collect();
    format!("`{start}{}`", if text.chars().nth(40).is_some() { "…" } else { "" })
}
