use std::fmt;

use super::standing::is_less;
use super::{Entry, Rule, Standing};
use crate::{Outcome, Scores, Zone};

/// Whether a model passes the required tests.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Status {
    /// Every required test applies, and none rejects.
    Passed,
    /// A required test rejects.
    Failed,
    /// None rejects, but a required test does not apply or gives neither a p-value nor a zone.
    Untested,
}

impl Status {
    pub(super) fn of(scores: &Scores, rule: &Rule) -> Self {
        let required = scores.results().take(rule.required.len());
        let rejections: Vec<Option<bool>> = required
            .map(|(_, result)| rejects(result.ok()?, rule))
            .collect();
        if rejections.contains(&Some(true)) {
            Self::Failed
        } else if rejections.contains(&None) {
            Self::Untested
        } else {
            Self::Passed
        }
    }
}

/// Whether `outcome` speaks against a model, if it can say.
fn rejects(outcome: &Outcome, rule: &Rule) -> Option<bool> {
    let by_p_value = outcome
        .best_p_value()
        .map(|_| outcome.rejects(rule.significance));
    by_p_value.or(outcome.zone().map(|zone| zone == Zone::Red))
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Passed => "passes",
            Self::Failed => "fails",
            Self::Untested => "untested",
        })
    }
}

/// Why a [`Verdict`] has the choice it has, or none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Basis {
    /// The choice needs the least capital of the models that pass and are in the confidence set.
    LeastCapital,
    /// The choice is the only model, and passes.
    OnlyModel,
    /// No model that passes is in the confidence set. The choice is the one with the least loss.
    LeastLoss,
    /// No choice: some models pass, but none of them could be ranked.
    Unranked,
    /// No choice: no model passes, and some fail.
    NonePassed,
    /// No choice: the required tests do not apply, as with overlapping periods.
    Untested,
}

/// Which model to trust. It prints as a few plain sentences.
///
/// 1. A model passes if no required test rejects it, by the exact or Monte Carlo p-value where
///    there is one. A traffic light rejects in its red zone.
/// 2. On the days they share, the confidence set keeps the models whose loss cannot be told from
///    the least.
/// 3. Of the models that pass and are in the set, the one with the least mean VaR is chosen. Ties
///    go to the one given first.
///
/// [`Basis`] says what happens when no model meets both conditions.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Verdict {
    /// The model to use, if any.
    pub choice: Option<String>,
    /// Why.
    pub basis: Basis,
    /// The models that pass.
    pub passed: Vec<String>,
    /// The model with the least loss, whether or not it passes.
    pub least_loss: Option<String>,
    /// The models that cannot be told from that one, itself included.
    pub confidence_set: Vec<String>,
    /// The tests that are not required but reject the choice.
    pub doubts: Vec<String>,
}

impl Verdict {
    /// Reaches the verdict, and marks the chosen entry.
    pub(super) fn reach(entries: &mut [Entry], rule: &Rule) -> Self {
        let passes = |entry: &Entry| entry.status == Status::Passed;
        let in_set = |entry: &Entry| entry.standing().is_ok_and(|standing| standing.in_set);
        let names = |keep: &dyn Fn(&Entry) -> bool| -> Vec<String> {
            let kept = entries.iter().filter(|entry| keep(entry));
            kept.map(|entry| entry.name().into()).collect()
        };
        let passed = names(&passes);
        let cheapest = least(
            entries,
            |entry| passes(entry) && in_set(entry),
            |s| s.capital.mean,
        );
        let (chosen, basis) = if passed.is_empty() {
            let any_fails = entries.iter().any(|entry| entry.status == Status::Failed);
            (
                None,
                if any_fails {
                    Basis::NonePassed
                } else {
                    Basis::Untested
                },
            )
        } else if entries.len() == 1 {
            (Some(0), Basis::OnlyModel)
        } else if cheapest.is_some() {
            (cheapest, Basis::LeastCapital)
        } else {
            let closest = least(entries, passes, |standing| standing.loss);
            (
                closest,
                closest.map_or(Basis::Unranked, |_| Basis::LeastLoss),
            )
        };
        let name = |index: usize| entries[index].name().to_owned();
        let results = chosen
            .iter()
            .flat_map(|&index| entries[index].scores.results());
        let doubts = results
            .filter(|(_, result)| result.is_ok_and(|outcome| rejects(outcome, rule) == Some(true)));
        let verdict = Self {
            choice: chosen.map(name),
            basis,
            passed,
            least_loss: least(entries, |_| true, |standing| standing.loss).map(name),
            confidence_set: names(&in_set),
            doubts: doubts.map(|(test, _)| test.into()).collect(),
        };
        if let Some(index) = chosen {
            entries[index].chosen = true;
        }
        verdict
    }
}

/// The first of the ranked and `eligible` entries with the least `cost`.
fn least(
    entries: &[Entry],
    eligible: impl Fn(&Entry) -> bool,
    cost: impl Fn(&Standing) -> f64,
) -> Option<usize> {
    let eligible = entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| eligible(entry));
    let costs = eligible.filter_map(|(index, entry)| Some((index, cost(entry.standing().ok()?))));
    let least = costs.reduce(|best, next| if is_less(next.1, best.1) { next } else { best });
    least.map(|(index, _)| index)
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let choice = self.choice.as_deref().unwrap_or_default();
        match self.basis {
            Basis::OnlyModel => write!(f, "{choice} passes the required tests."),
            Basis::LeastCapital => write!(
                f,
                "Use {choice}: of the models that pass and cannot be told from the best, it needs \
                 the least capital."
            ),
            Basis::LeastLoss => write!(
                f,
                "Use {choice}, with care: it has the least loss of the models that pass, but one \
                 that does not pass has a clearly smaller loss."
            ),
            Basis::Unranked => write!(f, "No choice: the models that pass could not be ranked."),
            Basis::NonePassed => write!(f, "No model passes the required tests."),
            Basis::Untested => write!(f, "No choice: the required tests do not apply."),
        }?;
        if !self.doubts.is_empty() {
            write!(f, " Other tests reject it: {}.", self.doubts.join(", "))?;
        }
        if self.basis == Basis::OnlyModel {
            return Ok(());
        }
        if !self.passed.is_empty() {
            write!(f, " Pass: {}.", self.passed.join(", "))?;
        }
        let Some(best) = &self.least_loss else {
            return Ok(());
        };
        write!(f, " Least loss: {best}.")?;
        let others = self.confidence_set.iter().filter(|&name| name != best);
        match others.map(String::as_str).collect::<Vec<_>>().as_slice() {
            [] => Ok(()),
            others => write!(f, " Cannot be told from it: {}.", others.join(", ")),
        }
    }
}
