//! Samples on which the textbook formulas break.

use approx::assert_relative_eq;
use var_backtest::*;

use crate::fixtures::{flat, with_hits};

#[test]
fn kupiec_is_finite_for_long_samples_and_extreme_counts() {
    let all = -200.0 * 0.01_f64.ln();
    for (days, p, count, expected) in [
        (4000, 0.05, 216, 1.3146),
        (100, 0.01, 0, 2.0101),
        (100, 0.01, 100, all),
    ] {
        let forecasts = with_hits(days, p, |day| day < count);
        let statistic = Kupiec.run(&forecasts).unwrap().statistic().unwrap();
        assert_relative_eq!(statistic, expected, epsilon = 5e-5);
    }
}

#[test]
fn independence_needs_no_two_exceptions_in_a_row() {
    let outcome = Independence
        .run(&with_hits(1001, 0.01, |day| day % 100 == 50))
        .unwrap();
    let entropy =
        |hits: f64, days: f64| hits * (hits / days).ln() + (days - hits) * (1.0 - hits / days).ln();
    let expected = 2.0 * (entropy(10.0, 990.0) - entropy(10.0, 1000.0));
    assert_eq!(outcome.number("n11"), Some(0.0));
    assert_relative_eq!(outcome.statistic().unwrap(), expected, max_relative = 1e-10);
    for every_day in [false, true] {
        let outcome = Independence
            .run(&with_hits(100, 0.01, |_| every_day))
            .unwrap();
        assert_eq!(
            (outcome.statistic(), outcome.exact_p_value()),
            (Some(0.0), Some(1.0))
        );
    }
}

#[test]
fn dynamic_quantile_degrees_of_freedom_follow_the_rank() {
    let freedom = |forecasts: &Forecasts| {
        DynamicQuantile::default()
            .run(forecasts)
            .unwrap()
            .number("degrees_of_freedom")
            .unwrap()
    };
    assert_eq!(freedom(&flat("constant VaR", 1.0)), 5.0);
    assert_eq!(freedom(&with_hits(250, 0.01, |_| false)), 1.0);
    let (level, tail) = (crate::fixtures::level(0.01), var_returns::Tail::Left);
    let rising: Vec<f64> = (1..=250).map(f64::from).collect();
    assert_eq!(
        freedom(&Forecasts::new("calm", &[0.0; 250], &rising, level, tail).unwrap()),
        2.0
    );
}

#[test]
fn only_the_ratios_apply_to_overlapping_periods() {
    let forecasts = flat("ten days", 1.0)
        .with_horizon(10)
        .unwrap()
        .with_overlap(true);
    for test in all_tests() {
        let reason = (!test.name().ends_with("_ratio")).then_some(Inapplicable::Overlapping);
        assert_eq!(test.run(&forecasts).err(), reason, "{}", test.name());
    }
    assert_eq!(
        forecasts.cumulative_exceptions(0.95).unwrap()[99].band,
        None
    );
    assert!(Kupiec.run(&flat("one day", 1.0).with_overlap(true)).is_ok());
}

#[test]
fn a_test_says_what_it_lacks() {
    let bare = with_hits(300, 0.01, |day| day == 7);
    let given = |values| {
        DynamicQuantile::new([Regressor::Given {
            name: "vix".into(),
            values,
        }])
        .unwrap()
    };
    let cases: [(&dyn Backtest, &str); 7] = [
        (&McNeilFrey::default(), "needs ES forecasts"),
        (&Berkowitz::default(), "forecast distribution"),
        (&DynamicQuantile::burns(), "needs dates"),
        (
            &WeibullDuration::default(),
            "needs 3 or more exceptions, and has 1",
        ),
        (
            &LjungBox::new(500).unwrap(),
            "needs 502 or more forecasts, and has 300",
        ),
        (
            &given(vec![1.0; 299]),
            "`vix` has 299 values for 300 forecasts",
        ),
        (&given(vec![f64::NAN; 300]), "`vix` has NaN at position 0"),
    ];
    for (test, message) in cases {
        let reason = test.run(&bare).unwrap_err().to_string();
        assert!(reason.contains(message), "{reason}");
    }
    let outcome = AcerbiSzekely::z1()
        .run(&bare.with_es([1.6; 300]).unwrap())
        .unwrap();
    assert_eq!(
        (outcome.statistic(), outcome.p_value()),
        (Some(-0.25), None)
    );
    assert!(outcome.to_string().contains("forecast distribution"));
}

#[test]
fn shortfall_tests_leave_out_days_without_es() {
    let whole = flat("fair", 1.0);
    let es = whole.es().unwrap().iter().enumerate();
    let gappy = whole
        .clone()
        .with_es(es.map(|(day, es)| es.filter(|_| day >= 100)))
        .unwrap();
    let test = AcerbiSzekely::z2();
    let (outcome, rest) = (
        test.run(&gappy).unwrap(),
        test.run(&whole.slice(100..).unwrap()).unwrap(),
    );
    assert_eq!(outcome, rest.with_detail("days_without_es", 100_usize));
    assert_eq!(gappy.mean_es(), None);
    let never = whole.with_es([None; 2000]).unwrap();
    assert_eq!(
        test.run(&never),
        Err(Inapplicable::UnusableEs { days: 2000 })
    );
}

#[test]
fn a_scorecard_survives_a_faulty_test() {
    struct Faulty;
    impl Backtest for Faulty {
        fn name(&self) -> String {
            "kupiec".into()
        }
        fn run(&self, _: &Forecasts) -> Result<Outcome, Inapplicable> {
            Ok(Outcome::new().with_p_value(f64::NAN))
        }
    }
    let scorecard = Scorecard::new([&flat("fair", 1.0)], &[&Kupiec, &Faulty, &Runs]);
    let row = &scorecard.rows()[0];
    assert!(row.outcome("kupiec").is_some() && row.outcome("runs").is_some());
    assert!(
        scorecard
            .to_string()
            .contains("kupiec#2 n/a: the p-value NaN is not a probability")
    );
}
