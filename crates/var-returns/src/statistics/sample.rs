//! Scales, centres and regresses a sample without overflow.

use var_numerics::regression::LeastSquares;

use crate::ReturnsError;

/// Finite `values` over their largest magnitude, so that no power overflows, and that magnitude.
pub(super) fn normalised(values: &[f64]) -> (Vec<f64>, f64) {
    let largest = values.iter().fold(0.0, |m: f64, value| m.max(value.abs()));
    let scale = if largest > 0.0 { largest } else { 1.0 };
    (values.iter().map(|value| value / scale).collect(), scale)
}

pub(super) fn squares(values: &[f64]) -> Vec<f64> {
    normalised(values).0.iter().map(|x| x * x).collect()
}

/// Subtracts the mean from normalised values, and returns it. A constant series ends as exact zeros,
/// because each of its normalised values is 1, -1 or 0.
pub(super) fn centre(values: &mut [f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    mean
}

/// Deviations from the mean, in a unit of their own.
pub(super) fn deviations(
    values: &[f64],
    statistic: &'static str,
) -> Result<Vec<f64>, ReturnsError> {
    let (mut values, _) = normalised(values);
    centre(&mut values);
    if values.iter().all(|&value| value == 0.0) {
        let reason = "the values it examines are constant";
        return Err(ReturnsError::Undefined { statistic, reason });
    }
    Ok(values)
}

pub(super) fn regress(
    regressors: &[&[f64]],
    response: &[f64],
    statistic: &'static str,
) -> Result<LeastSquares, ReturnsError> {
    let reason = "its regression overflows";
    LeastSquares::fit(regressors, response)
        .map_err(|_| ReturnsError::Undefined { statistic, reason })
}

/// The coefficient of one regressor over its standard error, unless the fit is exact.
pub(super) fn t_ratio(fit: &LeastSquares, regressor: usize) -> Option<f64> {
    let exact = fit.residual_sum_of_squares() <= 1e-24 * fit.fitted_sum_of_squares();
    let ratio = fit.coefficients()[regressor]? / fit.standard_errors()[regressor]?;
    (!exact && ratio.is_finite()).then_some(ratio)
}
