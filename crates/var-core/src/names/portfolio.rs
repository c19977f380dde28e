//! Covariance models.

use super::error::Fault;
use super::single;
use super::syntax::{self, Name, Term};
use crate::garch::Model;
use crate::multivariate::{
    Ccc, Copula, CovarianceModel, Dcc, GoGarch, JointLaw, MAX_ASSETS, MAX_ORDER, MultivariateEwma,
    OGarch, SampleCovariance, Shrinkage, Vecar,
};
use crate::quantile::Evt;

const USUAL_SHARE: f64 = 0.05;

pub(super) const MODELS: &[&str] = &[
    "dcc", "ccc", "cdcc", "adcc", "ogarch", "gogarch", "mewma", "cov", "copula",
];

/// The model whose core is one of [`MODELS`].
pub(super) fn model(name: Name<'_>) -> Result<CovarianceModel, Fault> {
    let (mut means, mut core, law) = (name.means, name.core, name.law);
    let lags = vector_lags(&mut means)?;
    let model = match core.word.as_str() {
        "cov" | "mewma" => moving(means, &mut core, joint_law(law)?)?,
        "ogarch" | "gogarch" => factors(margins(means, core.names(), law)?, &mut core)?,
        "copula" => copula(means, &mut core, law)?,
        word => {
            let (word, law) = (word.to_owned(), joint_law(law)?);
            let margins = margins(means, core.names(), None)?;
            match word.as_str() {
                "ccc" => constant(margins, &mut core)?.errors(law).into(),
                word => dynamic(word, margins, &mut core)?.errors(law).into(),
            }
        }
    };
    core.finish()?;
    Ok(lags
        .into_iter()
        .fold(model, |model, lags| Vecar::new(lags, model).into()))
}

/// Takes `vecar` out of the `means`, and leaves those of the margins.
fn vector_lags(means: &mut Vec<Term<'_>>) -> Result<Option<usize>, Fault> {
    let mut terms = means.extract_if(.., |term| term.word == "vecar");
    let Some(mut term) = terms.next() else {
        return Ok(None);
    };
    if let Some(twice) = terms.next() {
        return Err(twice.fault("the mean has been given already"));
    }
    let lags = term.count("p", 1..=MAX_ORDER)?.unwrap_or(1);
    term.finish().map(|()| Some(lags))
}

fn shrinkage(core: &mut Term<'_>) -> Result<Option<Shrinkage>, Fault> {
    let ways = [
        ("linear", Shrinkage::Linear),
        ("nonlinear", Shrinkage::Nonlinear),
    ];
    core.keyword("shrink")
        .map(|it| it.choice("a shrinkage", &ways))
        .transpose()
}

fn moving(
    means: Vec<Term<'_>>,
    core: &mut Term<'_>,
    law: JointLaw,
) -> Result<CovarianceModel, Fault> {
    if let Some(mean) = means.first() {
        let word = &core.word;
        return Err(mean.fault(format_args!(
            "`{word}` takes no such mean; for one, use a model with margins, such as `const+ccc(ewma)`"
        )));
    }
    if core.word == "cov" {
        let model = SampleCovariance::default().errors(law);
        return Ok(shrinkage(core)?
            .into_iter()
            .fold(model, SampleCovariance::shrink)
            .into());
    }
    let decay = core.next("lambda").map(|it| it.decay()).transpose()?;
    let model = decay.map_or_else(MultivariateEwma::default, MultivariateEwma::new);
    Ok(model.errors(law).into())
}

fn constant(margins: Vec<Model>, core: &mut Term<'_>) -> Result<Ccc, Fault> {
    let model = shrinkage(core)?
        .into_iter()
        .fold(Ccc::default(), Ccc::shrink);
    Ok(match <[Model; 1]>::try_from(margins) {
        Ok([same]) => model.margins(same),
        Err(each) => model.margins_by_asset(each),
    })
}

fn dynamic(word: &str, margins: Vec<Model>, core: &mut Term<'_>) -> Result<Dcc, Fault> {
    let family = match word {
        "cdcc" => Dcc::corrected,
        "adcc" => Dcc::asymmetric,
        _ => Dcc::new,
    };
    let model = single::of_order(core, MAX_ORDER, family)?;
    let mut model = shrinkage(core)?.into_iter().fold(model, Dcc::shrink);
    if let Some(kind) = core.keyword("likelihood")
        && kind.choice("a likelihood", &[("full", false), ("composite", true)])?
    {
        model = model.composite();
    }
    Ok(match <[Model; 1]>::try_from(margins) {
        Ok([same]) => model.margins(same),
        Err(each) => model.margins_by_asset(each),
    })
}

