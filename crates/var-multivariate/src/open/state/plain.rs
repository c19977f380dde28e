//! What follows from a state's covariance and update alone, one day and one factorisation at a time.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis};
use var_numerics::Random;
use var_numerics::dense::Cholesky;

use crate::law::Elliptical;
use crate::{CovarianceError, CovarianceForecast, CovarianceState, JointSimulation, VisitPaths};

const FORECAST_PATHS: usize = 1000;
const BATCH: usize = 64;

/// What a state says of its next day, once that is known to make sense.
pub(crate) struct Outlook {
    pub(crate) means: Array1<f64>,
    pub(crate) covariance: Array2<f64>,
}

impl Outlook {
    pub(crate) fn of(state: &dyn CovarianceState, assets: usize) -> Result<Self, CovarianceError> {
        let covariance = state.covariance();
        let means = state.means().unwrap_or_else(|| Array1::zeros(assets));
        CovarianceError::check_length("rows of the covariance", covariance.nrows(), assets)?;
        CovarianceError::check_length("columns of the covariance", covariance.ncols(), assets)?;
        CovarianceError::check_length("means", means.len(), assets)?;
        CovarianceError::check_finite("a mean or a covariance", means.iter().chain(&covariance))?;
        let is_lopsided = |((i, j), x): ((usize, usize), &f64)| {
            j < i
                && (x - covariance[[j, i]]).abs()
                    > 1e-9 * (covariance[[i, i]] + covariance[[j, j]]).abs()
        };
        match covariance.indexed_iter().any(is_lopsided) {
            true => Err(CovarianceError::NotCovariance("symmetric")),
            false => Ok(Self { means, covariance }),
        }
    }

    /// The lower triangular root of the covariance.
    pub(crate) fn root(&self) -> Result<Array2<f64>, CovarianceError> {
        Cholesky::semidefinite(self.covariance.view())
            .map_err(|_| CovarianceError::NotCovariance("positive semi-definite"))
    }

    /// The day's returns, given its uncorrelated `shocks`.
    fn returns(&self, shocks: ArrayView1<'_, f64>) -> Result<Array1<f64>, CovarianceError> {
        Ok(self.root()?.dot(&shocks) + &self.means)
    }
}

pub(super) fn simulate(
    start: Box<dyn CovarianceState>,
    simulation: &JointSimulation<'_>,
    visit: &mut VisitPaths<'_>,
) -> Result<(), CovarianceError> {
    let assets = start.covariance().nrows();
    let nu = Elliptical::checked(start.degrees_of_freedom())?.nu;
    for (batch, first) in (0..simulation.paths()).step_by(BATCH).enumerate() {
        let count = BATCH.min(simulation.paths() - first);
        let (mut states, mut random) = (vec![start.clone(); count], simulation.stream(batch));
        let mut values = Array2::zeros((assets, count));
        for day in 0..simulation.days() {
            simulation.draw(&mut random, nu, values.view_mut())?;
            for (state, mut column) in states.iter_mut().zip(values.columns_mut()) {
                let returns = Outlook::of(&**state, assets)?.returns(column.view())?;
                if day + 1 < simulation.days() {
                    state.update(returns.view())?;
                }
                column.assign(&returns);
            }
            visit(first..first + count, day, values.view());
        }
    }
    Ok(())
}

pub(super) fn forecast(
    start: Box<dyn CovarianceState>,
    horizon: usize,
) -> Result<CovarianceForecast, CovarianceError> {
    let assets = start.covariance().nrows();
    let paths = if horizon == 1 { 1 } else { FORECAST_PATHS };
    let nu = Elliptical::checked(start.degrees_of_freedom())?.nu;
    let mut means = Array2::zeros((horizon, assets));
    let mut covariances = Array3::zeros((horizon, assets, assets));
    // Each path's summed shocks, and its summed means.
    let [mut surprises, mut drifts] = [(); 2].map(|()| Array2::<f64>::zeros((paths, assets)));
    let (simulation, mut shocks) = (
        JointSimulation::new(horizon, paths),
        Array2::zeros((assets, horizon)),
    );
    let mut random = Random::seeded(0);
    for path in 0..paths {
        // Mirrored pairs of paths cancel all that is linear in the shocks.
        match path % 2 {
            0 => simulation.draw(&mut random, nu, shocks.view_mut())?,
            _ => shocks *= -1.0,
        }
        let mut state = start.clone();
        for day in 0..horizon {
            let outlook = Outlook::of(&*state, assets)?;
            let returns = outlook.returns(shocks.column(day))?;
            if day + 1 < horizon {
                state.update(returns.view())?;
            }
            let share = 1.0 / paths as f64;
            means.row_mut(day).scaled_add(share, &outlook.means);
            covariances
                .index_axis_mut(Axis(0), day)
                .scaled_add(share, &outlook.covariance);
            drifts.row_mut(path).scaled_add(1.0, &outlook.means);
            surprises
                .row_mut(path)
                .scaled_add(1.0, &(returns - outlook.means));
        }
    }
    // A mean that follows the shocks adds to the variance of the sum; a fixed one adds nothing.
    drifts -= &means.sum_axis(Axis(0));
    let cross = drifts.t().dot(&(surprises + 0.5 * &drifts)) / paths as f64;
    let of_sum = covariances.sum_axis(Axis(0)) + &cross + cross.t();
    Ok(CovarianceForecast::new(means, covariances, of_sum))
}
