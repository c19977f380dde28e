//! The history of a curve of interest rates.

use std::borrow::Borrow;
use std::collections::BTreeSet;

use super::tenor::Tenor;
use crate::{BookError, BookWarning, Date, Prices, ReturnsError};

/// The most tenors of one curve.
const MOST_TENORS: usize = 400;

/// Interest rates in percent, for each of some tenors and days. In a book its factors are called
/// `NAME:10Y` and so on.
///
/// A tenor that is missing on a day follows its neighbours, at the distance from them that it had
/// when it was quoted.
///
/// ```
/// use var_returns::{Date, Prices, RateCurve};
///
/// let day = |day| Date::constant(2024, 1, day);
/// let short = Prices::dated([(day(2), 5.0), (day(3), 5.1)])?.with_name("3 Mo");
/// let long = Prices::dated([(day(3), 4.0)])?.with_name("DGS10");
/// let curve = RateCurve::par("usd", [long, short])?;
/// assert_eq!(curve.tenors(), [0.25, 10.0]);
/// assert_eq!(curve.series()[1].name(), Some("usd:10Y"));
/// assert!((curve.series()[1].values()[0] - 3.9).abs() < 1e-12);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct RateCurve {
    name: String,
    is_par: bool,
    tenors: Vec<f64>,
    series: Vec<Prices>,
    /// For each tenor, the days on which it was filled in.
    filled: Vec<Vec<Date>>,
}

/// One tenor as it was given.
struct Quoted<'a> {
    tenor: Tenor,
    dates: &'a [Date],
    rates: &'a [f64],
}

impl Quoted<'_> {
    fn on(&self, days: &[Date]) -> Vec<Option<f64>> {
        let rate = |day| Some(self.rates[self.dates.binary_search(day).ok()?]);
        days.iter().map(rate).collect()
    }
}

