//! The risk of a book of holdings, in money.

mod benchmark;
mod change;
mod components;
mod filtered_days;
mod forecasts;
mod groups;
mod hedge;
mod incremental;
mod kinds;
mod live;
mod measures;
mod others;
mod quantiles;
mod refits;
mod scenarios;
mod shock;
mod slopes;
mod stress;
mod what_if;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use var_garch::Inputs;
use var_returns::{Level, Notice, PricedBook, Risk, Severity, Tail};

pub use benchmark::Benchmarked;
pub use change::{Change, Since};
pub use components::{Components, PositionRisk};
pub use groups::Group;
pub use hedge::Hedge;
pub use incremental::Closing;
pub use live::LiveBook;
pub use stress::{Scenario, Stress, StressedRisk};

use self::forecasts::Forecasts;
use crate::distribution::usual_level;
use crate::exposure::Exposure;
use crate::{
    Caveat, Caveats, FigureLabel, FittedRisk, Forecast, History, IntoRiskModel, Reach, RiskError,
    RiskModel, Window,
};

/// A model fitted to today's holdings. Its figures are losses in the book's currency, with the
/// quantities held over the horizon.
///
/// ```
/// use var_quantile::{BookRisk, Historical, RiskError};
/// use var_returns::{Book, Level, Position, Prices};
///
/// let wave = |speed: f64| Prices::new((0..=500).map(|day| 100.0 + (speed * f64::from(day)).sin()));
/// let prices = [wave(1.0)?.with_name("oil"), wave(0.7)?.with_name("gas")];
/// let book = Book::new([Position::value("oil", 1e6), Position::quantity("gas", -2000.0)])?;
///
/// let risk = BookRisk::new(Historical::default(), &book.priced(&prices)?, 500)?;
/// let level = Level::confidence(0.99)?;
/// let parts = risk.components(level, 10)?;
/// let sum: f64 = parts.positions.iter().map(|position| position.component_var).sum();
/// assert!((sum - risk.risk(level, 10)?.var()).abs() < 1e-6);
///
/// let too_far = risk.risk(Level::confidence(0.9999)?, 1);
/// assert!(matches!(too_far, Err(RiskError::SampleTooShort { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BookRisk {
    settings: Settings,
    book: PricedBook,
    /// The book as it was given, with all its days and earlier holdings.
    whole: PricedBook,
    /// The days and inputs. It may be that of another book on the same prices.
    history: Arc<History<'static>>,
    exposure: Arc<Exposure>,
    fitted: FittedRisk,
    /// The data is checked when these are first needed.
    data_notices: OnceLock<Vec<Notice>>,
    forecasts: Forecasts,
}

/// What stays the same from one book to another.
#[derive(Debug, Clone)]
struct Settings {
    model: Arc<dyn RiskModel>,
    window: usize,
    inputs: Inputs,
    targets: Vec<(Level, Tail)>,
}

impl BookRisk {
    /// Fits `model` to the last `window` returns of today's holdings, or to all if there are fewer.
    ///
    /// # Errors
    ///
    /// If `window` is 0, or the model cannot be fitted to those returns.
    pub fn new<Kind>(
        model: impl IntoRiskModel<Kind>,
        book: &PricedBook,
        window: usize,
    ) -> Result<Self, RiskError> {
        Self::with_inputs(model, book, window, &Inputs::new())
    }

    /// The same for a model that reads `inputs` beside the returns.
    ///
    /// # Errors
    ///
    /// As [`Self::new`] and [`History::with_inputs`].
    pub fn with_inputs<Kind>(
        model: impl IntoRiskModel<Kind>,
        book: &PricedBook,
        window: usize,
        inputs: &Inputs,
    ) -> Result<Self, RiskError> {
        Self::at_levels(model, book, window, inputs, &[usual_level()])
    }

    /// The same, with the `levels` that will be asked for [announced](crate::Window::targets) to
    /// the model in place of 99%. Others may still be asked for.
    ///
    /// # Errors
    ///
    /// As [`Self::with_inputs`].
    pub fn at_levels<Kind>(
        model: impl IntoRiskModel<Kind>,
        book: &PricedBook,
        window: usize,
        inputs: &Inputs,
        levels: &[Level],
    ) -> Result<Self, RiskError> {
        RiskError::check_size("the window", window, u32::MAX as usize)?;
        let settings = Settings {
            model: model.into_risk_model(),
            window,
            inputs: inputs.clone(),
            targets: levels.iter().map(|&level| (level, Tail::Left)).collect(),
        };
        Self::fit(settings, book)
    }