fn copula(
    means: Vec<Term<'_>>,
    core: &mut Term<'_>,
    law: Option<Term<'_>>,
) -> Result<CovarianceModel, Fault> {
    let mut names = core.names();
    let shares = names
        .iter_mut()
        .map(|name| name.quantile.take().map(tail_share).transpose());
    let shares = shares.collect::<Result<Vec<_>, _>>()?;
    if shares.iter().any(|share| *share != shares[0]) {
        return Err(core.fault("give every margin the same `/evt`, or none"));
    }
    let margins = margins(means, names, None)?;
    let kinds = [
        ("dcc", "dcc"),
        ("cdcc", "cdcc"),
        ("adcc", "adcc"),
        ("ccc", "ccc"),
        ("constant", "ccc"),
    ];
    let kind = core
        .keyword("correlation")
        .map(|it| it.choice("a correlation", &kinds));
    let model = match kind.transpose()?.unwrap_or("dcc") {
        "ccc" => Copula::constant(constant(margins, core)?),
        word => Copula::dynamic(dynamic(word, margins, core)?),
    };
    let law = law.map(|law| joint_law(Some(law))).transpose()?;
    let model = law.into_iter().fold(model, Copula::errors);
    Ok(shares
        .into_iter()
        .flatten()
        .fold(model, Copula::pareto_tails)
        .into())
}

/// The share in each tail of a margin that ends in `/evt`.
fn tail_share(mut term: Term<'_>) -> Result<f64, Fault> {
    if term.word != "evt" {
        return Err(term.fault(
            "a margin takes only `/evt`; any other method goes last, outside the brackets",
        ));
    }
    let mut share = USUAL_SHARE;
    if let Some(given) = term.next("share") {
        share = given.number("share")?;
        Evt::worst(share).map_err(|error| given.fault(error))?;
    }
    term.finish().map(|()| share)
}

fn factors(margins: Vec<Model>, core: &mut Term<'_>) -> Result<CovarianceModel, Fault> {
    let Ok([margin]) = <[Model; 1]>::try_from(margins) else {
        return Err(core.fault("all factors have the same model, so name only one"));
    };
    let k = core.count("k", 1..=MAX_ASSETS)?;
    if core.word == "ogarch" {
        let model = OGarch::default().margins(margin);
        return Ok(k.into_iter().fold(model, OGarch::components).into());
    }
    let seed = core
        .keyword("seed")
        .map(|it| it.whole("seed", 0..=u64::MAX));
    let model = GoGarch::default().margins(margin);
    let model = seed.transpose()?.into_iter().fold(model, GoGarch::seed);
    Ok(k.into_iter().fold(model, GoGarch::components).into())
}

/// The models in the brackets, or `garch`, with any mean and law that were written outside them.
fn margins(
    means: Vec<Term<'_>>,
    mut names: Vec<Name<'_>>,
    law: Option<Term<'_>>,
) -> Result<Vec<Model>, Fault> {
    let mean = (!means.is_empty()).then(|| single::mean(means));
    let (mean, law) = (mean.transpose()?, law.map(single::whole_law).transpose()?);
    if names.is_empty() {
        names.push(syntax::parse("garch")?);
    }
    let complete = |name: Name<'_>| {
        let own_mean = name.means.first().filter(|_| mean.is_some());
        if let Some(twice) = own_mean.or(name.law.as_ref().filter(|_| law.is_some())) {
            return Err(twice.fault("this part is given both inside and outside the brackets"));
        }
        single::model_with(name, mean.clone(), law.clone())
    };
    names.into_iter().map(complete).collect()
}

fn joint_law(term: Option<Term<'_>>) -> Result<JointLaw, Fault> {
    let Some(term) = term else {
        return Ok(JointLaw::Normal);
    };
    let (at, word) = (term.at, term.word.clone());
    let law = single::whole_law(term)?;
    match (word.as_str(), law.parameters().first()) {
        ("normal", _) => Ok(JointLaw::Normal),
        ("t", Some(nu)) if nu.is_fixed() => Ok(JointLaw::FixedT(nu.start())),
        ("t", _) => Ok(JointLaw::StudentT),
        _ => Err(Fault::new(
            at,
            format_args!(
                "a joint law is `normal` or `t`; `dcc(garch-{word})` gives the margins this law, \
                 and `dcc/{word}` fits it to the portfolio's residuals"
            ),
        )),
    }
}
