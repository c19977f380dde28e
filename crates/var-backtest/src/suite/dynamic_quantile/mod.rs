mod design;
mod kernel;

use var_numerics::regression::LeastSquares;

use super::autocorrelation::checked_lags;
use super::{chi_squared, require_days};
use crate::error::count_within;
use crate::null::{Independent, monte_carlo_setter};
use crate::{Backtest, BacktestError, Coefficient, Forecasts, Inapplicable, MonteCarlo, Outcome};
use design::Design;
pub use design::Regressor;
use kernel::Kernel;

/// Engle and Manganelli's dynamic quantile test: can anything known beforehand predict exceptions?
///
/// It regresses `hit - p` on an intercept and the [`Regressor`]s, by default the VaR and four lagged
/// hits, and divides the fitted sum of squares by `p (1 - p)`. A regressor that adds nothing to the
/// others is left out, and the degrees of freedom are the number that remain. The Monte Carlo
/// p-value draws new exceptions and holds the other regressors fixed. Detail: the `coefficients`,
/// with their standard errors under the null.
///
/// ```
/// use var_backtest::{DynamicQuantile, Regressor};
///
/// let test = DynamicQuantile::new([Regressor::Lags(1), Regressor::PreviousSquaredReturn])?;
/// # Ok::<(), var_backtest::BacktestError>(())
/// ```
#[derive(Debug, Clone)]
pub struct DynamicQuantile {
    name: String,
    regressors: Vec<Regressor>,
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(DynamicQuantile);

impl Default for DynamicQuantile {
    fn default() -> Self {
        Self::of(vec![Regressor::Var, Regressor::Lags(4)])
    }
}

impl DynamicQuantile {
    /// The most columns that the regressors can add up to, decades aside.
    pub const MAX_REGRESSORS: usize = 64;

    fn of(regressors: Vec<Regressor>) -> Self {
        Self {
            name: "dynamic_quantile".into(),
            regressors,
            monte_carlo: MonteCarlo::default(),
        }
    }

    /// The test on an intercept and `regressors`.
    ///
    /// # Errors
    ///
    /// If they make more than [`MAX_REGRESSORS`](Self::MAX_REGRESSORS) columns, or one looks back 0
    /// days or more than [`LjungBox::MAX_LAGS`](crate::LjungBox::MAX_LAGS).
    pub fn new(regressors: impl IntoIterator<Item = Regressor>) -> Result<Self, BacktestError> {
        let (mut checked, mut columns) = (Vec::new(), 0);
        for regressor in regressors {
            columns += match &regressor {
                Regressor::Lags(lags) => checked_lags(*lags)?,
                Regressor::MeanOfLast(days) => checked_lags(*days).map(|_| 1)?,
                Regressor::Eras(starts) => starts.len().max(1),
                _ => 1,
            };
            count_within("the number of regressors", columns, 0, Self::MAX_REGRESSORS)?;
            checked.push(regressor);
        }
        Ok(Self::of(checked))
    }

    /// Burns's choice, named `dynamic_quantile_burns`: the VaR, three lags, the mean of the last 50
    /// hits and the decades.
    pub fn burns() -> Self {
        use Regressor::{Decades, Lags, MeanOfLast, Var};
        Self::of(vec![Var, Lags(3), MeanOfLast(50), Decades]).named("dynamic_quantile_burns")
    }

    /// Sets the name, to tell several choices of regressors apart.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }
}

impl Backtest for DynamicQuantile {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let design = Design::new(forecasts, &self.regressors)?;
        require_days(forecasts, design.start + design.names().count() + 1)?;

        let p = forecasts.level().probability();
        let (columns, response) = design.regression(forecasts);
        let fit = LeastSquares::fit(&columns, &response)
            .map_err(|error| Inapplicable::Other(error.to_string()))?;
        let variance = p * (1.0 - p);
        let estimates = fit
            .coefficients()
            .iter()
            .zip(fit.standard_errors_given(variance));
        let coefficients: Vec<Coefficient> = (design.names().zip(estimates))
            .filter_map(|(name, (value, error))| Some(Coefficient::new(name, (*value)?, error)))
            .collect();
        let outcome = chi_squared(fit.fitted_sum_of_squares() / variance, fit.rank())
            .with_detail("coefficients", coefficients);

        let fixed = columns
            .iter()
            .zip(fit.coefficients())
            .take(design.fixed.len());
        let independent = fixed.filter_map(|(column, kept)| kept.map(|_| column.as_slice()));
        let kernel = Kernel::new(&design, independent, p);
        let observed = kernel.statistic(&forecasts.exception_days());
        let mut null = Independent::like(forecasts);
        self.monte_carlo
            .complete(outcome, observed, |random| {
                kernel.statistic(null.draw(random))
            })
            .checked()
    }
}