    fn fit(settings: Settings, whole: &PricedBook) -> Result<Self, RiskError> {
        let book = whole.recent(settings.window);
        let history = History::todays_book(&book)?.with_inputs(&settings.inputs)?;
        let window = history.whole().with_targets(&settings.targets);
        Ok(Self {
            fitted: FittedRisk::new(&*settings.model, &window)?,
            exposure: Arc::clone(history.exposure(0).expect("the history is a book's")),
            history: Arc::new(history),
            settings,
            book,
            whole: whole.clone(),
            data_notices: OnceLock::new(),
            forecasts: Forecasts::default(),
        })
    }

    /// Sets the seed of its simulations, which is 0 by default.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self {
            fitted: self.fitted.seed(seed),
            forecasts: Forecasts::default(),
            ..self
        }
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        self.fitted.name()
    }

    /// Today's holdings, on the days of the window.
    pub fn book(&self) -> &PricedBook {
        &self.book
    }

    /// VaR and expected shortfall over the next `horizon` periods. Beyond 99.9%, a model that
    /// simulates takes more paths than its [forecast](Self::forecast) has.
    ///
    /// # Errors
    ///
    /// As [`Self::forecast`], or [`RiskError::SampleTooShort`] if the model does not reach `level`.
    pub fn risk(&self, level: Level, horizon: usize) -> Result<Risk, RiskError> {
        self.forecast_for(level, horizon)?.risk(level, Tail::Left)
    }

    /// The distribution of the profit over the next `horizon` periods, with its caveats.
    ///
    /// # Errors
    ///
    /// If `horizon` is 0 or past [`MAX_HORIZON`](crate::MAX_HORIZON), or the model cannot reach it.
    pub fn forecast(&self, horizon: usize) -> Result<Forecast, RiskError> {
        self.forecasts.get_or_make((horizon, None), || {
            let forecast = self.fitted.forecast(horizon)?;
            Ok(forecast.with_caveats(self.caveats(horizon)))
        })
    }

    /// The forecast from which the figures at `level` are read.
    #[doc(hidden)]
    pub fn forecast_for(&self, level: Level, horizon: usize) -> Result<Forecast, RiskError> {
        let usual = self.forecast(horizon)?;
        if usual.paths().is_none() {
            return Ok(usual);
        }
        self.forecasts.get_or_make((horizon, Some(level)), || {
            let forecast = self.fitted.reaching(usual, level, horizon)?;
            Ok(forecast.with_caveats(self.caveats(horizon)))
        })
    }

    /// The profit over the next `horizon` periods if no factor moves. It is part of every figure.
    pub fn theta(&self, horizon: usize) -> f64 {
        self.exposure.theta(horizon)
    }

    /// What to know beside the figures at this level and horizon: faults in the prices of the
    /// window, a history that is shorter than it, and the caveats of the forecast.
    ///
    /// # Errors
    ///
    /// As [`Self::forecast`].
    pub fn notices(&self, level: Level, horizon: usize) -> Result<Vec<Notice>, RiskError> {
        let label = FigureLabel {
            model: self.name(),
            level,
            horizon,
            period: self.book.period().unwrap_or_default(),
        };
        let of_forecast = self.forecast_for(level, horizon)?.notices(&label);
        Ok([self.data_notices(), &of_forecast].concat())
    }

    /// Takes these notices on the data, from a caller who has checked it already.
    #[doc(hidden)]
    #[must_use]
    pub fn checked(self, notices: Vec<Notice>) -> Self {
        Self {
            data_notices: notices.into(),
            forecasts: Forecasts::default(),
            ..self
        }
    }

    /// The window that the model was fitted to.
    fn window(&self) -> Window<'_> {
        self.history.whole().with_targets(&self.settings.targets)
    }

    /// The places of its returns in the history.
    fn days(&self) -> Range<usize> {
        self.history.whole().positions()
    }

    fn data_notices(&self) -> &[Notice] {
        let reach = Reach::window(self.settings.window);
        let check = || reach.of_book(&self.whole, &self.whole.today().findings(), &[]);
        self.data_notices.get_or_init(check)
    }

    fn caveats(&self, horizon: usize) -> Caveats {
        let is_suspect = |notice: &Notice| notice.severity() == Severity::Warning;
        let outlives = horizon > 1
            && !self.fitted.forecaster.revalues()
            && self.exposure.snapshot.expires_within(horizon);
        let is_short = self.book.days() <= self.settings.window;
        let has_suspect_data = self.data_notices().iter().any(is_suspect);
        Caveats::when(outlives, Caveat::Expiring)
            | Caveats::when(is_short, Caveat::ShortWindow)
            | Caveats::when(has_suspect_data, Caveat::SuspectData)
    }
}
