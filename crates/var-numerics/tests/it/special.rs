//! The tables were computed with mpmath at 50 digits.

use approx::assert_relative_eq;
use var_numerics::simd::splat;
use var_numerics::special::*;
use var_numerics::vectorise;

const NORMAL_CDF: [[f64; 2]; 4] = [
    [-37.0, 5.725571222524577e-300],
    [-8.0, 6.220960574271784e-16],
    [-1.5, 0.06680720126885807],
    [0.3, 0.6179114221889527],
];
const DIGAMMA: [[f64; 2]; 4] = [
    [0.05, -20.497844991299868],
    [1.05, -0.4978449912998703],
    [9.9, 2.2411803166063815],
    [250.0, 5.519459584531046],
];
const TRIGAMMA: [[f64; 2]; 4] = [
    [0.05, 401.53235734211506],
    [1.05, 1.5323573421151193],
    [9.9, 0.1062830416287406],
    [250.0, 0.004008010666632534],
];
const CHI_SQUARED_SURVIVAL: [[f64; 3]; 9] = [
    [1e-9, 1.0, 0.999974768674784],
    [0.5, 1.0, 0.4795001221869535],
    [6.4695, 1.0, 0.010974140314855382],
    [1200.0, 1.0, 6.0995688148084334e-263],
    [3.0, 12.0, 0.9955440192247521],
    [400.0, 12.0, 3.784523657876468e-78],
    [100000.0, 100000.0, 0.4994052918952067],
    [103000.0, 100000.0, 1.5289130117302352e-11],
    [2.0, 0.1, 0.011523652948539912],
];
const BETA_CDF: [[f64; 4]; 7] = [
    [0.3, 2.0, 5.0, 0.5798249999999999],
    [1e-12, 0.5, 0.5, 6.366197723676875e-7],
    [0.01, 5.0, 246.0, 0.10781237309637473],
    [0.05, 216.0, 3785.0, 0.13095316535966892],
    [0.01, 200.0, 3801.0, 6.657286638591281e-74],
    [0.5, 500500.0, 499500.0, 0.15865513294604036],
    [0.99, 40.0, 0.2, 0.1482704869059478],
];
const STUDENT_T_CDF: [[f64; 3]; 7] = [
    [-0.001, 2.1, 0.4996445202286985],
    [-2.5, 1.0, 0.1211189415908434],
    [-1.7, 4.0, 0.08217747063502508],
    [-1000000.0, 2.5, 7.193397190814239e-16],
    [-1e200, 1.0, 3.1830988618379067e-201],
    [-30.0, 100.0, 4.190166279344146e-52],
    [-2.0, 5000.0, 0.022777129994146987],
];
/// The argument, the order, then the value, the gradient and the Hessian.
#[rustfmt::skip]
const LN_SCALED_BESSEL_K: [[f64; 8]; 7] = [
    [1e-6, 0.3, 4.755009414316622, -300142.8501400609, 11.012757360029868,
     300057519364.16156, -996504.2414042199, 12.061908921254792],
    [1e-7, -24.5, 464.37279681780683, -244999999.0, -19.98936897787157,
     2450000000000000.0, 10000000.0, 0.04166064216101648],
    [0.01, 1.01, 4.662215243695782, -100.04506282958974, 4.738714255584311,
     10096.401560723236, -99.79047237065457, 1.6122283923039302],
    [1.5, -1.8, 0.7778299287266818, -0.7204322272048025, -0.8773560671183889,
     0.627067769731658, 0.42602013382294807, 0.41888259616498136],
    [9.0, 10.3, 4.332184333672904, -0.5446126434008383, 0.9531612430465587,
     0.09554849531056588, -0.08100718482388782, 0.07330418433971914],
    [700.0, 2.2, -3.0464725844951666, -0.0007189627001839764, 0.0031406105593024067,
     1.0337614313193828e-6, -4.48337472031631e-6, 0.0014275455707499038],
    [10000000.0, -0.6, -7.833256467334433, -5.0000000549999944e-8, -5.999999700000029e-8,
     5.0000001099999834e-15, 5.9999994000000866e-15, 9.999999500000036e-8],
];

