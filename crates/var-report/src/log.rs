//! A file of each day's forecasts, and their test against what then happened.

use std::collections::{BTreeSet, HashMap};

use var_backtest::Forecasts;
use var_returns::{Date, Level, Notice, Returns, ReturnsError, Risk, Severity, Tail, csv_cell};

use crate::text::{count, printable};
use crate::{ReportError, RiskReport};

const COLUMNS: [&str; 9] = [
    "date", "book", "model", "level", "horizon", "var", "es", "period", "unit",
];

/// The unit of a book whose currency is not known, which goes with any currency.
const MONEY: &str = "money";

/// Fewer dates than this do not show their period.
const FEWEST_FOR_PERIOD: usize = 20;

/// No market closes for more days than this.
const LONGEST_HOLIDAY: f64 = 10.0;

/// The forecasts of past reports, as CSV with a row for each date, book, model, level and horizon.
///
/// Its text is only ever added to, so columns of your own stay as they are.
///
/// ```
/// use var_quantile::Historical;
/// use var_report::{ForecastLog, RiskRequest};
/// use var_returns::{Book, Date, Position, Prices};
///
/// let days = std::iter::successors(Some(Date::constant(2024, 1, 1)), |day| day.tomorrow().ok());
/// let gold = Prices::dated(days.zip((0..300).map(|day| 100.0 + f64::from(day * day).sin())))?;
/// let book = Book::new([Position::value("gold", 1e6)])?.priced([gold.with_name("gold")])?;
/// let report = RiskRequest::default().model(Historical::default()).track_record(false).run(&book)?;
///
/// let mut log = ForecastLog::default();
/// log.add("", &report)?;
/// log.add("", &report)?;
/// assert_eq!(log.text().lines().count(), 2);
/// assert!(ForecastLog::parse("date,price\n2024-01-01,100\n").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct ForecastLog {
    text: String,
    header: Vec<String>,
    entries: Vec<Entry>,
}

#[derive(Debug, Clone)]
struct Entry {
    date: Date,
    track: Track,
    risk: Risk,
    period: String,
    unit: String,
    line: u64,
}

/// What the forecasts of successive dates have in common.
#[derive(Debug, Clone, PartialEq)]
struct Track {
    book: String,
    model: String,
    level: Level,
    horizon: usize,
}

impl Default for ForecastLog {
    fn default() -> Self {
        Self {
            text: COLUMNS.join(",") + "\n",
            header: COLUMNS.map(String::from).into(),
            entries: Vec::new(),
        }
    }
}

impl ForecastLog {
    /// Reads the text of a log, which may be empty.
    ///
    /// # Errors
    ///
    /// [`ReportError::Log`], with the line, if it is no such log.
    pub fn parse(text: &str) -> Result<Self, ReportError> {
        if text.trim().is_empty() {
            return Ok(Self::default());
        }
        let mut reader = csv::ReaderBuilder::new()
            .flexible(true)
            .from_reader(text.as_bytes());
        let refuse = |line: u64, reason: String| ReportError::Log { line, reason };
        let header = reader.headers().map_err(|it| refuse(1, it.to_string()))?;
        let header = Vec::from_iter(header.iter().map(|it| it.trim().to_lowercase()));
        if let Some(name) = COLUMNS
            .iter()
            .find(|&name| !header.iter().any(|it| it == name))
        {
            return Err(refuse(1, format!("it has no column `{name}`")));
        }
        let mut entries = Vec::new();
        for row in reader.records() {
            let row = row.map_err(|it| {
                refuse(it.position().map_or(0, csv::Position::line), it.to_string())
            })?;
            let cells = header
                .iter()
                .map(String::as_str)
                .zip(row.iter().map(str::trim));
            let line = row.position().map_or(0, csv::Position::line);
            entries.push(Entry::read(&cells.collect(), line).map_err(|it| refuse(line, it))?);
        }
        let text = text.to_owned();
        Ok(Self {
            text,
            header,
            entries,
        })
    }

