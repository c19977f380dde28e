//! The data a risk model sees: a window of the past, each new day, and what is known of the next.

mod exposures;
mod rearranged;
pub(crate) mod valuation;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use ndarray::{ArrayView1, ArrayView2, Axis};
use var_garch::{InputRows, Inputs};
use var_numerics::Random;
use var_returns::{
    Convention, Date, DateTime, Level, Portfolio, PricedBook, ReturnPanel, ReturnsError, Series,
    Tail, Unit,
};

use self::exposures::Exposures;
use self::valuation::{Basis, Held, fingerprint};
use crate::RiskError;

/// Checked returns of a series or of a portfolio, from which [`Window`]s are cut.
///
/// A single series is a portfolio of one asset with weight 1.
#[derive(Debug, Clone)]
pub struct History<'a> {
    identity: u64,
    returns: Cow<'a, [f64]>,
    dates: Option<Cow<'a, [Date]>>,
    times: Option<Cow<'a, [DateTime]>>,
    name: Option<Cow<'a, str>>,
    convention: Convention,
    panel: Option<Cow<'a, ReturnPanel>>,
    pub(crate) held: Held,
    inputs: InputRows,
}

fn new_identity() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl History<'static> {
    /// The history of a book as it was held. A study of it gives forecasts in money, each from the
    /// history that the holdings of its day would have had.
    ///
    /// # Errors
    ///
    /// If the book has only one day of prices.
    pub fn book(book: &PricedBook) -> Result<Self, RiskError> {
        Self::of_book(Exposures::as_held(book))
    }

    /// The history of a book that had today's values at every close. A study of it shows how a
    /// model would have done on this very book.
    ///
    /// # Errors
    ///
    /// As [`Self::book`].
    pub fn todays_book(book: &PricedBook) -> Result<Self, RiskError> {
        Self::of_book(Exposures::todays(book))
    }
}

impl<'a> History<'a> {
    /// The history of one series.
    ///
    /// # Errors
    ///
    /// If a return is not finite, or there are dates but not one a return.
    pub fn new(returns: &'a (impl Series + ?Sized)) -> Result<Self, RiskError> {
        let values = returns.finite_values()?;
        if let Some(dates) = returns.dates() {
            RiskError::check_length("dates", values.len(), dates.len())?;
        }
        if let Some(times) = returns.times() {
            RiskError::check_length("times", values.len(), times.len())?;
        }
        Ok(Self {
            identity: new_identity(),
            inputs: Inputs::new().matched_to(values)?,
            times: returns.times().map(Cow::from),
            returns: values.into(),
            dates: returns.dates().map(Cow::from),
            name: returns.name().map(Cow::from),
            convention: returns.convention(),
            panel: None,
            held: Held::Series,
        })
    }

    /// The history of a portfolio: covariance models see the panel, other models its return.
    ///
    /// # Errors
    ///
    /// If the weights do not suit the panel.
    pub fn portfolio(panel: &'a ReturnPanel, portfolio: &Portfolio) -> Result<Self, RiskError> {
        let returns = portfolio.returns(panel)?;
        Ok(Self {
            identity: new_identity(),
            inputs: Inputs::new().matched_to(&returns)?,
            times: panel.times().map(Cow::from),
            returns: returns.values().to_vec().into(),
            dates: panel.dates().map(Cow::from),
            name: Series::name(&returns).map(|name| name.to_owned().into()),
            convention: returns.convention(),
            panel: Some(Cow::Borrowed(panel)),
            held: Held::Portfolio {
                holdings: portfolio.holdings(panel)?,
                sees_today: false,
            },
        })
    }

    fn of_book(exposures: Exposures) -> Result<Self, RiskError> {
        let book = &exposures.on(0).book;
        let panel = exposures.on(0).panel()?;
        let returns = exposures.earned();
        returns.finite_values()?;
        Ok(Self {
            identity: new_identity(),
            inputs: Inputs::new().matched_to(&returns)?,
            times: panel
                .as_ref()
                .and_then(|it| Some(it.times()?.to_vec().into())),
            returns: returns.into(),
            dates: book.dates().map(|dates| dates[1..].to_vec().into()),
            name: Some("book".into()),
            convention: Convention::log(Unit::Percent),
            panel: panel.map(Cow::Owned),
            held: Held::Book(exposures),
        })
    }

