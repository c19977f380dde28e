//! The library's errors as Python exceptions, with advice in the words of Python's arguments.

use std::path::PathBuf;
use std::{fmt, io};

use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use var_core::garch::Inputs;
use var_core::output::OutputError;
use var_core::quantile::RiskError;
use var_core::report::ReportError;
use var_core::returns::files::{FileError, Setting};
use var_core::returns::{Book, BookError, ReturnsError};
use var_core::{Error, asset_of_series};

pyo3::import_exception!(var_core._errors, DataError);
pyo3::import_exception!(var_core._errors, ModelError);
pyo3::import_exception!(var_core._errors, SaveError);
pyo3::import_exception!(var_core._errors, VarError);

/// What the library's messages name, and what a Python user types in its place.
const WORDS: [(&str, &str); 4] = [
    ("with `with_convention`", "with kind= and unit="),
    ("use a `Book`", "give prices and holdings="),
    ("price differences do not", "kind=\"difference\" does not"),
    (
        "like returns, not prices",
        "like returns, not prices (input=\"returns\" in read() or risk() takes them so)",
    ),
];

pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// An exception on its way to Python, so that `?` takes the errors of both sides.
pub(crate) struct Failure(PyErr);

impl Failure {
    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self(VarError::new_err(message.into()))
    }

    pub(crate) fn model(message: String) -> Self {
        Self(ModelError::new_err(message))
    }

    pub(crate) fn data(message: String) -> Self {
        Self(DataError::new_err(message))
    }

    /// A file of holdings has arguments of its own.
    pub(crate) fn of_holdings(error: &FileError) -> Self {
        let suggestion = error.suggestion().unwrap_or("...");
        let (key, value) = suggestion.split_once('=').unwrap_or_default();
        let argument = match error.setting() {
            None => return Self::data(error.cause()),
            Some(Setting::HoldingsColumn) => format!("holdings_columns={{{key:?}: {value:?}}}"),
            Some(Setting::Rate) => format!("rates={{{key:?}: {value:?}}}"),
            Some(Setting::Lots) => "lots=True".into(),
            Some(own @ (Setting::Currency | Setting::Exclude)) => format!("{own}={suggestion:?}"),
            Some(other) => format!(
                "holdings_options={{\"{other}\": {}}}",
                value_for(other, error)
            ),
        };
        Self::data(format!("{} (settle it with {argument})", error.cause()))
    }

    /// The advice on a series that `book` lacks depends on what it is to the book.
    pub(crate) fn in_book(error: ReturnsError, book: &Book) -> Self {
        let ReturnsError::Book(BookError::UnknownAsset { name, .. }) = &error else {
            return error.into();
        };
        Self::data(match asset_of_series(book, name) {
            Some(asset) => format!(
                "{error} (leave a row out with exclude={asset:?}, or read other names with holdings_columns=)"
            ),
            None => format!("{error} (add that series to the prices, or correct its name)"),
        })
    }

    pub(crate) fn python(error: impl Into<PyErr>) -> Self {
        Self(error.into())
    }

    pub(crate) fn json(error: serde_json::Error) -> Self {
        Self(PyValueError::new_err(error.to_string()))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Python::attach(|py| self.0.value(py).fmt(f))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        let reword = |text: String, (theirs, ours): &(&str, &str)| text.replace(theirs, ours);
        let message = WORDS.iter().fold(error.to_string(), reword);
        Self(match error {
            Error::Returns(ReturnsError::File(file)) => DataError::new_err(advised(&file)),
            Error::Returns(ReturnsError::Book(cause)) => {
                DataError::new_err(message + &for_book(&cause))
            }
            Error::Returns(_) | Error::Date(_) => DataError::new_err(message),
            Error::Risk(RiskError::Returns(_)) => DataError::new_err(message),
            Error::Name(_) | Error::Law(_) | Error::Model(_) => ModelError::new_err(message),
            Error::Covariance(_) | Error::Risk(_) => ModelError::new_err(message),
            Error::Report(ReportError::NoFigure { .. } | ReportError::Risk(_)) => {
                ModelError::new_err(message)
            }
            Error::MissingInput(name) => {
                let example = match name == Inputs::RANGE {
                    true => r#""high": highs, "low": lows"#.into(),
                    false => format!("{name:?}: series"),
                };
                ModelError::new_err(format!("{message} (settle it with inputs={{{example}}})"))
            }
            Error::Output(OutputError::File { path, cause }) => os_error(path, &cause, message),
            Error::Save(_) | Error::Output(_) => SaveError::new_err(message),
            _ => VarError::new_err(message),
        })
    }
}

/// The `OSError` that Python's own writing would raise, with its `errno` and `filename`.
fn os_error(path: PathBuf, cause: &io::Error, message: String) -> PyErr {
    match cause.raw_os_error().filter(|_| cfg!(unix)) {
        Some(number) => PyOSError::new_err((number, cause.to_string(), path.into_os_string())),
        None => io::Error::new(cause.kind(), message).into(),
    }
}

fn for_book(error: &BookError) -> String {
    match error {
        BookError::NoRate { from, .. } => {
            format!(" (add one to the prices, or name another with rates={{{from:?}: ...}})")
        }
        BookError::NoNav { .. } => " (give it with nav=)".into(),
        _ => String::new(),
    }
}

fn advised(error: &FileError) -> String {
    let Some(setting) = error.setting() else {
        return error.cause();
    };
    let value = value_for(setting, error);
    format!(
        "{} (settle it in read() with {setting}={value})",
        error.cause()
    )
}

fn value_for(setting: Setting, error: &FileError) -> String {
    match (setting, error.suggestion()) {
        (Setting::NoDates | Setting::NewestFirst | Setting::SkipMalformed, _) => "True".into(),
        (Setting::HeaderLine | Setting::LastLine, Some(line)) => line.into(),
        (_, Some(word)) => format!("{word:?}"),
        (Setting::DateOrder, None) => r#""dmy", "mdy" or "ymd""#.into(),
        (Setting::DecimalMark, None) => r#""point" or "comma""#.into(),
        (Setting::Duplicates, None) => r#""first" or "last""#.into(),
        (_, None) => "...".into(),
    }
}
