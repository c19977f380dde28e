//! What a model reads beside the return.
//!
//! [`Inputs`] are the user's dated columns, and [`InputRows`] the same on the returns' calendar. A
//! [`source`] is a model's claim on one of them or on a regressor, and an [`outlook`] its future.

mod gaps;
mod outlook;
mod rows;
#[cfg(feature = "serde")]
mod saved;
mod source;

use std::f64::consts::LN_2;
use std::sync::Arc;

pub(crate) use gaps::LONGEST_GAP;
pub(crate) use outlook::Outlook;
pub use rows::InputRows;
#[cfg(feature = "serde")]
pub(crate) use saved::SavedSource;
pub use source::Reading;
pub(crate) use source::{Outside, Role, Source, refuse_collinear};
use var_returns::{Date, Place, Prices, Series};

use crate::ModelError;

/// Named series that go with some returns, and are matched to them by date.
///
/// The data carries its inputs, and a model only names those that it reads.
///
/// ```
/// use var_garch::{Gjr, Inputs, IntoModel};
///
/// let model = Gjr::new(1, 1).input("rv");
/// let past = model.forecaster(&[0.05, 0.02, 0.1, 0.6, 0.25], 1.0)?.simulate(1000, 1)?;
/// let inputs = Inputs::new().observed("rv", past.input("rv").unwrap())?;
///
/// let fit = model.fit_with(past.returns(), &inputs)?;
/// assert_eq!(fit.model().name(), "gjr(x=rv)");
/// assert!(fit.parameter("rv").unwrap() > 0.1);
///
/// let refusal = model.fit(past.returns()).unwrap_err().to_string();
/// assert!(refusal.contains("the input `rv`"));
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Inputs(Vec<Input>);

#[derive(Debug, Clone)]
struct Input {
    name: String,
    kind: Kind,
    dates: Option<Arc<[Date]>>,
    values: Arc<[f64]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Observed,
    /// Observed, in squared fractions until the unit of the returns is known.
    Range,
    Scheduled,
}

impl Inputs {
    /// The name that [`range`](Self::range) gives its input.
    pub const RANGE: &'static str = "range";

    /// No inputs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a series that is known at the end of its day and acts on the next, such as a realised
    /// variance. NaN marks a day without a value.
    ///
    /// # Errors
    /// [`ModelError::Input`] if the name is taken, a value is infinite or the dates do not rise.
    pub fn observed(self, name: &str, series: &(impl Series + ?Sized)) -> Result<Self, ModelError> {
        self.with(name, Kind::Observed, series.dates(), series.values())
    }

    /// Adds a series that is known ahead and acts on its own day, such as a calendar of events. It
    /// must reach at least one day past the returns.
    ///
    /// # Errors
    /// As for [`observed`](Self::observed).
    pub fn scheduled(
        self,
        name: &str,
        series: &(impl Series + ?Sized),
    ) -> Result<Self, ModelError> {
        self.with(name, Kind::Scheduled, series.dates(), series.values())
    }

    /// Adds Parkinson's variance, `ln(high/low)² / (4 ln 2)`, as the observed input `range`. It is
    /// in percent squared beside returns in percent.
    ///
    /// # Errors
    /// [`ModelError::Input`] if a low is above its high or not positive, or if the two have
    /// neither dates nor one length.
    pub fn range(self, highs: &Prices, lows: &Prices) -> Result<Self, ModelError> {
        self.range_as(Self::RANGE, highs, lows)
    }

    /// Like [`range`](Self::range), under another name.
    ///
    /// # Errors
    /// As for `range`.
    pub fn range_as(self, name: &str, highs: &Prices, lows: &Prices) -> Result<Self, ModelError> {
        let low_values = match (highs.dates(), lows.dates()) {
            (Some(wanted), Some(dates)) => rows::on_dates(wanted, dates, lows.values()),
            _ if highs.len() == lows.len() => lows.values().to_vec(),
            _ => {
                let counts = format!("has {} highs and {} lows", highs.len(), lows.len());
                return Err(ModelError::input(name, counts));
            }
        };
        let mut variances = Vec::new();
        for (at, (&high, low)) in highs.values().iter().zip(low_values).enumerate() {
            if low > high || low <= 0.0 {
                let place = Place::new(at, highs.dates().map(|dates| dates[at]), None);
                let reason = format!("has a high of {high} and a low of {low} at {place}");
                return Err(ModelError::input(name, reason));
            }
            variances.push((high / low).ln().powi(2) / (4.0 * LN_2));
        }
        self.with(name, Kind::Range, highs.dates(), &variances)
    }

    /// The names, in the order added.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|input| input.name.as_str())
    }

    /// One day's `values` as the model of `asset` sees them: `AXP.range` answers to `range`.
    #[doc(hidden)]
    pub fn of_asset<'a>(asset: &str, values: &[(&'a str, f64)]) -> Vec<(&'a str, f64)> {
        let own = values
            .iter()
            .filter_map(|&(name, value)| Some((rows::without_asset(name, asset)?, value)));
        own.chain(values.iter().copied()).collect()
    }

    /// Checks one value that a caller gives for the input `name`.
    ///
    /// # Errors
    /// [`ModelError::Input`] unless it is finite.
    #[doc(hidden)]
    pub fn check_value(name: &str, value: f64) -> Result<(), ModelError> {
        let refuse = || ModelError::input(name, format!("cannot be {value}"));
        value.is_finite().then_some(()).ok_or_else(refuse)
    }

    fn with(
        mut self,
        name: &str,
        kind: Kind,
        dates: Option<&[Date]>,
        values: &[f64],
    ) -> Result<Self, ModelError> {
        let refuse = |reason: String| Err(ModelError::input(name, reason));
        if self.names().any(|taken| taken.eq_ignore_ascii_case(name)) {
            return refuse("is given twice".into());
        }
        if dates.is_some_and(|it| it.len() != values.len() || !it.is_sorted_by(|a, b| a < b)) {
            return refuse("needs one date for each value, and dates that rise".into());
        }
        if let Some(at) = values.iter().position(|value| value.is_infinite()) {
            let place = Place::new(at, dates.map(|dates| dates[at]), None);
            return refuse(format!("is {} at {place}", values[at]));
        }
        self.0.push(Input {
            name: name.into(),
            kind,
            dates: dates.map(Arc::from),
            values: values.into(),
        });
        Ok(self)
    }
}
