use approx::assert_abs_diff_eq;

use super::*;
use crate::{Parameter, Scale};

/// Distance to a point within the unit disc, with a curvature that is deliberately wrong.
struct NearestInDisc {
    point: [f64; 2],
    gradient_sign: f64,
}

impl Objective for NearestInDisc {
    fn value(&mut self, x: &[f64]) -> f64 {
        (x[0] - self.point[0]).powi(2) + (x[1] - self.point[1]).powi(2)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64 {
        for j in 0..2 {
            gradient[j] = 2.0 * self.gradient_sign * (x[j] - self.point[j]);
        }
        curvature.copy_from_slice(&[5.0, 1.0, 1.0, 1.5]);
        self.value(x)
    }

    fn constraint_count(&self) -> usize {
        1
    }

    fn slack(&mut self, x: &[f64], slack: &mut [f64]) {
        slack[0] = 1.0 - dot(x, x);
    }
}

fn nearest(point: [f64; 2], upper: f64, start: [f64; 2]) -> Minimum {
    Minimiser::new([(-5.0, upper), (-5.0, 5.0)]).minimise(
        &mut NearestInDisc {
            point,
            gradient_sign: 1.0,
        },
        &start,
    )
}

#[test]
fn follows_a_curved_valley() {
    let parameters = [
        Parameter::unbounded("x").starting_at(-1.2),
        Parameter::unbounded("y").starting_at(1.0),
    ];
    let minimum = minimise_function(&parameters, |v| {
        100.0 * (v[1] - v[0] * v[0]).powi(2) + (1.0 - v[0]).powi(2)
    });
    assert_eq!(minimum.stop(), Stop::Converged);
    assert_abs_diff_eq!(minimum.point(), &[1.0, 1.0][..], epsilon = 1e-5);
}

#[test]
fn ends_exactly_on_the_bound_of_any_scale() {
    for scale in [Scale::Linear, Scale::Log, Scale::Reciprocal] {
        let parameters = [
            Parameter::new("nu", 2.1, 100.0).searched_on(scale),
            Parameter::unbounded("c").fixed_at(3.0),
        ];
        let minimum = minimise_function(&parameters, |v| (v[0] - 40.0 * v[1]).powi(2));
        assert_eq!(
            (minimum.stop(), minimum.point()),
            (Stop::Converged, &[100.0, 3.0][..])
        );
    }
}

#[test]
fn keeps_to_a_curved_constraint() {
    for start in [[0.0, 0.0], [-0.9, 0.1], [1.0, -1.0]] {
        for (point, upper, expected) in [
            ([3.0, 4.0], 5.0, [0.6, 0.8]),
            ([3.0, 4.0], 0.28, [0.28, 0.96]),
            ([0.3, 0.4], 5.0, [0.3, 0.4]),
        ] {
            let minimum = nearest(point, upper, start);
            assert_eq!(minimum.stop(), Stop::Converged);
            assert_abs_diff_eq!(minimum.point(), &expected[..], epsilon = 1e-6);
            assert!(dot(minimum.point(), minimum.point()) <= 1.0);
        }
    }
}

#[test]
fn a_search_that_cannot_move_is_not_converged() {
    let mut misleading = NearestInDisc {
        point: [0.5, 0.5],
        gradient_sign: -1.0,
    };
    let minimum = Minimiser::new([(-5.0, 5.0); 2]).minimise(&mut misleading, &[0.0, 0.0]);
    assert_eq!(minimum.stop(), Stop::Stalled);
    assert_eq!(
        nearest([0.0, 0.0], -2.0, [0.0, 0.0]).stop(),
        Stop::InadmissibleStart
    );
    assert_eq!(
        minimise_function(&[Parameter::unbounded("x")], |_| f64::NAN).stop(),
        Stop::InadmissibleStart
    );
    assert!(
        !minimise_function(&[Parameter::unbounded("x")], |v| v[0])
            .stop()
            .is_converged()
    );
}

#[test]
fn inverts_only_positive_definite_matrices() {
    let inverse = invert_positive_definite(&[4.0, 2.0, 0.0, 2.0, 2.0, 1.0, 0.0, 1.0, 2.0]).unwrap();
    let expected = [0.75, -1.0, 0.5, -1.0, 2.0, -1.0, 0.5, -1.0, 1.0];
    assert_abs_diff_eq!(&inverse[..], &expected[..], epsilon = 1e-13);
    assert_eq!(invert_positive_definite(&[1.0, 1.0, 1.0, 1.0]), None);
    assert_eq!(invert_positive_definite(&[-1.0]), None);
}
