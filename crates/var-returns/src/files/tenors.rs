//! Reads the tenors of a curve.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::note::Notes;
use super::origin::blame_only;
use super::select::Request;
use super::{CsvReader, FileError, Loaded, Note, Origin, Problem, assemble};
use crate::calendar::Calendar;
use crate::resample::Merge;
use crate::table::Table;
use crate::{Date, Period, Prices, ReturnsError};

impl CsvReader {
    /// Reads each tenor in `files` on its own days, for a [`RateCurve`](crate::RateCurve).
    ///
    /// A file has a column for each tenor, or a row for each tenor and day. Several files may hold
    /// different tenors or different years. A tenor with no rates on the chosen days is left out,
    /// with a note.
    ///
    /// ```
    /// use var_returns::RateCurve;
    /// use var_returns::files::{CsvReader, Origin};
    ///
    /// let file = "Date,1 Mo,4 Mo,10 Yr\n03/26/2020,0.01,N/A,0.83\n03/25/2020,0.00,N/A,0.88\n";
    /// let read = CsvReader::new().read_tenors(&[Origin::memory("2020.csv", file.as_bytes())])?;
    /// let curve = RateCurve::par("usd", &read.data)?;
    /// assert_eq!(curve.tenors(), [1.0 / 12.0, 10.0]);
    /// assert_eq!(curve.series()[0].values(), [0.0, 0.01]);
    /// # Ok::<(), var_returns::ReturnsError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`CsvReader::read`], or [`Problem::NoTenor`] if one of several columns of numbers is no
    /// tenor.
    pub fn read_tenors(&self, files: &[Origin<'_>]) -> Result<Loaded<Vec<Prices>>, ReturnsError> {
        let mut tenors = Tenors::default();
        let mut notes = Notes::default();
        for file in files {
            let blame = |error: FileError| file.blame(error);
            let request = Request {
                many: true,
                tenors: true,
                ..Request::default()
            };
            let mut extract = assemble::read(file, self, &request).map_err(blame)?;
            if let Some(stem) = file.stem().filter(|_| files.len() > 1) {
                extract.notes.name_file(stem);
            }
            extract.notes.0.into_iter().for_each(|it| notes.add(it));
            tenors.start_file(extract.available).map_err(blame)?;
            for series in extract.series {
                let series = match self.period.and(series.times()) {
                    Some(_) => series.resampled(Period::TradingDay, Merge::Last)?,
                    None => series,
                };
                tenors.add(&series).map_err(blame)?;
            }
        }
        let days = self
            .chosen_days(&tenors)
            .map_err(|error| blame_only(files, error))?;
        if let Some(period) = self.period {
            notes.0.retain(|note| *note != Note::Intraday);
            notes.add(Note::Resampled(period));
        }
        Ok(Loaded {
            data: tenors.on(&days, self.range.0, &mut notes)?,
            notes: notes.0,
            findings: Vec::new(),
        })
    }

    /// The days are chosen for the curve as a whole, so that a gap in one tenor adds none.
    fn chosen_days(&self, tenors: &Tenors) -> Result<Vec<Date>, ReturnsError> {
        let days = BTreeSet::from_iter(tenors.rates.values().flat_map(BTreeMap::keys).copied());
        if days.is_empty() {
            return Err(FileError::from(Problem::NoData).into());
        }
        let (from, to) = self.range;
        // As with prices, the first move needs the day before it.
        let start = from.and_then(|from| days.range(..from).next_back().copied());
        let zeros = vec![0.0; days.len()];
        let all = Table::new(
            zeros,
            vec!["days".into()],
            Calendar::Days(days.into_iter().collect()),
        )?;
        all.between(from, to)?;
        let mut chosen = all.between(start, to)?;
        if let Some(period) = self.period {
            chosen = chosen.resampled(period, Merge::Last)?;
        }
        Ok(chosen.dates().unwrap_or_default().to_vec())
    }
}

/// The rates of the files so far.
#[derive(Default)]
struct Tenors {
    /// In the order in which they first appear.
    names: Vec<String>,
    rates: HashMap<String, BTreeMap<Date, f64>>,
}

impl Tenors {
    fn start_file(&mut self, names: Vec<String>) -> Result<(), FileError> {
        let mut seen = HashSet::new();
        for name in names {
            if !seen.insert(name.clone()) {
                return Err(invalid(ReturnsError::DuplicateColumn { name }));
            }
            if !self.rates.contains_key(&name) {
                self.rates.insert(name.clone(), BTreeMap::new());
                self.names.push(name);
            }
        }
        Ok(())
    }

    fn add(&mut self, series: &Table) -> Result<(), FileError> {
        let job = "a curve, with one row a day,";
        let dates = series.dates().filter(|_| series.times().is_none());
        let dates = dates.ok_or_else(|| invalid(ReturnsError::NoDates { job }))?;
        let name = &series.names()[0];
        let rates = self.rates.entry(name.clone()).or_default();
        for (&date, &rate) in dates.iter().zip(series.values()) {
            if *rates.entry(date).or_insert(rate) != rate {
                let name = name.clone();
                return Err(Problem::RateTwice { name, date }.into());
            }
        }
        Ok(())
    }

    /// Each tenor that has a rate on one of `days` that is not before `from`.
    fn on(
        &self,
        days: &[Date],
        from: Option<Date>,
        notes: &mut Notes,
    ) -> Result<Vec<Prices>, ReturnsError> {
        let mut quoted = Vec::new();
        let mut empty = Vec::new();
        for name in &self.names {
            let rates = &self.rates[name];
            let own = Vec::from_iter(days.iter().filter_map(|day| Some((*day, *rates.get(day)?))));
            match own.last().is_some_and(|&(last, _)| Some(last) >= from) {
                true => quoted.push(Prices::dated(own)?.with_name(name)),
                false => empty.push(name.clone()),
            }
        }
        if !empty.is_empty() {
            notes.add(Note::EmptyTenors(empty));
        }
        Ok(quoted)
    }
}

fn invalid(error: ReturnsError) -> FileError {
    Problem::Invalid(Box::new(error)).into()
}
