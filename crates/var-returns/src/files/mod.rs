//! Reads prices, returns and holdings from tables, as data vendors and spreadsheets write them.
//!
//! The encoding, separator, header, date column, date spelling and decimal mark are found from the
//! file. What was skipped or assumed comes back as [`Note`]s. Where the file could mean two things,
//! the [`FileError`] names the cause, the line and the [`Setting`] that settles it.
//!
//! ```
//! use var_returns::Prices;
//! use var_returns::files::CsvReader;
//!
//! let file = "Datum;Eröffnung;Schluss\n14.01.2025;20.210,5;20.271,3\n13.01.2025;20.150;20.132,9\n";
//! let loaded = CsvReader::new().parse::<Prices>(file)?;
//! assert_eq!(loaded.data.name(), Some("Schluss"));
//! assert_eq!(loaded.data.values(), [20_132.9, 20_271.3]);
//! for note in &loaded.notes {
//!     eprintln!("note: {note}");
//! }
//! # Ok::<(), var_returns::ReturnsError>(())
//! ```

// `assemble::read` shows the order in which a file passes through these, and `target::load` what
// happens to its series then.
mod assemble;
mod beside;
mod columns;
mod date_order;
mod date_source;
mod decimal_mark;
mod fields;
mod gather;
mod header;
mod history;
mod holdings;
mod interlude;
mod key;
mod layout;
mod malformed;
mod midnights;
mod names;
mod note;
mod origin;
mod prepare;
mod reader;
mod scan;
mod select;
mod shape;
mod symbols;
mod target;
mod tenors;
mod timeline;
mod unadjusted;
mod words;

#[doc(hidden)]
pub use holdings::holdings_meaning;
pub use note::{Note, Skipped};
pub use origin::Origin;
pub use reader::{CsvReader, Duplicates};
pub use scan::MAX_VALUES;
pub use target::{FromCsv, Loaded};
/// The most symbols read from a file, which is also its limit on columns.
///
#[doc(inline)]
pub use var_tables::MAX_COLUMNS;
#[doc(inline)]
pub use var_tables::{DateOrder, DecimalMark, MAX_FILE_BYTES, MAX_LINES, MAX_ROW_BYTES};

pub use crate::error::file::FileError;
use crate::error::file::Result;
pub use crate::error::problem::{Problem, Setting};
