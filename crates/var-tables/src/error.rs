//! Why a file has no cells to give.

use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a file was refused, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: Box<ErrorKind>,
    line: Option<usize>,
}

/// What is wrong with a file. Any text from it is [printable](crate::printable()).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum ErrorKind {
    /// The operating system could not read it.
    #[error("cannot read the file: {message}")]
    Io {
        kind: io::ErrorKind,
        message: String,
    },
    /// It is past one of the limits.
    #[error("there are more than {limit} {what}")]
    TooLarge { what: &'static str, limit: usize },
    /// It is another kind of file.
    #[error("this is {kind}, not delimited text")]
    NotText { kind: &'static str },
    /// An archive, a workbook or a Parquet file that cannot be opened.
    #[error("this {kind} cannot be opened: {message}")]
    Damaged { kind: &'static str, message: String },
    /// An archive or a workbook holds nothing.
    #[error("no sheet or file in it holds anything")]
    Empty,
    /// Several sheets of a workbook, or files of an archive, hold a table.
    #[error("{} sheets or files in it could be meant", sheets.len())]
    SeveralSheets { sheets: Vec<String> },
    /// No sheet of a workbook, or file of an archive, has the name asked for.
    #[error("there is no sheet or file `{name}` in it")]
    UnknownSheet {
        name: String,
        available: Vec<String>,
    },
    /// No encoding has the label that was stated.
    #[error("`{label}` is not the label of an encoding")]
    UnknownEncoding { label: String },
    /// Some bytes are not text in the file's encoding.
    #[error("the text is not valid {encoding}")]
    Undecodable {
        encoding: &'static str,
        /// A byte-order mark names the encoding, so stating another would change nothing.
        is_marked: bool,
    },
    /// The stated separator is not ASCII, or is a quotation mark or a line end.
    #[error("{separator:?} cannot separate cells")]
    InvalidSeparator { separator: char },
    /// A comma may separate cells or mark decimals.
    #[error("`{text}` could be one number or several cells")]
    AmbiguousSeparator { text: String },
}

impl Error {
    /// What is wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// The line at fault, counted from 1, if there is one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind) -> Self {
        Self {
            kind: Box::new(kind),
            line: None,
        }
    }

    pub(crate) fn at(self, line: usize) -> Self {
        Self {
            line: Some(line),
            ..self
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
