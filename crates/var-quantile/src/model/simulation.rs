//! Forecasts from simulated paths, with as many paths as it takes.

use std::collections::BTreeMap;
use std::sync::{Arc, Once};

use var_returns::Tail;

use crate::distribution::{mean_and_deviation, usual_level};
use crate::horizon::{USUAL_PATHS, check_horizon, check_stored};
use crate::{
    Ahead, Caveat, Caveats, Forecast, HorizonMethod, MAX_PATH_VALUES, QuantileMethod,
    RiskDistribution, RiskError, RiskForecaster, Sample,
};

/// Stands in for the sum of a path that has overflowed.
const EXPLODED: f64 = f64::MAX;

/// A precise forecast has this relative standard error in the 99% VaR of each tail.
pub(crate) const PRECISE: f64 = 0.006;

/// A volatility model's draws steady its VaR more than its shortfall, so it goes a little further.
pub(crate) const PRECISE_IF_GUIDED: f64 = 0.0055;

/// The error itself is too uncertain to stop on before this many paths.
const FEWEST_PATHS: usize = 4 * USUAL_PATHS;

/// The most paths, and the most days over all paths, that are spent on reaching that.
const MOST_PATHS: usize = 1_000_000;
const MOST_DAYS: usize = 50_000_000;

/// Splits `paths` into batches, each with draws of its own. More paths only add batches.
pub(crate) fn batches<'a>(
    paths: usize,
    ahead: &Ahead<'a>,
) -> impl Iterator<Item = (usize, Ahead<'a>)> {
    let firsts = (0..paths).step_by(USUAL_PATHS).zip(0..);
    firsts.map(move |(first, batch)| (USUAL_PATHS.min(paths - first), ahead.batch(batch)))
}

/// A forecaster that may reach beyond one day by simulation.
pub(crate) trait Simulating: RiskForecaster {
    fn horizon_method(&self) -> HorizonMethod;

    /// The method to fit to the standardised sums, unless VaR is read straight from them.
    fn method_for_sums(&self) -> Option<&dyn QuantileMethod> {
        None
    }

    /// The relative standard error at which a precise forecast stops.
    fn precision(&self) -> f64 {
        PRECISE
    }

    /// About how many days of one series a simulated day costs.
    fn cost_of_a_day(&self, _: &Ahead<'_>) -> usize {
        1
    }

