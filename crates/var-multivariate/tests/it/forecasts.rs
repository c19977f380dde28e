//! Forecasts, updates, paths and histories agree with each other and with single-series models.

use approx::assert_relative_eq;
use ndarray::{Axis, aview1};
use var_garch::{Egarch, Ewma, Garch, Gjr, IntoModel, Mean, Model, MovingAverage, Regressors};
use var_multivariate::*;
use var_returns::Portfolio;

use crate::support::*;

const WEIGHTS: [f64; 4] = [0.7, -0.4, 1.1, 0.2];

#[test]
fn averages_of_assets_are_averages_of_the_portfolio() {
    let panel = four_rates(700);
    let own = Portfolio::new(WEIGHTS).unwrap().returns(&panel).unwrap();
    let pairs: [(CovarianceModel, Model); 2] = [
        (MultivariateEwma::default().into(), Ewma::default().into()),
        (
            SampleCovariance::default().into(),
            MovingAverage::default().into(),
        ),
    ];
    for (joint, single) in pairs {
        let mut joint = joint
            .fit(&panel.slice(..250).unwrap())
            .unwrap()
            .forecaster()
            .clone();
        let mut single = single
            .fit(&own.values()[..250])
            .unwrap()
            .forecaster()
            .clone();
        for (assets, &value) in panel.rows().zip(own.values()).skip(250) {
            assert_relative_eq!(
                joint.portfolio(&WEIGHTS, 1).unwrap().variance,
                single.next_variance(),
                max_relative = 1e-12
            );
            joint.update(assets).unwrap();
            single.update(value).unwrap();
        }
    }
}

#[test]
fn an_expanding_sample_covariance_keeps_every_day() {
    let (panel, model) = (four_rates(60), SampleCovariance::default());
    let mut growing = model
        .fit(&panel.slice(..20).unwrap())
        .unwrap()
        .forecaster()
        .clone()
        .expanding();
    panel
        .rows()
        .skip(20)
        .for_each(|day| growing.update(day).unwrap());
    assert_close(
        &growing.next_covariance(),
        &model.fit(&panel).unwrap().forecaster().next_covariance(),
        1e-13,
        "cov",
    );
}

#[test]
fn one_asset_is_its_own_margin() {
    let panel = four_rates(600).select(["USD"]).unwrap();
    let single = Model::from(Garch::new(1, 1))
        .fit(&panel.column("USD").unwrap())
        .unwrap();
    for model in [
        CovarianceModel::from(Dcc::new(1, 1)),
        Ccc::default().into(),
        OGarch::default().into(),
    ] {
        let fit = model.fit(&panel).unwrap();
        assert_relative_eq!(
            fit.log_likelihood().unwrap(),
            single.log_likelihood(),
            epsilon = 0.05
        );
        let variance = fit.forecaster().portfolio(&[1.0], 10).unwrap().variance;
        assert_relative_eq!(
            variance,
            single.forecast(10).unwrap().cumulative_variances()[9],
            max_relative = 1e-6
        );
    }
}

#[test]
fn each_asset_can_have_its_own_margin() {
    let margins: [Model; 4] = [
        Garch::new(1, 1).into(),
        Gjr::new(1, 1).into(),
        Ewma::default().into(),
        Egarch::new(1, 1).into(),
    ];
    let panel = four_rates(600);
    let fit = Dcc::new(1, 1)
        .margins_by_asset(margins.clone())
        .fit(&panel)
        .unwrap();
    assert_eq!(fit.name(), "dcc(garch, gjr, ewma, egarch)");
    for ((model, column), variance) in margins
        .iter()
        .zip(panel.columns())
        .zip(fit.forecaster().next_covariance().diag())
    {
        assert_relative_eq!(
            model.fit(&column).unwrap().next_variance(),
            variance,
            max_relative = 1e-12
        );
    }
    assert!(fit.forecaster().has_finite_variance(10));
    let heavy = Ccc::default()
        .margins_by_asset(margins)
        .errors(JointLaw::FixedT(5.0));
    assert!(
        !heavy
            .fit(&panel)
            .unwrap()
            .forecaster()
            .has_finite_variance(10)
    );
}

#[test]
fn a_dcc_update_is_one_step_of_its_recursion() {
    let fit = Dcc::new(1, 1).fit(&four_rates(800)).unwrap();
    let (a, b) = (fit.parameter("a").unwrap(), fit.parameter("b").unwrap());
    let (day, mut forecaster) = ([1.0, -2.0, 0.3, 0.8], fit.forecaster().clone());
    let mut z = fit.standardised_residuals();
    let target = z.t().dot(&z) / 800.0;
    z.push_row((&aview1(&day) / forecaster.next_covariance().diag().sqrt()).view())
        .unwrap();
    let entry = |i: usize, j: usize| {
        z.rows().into_iter().fold(target[[i, j]], |q, z| {
            (1.0 - a - b) * target[[i, j]] + a * z[i] * z[j] + b * q
        })
    };
    forecaster.update(&day).unwrap();
    assert_relative_eq!(
        forecaster.next_correlation()[[0, 1]],
        entry(0, 1) / (entry(0, 0) * entry(1, 1)).sqrt(),
        epsilon = 1e-12
    );

    let far = forecaster.forecast(2000).unwrap().correlations()[[1999, 0, 1]];
    assert_relative_eq!(
        far,
        target[[0, 1]] / (target[[0, 0]] * target[[1, 1]]).sqrt(),
        epsilon = 1e-6
    );
}

