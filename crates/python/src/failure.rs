//! The library's errors as Python's exceptions, which name Python's arguments.

use lacunary::formats::{self, ErrorKind};
use lacunary::{Error, Hint, Setting, pauli, strings};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyOverflowError, PyValueError};
use pyo3::prelude::*;

/// An exception that is yet to be raised. Any thread can make one, without the GIL.
#[derive(Debug)]
pub(crate) struct Failure(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// A setting as the keyword argument that gives it.
pub(crate) fn keyword(setting: &Setting) -> String {
    let name = setting.name();
    match setting.value() {
        None => format!("`{name}`"),
        Some(number) if number.parse::<u64>().is_ok() => format!("`{name}={number}`"),
        Some(text) => format!("`{name}={text:?}`"),
    }
}

impl Failure {
    fn new(message: String, hint: Option<&Hint>, is_limit: bool) -> Self {
        let settings = hint.map_or(&[][..], Hint::settings);
        let is_memory = settings.iter().any(|setting| setting.name() == "max_memory");
        Self(match (is_limit, is_memory) {
            (false, _) => PyValueError::new_err(message),
            (true, true) => PyMemoryError::new_err(message),
            (true, false) => PyOverflowError::new_err(message),
        })
    }

    fn advising(cause: &dyn std::fmt::Display, hint: Option<Hint>, is_limit: bool) -> Self {
        let message = match &hint {
            Some(hint) => format!("{cause}; {}", hint.worded(keyword)),
            None => cause.to_string(),
        };
        Self::new(message, hint.as_ref(), is_limit)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let message = match &error {
            Error::NegativeIndex => "with `xor=True`, no index may be negative".to_owned(),
            Error::MethodDoesNotApply { method, reason, .. } => {
                format!("`method=\"{method}\"` {reason}")
            }
            Error::UnknownMethod(name) => format!(
                "`method` must be auto, direct, dense, reduce, polynomial or deterministic, not {name:?}"
            ),
            _ => return Self::advising(&error, error.hint(), error.is_limit()),
        };
        Self(PyValueError::new_err(message))
    }
}

impl From<strings::Error> for Failure {
    fn from(error: strings::Error) -> Self {
        Self::advising(&error, error.hint(), error.is_limit())
    }
}

impl From<pauli::Error> for Failure {
    fn from(error: pauli::Error) -> Self {
        match error {
            pauli::Error::Sparse(error) => error.into(),
            _ => Self::advising(&error, error.hint(), error.is_limit()),
        }
    }
}

impl From<formats::Error> for Failure {
    fn from(error: formats::Error) -> Self {
        let message = error.worded(keyword);
        match error.kind() {
            ErrorKind::Io => Self(PyOSError::new_err(message)),
            kind => Self::new(message, error.hint(), kind == ErrorKind::Limit),
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