const PROBABILITIES: [f64; 9] = [1e-200, 1e-30, 1e-10, 1e-3, 0.05, 0.3, 0.4999, 0.5, 0.99];

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = tolerance);
}

#[test]
fn values_match_multiple_precision() {
    for [x, expected] in NORMAL_CDF {
        assert_close(normal_cdf(x), expected, 3e-13);
        assert_close(normal_quantile(expected), x, 1e-15);
    }
    for [x, expected] in DIGAMMA {
        assert_close(digamma(x), expected, 1e-14);
    }
    for [x, expected] in TRIGAMMA {
        assert_close(trigamma(x), expected, 1e-14);
    }
    for [x, freedom, expected] in CHI_SQUARED_SURVIVAL {
        assert_close(chi_squared_survival(x, freedom), expected, 1e-12);
    }
    for [x, a, b, expected] in BETA_CDF {
        assert_close(beta_cdf(x, a, b), expected, 1e-13 + 5e-15 * (a + b));
    }
    for [x, nu, expected] in STUDENT_T_CDF {
        assert_close(student_t_cdf(x, nu), expected, 1e-12);
    }
}

#[test]
fn bessel_k_and_its_derivatives_match_multiple_precision() {
    for [x, order, expected @ ..] in LN_SCALED_BESSEL_K {
        let found = vectorise!(simd => {
            let k = ln_scaled_bessel_k(splat(simd, x), splat(simd, order));
            let ([dx, dv], [dxx, dxv, dvv]) = (k.gradient, k.hessian);
            [k.value, dx, dv, dxx, dxv, dvv].map(|lanes| lanes[5])
        });
        let tolerances = [2e-14, 1e-11, 1e-11, 1e-9, 1e-9, 1e-9];
        for ((found, expected), tolerance) in found.into_iter().zip(expected).zip(tolerances) {
            assert_close(found, expected, tolerance);
        }
    }
}

#[test]
fn quantiles_invert_their_distributions() {
    for p in PROBABILITIES {
        for nu in [1.0, 2.0, 2.1, 4.0, 30.0, 100.0, 1e5, 1e12] {
            assert_close(student_t_cdf(student_t_quantile(p, nu), nu), p, 1e-10);
        }
        for shape in [0.05, 0.5, 1.0, 4.0, 1e4] {
            assert_close(
                gamma_survival(gamma_upper_quantile(p, shape), shape),
                p,
                1e-11,
            );
        }
        for (a, b) in [(1.0, 250.0), (0.8, 0.5), (216.0, 3785.0), (4000.0, 1.0)] {
            assert_close(beta_cdf(beta_quantile(p, a, b), a, b), p, 1e-10);
        }
    }
}

#[test]
fn the_ends_of_the_domains_give_the_limits() {
    assert_eq!(normal_quantile(0.0), f64::NEG_INFINITY);
    assert_eq!(student_t_quantile(1.0, 4.0), f64::INFINITY);
    assert_eq!(student_t_cdf(f64::NEG_INFINITY, 4.0), 0.0);
    assert_eq!(student_t_cdf(0.0, 4.0), 0.5);
    assert_eq!(chi_squared_survival(-1e-17, 1.0), 1.0);
    assert_eq!(chi_squared_survival(f64::INFINITY, 1.0), 0.0);
    assert_eq!(chi_squared_survival(f64::MAX, 1.0), 0.0);
    assert_eq!(gamma_cdf(0.0, 2.0), 0.0);
    assert_eq!([0.0, 1.0].map(|x| beta_cdf(x, 2.0, 3.0)), [0.0, 1.0]);
}

#[test]
fn arguments_outside_the_domain_give_nan() {
    for bad in [f64::NAN, -1.0, f64::NEG_INFINITY] {
        let results = [
            normal_quantile(bad),
            digamma(bad),
            trigamma(bad),
            ln_beta(bad, 1.0),
            chi_squared_survival(1.0, bad),
            gamma_upper_quantile(bad, 1.0),
            beta_cdf(0.5, bad, 1.0),
            beta_quantile(bad, 1.0, 1.0),
            student_t_cdf(1.0, bad),
            student_t_quantile(bad, 4.0),
            student_t_quantile(0.1, bad),
        ];
        assert!(results.iter().all(|x| x.is_nan()), "{bad}: {results:?}");
    }
}
