//! A desk's questions, against separate runs.

use approx::assert_relative_eq;
use var_core::prelude::*;
use var_core::quantile::Group;

use crate::book_parts::named;
use crate::books::{WINDOW, level, pair};
use crate::instruments::{EXPIRY, all_models, dates, fund, market_data, priced, spot};

/// Two desks that both hold `a`, and a row with no desk.
fn rows() -> Vec<Position> {
    let put = Vanilla::put("a", spot(), EXPIRY, "vol").curve("zero");
    let note = Bond::new(2.0, Date::constant(2029, 3, 1), "zero");
    vec![
        Position::quantity("a", 2e5 / spot()).tagged("desk", "long"),
        Position::quantity("a", 5e4 / spot())
            .instrument(put)
            .tagged("desk", "long"),
        Position::quantity("a", -6e4 / spot()).tagged("desk", "Short"),
        Position::quantity("note", -3e5)
            .instrument(note)
            .tagged("desk", "short"),
        Position::quantity("euros", 4e5).instrument(Cash),
    ]
}

fn under(model: &str, rows: impl IntoIterator<Item = Position>) -> BookRisk {
    BookRisk::new(named(model), &priced(rows), WINDOW).unwrap()
}

fn figures(risk: &BookRisk, horizon: usize) -> [f64; 2] {
    pair(risk.risk(level(), horizon))
}

#[track_caller]
fn assert_same(found: [f64; 2], wanted: [f64; 2]) {
    assert_relative_eq!(found[..], wanted[..], max_relative = 1e-9, epsilon = 1e-6);
}

#[test]
fn each_group_has_the_risk_of_its_rows_alone() {
    for horizon in [1, 10] {
        let groups = under("hs", rows())
            .groups("DESK", level(), horizon)
            .unwrap();
        assert!(groups.iter().map(|it| &it.name).eq(["long", "Short", ""]));
        for (group, own) in groups.iter().zip([0..2, 2..4, 4..5]) {
            let alone = under("hs", rows()[own].to_vec());
            assert_same(pair(Ok(group.risk)), figures(&alone, horizon));
            assert_relative_eq!(
                group.value.unwrap(),
                alone.book().value(),
                max_relative = 1e-12
            );
        }
        assert!(groups[0].component_var > 0.0 && groups[1].component_var < 0.0);
    }
}

#[test]
fn the_components_of_groups_add_up_under_every_model() {
    let plain = [("a", 3e5, "x"), ("b", -1e5, "y"), ("a", -1e5, "y")];
    let plain = plain.map(|(name, value, desk)| Position::value(name, value).tagged("desk", desk));
    for model in all_models() {
        for (book, horizon) in [(priced(rows()), 1), (priced(plain.clone()), 3)] {
            let risk = BookRisk::new(model.clone(), &book, WINDOW).unwrap();
            for by in ["desk", "factor"] {
                let what = format!("{} by {by} over {horizon}", model.name());
                let groups = risk.groups(by, level(), horizon).expect(&what);
                let sum: f64 = groups.iter().map(|it| it.component_var).sum();
                let var = figures(&risk, horizon)[0];
                assert!((sum / var - 1.0).abs() < 1e-9, "{what}: {sum} for {var}");
            }
        }
    }
}

#[test]
fn a_kind_of_factor_has_the_risk_of_what_only_it_moves() {
    let note = rows()[3].clone();
    let frozen = |rows: Vec<Position>| {
        let book = market_data().price(&Book::new(rows).unwrap().frozen());
        BookRisk::new(named("hs"), &book.unwrap(), WINDOW).unwrap()
    };
    let groups = frozen(vec![rows()[0].clone(), note.clone()]).groups("factor", level(), 1);
    let [prices, rates]: [Group; 2] = groups.unwrap().try_into().unwrap();
    assert_eq!([&prices.name, &rates.name], ["price", "interest rate"]);
    assert_same(
        pair(Ok(prices.risk)),
        figures(&frozen(rows()[..1].to_vec()), 1),
    );
    assert_same(pair(Ok(rates.risk)), figures(&frozen(vec![note]), 1));
}

#[test]
fn a_trade_gives_the_book_with_its_rows() {
    for asset in ["a", "b"] {
        let order = Position::value(asset, -3e4);
        let after =
            under("hs", rows()).what_if(&priced(rows()).with_rows([order.clone()]).unwrap());
        let whole = under("hs", rows().into_iter().chain([order]));
        assert_same(figures(&after.unwrap(), 5), figures(&whole, 5));
    }
}

#[test]
fn no_other_amount_hedges_better() {
    for (model, asset) in [("hs", "b"), ("hs", "a"), ("auto", "b"), ("mewma", "b")] {
        let held = [Position::value("a", 2e5), rows()[3].clone()];
        let hedge = under(model, held.clone()).hedge(asset, level(), 1).unwrap();
        let es = |times: f64| {
            let order = Position::quantity(asset, times * hedge.quantity);
            figures(&under(model, held.clone().into_iter().chain([order])), 1)[1]
        };
        assert_relative_eq!(es(1.0), figures(&hedge.after, 1)[1], max_relative = 1e-4);
        assert!(hedge.quantity < 0.0);
        for times in [0.0, 0.9, 1.1, 2.0] {
            assert!(es(1.0) <= 1.0001 * es(times), "{model} {asset} {times}");
        }
    }
}

