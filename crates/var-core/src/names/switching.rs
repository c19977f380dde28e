//! Markov switching.

use super::error::Fault;
use super::single;
use super::syntax::Name;
use crate::garch::{Garch, Mean, Model};
use crate::quantile::MarkovSwitching;

pub(super) const MODELS: &[&str] = &["ms"];

/// The law may stand inside the brackets or after them.
pub(super) fn model(name: Name<'_>) -> Result<MarkovSwitching, Fault> {
    let mut term = name.core;
    let mut regimes = term.names().into_iter();
    let regime = regimes.next();
    if let Some(other) = regimes.next() {
        let reason = "both regimes have the same model, so name only one";
        return Err(other.core.fault(reason));
    }
    let has_law = regime.as_ref().is_some_and(|it| it.law.is_some());
    if let Some(law) = name.law.as_ref().filter(|_| has_law) {
        return Err(law.fault("the law has been given already"));
    }
    let law = name.law.map(single::whole_law).transpose()?;
    let mut means = name.means;
    let regime = match regime {
        Some(mut regime) => {
            means.append(&mut regime.means);
            single::model_with(regime, None, None)?
        }
        None => Model::new(Garch::default()),
    };
    let mean_at = means.first().map_or(term.at, |mean| mean.at);
    if single::mean(means)? != Mean::zero() {
        return Err(Fault::new(mean_at, "`ms` has a mean of zero"));
    }
    if !regime.inputs().is_empty() {
        return Err(term.fault("the regimes of `ms` read no inputs"));
    }
    let law = law.unwrap_or_else(|| regime.distribution().clone());
    let model = MarkovSwitching::from_shared(regime.volatility().clone(), law);
    model.parameter_names().map_err(|it| term.fault(it))?;
    term.finish().map(|()| model)
}
