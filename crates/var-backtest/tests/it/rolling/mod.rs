//! The rolling engine.

mod failures;
mod living;
mod models;
mod outside;
mod periods;
mod published;
mod revisions;
mod schedule;
mod sharing;

use var_backtest::{Forecasts, Study};
use var_numerics::Random;
use var_quantile::{
    Ahead, Day, Forecast, Memory, RiskError, RiskForecaster, RiskModel, Sample, Window,
};
use var_returns::{Date, Level, Returns, Series};

fn level(confidence: f64) -> Level {
    Level::confidence(confidence).unwrap()
}

fn only(study: &Study) -> &Forecasts {
    study.rows()[0].forecasts().unwrap()
}

fn date(position: usize) -> Date {
    let days = std::iter::successors(Date::new(2001, 1, 1).ok(), |day| day.tomorrow().ok());
    days.take(position + 1).last().unwrap()
}

/// Dated returns whose value is their position.
fn counting(days: usize) -> Returns {
    let returns = Returns::new((0..days).map(|day| day as f64)).unwrap();
    returns.with_dates((0..days).map(date)).unwrap()
}

/// Returns with volatility that comes and goes.
fn turbulent(days: usize, seed: u64) -> Vec<f64> {
    let mut random = Random::seeded(seed);
    let next = |variance: &mut f64, _| {
        let value = variance.sqrt() * random.normal() * random.exponential().powf(0.2);
        *variance = 0.04 + 0.09 * value * value + 0.88 * *variance;
        Some(value)
    };
    (0..days).scan(1.0, next).collect()
}

/// On [`counting`] returns, a model whose VaR shows what it was fitted to and has seen since.
#[derive(Debug)]
struct Witness {
    /// Whether the window before this day cannot be fitted.
    fails: fn(usize) -> bool,
}

const RELIABLE: Witness = Witness { fails: |_| false };

#[derive(Debug, Clone, Copy, PartialEq)]
struct Seen {
    first: usize,
    fitted_for: usize,
    updated_for: usize,
}

impl Seen {
    fn from_var(var: f64) -> Self {
        let digits = var as usize;
        Self {
            first: digits / 100_000_000,
            fitted_for: digits / 10_000 % 10_000,
            updated_for: digits % 10_000,
        }
    }
}

impl RiskModel for Witness {
    fn name(&self) -> String {
        "witness".into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        _: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let returns = window.values();
        let day = returns[returns.len() - 1] as usize + 1;
        if (self.fails)(day) {
            return Err(RiskError::Other("no luck".into()));
        }
        Ok(Box::new(Seen {
            first: returns[0] as usize,
            fitted_for: day,
            updated_for: day,
        }))
    }
}

impl RiskForecaster for Seen {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        assert_eq!(day.value(), self.updated_for as f64);
        self.updated_for += 1;
        Ok(())
    }

    fn forecast(&self, _: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        let digits = (self.first * 10_000 + self.fitted_for) * 10_000 + self.updated_for;
        let certain = Sample::new([-(digits as f64); 100])?;
        Ok(Forecast::direct(std::sync::Arc::new(certain)))
    }
}

/// What the witness had seen on each day that it forecast.
fn seen(forecasts: &Forecasts) -> Vec<(usize, Seen)> {
    let days = forecasts.positions().unwrap().iter().copied();
    days.zip(forecasts.var().iter().map(|&var| Seen::from_var(var)))
        .collect()
}
