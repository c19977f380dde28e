use approx::assert_relative_eq;
use var_numerics::regression::{LeastSquares, RegressionError};

const ONES: [f64; 5] = [1.0; 5];
const X: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 5.0];
const Y: [f64; 5] = [2.0, 4.0, 5.0, 4.0, 5.0];

#[test]
fn a_line_matches_the_textbook_formulas_at_any_scale() {
    for scale in [1.0, 1e-200, 1e200] {
        let fit = LeastSquares::fit(&[ONES, X.map(|x| x * scale)], &Y).unwrap();
        for (found, expected) in [
            (fit.coefficients()[0].unwrap(), 2.2),
            (fit.coefficients()[1].unwrap() * scale, 0.6),
            (fit.standard_errors()[0].unwrap(), 0.88_f64.sqrt()),
            (fit.standard_errors()[1].unwrap() * scale, 0.08_f64.sqrt()),
            (fit.residual_sum_of_squares(), 2.4),
            (fit.added_sums_of_squares()[1], 3.6),
            (fit.fitted_sum_of_squares(), 83.6),
        ] {
            assert_relative_eq!(found, expected, max_relative = 1e-13);
        }
    }
}

#[test]
fn dependent_columns_are_left_out() {
    let combination = X.map(|x| 0.3 * x - 0.7);
    let fit = LeastSquares::fit(&[[0.0; 5], ONES, [2.33; 5], X, combination], &Y).unwrap();
    let kept: Vec<bool> = fit.standard_errors().iter().map(Option::is_some).collect();
    assert_eq!(
        (fit.rank(), kept),
        (2, vec![false, true, false, true, false])
    );
    assert_relative_eq!(fit.residual_sum_of_squares(), 2.4, max_relative = 1e-13);
}

#[test]
fn nearly_dependent_columns_keep_their_digits() {
    let fit = LeastSquares::fit(&[ONES, X.map(|x| x + 1e7)], &Y).unwrap();
    assert_relative_eq!(fit.coefficients()[1].unwrap(), 0.6, max_relative = 1e-8);
}

#[test]
fn an_exactly_determined_fit_has_no_standard_errors() {
    let fit = LeastSquares::fit(&[[1.0, 1.0], [1.0, 2.0], [5.0, 3.0]], &[0.3, 0.7]).unwrap();
    assert_eq!((fit.rank(), fit.standard_errors()), (2, vec![None; 3]));
}

#[test]
fn bad_data_is_refused() {
    assert_eq!(
        LeastSquares::fit(&[X], &[f64::NAN; 5]),
        Err(RegressionError::NotFinite)
    );
    let short = LeastSquares::fit(&[X], &Y[1..]);
    assert!(matches!(
        short,
        Err(RegressionError::Length { column: 0, .. })
    ));
}
