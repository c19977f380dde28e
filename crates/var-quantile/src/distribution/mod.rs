//! What a risk figure needs to know of a distribution.

pub(crate) mod mixture;
pub(crate) mod sample;

use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use var_distributions::Law;
use var_returns::{Level, Risk, Tail};

use crate::{Caveats, RiskError, Sample};

/// A distribution of returns, as far as a risk figure needs to know it.
pub trait RiskDistribution: Debug + Send + Sync {
    /// VaR and expected shortfall, positive for a loss.
    ///
    /// # Errors
    ///
    /// If the distribution does not reach `level`, or the figure cannot be computed.
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError>;

    /// The probability of a return of at most `x`, if known. Some backtests need it.
    fn cdf(&self, x: f64) -> Option<f64> {
        let _ = x;
        None
    }

    /// The loss that is passed with the tail probability of `level`, for drawing from the tail.
    /// Unlike [`risk`](Self::risk), a sample gives its worst value for a level beyond its reach.
    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        self.risk(level, tail).ok().map(|risk| risk.var())
    }

    /// What a reader of its figures should know.
    fn caveats(&self) -> Caveats {
        Caveats::default()
    }

    /// The sample that it is, if it is one. Its shortfall in money is then exact.
    fn sample(&self) -> Option<&Sample> {
        None
    }
}

impl RiskDistribution for Law {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let end = match tail {
            Tail::Left => self.lower_tail(level.probability())?,
            Tail::Right => self.upper_tail(level.probability())?,
        };
        checked_risk(tail.loss(end.quantile), Some(tail.loss(end.mean)))
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        Some(Law::cdf(self, x))
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        let quantile = match tail {
            Tail::Left => self.quantile(level.probability()),
            Tail::Right => self.upper_quantile(level.probability()),
        };
        quantile.ok().map(|quantile| tail.loss(quantile))
    }
}

/// Keeps the first few figures asked of a distribution, which is held from one refit to the next.
#[derive(Debug)]
struct Remembered<D> {
    distribution: D,
    known: [OnceLock<(Level, Tail, Risk)>; 8],
}

pub(crate) fn remembered(
    distribution: impl RiskDistribution + 'static,
) -> Arc<dyn RiskDistribution> {
    Arc::new(Remembered {
        distribution,
        known: Default::default(),
    })
}

impl<D: RiskDistribution> RiskDistribution for Remembered<D> {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let mut known = self.known.iter().map_while(OnceLock::get);
        if let Some(found) = known.find(|known| (known.0, known.1) == (level, tail)) {
            return Ok(found.2);
        }
        let risk = self.distribution.risk(level, tail)?;
        if let Some(free) = self.known.iter().find(|slot| slot.get().is_none()) {
            free.get_or_init(|| (level, tail, risk));
        }
        Ok(risk)
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        self.distribution.cdf(x)
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        self.distribution.loss_at(level, tail)
    }

    fn caveats(&self) -> Caveats {
        self.distribution.caveats()
    }

    fn sample(&self) -> Option<&Sample> {
        self.distribution.sample()
    }
}

/// The distribution of `mean + scale × x`, for a positive scale.
#[derive(Debug)]
pub(crate) struct Shifted<D> {
    mean: f64,
    scale: f64,
    standard: D,
    caveats: Caveats,
}

impl<D> Shifted<D> {
    pub(crate) fn new(mean: f64, scale: f64, standard: D) -> Self {
        Self {
            mean,
            scale,
            standard,
            caveats: Caveats::default(),
        }
    }

    pub(crate) fn with_caveats(self, caveats: Caveats) -> Self {
        Self { caveats, ..self }
    }
}

impl<D: RiskDistribution> RiskDistribution for Shifted<D> {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        shifted_risk(
            self.standard.risk(level, tail)?,
            self.mean,
            self.scale,
            tail,
        )
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        self.standard.cdf((x - self.mean) / self.scale)
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        Some(tail.loss(self.mean) + self.scale * self.standard.loss_at(level, tail)?)
    }

    fn caveats(&self) -> Caveats {
        self.caveats | self.standard.caveats()
    }
}

/// The risk of `mean + scale × x`, given that of `x`.
pub(crate) fn shifted_risk(
    risk: Risk,
    mean: f64,
    scale: f64,
    tail: Tail,
) -> Result<Risk, RiskError> {
    let shift = |loss: f64| tail.loss(mean) + scale * loss;
    checked_risk(shift(risk.var()), risk.es().map(shift))
}

pub(crate) fn checked_risk(var: f64, es: Option<f64>) -> Result<Risk, RiskError> {
    if !var.is_finite() {
        return Err(RiskError::Overflow("the VaR"));
    }
    if es.is_some_and(|es| !es.is_finite()) {
        return Err(RiskError::Overflow("the expected shortfall"));
    }
    // Adding 0 turns a loss of -0 into 0.
    Ok(Risk::new(var + 0.0, es.map(|es| es + 0.0)))
}

/// No risky asset's mean return is this share of its deviation for long. Such a mean is interest.
pub(crate) const ACCRUAL: f64 = 0.25;

/// 99%, which stands for all levels where a forecast is judged as a whole.
pub(crate) fn usual_level() -> Level {
    Level::tail_probability(0.01).expect("0.01 is a tail probability")
}

/// The mean and the standard deviation over `n`.
pub(crate) fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    // Measuring from one of the values makes the deviation of a constant sample exactly 0.
    let origin = values.first().copied().unwrap_or_default();
    let mean = origin + mean_of(values, |x| x - origin);
    (mean, mean_of(values, |x| (x - mean) * (x - mean)).sqrt())
}

/// The mean of `term` over `values`, in independent partial sums so that it vectorises.
pub(crate) fn mean_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (rows, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for row in rows {
        sums = std::array::from_fn(|lane| sums[lane] + term(row[lane]));
    }
    let rest = rest.iter().map(|&x| term(x));
    sums.into_iter().chain(rest).sum::<f64>() / values.len() as f64
}
