//! Draws every plot for the shipped exchange rates, and writes a report on three models.
//!
//! `cargo run --release --example plots [FOLDER]`

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result};
use var_core::output::write_file;
use var_core::prelude::*;
use var_core::quantile::ParetoTail;

const RATES: &str = include_str!("../data/ecb_eur_fx.csv");

type Plots = Vec<(&'static str, Plot)>;

fn main() -> Result<()> {
    let default = || env::temp_dir().join("var-core-plots");
    let folder = env::args_os().nth(1).map_or_else(default, PathBuf::from);
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let write = |name: &str, content: String| -> Result<()> {
        let path = folder.join(name);
        write_file(&path, content)?;
        println!("{}", path.display());
        Ok(())
    };

    let dollar: Prices = CsvReader::new().column("USD").parse(RATES)?.data;
    let dollar = dollar.log_returns()?.in_percent()?;
    let panel: PricePanel = CsvReader::new().all_columns().parse(RATES)?.data;

    let (report, mut plots) = backtest(&dollar)?;
    plots.extend(volatility(&dollar)?);
    plots.extend(distribution(&dollar)?);
    plots.extend(correlation(&panel.log_returns()?)?);
    for (name, plot) in plots {
        write(&format!("{name}.svg"), plot.svg()?)?;
    }
    write("report.html", report.html()?)?;
    write("report.md", report.markdown())
}

/// Forecasts against what happened. These plots need no model of ours: any `Forecasts` will do.
fn backtest(returns: &Returns) -> Result<(Report, Plots)> {
    let level = Level::confidence(0.99)?;
    let study = Rolling::window(1000)
        .model(Historical::default())
        .model(Ewma::default())
        .model(Garch::new(1, 1).errors(StudentT::estimated()))
        .levels([level])
        .run(returns)?;
    let row = study.row("garch-t", level, Tail::Left, 1);
    let garch = row
        .and_then(|row| row.forecasts())
        .context("garch-t made no forecast")?;

    let freedom = study
        .parameter_path("garch-t", "nu")
        .context("garch-t has no path")?;
    let (from, to) = (Date::new(2008, 1, 1)?, Date::new(2009, 12, 31)?);
    let in_crisis = study.forecasts().map(|all| all.between(from, to));
    let in_crisis = in_crisis.collect::<Result<Vec<_>, _>>()?;

    // Every label can be replaced.
    let exceptions = Plot::exceptions(garch)
        .title("The euro against the dollar: daily returns and 99% VaR")
        .subtitle("GARCH with t errors, refitted every day. Data: European Central Bank")
        .y_label("Log return, %");
    let plots = vec![
        ("exceptions", exceptions),
        (
            "cumulative-exceptions",
            Plot::cumulative_exceptions(garch, 0.95)?,
        ),
        ("hit-rate", Plot::hit_rate(garch, 250, 0.95)?),
        (
            "exception-timeline",
            Plot::exception_timeline(study.forecasts())?,
        ),
        ("var-by-model", Plot::var_by_model(&in_crisis)?),
        (
            "cumulative-exceptions-by-model",
            Plot::cumulative_exceptions_by_model(study.forecasts(), 0.95)?,
        ),
        ("parameter-path", Plot::parameter_path(freedom)?),
    ];

    // A sub-period gets a verdict and tables of its own.
    let crisis = Date::new(2007, 7, 1)?..Date::new(2010, 1, 1)?;
    let report = Report::with_criteria(&study, &Criteria::default().period("crisis", crisis))?;
    Ok((report, plots))
}

/// What a volatility model makes of the returns, and what it leaves unexplained.
fn volatility(returns: &Returns) -> Result<Plots> {
    let garch = Garch::new(1, 1)
        .errors(StudentT::estimated())
        .fit(returns)?;
    let gjr = Gjr::new(1, 1).errors(StudentT::estimated()).fit(returns)?;
    let egarch = Egarch::new(1, 1)
        .errors(StudentT::estimated())
        .fit(returns)?;

    let levels = [Level::confidence(0.95)?, Level::confidence(0.99)?];
    let filtered = Garch::new(1, 1).quantile(Fhs::default()).fit(returns)?;
    let terms = filtered.term_structure(&levels, Tail::Left, 10)?;

    let residuals = Plot::qq(garch.standardised_residuals(), garch.law())?;
    Ok(vec![
        ("volatility", Plot::volatility(&garch, returns.dates())?),
        ("autocorrelations", Plot::autocorrelations(returns, 40)?),
        (
            "qq",
            residuals.subtitle("Standardised residuals of garch-t"),
        ),
        ("news-impact", Plot::news_impact([&garch, &gjr, &egarch])?),
        ("term-structure", Plot::term_structure(&terms)?),
    ])
}

/// The returns as one sample: the normal law misses both the peak and the tails.
fn distribution(returns: &Returns) -> Result<Plots> {
    let laws = [
        LawEstimator::new(Normal).fit(returns.values())?,
        LawEstimator::new(StudentT::estimated()).fit(returns.values())?,
        LawEstimator::new(Nig::estimated()).fit(returns.values())?,
    ];
    let pareto = ParetoTail::fit(returns, Tail::Left, 0.05)?;
    Ok(vec![
        ("density", Plot::density(returns, &laws)?),
        ("log-density", Plot::log_density(returns, &laws)?),
        (
            "pareto-tail",
            Plot::pareto_tail(returns, Tail::Left, &pareto)?,
        ),
    ])
}

fn correlation(panel: &ReturnPanel) -> Result<Plots> {
    let dcc = Dcc::new(1, 1).fit(panel)?;
    let plot = Plot::average_correlation(&dcc, panel.dates())?;
    Ok(vec![("average-correlation", plot)])
}
