use approx::{assert_abs_diff_eq, assert_relative_eq};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use var_instruments::{Bond, Instrument, Scenarios};
use var_numerics::Random;

use crate::market::{TODAY, between, values};

const TENORS: [f64; 5] = [0.25, 1.0, 5.0, 10.0, 30.0];
const FREQUENCIES: [u32; 6] = [1, 2, 3, 4, 6, 12];

fn flat(today: Date, days_on: f64, rate: &f64) -> Scenarios<'_> {
    let scenarios = Scenarios::new(1).dated(today, days_on);
    scenarios.with_series(rate, std::slice::from_ref(rate))
}

/// The plain twin of the kernel.
fn plain(coupon: f64, maturity: Date, frequency: u32, scenarios: &Scenarios<'_>) -> Vec<f64> {
    let dates = (0..).map(|periods| maturity - (periods * 12 / frequency as i32).months());
    let mut totals = vec![0.0; scenarios.count()];
    for date in dates.take_while(|&date| date > TODAY) {
        let amount = coupon / 100.0 / f64::from(frequency) + f64::from(date == maturity);
        let years = scenarios.years_to(date);
        for (at, discount) in scenarios.curve(0).discounts(years).enumerate() {
            totals[at] += amount * discount * (-scenarios.levels(1)[at] / 100.0 * years).exp();
        }
    }
    totals
}

#[test]
fn blocks_of_any_length_match_the_plain_sum() {
    let mut random = Random::seeded(1);
    for count in (1..=120).chain([256]) {
        let mut maturity = TODAY + (random.index(15_000) as i32).days();
        if count % 3 == 0 {
            maturity = maturity.last_of_month();
        }
        let coupon = between(&mut random, -2.0, 9.0).max(0.0);
        let frequency = FREQUENCIES[random.index(FREQUENCIES.len())];
        let days_on = random.index(200) as f64;
        let mut draw = |count| {
            (0..count)
                .map(|_| between(&mut random, -2.0, 8.0))
                .collect()
        };
        let rates: Vec<f64> = draw(count * TENORS.len());
        let spreads: Vec<f64> = draw(count);
        let scenarios = Scenarios::new(count)
            .dated(TODAY, days_on)
            .with_curve(&TENORS, &[0.0; 5], &rates)
            .with_series(&0.0, &spreads);
        let bond = Bond::new(coupon, maturity, "curve").frequency(frequency);
        let fast = values(&bond.spread("spread"), &scenarios);
        let plain = plain(coupon, maturity, frequency, &scenarios);
        assert_relative_eq!(fast[..], plain[..], max_relative = 1e-13);
    }
}

#[test]
fn a_payment_counts_at_its_face_once_due_and_not_at_all_if_due_today() {
    let bond = Bond::new(6.0, date(2024, 8, 31), "curve");
    let worth = |today, days_on| values(&bond, &flat(today, days_on, &5.0))[0];
    let last = |days: f64| 1.03 * (-0.05 * days / 365.0).exp();
    assert_relative_eq!(worth(TODAY, 0.0), last(184.0), epsilon = 1e-15);
    let eve = date(2024, 2, 28);
    assert_relative_eq!(worth(eve, 5.0), 0.03 + last(180.0), epsilon = 1e-15);
    assert_relative_eq!(worth(eve, 400.0), 1.06, epsilon = 1e-15);
    assert_eq!(worth(date(2024, 8, 31), 0.0), 0.0);
}

#[test]
fn calibration_gives_back_the_price_with_accrued_interest() {
    let mut random = Random::seeded(2);
    for _ in 0..300 {
        // The coupons around it are 182 days apart.
        let passed = random.index(182) as i32;
        let today = date(2023, 11, 15) + passed.days();
        let maturity = date(
            2024 + random.index(100) as i16 / 2 * random.index(3) as i16,
            5,
            15,
        );
        let coupon = between(&mut random, -2.0, 12.0).max(0.0);
        let price = between(&mut random, 5.0, 250.0);
        let scenarios = flat(today, 0.0, &3.0).with_series(&1.0, &[1.0]);
        let bond = Bond::new(coupon, maturity, "curve").spread("spread");
        let calibrated = bond.at_price(price).calibrated(&scenarios).unwrap();
        let worth = 100.0 * values(&*calibrated.unwrap(), &scenarios)[0];
        let accrued = coupon / 2.0 * f64::from(passed) / 182.0;
        assert_abs_diff_eq!(worth, price + accrued, epsilon = 1e-9);
    }
}

#[test]
fn the_spread_that_matches_a_price_stays_as_the_curve_moves() {
    let bond = Bond::new(0.0, TODAY + 730.days(), "curve").at_price(90.0);
    let calibrated = bond.calibrated(&flat(TODAY, 0.0, &3.0)).unwrap().unwrap();
    assert_eq!(calibrated.factors(), bond.factors());
    let worth = values(&*calibrated, &flat(TODAY, 0.0, &4.0))[0];
    assert_abs_diff_eq!(worth, 0.9 * (-0.02_f64).exp(), epsilon = 1e-14);
}