#[test]
fn histories_agree_with_the_path_of_matrices() {
    let panel = four_rates(500);
    for model in every_model() {
        let fit = model.fit(&panel).unwrap();
        let (covariances, history) = (
            fit.covariances().unwrap(),
            fit.portfolio_history(&WEIGHTS).unwrap(),
        );
        let variances: Vec<_> = covariances
            .outer_iter()
            .map(|h| h.dot(&aview1(&WEIGHTS)).dot(&aview1(&WEIGHTS)))
            .collect();
        assert_close(
            &aview1(&history.variances),
            &aview1(&variances),
            1e-11,
            &model.name(),
        );
        let averages = (fit
            .correlations()
            .unwrap()
            .sum_axis(Axis(2))
            .sum_axis(Axis(1))
            - 4.0)
            / 12.0;
        assert_close(
            &aview1(&fit.average_correlations().unwrap()),
            &averages,
            1e-11,
            &model.name(),
        );
        if fit.forecaster().next_means().sum() != 0.0 {
            continue;
        }
        let standardised = panel.values().dot(&aview1(&WEIGHTS)) / aview1(&variances).sqrt();
        assert_close(
            &aview1(&history.standardised_residuals),
            &standardised,
            1e-10,
            &model.name(),
        );
        if !model.name().contains(['-', '=']) || model.name().contains("k=") {
            let density = |(h, r): (ndarray::ArrayView2<'_, f64>, &[f64])| {
                let factor = var_numerics::dense::Cholesky::new(h).unwrap();
                let distance = factor.whitening().dot(&aview1(r)).pow2().sum();
                -0.5 * (4.0 * std::f64::consts::TAU.ln() + factor.log_determinant() + distance)
            };
            let plain: f64 = covariances
                .outer_iter()
                .zip(panel.rows())
                .map(density)
                .sum();
            assert_relative_eq!(fit.log_likelihood().unwrap(), plain, epsilon = 1e-7);
        }
    }
}

#[test]
fn forecasts_are_the_moments_of_the_paths() {
    const PATHS: usize = 20_000;
    for model in every_model() {
        let fit = model.fit(&four_rates(800)).unwrap();
        let mut forecaster = fit.forecaster().clone();
        forecaster.update(&[-1.5, 1.0, -1.0, 0.5]).unwrap();
        let forecast = forecaster.forecast(5).unwrap();
        assert_close(
            &forecast.covariances.index_axis(Axis(0), 0),
            &forecaster.next_covariance(),
            1e-15,
            "day 1",
        );

        let simulation = JointSimulation::new(5, PATHS).seed(4);
        for (simulation, tolerance) in [(simulation, 0.05), (simulation.resampling(&fit), 0.35)] {
            let shocks = forecaster.simulate(&simulation).unwrap().sum_axis(Axis(1))
                - forecast.means.sum_axis(Axis(0));
            let covariance = shocks.t().dot(&shocks) / PATHS as f64;
            assert_close(
                &covariance,
                &forecast.covariance_of_sum,
                tolerance,
                &model.name(),
            );
        }

        let simulation = JointSimulation::new(3, 21).seed(5);
        let weighted =
            (forecaster.simulate(&simulation).unwrap() * aview1(&WEIGHTS)).sum_axis(Axis(2));
        assert_close(
            &forecaster
                .simulate_portfolio(&WEIGHTS, &simulation)
                .unwrap(),
            &weighted,
            1e-13,
            "paths",
        );
        let variance = forecast
            .covariance_of_sum
            .dot(&aview1(&WEIGHTS))
            .dot(&aview1(&WEIGHTS));
        assert_relative_eq!(
            forecaster.portfolio(&WEIGHTS, 5).unwrap().variance,
            variance,
            max_relative = 1e-12
        );
    }
}

#[test]
fn a_portfolios_law_is_that_of_its_paths() {
    let models = [
        CovarianceModel::from(GoGarch::default()),
        Dcc::new(1, 1).errors(JointLaw::StudentT).into(),
    ];
    for model in models {
        let forecaster = model.fit(&four_rates(1500)).unwrap().forecaster().clone();
        let scale = forecaster.portfolio(&WEIGHTS, 1).unwrap().variance.sqrt();
        let returns = forecaster
            .simulate_portfolio(&WEIGHTS, &JointSimulation::new(1, 200_000))
            .unwrap();
        let law = forecaster.portfolio_law(&WEIGHTS).unwrap();
        assert!(law.excess_kurtosis().unwrap() > 0.3);
        for p in [0.005, 0.995] {
            let quantile = scale * law.quantile(p).unwrap();
            let share = returns.iter().filter(|&&r| r < quantile).count() as f64 / 200_000.0;
            assert!((share - p).abs() < 7e-4, "{model}: {share} for {p}");
        }
    }
}

#[test]
fn margins_read_their_regressors_from_the_windows_rows() {
    let (panel, first) = (four_rates(600), 150);
    let driver = panel.values().column(3).to_vec();
    let model = |from: usize| {
        let regressors = Regressors::new().with("x", driver[from..].iter().copied());
        Ccc::default().margins(Garch::new(1, 1).mean(Mean::constant().with_regressors(regressors)))
    };
    let window = panel
        .select(["USD", "GBP"])
        .unwrap()
        .slice(first..550)
        .unwrap();
    let placed = model(0)
        .fit(PanelView::from(&window).starting_at(first))
        .unwrap();
    assert_eq!(
        placed.forecaster().next_means(),
        model(first).fit(&window).unwrap().forecaster().next_means()
    );
}
