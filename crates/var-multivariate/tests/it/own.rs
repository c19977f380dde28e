//! A model written against the public traits gets all that a built-in one does.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, Axis, array, aview1};
use var_multivariate::*;
use var_numerics::Parameter;

use crate::support::*;

type Estimate = Result<Box<dyn CovarianceEstimate>, CovarianceError>;

#[derive(Debug)]
pub(crate) struct Bekk;

/// `H' = (1 - a - b) S + a r rᵀ + b H`, about a mean of `echo` times the last returns.
#[derive(Debug, Clone)]
struct State {
    weights: [f64; 3],
    target: Arc<Array2<f64>>,
    next: Array2<f64>,
    means: Array1<f64>,
}

impl State {
    fn new(target: &Array2<f64>, weights: [f64; 3]) -> Self {
        Self {
            weights,
            target: target.clone().into(),
            next: target.clone(),
            means: Array1::zeros(target.nrows()),
        }
    }
}

impl CovarianceEstimator for Bekk {
    fn name(&self) -> String {
        "bekk".into()
    }

    fn estimate(&self, window: PanelView<'_>, warm: &mut Memory) -> Estimate {
        let target = window.second_moments();
        let parameters = [
            Parameter::new("a", 0.0, 0.5).starting_at(0.03),
            Parameter::new("b", 0.0, 1.0).starting_at(0.9),
        ];
        let first = move |x: &[f64]| State::new(&target, [x[0], x[1], 0.0]);
        Ok(Box::new(Replay::maximise(
            window,
            warm,
            &parameters,
            first,
        )?))
    }

    #[cfg(feature = "serde")]
    fn restore(
        &self,
        saved: &SavedCovariance,
    ) -> Result<Box<dyn CovarianceState>, CovarianceError> {
        let (numbers, size) = (saved.numbers(), saved.assets().len());
        let matrix =
            |first| Array2::from_shape_fn((size, size), |(i, j)| numbers[first + i * size + j]);
        let state = State::new(&matrix(3), [numbers[0], numbers[1], 0.0]);
        Ok(Box::new(State {
            next: matrix(3 + size * size),
            ..state
        }))
    }
}

impl CovarianceState for State {
    fn covariance(&self) -> Array2<f64> {
        self.next.clone()
    }

    fn means(&self) -> Option<Array1<f64>> {
        Some(self.means.clone())
    }

    fn update(&mut self, returns: ArrayView1<'_, f64>) -> Result<(), CovarianceError> {
        let [a, b, echo] = self.weights;
        for ((i, j), h) in self.next.indexed_iter_mut() {
            *h = (1.0 - a - b) * self.target[[i, j]] + a * (returns[i] * returns[j]) + b * *h;
        }
        self.means = &returns * echo;
        Ok(())
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        let numbers = self.weights.iter().chain(&*self.target).chain(&self.next);
        Some(SavedCovariance::of(numbers.copied()))
    }
}

/// The state that the function makes of the window's second moments, with nothing estimated.
#[derive(Debug)]
struct Given(fn(Array2<f64>) -> State);

impl CovarianceEstimator for Given {
    fn name(&self) -> String {
        "given".into()
    }

    fn estimate(&self, window: PanelView<'_>, _: &mut Memory) -> Estimate {
        Ok(Box::new(Replay::new(
            window,
            self.0(window.second_moments()),
        )?))
    }
}

fn given(state: fn(Array2<f64>) -> State) -> Result<CovarianceFit, CovarianceError> {
    CovarianceModel::from(Given(state)).fit(&four_rates(300))
}

