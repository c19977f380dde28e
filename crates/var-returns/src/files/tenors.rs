//! Reads the tenors of a curve.

use super::{CsvReader, Loaded, Origin};
use crate::{Prices, ReturnsError};

impl CsvReader {
    /// Reads each column of rates in `files` on its own days, for a [`RateCurve`](crate::RateCurve).
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`].
    pub fn read_tenors(&self, files: &[Origin<'_>]) -> Result<Loaded<Vec<Prices>>, ReturnsError> {
        self.clone()
            .all_columns()
            .separately()
            .unchecked()
            .read_files(files)
    }
}
