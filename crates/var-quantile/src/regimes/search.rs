//! The search for the best of the likelihood's many maxima, from one window to the next.

use var_garch::{Fit, Tracker};
use var_numerics::optimise::{Minimiser, Minimum, Objective, Stop};
use var_returns::Tail;

use super::likelihood::Likelihood;
use super::process::Process;
use super::{MarkovSwitching, RegimeFit, count_free, root_mean_square};
use crate::distribution::usual_level;
use crate::{Caveat, Caveats, RiskError};

/// As for a model of one regime.
const RETURNS_PER_PARAMETER: usize = 5;

/// A search has converged when no step promises to add this much to the log-likelihood.
const TOLERANCE: f64 = 1e-6;
/// A search that has only this much left to gain is given up, if it leads to nothing new.
const ARRIVED: f64 = 0.02;
/// Log-likelihoods this close count as equal.
const SAME: f64 = 1e-3;
/// The VaR of a maximum this close to the best lies in the 95% likelihood interval for the VaR.
const RIVAL: f64 = 1.92;
/// Such a rival draws a caveat if its 99% VaR differs by this share.
const OTHER_FIGURE: f64 = 0.1;
/// The best few maxima are followed into the next window, unless they are this far behind.
const FOLLOWED: usize = 4;
const HOPELESS: f64 = 6.0;

/// A way in which regimes may take turns, and what their volatilities are multiplied by at first.
struct Pattern {
    chain: [f64; 2],
    factors: [f64; 2],
}

/// Long eras, spells of some weeks, lone jumps, and a mixture with no memory.
const PATTERNS: [Pattern; 4] = [
    Pattern {
        chain: [0.995, 0.005],
        factors: [0.7, 1.4],
    },
    Pattern {
        chain: [0.98, 0.05],
        factors: [0.7, 2.0],
    },
    Pattern {
        chain: [0.97, 0.9],
        factors: [0.8, 3.0],
    },
    Pattern {
        chain: [0.6, 0.6],
        factors: [0.5, 1.5],
    },
];

/// The recursions that the two regimes start from: the fit of one regime, or one of the volatility
/// model's first five starts, which differ in their memory.
const RECURSIONS: [[Option<usize>; 2]; 9] = [
    [None, None],
    [None, Some(4)],
    [Some(3), None],
    [None, Some(3)],
    [Some(4), None],
    [None, Some(1)],
    [None, Some(2)],
    [Some(1), None],
    // The fit may be of no use here, as when it is an EGARCH on the edge of chaos.
    [Some(0), Some(0)],
];

const STARTS: usize = PATTERNS.len() * RECURSIONS.len();

/// What one window's search leaves for the next.
#[derive(Debug)]
pub(crate) struct Trail {
    model: MarkovSwitching,
    single: Tracker,
    /// The best first.
    maxima: Vec<Minimum>,
    /// The position after the last window.
    end: usize,
}

impl Trail {
    pub(crate) fn new(model: &MarkovSwitching) -> Result<Self, RiskError> {
        model.check()?;
        Ok(Self {
            model: model.clone(),
            single: model.regime.tracker(),
            maxima: Vec::new(),
            end: 0,
        })
    }

    /// Fits the window of finite `returns` that ends before position `end`.
    pub(crate) fn fit(&mut self, returns: &[f64], end: usize) -> Result<RegimeFit, RiskError> {
        let earlier = std::mem::take(&mut self.maxima);
        let last_end = std::mem::replace(&mut self.end, end);
        let needed = RETURNS_PER_PARAMETER * count_free(&self.model.parameters());
        RiskError::check_enough("Markov switching", needed, returns.len())?;
        let single = self.single.refit(returns)?;
        let scale = root_mean_square(returns);
        let unit_returns = returns.iter().map(|value| value / scale).collect();
        let mut search = Search::new(Likelihood::new(&self.model, unit_returns)?);

        earlier.iter().for_each(|maximum| search.resume(maximum));
        // Maxima come and go as the window moves, so each new day pays for one fresh start.
        let is_on_track = last_end < end && search.has_converged();
        let fresh = match is_on_track {
            true => last_end..end.min(last_end.saturating_add(STARTS)),
            false => 0..STARTS,
        };
        let mut tried = Vec::new();
        for number in fresh {
            let start = self.start(number % STARTS, &single, scale);
            // A model with few starts of its own repeats them.
            if !tried.contains(&start) {
                search.start_at(&start);
                tried.push(start);
            }
        }
        search.settle();
        let fit = self.conclude(&mut search, returns, scale)?;
        self.maxima = search.into_followed();
        Ok(fit)
    }

