//! A day's cost of every named model in a study with daily refits, beside that of `garch-t`.
//!
//! It runs on the dollar rate, once where volatility clusters and once where it is calm and the
//! likelihood flat. Covariance models get four more rates. The rates have no highs and lows, so the
//! input is drawn: a noisy measure of a fitted variance. Arguments keep the names that contain one.

#[expect(dead_code, reason = "the example has a `main` of its own")]
#[path = "../../../examples/examples/own_gjr.rs"]
mod example;

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use var_benches::WINDOW;
use var_core::garch::Inputs;
use var_core::numerics::Random;
use var_core::prelude::*;
use var_core::quantile::History;

const RATES: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../examples/data/ecb_eur_fx.csv"
);
/// The first returns of 2003 and of 2011.
const PERIODS: [(&str, usize); 2] = [("clustered", 1020), ("calm", 3070)];
const DAYS: usize = 750;
const PANEL_DAYS: usize = 250;

const OF_ONE_SERIES: &str = "garch-t garch ma ma(250) ewma ewma(estimated) cascade arch(5) igarch \
    garch(2,1) gjr gjr-t gjr-skewt egarch egarch-t aparch aparch-t ngarch ngarch-t component \
    figarch gas gas-t garch(x=range) gjr(x=range)-t egarch(x=range) realgarch(x=range) \
    har(x=range) const+garch-t ar(1)+garch-t arma(1,1)+garch-t inmean+garch-t inmean+egarch-t garch-skewt \
    garch-ged garch-skewged garch-jsu garch-nig garch-gh garch/fhs garch/evt garch/cf garch/t \
    garch/gh hs agehs caviar(sav) caviar(as) caviar(ig) avg(gjr-t,hs) auto";
const OF_A_PANEL: &str = "cov cov(shrink=linear) cov(shrink=nonlinear) mewma ccc dcc dcc-t cdcc \
    adcc vecar(1)+dcc copula(garch-t) ogarch gogarch";

type Row = (String, Arc<dyn RiskModel>);

fn named(names: &str) -> Result<Vec<Row>> {
    let row = |name: &str| Ok((name.into(), Arc::new(NamedModel::new(name)?) as _));
    names.split_whitespace().map(row).collect()
}

/// The settings and the models that have no name.
fn unnamed() -> Vec<Row> {
    let egarch = |rule| {
        let model = Egarch::new(1, 1).errors(StudentT::estimated());
        (format!("egarch-t, {rule:?}"), model.start_rule(rule))
    };
    let own = example::OwnGjr.errors(StudentT::estimated());
    let models = [
        egarch(StartRule::Backcast),
        egarch(StartRule::FirstVariance),
        egarch(StartRule::Given(0.4)),
        ("own_gjr-t".into(), own),
    ];
    Vec::from(models.map(|(name, model)| (name, model.into_risk_model())))
}

fn drawn_range(returns: &[f64]) -> Result<Inputs> {
    let (fit, mut random) = (Gjr::new(1, 1).fit(returns)?, Random::seeded(1));
    let days = fit.variances().iter().zip(fit.residuals());
    let ranges = days.map(|(h, e)| (0.6 * h + 0.4 * e * e) * (0.5 * random.normal()).exp());
    Ok(Inputs::new().observed("range", &Vec::from_iter(ranges))?)
}

/// The microseconds a day of the fastest of a few runs, and how many fits failed.
fn cost(model: &Arc<dyn RiskModel>, history: &History<'_>, days: usize) -> Result<(f64, usize)> {
    let rolling = Rolling::window(WINDOW).threads(1).model(model.clone());
    let (began, mut least) = (Instant::now(), f64::INFINITY);
    loop {
        let run = Instant::now();
        let study = rolling.run_history(history)?;
        least = least.min(run.elapsed().as_secs_f64());
        if began.elapsed().as_secs_f64() > 0.2 {
            let failed = study.rows()[0].failed_fits().len();
            return Ok((1e6 * least / days as f64, failed));
        }
    }
}

fn main() -> Result<()> {
    let wanted = Vec::from_iter(std::env::args().skip(1));
    let reader = CsvReader::new().columns(["USD", "JPY", "GBP", "SEK", "CAD"]);
    let panel = reader.read::<PricePanel>(RATES)?.data.log_returns()?;
    let panel = panel.in_percent()?;
    let dollar = Vec::from_iter(panel.rows().map(|day| day[0]));
    let panels = PERIODS.map(|(_, first)| panel.slice(first..first + WINDOW + PANEL_DAYS));
    let panels = panels.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (mut alone, mut together, equal) = (Vec::new(), Vec::new(), Portfolio::equal());
    print!("{:<26}", "µs a day, and the ratio");
    for ((label, first), panel) in PERIODS.into_iter().zip(&panels) {
        let returns = &dollar[first..][..WINDOW + DAYS];
        alone.push(History::new(returns)?.with_inputs(&drawn_range(returns)?)?);
        together.push(History::portfolio(panel, &equal)?);
        print!("{label:>18}");
    }
    println!();

    let mut units = [None; PERIODS.len()];
    for (rows, histories, days) in [
        ([named(OF_ONE_SERIES)?, unnamed()].concat(), alone, DAYS),
        (named(OF_A_PANEL)?, together, PANEL_DAYS),
    ] {
        for (name, model) in rows {
            let is_wanted = wanted.is_empty() || wanted.iter().any(|part| name.contains(part));
            if !is_wanted && units[0].is_some() {
                continue;
            }
            let (mut line, mut failures) = (format!("{name:<26}"), 0);
            for (history, unit) in histories.iter().zip(&mut units) {
                let (time, failed) = cost(&model, history, days)?;
                line += &format!("{time:>11.1}{:>7.1}", time / *unit.get_or_insert(time));
                failures += failed;
            }
            match failures {
                0 => println!("{line}"),
                _ => println!("{line}   {failures} fits failed"),
            }
        }
    }
    Ok(())
}
