//! Each way in which [`Auto`](crate::Auto) has been made.
//!
//! Saved fits and studies go on with the recipe that they were made by, so one that has been released
//! never changes, and neither does any function that it names. To improve `auto`, add a recipe with
//! the next number and make it the default.

use std::sync::LazyLock;

use var_garch::Mean;

use super::roster::{Roster, Seat};
use super::signs;
use crate::model::revaluing::Revaluing;
use crate::{RiskError, RiskForecaster, Window};

/// The number of a recipe, as it is saved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Edition {
    First = 1,
    #[default]
    Second = 2,
}

impl Edition {
    const ALL: &[Self] = &[Self::First, Self::Second];

    pub(super) fn numbered(number: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.number() == number)
    }

    pub(super) fn number(self) -> u32 {
        self as u32
    }

    pub(super) fn recipe(self) -> &'static Recipe {
        match self {
            Self::First => &FIRST,
            Self::Second => &SECOND,
        }
    }
}

type Estimator = fn(&Window<'_>) -> Result<Box<dyn RiskForecaster>, RiskError>;

/// All that decides what `auto` forecasts.
#[derive(Debug)]
pub(super) struct Recipe {
    /// For returns that do not foretell each other, and for those that do.
    plain: Roster,
    lagged: Roster,
    has_lags: fn(&[f64]) -> bool,
    /// For returns that [accrue](signs::accrues), if it tells those apart.
    accruing: Option<Roster>,
    /// A member is left out if its forecast is this many times wider or narrower than the anchor's.
    /// Lesser disagreements are what a combination gains from.
    pub(super) far: f64,
    /// The factor by which the members' forecast from a window is widened.
    pub(super) widening: fn(&Window<'_>) -> f64,
    #[cfg(feature = "serde")]
    pub(super) most_widening: f64,
    /// The same for a window of so many returns, whose estimates are uncertain.
    pub(super) allowance: fn(usize) -> f64,
    /// What takes the members' place in a book with options.
    pub(super) of_options: Estimator,
}

static FIRST: LazyLock<Recipe> = LazyLock::new(Recipe::first);
static SECOND: LazyLock<Recipe> = LazyLock::new(Recipe::second);

impl Recipe {
    fn first() -> Self {
        Self {
            plain: Roster::first(&Mean::zero()),
            lagged: Roster::first(&Mean::ar(1)),
            has_lags: signs::has_lags,
            accruing: None,
            far: 4.0,
            widening: signs::widening,
            #[cfg(feature = "serde")]
            most_widening: signs::MOST_WIDENING,
            allowance: |_| 1.0,
            of_options: Revaluing::alone,
        }
    }

    fn second() -> Self {
        Self {
            plain: Roster::second(&Mean::zero()),
            lagged: Roster::second(&Mean::ar(1)),
            accruing: Some(Roster::second(&Mean::constant())),
            allowance: signs::allowance,
            ..Self::first()
        }
    }

    pub(super) fn roster_for(&self, returns: &[f64]) -> &Roster {
        if (self.has_lags)(returns) {
            return &self.lagged;
        }
        match &self.accruing {
            Some(accruing) if signs::accrues(returns) => accruing,
            _ => &self.plain,
        }
    }

    /// Every member that there can be.
    pub(super) fn seats(&self) -> impl Iterator<Item = &Seat> {
        let rosters = [&self.plain, &self.lagged]
            .into_iter()
            .chain(&self.accruing);
        rosters.flat_map(|roster| roster.anchors.iter().chain(&roster.others))
    }
}
