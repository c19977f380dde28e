//! Input that can be tested but is probably not what was meant.

use std::fmt;

use var_numerics::special::normal_quantile;
use var_returns::{Date, Notice, Severity, Tail};

use super::Forecasts;

/// A likely mistake in a set of [`Forecasts`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Warning {
    /// Most VaR forecasts are negative.
    NegativeVar,
    /// The ES is below the VaR on some days.
    EsBelowVar {
        /// On how many.
        days: usize,
    },
    /// The returns all have one sign.
    OneSidedReturns,
    /// The VaR is over 20 times too large or too small for the returns.
    UnitMismatch,
    /// The exceptions fit a usual level other than the one stated.
    OtherLevel {
        /// The confidence that they fit.
        confidence: f64,
    },
    /// The VaR moves with the return of its own day.
    LookAhead,
    /// Fewer than two exceptions are expected.
    ShortSample,
    /// Some periods are [idle](Forecasts::idle).
    Idle {
        /// How many.
        periods: usize,
    },
    /// Some forecasts made elsewhere are [missing](Forecasts::missing).
    Missing {
        /// How many.
        periods: usize,
    },
    /// Periods that must overlap, by their dates or by the likeness of successive returns, are
    /// tested as separate ones.
    Overlap,
    /// The returns are tested as profits, and their name says that they are losses.
    NamedAsLosses,
    /// Gains exceed the VaR far more often than losses do, as they would if they were the losses.
    OtherTail,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NegativeVar => {
                "the VaR is mostly negative: its sign may be wrong, as VaR is positive for a loss"
            }
            Self::EsBelowVar { days } => {
                return write!(
                    f,
                    "the ES is below the VaR in {days} periods: they may be swapped, or differ in \
                     sign or level"
                );
            }
            Self::OneSidedReturns => {
                "the returns all have one sign: they may be prices or absolute values"
            }
            Self::UnitMismatch => {
                "the VaR and the returns differ greatly in size: their units (fraction, percent, \
                 money) may differ"
            }
            Self::OtherLevel { confidence } => {
                return write!(
                    f,
                    "the exceptions fit a {}% VaR, not the level stated: the level may be wrong",
                    100.0 * confidence
                );
            }
            Self::LookAhead => {
                "the VaR moves with the return of its own day: it may be the next day's forecast"
            }
            Self::Overlap => {
                "successive periods seem to overlap, yet are tested as separate ones: their \
                 exceptions then come in clusters, which fails a sound VaR"
            }
            Self::NamedAsLosses => {
                "the returns are named as losses, yet are tested as profits: if a loss is positive, \
                 the tail to test is the right one"
            }
            Self::OtherTail => {
                "gains exceed the VaR far more often than losses do: the sign of the returns may \
                 be wrong"
            }
            Self::ShortSample => {
                "fewer than two exceptions are expected, so a pass is weak evidence"
            }
            Self::Missing { periods } => {
                return write!(f, "a VaR or a return is missing in {periods} of the periods, which the traffic light counts as exceptions");
            }
            Self::Idle { periods } => {
                return write!(
                    f,
                    "{periods} periods have no VaR and no profit or loss, and are not tested"
                );
            }
        })
    }
}

impl From<Warning> for Notice {
    fn from(warning: Warning) -> Self {
        let (severity, code) = match warning {
            Warning::NegativeVar => (Severity::Warning, "negative_var"),
            Warning::EsBelowVar { .. } => (Severity::Warning, "es_below_var"),
            Warning::OneSidedReturns => (Severity::Warning, "one_sided_returns"),
            Warning::UnitMismatch => (Severity::Warning, "unit_mismatch"),
            Warning::OtherLevel { .. } => (Severity::Warning, "other_level"),
            Warning::LookAhead => (Severity::Warning, "look_ahead"),
            Warning::Missing { .. } => (Severity::Warning, "missing_forecasts"),
            Warning::Overlap => (Severity::Warning, "overlap"),
            Warning::NamedAsLosses => (Severity::Warning, "named_as_losses"),
            Warning::OtherTail => (Severity::Caution, "other_tail"),
            Warning::ShortSample => (Severity::Caution, "short_sample"),
            Warning::Idle { .. } => (Severity::Caution, "idle_periods"),
        };
        Self::new(severity, code, warning)
    }
}

/// Below this many days, patterns in the data are too likely to be chance.
pub(super) const ENOUGH_DAYS: usize = 30;

