//! A log's forecasts beside the profits that followed them.

use var_backtest::Forecasts;
use var_returns::{Date, Notice, Period, Returns, ReturnsError, Risk, Severity, Tail};

use super::ForecastLog;
use super::entry::Track;
use crate::ReportError;
use crate::gather::distinct;
use crate::text::count;

/// Fewer dates than this do not show their period.
const FEWEST_FOR_PERIOD: usize = 20;

/// No market closes for more days than this.
const LONGEST_HOLIDAY: f64 = 10.0;

/// A forecast whose profits are all there.
struct Tested {
    /// The place of the first of those.
    start: usize,
    risk: Risk,
}

impl ForecastLog {
    /// Its forecasts by each model, level and horizon, beside the sum of the dated `profits`
    /// of the periods after their dates. A period with no forecast counts as missing.
    ///
    /// # Errors
    ///
    /// If the profits have no dates, no forecast is followed by any, or the log is of several books.
    pub fn joined(&self, profits: &Returns) -> Result<Vec<Forecasts>, ReportError> {
        self.check_fits(profits)?;
        let mut all = Vec::new();
        for track in distinct(self.entries.iter().map(|it| &it.track)) {
            all.extend(self.joined_track(track, profits)?);
        }
        if all.is_empty() {
            let forecasts = count(self.entries.len(), "forecast");
            let reason = format!("none of its {forecasts} is followed by a profit");
            return Err(ReportError::Log { line: 2, reason });
        }
        Ok(all)
    }

    /// What to know beside the forecasts that are [joined](Self::joined) to these `profits`.
    pub fn notices(&self, profits: &Returns) -> Vec<Notice> {
        let Some(last) = self.entries.iter().map(|it| it.date).max() else {
            return Vec::new();
        };
        let dates = profits.dates().unwrap_or_default();
        let later = dates.iter().filter(|&&it| it > last).count();
        let horizons = self.entries.iter().map(|it| it.track.horizon);
        let untested = later.saturating_sub(horizons.max().unwrap_or(1));
        if untested == 0 {
            return Vec::new();
        }
        let untested = count(untested, "profit");
        let message = format!("the log ends on {last}, so the last {untested} go untested");
        vec![Notice::new(Severity::Caution, "log_ends_early", message).at(None, Some(last))]
    }

    /// The log must be of one book, in one unit, and for the period of `profits`.
    fn check_fits(&self, profits: &Returns) -> Result<(), ReportError> {
        let books = self.books();
        if books.len() > 1 {
            return Err(ReportError::LogOfBooks { books });
        }
        // One of each unit and period stands for its like.
        let mut kinds = Vec::from_iter(&self.entries);
        kinds.dedup_by(|a, b| a.unit == b.unit && a.period == b.period);
        kinds.iter().try_for_each(|it| self.check_like(it))?;
        let period = profits
            .period()
            .filter(|_| profits.len() >= FEWEST_FOR_PERIOD);
        match kinds.first().zip(period) {
            Some((first, period)) if first.period != period.name() => Err(ReportError::Log {
                line: first.line,
                reason: format!(
                    "it is for a {}, and each profit for a {}",
                    first.period,
                    period.name()
                ),
            }),
            _ => Ok(()),
        }
    }

    fn joined_track(
        &self,
        track: &Track,
        profits: &Returns,
    ) -> Result<Option<Forecasts>, ReportError> {
        let job = "joining profits to a log";
        let dates = profits.dates().ok_or(ReturnsError::NoDates { job })?;
        let period = profits.period().unwrap_or_default();
        let tested = self.tested(track, dates, period);
        let (Some(first), Some(last)) = (tested.first(), tested.last()) else {
            return Ok(None);
        };

        let starts = match track.horizon {
            1 => Vec::from_iter(first.start..=last.start),
            _ => Vec::from_iter(tested.iter().map(|it| it.start)),
        };
        let outcome = |start: usize| {
            profits.values()[start..start + track.horizon]
                .iter()
                .sum::<f64>()
        };
        let outcomes = Returns::dated(starts.iter().map(|&at| (dates[at], outcome(at))))?;
        let var = Returns::dated(tested.iter().map(|it| (dates[it.start], it.risk.var())))?;
        let es = tested
            .iter()
            .filter_map(|it| Some((dates[it.start], it.risk.es()?)));
        let es = Returns::dated(es).ok();
        let overlap = tested
            .windows(2)
            .any(|pair| pair[1].start - pair[0].start < track.horizon);
        let paired = Forecasts::paired(
            &track.model,
            &outcomes,
            &var,
            es.as_ref(),
            track.level,
            Tail::Left,
        )?;
        let paired = paired.with_horizon(track.horizon)?;
        Ok(Some(paired.with_overlap(overlap).with_period(period)))
    }

    /// The forecasts of `track` that profits on these `dates` can test, in order.
    fn tested(&self, track: &Track, dates: &[Date], period: Period) -> Vec<Tested> {
        let longest_wait = LONGEST_HOLIDAY.max(1.5 * 365.25 / period.per_year());
        let mut logged = Vec::from_iter(self.entries.iter().map(|it| it.date));
        logged.sort();
        // A date in the log that has no profit is a period that the profits lack.
        let has_all = |after: Date, span: &[Date]| {
            let later = &logged[logged.partition_point(|&it| it <= after)..];
            let mut within = later.iter().take_while(|&it| Some(it) < span.last());
            let wait = span[0].duration_since(after).as_hours() as f64 / 24.0;
            wait <= longest_wait && within.all(|it| span.binary_search(it).is_ok())
        };
        let mut tested = Vec::new();
        for entry in self.entries.iter().filter(|it| it.track == *track) {
            let start = dates.partition_point(|&it| it <= entry.date);
            let span = dates.get(start..start.saturating_add(track.horizon));
            if span.is_some_and(|it| has_all(entry.date, it)) {
                tested.push(Tested {
                    start,
                    risk: entry.risk,
                });
            }
        }
        tested.sort_by_key(|it| it.start);
        tested.dedup_by_key(|it| it.start);
        tested
    }
}
