//! A switching model with a value for each parameter.

use std::ops::Range;

use var_distributions::Law;
use var_garch::{Context, Parameter, Presample, VolatilityModel};

use super::MarkovSwitching;
use super::chain::{Chain, Evidence};
use crate::RiskError;

/// Where each parameter lies among all of them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    /// The number that a regime has to itself.
    pub(super) own: usize,
    pub(super) count: usize,
}

impl Layout {
    pub(super) fn of(model: &MarkovSwitching) -> Self {
        let own = model.volatility().parameters().len();
        let count = 2 * own + model.regime.distribution().parameters().len() + 2;
        Self { own, count }
    }

    pub(super) fn regime(self, regime: usize) -> Range<usize> {
        regime * self.own..(regime + 1) * self.own
    }

    pub(super) fn shape(self) -> Range<usize> {
        2 * self.own..self.count - 2
    }

    pub(super) fn chain(self, values: &[f64]) -> Chain {
        Chain {
            p11: values[self.count - 2],
            p21: values[self.count - 1],
        }
    }

    /// The parameters of one regime as a model by itself: its own and the law's.
    pub(super) fn alone(self, values: &[f64], regime: usize) -> Vec<f64> {
        [&values[self.regime(regime)], &values[self.shape()]].concat()
    }

    /// The same process, with each regime under the other's number.
    pub(super) fn swapped(self, values: &[f64]) -> Vec<f64> {
        let Chain { p11, p21 } = self.chain(values);
        let second_and_law = self.alone(values, 0);
        [
            &values[self.regime(1)],
            &second_and_law,
            &[1.0 - p21, 1.0 - p11],
        ]
        .concat()
    }
}

/// Whether the recursion has a long-run variance, at which it then starts. Any other starts at the
/// mean square of the returns.
pub(super) fn reverts(model: &MarkovSwitching) -> Result<bool, RiskError> {
    let guess =
        |parameters: Vec<Parameter>| Vec::from_iter(parameters.iter().map(Parameter::start));
    let family = model.regime.distribution();
    let law = Law::shared(family.clone(), &guess(family.parameters()))?;
    let volatility = model.volatility();
    let own = guess(volatility.parameters());
    let level = volatility.long_run_variance(&own, &Context::of(&law));
    Ok(level.is_some())
}

#[derive(Debug)]
pub(super) struct Process {
    pub(super) model: MarkovSwitching,
    pub(super) values: Vec<f64>,
    /// The root mean square of the returns that the values belong to.
    pub(super) scale: f64,
    pub(super) law: Law,
    pub(super) context: Context,
    layout: Layout,
}

impl Process {
    /// `values` has one for each parameter.
    pub(super) fn new(
        model: &MarkovSwitching,
        values: &[f64],
        scale: f64,
    ) -> Result<Self, RiskError> {
        let layout = Layout::of(model);
        let law = Law::shared(model.regime.distribution().clone(), &values[layout.shape()])?;
        Ok(Self {
            model: model.clone(),
            values: values.to_vec(),
            scale,
            context: Context::of(&law),
            law,
            layout,
        })
    }

    /// As [`new`](Self::new), for values from outside.
    pub(super) fn admitted(
        model: &MarkovSwitching,
        values: &[f64],
        scale: f64,
    ) -> Result<Self, RiskError> {
        model.check()?;
        let layout = Layout::of(model);
        RiskError::check_length("parameters", layout.count, values.len())?;
        if !(1e-60..=1e60).contains(&scale) {
            let name = "the root mean square of the returns";
            return Err(RiskError::setting(name, scale, "from 1e-60 to 1e60"));
        }
        for regime in 0..2 {
            let alone = layout.alone(values, regime);
            model.regime.forecaster(&alone, scale * scale)?;
        }
        let Chain { p11, p21 } = layout.chain(values);
        for (name, chance) in [("p11", p11), ("p21", p21)] {
            // Nearer to an end, rounding could leave a regime no chance at all.
            if !(1e-12..=1.0 - 1e-12).contains(&chance) {
                return Err(RiskError::setting(name, chance, "from 1e-12 to 1 - 1e-12"));
            }
        }
        Self::new(model, values, scale)
    }

    /// The same process for returns that have this root mean square.
    pub(super) fn at_scale(&self, scale: f64) -> Result<Self, RiskError> {
        let mut values = self.values.clone();
        for regime in 0..2 {
            let own = &mut values[self.layout.regime(regime)];
            self.volatility().rescale(own, scale / self.scale);
        }
        Self::new(&self.model, &values, scale)
    }

    pub(super) fn volatility(&self) -> &dyn VolatilityModel {
        &**self.model.volatility()
    }

    pub(super) fn own(&self, regime: usize) -> &[f64] {
        &self.values[self.layout.regime(regime)]
    }

    pub(super) fn chain(&self) -> Chain {
        self.layout.chain(&self.values)
    }

    /// The state of a regime's recursion on the first day.
    pub(super) fn initial_state(&self, regime: usize) -> Result<Vec<f64>, RiskError> {
        let model = self.volatility();
        let own = self.own(regime);
        let variance = match reverts(&self.model)? {
            true => model.long_run_variance(own, &self.context),
            false => Some(self.scale * self.scale),
        };
        let variance = variance.ok_or(RiskError::Overflow("a regime's long-run variance"))?;
        Ok(model.initial_state(own, &Presample::starting_at(variance), &self.context))
    }
}

/// Returns as one regime sees them.
#[derive(Debug)]
pub(super) struct Standardised {
    pub(super) volatilities: Vec<f64>,
    pub(super) z: Vec<f64>,
    ln_densities: Vec<f64>,
}

impl Standardised {
    pub(super) fn new(law: &Law, returns: &[f64], variances: &[f64]) -> Self {
        let volatilities = Vec::from_iter(variances.iter().map(|variance| variance.sqrt()));
        let z = Vec::from_iter(returns.iter().zip(&volatilities).map(|(r, size)| r / size));
        let mut ln_densities = vec![0.0; z.len()];
        let family = law.distribution();
        family.ln_densities(law.shape(), &z, &mut ln_densities);
        Self {
            volatilities,
            z,
            ln_densities,
        }
    }

    /// What return number `at` says of the regime.
    #[inline]
    pub(super) fn evidence([first, second]: &[Self; 2], at: usize) -> Evidence {
        Evidence::new(
            [first.ln_densities[at], second.ln_densities[at]],
            [first.volatilities[at], second.volatilities[at]],
        )
    }
}