impl RateCurve {
    /// A curve of continuous zero rates. Each series is named by its tenor, as in `3M`, `10 Yr`,
    /// `DGS10` or `SR_10Y`. A single one is a flat curve, whatever its name.
    ///
    /// # Errors
    ///
    /// [`BookError::Curve`] if there is no series, one has no dates, or a name is no tenor or the
    /// same as another.
    pub fn zero(
        name: impl Into<String>,
        series: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<Self, ReturnsError> {
        let series = Vec::from_iter(series);
        Self::new(name.into(), series.iter().map(Borrow::borrow).collect())
    }

    /// The same for par yields that are paid twice a year, as the US Treasury's are.
    ///
    /// # Errors
    ///
    /// As [`Self::zero`].
    pub fn par(
        name: impl Into<String>,
        series: impl IntoIterator<Item = impl Borrow<Prices>>,
    ) -> Result<Self, ReturnsError> {
        let is_par = true;
        Self::zero(name, series).map(|curve| Self { is_par, ..curve })
    }

    fn new(name: String, given: Vec<&Prices>) -> Result<Self, ReturnsError> {
        let refuse = |reason: String| BookError::Curve {
            name: name.clone(),
            reason,
        };
        if !(1..=MOST_TENORS).contains(&given.len()) {
            let count = given.len();
            return Err(refuse(format!(
                "it has {count} tenors, and may have 1 to {MOST_TENORS}"
            ))
            .into());
        }
        let mut quoted = Vec::new();
        for one in &given {
            let header = one.name().unwrap_or_default();
            let flat = (given.len() == 1).then_some(Tenor::FLAT);
            let unknown = || refuse(format!("`{header}` is no tenor, such as `3M` or `10Y`"));
            let tenor = Tenor::parse(header).or(flat).ok_or_else(unknown)?;
            let dates = one
                .dates()
                .ok_or_else(|| refuse("it needs one row a day, with dates".into()))?;
            quoted.push(Quoted {
                tenor,
                dates,
                rates: one.values(),
            });
        }
        quoted.sort_by(|a, b| a.tenor.years.total_cmp(&b.tenor.years));
        if let Some(pair) = quoted
            .windows(2)
            .find(|pair| pair[0].tenor.is_same(pair[1].tenor))
        {
            return Err(refuse(format!("it has the tenor {} twice", pair[0].tenor)).into());
        }
        let days = BTreeSet::from_iter(quoted.iter().flat_map(|one| one.dates).copied());
        let days = Vec::from_iter(days);
        let table = Vec::from_iter(quoted.iter().map(|one| one.on(&days)));
        let tenors = Vec::from_iter(quoted.iter().map(|one| one.tenor.years));
        let mut series = Vec::new();
        let mut filled = Vec::new();
        for (at, Quoted { tenor, .. }) in quoted.iter().enumerate() {
            let whole = Prices::new(completed(&table, &tenors, at))?.with_dates(days.clone())?;
            series.push(whole.with_name(format!("{name}:{tenor}")));
            let lacking = days
                .iter()
                .zip(&table[at])
                .filter(|(_, rate)| rate.is_none());
            filled.push(lacking.map(|(&day, _)| day).collect());
        }
        Ok(Self {
            name,
            is_par: false,
            tenors,
            series,
            filled,
        })
    }

    /// The name by which instruments know it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tenors in years, shortest first. A month is a twelfth of a year.
    pub fn tenors(&self) -> &[f64] {
        &self.tenors
    }

    /// The rates of each tenor, all on the same days.
    pub fn series(&self) -> &[Prices] {
        &self.series
    }

    /// Whether it is of par yields.
    pub fn is_par(&self) -> bool {
        self.is_par
    }

    /// Only some days, unless it has none of them.
    pub(super) fn between(&self, from: Option<Date>, to: Option<Date>) -> Option<Self> {
        let is_kept = |day: &&Date| from <= Some(**day) && to.is_none_or(|to| **day <= to);
        let kept = |days: &Vec<Date>| days.iter().filter(is_kept).copied().collect();
        let series = self.series.iter().map(|it| it.between(from, to).ok());
        Some(self.with(
            series.collect::<Option<_>>()?,
            self.filled.iter().map(kept).collect(),
        ))
    }

    /// With one more day, unless no tenor has a rate on it.
    pub(super) fn with_day(&self, date: Date, rates: &[Option<f64>]) -> Result<Self, ReturnsError> {
        if rates.iter().all(Option::is_none) {
            return Ok(self.clone());
        }
        if self.series[0].last_date() == Some(date) {
            return self.with_last_day_again(date, rates);
        }
        let pair = |(one, &rate): (&Prices, _)| vec![one.values().last().copied(), rate];
        let table = Vec::from_iter(self.series.iter().zip(rates).map(pair));
        let mut series = Vec::new();
        let mut filled = self.filled.clone();
        for (at, one) in self.series.iter().enumerate() {
            series.push(one.with_day(date, completed(&table, &self.tenors, at)[1])?);
            filled[at].extend(rates[at].is_none().then_some(date));
        }
        Ok(self.with(series, filled))
    }

    fn with_last_day_again(&self, date: Date, rates: &[Option<f64>]) -> Result<Self, ReturnsError> {
        let mut curve = self.clone();
        for (at, rate) in rates.iter().enumerate() {
            if let Some(rate) = *rate {
                curve.series[at] = self.series[at].with_day(date, rate)?;
                curve.filled[at].retain(|&day| day != date);
            }
        }
        Ok(curve)
    }

    fn with(&self, series: Vec<Prices>, filled: Vec<Vec<Date>>) -> Self {
        Self {
            name: self.name.clone(),
            is_par: self.is_par,
            tenors: self.tenors.clone(),
            series,
            filled,
        }
    }

    /// The days that each tenor lacked.
    #[cfg(feature = "serde")]
    pub(super) fn filled_days(&self) -> &[Vec<Date>] {
        &self.filled
    }

    /// The curve that has these [`series`](Self::series) and [`filled_days`](Self::filled_days).
    #[cfg(feature = "serde")]
    pub(super) fn restored(
        name: &str,
        is_par: bool,
        series: &[Prices],
        filled: &[Vec<Date>],
    ) -> Result<Self, ReturnsError> {
        let headed = |one: &Prices| {
            let header = one.name().unwrap_or_default().rsplit(':').next();
            one.clone().with_name(header.unwrap_or_default())
        };
        let mut curve = Self::zero(name, series.iter().map(headed))?;
        curve.is_par = is_par;
        for (own, days) in curve.filled.iter_mut().zip(filled) {
            own.extend(days);
        }
        Ok(curve)
    }

    /// A warning for each tenor that was filled in.
    pub(super) fn warnings(&self) -> impl Iterator<Item = BookWarning> {
        self.series
            .iter()
            .zip(&self.filled)
            .filter_map(|(series, days)| {
                Some(BookWarning::FilledTenor {
                    name: series.name()?.to_owned(),
                    days: days.len(),
                    first: *days.first()?,
                    last: *days.last()?,
                })
            })
    }
}

/// The rates of the tenor `at`, with each gap bridged by the moves of the nearest tenors that span it.
fn completed(table: &[Vec<Option<f64>>], tenors: &[f64], at: usize) -> Vec<f64> {
    let own = &table[at];
    // How far the tenors that are quoted on both days moved at this one's place.
    let step = |from: usize, to: usize| {
        let moved = |other: usize| Some((tenors[other], table[other][to]? - table[other][from]?));
        let shorter = (0..at).rev().find_map(moved);
        let longer = (at + 1..tenors.len()).find_map(moved);
        match (shorter, longer) {
            (Some((near, a)), Some((far, b))) => a + (b - a) * (tenors[at] - near) / (far - near),
            (Some((_, only)), None) | (None, Some((_, only))) => only,
            (None, None) => 0.0,
        }
    };
    let first = own.iter().position(Option::is_some).unwrap_or(0);
    let mut rates = vec![own[first].unwrap_or(0.0); own.len()];
    for day in (0..first).rev() {
        rates[day] = rates[day + 1] - step(day, day + 1);
    }
    let mut last_quoted = first;
    for day in first + 1..own.len() {
        rates[day] = rates[day - 1] + step(day - 1, day);
        if let Some(quoted) = own[day] {
            // What the neighbours do not explain is spread over the gap, so that no day jumps.
            let share = (quoted - rates[day]) / (day - last_quoted) as f64;
            for (passed, rate) in rates[last_quoted..day].iter_mut().enumerate() {
                *rate += share * passed as f64;
            }
            rates[day] = quoted;
            last_quoted = day;
        }
    }
    rates
}
