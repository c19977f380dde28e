//! The model to use from here on.
//!
//! One series says little about which model is best, and the luckiest on it does worse later. So
//! what is known from other series stands until the evidence on this one is clear.

use super::standing::is_less;
use super::{Entry, Rule, Status};
use crate::{DieboldMariano, Forecasts, Loss};

/// The models of the manual's league of series that do at least as well as `garch-t`, best first.
const PROVEN: [&str; 9] = [
    "auto",
    "cascade-t(7)/pooled",
    "component-t",
    "gjr-skewt",
    "gjr-t",
    "gjr-t/evt",
    "aparch-t",
    "gjr/fhs",
    "garch-t",
];

/// The rest of that league.
const BEATEN: [&str; 6] = [
    "garch",
    "ewma(0.97)/fhs",
    "ewma",
    "hs",
    "ma",
    "egarch-skewt",
];

/// The chance that luck makes any of a field of rivals look clearly better.
const BY_LUCK: f64 = 0.05;

/// A test clearly rejects at the least p-value that 999 Monte Carlo samples can give.
const CLEAR_REJECTION: f64 = 0.001;

/// With fewer exceptions than this, the smaller VaR seems to win every day and with no variance.
const FEWEST_EXCEPTIONS: usize = 5;

/// Why a [`Verdict`](super::Verdict) recommends the model that it does.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Grounds {
    /// It is the best prior choice, and the evidence against it is not clear.
    Prior,
    /// Its loss is clearly less than that of the prior choice, which is named.
    ClearlyBetter(String),
    /// It passes and has less loss than the prior choice, which is named and clearly rejected.
    PriorRejected(String),
    /// There is no prior choice, and it has the least loss of the models that pass.
    LeastLoss,
    /// It is the only model, and passes.
    OnlyModel,
    /// It is the best prior choice, and has too few exceptions for any rival to be held against it.
    PriorUntried,
}

pub(super) struct Recommendation<'a> {
    pub(super) entry: &'a Entry,
    pub(super) grounds: Grounds,
}

pub(super) fn recommend<'a>(entries: &'a [Entry], rule: &Rule) -> Option<Recommendation<'a>> {
    let on = |grounds| move |entry| Recommendation { entry, grounds };
    if let [only] = entries {
        return Some(only)
            .filter(|it| passes(it))
            .map(on(Grounds::OnlyModel));
    }
    // Lopez's loss always favours the larger VaR, so it is no evidence of a better one.
    let loss = match rule.loss {
        Loss::Lopez => Loss::Quantile,
        own => own,
    };
    let is_eligible = |it: &&Entry| it.standing().is_ok() && it.forecasts().flaw().is_none();
    let field = Vec::from_iter(entries.iter().filter(is_eligible));
    let passing = || field.iter().copied().filter(|it| passes(it));
    let Some(prior) = prior_choice(&field) else {
        return least_loss(passing(), loss).map(on(Grounds::LeastLoss));
    };

    let rivals = field.iter().copied().filter(|it| it.index != prior.index);
    let is_clearly_better = |rival: &&Entry| {
        // A model of one's own is not made to pay for the usual ones that ran beside it.
        let is_alike = |other: &&Entry| is_in_league(other) == is_in_league(rival);
        let tried = rivals.clone().filter(is_alike).count();
        chance_of_lead(rival, prior, loss).is_some_and(|p| p <= BY_LUCK / tried as f64)
    };
    let better = Vec::from_iter(rivals.clone().filter(is_clearly_better));
    let best = least_loss(better.iter().copied().filter(|it| passes(it)), loss)
        .or_else(|| least_loss(better.iter().copied(), loss));
    if let Some(entry) = best {
        let grounds = Grounds::ClearlyBetter(prior.name().into());
        return Some(Recommendation { entry, grounds });
    }
    if is_clearly_rejected(prior, rule)
        && let Some(entry) = least_loss([prior].into_iter().chain(passing()), loss)
        && entry.index != prior.index
    {
        let grounds = Grounds::PriorRejected(prior.name().into());
        return Some(Recommendation { entry, grounds });
    }
    let is_tried = |entry: &&Entry| entry.forecasts().exceptions() >= FEWEST_EXCEPTIONS;
    let grounds = match field.iter().any(is_tried) {
        true => Grounds::Prior,
        false => Grounds::PriorUntried,
    };
    Some(Recommendation {
        entry: prior,
        grounds,
    })
}

fn passes(entry: &Entry) -> bool {
    entry.status == Status::Passed
}

fn is_in_league(entry: &Entry) -> bool {
    PROVEN.contains(&entry.name()) || BEATEN.contains(&entry.name())
}

/// `auto` leads that league by so much that one failed test does not count against it. The others
/// are close to each other, so they must not fail.
fn prior_choice<'a>(field: &[&'a Entry]) -> Option<&'a Entry> {
    let named = |name: &&str| field.iter().copied().find(|it| it.name() == *name);
    let mut known = PROVEN.iter().filter_map(named);
    known.find(|it| it.name() == PROVEN[0] || it.status != Status::Failed)
}

/// The first of those with the least `loss`, which is the ranking's or else the quantile loss.
fn least_loss<'a>(entries: impl Iterator<Item = &'a Entry>, loss: Loss) -> Option<&'a Entry> {
    let mean = |entry: &Entry| {
        let standing = entry.standing().ok()?;
        match loss {
            Loss::Quantile => standing.quantile_loss,
            _ => Some(standing.loss),
        }
    };
    let known = entries.filter_map(|entry| Some((entry, mean(entry)?)));
    let least = known.reduce(|best, next| if is_less(next.1, best.1) { next } else { best });
    least.map(|(entry, _)| entry)
}

/// The one-sided p-value of the lead that `rival` has over `prior`, if it has one to judge.
fn chance_of_lead(rival: &Entry, prior: &Entry, loss: Loss) -> Option<f64> {
    let both = Forecasts::on_common_days(&[rival.forecasts(), prior.forecasts()]).ok()?;
    let days = both[0].hits().zip(both[1].hits());
    let exceptions = days.filter(|&(one, other)| one || other).count();
    let outcome = DieboldMariano::default().compare(&both[0], &both[1], loss);
    let outcome = outcome.ok()?;
    let has_lead = exceptions >= FEWEST_EXCEPTIONS && outcome.statistic()? < 0.0;
    has_lead.then_some(0.5 * outcome.p_value()?)
}

fn is_clearly_rejected(entry: &Entry, rule: &Rule) -> bool {
    let mut required = entry.scores.results().take(rule.required.len());
    entry.status == Status::Failed
        && required.any(|(_, result)| result.is_ok_and(|it| it.rejects(CLEAR_REJECTION)))
}
