//! The distribution of a future return: by itself, combined with others, or carried into money.

pub(crate) mod growth;
mod mean;
mod member;

use std::sync::Arc;

use var_returns::{Level, Notice, Risk, Tail};

use self::growth::Revaluation;
pub(crate) use self::mean::{QuantileMean, Widening};
pub use self::member::{LeftOut, Member};
use crate::distribution::{ACCRUAL, mean_of, shifted_risk, usual_level};
use crate::precedent::Precedent;
use crate::{Caveat, Caveats, FigureLabel, RiskDistribution, RiskError, Sample};

/// The share of a simulated expected shortfall that its standard error may be without a caveat.
const UNSTEADY: f64 = 0.1;

/// The same for the mean, as a share of the VaR without it. Over twenty days, a market that has
/// risen by a tenth of its volatility each day is still below that.
const MOST_DRIFT: f64 = 0.25;

/// The distribution of a future return, over one day or several. It serves every level and tail.
///
/// ```
/// use std::sync::Arc;
/// use var_distributions::Law;
/// use var_quantile::Forecast;
/// use var_returns::{Level, Tail};
///
/// let forecast = Forecast::scaled(0.0, 2.0, Arc::new(Law::normal()));
/// let risk = forecast.risk(Level::confidence(0.95)?, Tail::Left)?;
/// assert!((risk.es().unwrap() - 2.0 * 2.0627).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Forecast {
    /// The return is `shift + stretch × x`, where `x` has the distribution.
    shift: f64,
    stretch: f64,
    /// The mean and standard deviation.
    moments: Option<(f64, f64)>,
    distribution: Arc<dyn RiskDistribution>,
    caveats: Caveats,
    /// The simulated outcomes behind the distribution, on its scale.
    simulated: Option<Arc<Sample>>,
    /// The distribution again, if it is a combination's.
    combined: Option<Arc<QuantileMean>>,
    /// The returns that its figures are held against, and its horizon.
    precedent: Option<(Arc<Precedent>, usize)>,
    /// What it was revalued from, if that has a precedent.
    original: Option<Arc<(Self, Revaluation)>>,
    /// How it was made, if the model's name does not say.
    pub(crate) recipe: Option<&'static str>,
}

impl Forecast {
    /// The return has this distribution.
    pub fn direct(distribution: Arc<dyn RiskDistribution>) -> Self {
        Self {
            moments: None,
            ..Self::scaled(0.0, 1.0, distribution)
        }
    }

    /// The return is `mean + scale × z`, where `z` has the `standardised` distribution.
    pub fn scaled(mean: f64, scale: f64, standardised: Arc<dyn RiskDistribution>) -> Self {
        Self {
            shift: mean,
            stretch: scale,
            moments: Some((mean, scale)),
            distribution: standardised,
            caveats: Caveats::default(),
            simulated: None,
            combined: None,
            precedent: None,
            original: None,
            recipe: None,
        }
    }

    /// Adds caveats. [`Caveat::UndefinedShortfall`] also withholds the expected shortfall.
    #[must_use]
    pub fn with_caveats(mut self, caveats: Caveats) -> Self {
        self.caveats = self.caveats | caveats;
        self
    }

