//! A fit's days as the shocks of a simulation.

use ndarray::ArrayView2;
use var_numerics::Random;

use super::CovarianceFit;
use crate::open::{JointSimulation, Resample};

impl Resample for CovarianceFit {
    fn innovations(&self) -> ArrayView2<'_, f64> {
        self.estimate().innovations()
    }
}

impl<'a> JointSimulation<'a> {
    /// Takes each day's shocks from a random day of `fit`, the one that the forecaster came from:
    /// all assets' residuals together, with that day's correlation taken out.
    #[must_use]
    pub fn resampling(self, fit: &'a CovarianceFit) -> Self {
        self.drawing_from(fit, None)
    }

    /// Like [`resampling`](Self::resampling), with each day's position in the sample drawn by `picker`.
    #[must_use]
    pub fn resampling_by(
        self,
        fit: &'a CovarianceFit,
        picker: &'a (dyn Fn(&mut Random) -> usize + Sync),
    ) -> Self {
        self.drawing_from(fit, Some(picker))
    }
}
