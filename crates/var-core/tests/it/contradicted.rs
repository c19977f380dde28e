//! Figures that recent returns contradict, and how seldom sound ones are doubted.

use std::collections::BTreeMap;

use var_core::prelude::*;

const PEG_BREAK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/peg_break.csv");

fn level() -> Level {
    Level::confidence(0.99).unwrap()
}

fn market_data(name: &str) -> String {
    format!("{}/{name}", std::env::var("VAR_CORE_DATA").unwrap())
}

#[test]
fn after_a_peg_breaks_every_model_has_a_figure_of_that_size_or_says_not() {
    let prices = Prices::read_csv(PEG_BREAK).unwrap();
    let returns = prices.log_returns().unwrap();
    let returns = &returns.values()[returns.len() - 1000..];
    let book = Book::new([Position::value("close", 1.0)]).unwrap();
    let book = book.priced(&[prices]).unwrap();
    let mut doubted = 0;
    for name in "ma ewma hs agehs(0.98) garch garch-t gjr-skewt aparch-t gas-t cascade figarch-t \
                 garch-t/evt garch-t/fhs igarch-t ms(garch) ms(gjr-t) caviar(sav) avg(hs,garch-t) auto"
        .split_whitespace()
    {
        let model = NamedModel::new(name).unwrap();
        let of_series = model.fit(returns).unwrap().forecast(1).unwrap();
        let of_book = BookRisk::new(model, &book, 1000).unwrap().forecast(1);
        let var = of_series.risk(level(), Tail::Left).unwrap().var();
        for forecast in [of_series, of_book.unwrap()] {
            let caveats = forecast.caveats_at(level(), Tail::Left);
            assert_eq!(
                caveats.contains(Caveat::Implausible),
                var < 0.025,
                "{name}: {var}"
            );
        }
        doubted += usize::from(var < 0.025);
    }
    assert!(doubted >= 9, "{doubted}");
}

#[test]
#[ignore = "needs the market data in VAR_CORE_DATA"]
fn sound_models_are_seldom_doubted_on_real_series() {
    let mut series = Vec::new();
    for file in ["sp500.csv", "btc_usd.csv", "osebx.csv", "illiquid.csv"] {
        series.push(Prices::read_csv(market_data(file)).unwrap());
    }
    for file in ["ecb_eur_fx.csv", "financials5.csv", "world4.csv"] {
        let panel = PricePanel::read_csv(market_data(file)).unwrap();
        series.extend(panel.names().iter().map(|it| panel.column(it).unwrap()));
    }
    for name in ["auto", "garch-t", "hs"] {
        let model = NamedModel::new(name).unwrap();
        let mut counts = BTreeMap::<Caveat, usize>::new();
        let mut days = 0;
        for prices in &series {
            let returns = prices.log_returns().unwrap();
            for stretch in returns.values().windows(1250).step_by(250) {
                let (window, year) = stretch.split_at(1000);
                let Ok(mut fitted) = model.fit(window) else {
                    continue;
                };
                for &value in year {
                    fitted.update(value).unwrap();
                    let forecast = fitted.forecast(1).unwrap();
                    for caveat in forecast.caveats_at(level(), Tail::Left).iter() {
                        *counts.entry(caveat).or_default() += 1;
                    }
                    days += 1;
                }
            }
        }
        println!("{name}, of {days} days: {counts:?}");
        assert!(days > 100_000);
        for (caveat, most) in [
            (Caveat::Implausible, 0.005),
            (Caveat::Excessive, 0.005),
            (Caveat::ExplosiveShortfall, 0.001),
            (Caveat::SuspectReturn, 0.015),
        ] {
            let share = counts.get(&caveat).copied().unwrap_or(0) as f64 / f64::from(days);
            assert!(share < most, "{name}: {caveat:?} on {share} of days");
        }
    }
}