impl Forecasts {
    /// The likely mistakes in these forecasts. Scorecards and comparisons print them.
    ///
    /// Only forecasts made elsewhere are suspected of a wrong sign, unit, level or date. In a
    /// rolling study the same symptoms are the model's own failings, which the tests report.
    pub fn warnings(&self) -> Vec<Warning> {
        let negative = 2 * self.var().iter().filter(|&&var| var < 0.0).count() > self.days();
        let es = self.es().unwrap_or_default().iter().zip(self.var());
        let below = es.filter(|&(es, var)| es.is_some_and(|es| es < var - 1e-9 * var.abs()));
        let below = below.count();
        let mut warnings = Vec::new();
        warnings.extend(negative.then_some(Warning::NegativeVar));
        warnings.extend((below > 0).then_some(Warning::EsBelowVar { days: below }));
        if self.days() >= ENOUGH_DAYS {
            warnings.extend(if self.is_one_sided() {
                Some(Warning::OneSidedReturns)
            } else if self.has_other_unit() {
                Some(Warning::UnitMismatch)
            } else {
                self.other_level()
            });
            warnings.extend(self.looks_ahead().then_some(Warning::LookAhead));
        }
        warnings.extend(self.must_overlap().then_some(Warning::Overlap));
        if self.0.circumstances.named_as_losses && self.tail() == Tail::Left {
            warnings.push(Warning::NamedAsLosses);
        } else if warnings.is_empty() && self.fails_in_other_tail() {
            warnings.push(Warning::OtherTail);
        }
        warnings.extend((self.expected_exceptions() < 2.0).then_some(Warning::ShortSample));
        let periods = self.missing();
        warnings.extend((periods > 0).then_some(Warning::Missing { periods }));
        if self.0.from_study {
            warnings.retain(|it| matches!(it, Warning::OneSidedReturns | Warning::ShortSample));
        }
        let periods = self.idle();
        warnings.extend((periods > 0).then_some(Warning::Idle { periods }));
        warnings
    }

    fn is_one_sided(&self) -> bool {
        let any = |sign: f64| self.returns().iter().any(|value| sign * value > 0.0);
        any(1.0) != any(-1.0) && !self.is_overlapping()
    }

    fn has_other_unit(&self) -> bool {
        let size = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        // What the ratio of VaR to the mean absolute return is for a normal law.
        let usual = -1.25 * normal_quantile(self.level().probability());
        let ratio = size(self.var()) / (usual * size(self.returns()));
        usual > 0.5 && ratio.is_finite() && !(0.05..=20.0).contains(&ratio)
    }

    /// A 95% VaR stated as 99%, or the reverse.
    fn other_level(&self) -> Option<Warning> {
        let (days, count) = (self.days() as f64, self.exceptions() as f64);
        let distance = |p: f64| (count - days * p).abs() / (days * p * (1.0 - p)).sqrt();
        let stated = self.level().probability();
        let (_, other) = [(0.01, 0.05), (0.05, 0.01)]
            .into_iter()
            .find(|(usual, _)| (stated - usual).abs() < 1e-9)?;
        let fits = distance(stated) > 5.0 && distance(other) < 2.0 && !self.is_overlapping();
        fits.then_some(Warning::OtherLevel {
            confidence: 1.0 - other,
        })
    }

    fn must_overlap(&self) -> bool {
        if self.horizon() == 1 || self.is_overlapping() {
            return false;
        }
        // No period is shorter than a day, and most steps of separate ones span the horizon.
        let is_short = |pair: &&[Date]| {
            let days = pair[1].duration_since(pair[0]).as_hours() / 24;
            (days as f64) < 0.9 * self.horizon() as f64
        };
        let dates = self.dates().unwrap_or_default();
        2 * dates.windows(2).filter(is_short).count() > dates.len() || self.returns_persist()
    }

    /// Sums that share all their days but one have a correlation of a half or more.
    fn returns_persist(&self) -> bool {
        let days = self.days() as f64;
        let mean = self.returns().iter().sum::<f64>() / days;
        let centred = || self.returns().iter().map(move |value| value - mean);
        let shared: f64 = centred().zip(centred().skip(1)).map(|(a, b)| a * b).sum();
        let spread: f64 = centred().map(|value| value * value).sum();
        self.days() >= ENOUGH_DAYS && shared > f64::max(0.35, 4.0 / days.sqrt()) * spread
    }

    fn fails_in_other_tail(&self) -> bool {
        let gains = self
            .losses()
            .zip(self.var())
            .filter(|&(loss, &var)| -loss > var);
        let count = gains.count() as f64;
        let expected = self.expected_exceptions();
        self.days() >= ENOUGH_DAYS
            && !self.is_overlapping()
            && count > expected + 6.0 * expected.max(1.0).sqrt()
            && count > 4.0 * self.exceptions() as f64
    }

    /// Whether the VaR rises on the very days that returns are large, as only hindsight can.
    fn looks_ahead(&self) -> bool {
        let (mut count, mut sums) = (0.0, [0.0; 5]);
        for (pair, value) in self.var().windows(2).zip(&self.returns()[1..]) {
            let change = (pair[1] / pair[0]).ln();
            // Bounded, and measured against the day's own VaR: a VaR that rightly foresees a
            // volatile day leaves this no larger than usual.
            let size = (value / pair[1]).abs().min(2.0);
            if change.is_finite() {
                let terms = [change, size, change * change, size * size, change * size];
                sums = std::array::from_fn(|i| sums[i] + terms[i]);
                count += 1.0;
            }
        }
        let [x, y, xx, yy, xy] = sums.map(|sum| sum / count);
        let spread = (xx - x * x) * (yy - y * y);
        let correlation = (xy - x * y) / spread.sqrt();
        !self.is_overlapping()
            && spread > 1e-12
            && correlation > f64::max(0.4, 4.0 / f64::sqrt(count))
    }
}
