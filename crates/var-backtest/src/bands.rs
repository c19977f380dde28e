//! The course of the exceptions through time, for plotting.

use crate::error::{count_within, fraction};
use crate::null::{Counts, first_where};
use crate::{BacktestError, Forecasts};

/// A count or rate of exceptions up to one day, beside what correct forecasts give.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct BandPoint {
    /// The index of the day.
    pub day: usize,
    /// What happened.
    pub observed: f64,
    /// The mean for correct forecasts.
    pub expected: f64,
    /// The least and greatest value in the binomial band. It holds for each day alone, so a correct
    /// model leaves it now and then. Overlapping periods have none.
    pub band: Option<(f64, f64)>,
}

impl Forecasts {
    /// The number of exceptions up to each day, with a band that holds it with probability
    /// `coverage` or more.
    ///
    /// # Errors
    ///
    /// If `coverage` is not between 0 and 1.
    pub fn cumulative_exceptions(&self, coverage: f64) -> Result<Vec<BandPoint>, BacktestError> {
        let beyond = (1.0 - fraction("the coverage", coverage)?) / 2.0;
        let (mut total, mut lower, mut upper) = (0, 0, 0);
        let points = self.hits().enumerate().map(|(day, hit)| {
            let counts = Counts {
                days: day + 1,
                ..Counts::of(self)
            };
            total += usize::from(hit);
            // One more day moves either end by 1 at most.
            lower += usize::from(counts.below(lower + 1) <= beyond);
            upper += usize::from(counts.at_least(upper + 1) > beyond);
            BandPoint {
                day,
                observed: total as f64,
                expected: counts.mean(),
                band: (!self.is_overlapping()).then_some((lower as f64, upper as f64)),
            }
        });
        Ok(points.collect())
    }

    /// The rate of exceptions in the `window` days up to each day, from the first full window on,
    /// with a band that holds it with probability `coverage` or more.
    ///
    /// # Errors
    ///
    /// If `window` is 0 or longer than the sample, or `coverage` is not between 0 and 1.
    pub fn rolling_hit_rate(
        &self,
        window: usize,
        coverage: f64,
    ) -> Result<Vec<BandPoint>, BacktestError> {
        count_within("the window of the hit rate", window, 1, self.days())?;
        let beyond = (1.0 - fraction("the coverage", coverage)?) / 2.0;
        let counts = Counts {
            days: window,
            ..Counts::of(self)
        };
        let rate = |count: usize| count as f64 / window as f64;
        let lower = first_where(0..window, |count| counts.below(count + 1) > beyond);
        let upper = first_where(0..window, |count| counts.at_least(count + 1) <= beyond);
        let totals = self.exceptions_before();
        let point = |day: usize| BandPoint {
            day,
            observed: rate(totals[day + 1] - totals[day + 1 - window]),
            expected: counts.probability,
            band: (!self.is_overlapping()).then_some((rate(lower), rate(upper))),
        };
        Ok((window - 1..self.days()).map(point).collect())
    }

    /// The number of exceptions before each day, and then in all.
    pub(crate) fn exceptions_before(&self) -> Vec<usize> {
        let mut totals = vec![0];
        for (day, hit) in self.hits().enumerate() {
            totals.push(totals[day] + usize::from(hit));
        }
        totals
    }
}
