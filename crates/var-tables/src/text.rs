//! A file's text, and the ways to split it.

use crate::assumptions::Assumptions;
use crate::error::Result;
use crate::rows::Delimited;
use crate::separator;

/// A table as UTF-8 text, whatever form its file had. Each row of a sheet is a line.
#[derive(Clone, Debug)]
pub struct Text {
    /// Its lines end in `\n`.
    pub(crate) text: String,
    pub(crate) has_quotes: bool,
    /// The separator, if the file or an option states it.
    pub(crate) separator: Option<u8>,
    pub(crate) first_line: usize,
    pub(crate) last_line: usize,
    pub(crate) assumptions: Assumptions,
}

impl Text {
    /// What was chosen where the file did not say.
    pub fn assumptions(&self) -> &Assumptions {
        &self.assumptions
    }

    /// The text split at the stated separator, or else at the one that leaves its numbers and dates
    /// whole: a comma, a semicolon, a tab, a bar or spaces.
    ///
    /// # Errors
    ///
    /// If a comma could as well mark decimals, or the first rows are past a limit.
    pub fn split(&self) -> Result<Delimited<'_>> {
        let separator = match self.separator {
            Some(stated) => stated,
            None => separator::detect(self.split_at(b','))?,
        };
        let mut table = self.split_at(separator);
        table.joins_times = separator == b' ' && !separator::names_times_apart(&self.text);
        Ok(table)
    }

    /// The text split at the stated separator, or else at each usual one, the commonest first. This
    /// is for a caller who can tell the right one by the names in the header.
    ///
    /// ```
    /// let text = var_tables::Decoder::new().decode(b"town;county\nBath, Spa;Somerset")?;
    /// let has_header = |table: &var_tables::Delimited<'_>| {
    ///     matches!(table.rows().next_row(), Ok(Some(row)) if row.cell(0) == "town")
    /// };
    /// assert_eq!(text.splits().find(has_header).unwrap().separator(), ';');
    /// # Ok::<(), var_tables::Error>(())
    /// ```
    pub fn splits(&self) -> impl Iterator<Item = Delimited<'_>> {
        let separators = match self.separator.as_slice() {
            [] => b",;\t| ",
            stated => stated,
        };
        separators.iter().map(|&separator| self.split_at(separator))
    }

    fn split_at(&self, separator: u8) -> Delimited<'_> {
        Delimited {
            text: &self.text,
            has_quotes: self.has_quotes,
            start: 0,
            first_line: self.first_line,
            last_line: self.last_line,
            separator,
            joins_times: true,
        }
    }
}
