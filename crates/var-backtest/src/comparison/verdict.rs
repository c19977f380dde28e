use std::fmt;

use super::advice::what_to_try;
use super::recommendation::recommend;
use super::standing::is_less;
use super::status::rejects;
use super::{Entry, Flaw, Grounds, Rule, Standing, Status};

/// What decides among the models that pass and cannot be told from the best.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Preference {
    /// The least mean VaR.
    #[default]
    LeastCapital,
    /// The least loss, which is the most accurate forecast.
    LeastLoss,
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
    /// By [`Preference::LeastLoss`], the choice has the least loss of the models that pass, and is
    /// in the confidence set.
    MostAccurate,
    /// No choice: no model passes, and some that the tests do not reject have a [`Flaw`].
    SetAside,
}

/// Which model to trust. It prints as a few plain sentences.
///
/// 1. A model passes if no required test rejects it, by the exact or Monte Carlo p-value where
///    there is one. A traffic light rejects in its red zone. A model with a [`Flaw`] is set aside.
/// 2. On the days they share, the confidence set keeps the models whose loss cannot be told from
///    the least.
/// 3. The best prior choice, which is `auto` if it ran, is recommended unless the evidence against
///    it is clear. [`Grounds`] has the cases.
/// 4. Of the models that pass and are in the set, the one with the least mean VaR is the `choice`,
///    unless there is another [`Preference`]. Ties go to the one given first. [`Basis`] says what
///    happens when no model meets both conditions.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The model to use from here on, if any. A verdict saved by an earlier release has none.
    pub recommended: Option<String>,
    /// Why that is recommended.
    pub grounds: Option<Grounds>,
    /// The model that needed the least capital of those that did well, if any. That rewards luck.
    pub choice: Option<String>,
    /// Why that is the choice.
    pub basis: Basis,
    /// The models that pass.
    pub passed: Vec<String>,
    /// The model with the least loss, whether or not it passes.
    pub least_loss: Option<String>,
    /// The models that cannot be told from that one, itself included.
    pub confidence_set: Vec<String>,
    /// The tests that are not required but reject the choice.
    pub doubts: Vec<String>,
    /// The models that could not be chosen whatever the tests say, and why.
    pub set_aside: Vec<(String, Flaw)>,
    /// What to try if no model passes, in sentences.
    pub advice: Vec<String>,
    /// The number of findings on the data of the study. With any, the verdict is in doubt.
    pub findings: usize,
}

#[cfg(feature = "serde")]
crate::grown::grown! {
    Verdict { choice, basis, passed, least_loss, confidence_set, doubts }
    added { set_aside, advice, findings }
    later { recommended, grounds }
}

impl Verdict {
    /// Reaches the verdict, and marks the chosen entry.
    pub(super) fn reach(entries: &mut [Entry], rule: &Rule) -> Self {
        let is_sound = |entry: &Entry| entry.forecasts().flaw().is_none();
        let names = |keep: &dyn Fn(&Entry) -> bool| -> Vec<String> {
            let kept = entries.iter().filter(|entry| keep(entry));
            kept.map(|entry| entry.name().into()).collect()
        };
        let (chosen, basis) = choose(entries, rule.preference);
        let passed = names(&passes);
        let flawed = |entry: &Entry| Some((entry.name().into(), entry.forecasts().flaw()?));
        let findings = entries.iter().map(|entry| entry.forecasts().findings());
        let name = |index: usize| entries[index].name().to_owned();
        let results = chosen
            .iter()
            .flat_map(|&index| entries[index].scores.results());
        let doubts = results
            .filter(|(_, result)| result.is_ok_and(|outcome| rejects(outcome, rule) == Some(true)));
        let recommendation = recommend(entries, rule);
        let verdict = Self {
            recommended: recommendation.as_ref().map(|it| it.entry.name().into()),
            grounds: recommendation.map(|it| it.grounds),
            choice: chosen.map(name),
            basis,
            advice: match passed.is_empty() {
                true => what_to_try(entries, rule),
                false => Vec::new(),
            },
            passed,
            set_aside: entries.iter().filter_map(flawed).collect(),
            findings: findings.max().unwrap_or(0),
            least_loss: least(entries, is_sound, |standing| standing.loss).map(name),
            confidence_set: names(&|entry| is_in_set(entry) && is_sound(entry)),
            doubts: doubts.map(|(test, _)| test.into()).collect(),
        };
        if let Some(index) = chosen {
            entries[index].chosen = true;
        }
        verdict
    }

