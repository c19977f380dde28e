//! `var risk`.

mod desk;

use std::collections::HashSet;
use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use serde_json::{Value, json};
use var_core::log_forecasts;
use var_core::output::{FileUses, write_file};
use var_core::prelude::*;

use self::desk::Desk;
use crate::input::{NOT_WITH_HOLDINGS, Valuing, naming_the_flags_in};
use crate::output::{Failing, progress_bar};
use crate::{Input, level, print, use_threads};

const EXAMPLES: &str = "\
Examples:
  var risk                                             the sample book, on the shipped euro rates
  var risk prices.csv                                  one series, in percent
  var risk prices.csv --holdings book.csv --stress     a book, in money
  var risk AAPL.csv MSFT.csv --holdings book.csv       one download for each ticker
  var risk --level 0.975 --horizon 10 --html risk.html
  var risk --replay 2008-09-15..2008-10-10 --shock 1/USD=-10%
  var risk prices.csv --holdings book.csv --by desk --limit 250000 --since 2025-11-28 --log log.csv

A holdings file has the columns `asset` and `quantity` or `value`, negative for a short position:
  asset,quantity
  AAPL,300
  MSFT,-120
A broker's or a fund's export is read as it is, and so are weights.
A `rate` column names the prices that convert to the book's currency, such as 1/USD.
With a `date` column, the rows of each date are the whole book from that day's close.";

/// Says how much can be lost in the coming period: in money and by position, given holdings.
#[derive(Debug, Parser)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// A file of positions; may repeat [default: a sample book, if no data is named either]
    #[arg(long, value_name = "FILE", conflicts_with_all = NOT_WITH_HOLDINGS)]
    holdings: Vec<PathBuf>,
    /// A model, as [MEAN+]VOLATILITY[-LAW][/QUANTILE]; may repeat
    #[arg(long, value_name = "NAME", default_value = "auto")]
    model: Vec<String>,
    /// A confidence; may repeat
    #[arg(long, default_value = "0.99", value_parser = level)]
    level: Vec<Level>,
    /// A horizon; may repeat
    #[arg(long, value_name = "PERIODS", default_value = "1")]
    horizon: Vec<usize>,
    /// The number of latest returns that the model sees
    #[arg(long, value_name = "PERIODS", default_value_t = 1000)]
    window: usize,
    /// The seed of simulated paths
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Add stressed VaR and ES, and the book's worst days
    #[arg(long)]
    stress: bool,
    /// Replay the returns of these dates on today's holdings; may repeat
    #[arg(long, value_name = "FROM..TO", value_parser = replay)]
    replay: Vec<(Date, Date)>,
    /// Move these prices or rates, and the others as they tend to follow; may repeat
    #[arg(long, value_name = "NAME=-20%,CURVE=+50bp,…", value_parser = shock)]
    shock: Vec<Shock>,
    /// Do not backtest the model on the last years
    #[arg(long)]
    no_backtest: bool,
    /// Give 90% intervals even for models that are slow to refit
    #[arg(long)]
    interval: bool,
    /// Give no intervals, which saves their time
    #[arg(long, conflicts_with = "interval")]
    no_interval: bool,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Write a page with plots to this file
    #[arg(long, value_name = "PATH")]
    html: Option<PathBuf>,
    #[command(flatten)]
    desk: Desk,
    #[command(flatten)]
    valuing: Valuing,
    #[command(flatten)]
    input: Input,
}

impl Options {
    fn file_uses(&self) -> FileUses {
        let uses = self.valuing.reading(&self.holdings, self.input.file_uses());
        self.desk.using(uses).writes("--html", &self.html)
    }
}

type Shock = Vec<(String, f64)>;

/// Runs the command.
///
/// # Errors
///
/// If the data or holdings cannot be read, a model cannot be fitted, or the output cannot be written.
pub fn run(options: &Options) -> Result<()> {
    let models: Result<Vec<NamedModel>, _> = options.model.iter().map(|it| it.parse()).collect();
    let models = models?;
    use_threads(options.threads)?;
    ensure!(
        options.holdings.len() <= 1 || options.html.is_none(),
        "--html takes one book, and there are several"
    );
    options.valuing.check_curves(&options.holdings)?;
    options.file_uses().check()?;

    let bar = progress_bar()?;
    let shown = bar.clone();
    let request = request(options, &models).progress(move |done| {
        shown.set_length(1000);
        shown.set_position((1000.0 * done) as u64);
    });
    let reports = options.input.holding_back(|| {
        let reports = reports(options, &models, &request);
        bar.finish_and_clear();
        reports
    })?;
    let reports = reports.into_iter().map(naming_the_flags_in);
    let reports = reports.collect::<Result<Vec<_>>>()?;
    let all_notices = |reports: &[RiskReport]| {
        Vec::from_iter(reports.iter().flat_map(RiskReport::notices).cloned())
    };
    // A figure that `--strict` refuses must not be logged.
    options.input.admit(&all_notices(&reports))?;
    let reports = logged(options, reports)?;
    options
        .input
        .accompany(&all_notices(&reports), options.json || options.markdown)?;

    deliver(options, &reports)?;
    match reports.iter().any(RiskReport::is_breached) {
        true => Err(Failing("the VaR is over its limit".into()).into()),
        false => Ok(()),
    }
}