#[test]
fn a_copy_of_a_built_in_model_has_its_results() {
    let own = given(|target| State::new(&target, [0.06, 0.94, 0.0])).unwrap();
    let built_in = MultivariateEwma::default().fit(&four_rates(300)).unwrap();
    let weights = [0.7, -0.4, 1.1, 0.2];
    let [one, other] = [&own, &built_in].map(|fit| {
        let mut figures = fit
            .portfolio_history(&weights)
            .unwrap()
            .standardised_residuals;
        figures.extend(fit.portfolio_betas(&weights).unwrap());
        figures.extend(fit.shocks());
        figures.extend(fit.average_correlations().unwrap());
        figures.extend(
            fit.forecaster()
                .portfolio(&weights, 1)
                .unwrap()
                .asset_covariances,
        );
        figures.push(1e-3 * fit.log_likelihood().unwrap());
        figures
    });
    assert_close(&aview1(&one), &aview1(&other), 1e-10, "figures");
    let [one, other] =
        [&own, &built_in].map(|fit| fit.forecaster().forecast(10).unwrap().covariance_of_sum);
    assert_close(&one, &other, 0.03, "ten days");
}

#[test]
fn resampling_the_days_in_order_gives_back_the_sample() {
    let fit = given(|target| State::new(&target, [0.0, 0.0, 0.0])).unwrap();
    let simulation = JointSimulation::new(1, 1).resampling_by(&fit, &|_| 17);
    let day = fit
        .forecaster()
        .simulate(&simulation)
        .unwrap()
        .flatten()
        .to_owned();
    assert_close(&day, &fit.returns().row(17), 1e-10, "day 17");
}

#[test]
fn a_mean_with_memory_widens_the_sum() {
    let fit = given(|target| State::new(&target, [0.0, 0.0, 0.5])).unwrap();
    let forecast = fit.forecaster().forecast(3).unwrap();
    let expected = fit.forecaster().next_covariance() * (1.75 * 1.75 + 1.5 * 1.5 + 1.0);
    assert_close(&forecast.covariance_of_sum, &expected, 0.1, "three days");
    assert_close(
        &forecast.means.row(2),
        &(fit.forecaster().next_means() * 0.25),
        1e-9,
        "means",
    );
}

#[test]
fn its_parameters_are_recovered_with_their_errors() {
    let truth = given(|target| State::new(&target, [0.05, 0.9, 0.0])).unwrap();
    let path = simulated(&truth, 1510, 1);
    let mut tracker = CovarianceModel::from(Bekk).tracker();
    let fit = tracker
        .refit(path.view().split_at(Axis(0), 1500).0)
        .unwrap();
    assert!(fit.converged(), "{fit}");
    for (estimate, truth) in fit.estimates().iter().zip([0.05, 0.9]) {
        let [hessian, robust] = [estimate.hessian_se.unwrap(), estimate.robust_se.unwrap()];
        assert!(
            (estimate.value - truth).abs() < 3.0 * hessian && hessian < 0.02,
            "{fit}"
        );
        assert!((robust / hessian - 1.0).abs() < 0.3, "{fit}");
    }
    assert!(fit.log_likelihood_at(&[0.05, 0.9]).ok() < fit.log_likelihood());
    let later = path.view().split_at(Axis(0), 10).1;
    let [warm, cold] = [tracker.refit(later), CovarianceModel::from(Bekk).fit(later)]
        .map(|fit| fit.unwrap().log_likelihood().unwrap());
    assert!((warm - cold).abs() < 1e-4);
}

#[test]
fn a_matrix_that_is_no_covariance_is_refused() {
    let refusal = |state| given(state).unwrap_err().to_string();
    assert_eq!(
        refusal(|target| State::new(&-target, [0.0; 3])),
        "on day 1 of the window: the model's covariance is not positive semi-definite"
    );
    assert!(
        refusal(|target| State::new(&(target * array![1.0, 1.0, 1.0, 2.0]), [0.0; 3]))
            .contains("not symmetric")
    );
    assert!(refusal(|_| State::new(&Array2::eye(3), [0.0; 3])).contains("rows of the covariance"));
    assert!(refusal(|target| State::new(&target, [f64::NAN, 0.0, 0.0])).starts_with("on day 2"));
}
