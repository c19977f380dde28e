use std::fmt;

use crate::text::{Figure, PValue};
use crate::{Detail, Inapplicable, Zone};

/// What a [`Backtest`](crate::Backtest) found. Every part is optional.
///
/// ```
/// use var_backtest::Outcome;
///
/// let outcome = Outcome::new()
///     .with_statistic(4.2)
///     .with_p_value(0.04)
///     .with_exact_p_value(0.09)
///     .with_detail("lags", 5_usize);
/// assert!(!outcome.rejects(0.05));
/// assert_eq!(outcome.number("lags"), Some(5.0));
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Parts")
)]
pub struct Outcome(Parts);

#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Parts {
    statistic: Option<f64>,
    p_value: Option<f64>,
    exact_p_value: Option<f64>,
    replications: Option<usize>,
    details: Vec<(String, Detail)>,
}

impl Outcome {
    /// An outcome with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the test statistic.
    #[must_use]
    pub fn with_statistic(mut self, statistic: f64) -> Self {
        self.0.statistic = Some(statistic);
        self
    }

    /// Sets the textbook p-value, usually an asymptotic one.
    #[must_use]
    pub fn with_p_value(mut self, p_value: f64) -> Self {
        self.0.p_value = Some(p_value);
        self
    }

    /// Sets the p-value from the exact distribution, which is the textbook one too unless that is set.
    #[must_use]
    pub fn with_exact_p_value(mut self, p_value: f64) -> Self {
        self.0.p_value.get_or_insert(p_value);
        self.0.exact_p_value = Some(p_value);
        self.0.replications = None;
        self
    }

    /// Sets the exact p-value to one found from `replications` simulated samples.
    #[must_use]
    pub fn with_simulated_p_value(self, p_value: f64, replications: usize) -> Self {
        let mut outcome = self.with_exact_p_value(p_value);
        outcome.0.replications = Some(replications);
        outcome
    }

    /// Sets the detail called `key`.
    #[must_use]
    pub fn with_detail(mut self, key: impl Into<String>, detail: impl Into<Detail>) -> Self {
        let key = key.into();
        self.0.details.retain(|(other, _)| *other != key);
        self.0.details.push((key, detail.into()));
        self
    }

    /// The test statistic.
    pub fn statistic(&self) -> Option<f64> {
        self.0.statistic
    }

    /// The textbook p-value: the asymptotic one, or for a test that has none the exact one.
    pub fn p_value(&self) -> Option<f64> {
        self.0.p_value
    }

    /// The p-value for a sample of this very size, by enumeration or by Monte Carlo.
    pub fn exact_p_value(&self) -> Option<f64> {
        self.0.exact_p_value
    }

    /// The number of simulated samples, if the exact p-value is a Monte Carlo one.
    pub fn replications(&self) -> Option<usize> {
        self.0.replications
    }

    /// The p-value to act on: the exact one if there is one, else the textbook one.
    pub fn best_p_value(&self) -> Option<f64> {
        self.0.exact_p_value.or(self.0.p_value)
    }

    /// Whether the [best p-value](Self::best_p_value) is at most `significance`.
    pub fn rejects(&self, significance: f64) -> bool {
        self.best_p_value().is_some_and(|p| p <= significance)
    }

    /// Every detail with its key, in the order set.
    pub fn details(&self) -> impl ExactSizeIterator<Item = (&str, &Detail)> {
        self.0.details.iter().map(|(key, detail)| (&**key, detail))
    }

    /// The detail called `key`.
    pub fn detail(&self, key: &str) -> Option<&Detail> {
        let mut details = self.details();
        details.find_map(|(other, detail)| (other == key).then_some(detail))
    }

    /// The detail called `key`, if it is a number or a count.
    pub fn number(&self, key: &str) -> Option<f64> {
        match *self.detail(key)? {
            Detail::Number(number) => Some(number),
            Detail::Count(count) => Some(count as f64),
            _ => None,
        }
    }

    /// The zone, if a detail is one.
    pub fn zone(&self) -> Option<Zone> {
        self.details().find_map(|(_, detail)| match detail {
            Detail::Zone(zone) => Some(*zone),
            _ => None,
        })
    }

    /// The outcome, if its numbers are finite and its p-values are probabilities.
    pub(crate) fn checked(self) -> Result<Self, Inapplicable> {
        let mut p_values = [self.0.p_value, self.0.exact_p_value].into_iter().flatten();
        let fault = if !self.0.statistic.is_none_or(f64::is_finite) {
            "the statistic is not finite".into()
        } else if let Some(p) = p_values.find(|p| !(0.0..=1.0).contains(p)) {
            format!("the p-value {p} is not a probability")
        } else if let Some((key, _)) = self.details().find(|(_, detail)| !detail.is_finite()) {
            format!("`{key}` is not finite")
        } else {
            return Ok(self);
        };
        Err(Inapplicable::Other(fault))
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Parts> for Outcome {
    type Error = Inapplicable;

    fn try_from(parts: Parts) -> Result<Self, Inapplicable> {
        Self(parts).checked()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        parts.extend(self.statistic().map(|x| format!("statistic {}", Figure(x))));
        let textbook = self.p_value().filter(|&p| Some(p) != self.exact_p_value());
        parts.extend(textbook.map(|p| format!("p {}", PValue(p))));
        let kind = self.replications().map_or("exact", |_| "Monte Carlo");
        parts.extend(
            self.exact_p_value()
                .map(|p| format!("{kind} p {}", PValue(p))),
        );
        parts.extend(
            self.details()
                .map(|(key, detail)| format!("{key} {detail}")),
        );
        f.write_str(&parts.join(", "))
    }
}
