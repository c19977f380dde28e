mod faded;
mod fit;
mod passes;
mod profile;
mod regression;
mod search;

use std::collections::HashMap;
use std::sync::Arc;

use var_returns::{Level, Risk, Series, Tail};

pub use fit::CaviarFit;

use crate::rearranged::Rearranged;
use crate::{
    Ahead, Caveat, Caveats, Day, Forecast, Memory, RiskDistribution, RiskError, RiskForecaster,
    RiskModel, Window,
};
#[cfg(feature = "serde")]
use crate::{SavedState, Specification};
use faded::Faded;
use regression::{Vector, dot};
use search::Optima;

/// How many returns after its window a live model keeps, for the levels that are yet to be fitted.
const KEPT_LATER: usize = 500;

/// A return of this many times any in the window could overflow a recursion.
const GREATEST_SHOCK: f64 = 1e100;
const TOO_LARGE: RiskError = RiskError::Overflow("the VaR after this return");

/// Engle and Manganelli's conditional autoregressive VaR: a recursion for the VaR `v` itself,
/// fitted to each level and tail by least quantile loss.
///
/// The recursion starts from the window's sample quantile, and `beta` is in [0, 0.9999].
/// Expected shortfall is a fixed multiple of the VaR, `1 + Σ (loss - v)⁺ / (p Σ v)` over the window,
/// since `ES = VaR + E(loss - VaR)⁺ / p`. Longer horizons scale both by `√h`. If the VaRs of levels
/// forecast together cross, as in a study or a term structure, they are sorted and
/// [`Caveat::Rearranged`] is reported. Levels asked for one at a time are left as fitted.
///
/// ```
/// use var_numerics::Random;
/// use var_quantile::Caviar;
/// use var_returns::{Level, Tail};
///
/// let mut random = Random::seeded(1);
/// let returns: Vec<f64> = (0..1000).map(|_| random.normal()).collect();
/// let fit = Caviar::AsymmetricSlope.fit_quantile(&returns, Level::confidence(0.95)?, Tail::Left)?;
/// assert!((fit.risk()?.var() - 1.645).abs() < 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Caviar {
    /// `caviar(sav)`: `v' = omega + alpha |r| + beta v`.
    SymmetricAbsoluteValue,
    /// `caviar(as)`: `v' = omega + up max(r, 0) + down max(-r, 0) + beta v`.
    AsymmetricSlope,
    /// `caviar(ig)`: `v'² = omega + alpha r² + beta v²`, with `omega` and `alpha` at least 0.
    IndirectGarch,
}

impl Caviar {
    /// Fits one level and tail, and gives the parameters too.
    ///
    /// # Errors
    ///
    /// If a return is not finite, there are fewer than 50 or too few for `level`, they are all the
    /// same, or the quantile is not a loss.
    pub fn fit_quantile(
        self,
        returns: &(impl Series + ?Sized),
        level: Level,
        tail: Tail,
    ) -> Result<CaviarFit, RiskError> {
        let cold = &mut Optima::default();
        CaviarFit::new(self, returns.finite_values()?, (level, tail), cold)
    }

    /// What the coefficients multiply.
    #[inline]
    fn news(self, value: f64) -> Vector {
        match self {
            Self::SymmetricAbsoluteValue => [1.0, value.abs(), 0.0],
            Self::AsymmetricSlope => [1.0, value.max(0.0), (-value).max(0.0)],
            Self::IndirectGarch => [1.0, value * value, 0.0],
        }
    }

    /// The rising function of the VaR in which the recursion is linear.
    #[inline]
    fn state(self, var: f64) -> f64 {
        match self {
            Self::IndirectGarch => var * var.abs(),
            _ => var,
        }
    }