#[test]
fn a_benchmark_is_scaled_to_the_worth_of_the_fund() {
    let held = Book::new([Position::value("a", 3e5)]).unwrap();
    let benchmark = Book::new([Position::value("a", 1.0), Position::value("b", 3.0)]).unwrap();
    for (book, worth) in [(held.clone(), 3e5), (held.with_nav(8e5).unwrap(), 8e5)] {
        let risk = BookRisk::new(named("hs"), &market_data().price(&book).unwrap(), WINDOW);
        let both = risk.unwrap().against(&benchmark).unwrap();
        let of = |a, b| {
            figures(
                &under("hs", [Position::value("a", a), Position::value("b", b)]),
                1,
            )
        };
        assert_same(figures(&both.alone, 1), of(0.25 * worth, 0.75 * worth));
        assert_same(
            figures(&both.difference, 1),
            of(3e5 - 0.25 * worth, -0.75 * worth),
        );
    }
}

#[test]
fn a_change_starts_from_the_run_of_that_day_and_adds_up() {
    let (then, bought) = (dates()[480], dates()[500]);
    let first = Position::quantity("a", 1000.0);
    let dated = vec![
        first.clone().dated(dates()[450]),
        first.clone().dated(bought),
        Position::quantity("b", 3000.0).dated(bought),
    ];
    for model in ["hs", "auto"] {
        for (rows, has_traded) in [(dated.clone(), true), (rows(), false)] {
            let book = Book::new(rows.clone()).unwrap().up_to(then);
            let earlier = market_data()
                .between(None, Some(then))
                .price(&book)
                .unwrap();
            let before = BookRisk::new(named(model), &earlier, WINDOW).unwrap();
            let now = under(model, rows);
            let change = now.since(then).unwrap().change(level(), 1).unwrap();
            assert_relative_eq!(
                change.var_before,
                figures(&before, 1)[0],
                max_relative = 1e-9
            );
            let sum = change.var_before + change.trades + change.prices + change.market;
            assert_relative_eq!(sum, figures(&now, 1)[0], max_relative = 1e-9);

            let untraded = figures(&under(model, [first.clone()]), 1)[0];
            let traded = if has_traded {
                figures(&now, 1)[0] - untraded
            } else {
                0.0
            };
            assert_relative_eq!(change.trades, traded, max_relative = 1e-6);
            if has_traded {
                let growth = spot() * 1000.0 / earlier.value() - 1.0;
                assert_relative_eq!(
                    change.prices,
                    growth * change.var_before,
                    max_relative = 1e-6
                );
            }
        }
    }
}

#[test]
fn a_question_that_has_no_answer_lists_what_there_is() {
    let risk = under("hs", rows());
    let no_tag = risk.groups("team", level(), 1).unwrap_err().to_string();
    assert!(
        no_tag.contains("`team`") && no_tag.contains("`desk`"),
        "{no_tag}"
    );
    let no_asset = risk.hedge("gold", level(), 1).unwrap_err().to_string();
    assert!(
        no_asset.contains("`gold`") && no_asset.contains("`b`"),
        "{no_asset}"
    );
    let too_early = risk
        .since(Date::constant(2019, 1, 1))
        .unwrap_err()
        .to_string();
    assert!(too_early.contains(&dates()[519].to_string()), "{too_early}");
    let no_worth = BookRisk::new(named("hs"), &fund(-1.0, false), WINDOW).unwrap();
    assert!(no_worth.worth().unwrap_err().to_string().contains("nav"));
}

#[test]
fn a_book_is_held_against_others_on_the_days_that_they_share() {
    let whole = market_data().prices()[0].clone();
    let data = MarketData::new([whole.slice(380..).unwrap().with_name("copy"), whole]);
    let [book, copy] = ["a", "copy"].map(|name| Book::new([Position::value(name, 1e5)]).unwrap());
    let request = RiskRequest::default()
        .model(Historical::default())
        .track_record(false);
    let request = request.trade(copy.clone()).benchmark(copy).hedge("copy");
    let report = request.run(&data.price(&book).unwrap()).unwrap();
    assert_relative_eq!(
        report.results()[0].desk.ratio.unwrap(),
        1.0,
        max_relative = 1e-9
    );
    assert_eq!(
        report
            .notices()
            .iter()
            .filter(|it| it.code() == "other_days")
            .count(),
        3
    );
}

#[cfg(all(unix, feature = "files", feature = "report"))]
#[test]
fn callers_that_log_at_once_lose_no_row() {
    let request = RiskRequest::default().model(Historical::default());
    let report = request.track_record(false).run(&priced(rows())).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log.csv");
    let books = ["a", "b", "c", "d", "e", "f", "g", "h"];
    std::thread::scope(|scope| {
        for book in books {
            let named = [(book, report.clone())];
            scope.spawn(|| var_core::log_forecasts(&path, named).unwrap());
        }
    });
    let log = std::fs::read_to_string(&path).unwrap();
    assert_eq!(log.lines().count(), 1 + books.len());
}
