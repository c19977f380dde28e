//! Ledoit and Wolf's estimators of a covariance matrix from few days.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use var_numerics::dense::SymmetricEigen;

use crate::matrix::rescale;
use crate::{CovarianceError, PanelView};

/// An eigenvalue below this share of the greatest is a zero blurred by rounding.
const NULL: f64 = 1e-13;

/// A way to pull in the eigenvalues of a sample covariance, which with many assets spread far wider
/// than the true ones. An optimised portfolio leans on the smallest, and so seems safer than it is.
///
/// Both ways treat the columns alike, so those should be in one unit.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::Shrinkage;
///
/// // Two days of three assets: under the sample covariance, weights 1, -1, 0 would have no risk.
/// let returns = array![[1.0, 1.0, 0.5], [-2.0, -2.0, 1.0]];
/// let (matrix, hedge) = (Shrinkage::Nonlinear.covariance(&returns)?, array![1.0, -1.0, 0.0]);
/// assert!(hedge.dot(&matrix.dot(&hedge)) > 0.5);
/// assert!(Shrinkage::Linear.covariance(&array![[1.0, 2.0]]).is_err(), "one day is too few");
/// # Ok::<(), var_multivariate::CovarianceError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shrinkage {
    /// Ledoit and Wolf (2004): a mix with a multiple of the identity, in a share that the data set.
    Linear,
    /// Ledoit and Wolf (2022), quadratic-inverse: each eigenvalue moves by its own amount.
    Nonlinear,
}

impl Shrinkage {
    /// The shrunk covariance of `returns`, a row a day, about zero. There may be more assets than days.
    ///
    /// # Errors
    ///
    /// If there are fewer than two days, a return is not finite, or a column is constant.
    pub fn covariance<'a>(
        self,
        returns: impl Into<PanelView<'a>>,
    ) -> Result<Array2<f64>, CovarianceError> {
        let returns = returns.into();
        returns.check()?;
        self.of(returns.values())
    }

    /// The same for columns that have been divided by `scales`, and on that scale.
    pub(crate) fn of_scaled(
        self,
        days: Array2<f64>,
        scales: &[f64],
    ) -> Result<Array2<f64>, CovarianceError> {
        let scales = ArrayView1::from(scales);
        let mut moments = self.of((days * scales).view())?;
        rescale(&mut moments, scales.recip().view());
        Ok(moments)
    }

    /// The second `moments` of `days` with their correlations shrunk, and their diagonal as it is.
    pub(crate) fn of_correlations(
        self,
        days: Array2<f64>,
        moments: &Array2<f64>,
    ) -> Result<Array2<f64>, CovarianceError> {
        let roots = moments.diag().sqrt();
        let mut shrunk = self.of((days / &roots).view())?;
        let scales = roots / shrunk.diag().sqrt();
        rescale(&mut shrunk, scales.view());
        Ok(shrunk)
    }

    fn of(self, returns: ArrayView2<'_, f64>) -> Result<Array2<f64>, CovarianceError> {
        // Fourth powers of the returns appear below, and must stay ordinary numbers.
        let unit = returns.fold(0.0_f64, |most, x| most.max(x.abs()));
        if unit == 0.0 {
            return Ok(Array2::zeros((returns.ncols(), returns.ncols())));
        }
        let shrunk = match self {
            Self::Linear => linear(&(&returns / unit)),
            Self::Nonlinear => nonlinear(&(&returns / unit))?,
        };
        let shrunk = (&shrunk + &shrunk.t()) * (0.5 * unit * unit);
        CovarianceError::check_finite("the shrunk covariance", &shrunk)?;
        Ok(shrunk)
    }
}

impl fmt::Display for Shrinkage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Linear => "linear",
            Self::Nonlinear => "nonlinear",
        })
    }
}

fn linear(returns: &Array2<f64>) -> Array2<f64> {
    let (days, assets) = (returns.nrows() as f64, returns.ncols() as f64);
    let sample = returns.t().dot(returns) / days;
    let (mean, size) = (sample.diag().sum() / assets, sample.pow2().sum());
    let noise = (returns.pow2().sum_axis(Axis(1)).pow2().sum() / days - size) / days;
    let distance = size - assets * mean * mean;
    let share = if noise < distance {
        noise.max(0.0) / distance
    } else {
        1.0
    };
    let mut shrunk = sample * (1.0 - share);
    shrunk.diag_mut().map_inplace(|x| *x += share * mean);
    shrunk
}

fn nonlinear(returns: &Array2<f64>) -> Result<Array2<f64>, CovarianceError> {
    let (days, assets) = returns.dim();
    // The products of days have the same eigenvalues as those of assets, so the smaller matrix serves.
    let is_wide = assets > days;
    let tall = if is_wide { returns.t() } else { returns.view() };
    let eigen = SymmetricEigen::new((tall.t().dot(&tall) / days as f64).view())?;
    let rank = eigen
        .values()
        .iter()
        .filter(|&&x| x > NULL * eigen.values()[0])
        .count();
    let values = eigen.values().split_at(Axis(0), rank).0.to_owned();
    let mut vectors = eigen.vectors().split_at(Axis(1), rank).0.to_owned();
    if is_wide {
        vectors = tall.dot(&vectors) / (&values * days as f64).sqrt();
    }

    // Where days or columns repeat, only the others count. With days to spare, a combination of
    // columns that never varies is truly riskless, and stays so.
    let live_days = returns
        .rows()
        .into_iter()
        .filter(|day| day.iter().any(|&x| x != 0.0))
        .count();
    let (assets, days) = match rank < assets && (is_wide || rank == live_days) {
        true => (assets, rank),
        false => (rank, days),
    };
    let ratio = assets as f64 / days as f64;
    let inverses = values.recip();
    let shrunk = quadratic_inverse(&inverses, ratio, assets);
    let null = match assets > days {
        true => rank as f64 / ((ratio - 1.0) * inverses.sum()),
        false => 0.0,
    };
    let to_trace = values.sum() / (shrunk.sum() + (assets - rank) as f64 * null);
    let mut matrix = (&vectors * &((shrunk - null) * to_trace)).dot(&vectors.t());
    matrix.diag_mut().map_inplace(|x| *x += null * to_trace);
    Ok(matrix)
}

/// The new eigenvalues, from the `inverses` of the old and the `ratio` of `assets` to days.
fn quadratic_inverse(inverses: &Array1<f64>, ratio: f64, assets: usize) -> Array1<f64> {
    let bandwidth = (ratio.min(ratio.recip()).powi(2) / assets as f64).powf(0.35);
    inverses.map(|&own| {
        let (mut shrinker, mut density) = (0.0, 0.0);
        for &other in inverses {
            let (gap, width) = (other - own, bandwidth * other);
            let weight = other / ((gap * gap + width * width) * inverses.len() as f64);
            shrinker += gap * weight;
            density += width * weight;
        }
        let (amplitude, c) = (shrinker * shrinker + density * density, ratio.min(1.0));
        1.0 / (own * ((1.0 - c).powi(2) + 2.0 * c * (1.0 - c) * shrinker + c * c * amplitude))
    })
}
