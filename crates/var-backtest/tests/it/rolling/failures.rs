use var_backtest::{BacktestError, Forecasts, Rolling, Warning};
use var_quantile::{Caveat, FromWindow, Historical};
use var_returns::{Risk, Tail};

use super::{Witness, counting, date, level, only, seen, turbulent};

#[test]
fn the_last_good_fit_stands_in_even_across_chunks() {
    // The long run of failures covers two whole chunks and part of each neighbour.
    let fails = |day: usize| day == 80 || (300..900).contains(&day);
    for refit in [1, 10] {
        let rolling = Rolling::window(50).model(Witness { fails }).refit(refit);
        let study = rolling.run(&counting(1200)).unwrap();
        let is_refit = |day: &usize| (day - 50).is_multiple_of(refit);
        assert_eq!((only(&study).days(), study.rows()[0].missing()), (1150, 0));
        for (day, seen) in seen(only(&study)) {
            let good = (50..=day).rev().filter(is_refit).find(|&day| !fails(day));
            assert_eq!((Some(seen.fitted_for), seen.updated_for), (good, day));
        }
        let failed = study.rows()[0].failed_fits();
        let expected = (50..1200).filter(is_refit).filter(|&day| fails(day));
        assert!(failed.iter().map(|fit| fit.position + 1).eq(expected));
        assert_eq!(
            (failed[0].date, &*failed[0].cause),
            (Some(date(79)), "no luck")
        );
        assert!(
            study
                .notes()
                .iter()
                .any(|note| note.ends_with("ends on 2001-03-21: no luck"))
        );
    }
}

#[test]
fn days_before_any_good_fit_are_counted() {
    let rolling = Rolling::window(50).model(Witness {
        fails: |day| day < 395,
    });
    let study = rolling
        .refit(10)
        .horizons([1, 10])
        .run(&counting(700))
        .unwrap();
    let counts = study
        .rows()
        .iter()
        .map(|row| (row.missing(), row.forecasts().unwrap().days()));
    assert_eq!(counts.collect::<Vec<_>>(), [(350, 300), (35, 30)]);
    let [gap] = study.rows()[0].gaps() else {
        panic!("not one gap")
    };
    assert_eq!(
        (gap.date, gap.periods, &*gap.cause),
        (Some(date(50)), 350, "no luck")
    );
}

#[test]
fn a_level_out_of_reach_leaves_the_other_rows_be() {
    let returns = turbulent(300, 1);
    let rolling = Rolling::window(250).model(Historical::default());
    let study = rolling
        .clone()
        .levels([level(0.99), level(0.9999)])
        .run(&returns)
        .unwrap();
    let [fine, beyond] = study.rows() else {
        panic!("not two rows")
    };
    assert_eq!(
        (fine.missing(), beyond.missing(), beyond.forecasts()),
        (0, 50, None)
    );
    assert!(beyond.next_risk().unwrap_err().contains("too short"));
    assert!(study.to_string().contains("too short"));

    let error = rolling.levels([level(0.9999)]).run(&returns).unwrap_err();
    assert!(matches!(error, BacktestError::NothingForecast { .. }));
    assert!(error.to_string().contains("too short"));
}

#[test]
fn only_outside_numbers_are_suspected_of_another_level() {
    let too_low = FromWindow::new("too low", |_, _, _| Ok(Risk::new(1.0, None)));
    let returns = Vec::from_iter((0..2010).map(|day| if day % 20 == 0 { -2.0 } else { 0.5 }));
    let study = Rolling::window(10).model(too_low).run(&returns).unwrap();
    let ours = only(&study);
    let theirs = Forecasts::new("desk", ours.returns(), ours.var(), level(0.99), Tail::Left);
    assert!(matches!(
        theirs.unwrap().warnings()[..],
        [Warning::OtherLevel { .. }]
    ));
    assert_eq!(ours.warnings(), []);
    assert_eq!(ours.slice(100..).unwrap().warnings(), []);
}

#[test]
fn a_var_that_runs_away_is_flagged() {
    let cube = FromWindow::new("cube", |window, _, _| {
        Ok(Risk::new(window[window.len() - 1].abs().powi(3), None))
    });
    let mut returns = [1.0, -1.0].repeat(20);
    // VaRs of 9 and 16 times the largest move so far. A larger move that comes later excuses nothing.
    (returns[15], returns[20], returns[39]) = (-3.0, -4.0, 50.0);
    let study = Rolling::window(10).model(cube).run(&returns).unwrap();
    let row = &study.rows()[0];
    assert!(row.caveats().any(|it| it == (Caveat::Explosive, &[21][..])));
    assert!(row.next_caveats().contains(Caveat::Explosive));
}
