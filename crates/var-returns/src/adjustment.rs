//! How a series of adjusted prices stands to the real closes.

use std::sync::Arc;

use crate::Date;

/// The real close over the adjusted one, day by day. A ratio outlasts any cutting, resampling or
/// repair of the prices. The default is that of prices which are real.
#[derive(Clone, Debug, Default)]
pub(crate) struct Adjustment(Option<Arc<[Step]>>);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) date: Option<Date>,
    pub(crate) ratio: f64,
}

impl Adjustment {
    /// From steps in order of time. One with no positive ratio leaves the one before in force.
    pub(crate) fn new(steps: impl Iterator<Item = Step>) -> Self {
        let known = steps.filter(|step| step.ratio > 0.0 && step.ratio.is_finite());
        let steps = Vec::from_iter(known);
        let is_adjusted = steps.iter().any(|step| step.ratio != 1.0);
        Self(is_adjusted.then(|| steps.into()))
    }

    pub(crate) fn is_none(&self) -> bool {
        self.0.is_none()
    }

    /// The ratio at the close of `date`, or with no date the last.
    pub(crate) fn on(&self, date: Option<Date>) -> f64 {
        let Some(steps) = &self.0 else {
            return 1.0;
        };
        let known = steps.partition_point(|step| date.is_none() || step.date <= date);
        steps[known.saturating_sub(1)].ratio
    }
}
