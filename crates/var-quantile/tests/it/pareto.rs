use approx::{assert_abs_diff_eq, assert_relative_eq};
use var_numerics::Random;
use var_quantile::{Evt, ParetoTail, QuantileMethod, RiskError, Sample, mean_excess};
use var_returns::Tail;

use crate::support::{assert_coherent, assert_near, clustered, left, level, pair};

/// The excess, of scale 2, that is passed with probability `beyond`.
fn excess(shape: f64, beyond: f64) -> f64 {
    match shape {
        0.0 => -2.0 * beyond.ln(),
        _ => 2.0 * (beyond.powf(-shape) - 1.0) / shape,
    }
}

/// 120 values, of which the greater half are evenly spread excesses over 0.
fn spread(shape: f64) -> Vec<f64> {
    let excesses = (0..60).map(|i| excess(shape, (f64::from(i) + 0.5) / 60.0));
    excesses.chain([0.0; 60]).collect()
}

#[test]
fn iorgulescus_var_and_shortfall() {
    let tail = ParetoTail::new(0.2575924, 0.8137205, 1.4143, 0.050165).unwrap();
    assert_near(pair(tail.risk(level(0.99))), (3.0412, 4.7018), 3e-5);
    assert_near(pair(tail.risk(level(0.9999))), (13.928, 19.366), 4e-5);
    assert_eq!(tail.shape_standard_error(), None);
}

#[test]
fn fits_match_scipy() {
    for (shape, expected) in [
        (-0.4, (-0.4390664650960703, 2.0697501015000404)),
        (0.0, (-0.030784671811326, 2.0498235851358224)),
        (0.3, (0.2734542012807665, 2.038066830193708)),
        (1.4, (1.3758647272065805, 2.0206046881159323)),
    ] {
        let tail = ParetoTail::fit(&spread(shape), Tail::Right, 0.5).unwrap();
        assert_near((tail.shape(), tail.scale()), expected, 2e-6);
    }
}

#[test]
fn the_fit_and_its_figures_are_continuous_through_shape_zero() {
    let fitted = |shape| ParetoTail::fit(&spread(shape), Tail::Right, 0.5).unwrap();
    let shapes = (0..200).map(|step| fitted(0.025 + 5e-5 * f64::from(step)).shape());
    let shapes: Vec<f64> = shapes.collect();
    assert!(shapes[0] < -0.003 && shapes[199] > 0.003);
    for three in shapes.windows(3) {
        assert_abs_diff_eq!(three[2] - three[1], three[1] - three[0], epsilon = 1e-9);
    }
    let risk = |shape| {
        pair(
            ParetoTail::new(shape, 1.0, 2.0, 0.05)
                .unwrap()
                .risk(level(0.999)),
        )
    };
    for shape in [-1e-13, 0.0, 1e-300, 1e-13] {
        assert_near(
            risk(shape),
            (2.0 + 50.0_f64.ln(), 3.0 + 50.0_f64.ln()),
            1e-12,
        );
    }
}

#[test]
fn a_negative_shape_ends_and_a_shape_of_one_has_no_shortfall() {
    let bounded = ParetoTail::new(-0.5, 1.0, 2.0, 0.05).unwrap();
    assert_eq!(
        (bounded.end_point(), bounded.survival(4.5)),
        (Some(4.0), Some(0.0))
    );
    assert!(pair(bounded.risk(level(1.0 - 1e-12))).1 <= 4.0);
    let heavy = ParetoTail::new(1.0, 1.0, 2.0, 0.05).unwrap();
    let risk = heavy.risk(level(0.99)).unwrap();
    assert_relative_eq!(risk.var(), 6.0, max_relative = 1e-14);
    assert_eq!((risk.es(), heavy.end_point()), (None, None));
    let abrupt = ParetoTail::fit(&spread(-2.0), Tail::Right, 0.5).unwrap();
    assert_eq!(
        (abrupt.shape(), abrupt.shape_standard_error()),
        (-1.0, None)
    );
}

#[test]
fn standard_errors_match_the_spread_of_estimates() {
    let mut random = Random::seeded(4);
    let mut squares = (0.0, 0.0);
    for _ in 0..400 {
        let excesses = (0..500).map(|_| excess(0.2, random.uniform()));
        let values: Vec<f64> = excesses.chain([0.0; 500]).collect();
        let tail = ParetoTail::fit(&values, Tail::Right, 0.5).unwrap();
        squares.0 += ((tail.shape() - 0.2) / tail.shape_standard_error().unwrap()).powi(2) / 400.0;
        squares.1 += ((tail.scale() - 2.0) / tail.scale_standard_error().unwrap()).powi(2) / 400.0;
    }
    assert_near(squares, (1.0, 1.0), 0.25);
}

#[test]
fn a_level_inside_the_threshold_gets_the_empirical_quantile() {
    let residuals = clustered(1000, 5);
    let fit = Evt::default().fit(&residuals).unwrap();
    let (spliced, sample) = (&**fit.distribution(), Sample::new(&residuals[..]).unwrap());
    assert_eq!(left(spliced, 0.9).0, left(&sample, 0.9).0);
    assert_near(left(spliced, 0.9), left(&sample, 0.9), 0.01);
    assert_coherent(|level, tail| spliced.risk(level, tail), 0.99999);
    for (tail, below) in [(Tail::Left, 0.002), (Tail::Right, 0.998)] {
        let var = spliced.risk(level(0.998), tail).unwrap().var();
        assert_relative_eq!(
            spliced.cdf(tail.loss(var)).unwrap(),
            below,
            max_relative = 1e-12
        );
    }
    let alone = ParetoTail::fit(&residuals, Tail::Left, 0.05).unwrap();
    assert_eq!(pair(alone.risk(level(0.99))), left(spliced, 0.99));
    let inside = alone.risk(level(0.9));
    assert!(matches!(inside, Err(RiskError::InsideThreshold { .. })));
}

#[test]
fn short_or_tied_tails_are_refused() {
    let message = Evt::default()
        .fit(&clustered(199, 1))
        .unwrap_err()
        .to_string();
    assert!(message.contains("at least 200"), "{message}");
    let mut tied = vec![0.0; 1000];
    tied[..3].copy_from_slice(&[-1.0, -2.0, -0.5]);
    let error = ParetoTail::fit(&tied, Tail::Left, 0.05).unwrap_err();
    assert_eq!(
        error,
        RiskError::NoParetoFit {
            tied: 47,
            count: 50
        }
    );
    assert!(Evt::worst(0.95).is_err() && Evt::worst(f64::NAN).is_err());
}

#[test]
fn mean_excesses_are_those_of_the_definition() {
    let returns = clustered(400, 6);
    let points = mean_excess(&returns, Tail::Left, 0.25).unwrap();
    assert_eq!((points.len(), points[0].exceedances), (99, 100));
    for point in points {
        let excesses = returns.iter().map(|r| -r - point.threshold);
        let excesses: Vec<f64> = excesses.filter(|&excess| excess > 0.0).collect();
        let size = excesses.len() as f64;
        let mean = excesses.iter().sum::<f64>() / size;
        let squares: f64 = excesses.iter().map(|x| (x - mean).powi(2)).sum();
        let error = (squares / (size - 1.0) / size).sqrt();
        assert_near((point.mean, point.standard_error), (mean, error), 1e-10);
    }
}
