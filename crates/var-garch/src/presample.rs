/// How a recursion gets the terms that lie before the first return.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum StartRule {
    /// Each term is its mean over the window's residuals, as in the published benchmarks.
    #[default]
    SampleMean,
    /// The pre-sample variance is this number, and a shock is one standard deviation up or down.
    Given(f64),
    /// Python arch's rule: like `Given`, with the mean of the first 75 squared deviations under
    /// weights that decay by 0.94.
    Backcast,
    /// R rugarch's rule: the first day's variance is the mean squared residual.
    FirstVariance,
}

/// The values from which [`initial_state`](crate::VolatilityModel::initial_state) starts.
#[derive(Debug, Clone, Copy)]
pub struct Presample<'a> {
    rule: StartRule,
    variance: f64,
    residuals: &'a [f64],
    inputs: &'a [f64],
}

impl<'a> Presample<'a> {
    pub(crate) fn new(rule: StartRule, variance: f64, residuals: &'a [f64]) -> Self {
        Self {
            rule,
            variance,
            residuals,
            inputs: &[],
        }
    }

    /// The start at which the first day has this variance, for a model without inputs.
    pub fn starting_at(variance: f64) -> Self {
        Self::new(StartRule::FirstVariance, variance, &[])
    }

    pub(crate) fn with_inputs(self, inputs: &'a [f64]) -> Self {
        Self { inputs, ..self }
    }

    /// What each of the model's inputs is taken to be before the sample: its mean, if observed.
    pub fn inputs(&self) -> &'a [f64] {
        self.inputs
    }

    /// The rule in force.
    pub fn rule(&self) -> StartRule {
        self.rule
    }

    /// The value of the variance and of the squared shock before the sample.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The variance that the first day must have, where the rule lays that down.
    pub fn first_variance(&self) -> Option<f64> {
        (self.rule == StartRule::FirstVariance).then_some(self.variance)
    }

    /// The pre-sample value of any function of the shock.
    pub fn mean_of(&self, term: impl Fn(f64) -> f64) -> f64 {
        if self.rule == StartRule::SampleMean {
            return crate::sums::mean_of(self.residuals, term);
        }
        0.5 * (term(self.variance.sqrt()) + term(-self.variance.sqrt()))
    }

    /// The number of returns in the window, or 0 when a model is started without data.
    pub fn observations(&self) -> usize {
        self.residuals.len()
    }
}
