use approx::assert_abs_diff_eq;
use jiff::ToSpan;
use var_instruments::{Bond, Scenarios, zero_rates_from_par};
use var_numerics::Random;

use crate::market::{TODAY, between, values};

const TREASURY: [f64; 11] = [
    1.0 / 12.0,
    0.25,
    0.5,
    1.0,
    2.0,
    3.0,
    5.0,
    7.0,
    10.0,
    20.0,
    30.0,
];

/// Curves at levels from -1% to 9% that wander from tenor to tenor.
fn par_yields(random: &mut Random, tenors: usize, count: usize) -> Vec<f64> {
    let mut yields: Vec<f64> = (0..count).map(|_| between(random, -1.0, 9.0)).collect();
    for at in 0..(tenors - 1) * count {
        yields.push(yields[at] + between(random, -0.2, 0.2));
    }
    yields
}

#[test]
fn each_tenors_par_bond_is_worth_its_face() {
    let mut random = Random::seeded(1);
    let uneven = [0.1, 0.75, 1.25, 1.3, 2.0, 4.8, 5.3, 12.0];
    for tenors in [&TREASURY[..], &uneven, &[10.0], &[2.25, 7.0]] {
        for count in [1, 7, 8, 9, 256] {
            let mut yields = par_yields(&mut random, tenors.len(), count);
            yields[0] = 0.0;
            let mut zeros = yields.clone();
            zero_rates_from_par(tenors, &mut zeros);
            let scenarios = Scenarios::new(count).with_curve(tenors, &[], &zeros);
            for (at, coupon) in yields.iter().enumerate() {
                let discount = |years| scenarios.curve(0).discounts(years).nth(at % count).unwrap();
                let tenor = tenors[at / count];
                let times = (0..).map(|periods| tenor - 0.5 * f64::from(periods));
                let times = times.take_while(|&years| years > 1e-9);
                let annuity: f64 = times.map(|years| years.min(0.5) * discount(years)).sum();
                let worth = coupon / 100.0 * annuity + discount(tenor);
                assert_abs_diff_eq!(worth, 1.0, epsilon = 1e-12);
            }
        }
    }
}

#[test]
fn a_dated_par_bond_is_off_100_by_its_leap_days_alone() {
    let mut random = Random::seeded(2);
    for _ in 0..100 {
        let yields = par_yields(&mut random, TREASURY.len(), 1);
        let mut zeros = yields.clone();
        zero_rates_from_par(&TREASURY, &mut zeros);
        let scenarios = Scenarios::new(1).dated(TODAY, 0.0);
        let scenarios = scenarios.with_curve(&TREASURY, &zeros, &zeros);
        for (&tenor, &coupon) in TREASURY.iter().zip(&yields).skip(3) {
            let bond = Bond::new(coupon, TODAY + (tenor as i32).years(), "curve");
            assert_abs_diff_eq!(100.0 * values(&bond, &scenarios)[0], 100.0, epsilon = 0.1);
        }
    }
}

#[test]
fn a_flat_curve_stays_flat() {
    for tenors in [&[0.0][..], &[0.5], &[1.0, 30.0, 100.0]] {
        for level in [-3.0, 0.0, 4.0_f64] {
            let mut rates = vec![level; tenors.len()];
            zero_rates_from_par(tenors, &mut rates);
            for rate in rates {
                assert_abs_diff_eq!(rate, 200.0 * (level / 200.0).ln_1p(), epsilon = 1e-11);
            }
        }
    }
}

#[test]
fn a_scenario_does_not_depend_on_its_neighbours() {
    let mut block = par_yields(&mut Random::seeded(3), TREASURY.len(), 8);
    block[8 * 9 + 1] = 15.0;
    block[2] = f64::NAN;
    let mut alone: Vec<f64> = block.iter().copied().step_by(8).collect();
    zero_rates_from_par(&TREASURY, &mut block);
    zero_rates_from_par(&TREASURY, &mut alone);
    assert!(block.iter().step_by(8).eq(&alone));
    assert!(block[2].is_nan());
}

#[test]
fn yields_that_no_curve_has_give_the_nearest_rates() {
    let mut steep = [1.0, 20.0];
    zero_rates_from_par(&[20.0, 30.0], &mut steep);
    assert_eq!(steep[1], 1000.0);

    let mut random = Random::seeded(4);
    for size in [10.0, 300.0, 1e200] {
        let wild = (0..64 * TREASURY.len()).map(|_| size * random.normal());
        let mut rates: Vec<f64> = wild.collect();
        zero_rates_from_par(&TREASURY, &mut rates);
        assert!(rates.iter().all(|rate| (-100.0..=1000.0).contains(rate)));
    }
}

#[test]
fn unusable_tenors_give_no_rates() {
    let lists: [&[f64]; 6] = [&[], &[2.0, 1.0], &[-1.0], &[f64::NAN], &[1e18], &TREASURY];
    for tenors in lists {
        let mut rates = [3.0; 2];
        zero_rates_from_par(tenors, &mut rates);
        assert!(rates.iter().all(|rate| rate.is_nan()));
    }
}
