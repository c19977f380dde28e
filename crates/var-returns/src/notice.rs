//! Anything that a user should know beside a figure.

use std::borrow::Cow;
use std::fmt;

use jiff::civil::Date;

/// Something to know beside a figure: a code, a place, a sentence and a remedy. Every kind of
/// warning converts into it.
///
/// ```
/// use var_returns::{Notice, Prices, Severity};
///
/// let mistyped = Prices::new([100.0, 101.0, 99.5, 1002.0, 101.3, 100.8, 102.0])?.with_name("oil");
/// let notice = Notice::from(&mistyped.findings()[0]);
/// assert_eq!((notice.code(), notice.column()), ("spike", Some("oil")));
/// assert_eq!(notice.severity(), Severity::Warning);
/// assert!(notice.to_string().ends_with("(repair it with `Repair::Spikes`)"));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Notice {
    code: Cow<'static, str>,
    severity: Severity,
    place: Whereabouts,
    message: String,
    remedy: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Whereabouts {
    model: Option<String>,
    column: Option<String>,
    date: Option<Date>,
}

/// How much a [`Notice`] bears on the figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Severity {
    /// It changes no figure, and is not shown among the warnings.
    Note,
    /// A figure is right, but is missing or rests on less than was asked for.
    Caution,
    /// A figure may be wrong.
    Warning,
}

impl Notice {
    /// `code` is a name in snake case, for programs to go by. `message` is a sentence that stands
    /// by itself, with no capital and no full stop.
    pub fn new(severity: Severity, code: &'static str, message: impl fmt::Display) -> Self {
        Self::coded(severity, code.into(), message)
    }

    pub(crate) fn coded(
        severity: Severity,
        code: Cow<'static, str>,
        message: impl fmt::Display,
    ) -> Self {
        Self {
            code,
            severity,
            place: Whereabouts::default(),
            message: message.to_string(),
            remedy: None,
        }
    }

    /// Says what deals with it.
    #[must_use]
    pub fn with_remedy(self, remedy: impl fmt::Display) -> Self {
        let remedy = Some(remedy.to_string());
        Self { remedy, ..self }
    }

    /// The same at another severity, for a caller who knows what the figures rest on.
    #[must_use]
    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// Places it in a column of the data, or on a date, or both.
    #[must_use]
    pub fn at(mut self, column: Option<&str>, date: Option<Date>) -> Self {
        self.place.column = column.map(str::to_owned);
        self.place.date = date;
        self
    }

    /// Places it in a model.
    #[must_use]
    pub fn of_model(mut self, model: &str) -> Self {
        self.place.model = Some(model.to_owned());
        self
    }

    /// Starts the message with what it is about, such as a file or a figure.
    #[must_use]
    pub fn about(self, subject: impl fmt::Display) -> Self {
        let message = format!("{subject}: {}", self.message);
        Self { message, ..self }
    }

    /// The same in other words.
    #[must_use]
    pub fn worded(self, message: impl fmt::Display) -> Self {
        let message = message.to_string();
        Self { message, ..self }
    }

    /// Its kind, such as `spike` or `not_converged`. Codes last, while sentences may change.
    pub fn code(&self) -> &str {
        &self.code
    }

    /// How much it bears on the figures.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Whether it is only a [note](Severity::Note).
    pub fn is_quiet(&self) -> bool {
        self.severity == Severity::Note
    }

    /// The model that it is about, if it is about one.
    pub fn model(&self) -> Option<&str> {
        self.place.model.as_deref()
    }

    /// The column that it is about, if it is about one.
    pub fn column(&self) -> Option<&str> {
        self.place.column.as_deref()
    }

    /// The date that it is about, if it is about one.
    pub fn date(&self) -> Option<Date> {
        self.place.date
    }

    /// The sentence, which names the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What deals with it, if anything does.
    pub fn remedy(&self) -> Option<&str> {
        self.remedy.as_deref()
    }

    /// The sentences of those of `notices` that are not quiet.
    pub fn warnings<'a>(notices: impl IntoIterator<Item = &'a Self>) -> Vec<String> {
        let loud = notices.into_iter().filter(|notice| !notice.is_quiet());
        loud.map(|notice| notice.message.clone()).collect()
    }
}

/// The sentence, with the remedy unless it has that already or is quiet.
impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        match self.remedy() {
            Some(remedy) if !self.is_quiet() && !self.message.contains(remedy) => {
                write!(f, " ({remedy})")
            }
            _ => Ok(()),
        }
    }
}