    /// The first sentence: which model to use, or why none.
    pub fn headline(&self) -> String {
        let Some((model, grounds)) = self.recommended.as_ref().zip(self.grounds.as_ref()) else {
            return self.of_choice();
        };
        let reason = match grounds {
            Grounds::OnlyModel => return self.of_choice(),
            Grounds::Prior => {
                "it has the best record on other series, and no rival is clearly better on this one"
                    .into()
            }
            Grounds::PriorUntried => "it has the best record on other series".into(),
            Grounds::ClearlyBetter(prior) => {
                format!("its loss is clearly less than that of {prior}, by more than luck explains")
            }
            Grounds::PriorRejected(prior) => {
                format!("it passes, and has less loss than {prior}, which the tests clearly reject")
            }
            Grounds::LeastLoss => "of the models that pass, it has the least loss".into(),
        };
        match self.doubt() {
            Some(doubt) => format!("Use {model}, with care: {reason}, but {doubt}."),
            None => format!("Use {model}: {reason}."),
        }
    }

    /// Whether the recommended model is to be used with care, for a reason that the headline gives.
    pub fn needs_care(&self) -> bool {
        self.doubt().is_some()
    }

    fn doubt(&self) -> Option<&'static str> {
        let model = self.recommended.as_ref()?;
        match self.basis {
            Basis::Untested => Some("the required tests do not apply"),
            _ if !self.passed.contains(model) => Some("it does not pass the required tests"),
            _ if self.grounds == Some(Grounds::PriorUntried) => {
                Some("there are too few exceptions to tell it from its rivals")
            }
            Basis::LeastLoss => Some("one that does not pass has a clearly smaller loss"),
            _ => None,
        }
    }

    /// The sentence on the [`choice`](Self::choice), unless the headline has said as much.
    pub fn beside_headline(&self) -> Option<String> {
        let is_said = matches!(self.basis, Basis::OnlyModel | Basis::Untested)
            || (self.basis != Basis::LeastCapital && self.choice == self.recommended);
        (self.recommended.is_some() && !is_said).then(|| self.of_choice())
    }

    fn of_choice(&self) -> String {
        let choice = self.choice.as_deref().unwrap_or_default();
        let among = "Of the models that pass and cannot be told from the best";
        match self.basis {
            Basis::OnlyModel => format!("{choice} passes the required tests."),
            Basis::LeastCapital => format!("{among}, {choice} needs the least capital."),
            Basis::MostAccurate => format!("{among}, {choice} has the least loss."),
            Basis::LeastLoss => format!(
                "Of the models that pass, {choice} has the least loss, but one that does not pass \
                 has a clearly smaller loss."
            ),
            Basis::Unranked => "No choice: the models that pass could not be ranked.".into(),
            Basis::NonePassed => "No model passes the required tests.".into(),
            Basis::Untested => "No choice: the required tests do not apply.".into(),
            Basis::SetAside => "No choice: no model both passes the required tests and gives sound forecasts throughout.".into(),
        }
    }

    /// The sentences that must go with the [headline](Self::headline): findings on the data, and
    /// the models set aside.
    pub fn reservations(&self) -> Vec<String> {
        let on_data = (self.findings > 0).then(|| {
            let (count, plural) = (self.findings, if self.findings == 1 { "" } else { "s" });
            format!(
                "The data have {count} finding{plural}, so this verdict may rest on faulty figures."
            )
        });
        let set_aside = self.set_aside.iter();
        let set_aside = set_aside.map(|(name, flaw)| format!("{name} is set aside: {flaw}."));
        on_data.into_iter().chain(set_aside).collect()
    }
}

fn passes(entry: &Entry) -> bool {
    entry.status == Status::Passed
}

fn is_in_set(entry: &Entry) -> bool {
    entry.standing().is_ok_and(|standing| standing.in_set)
}

fn choose(entries: &[Entry], preference: Preference) -> (Option<usize>, Basis) {
    let any = |status| entries.iter().any(|entry| entry.status == status);
    if !any(Status::Passed) {
        let basis = if any(Status::SetAside) && !any(Status::Untested) {
            Basis::SetAside
        } else if any(Status::Failed) {
            Basis::NonePassed
        } else {
            Basis::Untested
        };
        return (None, basis);
    }
    if entries.len() == 1 {
        return (Some(0), Basis::OnlyModel);
    }
    let is_good = |entry: &Entry| passes(entry) && is_in_set(entry);
    let (best, basis) = match preference {
        Preference::LeastCapital => (
            least(entries, is_good, |one| one.capital.mean),
            Basis::LeastCapital,
        ),
        Preference::LeastLoss => (least(entries, is_good, |one| one.loss), Basis::MostAccurate),
    };
    match (best, least(entries, passes, |one| one.loss)) {
        (Some(_), _) => (best, basis),
        (None, Some(closest)) => (Some(closest), Basis::LeastLoss),
        (None, None) => (None, Basis::Unranked),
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
        f.write_str(&self.headline())?;
        let sentences = self
            .reservations()
            .into_iter()
            .chain(self.beside_headline());
        for sentence in sentences.chain(self.advice.iter().cloned()) {
            write!(f, " {sentence}")?;
        }
        if let Some(choice) = self.choice.as_ref().filter(|_| !self.doubts.is_empty()) {
            write!(
                f,
                " Other tests reject {choice}: {}.",
                self.doubts.join(", ")
            )?;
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
