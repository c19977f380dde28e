//! Checks of terms, and options at a market price.

use approx::assert_abs_diff_eq;
use jiff::ToSpan;
use var_instruments::{Bond, FactorKind, Forward, Instrument, InstrumentError, Scenarios, Vanilla};
use var_numerics::Random;

use crate::market::{Case, TODAY, between};

#[test]
fn terms_out_of_range_are_named() {
    let expiry = Case::PUT.expiry();
    let distant = TODAY + 201.years();
    let forward = |strike, expiry| Forward::new("spot", strike, expiry);
    let put = |strike, expiry, vol: f64| Vanilla::put("spot", strike, expiry, vol);
    let bond = |coupon, expiry| Bond::new(coupon, expiry, "curve");
    let cases: [(&dyn Instrument, &str); 16] = [
        (&forward(f64::NAN, expiry), "strike"),
        (&forward(1.0, distant), "expiry"),
        (&forward(1.0, expiry).curve(f64::INFINITY), "curve"),
        (&put(0.0, expiry, 20.0), "strike"),
        (&put(1.0, expiry, -20.0), "vol"),
        (&put(1.0, distant, 20.0), "expiry"),
        (&put(1.0, expiry, 20.0).dividend(f64::NAN), "dividend"),
        (&put(1.0, expiry, 20.0).at_price(-1.0), "price"),
        (&put(1.0, expiry, 20.0).at_price(f64::NAN), "price"),
        (&bond(-1.0, expiry), "coupon"),
        (&bond(1.0, distant), "expiry"),
        (&bond(1.0, expiry).frequency(0), "frequency"),
        (&bond(1.0, expiry).frequency(5), "frequency"),
        (&bond(1.0, expiry).frequency(24), "frequency"),
        (&bond(1.0, expiry).spread(f64::NAN), "spread"),
        (&bond(1.0, expiry).at_price(0.0), "price"),
    ];
    for (instrument, term) in cases {
        let error = instrument.calibrated(&Case::PUT.today()).unwrap_err();
        let named = matches!(error, InstrumentError::Term { name, .. } if name == term);
        assert!(named, "{instrument:?}: {error}");
    }
    assert!(Case::PUT.worth(&bond(1.0, expiry).frequency(0)).is_nan());
    assert!(bond(1.0, expiry).calibrated(&Scenarios::new(1)).is_err());
    let longest = bond(0.0, TODAY + 200.years());
    assert!(longest.calibrated(&Case::PUT.today()).unwrap().is_none());
}

#[test]
fn an_option_describes_itself() {
    let put = Case::PUT.european();
    let kinds: Vec<_> = put.factors().iter().map(|factor| factor.kind()).collect();
    let rate = FactorKind::InterestRate;
    assert_eq!(
        kinds,
        [FactorKind::Price, rate, rate, FactorKind::Volatility]
    );
    assert_eq!(put.terms(), "put 100 2025-02-28");
    assert_eq!(put.exposure(&Case::PUT.today()), Some(100.0));
    assert_eq!(put.expiry(), Some(Case::PUT.expiry()));
    assert!(put.is_option());
    assert_eq!(put.american().terms(), "american put 100 2025-02-28");
}

#[test]
fn calibration_gives_back_the_price() {
    let mut random = Random::seeded(1);
    for _ in 0..400 {
        let case = Case::random(&mut random);
        let market = Case {
            vol: case.vol * between(&mut random, 0.3, 3.0),
            ..case
        };
        for option in [case.european(), case.american()] {
            let price = market.worth(&option);
            let worth = case.repriced(option, price);
            let matches = worth.as_ref().is_ok_and(|x| (x - price).abs() < 1e-9);
            assert!(matches, "{market:?}: {price} became {worth:?}");
        }
    }
}

#[test]
fn the_scale_that_matches_a_price_applies_in_every_scenario() {
    let at = |vol| Case { vol, ..Case::PUT };
    for option in [Case::PUT.european(), Case::PUT.american()] {
        let priced = option.clone().at_price(at(30.0).worth(&option));
        let calibrated = priced.calibrated(&at(20.0).today()).unwrap().unwrap();
        let worth = at(40.0).worth(&*calibrated);
        assert_abs_diff_eq!(worth, at(60.0).worth(&option), epsilon = 1e-9);
    }
}

#[test]
fn a_price_with_no_time_value_keeps_as_much_volatility_as_it_can() {
    let at = |spot, vol| Case {
        spot,
        vol,
        ..Case::PUT
    };
    let option = Case::PUT.american();
    let priced = option.clone().at_price(50.0);
    let worth_at_the_money = |vol| {
        let calibrated = priced.calibrated(&at(50.0, vol).today()).unwrap().unwrap();
        at(100.0, vol).worth(&*calibrated)
    };
    assert_eq!(worth_at_the_money(20.0), at(100.0, 20.0).worth(&option));
    assert!(worth_at_the_money(80.0) > at(100.0, 30.0).worth(&option));
}

#[test]
fn a_price_that_no_volatility_gives_is_an_arbitrage() {
    let case = Case {
        spot: 80.0,
        ..Case::PUT
    };
    let european = [case.strike_leg() - case.spot_leg(), case.strike_leg()];
    for (option, bounds) in [
        (case.european(), european),
        (case.american(), [20.0, 100.0]),
    ] {
        for price in [bounds[0] - 0.01, bounds[1] + 0.01] {
            let refusal = case.repriced(option.clone(), price);
            let Err(InstrumentError::Arbitrage { least, most, .. }) = refusal else {
                panic!("{price} gave {refusal:?}");
            };
            assert_abs_diff_eq!([least, most][..], bounds[..], epsilon = 0.05);
        }
    }
}

#[test]
fn a_price_is_of_no_use_on_the_last_day_or_without_a_volatility() {
    let last_day = Case {
        days: 0,
        ..Case::PUT
    };
    let option = last_day.european().at_price(0.05);
    assert!(option.calibrated(&last_day.today()).unwrap().is_none());
    let bond = Bond::new(3.0, TODAY, "curve").at_price(100.0);
    assert!(bond.calibrated(&last_day.today()).unwrap().is_none());

    let still = Case {
        vol: 0.0,
        ..Case::PUT
    };
    let refusal = still.repriced(still.european(), 5.0);
    assert!(matches!(
        refusal,
        Err(InstrumentError::Term { name: "vol", .. })
    ));
}
