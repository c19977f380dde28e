use var_garch::{Ewma, Garch, IntoModel};
use var_quantile::{Caveat, Caveats, Filtered, FromWindow, Historical, RiskModel};
use var_returns::{Risk, Tail};

use crate::support::{TAILS, clustered, level};

fn fixed(left: f64, right: f64) -> FromWindow {
    let var = move |tail| if tail == Tail::Left { left } else { right };
    FromWindow::new("fixed", move |_, _, tail| Ok(Risk::new(var(tail), None)))
}

#[test]
fn figures_that_the_past_gives_no_ground_for_carry_a_caveat() {
    let fitted = fixed(0.15, 100.0).fit(&clustered(500, 1)).unwrap();
    for horizon in [1, 10] {
        let forecast = fitted.forecast(horizon).unwrap();
        let at = |tail| forecast.caveats_at(level(0.95), tail);
        assert_eq!(at(Tail::Left), Caveat::Implausible.into());
        assert_eq!(at(Tail::Right), Caveat::Explosive.into());
        assert_eq!(forecast.caveats(), at(Tail::Left) | at(Tail::Right));
    }
    let terms = fitted
        .term_structure(&[level(0.99)], Tail::Left, 2)
        .unwrap();
    assert_eq!(terms.points()[1].caveats, Caveat::Implausible.into());

    let model = Garch::new(1, 1);
    let tiny = model.filter(&[1e-4, 0.0, 0.5], &clustered(500, 1)).unwrap();
    let forecast = Filtered::new(model).with_fit(tiny).unwrap().forecast(1);
    assert_eq!(forecast.unwrap().caveats(), Caveat::Implausible.into());
}

#[test]
fn a_live_model_judges_as_the_whole_past_would() {
    let mut past = clustered(100, 2);
    past[3] = 30.0;
    let mut fitted = fixed(0.5, 250.0).fit(&past).unwrap();
    let mut seen = Caveats::default();
    for value in clustered(600, 3) {
        fitted.update(value).unwrap();
        past.push(value);
        let caveats = fitted.forecast(1).unwrap().caveats();
        let afresh = fixed(0.5, 250.0).fit(&past).unwrap().forecast(1);
        assert_eq!(caveats, afresh.unwrap().caveats());
        seen = seen | caveats;
    }
    assert_eq!(
        Vec::from(seen),
        [Caveat::Implausible, Caveat::Excessive],
        "the move of 30 keeps 250 from being explosive"
    );
}

/// The caveats on a 99% VaR of a long position, when returns of 1 in size end with `latest`.
fn after(latest: &[f64], var: f64) -> Caveats {
    let past = [&[1.0, -1.0].repeat(200), latest].concat();
    let forecast = fixed(var, var).fit(&past).unwrap().forecast(1).unwrap();
    forecast.caveats_at(level(0.99), Tail::Left)
}

#[test]
fn one_break_contradicts_a_figure_for_a_month_and_a_great_one_for_a_year() {
    let days_after = |value: f64, pairs| [vec![value], [1.0, -1.0].repeat(pairs)].concat();
    for (value, pairs, is_told) in [
        (-15.0, 0, false),
        (-20.0, 0, true),
        (-20.0, 9, true),
        (-20.0, 10, false),
        (20.0, 0, false),
        (100.0, 0, true),
        (-100.0, 124, true),
        (-100.0, 125, false),
    ] {
        let caveats = after(&days_after(value, pairs), 2.0);
        let expected = Caveats::when(is_told, Caveat::Implausible);
        assert_eq!(caveats, expected, "{value} and {pairs} pairs");
    }
}

#[test]
fn a_figure_far_above_every_recent_move_says_so() {
    assert!(after(&[-20.0], 55.0).is_empty());
    assert_eq!(after(&[-20.0], 65.0), Caveat::Excessive.into());
    let calm_since = [vec![-20.0], [1.0, -1.0].repeat(10)].concat();
    assert!(after(&calm_since, 9.0).is_empty());
    assert_eq!(after(&calm_since, 11.0), Caveat::Excessive.into());
}

#[test]
fn a_steady_gain_is_no_break() {
    let deposit = Vec::from_iter(clustered(500, 5).iter().map(|it| 0.02 + 1e-4 * it));
    for returns in [deposit, vec![0.02; 500]] {
        let forecast = Historical::default().fit(&returns).unwrap().forecast(1);
        let caveats = forecast.unwrap().caveats_at(level(0.99), Tail::Left);
        assert!(caveats.is_empty(), "{caveats:?}");
    }
}

#[test]
fn a_sound_model_is_left_alone_through_a_storm_and_a_crash() {
    let mut returns = clustered(1500, 4);
    returns[600..700].iter_mut().for_each(|value| *value *= 4.0);
    returns[1100] = -25.0;
    let mut fitted = Filtered::new(Ewma::new(0.94)).fit(&returns[..300]).unwrap();
    for &value in &returns[300..] {
        fitted.update(value).unwrap();
        let forecast = fitted.forecast(1).unwrap();
        for (confidence, tail) in [0.5, 0.9, 0.999].into_iter().zip(TAILS.into_iter().cycle()) {
            // The crash itself is queried, as a file's would be.
            let caveats = forecast.caveats_at(level(confidence), tail);
            assert!(
                caveats.iter().all(|it| it == Caveat::SuspectReturn),
                "{caveats:?}"
            );
        }
    }
}
