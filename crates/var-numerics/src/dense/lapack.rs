//! The back end that calls the system's LAPACK.

use ndarray::{Array1, Array2};
use ndarray_linalg::{Cholesky, Eigh, UPLO};

pub(super) fn eigen(matrix: &Array2<f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    matrix.eigh(UPLO::Lower).ok()
}

pub(super) fn cholesky(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    matrix.cholesky(UPLO::Lower).ok()
}
