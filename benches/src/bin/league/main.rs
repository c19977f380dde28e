//! Which model should one pick? Every model forecasts many real series or books, day after day.
//!
//! The tables are those of docs/choosing-a-model.md, which also describes the files.

mod advice;
mod books;
mod files;
mod first_recipe;
mod standings;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use var_core::garch::Inputs;
use var_core::prelude::*;
use var_core::quantile::History;

use files::Files;
use first_recipe::FirstRecipe;
use standings::Standings;

const SERIES_MODELS: &str = "garch-t auto hs ma ewma garch gjr-t gjr-skewt gjr/fhs gjr-t/evt \
    egarch-skewt aparch-t component-t ewma(0.97)/fhs cascade-t(7)/pooled";
const RANGE_MODELS: &str = "gjr-t gjr(x=range)-t auto";
const BOOK_MODELS: &str = "garch-t auto hs cov(shrink=nonlinear)-t ccc(shrink=nonlinear)-t \
    dcc(likelihood=composite,shrink=nonlinear)-t \
    vecar(1)+dcc(likelihood=composite,shrink=nonlinear)-t";

#[derive(Debug, Parser)]
struct Options {
    #[arg(value_enum, default_value = "series")]
    league: League,
    /// The folder of the data files [default: VAR_CORE_DATA]
    #[arg(long)]
    data: Option<PathBuf>,
    /// A model to enter. The first is the yardstick [default: those of the manual]
    #[arg(long = "model", value_name = "NAME")]
    models: Vec<NamedModel>,
    /// Only the series that `auto` was designed on, or only the others
    #[arg(long, value_enum)]
    half: Option<Half>,
    /// Only the series or books whose names hold this text
    #[arg(long, default_value = "")]
    only: String,
    #[arg(long, default_value_t = 1000)]
    window: usize,
    #[arg(long, default_value_t = 20)]
    refit: usize,
    #[arg(long, default_value_t = 0.99)]
    level: f64,
    #[arg(long, default_value_t = 1)]
    horizon: usize,
    /// Test a longer horizon in every period
    #[arg(long)]
    overlapping: bool,
    /// Score VaR and ES together, by the Fissler-Ziegel loss
    #[arg(long)]
    shortfall: bool,
    /// Also enter `auto` as the second release made it
    #[arg(long)]
    first_recipe: bool,
    /// Also print each case
    #[arg(long)]
    cases: bool,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum League {
    /// 65 indices, currencies, commodities, funds and stocks
    Series,
    /// The S&P 500 with its highs and lows, by Fissler-Ziegel loss at 97.5%
    Range,
    /// Long, long-short, optimised and global books
    Books,
    /// What following each rule of the verdict would have cost, on the series and on simulations
    Advice,
    /// The time that a day takes, on the Dow
    Cost,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Half {
    Design,
    HeldOut,
}

fn main() -> Result<()> {
    let options = Options::parse();
    let from_environment = || std::env::var_os("VAR_CORE_DATA").map(PathBuf::from);
    let folder = options.data.clone().or_else(from_environment);
    let files = Files(folder.context("give the folder of the data files with --data")?);
    match options.league {
        League::Series => series(&options, &files),
        League::Range => range(&options, &files),
        League::Books => books(&options, &files),
        League::Advice => advice::run(&options, &files),
        League::Cost => cost(&options, &files),
    }
}

impl Options {
    fn models(&self, usual: &str) -> Result<Vec<NamedModel>> {
        Ok(match self.models.is_empty() {
            true => (usual.split_whitespace().map(NamedModel::new)).collect::<Result<_, _>>()?,
            false => self.models.clone(),
        })
    }

    fn rolling(&self, models: &[NamedModel]) -> Result<Rolling> {
        let rolling = Rolling::window(self.window).refit(self.refit);
        let rolling = rolling.models(models.to_vec()).horizons([self.horizon]);
        let rolling = rolling.models(self.first_recipe.then(FirstRecipe::new).flatten());
        Ok(rolling
            .overlapping(self.overlapping)
            .levels([Level::confidence(self.level)?]))
    }

    fn standings(&self, models: &[NamedModel]) -> Standings {
        let first = self.first_recipe.then(|| FirstRecipe::NAME.to_owned());
        let loss = if self.shortfall {
            Loss::FisslerZiegel
        } else {
            Loss::Quantile
        };
        Standings::new(
            models.iter().map(NamedModel::name).chain(first).collect(),
            loss,
            self.cases,
        )
    }
}

fn series(options: &Options, files: &Files) -> Result<()> {
    let models = options.models(SERIES_MODELS)?;
    let rolling = options.rolling(&models)?.tails([Tail::Left, Tail::Right]);
    let mut standings = options.standings(&models);
    let halves = [(Half::Design, "Design"), (Half::HeldOut, "Held out")];
    for (returns, (half, group)) in files.series()?.iter().zip(halves.into_iter().cycle()) {
        let name = returns.name().unwrap_or_default();
        if options.half.is_none_or(|only| only == half) && name.contains(&options.only) {
            standings.add(group, name, &rolling.run(returns)?)?;
        }
    }
    standings.print();
    Ok(())
}

fn books(options: &Options, files: &Files) -> Result<()> {
    let models = options.models(BOOK_MODELS)?;
    let rolling = options.rolling(&models)?.tails([Tail::Left, Tail::Right]);
    let mut books = books::all(files, options.window, options.refit)?;
    books.retain(|book| book.name.contains(&options.only));
    // Neighbours with the same assets share their covariance fits.
    books.sort_by_key(|book| book.panel.assets());
    let mut histories = Vec::new();
    for book in &books {
        histories.push(History::portfolio(&book.panel, &book.portfolio)?.todays_weights(true));
    }
    let mut standings = options.standings(&models);
    for (book, study) in books.iter().zip(rolling.run_each(&histories)) {
        standings.add(book.kind, &book.name, &study?)?;
    }
    standings.print();
    Ok(())
}

fn range(options: &Options, files: &Files) -> Result<()> {
    let column = |name| files.prices("sp500_ohlc", name);
    let returns = column("close")?.log_returns()?.in_percent()?;
    let inputs = Inputs::new().range(&column("high")?, &column("low")?)?;
    let rolling = options.rolling(&options.models(RANGE_MODELS)?)?;
    let rolling = rolling.levels([Level::confidence(0.975)?]);
    let study = rolling.run_history(&History::new(&returns)?.with_inputs(&inputs)?)?;
    println!("| Model | Fissler-Ziegel loss | Exceptions |\n|---|--:|--:|");
    for forecasts in study.forecasts() {
        let loss = Loss::FisslerZiegel.mean(forecasts)?;
        let rate = 100.0 * forecasts.exceptions() as f64 / forecasts.days() as f64;
        println!("| `{}` | {loss:.4} | {rate:.2}% |", forecasts.name());
    }
    Ok(())
}

fn cost(options: &Options, files: &Files) -> Result<()> {
    let returns = files.prices("djia", "close")?.log_returns()?;
    let models = options.models("garch-t auto")?;
    let mut least = vec![f64::INFINITY; models.len()];
    for _ in 0..5 {
        for (model, least) in models.chunks(1).zip(&mut least) {
            let (rolling, start) = (options.rolling(model)?.threads(1), Instant::now());
            let days = rolling
                .run(&returns)?
                .forecasts()
                .map(Forecasts::days)
                .sum::<usize>();
            *least = least.min(1e6 * start.elapsed().as_secs_f64() / days as f64);
        }
    }
    println!("| Model | µs a period | Ratio |\n|---|--:|--:|");
    for (model, time) in models.iter().zip(&least) {
        println!("| `{model}` | {time:.1} | {:.1} |", time / least[0]);
    }
    Ok(())
}
