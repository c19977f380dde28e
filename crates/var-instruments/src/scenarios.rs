use jiff::civil::Date;

use crate::Curve;

const DAYS_A_YEAR: f64 = 365.0;

/// Where an instrument's factors stand today, and where they stand some days on in each of a
/// number of scenarios. A book makes them; make your own to test an instrument.
#[derive(Clone, Debug)]
pub struct Scenarios<'a> {
    count: usize,
    date: Option<Date>,
    days_on: f64,
    factors: Vec<Levels<'a>>,
}

/// A series is a curve of one tenor.
#[derive(Clone, Copy, Debug, Default)]
struct Levels<'a> {
    tenors: &'a [f64],
    today: &'a [f64],
    scenarios: &'a [f64],
}

impl<'a> Scenarios<'a> {
    /// This many scenarios, with no date and no factors yet.
    pub fn new(count: usize) -> Self {
        Self {
            count,
            date: None,
            days_on: 0.0,
            factors: Vec::new(),
        }
    }

    /// Sets today's date, and the number of calendar days from it to the scenarios.
    #[must_use]
    pub fn dated(self, today: Date, days_on: f64) -> Self {
        Self {
            date: Some(today),
            days_on,
            ..self
        }
    }

    /// Adds the next factor, with its level today and in each scenario.
    #[must_use]
    pub fn with_series(self, today: &'a f64, levels: &'a [f64]) -> Self {
        self.with_curve(&[0.0], std::slice::from_ref(today), levels)
    }

    /// Adds the next factor, a curve with continuous zero rates in percent at `tenors`, which are
    /// in years and increase. `rates` has all the scenarios of one tenor before those of the next.
    #[must_use]
    pub fn with_curve(mut self, tenors: &'a [f64], today: &'a [f64], rates: &'a [f64]) -> Self {
        self.factors.push(Levels {
            tenors,
            today,
            scenarios: rates,
        });
        self
    }

    /// The same scenarios and dates with no factors, to be filled for another instrument.
    #[must_use]
    pub fn emptied(mut self) -> Self {
        self.factors.clear();
        self
    }

    /// The number of scenarios.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Today's date, if the prices have dates.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// The number of calendar days from today to the scenarios.
    pub fn days_on(&self) -> f64 {
        self.days_on
    }

    /// The years of 365 days from the scenarios to `date`. That is 0 if it has come by then, and
    /// NaN if there are no dates.
    pub fn years_to(&self, date: Date) -> f64 {
        let days = |today| (date.duration_since(today).as_secs() / 86_400) as f64;
        let years = |today| (days(today) - self.days_on).max(0.0) / DAYS_A_YEAR;
        self.date.map_or(f64::NAN, years)
    }

    /// Today's level of the factor with this number, or NaN if there is no such factor.
    pub fn today(&self, factor: usize) -> f64 {
        self.of(factor).today.first().copied().unwrap_or(f64::NAN)
    }

    /// Its level in each scenario. There are none if there is no such factor.
    pub fn levels(&self, factor: usize) -> &'a [f64] {
        let all = self.of(factor).scenarios;
        all.get(..self.count).unwrap_or_default()
    }

    /// The factor with this number as a curve. A single rate is a flat one.
    pub fn curve(&self, factor: usize) -> Curve<'a> {
        let levels = self.of(factor);
        Curve::new(levels.tenors, levels.scenarios, self.count)
    }

    /// That curve as it is today, in one scenario.
    pub fn todays_curve(&self, factor: usize) -> Curve<'a> {
        let levels = self.of(factor);
        Curve::new(levels.tenors, levels.today, 1)
    }

    fn of(&self, factor: usize) -> Levels<'a> {
        self.factors.get(factor).copied().unwrap_or_default()
    }
}
