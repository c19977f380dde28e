//! Reasons to doubt a fit.

use std::fmt;

use var_returns::{Notice, Series, Severity, Warning};

use super::Fit;
use crate::sums::count_of;
use crate::{ModelError, Stop};

/// Something about a fit that its user should know.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum FitWarning {
    /// The data do not look like returns.
    Data(Warning),
    /// The search ended short of an optimum.
    NotConverged(Stop),
    /// The fit is the best optimum found, but a search that did not converge rose higher by this
    /// much log-likelihood. EGARCH does so where its recursion is chaotic.
    HigherPointElsewhere(f64),
    /// The next day's volatility is this many times the largest return in the sample.
    Explosive(f64),
    /// An observed input was missing on some days, and its last value stood in.
    #[non_exhaustive]
    FilledInput {
        /// The input.
        name: String,
        /// The number of such days.
        days: usize,
    },
    /// A regressor has this many more rows than the returns need. Nothing but its position says
    /// that its first row belongs to the first return, or that the others were known ahead.
    UndatedRegressors(usize),
}

impl fmt::Display for FitWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Data(warning) => warning.fmt(f),
            Self::NotConverged(stop) => write!(f, "the fit did not converge: the search {stop}"),
            Self::Explosive(ratio) => write!(
                f,
                "the next volatility is {ratio:.3e} times the largest return"
            ),
            Self::FilledInput { name, days } => write!(
                f,
                "the input `{name}` has no usable value on {days} of the days, so its last value stands in"
            ),
            Self::UndatedRegressors(rows) => write!(
                f,
                "the regressors have {rows} more rows than the returns need: the first is taken to \
                 belong to the first return, and the extra ones to be known ahead; inputs with \
                 dates leave no such doubt"
            ),
            Self::HigherPointElsewhere(lead) => {
                write!(
                    f,
                    "a search that did not converge rose {lead:.3} above this optimum's log-likelihood"
                )
            }
        }
    }
}

impl From<&FitWarning> for Notice {
    fn from(warning: &FitWarning) -> Self {
        let (severity, code) = match warning {
            FitWarning::Data(doubt) => return doubt.into(),
            FitWarning::NotConverged(_) => (Severity::Warning, "not_converged"),
            FitWarning::Explosive(_) => (Severity::Warning, "explosive"),
            FitWarning::UndatedRegressors(_) => (Severity::Warning, "undated_regressors"),
            FitWarning::HigherPointElsewhere(_) => (Severity::Caution, "higher_point_elsewhere"),
            FitWarning::FilledInput { name, .. } => {
                return Self::new(Severity::Caution, "input_gaps", warning).at(Some(name), None);
            }
        };
        Self::new(severity, code, warning)
    }
}

impl Fit {
    /// The rows of the regressors beyond those that the returns need: see
    /// [`FitWarning::UndatedRegressors`].
    #[doc(hidden)]
    pub fn surplus_rows(&self) -> usize {
        let surplus = self.columns.iter().map(|column| column.surplus);
        surplus.max().unwrap_or(0)
    }

    /// What speaks against taking this fit at face value.
    pub fn warnings(&self) -> Vec<FitWarning> {
        let data = self.returns.warning().map(FitWarning::Data);
        let stop = self
            .stop()
            .filter(|stop| !stop.is_converged())
            .map(FitWarning::NotConverged);
        let lead = self
            .outcome
            .map(|outcome| outcome.unconverged_lead)
            .filter(|&lead| lead > 0.01);
        let largest = self
            .returns
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        let ratio = Some(self.next_variance().sqrt() / largest).filter(|&ratio| ratio > 4.0);
        let sources = self.fitted().plan.sources.iter().zip(&self.columns);
        let filled = sources.filter(|(_, column)| column.bridged.0 > 0);
        let filled = filled.map(|(source, column)| FitWarning::FilledInput {
            name: source.name.clone(),
            days: column.bridged.0,
        });
        let surplus = Some(self.surplus_rows()).filter(|&rows| rows > 0);
        data.into_iter()
            .chain(filled)
            .chain(surplus.map(FitWarning::UndatedRegressors))
            .chain(ratio.map(FitWarning::Explosive))
            .chain(stop)
            .chain(lead.map(FitWarning::HigherPointElsewhere))
            .collect()
    }
}

/// Returns that are exactly zero reward a variance of zero without limit, and a heavy-tailed law
/// can afford that on the other days. What stops the search then is a bound, not the data.
pub(crate) fn refuse_vanishing_variance(
    fit: Result<Fit, ModelError>,
    returns: &[f64],
) -> Result<Fit, ModelError> {
    let (repeats, count) = (count_of(returns, |value| value == 0.0), returns.len());
    let has_many = repeats * 20 >= count;
    let refuse = |model: String| {
        Err(ModelError::VanishingVariance {
            model,
            repeats,
            count,
        })
    };
    let fit = match fit {
        Err(ModelError::Variance { model, .. }) if has_many => return refuse(model),
        other => other?,
    };
    // Among this many zeros, a search that is still climbing under a heavy-tailed law is on its way there.
    let is_climbing = fit
        .outcome
        .is_some_and(|outcome| !outcome.stop.is_converged() || outcome.unconverged_lead > 0.01);
    if is_climbing && repeats * 10 >= 3 * count && !fit.law().shape().is_empty() {
        return refuse(fit.model().name());
    }
    let floor = 1e-6 * fit.fitted().scale.powi(2);
    let has_tiny_variance =
        || fit.next_variance() < floor || count_of(&fit.variances, |h| h < floor) > 0;
    if repeats == 0 || !(has_many || has_tiny_variance()) {
        return Ok(fit);
    }
    // A law that narrows onto the zeros, until a bound stops it, fails on the very days it has seen.
    if has_many && !fit.law().shape().is_empty() && fit.stop().is_some() {
        let (low, high) = (fit.law().quantile(0.01)?, fit.law().quantile(0.99)?);
        let beyond = count_of(fit.standardised_residuals(), |z| z < low || z > high) as f64;
        let expected = 0.02 * count as f64;
        if beyond > (3.0 * expected).max(expected + 5.0 * expected.sqrt()) {
            return refuse(fit.model().name());
        }
    }
    let mut moves: Vec<f64> = returns
        .iter()
        .filter(|&&value| value != 0.0)
        .map(|value| value.abs())
        .collect();
    let middle = moves.len() / 2;
    let usual_move = *moves.select_nth_unstable_by(middle, f64::total_cmp).1;
    // The deciles show the law's width even where its variance lies in the far tails.
    let width = fit.law().quantile(0.9)? - fit.law().quantile(0.1)?;
    let is_below = |variance: f64, share: f64| width * variance.sqrt() < share * usual_move;
    let days_below = |share: f64| count_of(&fit.variances, |variance| is_below(variance, share));
    if days_below(0.02) * 10 >= count || days_below(1e-4) > 0 || is_below(fit.next_variance(), 0.02)
    {
        return refuse(fit.model().name());
    }
    Ok(fit)
}
