//! The settings of a simulation, and its shocks.

use std::fmt;

use ndarray::{ArrayView2, ArrayViewMut2};
use var_distributions::Law;
use var_numerics::Random;

use crate::{CovarianceError, MAX_VALUES};

/// Days whose shocks can be drawn again.
pub(crate) trait Resample: Sync {
    /// The uncorrelated shocks, as days × series.
    fn innovations(&self) -> ArrayView2<'_, f64>;
}

type Picker<'a> = &'a (dyn Fn(&mut Random) -> usize + Sync);

/// How many paths of how many days to simulate, and where their shocks come from.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::{JointSimulation, SampleCovariance};
///
/// let fit = SampleCovariance::default().fit(&array![[1.0, 2.0], [-1.0, 0.0], [2.0, -1.0]])?;
/// let paths = fit.forecaster().simulate(&JointSimulation::new(10, 500).seed(7).resampling(&fit))?;
/// assert_eq!(paths.dim(), (500, 10, 2));
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Clone, Copy)]
pub struct JointSimulation<'a> {
    days: usize,
    paths: usize,
    seed: u64,
    sample: Option<&'a dyn Resample>,
    picker: Option<Picker<'a>>,
}

impl<'a> JointSimulation<'a> {
    /// `paths` paths of `days` days, with shocks from the model's own law and a seed of 0.
    pub fn new(days: usize, paths: usize) -> Self {
        Self {
            days,
            paths,
            seed: 0,
            sample: None,
            picker: None,
        }
    }

    /// Sets the seed. A day's shocks do not depend on how many days follow it.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn drawing_from(self, sample: &'a dyn Resample, picker: Option<Picker<'a>>) -> Self {
        Self {
            sample: Some(sample),
            picker,
            ..self
        }
    }

    /// The number of days in each path.
    pub fn days(&self) -> usize {
        self.days
    }

    /// The number of paths.
    pub fn paths(&self) -> usize {
        self.paths
    }

    /// Whether the shocks are days of a fit, not draws from the model's law.
    pub fn is_resampled(&self) -> bool {
        self.sample.is_some()
    }

    /// The random numbers of one `batch` of paths, which no other batch shares.
    pub fn stream(&self, batch: usize) -> Random {
        Random::stream(self.seed, batch as u64)
    }

    /// Fills `shocks`, series × paths, with one day's uncorrelated draws: resampled ones, or else
    /// from the joint t law of unit variance with `nu` degrees of freedom, or the normal.
    ///
    /// # Errors
    ///
    /// If the resampled fit has another number of series, or a position is picked outside it.
    pub fn draw(
        &self,
        random: &mut Random,
        nu: Option<f64>,
        mut shocks: ArrayViewMut2<'_, f64>,
    ) -> Result<(), CovarianceError> {
        if let Some(days) = self.sample.map(Resample::innovations) {
            CovarianceError::check_length("resampled series", days.ncols(), shocks.nrows())?;
            for mut path in shocks.columns_mut() {
                let day = match self.picker {
                    Some(picker) => picker(random),
                    None => random.index(days.nrows()),
                };
                CovarianceError::check_size("a resampled position", day, 0..=days.nrows() - 1)?;
                path.assign(&days.row(day));
            }
            return Ok(());
        }
        match shocks.as_slice_mut() {
            Some(all) => Law::normal().sample(random, all),
            None => shocks.map_inplace(|shock| *shock = random.normal()),
        }
        if let Some(nu) = nu {
            for mut path in shocks.columns_mut() {
                path *= ((0.5 * nu - 1.0) / random.gamma(0.5 * nu)).sqrt();
            }
        }
        Ok(())
    }

    pub(crate) fn check(&self, values_a_day: usize) -> Result<(), CovarianceError> {
        let values = self
            .days
            .saturating_mul(self.paths)
            .saturating_mul(values_a_day);
        CovarianceError::check_size("the number of simulated values", values, 1..=MAX_VALUES)
    }
}

impl fmt::Debug for JointSimulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            days, paths, seed, ..
        } = self;
        write!(
            f,
            "JointSimulation({paths} paths of {days} days, seed {seed})"
        )
    }
}
