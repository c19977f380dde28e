//! The back end that needs no system library.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2};

/// Two or three sweeps find an eigenvalue; LAPACK gives up after this many too.
const SWEEPS_PER_VALUE: usize = 30;

pub(super) fn eigen(matrix: &Array2<f64>) -> Option<(Array1<f64>, Array2<f64>)> {
    let sweeps = SWEEPS_PER_VALUE * matrix.nrows();
    let eigen = nalgebra::SymmetricEigen::try_new(import(matrix), f64::EPSILON, sweeps)?;
    let values = eigen.eigenvalues.iter().copied().collect();
    Some((values, export(&eigen.eigenvectors)))
}

pub(super) fn cholesky(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    Some(export(&import(matrix).cholesky()?.unpack()))
}

fn import(matrix: &Array2<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]])
}

fn export(matrix: &DMatrix<f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index])
}
