//! Why a file was refused, where, and which option settles it.

use std::fmt;
use std::path::{Path, PathBuf};

use var_tables::{ErrorKind, UNCALCULATED};

use super::problem::{Problem, Setting};

pub(crate) type Result<T, E = FileError> = std::result::Result<T, E>;

/// Why a file was refused.
///
/// Its message ends with the [`CsvReader`](crate::files::CsvReader) method that settles the matter. A
/// program with options of its own prints [`FileError::cause`] and maps [`FileError::setting`].
///
/// ```
/// use var_returns::files::{CsvReader, Setting};
/// use var_returns::{Prices, ReturnsError};
///
/// let outcome = CsvReader::new().parse::<Prices>("date,close\n01/02/2024,10\n01/03/2024,11\n");
/// let Err(ReturnsError::File(error)) = outcome else { panic!("the dates are ambiguous") };
/// assert_eq!((error.line(), error.setting()), (Some(2), Some(Setting::DateOrder)));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FileError(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    problem: Problem,
    path: Option<PathBuf>,
    line: Option<usize>,
    setting: Option<Setting>,
    suggestion: Option<String>,
    /// How many rows are malformed, where that is too many to skip.
    malformed: Option<usize>,
}

impl Problem {
    pub(crate) fn at(self, line: usize) -> FileError {
        FileError::from(self).on(line)
    }
}

impl FileError {
    /// What is wrong.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// The file, unless it was read from memory.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line at fault, counted from 1, if there is one.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The option that settles the matter, if one does.
    pub fn setting(&self) -> Option<Setting> {
        self.0.setting
    }

    /// The value to give that option, where the file shows it.
    pub fn suggestion(&self) -> Option<&str> {
        self.0.suggestion.as_deref()
    }

    /// The message without its advice: the file, the line and the problem.
    pub fn cause(&self) -> String {
        let place = match (self.path(), self.line()) {
            (Some(path), Some(line)) => format!("{}, line {line}: ", path.display()),
            (Some(path), None) => format!("{}: ", path.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        let more = self
            .0
            .malformed
            .map(|rows| format!("; {rows} rows are malformed, too many to skip"));
        format!("{place}{}{}", self.problem(), more.unwrap_or_default())
    }

    pub(crate) fn on(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }

    pub(crate) fn settled_by(mut self, setting: impl Into<Option<Setting>>) -> Self {
        (self.0.setting, self.0.suggestion) = (setting.into(), None);
        self
    }

    pub(crate) fn suggesting(mut self, setting: Setting, value: impl ToString) -> Self {
        (self.0.setting, self.0.suggestion) = (Some(setting), Some(value.to_string()));
        self
    }

    pub(crate) fn among(mut self, malformed_rows: usize) -> Self {
        self.0.malformed = Some(malformed_rows);
        self
    }
}

impl From<Problem> for FileError {
    fn from(problem: Problem) -> Self {
        let problem = match problem {
            Problem::BadNumber { text, column }
            | Problem::BadDate { text, column }
            | Problem::UnknownDates { text, column }
                if text == UNCALCULATED =>
            {
                Problem::Uncalculated { column }
            }
            other => other,
        };
        Self(Box::new(Details {
            setting: problem.usual_setting(),
            problem,
            path: None,
            line: None,
            suggestion: None,
            malformed: None,
        }))
    }
}

impl From<var_tables::Error> for FileError {
    fn from(error: var_tables::Error) -> Self {
        let mut converted = Self::from(problem_of(error.kind().clone()));
        converted.0.line = error.line();
        match error.kind() {
            ErrorKind::UnknownEncoding { .. } => converted.settled_by(Setting::Encoding),
            ErrorKind::InvalidSeparator { .. } => converted.settled_by(Setting::Separator),
            // A byte-order mark takes precedence over any option.
            ErrorKind::Undecodable {
                is_marked: true, ..
            } => converted.settled_by(None),
            _ => converted,
        }
    }
}

fn problem_of(kind: ErrorKind) -> Problem {
    match kind {
        ErrorKind::Io { kind, message } => Problem::Io { kind, message },
        ErrorKind::TooLarge { what, limit } => Problem::TooLarge { what, limit },
        ErrorKind::NotText { kind } => Problem::NotText { kind },
        ErrorKind::Damaged { kind, message } => Problem::Damaged { kind, message },
        ErrorKind::Empty => Problem::NoData,
        ErrorKind::SeveralSheets { sheets } => Problem::SeveralSheets { sheets },
        ErrorKind::UnknownSheet { name, available } => Problem::UnknownSheet { name, available },
        ErrorKind::UnknownEncoding { label } => Problem::InvalidOption {
            value: label,
            expected: "the label of an encoding",
        },
        ErrorKind::Undecodable { encoding, .. } => Problem::Undecodable { encoding },
        ErrorKind::InvalidSeparator { separator } => Problem::InvalidOption {
            value: separator.escape_debug().to_string(),
            expected: "an ASCII character that can separate cells",
        },
        ErrorKind::AmbiguousSeparator { text } => Problem::AmbiguousSeparator { text },
        other => Problem::Damaged {
            kind: "file",
            message: other.to_string(),
        },
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause())?;
        match (self.setting(), self.suggestion()) {
            (Some(setting), Some(value)) => {
                write!(f, " (settle it with `CsvReader::{setting}` and `{value}`)")
            }
            (Some(setting), None) => write!(f, " (settle it with `CsvReader::{setting}`)"),
            (None, _) => Ok(()),
        }
    }
}

impl std::error::Error for FileError {}

pub(crate) fn within(what: &'static str, found: usize, limit: usize) -> Result<(), Problem> {
    if found > limit {
        return Err(Problem::TooLarge { what, limit });
    }
    Ok(())
}
