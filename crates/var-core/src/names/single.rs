//! Means, volatility models and laws.

use std::sync::Arc;

use super::error::Fault;
use super::syntax::{Name, Term};
use crate::distributions::{self, ErrorDistribution, Normal};
use crate::garch::limits::{MAX_AVERAGE_LENGTH, MAX_ORDER};
use crate::garch::{
    Aparch, Component, Egarch, Ewma, Figarch, Garch, Gas, Gjr, Har, Igarch, Mean, Model,
    MovingAverage, Ngarch, RealisedGarch, VolatilityModel,
};

const MEANS: &[&str] = &["zero", "const", "ar", "arma", "inmean"];
pub(super) const VOLATILITIES: &[&str] = &[
    "garch",
    "ma",
    "ewma",
    "arch",
    "igarch",
    "gjr",
    "egarch",
    "aparch",
    "ngarch",
    "component",
    "figarch",
    "gas",
    "har",
    "realgarch",
    "cascade",
];
pub(super) const LAWS: &[&str] = &["normal", "t", "skewt", "ged", "skewged", "jsu", "nig", "gh"];

/// The model that `name` gives, with the mean or the law replaced by any that is handed in.
pub(super) fn model_with(
    name: Name<'_>,
    other_mean: Option<Mean>,
    other_law: Option<Arc<dyn ErrorDistribution>>,
) -> Result<Model, Fault> {
    if let Some(quantile) = name.quantile {
        return Err(quantile.fault("a quantile method goes last, outside the brackets"));
    }
    let at = name.core.at;
    let (mean, mut core) = (mean(name.means)?, name.core);
    let mut inputs = core.inputs()?;
    let volatility = volatility(core, &mut inputs)?;
    let law = other_law.or(name.law.map(whole_law).transpose()?);
    let model = Model::from_shared(volatility, law.unwrap_or_else(|| Arc::new(Normal)))
        .mean(other_mean.unwrap_or(mean));
    let model = inputs.iter().fold(model, |model, name| model.input(name));
    match model.parameter_names() {
        Ok(_) => Ok(model),
        Err(error) => Err(Fault::new(at, error)),
    }
}

pub(super) fn mean(terms: Vec<Term<'_>>) -> Result<Mean, Fault> {
    let (mut mean, mut in_mean) = (None, false);
    for mut term in terms {
        let lags = |term: &mut Term<'_>, keyword| {
            let given = term.count(keyword, 0..=MAX_ORDER);
            given.map(|lags| lags.unwrap_or(1))
        };
        let is_repeated = match term.word.as_str() {
            "inmean" => std::mem::replace(&mut in_mean, true),
            "zero" => mean.replace(Mean::zero()).is_some(),
            "const" => mean.replace(Mean::constant()).is_some(),
            // Lags come with a constant, so `const+ar(1)` says no more than `ar(1)`.
            word @ ("ar" | "arma") => {
                let has_q = word == "arma";
                let p = lags(&mut term, "p")?;
                let q = if has_q { lags(&mut term, "q")? } else { 0 };
                let earlier = mean.replace(Mean::arma(p, q));
                earlier.is_some_and(|earlier| earlier != Mean::constant())
            }
            "ma" => {
                return Err(term.fault("`ma` is a volatility model; as a mean, write `arma(0,1)`"));
            }
            _ => return Err(term.unknown("a mean", &[MEANS])),
        };
        if is_repeated || (in_mean && mean == Some(Mean::zero())) {
            return Err(term.fault("the mean has been given already"));
        }
        term.finish()?;
    }
    Ok(match (mean, in_mean) {
        (None, true) => Mean::in_mean(),
        (Some(mean), true) => mean.with_volatility(),
        (mean, false) => mean.unwrap_or(Mean::zero()),
    })
}

