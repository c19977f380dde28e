use var_numerics::Parameter;

use super::{Garch, run_first_order};
use crate::sweep::{Slopes, Sweep};
use crate::{Constraints, Context, VolatilityModel};

const RISKMETRICS_DECAY: f64 = 0.94;

/// The exponentially weighted moving average: `h' = lambda h + (1 - lambda) e²`.
///
/// The default decay is RiskMetrics' 0.94.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ewma {
    decay: Option<f64>,
}

impl Ewma {
    /// The average with `lambda` fixed at `decay`, which lies strictly between 0 and 1.
    pub const fn new(decay: f64) -> Self {
        Self { decay: Some(decay) }
    }

    /// The average whose `lambda` is estimated, between 0.01 and 1.
    pub const fn estimated() -> Self {
        Self { decay: None }
    }

    #[inline]
    fn lambda(&self, parameters: &[f64]) -> f64 {
        self.decay.unwrap_or_else(|| parameters[0])
    }
}

impl Default for Ewma {
    fn default() -> Self {
        Self::new(RISKMETRICS_DECAY)
    }
}

impl VolatilityModel for Ewma {
    fn name(&self) -> String {
        match self.decay {
            Some(RISKMETRICS_DECAY) => "ewma".into(),
            Some(decay) => format!("ewma({decay})"),
            None => "ewma(estimated)".into(),
        }
    }

    fn check(&self) -> Result<(), String> {
        match self.decay {
            Some(decay) if !(decay > 0.0 && decay < 1.0) => Err(format!(
                "its decay must lie between 0 and 1, not at {decay}"
            )),
            _ => Ok(()),
        }
    }

    fn parameters(&self) -> Vec<Parameter> {
        match self.decay {
            Some(_) => Vec::new(),
            None => vec![Parameter::new("lambda", 0.01, 1.0).starting_at(RISKMETRICS_DECAY)],
        }
    }

    fn rescale(&self, _: &mut [f64], _: f64) {}

    #[inline]
    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        let lambda = self.lambda(parameters);
        state[0] = lambda * state[0] + (1.0 - lambda) * shock * shock;
    }

    fn run(
        &self,
        parameters: &[f64],
        state: &mut [f64],
        shocks: &[f64],
        _: &Context,
        variances: &mut [f64],
    ) {
        let lambda = self.lambda(parameters);
        run_first_order(lambda, &mut state[0], shocks, variances, |e| {
            (1.0 - lambda) * e * e
        });
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        match self.decay {
            Some(_) => vec![Vec::new()],
            None => [RISKMETRICS_DECAY, 0.9999, 0.985, 0.8]
                .map(|lambda| vec![lambda])
                .into(),
        }
    }

    fn persistence(&self, _: &[f64], _: &Context) -> Option<f64> {
        Some(1.0)
    }

    fn constraints(&self, _: &[f64], _: &Context, _: &mut Constraints) {}

    fn expected_variances(
        &self,
        _: &[f64],
        state: &[f64],
        _: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        Some(vec![state[0]; days])
    }

    fn scales_with_root_time(&self) -> bool {
        true
    }

    fn sweep(&self, parameters: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        let lambda = self.lambda(parameters);
        Garch::sweep_variances(0.0, &[1.0 - lambda], &[lambda], sweep);
        if let [slope] = sweep.slopes {
            sweep.recurrence.solve(
                slope,
                0.0,
                [
                    (1.0, sweep.variances.lagged(1)),
                    (-1.0, sweep.squares.lagged(1)),
                ],
                0.0,
            );
        }
        Some(Slopes::OfVariance)
    }
}
