//! Covariance matrices, rescaled.

use ndarray::{Array2, Array3, ArrayView1, Zip};

use crate::{CovarianceError, MAX_VALUES};

/// `covariance` scaled to a unit diagonal. A column with no variance is uncorrelated with the rest.
pub(crate) fn correlation(covariance: &Array2<f64>) -> Array2<f64> {
    let scales = covariance
        .diag()
        .mapv(|q| if q > 0.0 { 1.0 / q.sqrt() } else { 0.0 });
    Zip::indexed(covariance).map_collect(|(i, j), q| match i == j {
        true => 1.0,
        false => (q * (scales[i] * scales[j])).clamp(-1.0, 1.0),
    })
}

pub(crate) fn rescale(covariance: &mut Array2<f64>, scales: ArrayView1<'_, f64>) {
    for (mut row, own) in covariance.rows_mut().into_iter().zip(scales) {
        row.zip_mut_with(&scales, |entry, other| *entry *= own * other);
    }
}

/// Refuses a matrix a day if that is beyond the limit.
pub(crate) fn check_path(days: usize, assets: usize) -> Result<(), CovarianceError> {
    let values = days.saturating_mul(assets * assets);
    CovarianceError::check_size(
        "the number of values in a path of matrices",
        values,
        1..=MAX_VALUES,
    )
}

pub(crate) fn into_correlations(mut path: Array3<f64>) -> Array3<f64> {
    for mut matrix in path.outer_iter_mut() {
        let scaled = correlation(&matrix.to_owned());
        matrix.assign(&scaled);
    }
    path
}
