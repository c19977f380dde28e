//! The model run one day at a time. This is its definition, and the plain twin of every sweep.

use std::borrow::Cow;

use crate::spec::Plan;
use crate::sums::mean_of;
use crate::{Context, Presample, StartRule};

/// All that the model remembers on the eve of a day.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct State {
    pub(crate) volatility: Vec<f64>,
    pub(crate) lags: Vec<f64>,
    pub(crate) effects: Effects,
}

/// What the regressors add to a day's mean and to the intercept of its variance.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Effects {
    pub(crate) mean: f64,
    pub(crate) intercept: f64,
}

impl State {
    pub(crate) fn variance(&self) -> f64 {
        self.volatility.first().copied().unwrap_or(f64::NAN)
    }
}

/// Each day's shock and variance, and the state after the last.
#[derive(Debug, Clone, Default)]
pub(crate) struct Filtered {
    pub(crate) residuals: Vec<f64>,
    pub(crate) variances: Vec<f64>,
    pub(crate) state: State,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Recursion<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) parameters: &'a [f64],
    pub(crate) context: &'a Context,
}

impl<'a> Recursion<'a> {
    pub(crate) fn effects(&self, row: usize) -> Effects {
        let options = &self.plan.model.options;
        Effects {
            mean: options
                .mean
                .regressors
                .effect(self.plan.mean_terms(self.parameters).regression, row),
            intercept: options
                .variance_regressors
                .effect(&self.parameters[self.plan.regression.clone()], row),
        }
    }

    /// The volatility model's own parameters, with its intercept moved by `shift`.
    pub(crate) fn volatility_parameters(&self, shift: f64) -> Cow<'a, [f64]> {
        let mut own = Cow::from(&self.parameters[self.plan.volatility.clone()]);
        if let Some(at) = self.plan.intercept.filter(|_| shift != 0.0) {
            own.to_mut()[at - self.plan.volatility.start] += shift;
        }
        own
    }

    pub(crate) fn initial_state(&self, presample: &Presample<'_>, effects: Effects) -> State {
        let (model, own) = (
            &self.plan.model,
            self.volatility_parameters(effects.intercept),
        );
        State {
            volatility: model
                .volatility
                .initial_state(&own, presample, self.context),
            lags: vec![0.0; model.options.mean.ar + model.options.mean.ma],
            effects,
        }
    }

    /// The conditional mean of the coming day.
    #[inline]
    pub(crate) fn mean(&self, state: &State) -> f64 {
        let terms = self.plan.mean_terms(self.parameters);
        let premium = if terms.premium == 0.0 {
            0.0
        } else {
            terms.premium * state.variance().sqrt()
        };
        terms.expected(&state.lags) + state.effects.mean + premium
    }

    /// Takes a day's return and the next day's regressors, and gives the day's shock.
    #[inline]
    pub(crate) fn advance(&self, state: &mut State, value: f64, next: Effects) -> f64 {
        let shock = value - self.mean(state);
        self.plan
            .mean_terms(self.parameters)
            .remember(&mut state.lags, value, shock);
        let own = self.volatility_parameters(next.intercept);
        self.plan
            .model
            .volatility
            .step(&own, &mut state.volatility, shock, self.context);
        state.effects = next;
        shock
    }

    /// Runs over `returns`, whose regressors start at `first_row`.
    pub(crate) fn filter(
        &self,
        returns: &[f64],
        first_row: usize,
        rule: StartRule,
        out: &mut Filtered,
    ) {
        let options = &self.plan.model.options;
        let lags = self.residuals_at_steady_volatility(returns, first_row, &mut out.residuals);
        let variance = match rule {
            StartRule::Given(variance) => variance,
            StartRule::Backcast => backcast(returns, options.mean.constant),
            StartRule::SampleMean | StartRule::FirstVariance => {
                mean_of(&out.residuals, |shock| shock * shock)
            }
        };
        out.state = self.initial_state(
            &Presample::new(rule, variance, &out.residuals),
            self.effects(first_row),
        );
        out.variances.resize(returns.len(), 0.0);
        if out.state.volatility.is_empty() {
            return out.variances.fill(f64::NAN);
        }
        if options.mean.in_mean || !options.variance_regressors.is_empty() {
            for (day, &value) in returns.iter().enumerate() {
                out.variances[day] = out.state.variance();
                out.residuals[day] =
                    self.advance(&mut out.state, value, self.effects(first_row + day + 1));
            }
            return;
        }
        let own = self.volatility_parameters(0.0);
        self.plan.model.volatility.run(
            &own,
            &mut out.state.volatility,
            &out.residuals,
            self.context,
            &mut out.variances,
        );
        out.state.lags = lags;
        out.state.effects = self.effects(first_row + returns.len());
    }

    /// The residuals, and the mean's last lags. Volatility in the mean is taken at the sample's
    /// own, because the start rule needs residuals before there are any variances.
    fn residuals_at_steady_volatility(
        &self,
        returns: &[f64],
        first_row: usize,
        residuals: &mut Vec<f64>,
    ) -> Vec<f64> {
        let (mean, terms) = (
            &self.plan.model.options.mean,
            self.plan.mean_terms(self.parameters),
        );
        residuals.clear();
        if self.plan.mean.len() <= 1 {
            residuals.extend(returns.iter().map(|value| value - terms.mu));
            return Vec::new();
        }
        let premium = if mean.in_mean {
            terms.premium * spread(returns, true)
        } else {
            0.0
        };
        let mut lags = vec![0.0; mean.ar + mean.ma];
        residuals.extend(returns.iter().enumerate().map(|(day, &value)| {
            let shock = value
                - (terms.expected(&lags)
                    + mean.regressors.effect(terms.regression, first_row + day)
                    + premium);
            terms.remember(&mut lags, value, shock);
            shock
        }));
        lags
    }
}

fn centre(returns: &[f64], has_mean: bool) -> f64 {
    if has_mean {
        mean_of(returns, |value| value)
    } else {
        0.0
    }
}

/// The root mean square of the returns, about their mean if the model has one.
pub(crate) fn spread(returns: &[f64], has_mean: bool) -> f64 {
    let centre = centre(returns, has_mean);
    mean_of(returns, |value| (value - centre).powi(2)).sqrt()
}

fn backcast(returns: &[f64], has_mean: bool) -> f64 {
    let centre = centre(returns, has_mean);
    let weights = || {
        std::iter::successors(Some(1.0), |weight| Some(0.94 * weight)).take(returns.len().min(75))
    };
    weights()
        .zip(returns)
        .map(|(weight, value)| weight * (value - centre).powi(2))
        .sum::<f64>()
        / weights().sum::<f64>()
}