    /// Gives the history its inputs, matched by date. A model reads those that it names.
    ///
    /// # Errors
    ///
    /// If an input or the returns have no dates, and the lengths leave the match in doubt.
    pub fn with_inputs(self, inputs: &Inputs) -> Result<Self, RiskError> {
        Ok(Self {
            identity: new_identity(),
            inputs: inputs.matched_to(&self.whole())?,
            ..self
        })
    }

    /// Its inputs, on its own days.
    #[doc(hidden)]
    pub fn inputs(&self) -> &InputRows {
        &self.inputs
    }

    /// What looks wrong in the returns. Each asset is checked, since their sum can hide a fault.
    pub fn findings(&self) -> Vec<var_returns::Finding> {
        match &self.panel {
            Some(panel) => panel.findings(),
            None => self.whole().findings(),
        }
    }

    /// The same for the returns from the one at `start` on.
    pub(crate) fn findings_from(&self, start: usize) -> Vec<var_returns::Finding> {
        let of_panel = |panel: &ReturnPanel| Some(panel.slice(start..).ok()?.findings());
        let of_series = || Some(self.window(start..self.returns.len()).ok()?.findings());
        let findings = self.panel.as_deref().map_or_else(of_series, of_panel);
        findings.unwrap_or_default()
    }

    /// The window of every day.
    pub fn whole(&self) -> Window<'_> {
        Window {
            history: self,
            start: 0,
            end: self.returns.len(),
            expanding: false,
            targets: &[],
            holding: None,
            fits: None,
            has_options: false,
        }
    }

    /// The window of the days at `positions`.
    ///
    /// # Errors
    ///
    /// If the range is empty or passes the last day.
    pub fn window(&self, positions: Range<usize>) -> Result<Window<'_>, RiskError> {
        let (Range { start, end }, len) = (positions, self.returns.len());
        if start >= end || end > len {
            return Err(ReturnsError::PositionRange { start, end, len }.into());
        }
        Ok(Window {
            start,
            end,
            ..self.whole()
        })
    }

    /// What happened on the day at `position`, if there is one.
    pub fn day(&self, position: usize) -> Option<Day<'_>> {
        Some(Day {
            value: *self.returns.get(position)?,
            assets: self.panel.as_ref().and_then(|panel| panel.row(position)),
            inputs: DayInputs::Row(&self.inputs, position),
        })
    }

    /// What is known just before the day at `position`, which may be the one after the last.
    pub fn ahead(&self, position: usize, seed: u64) -> Ahead<'_> {
        Ahead {
            inputs: Some(&self.inputs),
            ..Ahead::new(self.weights_on(position), seed, position)
        }
    }
}

/// The days that a model is estimated on. As a [`Series`] it is the portfolio's returns.
#[derive(Debug, Clone, Copy)]
pub struct Window<'a> {
    history: &'a History<'a>,
    start: usize,
    end: usize,
    expanding: bool,
    targets: &'a [(Level, Tail)],
    /// Weights and their returns, in place of those that were held.
    holding: Option<(&'a [f64], &'a [f64])>,
    pub(crate) fits: Option<&'a crate::SharedFits>,
    /// Whether it is of a book that holds options.
    pub(crate) has_options: bool,
}

impl<'a> Window<'a> {
    /// Says whether later days are added to this window without the oldest leaving it.
    #[must_use]
    pub fn expanding(self, expanding: bool) -> Self {
        Self { expanding, ..self }
    }

    /// Announces the figures that will be asked for, to models that fit each one separately.
    #[must_use]
    pub fn with_targets(self, targets: &'a [(Level, Tail)]) -> Self {
        Self { targets, ..self }
    }

