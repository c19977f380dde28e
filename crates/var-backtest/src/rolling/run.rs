//! Spreads the chunks over threads, and joins them up again.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use var_quantile::Memory;

use super::plan::Plan;
use super::record::{Cause, Record};
use super::track::{State, Track};
use super::{Progress, Rolling};
use crate::BacktestError;

const DAYS_BETWEEN_REPORTS: usize = 64;

/// Each model's records, in time order.
pub(super) fn records(plan: &Plan<'_>) -> Result<Vec<Vec<Record>>, BacktestError> {
    let (groups, chunks) = (plan.groups(), plan.chunks());
    let tasks = groups.iter().flat_map(|group| {
        let task = move |days: &Range<usize>| (&group[..], days.clone());
        chunks.iter().map(task)
    });
    let tasks: Vec<_> = tasks.collect();

    let models = plan.rolling.candidates.len();
    let total = models * (plan.tomorrow + 1 - plan.first_test_day);
    let progress = Mutex::new(Progress { done: 0, total });
    let report = |work: usize| {
        if let Some(callback) = &plan.rolling.progress {
            let mut progress = progress.lock().unwrap_or_else(PoisonError::into_inner);
            progress.done += work;
            callback.0(*progress);
        }
    };
    let work = |(group, days): &(&[usize], Range<usize>)| run_chunk(plan, group, days, &report);
    let tracks = map_in_order(plan.rolling, &tasks, work)?;

    let mut records: Vec<Vec<Record>> = (0..models).map(|_| Vec::new()).collect();
    let mut carried: Vec<State> = (0..models).map(|_| Err(Cause::default())).collect();
    for ((group, days), tracks) in tasks.iter().zip(tracks) {
        for (&model, track) in group.iter().zip(tracks) {
            records[model].extend(track.finish(plan, days.end, &mut carried[model]));
        }
    }
    Ok(records)
}

/// The models of `group` go day by day with one memory, which is how they share each fit.
fn run_chunk(
    plan: &Plan<'_>,
    group: &[usize],
    days: &Range<usize>,
    report: &(dyn Fn(usize) + Sync),
) -> Vec<Track> {
    let start = |&model: &usize| Track::new(plan, model, days.start);
    let mut tracks: Vec<Track> = group.iter().map(start).collect();
    let mut memory = Memory::default();
    for first in days.clone().step_by(DAYS_BETWEEN_REPORTS) {
        let stretch = first..days.end.min(first + DAYS_BETWEEN_REPORTS);
        for day in stretch.clone() {
            for track in &mut tracks {
                track.step(plan, day, &mut memory);
            }
        }
        report(stretch.len() * group.len());
    }
    tracks
}

#[cfg(not(feature = "threads"))]
fn map_in_order<T, R>(
    _: &Rolling,
    tasks: &[T],
    work: impl Fn(&T) -> R,
) -> Result<Vec<R>, BacktestError> {
    Ok(tasks.iter().map(work).collect())
}

#[cfg(feature = "threads")]
fn map_in_order<T: Sync, R: Send>(
    rolling: &Rolling,
    tasks: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Result<Vec<R>, BacktestError> {
    use rayon::prelude::*;

    let run = || tasks.par_iter().with_max_len(1).map(&work).collect();
    let Some(threads) = rolling.threads else {
        return Ok(run());
    };
    crate::error::count_within("the number of threads", threads, 1, Rolling::MAX_THREADS)?;
    // Even one thread gets a pool, so that a model's own parallel work stays inside it.
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => Ok(pool.install(run)),
        Err(error) => Err(BacktestError::Threads(error.to_string())),
    }
}
