//! The model run one day at a time. This is its definition, and the plain twin of every sweep.

use std::borrow::Cow;

use crate::inputs::Outside;
use crate::spec::Plan;
use crate::sums::{dot, mean_of};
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
    /// What each day adds to the log-likelihood beside its return; filled only if present.
    pub(crate) terms: Option<Vec<f64>>,
    /// The share by which the pre-sample variance is to be raised.
    pub(crate) nudge: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Recursion<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) parameters: &'a [f64],
    pub(crate) context: &'a Context,
}

impl<'a> Recursion<'a> {
    /// The effects of `outside`, which has a value for each of the plan's sources.
    #[inline]
    pub(crate) fn effects(&self, outside: &[f64]) -> Effects {
        let coefficients = &self.parameters[self.plan.regression.clone()];
        Effects {
            mean: dot(self.plan.mean_terms(self.parameters).regression, outside),
            intercept: dot(coefficients, &outside[self.plan.intercept_sources()]),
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

    pub(crate) fn initial_state(&self, presample: Presample<'_>, outside: &[f64]) -> State {
        let effects = self.effects(outside);
        let presample = &presample.with_inputs(&outside[self.plan.first_own_source()..]);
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

    /// Moves a volatility state on, given what acts on the next day. `own` is working space.
    #[inline]
    pub(crate) fn step(
        &self,
        state: &mut [f64],
        shock: f64,
        next: &[f64],
        own: &mut Vec<f64>,
    ) -> Effects {
        let (plan, model) = (self.plan, &self.plan.model.volatility);
        let mut parameters = &self.parameters[plan.volatility.clone()];
        if next.is_empty() {
            model.step(parameters, state, shock, self.context);
            return Effects::default();
        }
        let effects = self.effects(next);
        if let Some(at) = plan.intercept.filter(|_| !plan.regression.is_empty()) {
            if own.is_empty() {
                own.extend(parameters);
            }
            own[at - plan.volatility.start] = self.parameters[at] + effects.intercept;
            parameters = own;
        }
        let inputs = &next[plan.first_own_source()..];
        model.step_with(parameters, state, shock, inputs, self.context);
        effects
    }

    /// Takes a day's return and what acts on the next day, and gives the day's shock.
    #[inline]
    pub(crate) fn advance(
        &self,
        state: &mut State,
        value: f64,
        next: &[f64],
        own: &mut Vec<f64>,
    ) -> f64 {
        let shock = value - self.mean(state);
        if !state.lags.is_empty() {
            let terms = self.plan.mean_terms(self.parameters);
            terms.remember(&mut state.lags, value, shock);
        }
        state.effects = self.step(&mut state.volatility, shock, next, own);
        shock
    }

    fn term(&self, state: &State, value: f64, next: &[f64]) -> f64 {
        let (plan, shock) = (self.plan, value - self.mean(state));
        let (own, inputs) = (
            &self.parameters[plan.volatility.clone()],
            &next[plan.first_own_source()..],
        );
        let model = &plan.model.volatility;
        let term = model.likelihood_term(own, &state.volatility, shock, inputs, self.context);
        term.unwrap_or(f64::NAN)
    }

    /// Runs over `returns`, with a column for each of the plan's sources.
    pub(crate) fn filter(
        &self,
        returns: &[f64],
        columns: &[Outside],
        rule: StartRule,
        out: &mut Filtered,
    ) {
        let options = &self.plan.model.options;
        let lags = self.residuals_at_steady_volatility(returns, columns, &mut out.residuals);
        let variance = match rule {
            StartRule::Given(variance) => variance,
            StartRule::Backcast => backcast(returns, options.mean.constant),
            StartRule::SampleMean | StartRule::FirstVariance => {
                mean_of(&out.residuals, |shock| shock * shock)
            }
        };
        let variance = variance * (1.0 + out.nudge);
        let mut outside = row_of(columns, 0);
        out.state = self.initial_state(Presample::new(rule, variance, &out.residuals), &outside);
        out.variances.resize(returns.len(), 0.0);
        if out.state.volatility.is_empty() {
            return out.variances.fill(f64::NAN);
        }
        let has_inputs = columns.len() > options.mean.regressors.len();
        if options.mean.in_mean && columns.is_empty() && lags.is_empty() && out.terms.is_none() {
            let (terms, own) = (
                self.plan.mean_terms(self.parameters),
                self.volatility_parameters(0.0),
            );
            let (model, state) = (&self.plan.model.volatility, &mut out.state.volatility[..]);
            for ((value, shock), variance) in returns
                .iter()
                .zip(&mut out.residuals)
                .zip(&mut out.variances)
            {
                (*variance, *shock) = (
                    state[0],
                    value - (terms.mu + terms.premium * state[0].sqrt()),
                );
                model.step(&own, state, *shock, self.context);
            }
            return;
        }
        if options.mean.in_mean || out.terms.is_some() {
            let mut own = Vec::new();
            out.terms.iter_mut().for_each(Vec::clear);
            for (day, &value) in returns.iter().enumerate() {
                for (value, column) in outside.iter_mut().zip(columns) {
                    *value = column.acting[day + 1];
                }
                if let Some(terms) = &mut out.terms {
                    terms.push(self.term(&out.state, value, &outside));
                }
                out.variances[day] = out.state.variance();
                out.residuals[day] = self.advance(&mut out.state, value, &outside, &mut own);
            }
            return;
        }
        let (plan, state) = (self.plan, &mut out.state.volatility);
        let (model, mut own) = (&plan.model.volatility, self.volatility_parameters(0.0));
        if has_inputs {
            let (own, inputs) = (own.to_mut(), &mut outside[plan.first_own_source()..]);
            let (regressors, sources) = (
                &columns[plan.intercept_sources()],
                &columns[plan.first_own_source()..],
            );
            let coefficients = &self.parameters[plan.regression.clone()];
            for (next, (&shock, variance)) in
                (1..).zip(out.residuals.iter().zip(&mut out.variances))
            {
                if let Some(at) = plan.intercept {
                    let effects = coefficients
                        .iter()
                        .zip(regressors)
                        .map(|(c, x)| c * x.acting[next]);
                    own[at - plan.volatility.start] = self.parameters[at] + effects.sum::<f64>();
                }
                for (input, source) in inputs.iter_mut().zip(sources) {
                    *input = source.acting[next];
                }
                *variance = state[0];
                model.step_with(own, state, shock, inputs, self.context);
            }
        } else {
            model.run(
                &own,
                state,
                &out.residuals,
                self.context,
                &mut out.variances,
            );
        }
        out.state.lags = lags;
        out.state.effects = self.effects(&row_of(columns, returns.len()));
    }

    /// The residuals, and the mean's last lags. Volatility in the mean is taken at the sample's
    /// own, because the start rule needs residuals before there are any variances.
    fn residuals_at_steady_volatility(
        &self,
        returns: &[f64],
        columns: &[Outside],
        residuals: &mut Vec<f64>,
    ) -> Vec<f64> {
        let (mean, terms) = (
            &self.plan.model.options.mean,
            self.plan.mean_terms(self.parameters),
        );
        residuals.clear();
        let premium = if mean.in_mean {
            terms.premium * spread(returns, true)
        } else {
            0.0
        };
        if mean.ar + mean.ma == 0 && terms.regression.is_empty() {
            residuals.extend(returns.iter().map(|value| value - (terms.mu + premium)));
            return Vec::new();
        }
        let mut lags = vec![0.0; mean.ar + mean.ma];
        residuals.extend(returns.iter().enumerate().map(|(day, &value)| {
            let regressors = terms.regression.iter().zip(columns);
            let effect: f64 = regressors.map(|(weight, x)| weight * x.acting[day]).sum();
            let shock = value - (terms.expected(&lags) + effect + premium);
            terms.remember(&mut lags, value, shock);
            shock
        }));
        lags
    }
}

/// What acts on one day of a window.
pub(crate) fn row_of(columns: &[Outside], day: usize) -> Vec<f64> {
    columns.iter().map(|column| column.acting[day]).collect()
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
    mean_of(returns, move |value| (value - centre).powi(2)).sqrt()
}

pub(crate) fn backcast(returns: &[f64], has_mean: bool) -> f64 {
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
