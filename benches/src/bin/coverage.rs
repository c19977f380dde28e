//! How often does the 90% interval hold the true VaR and ES? Each trial simulates a window, and
//! knows the truth for the days after it.
//!
//! The table is that of docs/intervals.md.

use anyhow::Result;
use clap::Parser;
use var_core::prelude::*;
use var_core::quantile::Interval;

/// The days before a window, which make its start a typical one.
const BURN_IN: usize = 500;

#[derive(Debug, Parser)]
struct Options {
    /// A model to try; may repeat
    #[arg(long = "model", value_name = "NAME", default_value = "auto")]
    models: Vec<NamedModel>,
    /// A window; may repeat
    #[arg(long = "window", default_values_t = [250, 1000])]
    windows: Vec<usize>,
    /// Only the processes whose names hold this text
    #[arg(long, default_value = "")]
    only: String,
    #[arg(long, default_value_t = 300)]
    trials: u64,
    #[arg(long, default_value_t = 0.99)]
    level: f64,
    #[arg(long, default_value_t = 1)]
    horizon: usize,
    /// The seed of the first trial
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

struct Process {
    model: Model,
    parameters: &'static [f64],
}

fn processes() -> [Process; 5] {
    let process = |model, parameters| Process { model, parameters };
    let gjr = Gjr::new(1, 1);
    let garch = Garch::new(1, 1);
    let t = StudentT::estimated;
    [
        process(garch.errors(Normal), &[0.05, 0.1, 0.85]),
        process(garch.errors(t()), &[0.01, 0.05, 0.94, 5.0]),
        process(gjr.errors(t()), &[0.02, 0.03, 0.1, 0.9, 6.0]),
        process(
            gjr.errors(SkewT::estimated()),
            &[0.03, 0.02, 0.14, 0.88, 8.0, 0.85],
        ),
        process(
            Egarch::new(1, 1).errors(t()),
            &[0.0, 0.15, -0.08, 0.97, 8.0],
        ),
    ]
}

/// Where the truth fell, over the trials that had an interval.
#[derive(Default)]
struct Tally {
    below: usize,
    above: usize,
    /// Each upper bound over its figure.
    reaches: Vec<f64>,
}

impl Tally {
    fn add(&mut self, interval: Option<Interval>, figure: Option<f64>, truth: Option<f64>) {
        if let (Some(interval), Some(figure), Some(truth)) = (interval, figure, truth) {
            self.below += usize::from(truth < interval.low);
            self.above += usize::from(truth > interval.high);
            self.reaches.push(interval.high / figure);
        }
    }

    fn cells(mut self) -> String {
        self.reaches.sort_by(f64::total_cmp);
        let count = self.reaches.len();
        let Some(median) = self.reaches.get(count / 2) else {
            return "- | - | -".into();
        };
        let percent = |part: usize| 100.0 * part as f64 / count as f64;
        let held = percent(count - self.below - self.above);
        let above = percent(self.above);
        format!("{held:.0}% | {above:.0}% | +{:.0}%", 100.0 * (median - 1.0))
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    println!(
        "| Model | Process | Window | VaR held | Above | Reach | ES held | Above | Reach | None |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for model in &options.models {
        for process in processes() {
            let name = process.model.name();
            for &window in options
                .windows
                .iter()
                .filter(|_| name.contains(&options.only))
            {
                let cells = study(&options, model, &process, window)?;
                println!("| `{}` | `{name}` | {window} | {cells} |", model.name());
            }
        }
    }
    Ok(())
}

fn study(options: &Options, model: &NamedModel, process: &Process, days: usize) -> Result<String> {
    let level = Level::confidence(options.level)?;
    let start = process.model.forecaster(process.parameters, 1.0)?;
    let mut of_var = Tally::default();
    let mut of_es = Tally::default();
    for seed in (0..options.trials).map(|trial| options.seed.wrapping_add(trial)) {
        let past = start.simulate(BURN_IN + days, seed)?;
        let known = process.model.filter(process.parameters, past.returns())?;
        let known = Filtered::new(process.model.clone()).with_fit(known)?;
        let truth = known.forecast(options.horizon)?.risk(level, Tail::Left)?;

        let request = RiskRequest::default()
            .model(model.clone())
            .levels([level])
            .horizons([options.horizon])
            .window(days)
            .seed(seed)
            .track_record(false)
            .findings([])
            .interval(true);
        // A window that gives no figure counts as one with no interval.
        let Ok(report) = request.run_history(&History::new(past.returns())?) else {
            continue;
        };
        let result = &report.results()[0];
        let var = result.interval.map(|it| it.var);
        of_var.add(var, Some(result.risk.var()), Some(truth.var()));
        let es = result.interval.and_then(|it| it.es);
        of_es.add(es, result.risk.es(), truth.es());
    }
    let lacking = options.trials - of_es.reaches.len() as u64;
    Ok(format!(
        "{} | {} | {lacking}",
        of_var.cells(),
        of_es.cells()
    ))
}
