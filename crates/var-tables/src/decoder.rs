//! From a file in any format to text.

use std::borrow::Cow;

use crate::assumptions::Assumptions;
use crate::error::Result;
use crate::limits::check_size;
use crate::text::Text;
use crate::unpack::{self, Contents};
use crate::{plain, separator};

/// Turns the bytes of a file into [`Text`]. Every option overrides something that is otherwise
/// found from the file, and `None` leaves it so.
///
/// ```
/// use var_tables::Decoder;
///
/// let text = Decoder::new().separator(':').last_line(1).decode(b"a:b\nnotes")?;
/// let mut rows = text.split()?.rows();
/// assert!(rows.next_row()?.unwrap().cells().eq(["a", "b"]));
/// assert!(rows.next_row()?.is_none());
/// # Ok::<(), var_tables::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Decoder<'a> {
    sheet: Option<&'a str>,
    encoding: Option<&'a str>,
    separator: Option<char>,
    last_line: Option<usize>,
    is_known_name: Option<fn(&str) -> bool>,
}

impl<'a> Decoder<'a> {
    /// A decoder that finds everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the sheet of a workbook, or the file in a zip archive.
    pub fn sheet(mut self, name: impl Into<Option<&'a str>>) -> Self {
        self.sheet = name.into();
        self
    }

    /// States the encoding by its label, such as `windows-1250`, `shift_jis` or `cp936`. A byte-order
    /// mark takes precedence. It also serves for the names in a zip archive that are not Unicode.
    pub fn encoding(mut self, label: impl Into<Option<&'a str>>) -> Self {
        self.encoding = label.into();
        self
    }

    /// States the ASCII character between cells. A space stands for any run of spaces. Workbooks and
    /// Parquet files need none, and ignore it.
    pub fn separator(mut self, separator: impl Into<Option<char>>) -> Self {
        self.separator = separator.into();
        self
    }

    /// Stops after this line, counted from 1.
    pub fn last_line(mut self, line: impl Into<Option<usize>>) -> Self {
        self.last_line = line.into();
        self
    }

    /// Says which names of columns are to be expected, besides those of dates. A table has too few
    /// words to show its code page for certain, so the one in which most names are known is taken.
    pub fn known_names(mut self, is_known: fn(&str) -> bool) -> Self {
        self.is_known_name = Some(is_known);
        self
    }

    /// The table in a file. Bytes that are owned, and are tidy UTF-8 already, are not copied.
    ///
    /// # Errors
    ///
    /// If the file is past a limit, is damaged or holds no text; if the sheet is in doubt; or if an
    /// option cannot be used.
    pub fn decode<'b>(&self, bytes: impl Into<Cow<'b, [u8]>>) -> Result<Text> {
        self.text_of(bytes.into())
    }

    fn text_of(&self, bytes: Cow<'_, [u8]>) -> Result<Text> {
        check_size(bytes.len())?;
        let mut assumptions = Assumptions::default();
        let mut first_line = 1;
        let (text, separator) =
            match unpack::contents(bytes, self.sheet, self.encoding, &mut assumptions)? {
                Contents::Cells(text) => (text, Some(b',')),
                Contents::File(bytes) => {
                    let is_known = self.is_known_name.unwrap_or(|_| false);
                    let mut text = plain::decode(bytes, self.encoding, is_known, &mut assumptions)?;
                    let declared = separator::take_declaration(&mut text);
                    first_line += usize::from(declared.is_some());
                    let stated = self.separator.or(declared).map(separator::checked);
                    (text, stated.transpose()?)
                }
            };
        Ok(Text {
            has_quotes: text.contains('"'),
            text,
            separator,
            first_line,
            last_line: self.last_line.unwrap_or(usize::MAX),
            assumptions,
        })
    }
}
