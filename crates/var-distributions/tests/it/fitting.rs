use var_distributions::*;
use var_numerics::Random;
use var_numerics::optimise::Stop;

use crate::support::*;

fn estimator(name: &str) -> LawEstimator {
    LawEstimator::shared(named(name).unwrap())
}

fn converged(estimator: &LawEstimator, sample: &[f64]) -> LawFit {
    let fit = estimator.fit(sample).unwrap();
    assert!(fit.stop().is_converged(), "{fit}");
    fit
}

#[test]
fn fits_match_scipy() {
    let sample = usd_returns(1500);
    for (name, log_likelihood, quantile) in [
        ("t", -1528.72532918, -1.6775823),
        ("ged", -1529.66305721, -1.6926344),
        ("jsu", -1526.50197861, -1.5796237),
        ("nig", -1526.61383865, -1.5824225),
    ] {
        let fit = converged(&estimator(name), &sample);
        assert_close(fit.log_likelihood(), log_likelihood, 1e-11, 0.0, name);
        assert_close(fit.quantile(0.01).unwrap(), quantile, 1e-6, 0.0, name);
    }
    let t = converged(&estimator("t"), &sample);
    for (estimate, error) in t
        .estimates()
        .iter()
        .zip([0.01702931, 0.01512822, 2.2694526])
    {
        assert_close(
            estimate.standard_error.unwrap(),
            error,
            1e-4,
            0.0,
            &estimate.name,
        );
    }
    assert_close(t.aic(), 6.0 + 2.0 * 1528.72532918, 1e-11, 0.0, "AIC");
    assert_close(
        t.bic() - t.aic(),
        3.0 * 1500_f64.ln() - 6.0,
        1e-11,
        0.0,
        "BIC",
    );

    // Without bounds this likelihood creeps up to -1526.2762 as rho goes to 1.
    let gh = converged(&estimator("gh"), &sample);
    assert_close(gh.log_likelihood(), -1526.2762, 1e-3, 1.0, "gh");
    let rho = &gh.estimates()[2];
    assert_eq!(
        (rho.value, rho.is_on_bound, rho.standard_error),
        (0.99, true, None)
    );
}

#[test]
fn each_law_recovers_its_own_parameters() {
    for law in typical_laws() {
        let z = draws(&law, 20_000, 4);
        let moved: Vec<_> = z.iter().map(|z| 3.0 + 0.5 * z).collect();
        let free = estimator(&law.name());
        for (fit, place) in [
            (converged(&free, &moved), &[3.0, 0.5][..]),
            (converged(&free.standardised(), &z), &[]),
        ] {
            assert_eq!(fit.estimates().len(), place.len() + law.shape().len());
            for (estimate, truth) in fit.estimates().iter().zip([place, law.shape()].concat()) {
                let error = estimate.standard_error.unwrap();
                assert!(
                    (estimate.value - truth).abs() < 4.0 * error && error < 0.5,
                    "{fit}"
                );
            }
        }
    }
}

#[test]
fn a_law_without_derivatives_gets_the_same_fit() {
    let sample = usd_returns(400);
    for name in ["skewt", "jsu"] {
        let own = converged(&estimator(name), &sample);
        let twin = converged(&LawEstimator::new(Plain(named(name).unwrap())), &sample);
        for (own, twin) in own.estimates().iter().zip(twin.estimates()) {
            let error = own.standard_error.unwrap();
            assert_close(twin.value, own.value, 1e-4, error, name);
            assert_close(twin.standard_error.unwrap(), error, 1e-2, 0.0, name);
        }
    }
}

#[test]
fn the_unit_and_the_sign_of_the_sample_change_nothing() {
    let sample = usd_returns(1000);
    for law in typical_laws() {
        let (name, estimator) = (law.name(), estimator(&law.name()));
        let fit = converged(&estimator, &sample);
        for factor in [1e-150, 1e-4, -1.0, -1e4, 1e150_f64] {
            let scaled: Vec<_> = sample.iter().map(|x| factor * x).collect();
            let other = converged(&estimator, &scaled);
            let shifted = other.log_likelihood() + 1000.0 * factor.abs().ln();
            assert_close(shifted, fit.log_likelihood(), 1e-10, 0.0, &name);
            let tail = if factor > 0.0 {
                other.lower_tail(0.01)
            } else {
                other.upper_tail(0.01)
            };
            let expected = factor * fit.lower_tail(0.01).unwrap().mean;
            assert_close(tail.unwrap().mean, expected, 1e-6, 0.0, &name);
        }
    }
}

#[test]
fn a_law_is_never_below_one_it_nests() {
    for (seed, source) in typical_laws().iter().enumerate() {
        for size in [12, 300] {
            let sample = draws(source, size, seed as u64);
            for (outer, inner) in [
                ("skewt", "t"),
                ("ged", "normal"),
                ("skewged", "ged"),
                ("gh", "nig"),
            ] {
                let [outer, inner] =
                    [outer, inner].map(|name| estimator(name).fit(&sample).unwrap());
                assert!(
                    outer.log_likelihood() > inner.log_likelihood() - 1e-6,
                    "{outer}\n{inner}"
                );
            }
        }
    }
}

