use std::fmt;

use var_returns::{Notice, Severity};

/// Something a reader of a forecast should know: the number is usable, but not quite what was asked.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Caveat {
    /// The optimiser stopped before the optimality conditions held; its best point was used.
    NotConverged,
    /// The quantiles did not rise with the level, and were sorted so that they do.
    Rearranged,
    /// The expected variance beyond one day is infinite, and a finite stand-in took its place.
    SubstituteVariance,
    /// The tail has no mean, so there is a VaR but no expected shortfall.
    UndefinedShortfall,
    /// The VaR is over 10 times the largest daily move so far, times the root
    /// of the horizon. An EGARCH or in-mean recursion can run away like this after a huge return.
    Explosive,
    /// The VaR is far below what the recent returns allow: even three times it was passed more often
    /// than its level permits, both in the last 20 days and in the last 250. For the coming period
    /// one break is enough: a loss of 8 times the 99% VaR in the last 20 days, or a move of 30 times
    /// it in the last 250.
    Implausible,
    /// A covariance model gives the portfolio a risk far from that of the portfolio's own history.
    FarFromHistory,
    /// Some assets follow others by a period, which the model ignores, so sums over several
    /// periods are off.
    IgnoredLags,
    /// An input was missing or unusable on some days, and the day before stood in for it.
    FilledInput,
    /// Regressors without dates have more rows than the returns need, so the first row was taken
    /// to belong to the first return.
    UndatedRegressors,
    /// A simulated expected shortfall has a standard error of over a tenth of its size. That is
    /// usual for a short position over a long horizon, where one path can outweigh all others.
    UnsteadyShortfall,
    /// The search has many optima of about the same worth, whose figures differ. That is so for a
    /// GO-GARCH of over ten factors, and on some windows for Markov switching.
    RivalFits,
    /// A book has fewer returns than the window that was asked for.
    ShortWindow,
    /// Something looks wrong in a book's prices. [`BookRisk::notices`](crate::BookRisk::notices)
    /// says what.
    SuspectData,
    /// A return that came by an update looks wrong.
    /// [`FittedRisk::suspect_returns`](crate::FittedRisk::suspect_returns) says which.
    SuspectReturn,
    /// The coming period's VaR is far above what the recent returns allow: at 99% and for a day, it
    /// is over 3 times the largest move of the last 250 days, or 10 times that of the last 20.
    Excessive,
    /// The coming period's expected shortfall is over 10 times its VaR, and over 10 times the
    /// largest move so far, times the root of the horizon.
    ExplosiveShortfall,
    /// Over several periods, the mean return that the model carries on from its window changes the
    /// VaR by over a quarter. A window says little about that mean.
    Drift,
    /// One of two regimes has under five days of the window for each of its parameters.
    RareRegime,
    /// Something in a book expires within the horizon, and a model of the book's own return takes its
    /// daily risk to last until the end.
    Expiring,
}

impl Caveat {
    const ALL: [Self; 20] = [
        Self::NotConverged,
        Self::Rearranged,
        Self::SubstituteVariance,
        Self::UndefinedShortfall,
        Self::Explosive,
        Self::Implausible,
        Self::FarFromHistory,
        Self::IgnoredLags,
        Self::FilledInput,
        Self::UndatedRegressors,
        Self::UnsteadyShortfall,
        Self::RivalFits,
        Self::ShortWindow,
        Self::SuspectData,
        Self::SuspectReturn,
        Self::Excessive,
        Self::ExplosiveShortfall,
        Self::Drift,
        Self::RareRegime,
        Self::Expiring,
    ];
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotConverged => "the fit did not converge",
            Self::Rearranged => "the quantiles were rearranged to rise with the level",
            Self::SubstituteVariance => "a stand-in replaced an infinite multi-day variance",
            Self::UndefinedShortfall => "the expected shortfall is undefined",
            Self::Explosive => "the VaR is explosive, far beyond any move seen before",
            Self::Implausible => "the VaR is far below what recent returns allow",
            Self::FarFromHistory => "the risk is far from that of the portfolio's own history",
            Self::IgnoredLags => "some assets follow others by a period, which the model ignores",
            Self::FilledInput => "an input was missing on some days, and the day before stood in",
            Self::UndatedRegressors => {
                "the regressors have no dates, and their first row was matched to the first return"
            }
            Self::RivalFits => "other fits are about as good, and give other figures",
            Self::RareRegime => "one regime has too few days to be estimated well",
            Self::ShortWindow => "there are fewer returns than the window asks for",
            Self::SuspectData => "something looks wrong in the prices",
            Self::SuspectReturn => "a return that came by an update looks wrong",
            Self::Drift => "the VaR owes much to the window's mean return, which is taken to go on",
            Self::Expiring => "something expires within the horizon, but its risk is taken to last",
            Self::Excessive => "the VaR is far above what recent returns allow",
            Self::ExplosiveShortfall => {
                "the expected shortfall is explosive, far beyond the VaR and any move seen before"
            }
            Self::UnsteadyShortfall => {
                "the expected shortfall rests on a few extreme paths, and changes much with the seed"
            }
        })
    }
}

