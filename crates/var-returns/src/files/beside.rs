//! What a file holds besides the chosen prices.

use super::columns::{self, Kind};
use super::fields::Field;
use super::layout::Layout;
use super::note::Notes;
use super::origin::Origin;
use super::select::Request;
use super::{CsvReader, FileError, gather};
use crate::table::Table;
use crate::{Bars, Period, Prices, Returns, ReturnsError};

impl CsvReader {
    /// The names by which [`CsvReader::assets`] finds the assets of these files.
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`].
    pub fn asset_names(&self, files: &[Origin<'_>]) -> Result<Vec<String>, ReturnsError> {
        let request = Request {
            prices: true,
            many: true,
            list: true,
            ..Request::default()
        };
        let mut reader = self.clone();
        reader.assets = Some(Vec::new());
        Ok(gather::read(files, &reader, request)?.available)
    }

    /// The names of a file's columns of numbers.
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`].
    pub fn column_names(&self, file: &Origin<'_>) -> Result<Vec<String>, ReturnsError> {
        let names = || -> Result<_, FileError> {
            let notes = &mut Notes::default();
            let text = file.text(self, notes)?;
            let layout = Layout::find(text.split()?, self, notes)?;
            let mut columns = columns::describe(&layout)?;
            columns.retain(|column| column.kind == Kind::Numbers);
            Ok(columns.iter().map(|column| column.full_name()).collect())
        };
        Ok(names().map_err(|error| file.blame(error))?)
    }

    /// Another column of the file, as it stands and on the days when it has a value, or `None` if
    /// there is none. `open`, `high`, `low` and `volume` are those of the chosen asset, in any
    /// language that the reader knows. After [`CsvReader::resample`] they are each period's, and
    /// `rv` is its [realised variance](Bars::realised_variance).
    ///
    /// ```
    /// use var_returns::files::{CsvReader, Origin};
    ///
    /// let file = [Origin::memory("dax.csv", &b"Datum;Hoch;Schluss\n14.01.2025;20,5;20,1"[..])];
    /// let high = CsvReader::new().read_beside(&file, "high")?;
    /// assert_eq!(high.unwrap().values(), [20.5]);
    /// assert_eq!(CsvReader::new().read_beside(&file, "low")?, None);
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`], or if the column is none of those above and is to be resampled.
    pub fn read_beside(
        &self,
        files: &[Origin<'_>],
        name: &str,
    ) -> Result<Option<Returns>, ReturnsError> {
        let table = self.column_beside(files, name)?;
        let (table, period) = match (table, self.period) {
            (None, Some(period)) if name.eq_ignore_ascii_case("rv") => {
                return Ok(Some(self.read_bars(files, period)?.realised_variance));
            }
            (Some(table), Some(period)) => (table, period),
            (table, _) => return Ok(table.map(Returns::from_table)),
        };
        let merge = Field::of(name)
            .and_then(Field::merge)
            .ok_or(ReturnsError::Undefined {
                statistic: "resampling this column",
                reason: "only an open, high, low, close or volume can be resampled",
            })?;
        Ok(Some(Returns::from_table(table.resampled(period, merge)?)))
    }

    /// The chosen asset's open, high, low, close and realised variance in each `period`, from finer
    /// prices. The file's own opens, highs and lows are used where it has them.
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`] and [`Bars::new`].
    pub fn read_bars(&self, files: &[Origin<'_>], period: Period) -> Result<Bars, ReturnsError> {
        let mut finer = self.clone().unchecked();
        (finer.period, finer.range) = (None, (None, None));
        let close: Prices = finer.read_files(files)?.data;
        // An adjusted close, or a repaired one, is on another scale than the figures beside it.
        let plain = self.column_beside(files, "close")?;
        let plain = plain.filter(|plain| plain.calendar() == close.table.calendar());
        let figure = |name| -> Result<Prices, ReturnsError> {
            let (Some(own), Some(plain)) = (self.column_beside(files, name)?, &plain) else {
                return Ok(close.clone());
            };
            if own.calendar() != plain.calendar() {
                return Ok(close.clone());
            }
            let scales = close.values().iter().zip(plain.values());
            let scaled = own
                .values()
                .iter()
                .zip(scales)
                .map(|(x, (to, from))| x * (to / from));
            Ok(Prices::from_table(
                own.with_values(scaled.collect(), own.names().to_vec())?,
            ))
        };
        let [open, high, low] = [figure("open")?, figure("high")?, figure("low")?];
        Bars::from_finer([&open, &high, &low, &close], period)
    }

    fn column_beside(
        &self,
        files: &[Origin<'_>],
        name: &str,
    ) -> Result<Option<Table>, ReturnsError> {
        let request = Request {
            many: true,
            beside: Some(name),
            ..Request::default()
        };
        let series = gather::read(files, self, request)?.series;
        // The highs of several assets are no one series.
        Ok(<[Table; 1]>::try_from(series).ok().map(|[only]| only))
    }
}
