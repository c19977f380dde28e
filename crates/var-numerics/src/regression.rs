//! Least squares that finds the rank and does not mind the scale of a column.

/// A column counts as new when this much of its length is left after the earlier ones are removed.
const INDEPENDENCE: f64 = 1e-9;

/// Why a regression was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegressionError {
    /// A regressor's length is not the response's.
    #[error("regressor {column} has {found} values, but the response has {expected}")]
    Length {
        /// The regressor's position, counted from 0.
        column: usize,
        /// Its length.
        found: usize,
        /// The response's length.
        expected: usize,
    },
    /// NaN or an infinity in the data, or a result too large for an `f64`.
    #[error("the regression's data or result is not finite")]
    NotFinite,
}

/// An ordinary least-squares fit.
///
/// Regressors are taken in order, and one that is a combination of those before it is left out: it
/// has no coefficient and does not count towards the rank. No intercept is added.
///
/// ```
/// use var_numerics::regression::LeastSquares;
///
/// let (ones, x, twos) = ([1.0; 4], [0.0, 1.0, 2.0, 3.0], [2.0; 4]);
/// let fit = LeastSquares::fit(&[ones, x, twos], &[1.0, 3.0, 5.0, 7.0])?;
/// assert_eq!(fit.rank(), 2);
/// assert!((fit.coefficients()[1].unwrap() - 2.0).abs() < 1e-12);
/// assert_eq!(fit.coefficients()[2], None);
/// # Ok::<(), var_numerics::regression::RegressionError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LeastSquares {
    coefficients: Vec<Option<f64>>,
    /// Standard errors for an error variance of 1.
    unit_errors: Vec<Option<f64>>,
    residuals: Vec<f64>,
    added_sums_of_squares: Vec<f64>,
    residual_sum_of_squares: f64,
}

impl LeastSquares {
    /// Regresses `response` on `regressors`, each a column of the design.
    ///
    /// # Errors
    ///
    /// If lengths differ, or the data or the result is not finite.
    pub fn fit(
        regressors: &[impl AsRef<[f64]>],
        response: &[f64],
    ) -> Result<Self, RegressionError> {
        let mut basis = Basis::default();
        let mut kept = Vec::new();
        for (column, regressor) in regressors.iter().map(AsRef::as_ref).enumerate() {
            if regressor.len() != response.len() {
                return Err(RegressionError::Length {
                    column,
                    found: regressor.len(),
                    expected: response.len(),
                });
            }
            let (scaled, scale) = rescaled(regressor)?;
            if basis.extend(scaled) {
                kept.push((column, scale));
            }
        }

        let (mut residuals, response_scale) = rescaled(response)?;
        let mut projection = basis.remove_from(&mut residuals);
        for value in residuals.iter_mut().chain(&mut projection) {
            *value *= response_scale;
        }
        let mut coefficients = vec![None; regressors.len()];
        let mut unit_errors = coefficients.clone();
        let mut added_sums_of_squares = vec![0.0; regressors.len()];
        for (i, &(column, scale)) in kept.iter().enumerate() {
            let row = basis.inverse_row(i);
            coefficients[column] = Some(dot(&row, &projection[i..]) / scale);
            unit_errors[column] = Some(dot(&row, &row).sqrt() / scale);
            added_sums_of_squares[column] = projection[i].powi(2);
        }

        let fit = Self {
            added_sums_of_squares,
            residual_sum_of_squares: dot(&residuals, &residuals),
            coefficients,
            unit_errors,
            residuals,
        };
        let finite = (fit.fitted_sum_of_squares() + fit.residual_sum_of_squares).is_finite()
            && fit.coefficients.iter().flatten().all(|c| c.is_finite());
        finite.then_some(fit).ok_or(RegressionError::NotFinite)
    }

    /// Each regressor's coefficient, or `None` for one that was left out.
    pub fn coefficients(&self) -> &[Option<f64>] {
        &self.coefficients
    }

    /// The number of independent regressors.
    pub fn rank(&self) -> usize {
        self.coefficients.iter().flatten().count()
    }

    /// The response less its fitted values.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The sum of the squared fitted values, not centred.
    pub fn fitted_sum_of_squares(&self) -> f64 {
        self.added_sums_of_squares.iter().sum()
    }

    /// What each regressor adds to the fitted sum of squares of those before it. This gives every
    /// nested regression from one fit.
    pub fn added_sums_of_squares(&self) -> &[f64] {
        &self.added_sums_of_squares
    }

    /// The sum of the squared residuals.
    pub fn residual_sum_of_squares(&self) -> f64 {
        self.residual_sum_of_squares
    }

    /// The classical standard errors. They are `None` for a regressor that was left out, and for
    /// all when there are no more observations than the rank.
    pub fn standard_errors(&self) -> Vec<Option<f64>> {
        let freedom = self.residuals.len().saturating_sub(self.rank());
        self.standard_errors_given(self.residual_sum_of_squares / freedom as f64)
    }

    /// The standard errors when the errors are known to have this `variance`.
    pub fn standard_errors_given(&self, variance: f64) -> Vec<Option<f64>> {
        let scaled = |unit: &Option<f64>| Some((*unit)? * variance.sqrt());
        let errors = self.unit_errors.iter().map(scaled);
        errors.map(|e| e.filter(|e| e.is_finite())).collect()
    }
}

/// The QR factors of the columns kept so far.
#[derive(Default)]
struct Basis {
    orthonormal: Vec<Vec<f64>>,
    /// Column `j` of the upper triangle, `j + 1` long.
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    /// Subtracts the projection of `column` on the basis, and returns its coordinates.
    fn remove_from(&self, column: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.orthonormal.len()];
        // A second Gram-Schmidt sweep restores the orthogonality that cancellation costs the first.
        for _ in 0..2 {
            for (direction, coordinate) in self.orthonormal.iter().zip(&mut coordinates) {
                let along = dot(direction, column);
                *coordinate += along;
                for (value, unit) in column.iter_mut().zip(direction) {
                    *value -= along * unit;
                }
            }
        }
        coordinates
    }

    /// Adds `column` if it is independent of the basis, and says whether it was.
    fn extend(&mut self, mut column: Vec<f64>) -> bool {
        let length = dot(&column, &column).sqrt();
        let mut coordinates = self.remove_from(&mut column);
        let left = dot(&column, &column).sqrt();
        if left <= INDEPENDENCE * length {
            return false;
        }
        column.iter_mut().for_each(|value| *value /= left);
        coordinates.push(left);
        self.orthonormal.push(column);
        self.triangle.push(coordinates);
        true
    }

    /// Row `i` of the triangle's inverse, from the diagonal on.
    fn inverse_row(&self, i: usize) -> Vec<f64> {
        let mut row = vec![1.0 / self.triangle[i][i]];
        for (j, column) in self.triangle.iter().enumerate().skip(i + 1) {
            row.push(-dot(&row, &column[i..j]) / column[j]);
        }
        row
    }
}

/// `values` over their largest magnitude, and that magnitude, so that no square overflows.
fn rescaled(values: &[f64]) -> Result<(Vec<f64>, f64), RegressionError> {
    if !values.iter().all(|value| value.is_finite()) {
        return Err(RegressionError::NotFinite);
    }
    let largest = values.iter().fold(0.0, |m: f64, value| m.max(value.abs()));
    let scale = if largest > 0.0 { largest } else { 1.0 };
    Ok((values.iter().map(|value| value / scale).collect(), scale))
}

/// Four running sums, so that the additions do not wait for each other.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}
