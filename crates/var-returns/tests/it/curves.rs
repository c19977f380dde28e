//! Curves of interest rates, and the time that passes in a scenario.

use approx::assert_abs_diff_eq;
use var_instruments::{Factor, Instrument, Scenarios};
use var_returns::{Book, Date, Position, Prices, RateCurve};

use crate::{assert_says, day};

/// The rates of a tenor from 1 January on, where NaN is a day that it lacks.
fn tenor(name: &str, rates: &[f64]) -> Prices {
    let days = (1..).map(|day| Date::constant(2024, 1, day));
    let quoted = days.zip(rates.iter().copied()).filter(|it| !it.1.is_nan());
    Prices::dated(quoted).unwrap().with_name(name)
}

#[test]
fn a_tenor_is_read_from_its_header() {
    for (header, name) in [
        ("3M", "3M"),
        ("12 Mo", "1Y"),
        ("10 Yr", "10Y"),
        ("10\u{a0}YR", "10Y"),
        ("1.5 Month", "1.5M"),
        ("1,5 Month", "1.5M"),
        ("0.5y", "6M"),
        ("13 weeks", "13W"),
        ("O/N", "1D"),
        ("DGS1", "1Y"),
        ("DGS1MO", "1M"),
        ("SVENY07", "7Y"),
        ("BC_30YEAR", "30Y"),
        ("YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_1Y6M", "18M"),
        ("Spot rate, 2-year 3-month maturity", "27M"),
        (
            "10-year spot rate (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_10Y)",
            "10Y",
        ),
    ] {
        let curve = RateCurve::zero("c", [tenor(header, &[1.0]), tenor("50Y", &[1.0])]).unwrap();
        assert_eq!(curve.series()[0].name(), Some(&*format!("c:{name}")));
    }
    for header in [
        "close", "10", "0M", "300Y", "T10Y2Y", "T10Y3M", "T10YIE", "DTB3",
    ] {
        let curve = RateCurve::zero("c", [tenor(header, &[1.0]), tenor("50Y", &[1.0])]);
        assert_says(curve, &format!("`{header}` is no tenor"));
    }
    let twice = [tenor("13M", &[1.0]), tenor("1Y1M", &[1.0])];
    assert_says(RateCurve::zero("c", twice), "the tenor 13M twice");
}

#[test]
fn a_gap_follows_the_neighbours() {
    let gap = f64::NAN;
    let curve = RateCurve::zero(
        "c",
        [
            tenor("1Y", &[gap, 0.0, -0.1, 0.0, 0.1]),
            tenor("2Y", &[1.0, 1.4, 1.0, 1.0, 1.2]),
            tenor("4Y", &[2.0, gap, gap, 2.4, 2.5]),
            tenor("10Y", &[3.0, 3.0, 3.4, 3.4, gap]),
        ],
    );
    let expected = [
        // The shortest moves as the next does.
        [-0.4, 0.0, -0.1, 0.0, 0.1],
        [1.0, 1.4, 1.0, 1.0, 1.2],
        // Three parts 2Y to one part 10Y move by 0.3, -0.2 and 0, and each day takes 0.1 of the rest.
        [2.0, 2.4, 2.3, 2.4, 2.5],
        [3.0, 3.0, 3.4, 3.4, 3.5],
    ];
    let curve = curve.unwrap();
    assert_eq!(curve.tenors(), [1.0, 2.0, 4.0, 10.0]);
    for (series, expected) in curve.series().iter().zip(expected) {
        assert_abs_diff_eq!(series.values(), &expected[..], epsilon = 1e-12);
    }
}

/// Loses 1 with each calendar day.
#[derive(Debug)]
struct Countdown(Date);

impl Instrument for Countdown {
    fn factors(&self) -> Vec<Factor> {
        vec!["clock".into()]
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        out.fill(365.0 * scenarios.years_to(self.0));
    }

    fn expiry(&self) -> Option<Date> {
        Some(self.0)
    }
}

#[test]
fn a_horizon_lasts_as_many_days_as_its_periods_take() {
    let back = |last: &str, step: jiff::Span| {
        Vec::from_iter((0..40).rev().map(|steps| day(last) - step * steps))
    };
    let days = |last| back(last, jiff::Span::new().days(1));
    let months = |count| back("2024-01-31", jiff::Span::new().months(count));
    let weekdays =
        |last| Vec::from_iter(days(last).into_iter().filter(|it| it.weekday() as u8 <= 5));
    for (dates, periods, expected) in [
        (weekdays("2024-03-06"), 0, 0.0),
        (weekdays("2024-03-06"), 2, 2.0),
        (weekdays("2024-03-06"), 3, 5.0),
        (weekdays("2024-03-06"), 10, 14.0),
        (weekdays("2024-03-08"), 1, 3.0),
        (weekdays("2024-03-08"), 6, 10.0),
        (days("2024-03-08"), 3, 3.0),
        (back("2024-03-08", jiff::Span::new().weeks(1)), 2, 14.0),
        (months(1), 1, 29.0),
        (months(3), 1, 90.0),
        (months(12), 1, 366.0),
    ] {
        let last = dates[dates.len() - 1];
        let clock = Prices::dated(dates.into_iter().map(|date| (date, 1.0))).unwrap();
        let position = Position::quantity("clock", 1.0).instrument(Countdown(day("2030-01-01")));
        let priced = Book::new([position])
            .unwrap()
            .priced([clock.with_name("clock")]);
        let passed = -priced.unwrap().snapshot().theta(periods);
        assert!(
            (passed - expected).abs() < 1e-9,
            "{periods} from {last} take {passed}"
        );
    }
}
