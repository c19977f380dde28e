//! Engle and Sheppard's test of constant correlation.

use ndarray::{Array1, Array2, ArrayView2};
use var_numerics::dense::{Cholesky, SymmetricEigen};
use var_numerics::special::chi_squared_survival;

use crate::CovarianceError;
use crate::matrix::correlation;
use crate::view::{DEPENDENT, dependence};

/// The most lags in a [`ConstancyTest`].
pub const MAX_TEST_LAGS: usize = 250;

/// Engle and Sheppard's test of whether correlations are constant.
///
/// If they are, the residuals are uncorrelated on every day once their constant correlation is taken
/// out, so the products of pairs of them cannot be predicted. One regression pools all pairs on an
/// intercept and their own lags, and tests that every coefficient is zero.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ConstancyTest {
    /// The Wald statistic.
    pub statistic: f64,
    /// Those of its chi-squared law: the lags and the intercept.
    pub degrees_of_freedom: usize,
    /// A small value says that correlations move.
    pub p_value: f64,
}

impl ConstancyTest {
    pub(crate) fn new(
        residuals: ArrayView2<'_, f64>,
        names: &[String],
        lags: usize,
    ) -> Result<Self, CovarianceError> {
        let (days, assets) = residuals.dim();
        CovarianceError::check_size("the number of series in the test", assets, 2..=days - 1)?;
        CovarianceError::check_size("the number of lags", lags, 1..=MAX_TEST_LAGS.min(days / 3))?;
        let moments = residuals.t().dot(&residuals);
        let eigen = SymmetricEigen::new(correlation(&moments).view())?;
        if eigen.values()[assets - 1] <= DEPENDENT {
            return Err(dependence(&moments, names));
        }
        let whitened = residuals.dot(&eigen.map(|value| value.powf(-0.5)));

        // Sums over pairs of x[i] x[j] come from the sums of x and x², so no pair is ever formed.
        let over_pairs = |x: Array1<f64>| 0.5 * (x.sum().powi(2) - x.dot(&x));
        let levels: Vec<f64> = whitened
            .rows()
            .into_iter()
            .map(|day| over_pairs(day.to_owned()))
            .collect();
        let product = |(gap, day): (usize, usize)| {
            over_pairs(&whitened.row(day) * &whitened.row(day.saturating_sub(gap)))
        };
        let products = Array2::from_shape_fn((lags + 1, days), product);

        // The sum of products of two of the regression's variables: lag 0 is the one explained.
        let count = ((days - lags) * assets * (assets - 1) / 2) as f64;
        let sum = |one: Option<usize>, other: Option<usize>| match (one, other) {
            (None, None) => count,
            (Some(lag), None) | (None, Some(lag)) => levels[lags - lag..days - lag].iter().sum(),
            (Some(k), Some(l)) => (lags..days)
                .map(|day| products[[k.abs_diff(l), day - k.min(l)]])
                .sum(),
        };
        let regressor = |index: usize| (index > 0).then_some(index);
        let gram = Array2::from_shape_fn((lags + 1, lags + 1), |(k, l)| {
            sum(regressor(k), regressor(l))
        });
        let cross = Array1::from_shape_fn(lags + 1, |k| sum(regressor(k), Some(0)));
        let explained = Cholesky::new(gram.view())?
            .whitening()
            .dot(&cross)
            .pow2()
            .sum();
        let statistic =
            explained * (count - (lags + 1) as f64) / (sum(Some(0), Some(0)) - explained);
        CovarianceError::check_finite("the test's statistic", [&statistic])?;
        Ok(Self {
            statistic,
            degrees_of_freedom: lags + 1,
            p_value: chi_squared_survival(statistic, (lags + 1) as f64),
        })
    }
}
