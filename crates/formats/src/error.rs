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
#[error("{}", self.message())]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<usize>,
    cause: String,
    hint: Option<Box<Hint>>,
    has_released_wording: bool,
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
        Self {
            kind,
            file: None,
            line: None,
            cause: cause.into(),
            hint: None,
            has_released_wording: false,
        }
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
        Err(Self::over_budget(budget))
    }

    pub(crate) fn over_budget(budget: u64) -> Self {
        let cause = format!("it needs more than the {} MB left of the memory limit", budget >> 20);
        Self::limit(cause).suggesting("raise that with {}", ["max_memory"])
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

    /// With a hint in which each `{}` stands for the next of the named settings.
    pub(crate) fn suggesting<const N: usize>(
        self,
        sentence: &'static str,
        names: [&'static str; N],
    ) -> Self {
        self.with_hint(Hint::new(sentence, names.map(Setting::named)))
    }

    /// For the few messages whose `Display` text the first release's tests pin, dashes and all.
    /// [`Error::worded`] is not affected.
    pub(crate) fn in_released_wording(self) -> Self {
        Self { has_released_wording: true, ..self }
    }

    fn message(&self) -> String {
        if !self.has_released_wording {
            return self.worded(Setting::to_string);
        }
        self.worded(|setting| match setting.value() {
            Some(value) => format!("--{} {value}", setting.name()),
            None => format!("--{}", setting.name()),
        })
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
    const SHOWN_CHARS: usize = 40;
    let mut shown = String::new();
    for c in text.chars().take(SHOWN_CHARS) {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    format!("`{shown}{}`", if text.chars().nth(SHOWN_CHARS).is_some() { "…" } else { "" })
}
