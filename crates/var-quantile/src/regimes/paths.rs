//! Simulated days. Both recursions run on every path, whichever regime it is in.

use var_garch::Context;
use var_garch::limits::MAX_SIMULATED_VALUES;
use var_numerics::Random;

use super::RegimeFit;
use super::chain::blend;
use super::process::Standardised;
use crate::{Caveat, Caveats, Draws, Forecast, RiskError};

/// The variance of a sum is a mean over this many paths with a fixed seed, as for any volatility
/// model that has no formula for it.
const PATHS_FOR_VARIANCE: usize = 10_000;

struct Paths<'a> {
    fit: &'a RegimeFit,
    /// For each regime, the paths' states end to end.
    recursions: [Vec<f64>; 2],
    /// Of regime 1 on the coming day.
    probabilities: Vec<f64>,
    returns: Vec<f64>,
}

impl<'a> Paths<'a> {
    fn new(fit: &'a RegimeFit, count: usize, horizon: usize) -> Result<Self, RiskError> {
        let model = fit.process.volatility();
        let states = (fit.state.recursions.each_ref()).map(|it| model.state_for(it, horizon));
        let size = count.saturating_mul(states[0].len() + states[1].len());
        RiskError::check_size("paths times their state", size, MAX_SIMULATED_VALUES)?;
        Ok(Self {
            fit,
            recursions: states.map(|state| state.repeat(count)),
            probabilities: vec![fit.state.probability; count],
            returns: vec![0.0; count],
        })
    }

    /// Each regime's variance on each path.
    fn variances(&self) -> [Vec<f64>; 2] {
        self.recursions.each_ref().map(|states| {
            let width = (states.len() / self.returns.len()).max(1);
            states.iter().step_by(width).copied().collect()
        })
    }

    /// The mean over the paths of the coming day's variance.
    fn mean_variance(&self) -> f64 {
        let [first, second] = self.variances();
        let of_path = |(path, &probability)| blend(probability, [first[path], second[path]]);
        let total: f64 = self.probabilities.iter().enumerate().map(of_path).sum();
        total / self.returns.len() as f64
    }

    /// Draws a day's returns, and moves on to the next.
    fn advance(&mut self, draws: &Draws, random: &mut Random) {
        let process = &*self.fit.process;
        match draws {
            Draws::Model => {
                process.law.sample(random, &mut self.returns);
                self.scale_by_drawn_regimes(random);
            }
            Draws::Residuals(resampler) => {
                let residuals = self.fit.standardised_residuals();
                (self.returns).fill_with(|| residuals[resampler.position(random)]);
                self.scale_and_filter();
            }
            Draws::Law { law, mean, scale } => {
                law.sample(random, &mut self.returns);
                self.returns.iter_mut().for_each(|z| *z = mean + scale * *z);
                self.scale_and_filter();
            }
        }
        for (regime, states) in self.recursions.iter_mut().enumerate() {
            let own = process.own(regime);
            (process.volatility()).step_paths(own, states, &self.returns, &process.context);
        }
    }

    fn scale_by_drawn_regimes(&mut self, random: &mut Random) {
        let chain = self.fit.process.chain();
        let variances = self.variances();
        for (path, probability) in self.probabilities.iter_mut().enumerate() {
            let is_first = random.uniform() < *probability;
            self.returns[path] *= variances[usize::from(!is_first)][path].sqrt();
            *probability = chain.next(f64::from(is_first));
        }
    }

    /// A quantile method's draws stand for the whole mixture, so the regime stays hidden, and each
    /// path takes its return as an update would.
    fn scale_and_filter(&mut self) {
        let process = &*self.fit.process;
        let variances = self.variances();
        for (path, value) in self.returns.iter_mut().enumerate() {
            let both = [variances[0][path], variances[1][path]];
            *value *= blend(self.probabilities[path], both).sqrt();
        }
        let regimes = variances.map(|it| Standardised::new(&process.law, &self.returns, &it));
        let chain = process.chain();
        for (path, probability) in self.probabilities.iter_mut().enumerate() {
            *probability = chain.next(Standardised::evidence(&regimes, path).revise(*probability));
        }
    }
}

impl RegimeFit {
    /// Hands `each_day` the return on each of `count` paths, and gives the caveats on their sums.
    pub(crate) fn simulate_paths(
        &self,
        horizon: usize,
        count: usize,
        draws: &Draws,
        mut random: Random,
        each_day: &mut dyn FnMut(&[f64]),
    ) -> Result<Caveats, RiskError> {
        let has_variance = match draws {
            Draws::Model => self.has_finite_variance(&self.process.context, horizon),
            Draws::Law { law, .. } => self.has_finite_variance(&Context::of(law), horizon),
            Draws::Residuals(resampler) => {
                let size = self.observations();
                RiskError::check_length("resampled positions", size, resampler.size())?;
                true
            }
        };
        let mut paths = Paths::new(self, count, horizon)?;
        for _ in 0..horizon {
            paths.advance(draws, &mut random);
            each_day(&paths.returns);
        }
        Ok(self.caveats() | Caveats::when(!has_variance, Caveat::UndefinedShortfall))
    }

    /// Tomorrow's distribution, stretched to the variance of the sum of `horizon` returns.
    pub(crate) fn summed(&self, horizon: usize) -> Result<Forecast, RiskError> {
        if horizon == 1 {
            return self.tomorrow();
        }
        if !self.has_finite_variance(&self.process.context, horizon) {
            let caveats =
                Caveats::from(Caveat::SubstituteVariance) | Caveat::UndefinedShortfall.into();
            let forecast = self.with_variance(horizon as f64 * self.next_variance())?;
            return Ok(forecast.with_caveats(caveats));
        }
        let mut paths = Paths::new(self, PATHS_FOR_VARIANCE, horizon)?;
        let mut random = Random::seeded(0);
        let mut variance = self.next_variance();
        for _ in 1..horizon {
            paths.advance(&Draws::Model, &mut random);
            variance += paths.mean_variance();
        }
        match variance.is_finite() {
            true => self.with_variance(variance),
            false => Err(RiskError::Overflow("the variance of the sum")),
        }
    }

    /// False if a regime by itself is known to have none, under the law of `context`.
    fn has_finite_variance(&self, context: &Context, horizon: usize) -> bool {
        let model = self.process.volatility();
        let mut recursions = self.state.recursions.iter().enumerate();
        recursions.all(|(regime, state)| {
            let days = model.expected_variances(self.process.own(regime), state, context, horizon);
            days.is_none_or(|days| days.iter().all(|it| it.is_finite()))
        })
    }
}
