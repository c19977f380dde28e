//! Whole risk models: direct ones, combinations, quantile methods and horizon methods.

use std::sync::Arc;

use super::error::Fault;
use super::syntax::{Name, Term};
use super::{Kind, NamedModel, portfolio, single, switching};
use crate::distributions::LawEstimator;
use crate::garch::limits::MAX_AVERAGE_LENGTH;
use crate::quantile::{
    AgeWeighted, Auto, Average, Caviar, CornishFisher, Evt, Fhs, Filtered, Historical,
    HorizonMethod, MAX_PATHS, Pooled, RiskModel, SampleQuantile,
};

const DIRECT: &[&str] = &["hs", "agehs", "caviar"];
const COMBINED: &[&str] = &["auto", "avg"];
const METHODS: &[&str] = &["fhs", "evt", "pooled", "cf", "law"];
const USUAL_AGE_DECAY: f64 = 0.98;
const USUAL_PATHS: usize = 5000;

pub(super) fn build(mut name: Name<'_>) -> Result<Kind, Fault> {
    let among = |words: &[&str]| words.contains(&name.core.word.as_str());
    let is_joint = among(portfolio::MODELS);
    let is_switching = among(switching::MODELS);
    if among(DIRECT) || among(COMBINED) {
        return direct(name).map(Kind::Direct);
    } else if !is_joint && !is_switching && !among(single::VOLATILITIES) {
        let known = [
            single::VOLATILITIES,
            switching::MODELS,
            portfolio::MODELS,
            DIRECT,
            COMBINED,
        ];
        return Err(name.core.unknown("a model", &known));
    }

    let mut quantile = name.quantile.take();
    let on_quantile = quantile.as_mut().map(horizon).transpose()?.flatten();
    let horizon = match (horizon(&mut name.core)?, on_quantile) {
        (Some(_), Some(_)) => return Err(name.core.fault("the horizon method is given twice")),
        (one, other) => one.or(other),
    };
    let complete = |model: Filtered| {
        let model = horizon.into_iter().fold(model, Filtered::horizon_method);
        quantile.into_iter().try_fold(model, with_method)
    };
    Ok(if is_joint {
        let model = portfolio::model(name)?;
        Kind::Joint(model.clone(), complete(Filtered::new(model))?)
    } else if is_switching {
        Kind::Switching(complete(Filtered::new(switching::model(name)?))?)
    } else {
        let model = single::model_with(name, None, None)?;
        Kind::Single(model.clone(), complete(Filtered::new(model))?)
    })
}

fn direct(name: Name<'_>) -> Result<Arc<dyn RiskModel>, Fault> {
    let mut term = name.core;
    let mut others = name.means.iter().chain(&name.law).chain(&name.quantile);
    if let Some(other) = others.next() {
        return Err(other.fault(format_args!(
            "`{}` gives its quantile directly, so it takes no mean, law or quantile method",
            term.word
        )));
    }
    let model: Arc<dyn RiskModel> = match term.word.as_str() {
        "auto" => Arc::new(Auto::default()),
        "avg" => {
            let members = term
                .names()
                .into_iter()
                .map(|name| build(name).map(NamedModel));
            let average = Average::new(members.collect::<Result<Vec<_>, _>>()?);
            let lacking = |_| term.fault("name the models to average, as in `avg(gjr-t, hs)`");
            Arc::new(average.map_err(lacking)?)
        }
        "hs" => {
            let days = term.count("days", 1..=MAX_AVERAGE_LENGTH)?;
            let model = days.map_or_else(Historical::default, Historical::last);
            let model = rule(&mut term)?.into_iter().fold(model, Historical::rule);
            let horizon = horizon(&mut term)?;
            Arc::new(horizon.into_iter().fold(model, Historical::horizon_method))
        }
        "agehs" => {
            let decay = term.next("lambda").map(|it| it.decay()).transpose()?;
            let model = AgeWeighted::new(decay.unwrap_or(USUAL_AGE_DECAY));
            let model = model.map_err(|error| term.fault(error))?;
            let horizon = horizon(&mut term)?;
            Arc::new(horizon.into_iter().fold(model, AgeWeighted::horizon_method))
        }
        _ => {
            let forms = [
                ("sav", Caviar::SymmetricAbsoluteValue),
                ("as", Caviar::AsymmetricSlope),
                ("ig", Caviar::IndirectGarch),
            ];
            let lacking = term.fault("write `caviar(sav)`, `caviar(as)` or `caviar(ig)`");
            let form = term.next("form").ok_or(lacking)?;
            Arc::new(form.choice("a form of CAViaR", &forms)?)
        }
    };
    term.finish().map(|()| model)
}

fn with_method(model: Filtered, mut term: Term<'_>) -> Result<Filtered, Fault> {
    let model = match term.word.as_str() {
        "law" => model,
        "pooled" => model.quantile(Pooled::default()),
        "cf" => model.quantile(CornishFisher),
        "evt" => model.quantile(match term.next("share") {
            Some(share) => Evt::worst(share.number("share")?).map_err(|it| share.fault(it))?,
            None => Evt::default(),
        }),
        "fhs" => model.quantile(match (term.keyword("newest"), rule(&mut term)?) {
            (Some(newest), None) => {
                Fhs::time_weighted(newest.number("newest")?).map_err(|it| newest.fault(it))?
            }
            (None, rule) => rule.map_or_else(Fhs::default, Fhs::interpolated),
            (Some(_), Some(_)) => return Err(term.fault("weighted residuals are not interpolated")),
        }),
        word if single::LAWS.contains(&word) => {
            let law = LawEstimator::shared(single::law(&mut term)?);
            let answers = [("true", true), ("false", false)];
            let answer = term.keyword("standardised");
            match answer
                .map(|it| it.choice("an answer", &answers))
                .transpose()?
            {
                Some(true) => model.quantile(law.standardised()),
                _ => model.quantile(law),
            }
        }
        _ => return Err(term.unknown("a quantile method", &[METHODS, single::LAWS])),
    };
    term.finish().map(|()| model)
}

fn rule(term: &mut Term<'_>) -> Result<Option<SampleQuantile>, Fault> {
    let rules = [
        ("ceiling", SampleQuantile::Ceiling),
        ("hazen", SampleQuantile::Hazen),
        ("weibull", SampleQuantile::Weibull),
        ("linear", SampleQuantile::Linear),
        ("median", SampleQuantile::Median),
    ];
    let rule = term.keyword("quantile");
    rule.map(|it| it.choice("a sample quantile", &rules))
        .transpose()
}

fn horizon(term: &mut Term<'_>) -> Result<Option<HorizonMethod>, Fault> {
    let methods = [
        ("root", HorizonMethod::RootTime),
        ("overlapping", HorizonMethod::Overlapping),
        ("summed", HorizonMethod::SummedVariance),
        ("simulated", HorizonMethod::Simulated(USUAL_PATHS)),
    ];
    let method = term.keyword("horizon");
    let method = method.map(|it| it.choice("a horizon method", &methods));
    match (method.transpose()?, term.keyword("paths")) {
        (method, None) => Ok(method),
        (None | Some(HorizonMethod::Simulated(_)), Some(paths)) => {
            let paths = paths.whole("paths", 1..=MAX_PATHS)?;
            Ok(Some(HorizonMethod::Simulated(paths)))
        }
        (Some(_), Some(paths)) => Err(paths.fault("only `horizon=simulated` has paths")),
    }
}
