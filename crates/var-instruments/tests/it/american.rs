use approx::{assert_abs_diff_eq, assert_relative_eq};
use var_numerics::Random;

use crate::market::{Case, between, block_values};

/// A binomial tree whose last step is Black's.
fn tree(case: &Case, steps: usize) -> f64 {
    let step = 1.0 / steps as f64;
    let short = Case {
        vol: case.vol * step.sqrt(),
        rate: case.rate * step,
        dividend: case.dividend * step,
        ..*case
    };
    let discount = short.strike_leg() / case.strike;
    let growth = short.spot_leg() / case.spot / discount;
    let swing = (short.vol / 100.0 * case.years().sqrt()).tanh();
    let up = growth * (1.0 + swing);
    let down = growth * (1.0 - swing);
    let last = |ups| case.spot * up.powi(ups) * down.powi(steps as i32 - 1 - ups);
    let mut spots: Vec<f64> = (0..steps as i32).map(last).collect();
    let nodes = spots.iter().map(|&spot| Case { spot, ..short });
    let mut worth: Vec<f64> = nodes
        .map(|at| at.black_scholes().max(at.payoff()))
        .collect();
    for nodes in (1..steps).rev() {
        for node in 0..nodes {
            spots[node] /= down;
            let held = discount * (worth[node] + worth[node + 1]) / 2.0;
            worth[node] = held.max(case.sign() * (spots[node] - case.strike));
        }
    }
    worth[0]
}

fn extrapolated_tree(case: &Case, steps: usize) -> f64 {
    2.0 * tree(case, steps) - tree(case, steps / 2)
}

/// The put that is worth as much.
fn as_put(case: Case) -> Case {
    let reversed = Case {
        is_call: false,
        spot: case.strike,
        strike: case.spot,
        rate: case.dividend,
        dividend: case.rate,
        ..case
    };
    if case.is_call { reversed } else { case }
}

fn has_two_boundaries(case: Case) -> bool {
    let put = as_put(case);
    put.dividend < put.rate && put.rate < 0.0
}

/// An option that is exercised early only between two boundaries.
fn with_two_boundaries(random: &mut Random) -> Case {
    let case = Case::random(random);
    let lower = between(random, -3.0, 0.0);
    let higher = lower * random.uniform();
    Case {
        rate: if case.is_call { lower } else { higher },
        dividend: if case.is_call { higher } else { lower },
        ..case
    }
}

#[test]
fn prices_match_a_fine_tree() {
    let mut random = Random::seeded(1);
    for _ in 0..100 {
        let case = Case::random(&mut random);
        let error = case.worth(&case.american()) - extrapolated_tree(&case, 3000);
        let most = if has_two_boundaries(case) { 2e-3 } else { 1e-3 };
        assert!(error.abs() < most, "{case:?}: {error}");
    }
}

#[test]
fn with_two_boundaries_prices_match_the_plain_twin_and_a_fine_tree() {
    let mut random = Random::seeded(2);
    for _ in 0..40 {
        let case = with_two_boundaries(&mut random);
        let worth = case.worth(&case.american());
        let least = case.black_scholes().max(case.payoff());
        let twin = extrapolated_tree(&as_put(case), 256).max(least);
        assert_abs_diff_eq!(worth, twin, epsilon = 1e-10);
        assert_abs_diff_eq!(worth, extrapolated_tree(&case, 2000), epsilon = 2e-3);
    }
}

#[test]
fn a_scenario_does_not_depend_on_its_neighbours() {
    let mut random = Random::seeded(3);
    for count in [7, 8, 61] {
        let option = Case::random(&mut random).american();
        let cases: Vec<Case> = (0..count).map(|_| Case::random(&mut random)).collect();
        let alone: Vec<f64> = cases.iter().map(|case| case.worth(&option)).collect();
        assert_eq!(block_values(&option, &cases), alone);
    }
}

#[test]
fn any_market_leaves_prices_within_the_bounds_of_no_arbitrage() {
    let spots = [-1e200, -40.0, 0.0, 1e-200, 1e-3, 1e200];
    let vols = [0.0, 1e-200, 1e-6, 0.1, 900.0, 1e5, 1e200, f64::INFINITY];
    let rates = [-1e200, -300.0, -1e-200, 0.0, 1e-200, 300.0, 1e200];
    let mut random = Random::seeded(4);
    for _ in 0..10_000 {
        let mut case = Case::random(&mut random);
        let mut spoil = |level: &mut f64, extremes: &[f64]| {
            *level = *extremes
                .get(random.index(3 * extremes.len()))
                .unwrap_or(level);
        };
        spoil(&mut case.spot, &spots);
        spoil(&mut case.vol, &vols);
        spoil(&mut case.rate, &rates);
        spoil(&mut case.dividend, &rates);
        let european = case.worth(&case.european());
        let american = case.worth(&case.american());
        let most = match case.is_call {
            true => case.spot.max(case.spot_leg()).max(0.0),
            false => case.strike.max(case.strike_leg()) - case.spot.min(case.spot_leg()).min(0.0),
        };
        let rising = [0.0, european, american, most * (1.0 + 1e-12)];
        assert!(
            rising.is_sorted() && american.is_finite(),
            "{case:?}: {rising:?}"
        );
        assert!(american >= case.payoff(), "{case:?}: {american}");
    }
}

#[test]
fn with_no_volatility_it_is_exercised_on_the_best_day() {
    let mut random = Random::seeded(5);
    for _ in 0..500 {
        let case = Case {
            vol: 0.0,
            ..Case::random(&mut random)
        };
        let days = (0..=case.days).map(|days| Case { days, ..case });
        let gains = days.map(|then| case.sign() * (then.spot_leg() - then.strike_leg()));
        let best = gains.fold(0.0, f64::max);
        assert_abs_diff_eq!(case.worth(&case.american()), best, epsilon = 2e-3);
    }
}

#[test]
fn with_a_huge_volatility_it_is_worth_all_that_it_can_bring() {
    let mut random = Random::seeded(6);
    for draw in 0..300 {
        let case = Case {
            vol: [1e6, 1e30, 1e200][draw % 3],
            ..Case::random(&mut random)
        };
        let limit = match case.is_call {
            true => case.spot.max(case.spot_leg()),
            false => case.strike.max(case.strike_leg()),
        };
        assert_relative_eq!(case.worth(&case.american()), limit, max_relative = 1e-4);
    }
}

#[test]
fn delta_and_vega_have_no_jumps_even_at_the_boundary() {
    let mut random = Random::seeded(7);
    for _ in 0..20 {
        let case = Case {
            days: 30 + random.index(700) as i32,
            vol: between(&mut random, 15.0, 50.0),
            ..Case::random(&mut random)
        };
        let slopes = |step: f64, at: &dyn Fn(f64) -> Case| -> Vec<f64> {
            let cases: Vec<Case> = (0..2000).map(|n| at(step * f64::from(n))).collect();
            let worth = block_values(&case.american(), &cases);
            worth
                .windows(2)
                .map(|two| (two[1] - two[0]) / step)
                .collect()
        };
        let deltas = slopes(0.1, &|rise| Case {
            spot: 30.0 + rise,
            ..case
        });
        let vegas = slopes(0.02, &|rise| Case {
            vol: 10.0 + rise,
            ..case
        });
        for slopes in [deltas, vegas] {
            let bends = slopes.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs());
            let sharpest = bends.fold(0.0, f64::max);
            let most = if has_two_boundaries(case) { 0.05 } else { 0.01 };
            assert!(sharpest < most, "{case:?}: {sharpest}");
        }
    }
}
