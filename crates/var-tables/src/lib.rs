//! From the bytes of a table to its cells, as people and their spreadsheets write them.
//!
//! A [`Decoder`] unpacks and decodes a file into [`Text`], which is split into [`Row`]s. A cell is
//! then read as a [`Number`], a [`WrittenDate`] or a [`TimeOfDay`]. What the table means, and which
//! of its rows are headers or data, is left to the caller.
//!
//! ```
//! use var_tables::{Date, DateOrder, DecimalMark, Decoder, Number, WrittenDate};
//!
//! let text = Decoder::new().decode(b"Tag;H\xF6he\r\n14.01.2025;1.210,5\r\n")?;
//! assert_eq!(text.assumptions().encoding, Some("windows-1252"));
//!
//! let mut rows = text.split()?.rows();
//! assert_eq!(rows.next_row()?.unwrap().cell(1), "Höhe");
//!
//! let row = rows.next_row()?.unwrap();
//! let date = WrittenDate::parse(row.cell(0)).unwrap();
//! assert_eq!(date.in_order(DateOrder::DayFirst), Some(Date::constant(2025, 1, 14)));
//! assert_eq!(Number::parse(row.cell(1), DecimalMark::Comma).unwrap().value, 1210.5);
//! # Ok::<(), var_tables::Error>(())
//! ```
//!
//! | Feature | Adds |
//! |---|---|
//! | `archives` | gzip and zip files |
//! | `workbooks` | xlsx, xlsb, xls and ods files, and `archives` |
//! | `parquet` | Parquet files |

#![forbid(unsafe_code)]

mod assumptions;
mod date;
mod decoder;
mod encoding;
mod error;
mod limits;
mod number;
mod plain;
mod printable;
mod read;
mod rows;
mod separator;
mod text;
mod time;
mod unpack;
mod vocabulary;
pub mod words;

pub use assumptions::Assumptions;
pub use date::{DateOrder, Spelling, WrittenDate};
pub use decoder::Decoder;
pub use error::{Error, ErrorKind};
pub use jiff::civil::Date;
pub use limits::{MAX_COLUMNS, MAX_FILE_BYTES, MAX_LEADING_ROWS, MAX_LINES, MAX_ROW_BYTES};
pub use number::{DecimalMark, Number, is_number};
pub use printable::{excerpt, printable};
pub use read::{read_file, read_stream};
pub use rows::{Delimited, Row, Rows};
pub use text::Text;
pub use time::TimeOfDay;
pub use vocabulary::{DateName, UNCALCULATED, is_missing};
