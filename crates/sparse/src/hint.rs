//! Advice that names a setting, in words that each front end chooses.

use std::fmt;

/// Something that the caller can set: a flag on a command line, or an argument of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    name: &'static str,
    value: Option<String>,
}

impl Setting {
    /// The setting with this name, in lower case with underscores, such as `max_memory`.
    pub const fn named(name: &'static str) -> Self {
        Self { name, value: None }
    }

    /// The same setting, with the value to give it.
    #[must_use]
    pub fn set_to(self, value: impl fmt::Display) -> Self {
        Self { value: Some(value.to_string()), ..self }
    }

    /// The name, in lower case with underscores.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The value to give it, if the advice has one.
    pub fn value(&self) -> Option<&str> {
        self.value.as_deref()
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Some(value) => write!(formatter, "`{} = {value}`", self.name),
            None => write!(formatter, "`{}`", self.name),
        }
    }
}

/// The way out of an error or a warning.
///
/// The library does not know what its caller calls a setting, so a hint keeps its settings apart
/// from its sentence. `Display` gives them the library's own names.
///
/// ```
/// use lacunary_sparse::{Hint, Setting};
///
/// let hint = Hint::new("raise it with {}", [Setting::named("max_memory")]);
/// let flag = |setting: &Setting| format!("--{}", setting.name().replace('_', "-"));
/// assert_eq!(hint.worded(flag), "raise it with --max-memory");
/// assert_eq!(hint.to_string(), "raise it with `max_memory`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    sentence: &'static str,
    settings: Vec<Setting>,
}

impl Hint {
    /// A sentence in which each `{}` stands for the next of the settings.
    pub fn new(sentence: &'static str, settings: impl IntoIterator<Item = Setting>) -> Self {
        Self { sentence, settings: settings.into_iter().collect() }
    }

    /// The settings that the sentence names, in order.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The sentence, with each setting as `word` spells it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        let mut settings = self.settings.iter();
        let mut parts = self.sentence.split("{}");
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            text.extend(settings.next().map(&word));
            text.push_str(part);
        }
        text
    }
}

/// Advice that names no setting.
impl From<&'static str> for Hint {
    fn from(sentence: &'static str) -> Self {
        Self::new(sentence, [])
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.worded(Setting::to_string))
    }
}
