//! Which model to trust.

mod advice;
mod criteria;
mod display;
mod recommendation;
mod standing;
mod status;
mod verdict;

use var_returns::{Level, Tail};

use crate::{BacktestError, Forecasts, Inapplicable, Loss, Scores};
pub use criteria::Criteria;
pub use recommendation::Grounds;
pub use standing::Standing;
pub use status::{Flaw, Status};
pub use verdict::{Basis, Preference, Verdict};

/// The tests, ranking and verdict for many sets of forecasts of the same returns.
///
/// [`Verdict`] gives the rule, and [`Criteria`] changes it. It prints within 100 columns.
///
/// ```
/// use var_backtest::{Comparison, Forecasts};
/// use var_numerics::Random;
/// use var_returns::{Level, Tail};
///
/// let mut random = Random::seeded(2);
/// let returns: Vec<f64> = (0..2000).map(|_| random.normal()).collect();
/// let level = Level::confidence(0.99)?;
/// let flat = |name, var| Forecasts::new(name, &returns, &[var; 2000], level, Tail::Left);
///
/// let comparison = Comparison::new(&[flat("bold", 1.8)?, flat("fair", 2.33)?, flat("timid", 3.5)?])?;
/// println!("{comparison}");
/// assert_eq!(comparison.groups()[0].verdict().recommended.as_deref(), Some("fair"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Comparison {
    groups: Vec<Group>,
    periods: Vec<(String, Comparison)>,
}

impl Comparison {
    /// Compares `forecasts` by the default [`Criteria`].
    ///
    /// # Errors
    ///
    /// If there are none, or two with the same level, horizon and tail disagree on a day's return.
    pub fn new<'a>(
        forecasts: impl IntoIterator<Item = &'a Forecasts>,
    ) -> Result<Self, BacktestError> {
        Criteria::default().compare(forecasts)
    }

    /// One group for each level, horizon and tail, in order of first appearance.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The entries of all groups, in the order in which their forecasts were given.
    pub fn entries(&self) -> Vec<&Entry> {
        let mut entries: Vec<&Entry> = self.groups.iter().flat_map(Group::entries).collect();
        entries.sort_by_key(|entry| entry.index);
        entries
    }

    /// The name and the comparison of each [sub-period](Criteria::period).
    pub fn periods(&self) -> impl ExactSizeIterator<Item = (&str, &Comparison)> {
        self.periods
            .iter()
            .map(|(name, comparison)| (name.as_str(), comparison))
    }
}

/// The models that forecast one level, horizon and tail.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Group {
    #[cfg_attr(feature = "serde", serde(deserialize_with = "one_measure"))]
    entries: Vec<Entry>,
    common_days: usize,
    rule: Rule,
    verdict: Verdict,
}

impl Group {
    fn first(&self) -> &Forecasts {
        self.entries[0].forecasts()
    }

    /// The level.
    pub fn level(&self) -> Level {
        self.first().level()
    }

    /// The horizon, in days.
    pub fn horizon(&self) -> usize {
        self.first().horizon()
    }

    /// The tail.
    pub fn tail(&self) -> Tail {
        self.first().tail()
    }

    /// The risk measure in words: "99% 1-day VaR, left tail".
    pub fn title(&self) -> String {
        crate::scorecard::title(self.first())
    }

    /// The models, in the order given. There is at least one.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The number of days that all ranked models share, and on which they are ranked.
    pub fn common_days(&self) -> usize {
        self.common_days
    }

    /// The settings by which the verdict was reached.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// Which model to trust.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }
}

#[cfg(feature = "serde")]
fn one_measure<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Vec<Entry>, D::Error> {
    let entries: Vec<Entry> = serde::Deserialize::deserialize(from)?;
    if crate::scorecard::group(&entries, |entry| entry.forecasts()).len() != 1 {
        let fault = "a group must hold forecasts of exactly one level, horizon and tail";
        return Err(serde::de::Error::custom(fault));
    }
    Ok(entries)
}

/// The settings behind a [`Verdict`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// The names of the tests that a model has to pass.
    pub required: Vec<String>,
    /// The p-value at or below which a test rejects.
    pub significance: f64,
    /// The loss by which models are ranked.
    pub loss: Loss,
    /// The confidence of the model confidence set.
    pub confidence: f64,
    /// What decides among the models that pass and are in the set.
    pub preference: Preference,
}

#[cfg(feature = "serde")]
crate::grown::grown! {
    Rule { required, significance, loss, confidence }
    added { preference }
}

/// One model in a [`Group`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Entry {
    index: usize,
    scores: Scores,
    status: Status,
    standing: Result<Standing, Inapplicable>,
    chosen: bool,
}

impl Entry {
    /// The place of its forecasts among all those given, counted from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The name of its forecasts.
    pub fn name(&self) -> &str {
        self.forecasts().name()
    }

    /// Its forecasts, on all their days.
    pub fn forecasts(&self) -> &Forecasts {
        self.scores.forecasts()
    }

    /// The outcome of each test, on all its days.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// Whether it passes the required tests.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Its losses and capital against those of its rivals.
    ///
    /// # Errors
    ///
    /// The reason why it is not ranked.
    pub fn standing(&self) -> Result<&Standing, &Inapplicable> {
        self.standing.as_ref()
    }

    /// Whether it is the verdict's [choice](Verdict::choice), which is by least capital.
    pub fn is_chosen(&self) -> bool {
        self.chosen
    }
}