    /// A start for returns of variance 1.
    fn start(&self, number: usize, single: &Fit, scale: f64) -> Vec<f64> {
        let volatility = self.model.volatility();
        let pattern = &PATTERNS[number % PATTERNS.len()];
        let recursions = RECURSIONS[number / PATTERNS.len()];
        let count = volatility.parameters().len();
        let (fitted, shape) = single.parameters().split_at(count);
        let mut fitted = fitted.to_vec();
        volatility.rescale(&mut fitted, 1.0 / scale);
        let mut starts = volatility.starts();
        starts.retain(|start| start.len() == count);
        let regime = |at: usize| {
            let start = recursions[at].and_then(|index| starts.iter().cycle().nth(index));
            let mut own = start.unwrap_or(&fitted).clone();
            volatility.rescale(&mut own, pattern.factors[at]);
            own
        };
        [&regime(0), &regime(1), shape, &pattern.chain].concat()
    }

    fn conclude(
        &self,
        search: &mut Search,
        returns: &[f64],
        scale: f64,
    ) -> Result<RegimeFit, RiskError> {
        let Climb { likelihood, ends } = &mut search.climb;
        let Some((best, others)) = ends.split_first() else {
            let zeros = returns.iter().filter(|&&value| value == 0.0).count();
            let count = returns.len();
            return Err(match search.met_collapse {
                true => RiskError::CollapsedRegime { zeros, count },
                false => RiskError::Overflow("the likelihood at every start"),
            });
        };
        let mut fit_at = |end: &Minimum| {
            let values = likelihood.calmer_first(values_at(likelihood, end.point()));
            let process = Process::new(&self.model, &values, 1.0)?;
            RegimeFit::new(process.at_scale(scale)?, returns)
        };
        let fit = fit_at(best)?;

        let var = |fit: &RegimeFit| fit.tomorrow().ok()?.loss_at(usual_level(), Tail::Left);
        let differs =
            |rival: RegimeFit| Some((var(&rival)? / var(&fit)? - 1.0).abs() > OTHER_FIGURE);
        let mut rivals = others.iter().filter(|it| it.value() < best.value() + RIVAL);
        let has_rival = rivals.any(|it| fit_at(it).ok().and_then(differs) == Some(true));
        // The search counts only if it climbed the likelihood that the plain recursions give.
        let expected = -best.value() - (returns.len() - 1) as f64 * scale.ln();
        let is_confirmed = (fit.log_likelihood() - expected).abs() < SAME;
        let converged = best.stop().is_converged() && is_confirmed;
        let is_thin = fit.days_in_rarer_regime()
            < (RETURNS_PER_PARAMETER * self.model.free_in_a_regime()) as f64;
        Ok(fit.with_caveats(
            Caveats::when(!converged, Caveat::NotConverged)
                | Caveats::when(has_rival, Caveat::RivalFits)
                | Caveats::when(is_thin, Caveat::RareRegime),
        ))
    }
}

/// The searches on one window.
struct Search {
    minimiser: Minimiser,
    climb: Climb,
    met_collapse: bool,
}

/// The likelihood as the optimiser sees it.
struct Climb {
    likelihood: Likelihood,
    /// Where searches have ended with both regimes sound, the best first.
    ends: Vec<Minimum>,
}