/// The model that `term` names. It takes from `inputs` any that its own step reads.
fn volatility(
    mut term: Term<'_>,
    inputs: &mut Vec<String>,
) -> Result<Arc<dyn VolatilityModel>, Fault> {
    let model: Arc<dyn VolatilityModel> = match term.word.as_str() {
        "ma" => {
            let days = term.count("days", 1..=MAX_AVERAGE_LENGTH)?;
            Arc::new(days.map_or_else(MovingAverage::default, MovingAverage::new))
        }
        "ewma" => Arc::new(match term.next("lambda") {
            None => Ewma::default(),
            Some(word) if word.word().is_some() => {
                word.choice("a decay", &[("estimated", Ewma::estimated())])?
            }
            Some(decay) => Ewma::new(decay.decay()?),
        }),
        "arch" => Arc::new(Garch::arch(term.count("p", 1..=MAX_ORDER)?.unwrap_or(1))),
        "garch" => Arc::new(of_order(&mut term, MAX_ORDER, Garch::new)?),
        "gjr" => Arc::new(of_order(&mut term, MAX_ORDER, Gjr::new)?),
        "egarch" => Arc::new(of_order(&mut term, MAX_ORDER, Egarch::new)?),
        "aparch" => Arc::new(of_order(&mut term, MAX_ORDER, Aparch::new)?),
        "igarch" => first_order(&mut term, Igarch::new())?,
        "ngarch" => first_order(&mut term, Ngarch::new())?,
        "cascade" => Arc::new(crate::garch::Cascade),
        "component" => first_order(&mut term, Component::new())?,
        "figarch" => first_order(&mut term, Figarch::new())?,
        "gas" => first_order(&mut term, Gas::new())?,
        "har" => Arc::new(Har::new(measure(&term, inputs)?)),
        "realgarch" => {
            let lags = term.count("p", 1..=MAX_ORDER)?.unwrap_or(1);
            Arc::new(RealisedGarch::new(lags, measure(&term, inputs)?))
        }
        _ => return Err(term.unknown("a volatility model of one series", &[VOLATILITIES])),
    };
    term.finish().map(|()| model)
}

/// The first of `inputs`, as the measure of a model that cannot do without one.
fn measure(term: &Term<'_>, inputs: &mut Vec<String>) -> Result<String, Fault> {
    let word = &term.word;
    match inputs.is_empty() {
        true => Err(term.fault(format_args!(
            "`{word}` needs a measure of each day's variance, as in `{word}(x=rv5)` or `{word}(x=range)`"
        ))),
        false => Ok(inputs.remove(0)),
    }
}

/// A member of `family`, of order (1,1) unless the term says otherwise.
pub(super) fn of_order<M>(
    term: &mut Term<'_>,
    most: usize,
    family: fn(usize, usize) -> M,
) -> Result<M, Fault> {
    let (p, q) = (term.count("p", 1..=most)?, term.count("q", 0..=most)?);
    Ok(family(p.unwrap_or(1), q.unwrap_or(1)))
}

fn first_order(
    term: &mut Term<'_>,
    model: impl VolatilityModel,
) -> Result<Arc<dyn VolatilityModel>, Fault> {
    term.count("p", 1..=1)?;
    term.count("q", 1..=1)?;
    Ok(Arc::new(model))
}

/// The law that `term` names, leaving any argument that is not one of its parameters.
pub(super) fn law(term: &mut Term<'_>) -> Result<Arc<dyn ErrorDistribution>, Fault> {
    let family = distributions::named(&term.word).map_err(|_| term.unknown("a law", &[LAWS]))?;
    let mut values = Vec::new();
    for parameter in family.parameters() {
        if let Some(argument) = term.next(parameter.name()) {
            values.push(argument.number(parameter.name())?.to_string());
        }
    }
    if values.is_empty() {
        return Ok(family);
    }
    distributions::named(&format!("{}({})", term.word, values.join(",")))
        .map_err(|error| term.fault(error))
}

pub(super) fn whole_law(mut term: Term<'_>) -> Result<Arc<dyn ErrorDistribution>, Fault> {
    let law = law(&mut term)?;
    term.finish().map(|()| law)
}
