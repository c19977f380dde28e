//! A law fitted to the standardised residuals in a second step.

use std::collections::HashMap;

use var_distributions::{LawEstimator, LawFit};

use super::{QuantileMethod, ResidualFit};
use crate::distribution::Shifted;
use crate::{Caveat, Caveats, Draws, Memory, RiskError};

/// The method of `garch/t`, `garch/nig` and `garch/gh`: the law's shape, mean and standard
/// deviation are fitted to the standardised residuals, and multi-day paths draw from it.
///
/// [`LawEstimator::fit`] on the same residuals gives that fit's estimates, AIC and BIC.
impl QuantileMethod for LawEstimator {
    fn name(&self) -> String {
        let standardised = self.is_standardised().then(|| "standardised=true".into());
        crate::names::with_arguments(&self.distribution().name(), [standardised])
    }

    fn fit(&self, residuals: &[f64]) -> Result<ResidualFit, RiskError> {
        Ok(of_law(&LawEstimator::fit(self, residuals)?))
    }

    fn refit(&self, residuals: &[f64], memory: &mut Memory) -> Result<ResidualFit, RiskError> {
        let earlier: &mut HashMap<String, LawFit> = memory.get_or_insert_with(HashMap::new);
        let name = QuantileMethod::name(self);
        let fit = match earlier.get(&name) {
            Some(earlier) => LawEstimator::refit(self, residuals, earlier)?,
            None => LawEstimator::fit(self, residuals)?,
        };
        Ok(of_law(earlier.entry(name).insert_entry(fit).get()))
    }
}

fn of_law(fit: &LawFit) -> ResidualFit {
    let (law, mean, scale) = (fit.law().clone(), fit.mean(), fit.standard_deviation());
    let caveats = Caveats::when(!fit.stop().is_converged(), Caveat::NotConverged);
    ResidualFit::new(Shifted::new(mean, scale, law.clone()).with_caveats(caveats))
        .drawing(Draws::Law { law, mean, scale })
}
