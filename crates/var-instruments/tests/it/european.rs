//! European options and forwards.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use var_instruments::{Forward, Scenarios};
use var_numerics::Random;

use crate::market::{Case, TODAY, block_values, values};

#[test]
fn blocks_of_any_length_match_the_plain_formulas() {
    let mut random = Random::seeded(1);
    for count in (1..=40).chain([255, 256]) {
        let terms = Case::random(&mut random);
        let market = |_| Case {
            is_call: terms.is_call,
            strike: terms.strike,
            days: terms.days,
            spot: 100.0 * (0.7 * random.normal()).exp(),
            vol: 20.0 * (1.5 * random.normal()).exp(),
            ..Case::random(&mut random)
        };
        let cases: Vec<Case> = (0..count).map(market).collect();
        let options = block_values(&terms.european(), &cases);
        let forward = Forward::new("spot", terms.strike, terms.expiry());
        let forwards = block_values(&forward, &cases);
        for ((case, option), forward) in cases.iter().zip(options).zip(forwards) {
            let epsilon = 1e-14 * case.spot.max(case.strike);
            let plain_forward = case.spot_leg() - case.strike_leg();
            assert_abs_diff_eq!(option, case.black_scholes(), epsilon = epsilon);
            assert_abs_diff_eq!(forward, plain_forward, epsilon = epsilon);
        }
    }
}

#[test]
fn a_call_less_a_put_is_a_forward() {
    let mut random = Random::seeded(2);
    for draw in 0..2000 {
        let put = Case {
            is_call: false,
            spot: [100.0, 100.0, 1.0, 0.0, -37.6][draw % 5],
            ..Case::random(&mut random)
        };
        let call = Case {
            is_call: true,
            ..put
        };
        let forward = put.worth(&Forward::new("spot", put.strike, put.expiry()));
        let difference = call.worth(&call.european()) - put.worth(&put.european());
        assert_abs_diff_eq!(difference, forward, epsilon = 1e-12);
    }
}

#[test]
fn rates_are_read_from_curves_at_the_time_that_is_left() {
    let later = Case {
        days: 730,
        rate: 3.0,
        dividend: -1.0,
        ..Case::PUT
    };
    let option = Case { days: 740, ..later }.european();
    let scenarios = Scenarios::new(1)
        .dated(TODAY, 10.0)
        .with_series(&90.0, &[100.0])
        .with_curve(&[1.0, 5.0], &[0.0, 0.0], &[2.0, 6.0])
        .with_curve(&[0.5, 1.0], &[0.0, 0.0], &[4.0, -1.0])
        .with_series(&20.0, &[25.0]);
    let worth = values(&option, &scenarios)[0];
    assert_abs_diff_eq!(worth, later.black_scholes(), epsilon = 1e-12);
}

#[test]
fn at_or_past_expiry_an_option_is_its_payoff() {
    for is_call in [true, false] {
        for spot in [-5.0, 0.0, 80.0, 100.0, 120.0] {
            let case = Case {
                is_call,
                spot,
                days: 5,
                ..Case::PUT
            };
            for days_on in [5.0, 9.0] {
                let scenarios = case.today().dated(TODAY, days_on);
                assert_eq!(values(&case.european(), &scenarios), [case.payoff()]);
                assert_eq!(values(&case.american(), &scenarios), [case.payoff()]);
            }
        }
    }
}

#[test]
fn extreme_markets_give_the_limits() {
    let spots = [-1e200, -40.0, 0.0, 1e-200, 90.0, 100.0, 1e200];
    for (is_call, spot) in spots.into_iter().flat_map(|x| [(true, x), (false, x)]) {
        for vol in [0.0, 1e-200, 1e5, 1e200, f64::INFINITY] {
            let case = Case {
                is_call,
                spot,
                vol,
                ..Case::PUT
            };
            let limit = match (vol > 1.0 && spot > 0.0, is_call) {
                (true, true) => case.spot_leg(),
                (true, false) => case.strike_leg(),
                (false, _) => (case.sign() * (case.spot_leg() - case.strike_leg())).max(0.0),
            };
            assert_relative_eq!(case.worth(&case.european()), limit, max_relative = 1e-13);
        }
    }
}

#[test]
fn what_is_missing_is_not_passed_off_as_a_price() {
    let spoilers: [fn(&mut Case) -> &mut f64; 4] = [
        |case| &mut case.spot,
        |case| &mut case.rate,
        |case| &mut case.dividend,
        |case| &mut case.vol,
    ];
    for option in [Case::PUT.european(), Case::PUT.american()] {
        for level in spoilers {
            let mut case = Case::PUT;
            *level(&mut case) = f64::NAN;
            assert!(case.worth(&option).is_nan(), "{case:?}");
        }
        let no_factors = Scenarios::new(1).dated(TODAY, 0.0);
        assert!(values(&option, &no_factors)[0].is_nan());
        let no_date = (0..4).fold(Scenarios::new(1), |all, _| all.with_series(&9.0, &[9.0]));
        assert!(values(&option, &no_date)[0].is_nan());
    }
}
