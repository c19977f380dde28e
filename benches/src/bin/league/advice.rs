//! Does the verdict's advice pay? Each rule picks a model on the first half of a study, and is
//! judged on the second.

use anyhow::{Context, Result};
use var_core::backtest::{Entry, Group, Status};
use var_core::prelude::*;

use crate::Options;
use crate::files::Files;

const SIMULATIONS: u64 = 20;
const SIMULATED_DAYS: usize = 6000;

/// A way to pick a model from the verdict on the first half.
struct Rule {
    name: &'static str,
    pick: fn(&Group) -> Option<&str>,
}

const RULES: [Rule; 4] = [
    Rule {
        name: "always `auto`",
        pick: |_| Some("auto"),
    },
    Rule {
        name: "`recommended`",
        pick: |group| group.verdict().recommended.as_deref(),
    },
    Rule {
        name: "`least_loss`",
        pick: |group| group.verdict().least_loss.as_deref(),
    },
    Rule {
        name: "`choice`, the least capital",
        pick: |group| group.verdict().choice.as_deref(),
    },
];

/// How one rule's pick did in the second half.
struct Outcome {
    has_left_auto: bool,
    /// Its quantile loss over that of `auto`.
    loss: f64,
    passes: bool,
}

/// The outcomes of each of the rules.
#[derive(Default)]
struct Table([Vec<Outcome>; RULES.len()]);

pub(crate) fn run(options: &Options, files: &Files) -> Result<()> {
    let models = options.models(&Rolling::USUAL_MODELS.join(" "))?;
    let rolling = options.rolling(&models)?.tails([Tail::Left, Tail::Right]);
    let mut table = Table::default();
    for returns in files.series()? {
        if returns.name().unwrap_or_default().contains(&options.only) {
            table.add(&rolling.run(&returns)?)?;
        }
    }
    table.print("Real series");

    // A realised variance tells of the day's volatility what the return alone cannot.
    let driven = NamedModel::new("garch(x=rv)-t")?;
    let mut table = Table::default();
    for seed in 0..SIMULATIONS {
        let mut random = var_core::numerics::Random::seeded(seed);
        let mut shocks = vec![0.0; SIMULATED_DAYS];
        Law::new(StudentT::estimated(), &[8.0])?.sample(&mut random, &mut shocks);
        let mut variance = 1.0_f64;
        let mut returns = Vec::new();
        let mut measures = Vec::new();
        for shock in shocks {
            returns.push(variance.sqrt() * shock);
            let measure = variance * (0.6 * random.normal() - 0.18).exp();
            measures.push(measure);
            variance = 0.05 + 0.45 * variance + 0.5 * measure;
        }
        let inputs = Inputs::new().observed("rv", &measures)?;
        let history = History::new(&returns)?.with_inputs(&inputs)?;
        let rolling = options.rolling(&models)?.model(driven.clone());
        table.add(&rolling.run_history(&history)?)?;
    }
    table.print("Volatility driven by an input, with the true model among the rivals");
    Ok(())
}

impl Table {
    fn add(&mut self, study: &Study) -> Result<()> {
        let first = study.forecasts().next().context("there are no forecasts")?;
        let positions = first.positions().context("the study has no positions")?;
        let middle = positions[positions.len() / 2];
        // Cutting by position keeps the halves aligned for a model that lacks some days.
        let halves = Criteria::default()
            .report(&[])
            .period_by_position("first", ..middle)
            .period_by_position("second", middle..)
            .compare(study.forecasts())?;
        let halves = Vec::from_iter(halves.periods().map(|(_, half)| half.groups()));
        for (early, late) in halves[0].iter().zip(halves[1]) {
            let named = |name: &str| late.entries().iter().find(|it| it.name() == name);
            let auto = named("auto").context("enter `auto`, which is the yardstick")?;
            for (rule, outcomes) in RULES.iter().zip(&mut self.0) {
                let picked = (rule.pick)(early).and_then(named).unwrap_or(auto);
                outcomes.push(Outcome::of(picked, auto)?);
            }
        }
        Ok(())
    }

    fn print(&self, title: &str) {
        println!("\n{title}: {} cases\n", self.0[0].len());
        println!("| Rule | Later loss | Worst | Leaves `auto` | And does better | Passes later |");
        println!("|---|--:|--:|--:|--:|--:|");
        for (rule, all) in RULES.iter().zip(&self.0) {
            let count = |keep: fn(&Outcome) -> bool| all.iter().filter(|it| keep(it)).count();
            let logs: f64 = all.iter().map(|it| it.loss.ln()).sum();
            println!(
                "| {} | {:.3} | {:.3} | {} | {} | {} |",
                rule.name,
                (logs / all.len() as f64).exp(),
                all.iter().map(|it| it.loss).fold(0.0, f64::max),
                count(|it| it.has_left_auto),
                count(|it| it.loss < 1.0),
                count(|it| it.passes),
            );
        }
    }
}

impl Outcome {
    fn of(picked: &Entry, auto: &Entry) -> Result<Self> {
        let both = Forecasts::on_common_days(&[picked.forecasts(), auto.forecasts()])?;
        Ok(Self {
            has_left_auto: picked.name() != auto.name(),
            loss: Loss::Quantile.mean(&both[0])? / Loss::Quantile.mean(&both[1])?,
            passes: picked.status() == Status::Passed,
        })
    }
}
