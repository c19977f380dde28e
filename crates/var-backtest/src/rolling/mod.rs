//! The rolling engine: refit, forecast, move on a day.

mod append;
mod assemble;
mod candidate;
mod fingerprint;
mod ingredients;
mod launch;
mod notes;
mod parameters;
mod plan;
mod record;
mod row;
mod run;
mod study;
mod track;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use var_quantile::IntoRiskModel;
use var_returns::{Level, Tail};

pub use candidate::Candidate;
pub use parameters::ParameterPath;
pub use row::{FailedFit, Gap, StudyRow};
pub use study::Study;

/// An out-of-sample study: each model forecasts each test day from earlier days only.
///
/// By default every model is refitted daily, and gives the one-day 99% VaR of the left tail.
///
/// ```
/// use var_backtest::Rolling;
/// use var_quantile::{AgeWeighted, Historical};
/// use var_returns::{Level, Tail};
///
/// let returns: Vec<f64> = (0..700).map(|day| f64::from(day * day).sin()).collect();
/// let study = Rolling::window(500)
///     .model(Historical::default())
///     .model(AgeWeighted::new(0.99)?)
///     .levels([Level::confidence(0.99)?, Level::confidence(0.95)?])
///     .tails([Tail::Left, Tail::Right])
///     .run(&returns)?;
/// assert_eq!(study.rows().len(), 8);
/// assert!(study.forecasts().all(|forecasts| forecasts.days() == 200));
/// println!("{study}");
///
/// let too_long = Rolling::window(700).model(Historical::default()).run(&returns);
/// assert!(matches!(too_long, Err(var_backtest::BacktestError::NoTestDays { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Rolling {
    window: usize,
    expanding: bool,
    refit: usize,
    candidates: Vec<Candidate>,
    levels: Option<Vec<Level>>,
    tails: Vec<Tail>,
    horizons: Vec<usize>,
    overlapping: bool,
    todays_weights: bool,
    /// Whether each day's transform and tail draws are kept, for the tests that read them.
    keeps_distributions: bool,
    seed: u64,
    #[cfg(feature = "threads")]
    threads: Option<usize>,
    progress: Option<Callback<Progress, ()>>,
    stop: Option<Callback<(), bool>>,
    earlier: Option<Arc<Study>>,
}

impl Rolling {
    /// The names of the models to compare when in doubt: five classic ones, and three that allow for
    /// skewed tails and for losses moving volatility more than gains.
    pub const USUAL_MODELS: &[&str] = &[
        "ma",
        "ewma",
        "hs",
        "garch",
        "garch-t",
        "gjr-skewt",
        "gjr/fhs",
        "auto",
    ];

    /// The most models, levels or horizons in one study.
    pub const MAX_CHOICES: usize = 1000;

    /// The most combinations of model, level, horizon and tail in one study.
    pub const MAX_ROWS: usize = 20_000;

    /// The most threads that can be asked for.
    #[cfg(feature = "threads")]
    pub const MAX_THREADS: usize = 1024;

    /// Estimates on a moving window of this many days. Tests start on the day after the first one.
    pub fn window(days: usize) -> Self {
        Self {
            window: days,
            expanding: false,
            refit: 1,
            candidates: Vec::new(),
            levels: None,
            tails: vec![Tail::Left],
            horizons: vec![1],
            overlapping: false,
            todays_weights: false,
            keeps_distributions: true,
            seed: 0,
            #[cfg(feature = "threads")]
            threads: None,
            progress: None,
            stop: None,
            earlier: None,
        }
    }

    /// Keeps only VaR and ES. The transforms of a combination cost as much as its fits.
    pub(crate) fn without_distributions(mut self) -> Self {
        self.keeps_distributions = false;
        self
    }

    /// Estimates on a window that starts with this many days and never drops one.
    pub fn expanding(days: usize) -> Self {
        Self {
            expanding: true,
            ..Self::window(days)
        }
    }

    /// Adds a risk model, or a bare volatility or covariance model.
    pub fn model<Kind>(self, model: impl IntoRiskModel<Kind>) -> Self {
        self.candidate(Candidate::new(model))
    }

    /// Adds a list of models, such as a `Vec<Box<dyn RiskModel>>`.
    pub fn models<Kind>(self, models: impl IntoIterator<Item = impl IntoRiskModel<Kind>>) -> Self {
        choices(models).into_iter().fold(self, Self::model)
    }

    /// Adds a model with a window or a label of its own.
    pub fn candidate(mut self, candidate: Candidate) -> Self {
        self.candidates.push(candidate);
        self
    }