    /// Lets covariance models take their fit from `fits`, and leave it there for other books.
    #[doc(hidden)]
    #[must_use]
    pub fn sharing(self, fits: Option<&'a crate::SharedFits>) -> Self {
        Self { fits, ..self }
    }

    /// Whether later days are added without the oldest leaving.
    pub fn is_expanding(&self) -> bool {
        self.expanding
    }

    /// The figures announced; others may still be asked for.
    pub fn targets(&self) -> &'a [(Level, Tail)] {
        self.targets
    }

    /// Where the window lies in its [`History`].
    pub fn positions(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The assets' returns, a row a day.
    pub fn assets(&self) -> ArrayView2<'a, f64> {
        let all = match &self.history.panel {
            Some(panel) => panel.values(),
            None => ArrayView1::from(&*self.history.returns).insert_axis(Axis(1)),
        };
        all.slice_axis_move(Axis(0), self.positions().into())
    }

    /// The assets' names, unless the history is of a single series.
    pub fn asset_names(&self) -> Option<&'a [String]> {
        Some(self.history.panel.as_ref()?.names())
    }

    /// The weights that earned the return `offset` days into the window.
    pub fn weights_on(&self, offset: usize) -> &'a [f64] {
        let position = self.start.saturating_add(offset).min(self.end);
        self.holding
            .map_or_else(|| self.history.weights_on(position), |(weights, _)| weights)
    }

    /// The weights held for the day after the window.
    pub fn next_weights(&self) -> &'a [f64] {
        self.weights_on(usize::MAX)
    }

    /// The same days, as though `weights` had been held throughout and had earned `returns`.
    pub(crate) fn holding(self, weights: &'a [f64], returns: &'a [f64]) -> Self {
        let holding = Some((weights, returns));
        Self { holding, ..self }
    }

    pub(crate) fn history(&self) -> &'a History<'a> {
        self.history
    }

    /// Whether the history has this input, with enough values in the window for a model to be fitted.
    pub fn has_input(&self, name: &str) -> bool {
        self.history.inputs.covers(name, self.positions())
    }

    /// The input's value on each day of the window, with NaN where it has none.
    pub fn input(&self, name: &str) -> Option<&'a [f64]> {
        self.history.inputs.values(name)?.get(self.positions())
    }

    /// The inputs of the whole history, which only estimation may see.
    pub(crate) fn input_rows(&self) -> &'a InputRows {
        &self.history.inputs
    }

    /// Equal for two windows only if they hold the same data.
    pub(crate) fn identity(&self) -> (u64, usize, usize) {
        let held = self.holding.map_or(0, |(weights, _)| fingerprint(weights));
        (self.history.identity ^ held, self.start, self.end)
    }
}

impl Series for Window<'_> {
    fn values(&self) -> &[f64] {
        self.holding.map_or_else(
            || &self.history.returns[self.positions()],
            |(_, returns)| returns,
        )
    }

    fn dates(&self) -> Option<&[Date]> {
        Some(&self.history.dates.as_ref()?[self.positions()])
    }

    fn times(&self) -> Option<&[DateTime]> {
        Some(&self.history.times.as_ref()?[self.positions()])
    }

    fn name(&self) -> Option<&str> {
        self.history.name.as_deref()
    }

    fn convention(&self) -> Convention {
        self.history.convention
    }
}

/// One new day's returns, all finite.
#[derive(Debug, Clone, Copy)]
pub struct Day<'a> {
    value: f64,
    assets: Option<&'a [f64]>,
    inputs: DayInputs<'a>,
}

#[derive(Debug, Clone, Copy)]
enum DayInputs<'a> {
    Given(&'a [(&'a str, f64)]),
    Row(&'a InputRows, usize),
}

impl<'a> Day<'a> {
    /// The day on which `assets` returned this much, held with `weights`.
    ///
    /// # Errors
    ///
    /// If the lengths differ, or a return or the weighted sum is not finite.
    pub fn new(assets: &'a [f64], weights: &[f64]) -> Result<Self, RiskError> {
        RiskError::check_length("returns", weights.len(), assets.finite_values()?.len())?;
        let value: f64 = assets.iter().zip(weights).map(|(r, w)| r * w).sum();
        if !value.is_finite() {
            return Err(RiskError::Overflow("the portfolio's return"));
        }
        Ok(Self {
            value,
            assets: Some(assets),
            inputs: DayInputs::Given(&[]),
        })
    }

