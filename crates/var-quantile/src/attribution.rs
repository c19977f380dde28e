//! What a forecast rests on, asset by asset.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use var_returns::{Level, Risk, Tail};

use crate::RiskError;

/// The fewest days that stand for the tail of a model that is not read from them.
const FEWEST_DAYS: f64 = 5.0;

/// How a forecast divides among a portfolio's assets, from
/// [`RiskForecaster::attribution`](crate::RiskForecaster::attribution).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Attribution {
    /// The figures are read from scenarios.
    Scenarios {
        /// Each asset's return over the horizon, as scenarios × assets.
        returns: Array2<f64>,
        /// How much each scenario counts, if they differ.
        weights: Option<Vec<f64>>,
    },
    /// The figures are a mean and a multiple of a standard deviation.
    Moments {
        /// Each asset's mean return over the horizon.
        means: Array1<f64>,
        /// Each asset's covariance with the portfolio, over the portfolio's variance.
        betas: Array1<f64>,
    },
    /// The model sees only the portfolio's return, and standardises those of its window to these.
    Residuals(Vec<f64>),
}

impl Attribution {
    /// A user's forecaster may give one that is not of its `assets`.
    pub(crate) fn check(&self, assets: usize) -> Result<(), RiskError> {
        match self {
            Self::Scenarios { returns, weights } => {
                RiskError::check_length("assets", assets, returns.ncols())?;
                let count = weights.as_ref().map_or(returns.nrows(), Vec::len);
                RiskError::check_length("weights", returns.nrows(), count)
            }
            Self::Moments { means, betas } => {
                RiskError::check_length("means", assets, means.len())?;
                RiskError::check_length("betas", assets, betas.len())
            }
            Self::Residuals(_) => Ok(()),
        }
    }
}

/// The rise in VaR and in expected shortfall for each unit added to each asset.
pub(crate) struct Marginals {
    pub(crate) var: Array1<f64>,
    pub(crate) es: Option<Array1<f64>>,
}

impl Marginals {
    /// From each asset's mean loss over the scenarios of the tail, and over those around the VaR.
    /// They are stretched to add up to `total`, which they do already if it is the tail's own mean.
    pub(crate) fn of_scenarios(
        returns: ArrayView2<'_, f64>,
        weights: Option<&[f64]>,
        holdings: &[f64],
        level: Level,
        tail: Tail,
        total: Risk,
    ) -> Self {
        let losses = returns.dot(&ArrayView1::from(holdings)) * tail.sign();
        let worst = Worst::of(&losses.to_vec(), weights, level);
        let losses = returns.select(Axis(0), &worst.scenarios) * tail.sign();
        worst.marginals(losses.view(), holdings, total)
    }

    /// The same for the losses of a model that is not read from these `days`.
    pub(crate) fn of_days(
        days: ArrayView2<'_, f64>,
        holdings: &[f64],
        level: Level,
        total: Risk,
    ) -> Result<Self, RiskError> {
        let least = (FEWEST_DAYS / days.nrows() as f64).min(0.5);
        let level = Level::tail_probability(level.probability().max(least))?;
        Ok(Self::of_scenarios(
            days,
            None,
            holdings,
            level,
            Tail::Left,
            total,
        ))
    }

    /// Each asset answers for its mean, and for the rest by its beta.
    pub(crate) fn of_moments(
        means: &Array1<f64>,
        betas: &Array1<f64>,
        holdings: &[f64],
        tail: Tail,
        total: Risk,
    ) -> Self {
        let holdings = ArrayView1::from(holdings);
        let mean_losses = means * tail.sign();
        let beta = betas.dot(&holdings);
        let share_out = |total: f64| match beta {
            0.0 => mean_losses.clone(),
            _ => &mean_losses + betas * ((total - mean_losses.dot(&holdings)) / beta),
        };
        Self {
            var: share_out(total.var()),
            es: total.es().map(share_out),
        }
    }
}

/// The scenarios of a tail and those around its edge, worst first.
pub(crate) struct Worst {
    pub(crate) scenarios: Vec<usize>,
    /// How much each counts for the expected shortfall, and for the VaR.
    beyond: Vec<f64>,
    around: Vec<f64>,
}

impl Worst {
    pub(crate) fn of(losses: &[f64], weights: Option<&[f64]>, level: Level) -> Self {
        let mut order: Vec<usize> = (0..losses.len()).collect();
        order.sort_by(|&a, &b| losses[b].total_cmp(&losses[a]));

        let weight = |scenario: usize| weights.map_or(1.0, |all| all[scenario]);
        let target = level.probability() * order.iter().map(|&at| weight(at)).sum::<f64>();
        let mut left = target;
        let beyond = order.iter().map_while(|&at| {
            let taken = (left > 1e-11 * target).then(|| weight(at).min(left))?;
            left -= taken;
            Some(taken)
        });
        let beyond = Vec::from_iter(beyond);

        // One scenario is too few to go by, so its neighbours count too, less with their distance.
        let centre = beyond.len().saturating_sub(1);
        let reach = beyond.len().div_ceil(2);
        order.truncate(centre + reach);
        let nearness = |rank: usize| reach.saturating_sub(rank.abs_diff(centre)) as f64;
        Self {
            around: (0..order.len()).map(nearness).collect(),
            scenarios: order,
            beyond,
        }
    }

    /// From the loss on a unit of each asset in its scenarios.
    pub(crate) fn marginals(
        &self,
        losses: ArrayView2<'_, f64>,
        holdings: &[f64],
        total: Risk,
    ) -> Marginals {
        let holdings = ArrayView1::from(holdings);
        let mean_loss = |shares: &[f64]| {
            let whole: f64 = shares.iter().sum();
            let mut mean = Array1::zeros(holdings.len());
            for (row, &share) in losses.rows().into_iter().zip(shares) {
                if share > 0.0 {
                    mean.scaled_add(share / whole, &row);
                }
            }
            mean
        };
        let (beyond, around) = (mean_loss(&self.beyond), mean_loss(&self.around));
        let (es, var) = (beyond.dot(&holdings), around.dot(&holdings));
        let stretch = |sum: f64, total: f64| if sum == 0.0 { 0.0 } else { total / sum };
        // Near the median the losses around the VaR cancel, and say nothing of shares.
        let (around, var) = if var / es > 0.1 {
            (&around, var)
        } else {
            (&beyond, es)
        };
        Marginals {
            var: around * stretch(var, total.var()),
            es: total.es().map(|total| &beyond * stretch(es, total)),
        }
    }
}

/// Carries past days to today: each asset's part that went with the portfolio takes its beta of
/// today, and the portfolio's own return becomes `outcomes`.
///
/// `shocks` and `past_betas` are days × assets, and `stretches` scale what is left of each day.
pub(crate) fn brought_forward(
    (mut shocks, past_betas): (Array2<f64>, ArrayView2<'_, f64>),
    (weights, betas): (&[f64], ArrayView1<'_, f64>),
    outcomes: impl Iterator<Item = (f64, f64)>,
) -> Array2<f64> {
    let days = shocks.rows_mut().into_iter().zip(past_betas.rows());
    for ((mut day, past_betas), (outcome, stretch)) in days.zip(outcomes) {
        let together = day.dot(&ArrayView1::from(weights));
        day.scaled_add(-together, &past_betas);
        day *= stretch;
        day.scaled_add(outcome, &betas);
    }
    shocks
}
