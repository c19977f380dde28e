//! Each day's forecast distribution, kept as the two numbers a day that tests need of it.

use std::sync::Arc;

use var_distributions::Law;
use var_returns::{Level, Tail};

use super::{Forecasts, optional_values};
use crate::BacktestError;

impl Forecasts {
    /// Adds the distributions `location + scale × z`, where `z` follows `law`: this sets the
    /// scales, the transforms and the tail draws.
    ///
    /// # Errors
    ///
    /// Unless there is a finite location and scale for each return, with no scale negative.
    pub fn with_law(
        self,
        law: &Law,
        locations: &[f64],
        scales: &[f64],
    ) -> Result<Self, BacktestError> {
        self.0.check_numbers("locations", locations)?;
        let this = self.with_scales(scales)?;
        let (mut transforms, mut draws) = (Vec::new(), Vec::new());
        for (day, &value) in this.returns().iter().enumerate() {
            let (location, scale) = (locations[day], scales[day]);
            let z = if value == location {
                0.0
            } else {
                (value - location) / scale
            };
            transforms.push(law.cdf(z.clamp(-Self::MAX_VALUE, Self::MAX_VALUE)));
            let p = Self::tail_draw_probability(day, this.level());
            let z = match this.tail() {
                Tail::Left => law.quantile(p)?,
                Tail::Right => law.upper_quantile(p)?,
            };
            draws.push(this.tail().loss(location + scale * z));
        }
        this.with_transforms(transforms)?.with_tail_draws(draws)
    }

    /// Adds each day's probability integral transform: the forecast probability of a return at or
    /// below the realised one, whichever the tail.
    ///
    /// # Errors
    ///
    /// Unless there is one for each return, from 0 to 1.
    pub fn with_transforms(self, transforms: impl Into<Arc<[f64]>>) -> Result<Self, BacktestError> {
        self.edit(|columns| columns.transforms = Some(transforms.into()))
    }

    /// Adds one loss a day drawn from the forecast distribution beyond the VaR, from which the
    /// Acerbi-Szekely tests simulate correct forecasts. Days may be left out with `None`.
    ///
    /// The best draw for a day is its VaR at the
    /// [`tail_draw_probability`](Self::tail_draw_probability).
    ///
    /// # Errors
    ///
    /// Unless there is one for each return, and the numbers are finite.
    pub fn with_tail_draws(
        self,
        losses: impl IntoIterator<Item = impl Into<Option<f64>>>,
    ) -> Result<Self, BacktestError> {
        let draws = optional_values(losses, self.days());
        self.edit(|columns| columns.tail_draws = Some(draws))
    }

    /// A tail probability for `day`, between 0 and that of `level`. Those of any run of days cover
    /// that range more evenly than random draws do.
    pub fn tail_draw_probability(day: usize, level: Level) -> f64 {
        // Multiples of the golden ratio modulo 1, in fixed point.
        let turn = (day as u64)
            .wrapping_add(1)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        level.probability() * ((turn >> 40) as f64 + 0.5) / f64::from(1 << 24)
    }

    /// The forecast probability of a return at or below the realised one, for each day.
    pub fn transforms(&self) -> Option<&[f64]> {
        self.0.transforms.as_deref()
    }

    /// Losses drawn from each day's forecast distribution beyond the VaR.
    pub fn tail_draws(&self) -> Option<&[Option<f64>]> {
        self.0.tail_draws.as_deref()
    }
}
