use approx::assert_abs_diff_eq;
use var_numerics::Random;
use var_numerics::quadrature::integrate;
use var_numerics::roots::{bracketed_minimum, bracketed_root, newton_root};

#[test]
fn kinks_and_jumps_are_integrated_wherever_they_lie() {
    let mut random = Random::seeded(1);
    for _ in 0..200 {
        let at = random.uniform().powi(6);
        let kinked = integrate(|x| (x - at).abs(), &[0.0, 1.0]).value;
        assert_abs_diff_eq!(kinked, 0.5 - at + at * at, epsilon = 1e-11);
        let step = integrate(|x| f64::from(x > at), &[0.0, 1.0]).value;
        assert_abs_diff_eq!(step, 1.0 - at, epsilon = 1e-11);
    }
}

#[test]
fn an_integral_that_fails_says_so() {
    assert!(integrate(|x| (x - 0.5).sqrt(), &[0.0, 1.0]).value.is_nan());
    assert!(integrate(|x| (1e7 * x).sin(), &[0.0, 1.0]).error > 1e-3);
}

#[test]
fn bracketed_roots_are_quick_when_smooth_and_sure_when_not() {
    let mut calls = 0;
    let smooth = |x: f64| {
        calls += 1;
        x.exp() - 3.0
    };
    let root = bracketed_root(smooth, -5.0, 5.0).unwrap();
    assert_abs_diff_eq!(root, 3.0_f64.ln(), epsilon = 1e-15);
    assert!(calls < 16, "{calls}");
    let jump = bracketed_root(|x| (0.3 - x).signum(), -1e9, 1e9).unwrap();
    assert_abs_diff_eq!(jump, 0.3, epsilon = 1e-15);
    assert_eq!(bracketed_root(|x| x * x + 1.0, -1.0, 1.0), None);
    assert_eq!(bracketed_root(f64::ln, -1.0, 2.0), None);
}

#[test]
fn newton_is_kept_from_diverging() {
    let arctangent = |x: f64| ((x - 3.0).atan(), 1.0 / (1.0 + (x - 3.0).powi(2)));
    assert_abs_diff_eq!(
        newton_root(arctangent, -40.0).unwrap(),
        3.0,
        epsilon = 1e-14
    );
    assert_eq!(newton_root(|x| (1.0 + x.exp(), x.exp()), 0.0), None);
}

#[test]
fn minima_are_found_inside_and_at_the_ends() {
    let mut calls = 0;
    let smooth = |x: f64| {
        calls += 1;
        (x - 2.0).cosh()
    };
    assert_abs_diff_eq!(
        bracketed_minimum(smooth, 0.0, 9.0).unwrap().at,
        2.0,
        epsilon = 1e-7
    );
    assert!(calls < 25, "{calls}");
    assert_eq!(bracketed_minimum(|x| x, 1.0, 2.0).unwrap().at, 1.0);
    assert_eq!(bracketed_minimum(|_| f64::NAN, 1.0, 2.0), None);
}
