//! Tests of the cumulative violations `max(0, 1 - u / p)`, where `u` is the forecast probability of
//! a loss as large as the day's. They are to ES what hits are to VaR.

use var_numerics::Random;
use var_numerics::special::normal_cdf;

use super::autocorrelation::{checked_lags, lagged_products};
use super::{chi_squared, require_days, require_exceptions, tail_probabilities};
use crate::null::{Independent, Shuffled, monte_carlo_setter};
use crate::{Backtest, BacktestError, Forecasts, Inapplicable, MonteCarlo, Outcome};

monte_carlo_setter!(DuEscanciano, DuEscancianoConditional);

/// The days with a violation, and its size on each.
fn violations(forecasts: &Forecasts) -> Result<(Vec<usize>, Vec<f64>), Inapplicable> {
    let p = forecasts.level().probability();
    let sizes = tail_probabilities(forecasts)?
        .into_iter()
        .map(|u| 1.0 - u / p);
    Ok(sizes.enumerate().filter(|&(_, size)| size > 0.0).unzip())
}

/// Du and Escanciano's two-sided test that losses go as often and as deep into the forecast tail as
/// they should.
///
/// The statistic is positive when risk is understated. Detail: the `mean_violation`, which should
/// be half the tail probability.
#[derive(Debug, Clone, Copy, Default)]
pub struct DuEscanciano {
    monte_carlo: MonteCarlo,
}

impl Backtest for DuEscanciano {
    fn name(&self) -> String {
        "du_escanciano".into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let (days, p) = (forecasts.days() as f64, forecasts.level().probability());
        let total = violations(forecasts)?
            .1
            .iter()
            .fold(0.0, |sum, size| sum + size);
        let score =
            |total: f64| (total - days * p / 2.0) / (days * p * (1.0 / 3.0 - p / 4.0)).sqrt();
        let observed = score(total).abs();
        let outcome = Outcome::new()
            .with_statistic(score(total))
            .with_p_value(2.0 * normal_cdf(-observed))
            .with_detail("mean_violation", total / days);
        let mut null = Independent::like(forecasts);
        let simulate = |random: &mut Random| {
            let count = null.draw(random).len();
            score((0..count).map(|_| random.uniform()).sum()).abs()
        };
        self.monte_carlo
            .complete(outcome, observed, simulate)
            .checked()
    }
}

/// Du and Escanciano's test that deep losses do not cluster: Box-Pierce on the cumulative
/// violations, at 5 lags by default.
///
/// Its name carries the lags: `du_escanciano_5`. The Monte Carlo p-value shuffles the days.
#[derive(Debug, Clone, Copy)]
pub struct DuEscancianoConditional {
    lags: usize,
    monte_carlo: MonteCarlo,
}

impl Default for DuEscancianoConditional {
    fn default() -> Self {
        let monte_carlo = MonteCarlo::default();
        Self {
            lags: 5,
            monte_carlo,
        }
    }
}

impl DuEscancianoConditional {
    /// The test of lags 1 to `lags`.
    ///
    /// # Errors
    ///
    /// If `lags` is 0 or above [`LjungBox::MAX_LAGS`](crate::LjungBox::MAX_LAGS).
    pub fn new(lags: usize) -> Result<Self, BacktestError> {
        checked_lags(lags).map(|lags| Self {
            lags,
            ..Self::default()
        })
    }
}

impl Backtest for DuEscancianoConditional {
    fn name(&self) -> String {
        format!("du_escanciano_{}", self.lags)
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        require_days(forecasts, self.lags + 2)?;
        let (hits, mut sizes) = violations(forecasts)?;
        require_exceptions(hits.len(), 2)?;
        let (days, centre) = (forecasts.days(), forecasts.level().probability() / 2.0);
        let mut sums = vec![0.0; self.lags + 1];
        let mut statistic = |hits: &[usize], sizes: &[f64]| {
            lagged_products(days, hits, sizes, centre, &mut sums);
            let covariance = |lag: usize| sums[lag] / (days - lag) as f64;
            let squares = (1..=self.lags).map(|lag| (covariance(lag) / covariance(0)).powi(2));
            days as f64 * squares.sum::<f64>()
        };
        let observed = statistic(&hits, &sizes);
        let mut null = Shuffled::new(days, hits.len());
        let simulate = |random: &mut Random| {
            for last in 1..sizes.len() {
                sizes.swap(last, random.index(last + 1));
            }
            statistic(null.draw(random), &sizes)
        };
        self.monte_carlo
            .complete(chi_squared(observed, self.lags), observed, simulate)
            .checked()
    }
}