    /// The text to save.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds the results of `report` under the name of its `book`, which may be empty. A forecast
    /// that is there already stays, with a notice if the report's is another.
    ///
    /// # Errors
    ///
    /// If the report has no date, or another period or unit than the log has for that book.
    pub fn add(&mut self, book: &str, report: &RiskReport) -> Result<Vec<Notice>, ReportError> {
        let job = "a log of forecasts";
        let date = report.date().ok_or(ReturnsError::NoDates { job })?;
        let mut notices = Vec::new();
        for result in report.results() {
            let (level, horizon, risk) = (result.level, result.horizon, result.risk);
            let cell = |name: &str| match name {
                "date" => date.to_string(),
                "book" => csv_cell(&printable(book)),
                "model" => csv_cell(&printable(&result.model)),
                "level" => level.confidence_level().to_string(),
                "horizon" => horizon.to_string(),
                "var" => risk.var().to_string(),
                "es" => risk.es().map(|it| it.to_string()).unwrap_or_default(),
                "period" => report.figures.period.name().to_owned(),
                "unit" => csv_cell(&printable(unit_of(report))),
                _ => String::new(),
            };
            let line = Vec::from_iter(self.header.iter().map(|name| cell(name))).join(",");
            // Names are compared as they read back.
            let own = Self::parse(&format!("{}\n{line}", self.plain_header()))?
                .entries
                .remove(0);
            self.check_like(&own)?;
            match self
                .entries
                .iter()
                .find(|it| (it.date, &it.track) == (date, &own.track))
            {
                Some(known) if (known.risk.var() - risk.var()).abs() <= 1e-9 * risk.var().abs() => {
                }
                Some(known) => {
                    let (label, var) = (report.label(result), known.risk.var());
                    let message = format!(
                        "the log keeps the VaR of {var} that it has for {date} under {label}"
                    );
                    let notice = Notice::new(Severity::Caution, "already_logged", message);
                    notices.push(
                        notice
                            .at(None, Some(date))
                            .with_remedy("delete that row to log this one"),
                    );
                }
                None => {
                    let ending = if self.text.contains("\r\n") {
                        "\r\n"
                    } else {
                        "\n"
                    };
                    let gap = if self.text.ends_with('\n') {
                        ""
                    } else {
                        ending
                    };
                    self.text += &format!("{gap}{line}{ending}");
                    self.entries.push(own);
                }
            }
        }
        Ok(notices)
    }

    fn check_like(&self, own: &Entry) -> Result<(), ReportError> {
        let is_money =
            |unit: &str| unit == MONEY || (unit.len() == 3 && unit.chars().all(char::is_uppercase));
        let goes_with = |a: &str, b: &str| a == b || (a == MONEY && is_money(b));
        let is_unlike = |it: &&Entry| {
            let has_its_unit = goes_with(&it.unit, &own.unit) || goes_with(&own.unit, &it.unit);
            it.track.book == own.track.book && !(it.period == own.period && has_its_unit)
        };
        self.entries.iter().find(is_unlike).map_or(Ok(()), |other| {
            let reason = format!(
                "it is in {} for a {}, and another forecast in {} for a {}; keep a log for each",
                other.unit, other.period, own.unit, own.period
            );
            let line = other.line;
            Err(ReportError::Log { line, reason })
        })
    }

    /// What to know beside the forecasts that are [joined](Self::joined) to these `profits`.
    pub fn notices(&self, profits: &Returns) -> Vec<Notice> {
        let last = self.entries.iter().map(|it| it.date).max();
        let later = profits
            .dates()
            .unwrap_or_default()
            .iter()
            .filter(|&&it| Some(it) > last)
            .count();
        let longest = self
            .entries
            .iter()
            .map(|it| it.track.horizon)
            .max()
            .unwrap_or(1);
        let notice = |last: Date| {
            let message = format!(
                "the log ends on {last}, so the last {} go untested",
                count(later - longest, "profit")
            );
            Notice::new(Severity::Caution, "log_ends_early", message).at(None, Some(last))
        };
        last.filter(|_| later > longest)
            .map(notice)
            .into_iter()
            .collect()
    }

    fn plain_header(&self) -> String {
        let known = |name: &String| COLUMNS.into_iter().find(|it| it == name).unwrap_or("-");
        Vec::from_iter(self.header.iter().map(known)).join(",")
    }

    /// Its forecasts by each model, level and horizon, beside the sum of the dated `profits`
    /// of the periods after their dates. A period with no forecast counts as missing.
    ///
    /// # Errors
    ///
    /// If the profits have no dates, no forecast is followed by any, or the log is of several books.
    pub fn joined(&self, profits: &Returns) -> Result<Vec<Forecasts>, ReportError> {
        let mut tracks: Vec<&Track> = Vec::new();
        for entry in &self.entries {
            tracks.extend(Some(&entry.track).filter(|it| !tracks.contains(it)));
        }
        let books = self.books();
        if books.len() > 1 {
            return Err(ReportError::LogOfBooks { books });
        }
        // One of each unit and period stands for its like.
        let mut kinds = Vec::from_iter(&self.entries);
        kinds.dedup_by_key(|it| (it.unit.clone(), it.period.clone()));
        kinds.iter().try_for_each(|it| self.check_like(it))?;
        let period = profits
            .period()
            .filter(|_| profits.len() >= FEWEST_FOR_PERIOD);
        if let Some((first, period)) = kinds.first().zip(period)
            && first.period != period.name()
        {
            let reason = format!(
                "it is for a {}, and each profit for a {}",
                first.period,
                period.name()
            );
            return Err(ReportError::Log {
                line: first.line,
                reason,
            });
        }
        let each = tracks
            .into_iter()
            .map(|track| self.joined_track(track, profits).transpose());
        let all = each.flatten().collect::<Result<Vec<_>, _>>()?;
        let reason = || {
            format!(
                "none of its {} is followed by a profit",
                count(self.entries.len(), "forecast")
            )
        };
        match all.is_empty() {
            true => Err(ReportError::Log {
                line: 2,
                reason: reason(),
            }),
            false => Ok(all),
        }
    }

