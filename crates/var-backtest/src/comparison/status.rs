//! Whether a model may be chosen.

use std::fmt;

use super::Rule;
use crate::{Forecasts, Outcome, Scores, Zone};

/// A model may lack one forecast in this many.
const MISSING_ONE_IN: usize = 20;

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
    /// None rejects, but the forecasts have a [`Flaw`].
    SetAside,
}

impl Status {
    pub(super) fn of(scores: &Scores, rule: &Rule) -> Self {
        let required = scores.results().take(rule.required.len());
        let rejections: Vec<Option<bool>> = required
            .map(|(_, result)| rejects(result.ok()?, rule))
            .collect();
        if rejections.contains(&Some(true)) {
            Self::Failed
        } else if scores.forecasts().flaw().is_some() {
            Self::SetAside
        } else if rejections.contains(&None) {
            Self::Untested
        } else {
            Self::Passed
        }
    }
}

impl Rule {
    /// The names of the required tests that reject.
    pub(crate) fn failed_by(&self, scores: &Scores) -> Vec<String> {
        let required = scores.results().take(self.required.len());
        let speaks_against = |outcome: &Outcome| rejects(outcome, self) == Some(true);
        let failed = required.filter(|(_, result)| result.is_ok_and(speaks_against));
        failed.map(|(name, _)| name.into()).collect()
    }
}

/// Whether `outcome` speaks against a model, if it can say.
pub(super) fn rejects(outcome: &Outcome, rule: &Rule) -> Option<bool> {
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
            Self::SetAside => "set aside",
        })
    }
}

/// Why a model is not chosen, whatever the tests say. A count of exceptions sees neither.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Flaw {
    /// It has [explosive](Forecasts::explosive) forecasts.
    Explosive {
        /// How many.
        forecasts: usize,
    },
    /// Over 5% of its forecasts are [missing](Forecasts::missing), perhaps the hardest.
    Missing {
        /// How many are missing.
        missing: usize,
        /// How many were due.
        due: usize,
    },
}

impl Forecasts {
    /// What rules these forecasts out of a verdict, if anything does.
    pub fn flaw(&self) -> Option<Flaw> {
        let (missing, due) = (self.missing(), self.missing() + self.days());
        match self.explosive() {
            0 => (MISSING_ONE_IN * missing > due).then_some(Flaw::Missing { missing, due }),
            forecasts => Some(Flaw::Explosive { forecasts }),
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Explosive { forecasts } => {
                let verb = if forecasts == 1 { "is" } else { "are" };
                write!(
                    f,
                    "{forecasts} of its forecasts {verb} explosive, far beyond any move seen"
                )
            }
            Self::Missing { missing, due } => {
                let share = 100.0 * missing as f64 / due as f64;
                write!(
                    f,
                    "{missing} of its {due} forecasts ({share:.0}%) are missing"
                )
            }
        }
    }
}