    /// What its paths are drawn by. A model that is given a number of paths has one figure for a
    /// day, whether that is the coming one or a test day of a study.
    fn drawing<'a>(&self, ahead: &Ahead<'a>) -> Ahead<'a> {
        match self.horizon_method() {
            HorizonMethod::Simulated(USUAL_PATHS) => *ahead,
            HorizonMethod::Simulated(own) if ahead.paths.is_some_and(|it| it != own) => *ahead,
            _ => ahead.ordinary(),
        }
    }

    /// The forecast from `paths` paths.
    fn simulated(
        &self,
        horizon: usize,
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Forecast, RiskError> {
        let (mut sums, caveats) = self.sums(&[horizon], paths, ahead)?;
        self.summarise(sums.remove(0), caveats)
    }

    /// [`RiskForecaster::forecast_each`], with one simulation for all horizons beyond a day.
    fn forecast_together(
        &self,
        horizons: &[usize],
        ahead: &Ahead<'_>,
        each: &mut dyn FnMut(usize, Result<Forecast, RiskError>),
    ) {
        let (exact, paths) = match self.horizon_method() {
            HorizonMethod::Simulated(paths) if horizons.is_sorted_by(|a, b| a < b) => {
                (horizons.partition_point(|&h| h < 2), paths)
            }
            _ => (horizons.len(), 0),
        };
        let (exact, simulated) = horizons.split_at(exact);
        exact.iter().for_each(|&h| each(h, self.forecast(h, ahead)));
        if simulated.is_empty() {
            return;
        }
        match self.sums(simulated, paths, ahead) {
            Ok((sums, caveats)) => {
                for (&horizon, sums) in simulated.iter().zip(sums) {
                    each(horizon, self.summarise(sums, caveats));
                }
            }
            Err(error) => simulated.iter().for_each(|&h| each(h, Err(error.clone()))),
        }
    }

    /// Each path's total return at each of `horizons`, which increase. Each horizon stops taking
    /// paths by itself, so that its figures do not depend on the others.
    fn sums(
        &self,
        horizons: &[usize],
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<(Vec<Vec<f64>>, Caveats), RiskError> {
        let refines = ahead.is_precise() && ahead.paths.is_none() && paths == USUAL_PATHS;
        let paths = ahead.paths.unwrap_or(paths);
        check_stored(paths, horizons.len())?;
        check_horizon(horizons[horizons.len() - 1])?;
        keep_freed_memory();
        let affordable = MOST_DAYS / self.cost_of_a_day(ahead);
        let mut all = vec![Vec::new(); horizons.len()];
        let mut open: Vec<_> = horizons.iter().copied().zip(&mut all).collect();
        let mut caveats = Caveats::default();
        let mut stored = 0;
        let mut checks = BTreeMap::new();
        let first_check = FEWEST_PATHS.max(ahead.least_paths);
        for (size, ahead) in batches(if refines { MOST_PATHS } else { paths }, ahead) {
            stored += size * open.len();
            if open.is_empty() || stored > MAX_PATH_VALUES {
                break;
            }
            caveats = caveats | self.add_batch(&mut open, size, &ahead)?;
            open.retain(|(horizon, sums)| {
                let done = sums.len();
                let check = checks.entry(*horizon).or_insert(first_check);
                if refines && done >= *check {
                    *check = next_check(sums, self.precision());
                }
                !refines || (done < *check && done * horizon < affordable)
            });
        }
        Ok((all, caveats))
    }

    /// Adds the totals of `paths` more paths to the sums of each horizon.
    fn add_batch(
        &self,
        sums: &mut [(usize, &mut Vec<f64>)],
        paths: usize,
        ahead: &Ahead<'_>,
    ) -> Result<Caveats, RiskError> {
        add_daily_paths(self, sums, paths, ahead)
    }

    fn summarise(&self, mut sums: Vec<f64>, caveats: Caveats) -> Result<Forecast, RiskError> {
        let has_moments = !caveats.contains(Caveat::UndefinedShortfall);
        let (mean, deviation) = mean_and_deviation(&sums);
        if !deviation.is_finite() && has_moments {
            return Err(RiskError::Overflow("the variance of the simulated returns"));
        }
        if !deviation.is_finite() {
            rank_explosions(&mut sums);
        }
        let method = self.method_for_sums().filter(|_| deviation.is_normal());
        if method.is_some() {
            sums.iter_mut().for_each(|x| *x = (*x - mean) / deviation);
        }
        let sums = Arc::new(Sample::new(sums)?);
        let forecast = match method.map(|method| method.fit(sums.values())).transpose()? {
            Some(fit) => Forecast::scaled(mean, deviation, Arc::clone(fit.distribution())),
            None => Forecast::direct(sums.clone()),
        };
        let moments = has_moments.then_some((mean, deviation));
        Ok(forecast.with_caveats(caveats).simulated_by(sums, moments))
    }
}

/// [`Simulating::add_batch`] by adding up the forecaster's daily returns.
pub(crate) fn add_daily_paths(
    forecaster: &(impl RiskForecaster + ?Sized),
    sums: &mut [(usize, &mut Vec<f64>)],
    paths: usize,
    ahead: &Ahead<'_>,
) -> Result<Caveats, RiskError> {
    let longest = sums[sums.len() - 1].0;
    let mut totals = vec![0.0; paths];
    let mut day = 0;
    let mut due = sums.iter_mut().peekable();
    let growth = ahead.growth(longest);
    let caveats = forecaster.simulate(longest, paths, ahead, &mut |returns| {
        growth.add_logs(returns, &mut totals);
        day += 1;
        if let Some((_, sums)) = due.next_if(|(horizon, _)| *horizon == day) {
            sums.extend_from_slice(&totals);
        }
    })?;
    RiskError::check_length("simulated days", longest, day)?;
    Ok(caveats)
}

/// glibc gives a forecast's buffers back to the system when they are freed, and fetching them again
/// for the next takes a third of its time. It keeps them once it has seen a larger block freed.
fn keep_freed_memory() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(2 << 20))));
}

/// Without a finite variance, a few paths may explode. They still rank as extremes, and those that
/// have lost their sign are shared between the tails.
fn rank_explosions(sums: &mut [f64]) {
    let exploded = sums.iter_mut().filter(|sum| !sum.is_finite());
    for (sum, side) in exploded.zip([-1.0, 1.0].into_iter().cycle()) {
        *sum = EXPLODED.copysign(if sum.is_nan() { side } else { *sum });
    }
}

/// The number of paths at which to look at the error again, which is 0 if `sums` are precise.
fn next_check(sums: &[f64], precision: f64) -> usize {
    let done = sums.len();
    let mut sums = sums.to_vec();
    rank_explosions(&mut sums);
    let sample = Sample::new(sums).ok();
    let excess = |tail| {
        let (sample, level) = (sample.as_ref()?, usual_level());
        let (error, _) = sample.standard_errors(level, tail)?;
        Some(error / (precision * sample.loss_at(level, tail)?.abs()))
    };
    let mut tails = [Tail::Left, Tail::Right].into_iter().filter_map(excess);
    // Looking costs a good part of simulating, so it waits for most of the paths that seem needed.
    let growth = |excess: f64| (0.8 * excess * excess).clamp(1.25, 5.0);
    let rough = tails.find(|&excess| excess > 1.0);
    rough.map_or(0, |excess| (done as f64 * growth(excess)) as usize)
}