    #[inline]
    fn var(self, state: f64) -> f64 {
        match self {
            Self::IndirectGarch => state.abs().sqrt().copysign(state),
            _ => state,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Recursion {
    kind: Caviar,
    persistence: f64,
    coefficients: Vector,
}

impl Recursion {
    fn step(&self, state: f64, value: f64) -> f64 {
        dot(self.coefficients, self.kind.news(value)) + self.persistence * state
    }
}

impl RiskModel for Caviar {
    fn name(&self) -> String {
        String::from(match self {
            Self::SymmetricAbsoluteValue => "caviar(sav)",
            Self::AsymmetricSlope => "caviar(as)",
            Self::IndirectGarch => "caviar(ig)",
        })
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let starts: &mut HashMap<_, Optima> = memory.get_or_insert_with(HashMap::new);
        let (mut fits, mut no_loss) = (Vec::new(), None);
        for &target in window.targets() {
            let warm = starts.entry((*self, target)).or_default();
            warm.move_to(window.positions().start);
            match CaviarFit::new(*self, window.values(), target, warm) {
                // A level that is out of reach says so when asked for, and leaves the others be.
                Err(RiskError::SampleTooShort { .. }) => {}
                Err(error @ RiskError::NotALoss(_)) => no_loss = Some(error),
                fit => fits.push((target, fit?)),
            }
        }
        if let Some(error) = no_loss.filter(|_| fits.is_empty()) {
            return Err(error);
        }
        Ok(Box::new(Arc::new(Quantiles {
            kind: *self,
            fits,
            returns: window.values().to_vec(),
            fitted: window.values().len(),
            faded: Faded::default(),
        })))
    }

    #[cfg(feature = "serde")]
    fn restore(&self, state: &SavedState) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let saved: Quantiles = state.read()?;
        let fits_suit = saved.fits.iter().all(|(_, fit)| fit.is_of(*self));
        match saved.kind == *self && fits_suit && saved.fitted <= saved.returns.len() {
            true => Ok(Box::new(Arc::new(saved))),
            false => Err(crate::saved::OTHER_MODEL),
        }
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> Specification {
        Specification::Caviar(*self)
    }
}

/// The fits for the announced targets, and the returns from which to fit any other.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Quantiles {
    kind: Caviar,
    fits: Vec<((Level, Tail), CaviarFit)>,
    /// The `fitted` returns of the window, then the latest of those since.
    returns: Vec<f64>,
    fitted: usize,
    /// The days between the two.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "Faded::is_empty")
    )]
    faded: Faded,
}

impl Quantiles {
    fn unsorted(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        if let Some((_, fit)) = self.fits.iter().find(|fit| fit.0 == (level, tail)) {
            return fit.risk();
        }
        let (window, later) = self.returns.split_at(self.fitted);
        let mut fit = self.kind.fit_quantile(window, level, tail)?;
        fit.pass(&self.faded);
        later.iter().try_for_each(|&value| fit.update(value))?;
        fit.risk()
    }

    /// The figures that `level` has once those of all the announced levels are sorted.
    fn sorted(&self, level: Level, tail: Tail) -> Option<Risk> {
        let same_tail = self.fits.iter().filter(|((_, side), _)| *side == tail);
        let figures = same_tail.filter_map(|((level, _), fit)| Some((*level, fit.risk().ok()?)));
        Rearranged::new(figures).get(level)
    }
}

impl RiskForecaster for Arc<Quantiles> {
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        let value = day.value();
        let is_within_reach = |old: &f64| GREATEST_SHOCK * old.abs() >= value.abs();
        if !(self.returns[..self.fitted].iter().any(is_within_reach) && value.powi(2).is_finite()) {
            return Err(TOO_LARGE);
        }
        let mut fits = self.fits.clone();
        fits.iter_mut().try_for_each(|(_, fit)| fit.update(value))?;

        let own = Arc::make_mut(self);
        own.fits = fits;
        own.returns.push(value);
        let surplus = (own.returns.len() - own.fitted).saturating_sub(KEPT_LATER);
        for old in own.returns.drain(own.fitted..own.fitted + surplus) {
            own.faded.push(own.kind, old);
        }
        Ok(())
    }

    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        Some(Box::new(self.clone()))
    }

    fn forecast(&self, horizon: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        Ok(Forecast::direct(self.clone()).by_root_time(horizon))
    }

    fn takes_any_weights(&self) -> Option<bool> {
        Some(false)
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Result<SavedState, RiskError> {
        SavedState::new::<Quantiles>(self)
    }

    #[cfg(feature = "serde")]
    fn specification(&self) -> Option<Specification> {
        Some(Specification::Caviar(self.kind))
    }
}

impl RiskDistribution for Quantiles {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let sorted = self.sorted(level, tail);
        sorted.map_or_else(|| self.unsorted(level, tail), Ok)
    }

    fn caveats(&self) -> Caveats {
        let mut fits = self.fits.iter();
        let moved = fits.any(|&((level, tail), fit)| self.sorted(level, tail) != fit.risk().ok());
        Caveats::when(moved, Caveat::Rearranged)
    }
}