/// Writes the page, and prints the reports.
fn deliver(options: &Options, reports: &[RiskReport]) -> Result<()> {
    if let (Some(path), [report]) = (&options.html, reports) {
        // A page is sent to others, who have no use for its folder.
        let name = options.holdings.first().and_then(|it| it.file_name());
        let titled = |name: &OsStr| report.clone().title(name.to_string_lossy());
        write_file(path, name.map(titled).as_ref().unwrap_or(report).html()?)?;
    }
    let texts = reports.iter().map(|report| match options {
        Options { json: true, .. } => report.json(),
        Options { markdown: true, .. } => report.markdown(),
        _ => report.to_string(),
    });
    if options.json && reports.len() > 1 {
        let books: Result<Vec<Value>, _> = texts.map(|text| text.parse()).collect();
        print(format!("{:#}", json!({ "books": books? })))
    } else {
        print(Vec::from_iter(texts).join("\n"))
    }
}

/// One book has no name in the log, so that its file may be called something else each day.
fn logged(options: &Options, reports: Vec<RiskReport>) -> Result<Vec<RiskReport>> {
    let Some(path) = &options.desk.log else {
        return Ok(reports);
    };
    let stem = |path: &PathBuf| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    };
    let names = match &options.holdings[..] {
        [] | [_] => vec![String::new()],
        several => several.iter().map(stem).collect(),
    };
    ensure!(
        HashSet::<&String>::from_iter(&names).len() == names.len(),
        "--log knows each book by its file's name, so those must differ"
    );
    let named = names.iter().map(String::as_str).zip(reports);
    log_forecasts(path, named).with_context(|| format!("--log {}", path.display()))
}

fn request(options: &Options, models: &[NamedModel]) -> RiskRequest {
    let mut request = options
        .desk
        .asking(RiskRequest::default())
        .models(models.to_vec())
        .levels(options.level.clone())
        .horizons(options.horizon.clone())
        .window(options.window)
        .seed(options.seed)
        .stress(options.stress)
        .track_record(!options.no_backtest);
    if options.interval || options.no_interval {
        request = request.interval(options.interval);
    }
    if !options.json && options.html.is_none() {
        request = request.incremental(RiskReport::SHOWN_POSITIONS + 1);
    }
    let replays = options.replay.iter();
    request = replays.fold(request, |request, &(from, to)| request.replay(from, to));
    options
        .shock
        .iter()
        .cloned()
        .fold(request, RiskRequest::shock)
}

fn reports(
    options: &Options,
    models: &[NamedModel],
    request: &RiskRequest,
) -> Result<Vec<RiskReport>> {
    let input = &options.input;
    let desk = &options.desk;
    if options.holdings.is_empty() && !input.is_unset() {
        options.valuing.require_none()?;
        ensure!(
            desk.trade.is_none() && desk.benchmark.is_none(),
            "--trade and --benchmark need --holdings"
        );
        return Ok(vec![input.job(models)?.risk(request)?]);
    }
    let mut request = request.clone();
    let mut notices = Vec::new();
    if let Some(path) = &desk.trade {
        let read = input.side_book(path, &options.valuing)?;
        notices.extend(read.notices);
        request = request.trade(read.data);
    }
    if let Some(path) = &desk.benchmark {
        let read = input.side_book(path, &options.valuing)?;
        notices.extend(read.notices);
        request = request.benchmark(read.data);
    }
    let available = desk.hedge.as_ref().map(|_| input.asset_names());
    let further = request.series_among(&available.transpose()?.unwrap_or_default());
    let (titles, mut jobs): (Vec<_>, Vec<_>) = input
        .book_jobs(&options.holdings, &options.valuing, &further, models)?
        .into_iter()
        .unzip();
    for job in &mut jobs {
        job.add_notices(notices.clone());
    }
    let reports = Job::risk_of_each(&jobs, &request)?;
    // One book's JSON does not depend on its file's name.
    if options.json && jobs.len() == 1 {
        return Ok(reports);
    }
    let titled = reports.into_iter().zip(titles);
    Ok(titled.map(|(report, title)| report.title(title)).collect())
}

fn replay(text: &str) -> Result<(Date, Date)> {
    let (from, to) = text.split_once("..").unwrap_or((text, text));
    let date = |text: &str| {
        text.trim()
            .parse()
            .context("write it as 2008-09-15..2008-10-10")
    };
    Ok((date(from)?, date(to)?))
}

/// A bare number could mean a fraction, a percentage or a price, so the sign is asked for.
fn shock(text: &str) -> Result<Shock> {
    let one = |part: &str| {
        let (asset, change) = part.rsplit_once('=')?;
        let (number, whole) = match change.trim().strip_suffix("bp") {
            Some(points) => (points, 1e4),
            None => (change.trim().strip_suffix('%')?, 100.0),
        };
        Some((
            asset.trim().to_owned(),
            number.trim().parse::<f64>().ok()? / whole,
        ))
    };
    let changes: Option<Shock> = text.split(',').map(one).collect();
    changes.context("write each change in percent or basis points, as in AAPL=-20%,eur=+100bp")
}