    /// VaR and expected shortfall, positive for a loss, in the unit of the returns.
    ///
    /// # Errors
    ///
    /// If the distribution does not reach `level`, the scale is negative, or a figure is not finite.
    pub fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        if self.stretch < 0.0 {
            return Err(RiskError::setting("the scale", self.stretch, "at least 0"));
        }
        let risk = self.distribution.risk(level, tail)?;
        let defined = !self.caveats.contains(Caveat::UndefinedShortfall);
        let risk = Risk::new(risk.var(), risk.es().filter(|_| defined));
        shifted_risk(risk, self.shift, self.stretch, tail)
    }

    /// The probability of a return of at most `value`, if the model gives a whole distribution.
    pub fn cdf(&self, value: f64) -> Option<f64> {
        let z = Some((value - self.shift) / self.stretch).filter(|z| !z.is_nan())?;
        self.distribution.cdf(z).filter(|p| (0.0..=1.0).contains(p))
    }

    /// The loss that is passed with the tail probability of `level`: see
    /// [`RiskDistribution::loss_at`].
    pub fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        let loss = tail.loss(self.shift) + self.stretch * self.distribution.loss_at(level, tail)?;
        loss.is_finite().then_some(loss)
    }

    /// The forecast mean, if the model has one.
    pub fn mean(&self) -> Option<f64> {
        self.moments.map(|(mean, _)| mean)
    }

    /// The forecast standard deviation, if the model has one.
    pub fn scale(&self) -> Option<f64> {
        self.moments.map(|(_, scale)| scale)
    }

    /// What a reader of its figures should know. A forecast of a [`FittedRisk`](crate::FittedRisk)
    /// is also held against past returns, by its 99% VaR in each tail and the expected shortfall in
    /// the left.
    pub fn caveats(&self) -> Caveats {
        let against_past = |tail| self.against_past(usual_level(), tail);
        // Over a long horizon, the mean of the gains on any long position is explosive.
        let of_gains = against_past(Tail::Right).without(Caveat::ExplosiveShortfall);
        self.own_caveats() | against_past(Tail::Left) | of_gains
    }

    /// The same for the figures at one level and tail.
    pub fn caveats_at(&self, level: Level, tail: Tail) -> Caveats {
        self.own_caveats() | self.against_past(level, tail) | self.unsteady(level, tail)
    }

    /// Those caveats as notices on the figure of a long position that has this `label`.
    #[doc(hidden)]
    pub fn notices(&self, label: &FigureLabel<'_>) -> Vec<Notice> {
        let caveats = self.caveats_at(label.level, Tail::Left).iter();
        // These have notices of their own, which say more.
        let own = caveats.filter(|it| !matches!(it, Caveat::ShortWindow | Caveat::SuspectData));
        let notice = |caveat| Notice::from(caveat).of_model(label.model).about(label);
        own.map(notice).collect()
    }

    /// Only a figure that stands alone is judged: over a study's days the errors average out.
    fn unsteady(&self, level: Level, tail: Tail) -> Caveats {
        let is_unsteady = || {
            let error = self.simulation_errors(level, tail)?.1?;
            Some(error > UNSTEADY * self.risk(level, tail).ok()?.es()?.abs())
        };
        let stands_alone = self.precedent.is_some() || self.original.is_some();
        Caveats::when(
            stands_alone && is_unsteady() == Some(true),
            Caveat::UnsteadyShortfall,
        )
    }

    /// The Monte Carlo standard errors of VaR and expected shortfall, if they were simulated with
    /// two or more paths in the tail. They say nothing of error in the model.
    pub fn simulation_errors(&self, level: Level, tail: Tail) -> Option<(f64, Option<f64>)> {
        let (var, es) = match &self.simulated {
            Some(sums) => {
                let (var, es) = sums.standard_errors(level, tail)?;
                (var, Some(es))
            }
            None => self.combined.as_ref()?.simulation_errors(level, tail)?,
        };
        let es = es.filter(|_| !self.own_caveats().contains(Caveat::UndefinedShortfall));
        Some((var * self.stretch, es.map(|es| es * self.stretch)))
    }

    /// The number of paths behind it, if it was simulated.
    pub fn paths(&self) -> Option<usize> {
        match (&self.simulated, &self.combined) {
            (Some(sums), _) => Some(sums.values().len()),
            (_, combined) => combined.as_ref()?.paths(),
        }
    }

    /// The models that it combines, with those left out. Empty unless it is a combination.
    pub fn members(&self) -> &[Member] {
        self.combined.as_ref().map_or(&[], |mean| &mean.members)
    }

    /// The factor by which [`Auto`](crate::Auto) widened its members' forecasts for a book whose
    /// hedges fit the noise of its own history. Otherwise it is 1.
    pub fn widening(&self) -> f64 {
        self.combined
            .as_ref()
            .map_or(1.0, |mean| mean.widening.for_hedges)
    }

    /// The fewest paths behind any one model in it, if any was simulated.
    pub(crate) fn fewest_paths(&self) -> Option<usize> {
        let members = self.members().iter().filter_map(|one| one.forecast().ok());
        members
            .filter_map(Self::fewest_paths)
            .min()
            .or(self.paths())
    }

    /// The number of outcomes that it is read from, if they are equally likely.
    pub(crate) fn equal_outcomes(&self) -> Option<usize> {
        let sample = self.distribution.sample()?;
        sample.weights().is_none().then(|| sample.values().len())
    }

    /// The number of equally likely outcomes that its sample is worth, if it is read from one.
    pub(crate) fn effective_outcomes(&self) -> Option<f64> {
        let sample = self.distribution.sample()?;
        let of_weights = |weights: &[f64]| {
            let squares: f64 = weights.iter().map(|weight| weight * weight).sum();
            weights.iter().sum::<f64>().powi(2) / squares
        };
        let count = sample.values().len() as f64;
        Some(sample.weights().map_or(count, of_weights))
    }

    fn own_caveats(&self) -> Caveats {
        self.caveats | self.distribution.caveats()
    }

    fn against_past(&self, level: Level, tail: Tail) -> Caveats {
        let (own, by) = match self.original.as_deref() {
            Some((original, by)) => (original, Some(*by)),
            None => (self, None),
        };
        let judge = |(past, horizon): &(Arc<Precedent>, usize)| {
            let own_tail = by.map_or(tail, |by| by.inner_tail(tail));
            let own_risk = own.risk(level, own_tail).ok()?;
            let on_var = past.caveats(own_risk.var(), level, own_tail, *horizon);
            // A mean that is tame in logarithms can explode in money.
            let risk = by.map_or(Ok(own_risk), |_| self.risk(level, tail));
            let size_of = |value: f64| by.map_or(value, |by| by.value_of(value)).abs();
            let explodes = risk.is_ok_and(|it| past.rules_out_shortfall(it, *horizon, size_of));
            let drifts = *horizon > 1 && own.rests_on_drift(own_tail, *horizon);
            let on_shortfall = Caveats::when(explodes, Caveat::ExplosiveShortfall);
            Some(on_var | on_shortfall | Caveats::when(drifts, Caveat::Drift))
        };
        own.precedent.as_ref().and_then(judge).unwrap_or_default()
    }

    /// It is judged at 99%, since near the median any mean is large beside the VaR.
    fn rests_on_drift(&self, tail: Tail, horizon: usize) -> bool {
        const DEVIATIONS: f64 = 2.5;
        let of_sample = || {
            let values = self.distribution.sample()?.values();
            Some(self.shift + self.stretch * mean_of(values, |it| it))
        };
        let share = || {
            let drift = tail.loss(self.mean().or_else(of_sample)?);
            Some((drift / (self.loss_at(usual_level(), tail)? - drift)).abs())
        };
        let of_interest = ACCRUAL * (horizon as f64).sqrt() / DEVIATIONS;
        share().is_some_and(|share| (MOST_DRIFT..of_interest).contains(&share))
    }

    /// This one-day forecast over `horizon` days: the mean grows with time, the rest with its root.
    /// That suits a mean that is the same every day.
    #[must_use]
    pub fn by_root_time(self, horizon: usize) -> Self {
        let (days, root) = (horizon as f64, (horizon as f64).sqrt());
        Self {
            shift: self.shift * days,
            stretch: self.stretch * root,
            moments: self
                .moments
                .map(|(mean, scale)| (mean * days, scale * root)),
            precedent: (self.precedent).map(|(past, own)| (past, own.saturating_mul(horizon))),
            ..self
        }
    }

    pub(crate) fn combined(mean: Arc<QuantileMean>, moments: Option<(f64, f64)>) -> Self {
        Self {
            moments,
            combined: Some(mean.clone()),
            ..Self::direct(mean)
        }
    }

    pub(crate) fn held_against(self, past: &Arc<Precedent>, horizon: usize) -> Self {
        Self {
            precedent: Some((Arc::clone(past), horizon)),
            ..self
        }
    }

    pub(crate) fn multiply(&mut self, factor: f64) {
        (self.shift, self.stretch) = (factor * self.shift, factor * self.stretch);
        self.moments = (self.moments).map(|(mean, scale)| (factor * mean, factor * scale));
    }

    /// For a forecast from [`Self::scaled`].
    pub(crate) fn with_mean(self, mean: f64) -> Self {
        Self {
            shift: mean,
            moments: self.moments.map(|(_, scale)| (mean, scale)),
            ..self
        }
    }

    /// The forecast of the result that `by` makes of this one's quantity.
    pub(crate) fn revalued(mut self, by: Revaluation) -> Self {
        if by.changes_nothing() {
            return self;
        }
        let original = (self.precedent.is_some()).then(|| Arc::new((self.clone(), by)));
        self.precedent = None;
        let (shift, stretch) = (self.shift, self.stretch);
        if let Some(mean) = self
            .combined
            .as_ref()
            .filter(|_| (shift, stretch) == (0.0, 1.0))
        {
            let revalued = mean.revalued(by).with_caveats(self.caveats);
            return Self {
                original,
                ..revalued
            };
        }
        let revalue = |values: &mut [f64]| {
            values.iter_mut().for_each(|x| *x = shift + stretch * *x);
            by.revalue(values);
        };
        let mapped = |sample: &Sample| Arc::new(sample.mapped(revalue));
        let simulated = self.simulated.as_deref().map(mapped);
        let sample = self.distribution.sample().filter(|_| stretch >= 0.0);
        let distribution = match (sample, self.simulated.as_deref().zip(simulated.clone())) {
            (Some(sample), Some((sums, outcomes))) if std::ptr::eq(sample, sums) => outcomes,
            (Some(sample), _) => mapped(sample),
            (None, _) => by.distribution(self.clone()),
        };
        // The moments hold to first order.
        let moments = |(mean, scale): (f64, f64)| (by.value_of(mean), by.factor.abs() * scale);
        Self {
            shift: 0.0,
            stretch: 1.0,
            moments: self.moments.map(moments),
            caveats: self.caveats(),
            simulated,
            combined: self.combined,
            precedent: None,
            original,
            recipe: self.recipe,
            distribution,
        }
    }

    pub(crate) fn with_distribution(self, distribution: Arc<dyn RiskDistribution>) -> Self {
        Self {
            distribution,
            ..self
        }
    }

    pub(crate) fn simulated_by(self, outcomes: Arc<Sample>, moments: Option<(f64, f64)>) -> Self {
        Self {
            moments,
            simulated: Some(outcomes),
            ..self
        }
    }
}
