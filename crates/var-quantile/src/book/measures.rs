//! The figures by which a book is compared with books that differ from it in one position.

use var_returns::Level;

use super::BookRisk;
use crate::distribution::usual_level;
use crate::horizon::USUAL_PATHS;
use crate::{Attribution, FittedRisk, Forecast, MAX_PATH_VALUES, RiskError};

/// A simulated book is compared on at most this many of the paths behind its total, and on no more
/// days over all paths than this. All books get the same draws, so most of the error cancels.
const MOST_PATHS: usize = 10_000;
const MOST_DAYS: usize = 1_250_000;

/// Whatever that costs, it takes this many paths beyond the furthest level if the total has them.
const IN_TAIL: f64 = 100.0;

/// Each of some levels at each of some horizons, with the horizons changing fastest.
#[derive(Debug)]
pub(super) struct Measures<'a> {
    levels: &'a [Level],
    horizons: Vec<Horizon>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Horizon {
    pub(super) periods: usize,
    /// How many paths serve, if the total is simulated.
    pub(super) paths: Option<usize>,
}

impl<'a> Measures<'a> {
    pub(super) fn of(
        risk: &BookRisk,
        levels: &'a [Level],
        horizons: &[usize],
    ) -> Result<Self, RiskError> {
        let by_odds = |a: &Level, b: &Level| a.probability().total_cmp(&b.probability());
        let furthest = levels.iter().copied().min_by(by_odds);
        let furthest = furthest.unwrap_or_else(usual_level);
        let needed = (IN_TAIL / furthest.probability()).round() as usize;
        let horizon = |&periods: &usize| {
            let all = risk.forecast_for(furthest, periods)?.fewest_paths();
            let affordable = (MOST_DAYS / periods).min(MOST_PATHS) / USUAL_PATHS;
            let batches = affordable.max(needed.div_ceil(USUAL_PATHS));
            let paths = all.map(|all| all.min(batches * USUAL_PATHS));
            Ok(Horizon { periods, paths })
        };
        let horizons = horizons
            .iter()
            .map(horizon)
            .collect::<Result<_, RiskError>>()?;
        Ok(Self { levels, horizons })
    }

    /// The same levels at only the horizons to `keep`.
    pub(super) fn only(&self, keep: impl FnMut(&Horizon) -> bool) -> Self {
        Self {
            levels: self.levels,
            horizons: self.horizons().filter(keep).collect(),
        }
    }

    pub(super) fn horizons(&self) -> impl Iterator<Item = Horizon> {
        self.horizons.iter().copied()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Level, Horizon)> {
        let with_horizons = |&level| self.horizons.iter().map(move |&horizon| (level, horizon));
        self.levels.iter().flat_map(with_horizons)
    }

    /// What `read` makes of each measure, given what `make` gave once for its horizon.
    pub(super) fn map<T, R>(
        &self,
        make: impl Fn(Horizon) -> Result<T, RiskError>,
        read: impl Fn(&T, Level) -> Result<R, RiskError>,
    ) -> Result<Vec<R>, RiskError> {
        let made = self.horizons.iter().map(|&horizon| make(horizon));
        let made = made.collect::<Result<Vec<_>, _>>()?;
        let pairs = self.iter().zip(made.iter().cycle());
        pairs.map(|((level, _), it)| read(it, level)).collect()
    }
}

impl Horizon {
    pub(super) fn forecast(self, fitted: &FittedRisk) -> Result<Forecast, RiskError> {
        match self.paths {
            Some(paths) => fitted.forecast_on(self.periods, paths),
            None => fitted.forecast(self.periods),
        }
    }

    /// It takes fewer paths if the assets' returns on all would be too many to keep.
    pub(super) fn attribution(self, risk: &BookRisk) -> Result<Option<Attribution>, RiskError> {
        let assets = risk.exposure.weights.len();
        let most = (MAX_PATH_VALUES / assets.max(1)).max(USUAL_PATHS);
        let paths = self.paths.map(|paths| paths.min(most));
        let attribution = risk.fitted.attribution(self.periods, paths)?;
        if let Some(attribution) = &attribution {
            attribution.check(assets)?;
        }
        Ok(attribution)
    }
}

/// What takes a `rough` figure, from fewer paths, to the `total`; or 1 if they are too far apart.
pub(super) fn stretch_to(total: f64, rough: f64) -> f64 {
    match total / rough {
        stretch if (0.5..2.0).contains(&stretch) => stretch,
        _ => 1.0,
    }
}