impl Search {
    fn new(likelihood: Likelihood) -> Self {
        let bounds = (likelihood.parameters.iter())
            .map(|it| (it.coordinate(it.lower()), it.coordinate(it.upper())));
        let mut minimiser = Minimiser::new(bounds);
        minimiser.set_tolerance(TOLERANCE);
        let ends = Vec::new();
        Self {
            minimiser,
            climb: Climb { likelihood, ends },
            met_collapse: false,
        }
    }

    fn start_at(&mut self, values: &[f64]) {
        let parameters = self.climb.likelihood.parameters.iter();
        let start = Vec::from_iter(parameters.zip(values).map(|(it, &x)| it.coordinate(x)));
        let end = self.minimiser.minimise(&mut self.climb, &start);
        self.record(end);
    }

    fn resume(&mut self, earlier: &Minimum) {
        let end = self.minimiser.resume(&mut self.climb, earlier);
        self.record(end);
    }

    fn record(&mut self, end: Minimum) {
        if !end.value().is_finite() || !self.climb.value(end.point()).is_finite() {
            return;
        }
        self.met_collapse |= self.climb.likelihood.has_collapsed;
        if self.climb.likelihood.has_collapsed || end.stop() == Stop::Abandoned {
            return;
        }
        // Of two equal ends one is kept: a converged one if there is any.
        let ends = &mut self.climb.ends;
        let is_equal = |other: &Minimum| (other.value() - end.value()).abs() < SAME;
        ends.retain(|other| other.stop().is_converged() || !is_equal(other));
        if !ends.iter().any(is_equal) {
            ends.push(end);
            ends.sort_by(|one, other| one.value().total_cmp(&other.value()));
        }
    }

    fn has_converged(&self) -> bool {
        let best = self.climb.ends.first();
        best.is_some_and(|it| it.stop().is_converged())
    }

    /// Gives the best search some more tries, if it has not converged.
    fn settle(&mut self) {
        for _ in 0..3 {
            if self.climb.ends.is_empty() || self.has_converged() {
                return;
            }
            let best = self.climb.ends.remove(0);
            let end = self.minimiser.minimise(&mut self.climb, best.point());
            self.record(if end.value().is_finite() { end } else { best });
        }
    }

    fn into_followed(self) -> Vec<Minimum> {
        let mut ends = self.climb.ends;
        let least = ends.first().map_or(0.0, Minimum::value);
        ends.retain(|end| end.value() < least + HOPELESS);
        ends.truncate(FOLLOWED);
        ends
    }
}

fn values_at(likelihood: &Likelihood, point: &[f64]) -> Vec<f64> {
    let parameters = likelihood.parameters.iter().zip(point);
    parameters.map(|(it, &x)| it.value_at(x)).collect()
}

impl Objective for Climb {
    fn value(&mut self, x: &[f64]) -> f64 {
        let values = values_at(&self.likelihood, x);
        self.likelihood.value(&values).unwrap_or(f64::NAN)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64 {
        let values = values_at(&self.likelihood, x);
        let value = self.likelihood.expand(&values, gradient, curvature);
        value.unwrap_or(f64::NAN)
    }

    fn constraint_count(&self) -> usize {
        self.likelihood.constraint_count
    }

    fn slack(&mut self, x: &[f64], slack: &mut [f64]) {
        let values = values_at(&self.likelihood, x);
        match self.likelihood.rooms(&values) {
            Some(rooms) if rooms.len() == slack.len() => slack.copy_from_slice(&rooms),
            _ => slack.fill(f64::NAN),
        }
    }

    fn abandon(&mut self, target: &[f64], value: f64, gain: f64) -> bool {
        let swapped = self.likelihood.layout.swapped(target);
        let is_known = |end: &Minimum| {
            let separation = end.separation(target).min(end.separation(&swapped));
            end.stop().is_converged() && value > end.value() && separation < ARRIVED
        };
        let is_hopeless = |best: &Minimum| gain < ARRIVED && value > best.value() + HOPELESS;
        self.likelihood.has_collapsed
            || self.ends.first().is_some_and(is_hopeless)
            || self.ends.iter().any(is_known)
    }
}
