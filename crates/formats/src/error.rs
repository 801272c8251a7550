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
}

/// A cause, with the file and the line where they are known.
///
/// Messages name the command line's options. Each has a reader method of the same name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", self.place())]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<usize>,
    cause: String,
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

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, file: None, line: None, cause: cause.into() }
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
        Err(Self::limit(format!(
            "it needs more than the memory limit of {} MB; raise that with --max-memory",
            budget >> 20
        )))
    }

    pub(crate) fn in_file(self, file: &str) -> Self {
        Self { file: self.file.or_else(|| Some(file.to_owned())), ..self }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    pub(crate) fn hint(self, hint: &str) -> Self {
        Self { cause: format!("{}; {hint}", self.cause), ..self }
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
        match error {
            lacunary_sparse::Error::MemoryLimit { .. } => {
                Self::limit(error.to_string()).hint("raise that with --max-memory")
            }
            _ if error.is_limit() => Self::limit(error.to_string()),
            _ => Self::invalid(error.to_string()),
        }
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