    /// Estimates only on every `days`-th test day. In between, parameters and residual quantiles
    /// are held while the recursions take each new return.
    pub fn refit(self, days: usize) -> Self {
        Self {
            refit: days,
            ..self
        }
    }

    /// Sets the levels.
    pub fn levels(self, levels: impl IntoIterator<Item = Level>) -> Self {
        let levels = Some(choices(levels));
        Self { levels, ..self }
    }

    /// Sets the tails.
    pub fn tails(self, tails: impl IntoIterator<Item = Tail>) -> Self {
        let tails = choices(tails);
        Self { tails, ..self }
    }

    /// Sets the horizons, in days. Each is tested on back-to-back periods from the first test day.
    pub fn horizons(self, horizons: impl IntoIterator<Item = usize>) -> Self {
        let horizons = choices(horizons);
        Self { horizons, ..self }
    }

    /// Starts a multi-day period on every day. Tests that assume independence then do not apply.
    pub fn overlapping(self, overlapping: bool) -> Self {
        Self {
            overlapping,
            ..self
        }
    }

    /// In a study of a portfolio whose weights change, fits each model of its own return to the
    /// history that the day's weights would have had, and anew whenever they change.
    pub fn todays_weights(self, todays_weights: bool) -> Self {
        Self {
            todays_weights,
            ..self
        }
    }

    /// Sets the seed of simulated paths, which is 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Uses this many threads rather than the current rayon pool. Results are the same, bit for
    /// bit, for any number.
    #[cfg(feature = "threads")]
    pub fn threads(self, threads: usize) -> Self {
        let threads = Some(threads);
        Self { threads, ..self }
    }

    /// Calls `callback` as the work proceeds, from any thread but never from two at once.
    pub fn progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        let progress = Some(Callback(Arc::new(callback)));
        Self { progress, ..self }
    }

    /// Asks `is_stopped` before each day's work, from any thread, and ends the run once it says so.
    ///
    /// The run then gives a study of the days that all models had done, which is not
    /// [complete](Study::is_complete) and can be [appended to](Self::appending_to), or
    /// [`Stopped`](crate::BacktestError::Stopped) if there are none.
    pub fn stop_when(self, is_stopped: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        let stop = Some(Callback(Arc::new(move |()| is_stopped())));
        Self { stop, ..self }
    }

    /// Keeps the forecasts of `study`, and works only on the days that the data has gained since,
    /// or that a stopped run did not reach. The result is that of a whole run, bit for bit.
    ///
    /// Estimates carry over from day to day within chunks of 256, so the chunk in which `study`
    /// ends is run again. That also shows that the models are still the same. A change in anything
    /// else that its forecasts were made from, such as an input or a holding, is an error. Where
    /// `study` cannot tell, as one saved by an earlier release cannot, all its days are run again
    /// and compared. `auto` goes on with the recipe that it had in `study`.
    ///
    /// ```
    /// use var_backtest::Rolling;
    /// use var_quantile::Historical;
    ///
    /// let returns: Vec<f64> = (0..900).map(|day| f64::from(day * day).sin()).collect();
    /// let rolling = Rolling::window(250).model(Historical::default());
    /// let earlier = rolling.run(&returns[..880])?;
    /// let appending = rolling.clone().appending_to(&earlier);
    /// assert_eq!(appending.run(&returns)?, rolling.run(&returns)?);
    /// // The data must begin as it did.
    /// assert!(appending.run(&returns[1..]).is_err());
    /// # Ok::<(), var_backtest::BacktestError>(())
    /// ```
    pub fn appending_to(self, study: &Study) -> Self {
        let earlier = Some(Arc::new(study.clone()));
        Self { earlier, ..self }
    }

    fn is_stopped(&self) -> bool {
        self.stop.as_ref().is_some_and(|stop| stop.0(()))
    }

    /// The models' names or labels, made distinct.
    fn names(&self) -> Vec<String> {
        let mut taken = HashSet::new();
        let distinct = |candidate: &Candidate| {
            let (own, mut repeat) = (candidate.name(), 1);
            let mut name = own.clone();
            while !taken.insert(name.clone()) {
                repeat += 1;
                name = format!("{own}#{repeat}");
            }
            name
        };
        self.candidates.iter().map(distinct).collect()
    }
}

/// Collects no more than it takes to tell that there are too many.
fn choices<T>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().take(Rolling::MAX_CHOICES + 1).collect()
}

/// How far a rolling run has come, in days summed over its models.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The work done. It rises from call to call, and ends at `total`.
    pub done: usize,
    /// The work in all.
    pub total: usize,
}

#[derive(Clone)]
struct Callback<In, Out>(Arc<dyn Fn(In) -> Out + Send + Sync>);

impl<In, Out> fmt::Debug for Callback<In, Out> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}