impl From<Caveat> for Notice {
    fn from(caveat: Caveat) -> Self {
        use Severity::{Caution, Warning};
        const OTHER_MODEL: &str = "try another model, such as `auto`";
        let (severity, code, remedy) = match caveat {
            Caveat::NotConverged => (Warning, "not_converged", OTHER_MODEL),
            Caveat::Rearranged => (Caution, "rearranged", "a longer window makes that rarer"),
            Caveat::SubstituteVariance => (Warning, "substitute_variance", "simulate the horizon"),
            Caveat::UndefinedShortfall => (Caution, "undefined_shortfall", "take a thinner tail"),
            Caveat::Explosive => (Warning, "explosive", "check the latest prices"),
            Caveat::Implausible => (Warning, "implausible", OTHER_MODEL),
            Caveat::FarFromHistory => (Warning, "far_from_history", OTHER_MODEL),
            Caveat::IgnoredLags => (Warning, "ignored_lags", "use `vecar(1)` or `auto`"),
            Caveat::FilledInput => (Warning, "filled_input", "bring the input up to date"),
            Caveat::UndatedRegressors => (Warning, "undated_regressors", "give them dates"),
            Caveat::UnsteadyShortfall => (Warning, "unsteady_shortfall", "go by the VaR"),
            Caveat::RivalFits => (Warning, "rival_fits", "take fewer factors or regimes"),
            Caveat::RareRegime => (
                Warning,
                "rare_regime",
                "take a longer window, or one regime",
            ),
            Caveat::ShortWindow => (Caution, "short_window", "give earlier prices"),
            Caveat::SuspectData => (Warning, "suspect_data", "check the prices"),
            Caveat::SuspectReturn => (Warning, "suspect_return", "check it, and fit anew"),
            Caveat::Excessive => (Warning, "excessive", OTHER_MODEL),
            Caveat::ExplosiveShortfall => (Warning, "explosive_shortfall", "go by the VaR"),
            Caveat::Expiring => (
                Caution,
                "expiring",
                "`hs` and the covariance models revalue it",
            ),
            Caveat::Drift => (
                Warning,
                "drift",
                "compare with a model that has none, such as `gjr-skewt`",
            ),
        };
        Self::new(severity, code, caveat).with_remedy(remedy)
    }
}

/// A set of [`Caveat`]s, empty by default.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(from = "Vec<Caveat>", into = "Vec<Caveat>"))]
pub struct Caveats(u32);

impl Caveats {
    /// The set that holds `caveat` if `applies`, and nothing otherwise.
    pub fn when(applies: bool, caveat: Caveat) -> Self {
        Self(u32::from(applies) << caveat as u32)
    }

    /// Whether the set holds `caveat`.
    pub fn contains(self, caveat: Caveat) -> bool {
        self.0 & Self::from(caveat).0 != 0
    }

    pub(crate) fn without(self, caveat: Caveat) -> Self {
        Self(self.0 & !Self::from(caveat).0)
    }

    /// Whether there is nothing to report.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The caveats in the set.
    pub fn iter(self) -> impl Iterator<Item = Caveat> {
        Caveat::ALL.into_iter().filter(move |&c| self.contains(c))
    }
}

impl std::ops::BitOr for Caveats {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl From<Caveat> for Caveats {
    fn from(caveat: Caveat) -> Self {
        Self::when(true, caveat)
    }
}

impl From<Vec<Caveat>> for Caveats {
    fn from(caveats: Vec<Caveat>) -> Self {
        let sets = caveats.into_iter().map(Self::from);
        sets.fold(Self::default(), |all, one| all | one)
    }
}

impl From<Caveats> for Vec<Caveat> {
    fn from(caveats: Caveats) -> Self {
        caveats.iter().collect()
    }
}

impl fmt::Debug for Caveats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