    /// Only the forecasts of one `book`.
    ///
    /// # Errors
    ///
    /// [`ReportError::LogOfBooks`] if it has none of that name.
    pub fn of_book(mut self, book: &str) -> Result<Self, ReportError> {
        let books = self.books();
        self.entries.retain(|it| it.track.book == book);
        match self.entries.is_empty() {
            true => Err(ReportError::LogOfBooks { books }),
            false => Ok(self),
        }
    }

    fn books(&self) -> Vec<String> {
        let names = BTreeSet::from_iter(self.entries.iter().map(|it| &it.track.book));
        names.into_iter().cloned().collect()
    }

    fn joined_track(
        &self,
        track: &Track,
        profits: &Returns,
    ) -> Result<Option<Forecasts>, ReportError> {
        let job = "joining profits to a log";
        let dates = profits.dates().ok_or(ReturnsError::NoDates { job })?;
        let period = profits.period().unwrap_or_default();
        let longest = LONGEST_HOLIDAY.max(1.5 * 365.25 / period.per_year());
        let mut logged = Vec::from_iter(self.entries.iter().map(|it| it.date));
        logged.sort();
        // A date in the log that has no profit is a period that the profits lack.
        let has_all = |after: Date, own: &[Date]| {
            let later = &logged[logged.partition_point(|&it| it <= after)..];
            let mut within = later.iter().take_while(|&it| Some(it) < own.last());
            let wait = own[0].duration_since(after).as_hours() as f64 / 24.0;
            wait <= longest && within.all(|it| own.binary_search(it).is_ok())
        };
        let mut tested = Vec::new();
        for entry in self.entries.iter().filter(|it| it.track == *track) {
            let first = dates.partition_point(|&it| it <= entry.date);
            let span = dates.get(first..first.saturating_add(track.horizon));
            tested.extend(
                span.filter(|it| has_all(entry.date, it))
                    .map(|_| (first, entry.risk)),
            );
        }
        tested.sort_by_key(|it| it.0);
        tested.dedup_by_key(|it| it.0);
        let (Some(&(first, _)), Some(&(last, _))) = (tested.first(), tested.last()) else {
            return Ok(None);
        };

        let periods = match track.horizon {
            1 => Vec::from_iter(first..=last),
            _ => Vec::from_iter(tested.iter().map(|it| it.0)),
        };
        let outcome = |&at: &usize| {
            (
                dates[at],
                profits.values()[at..at + track.horizon].iter().sum::<f64>(),
            )
        };
        let outcomes = Returns::dated(periods.iter().map(outcome))?;
        let var = Returns::dated(tested.iter().map(|(at, risk)| (dates[*at], risk.var())))?;
        let es = Returns::dated(
            tested
                .iter()
                .filter_map(|(at, risk)| Some((dates[*at], risk.es()?))),
        );
        let paired = Forecasts::paired(
            &track.model,
            &outcomes,
            &var,
            es.as_ref().ok(),
            track.level,
            Tail::Left,
        )?;
        let overlap = tested
            .windows(2)
            .any(|pair| pair[1].0 - pair[0].0 < track.horizon);
        Ok(Some(
            paired
                .with_horizon(track.horizon)?
                .with_overlap(overlap)
                .with_period(period),
        ))
    }
}

fn unit_of(report: &RiskReport) -> &str {
    match report.book() {
        Some(book) if book.is_in_percent() => "percent of the fund",
        Some(book) => book.currency().unwrap_or(MONEY),
        None => report.unit(),
    }
}

impl Entry {
    fn read(cells: &HashMap<&str, &str>, line: u64) -> Result<Self, String> {
        let text = |name: &str| cells.get(name).copied().unwrap_or_default();
        let bad = |name: &str| format!("`{}` is no {name}", printable(text(name)));
        let number = |name: &str| {
            text(name)
                .parse::<f64>()
                .ok()
                .filter(|it| it.is_finite())
                .ok_or_else(|| bad(name))
        };
        let es = (!text("es").is_empty()).then(|| number("es")).transpose()?;
        let horizon = text("horizon").parse().ok().filter(|&it| it > 0);
        Ok(Self {
            date: text("date").parse().map_err(|_| bad("date"))?,
            risk: Risk::new(number("var")?, es),
            period: printable(text("period")).to_string(),
            unit: printable(text("unit")).to_string(),
            line,
            track: Track {
                book: text("book").to_owned(),
                model: text("model").to_owned(),
                level: Level::confidence(number("level")?).map_err(|_| bad("level"))?,
                horizon: horizon.ok_or_else(|| bad("horizon"))?,
            },
        })
    }
}