    /// The same day with these inputs, by name. NaN says that one is missing today.
    ///
    /// # Errors
    ///
    /// If one is infinite.
    pub fn with_inputs(self, inputs: &'a [(&'a str, f64)]) -> Result<Self, RiskError> {
        for &(name, value) in inputs.iter().filter(|(_, value)| !value.is_nan()) {
            Inputs::check_value(name, value)?;
        }
        let inputs = DayInputs::Given(inputs);
        Ok(Self { inputs, ..self })
    }

    /// The day's observed inputs by name, with NaN for one that is missing today.
    pub fn inputs(&self) -> Vec<(&'a str, f64)> {
        match self.inputs {
            DayInputs::Given(inputs) => inputs.to_vec(),
            DayInputs::Row(rows, position) => rows.observed_on(position),
        }
    }

    /// The day's value of an observed input, if it has one.
    pub fn input(&self, name: &str) -> Option<f64> {
        let mut inputs = self.inputs().into_iter();
        let (_, value) = inputs.find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        Some(value).filter(|value| !value.is_nan())
    }

    /// The portfolio's return.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Each asset's return.
    pub fn assets(&self) -> &[f64] {
        self.assets.unwrap_or(std::slice::from_ref(&self.value))
    }
}

/// What is known of the days to be forecast, before they happen.
#[derive(Debug, Clone, Copy)]
pub struct Ahead<'a> {
    inputs: Option<&'a InputRows>,
    weights: &'a [f64],
    seed: u64,
    pub(crate) position: usize,
    pub(crate) basis: Basis<'a>,
    /// What is held, as a multiple of the weights.
    pub(crate) leverage: f64,
    precise: bool,
    /// The number of paths to simulate, in place of the model's own.
    pub(crate) paths: Option<usize>,
    /// The fewest that a precise forecast takes.
    pub(crate) least_paths: usize,
    batch: u64,
}

impl<'a> Ahead<'a> {
    pub(crate) fn new(weights: &'a [f64], seed: u64, position: usize) -> Self {
        Self {
            weights,
            seed,
            position,
            inputs: None,
            basis: Basis::Sum,
            leverage: 1.0,
            precise: false,
            paths: None,
            least_paths: 0,
            batch: 0,
        }
    }

    pub(crate) fn on(self, basis: Basis<'a>) -> Self {
        Self { basis, ..self }
    }

    /// Asks for the figures to act on: a simulation with the usual number of paths takes more until
    /// it is precise. A study asks this for the day after its data.
    #[must_use]
    pub fn precise(self) -> Self {
        let precise = true;
        Self { precise, ..self }
    }

    pub(crate) fn is_precise(&self) -> bool {
        self.precise
    }

    /// The same days, with the draws of a study's test day.
    pub(crate) fn ordinary(self) -> Self {
        Self {
            precise: false,
            paths: None,
            ..self
        }
    }

    /// The same days, with the draws of another batch of paths.
    pub(crate) fn batch(self, batch: u64) -> Self {
        Self { batch, ..self }
    }

    /// The weights held over the horizon.
    pub fn weights(&self) -> &'a [f64] {
        self.weights
    }

    /// The value of a history's scheduled input, `days_later` after the first day to be forecast.
    pub fn input(&self, name: &str, days_later: usize) -> Option<f64> {
        let rows = self.inputs.filter(|rows| rows.is_scheduled(name))?;
        let value = rows
            .values(name)?
            .get(self.position.checked_add(days_later)?);
        value.copied().filter(|value| !value.is_nan())
    }

    /// A generator that depends only on the seed, the day and the batch of paths.
    pub fn random(&self) -> Random {
        Random::stream(self.seed, self.position as u64 ^ (self.batch << 40))
    }
}
