//! Checks of each new return against those before it.

use ndarray::{ArrayView2, Axis};
use var_multivariate::CovarianceFit;
use var_returns::{Convention, FindingKind, Notice, Returns, Series};

use crate::Caveat;
use crate::precedent::{MONTH, YEAR};

/// The days that show what is usual: enough for the checks of a file, and few enough to follow a storm.
pub(crate) const KEPT: usize = 60;

/// With fewer moves than this, nothing is usual yet.
const FEWEST: usize = 10;

/// In usual moves, the least and the greatest size that the checks of a file ask of a spike.
const LARGE: f64 = 10.0;
const HUGE: f64 = 25.0;

/// A fraction among percentages is under a twentieth of the usual move, unless it is of a crash.
/// So is one true return in twenty, and it takes a run of them to tell.
const TINY: f64 = 0.05;
const TINY_RUN: usize = 4;

/// The latest returns of each asset, and the doubts that new ones have raised.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Screen {
    convention: Convention,
    /// Empty for a single series.
    names: Vec<String>,
    /// For each asset, oldest first.
    recent: Vec<Vec<f64>>,
    /// The latest of each sign and asset.
    doubts: Vec<Doubt>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Doubt {
    sign: Sign,
    /// With none, it is the portfolio's own return.
    asset: Option<usize>,
    position: usize,
    value: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
enum Sign {
    Large,
    Huge,
    Tiny,
    Found(FindingKind),
}

impl Screen {
    /// Goes on from these `returns`, which have a row a day and a column an asset.
    pub(crate) fn new(
        returns: ArrayView2<'_, f64>,
        names: &[String],
        convention: Convention,
    ) -> Self {
        let (_, latest) = returns.split_at(Axis(0), returns.nrows().saturating_sub(KEPT));
        Self {
            convention,
            names: names.to_vec(),
            recent: latest.columns().into_iter().map(|it| it.to_vec()).collect(),
            doubts: Vec::new(),
        }
    }

    /// For `assets` whose past is not known.
    pub(crate) fn blank(assets: usize) -> Self {
        Self {
            recent: vec![Vec::new(); assets],
            ..Self::default()
        }
    }

    /// For a single series.
    pub(crate) fn of_series(returns: &[f64], convention: Convention) -> Self {
        let column = ndarray::aview1(returns).insert_axis(Axis(1));
        Self::new(column, &[], convention)
    }

    /// For the assets of a covariance model.
    pub(crate) fn of_fit(fit: &CovarianceFit) -> Self {
        Self::new(
            fit.returns(),
            fit.forecaster().assets(),
            Convention::default(),
        )
    }

    /// Whether a saved one could be that of so many `assets`.
    #[cfg(feature = "serde")]
    pub(crate) fn suits(&self, assets: usize) -> bool {
        let is_whole = |own: &Vec<f64>| own.len() == self.days() && own.finite_values().is_ok();
        self.recent.len() == assets && self.days() <= KEPT && self.recent.iter().all(is_whole)
    }

    fn days(&self) -> usize {
        self.recent.first().map_or(0, Vec::len)
    }

    /// What `weights` would have earned on the days that it keeps.
    pub(crate) fn earned_by(&self, weights: &[f64]) -> Vec<f64> {
        let held = || self.recent.iter().zip(weights);
        let on = |day: usize| held().map(|(own, weight)| own[day] * weight).sum();
        (0..self.days()).map(on).collect()
    }

    /// Takes each asset's return on the day at `position`.
    pub(crate) fn take(&mut self, position: usize, returns: &[f64]) {
        let lasts = |doubt: &Doubt| position.saturating_sub(doubt.position) < doubt.sign.days();
        self.doubts.retain(lasts);
        for (asset, (own, &value)) in self.recent.iter_mut().zip(returns).enumerate() {
            own.push(value);
            if let Some(sign) = Sign::of_last(own, self.convention) {
                let asset = Some(asset);
                let doubt = Doubt {
                    sign,
                    asset,
                    position,
                    value,
                };
                doubt.add_to(&mut self.doubts);
            }
            if own.len() > KEPT {
                own.remove(0);
            }
        }
    }

    /// Holds the portfolio's return on that day against its `past`. The bar is lower than an
    /// asset's, since one of many assets is always jumping on some news.
    pub(crate) fn take_total(&mut self, position: usize, value: f64, past: &[f64]) {
        let is_explained = self.doubts.iter().any(|it| it.position == position);
        if !is_explained && is_unheard_of(value, past, LARGE) {
            let doubt = Doubt {
                sign: Sign::Large,
                asset: None,
                position,
                value,
            };
            doubt.add_to(&mut self.doubts);
        }
    }

    pub(crate) fn has_doubts(&self) -> bool {
        !self.doubts.is_empty()
    }

    pub(crate) fn notices(&self) -> Vec<Notice> {
        let notice = |doubt: &Doubt| {
            let name = doubt.asset.and_then(|asset| self.names.get(asset));
            let of_asset = name.map(|name| format!(" of `{name}`")).unwrap_or_default();
            let message = format!(
                "the new return {:?}{of_asset}, at position {}, {}",
                doubt.value,
                doubt.position,
                doubt.sign.complaint()
            );
            let notice = Notice::from(Caveat::SuspectReturn).worded(message);
            notice.at(name.map(String::as_str), None)
        };
        self.doubts.iter().map(notice).collect()
    }
}

impl Doubt {
    fn add_to(self, doubts: &mut Vec<Self>) {
        doubts.retain(|old| (old.sign, old.asset) != (self.sign, self.asset));
        doubts.push(self);
    }
}

impl Sign {
    /// What is suspect about the last of these `returns`.
    fn of_last(returns: &[f64], convention: Convention) -> Option<Self> {
        let (&value, past) = returns.split_last()?;
        if is_unheard_of(value, past, HUGE) {
            Some(Self::Huge)
        } else if ends_in_prices(returns) {
            Some(Self::Found(FindingKind::WrongKind))
        } else if ends_tiny(returns) {
            Some(Self::Tiny)
        } else if could_be_found(value, past) {
            newly_found(returns, convention).map(Self::Found)
        } else {
            None
        }
    }

    /// For how many days it is told. What a market could have done, or leaves a short trace, is
    /// soon let go.
    fn days(self) -> usize {
        match self {
            Self::Large | Self::Tiny | Self::Found(FindingKind::Stale) => MONTH,
            Self::Huge | Self::Found(_) => YEAR,
        }
    }

    fn complaint(self) -> String {
        let too_large = |times: f64| {
            format!("is over {times} usual moves, like a price, a wrong unit or a slip")
        };
        match self {
            Self::Large => too_large(LARGE),
            Self::Huge => too_large(HUGE),
            Self::Tiny => "ends a run of tiny ones, like fractions among percentages".into(),
            Self::Found(kind) => String::from(match kind {
                FindingKind::WrongKind => "ends a run of values that look like prices",
                FindingKind::Stale => "ends a run of zeros, like a price that is stale",
                FindingKind::Spike => "undoes a jump just before it, like a wrong price",
                FindingKind::Split => "looks like an unadjusted split",
                FindingKind::Placeholder => "seems to stand for a missing one",
                _ => "looks like a change of unit or a wrong value",
            }),
        }
    }
}

/// The standard deviation of the moves, from their upper quartile, which a few wrong ones leave be.
fn usual_move(past: &[f64]) -> Option<f64> {
    let mut sizes = Vec::from_iter(past.iter().map(|it| it.abs()).filter(|&size| size > 0.0));
    let quartile = (sizes.len() >= FEWEST).then(|| 3 * (sizes.len() - 1) / 4)?;
    Some(*sizes.select_nth_unstable_by(quartile, f64::total_cmp).1 / 1.15)
}

/// Whether `value` is over so many usual moves, and over twice any that the `past` has.
fn is_unheard_of(value: f64, past: &[f64], moves: f64) -> bool {
    past.iter().all(|old| 2.0 * old.abs() < value.abs())
        && usual_move(past).is_some_and(|usual| value.abs() > moves * usual)
}

/// A deposit's returns look like prices too, but it never had a loss.
fn ends_in_prices(returns: &[f64]) -> bool {
    let (earlier, run) = returns.split_at(returns.len().saturating_sub(FEWEST));
    run.warning().is_some() && earlier.iter().any(|&value| value < 0.0)
}

fn ends_tiny(returns: &[f64]) -> bool {
    let (earlier, run) = returns.split_at(returns.len().saturating_sub(TINY_RUN));
    let largest = run.iter().map(|value| value.abs()).fold(0.0, f64::max);
    !run.contains(&0.0)
        && earlier.iter().any(|old| TINY * old.abs() > largest)
        && usual_move(earlier).is_some_and(|usual| TINY * usual > largest)
}

/// Spares an ordinary day the checks of a file. A series that never moves, like cash, is not stale.
fn could_be_found(value: f64, past: &[f64]) -> bool {
    match value {
        0.0 => past.iter().any(|&old| old != 0.0),
        _ => {
            past.iter().all(|old| old.abs() < 2.0 * value.abs())
                && usual_move(past).is_some_and(|usual| 2.0 * value.abs() > LARGE * usual)
        }
    }
}

/// What the checks of a file find in these `returns`, and do not without the last.
fn newly_found(returns: &[f64], convention: Convention) -> Option<FindingKind> {
    let findings = |values: &[f64]| {
        let series = Returns::new(values.to_vec()).ok()?;
        Some(series.with_convention(convention).findings())
    };
    let now = findings(returns).filter(|all| !all.is_empty())?;
    let before = findings(&returns[..returns.len() - 1])?;
    Some(now.iter().find(|it| !before.contains(it))?.kind())
}