#[test]
fn refits_reach_what_fresh_fits_do() {
    let mut sample = usd_returns(700);
    sample[600] = -15.0;
    for name in ["t", "skewt", "jsu", "nig", "gh"] {
        for estimator in [estimator(name), estimator(name).standardised()] {
            let mut fit = converged(&estimator, &sample[..500]);
            for (day, window) in sample.windows(500).enumerate() {
                fit = estimator.refit(window, &fit).unwrap();
                if day % 25 == 1 {
                    let fresh = converged(&estimator, window);
                    assert!(
                        fit.log_likelihood() > fresh.log_likelihood() - 0.01,
                        "{fit}\n{fresh}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_laplace_law_ends_on_the_median_and_says_that_is_a_kink() {
    let mut sample = draws(&law("ged", &[1.0]), 501, 6);
    let fit = converged(&LawEstimator::new(Plain(named("ged(1)").unwrap())), &sample);
    sample.sort_by(f64::total_cmp);
    let spread = sample.iter().map(|x| (x - sample[250]).abs()).sum::<f64>() / 501.0;
    assert_eq!(fit.stop(), Stop::ConvergedAtKink);
    assert_close(fit.mean(), sample[250], 1e-9, 1.0, "median");
    assert_close(
        fit.standard_deviation(),
        2.0_f64.sqrt() * spread,
        1e-7,
        0.0,
        "spread",
    );
    let error = fit.estimates()[0].standard_error.unwrap();
    assert_close(error, spread / 501_f64.sqrt(), 0.02, 0.0, "standard error");
}

#[test]
fn a_cusp_does_not_trap_the_search() {
    let truth = law("skewged", &[0.8, 0.8]);
    let sample = draws(&truth, 400, 8);
    for estimator in [estimator("skewged"), estimator("skewged").standardised()] {
        let fit = converged(&estimator, &sample);
        let nu = fit.law().shape()[0];
        for step in 0..300 {
            let rival = law("skewged", &[nu, 0.65 + 0.001 * f64::from(step)]);
            assert!(
                fit.log_likelihood() >= rival.log_likelihood(&sample),
                "{fit}\n{rival}"
            );
        }
    }
}

#[test]
fn a_heavy_tailed_law_shrugs_off_one_huge_value() {
    let mut sample = usd_returns(1000);
    sample[300] = 1e12;
    let fit = converged(&estimator("t"), &sample);
    assert!(
        fit.mean().abs() < 0.1 && fit.quantile(0.05).unwrap() > -2.0,
        "{fit}"
    );
}

#[test]
fn samples_that_cannot_be_fitted_are_named() {
    let message = |sample: &[f64]| estimator("t").fit(sample).unwrap_err().to_string();
    assert_eq!(
        message(&[]),
        "fitting t needs at least 4 values, but the sample has 0"
    );
    assert_eq!(
        message(&[1.0, 2.0, f64::NAN, 4.0]),
        "the sample holds NaN at position 2"
    );
    assert!(message(&[0.5; 9]).starts_with("every value of the sample is 0.5"));
    let mut sticky = usd_returns(100);
    sticky.resize(1000, 0.0);
    assert!(message(&sticky).starts_with("the fit of t runs off towards zero variance: 90"));
    assert!(converged(&estimator("normal"), &sticky).standard_deviation() > 0.1);
    assert!(
        LawEstimator::new(StudentT::fixed(2.0))
            .fit(&sticky)
            .is_err()
    );
}

#[test]
fn a_law_that_closes_on_ties_is_refused_even_if_a_bound_halts_it() {
    let mut tied = usd_returns(300);
    tied.resize(1000, 0.0);
    let jittered = tied.iter().enumerate();
    let nearly: Vec<f64> = jittered.map(|(t, x)| x + 1e-7 * t as f64).collect();
    let mut outlier = usd_returns(500);
    outlier[100] = -1000.0;
    for name in ["t", "ged", "jsu", "nig"] {
        for sample in [&tied, &nearly] {
            let fit = estimator(name).fit(sample);
            assert!(matches!(fit, Err(LawError::Collapsed { .. })), "{fit:?}");
        }
        assert!(estimator(name).fit(&outlier).is_ok(), "{name}");
    }
}

#[test]
fn extreme_samples_give_a_finite_fit_or_an_error() {
    let sizes = [0.0, 1.0, 1.0, 1.0, 5e-324, 1e-300, 1e-9, 1e9, 1e200, 4e307];
    let (mut random, mut fitted) = (Random::seeded(5), 0);
    for case in 0..320 {
        let [usual, rare] = [0; 2].map(|_| sizes[random.index(sizes.len())]);
        let mut value =
            |t: usize| (3.0 * random.uniform() - 1.5) * if t % 7 == 3 { rare } else { usual };
        let sample: Vec<_> = (0..6 + case / 8).map(&mut value).collect();
        let free = estimator(&typical_laws()[case % 8].name());
        for estimator in [free.clone(), free.standardised()] {
            let Ok(fit) = estimator.fit(&sample) else {
                continue;
            };
            let numbers = fit
                .estimates()
                .iter()
                .flat_map(|e| [e.value, e.standard_error.unwrap_or(0.0)]);
            assert!(numbers.chain([fit.aic()]).all(f64::is_finite), "{fit}");
            fitted += 1;
        }
    }
    assert!(fitted > 300, "{fitted}");
}
