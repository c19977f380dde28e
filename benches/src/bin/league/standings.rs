//! Each model's loss and test results over many cases. A case is one tail of a series or book.

use anyhow::{Context, Result};
use var_core::backtest::Scores;
use var_core::prelude::*;

#[derive(Debug, Clone, Copy)]
struct Score {
    /// The loss as a multiple of the first model's.
    loss: f64,
    tail: Tail,
    passes: bool,
    /// The number of exceptions as a multiple of the number due.
    exceptions: f64,
}

#[derive(Debug)]
pub(crate) struct Standings {
    models: Vec<String>,
    loss: Loss,
    prints_cases: bool,
    /// Each case's group, and a score for each model.
    cases: Vec<(&'static str, Vec<Score>)>,
}

impl Standings {
    pub(crate) fn new(models: Vec<String>, loss: Loss, prints_cases: bool) -> Self {
        let cases = Vec::new();
        Self {
            models,
            loss,
            prints_cases,
            cases,
        }
    }

    /// A model with days missing does not pass, and its loss is that of the days it has.
    pub(crate) fn add(&mut self, group: &'static str, name: &str, study: &Study) -> Result<()> {
        let required: [&dyn Backtest; 3] =
            [&Kupiec, &ConditionalCoverage, &DynamicQuantile::default()];
        for tail in [Tail::Left, Tail::Right] {
            let (mut scores, mut yardstick) = (Vec::new(), None);
            for row in study.rows().iter().filter(|row| row.tail() == tail) {
                let model = row.model();
                let forecasts = row.forecasts();
                let forecasts = forecasts.with_context(|| format!("{model} failed on {name}"))?;
                let (loss, tests) = (self.loss_of(forecasts)?, Scores::new(forecasts, &required));
                let stands = tests
                    .results()
                    .all(|(_, it)| it.is_ok_and(|it| !it.rejects(0.05)));
                let score = Score {
                    loss: loss / *yardstick.get_or_insert(loss),
                    tail,
                    passes: stands && row.missing() == 0,
                    exceptions: forecasts.exceptions() as f64 / forecasts.expected_exceptions(),
                };
                if self.prints_cases {
                    let caveats: Vec<_> =
                        row.caveats().map(|(it, days)| (it, days.len())).collect();
                    let Score {
                        loss,
                        passes,
                        exceptions,
                        ..
                    } = score;
                    let result = if passes { "passes" } else { "fails" };
                    println!(
                        "{name}, {tail}, {model}: {loss:.3}, {result}, {exceptions:.2} {caveats:?}"
                    );
                }
                scores.push(score);
            }
            self.cases.push((group, scores));
        }
        Ok(())
    }

    /// The Fissler-Ziegel loss is a logarithm, so its exponential has ratios as the other does.
    fn loss_of(&self, forecasts: &Forecasts) -> Result<f64> {
        let mean = self.loss.mean(forecasts)?;
        Ok(if self.loss == Loss::FisslerZiegel {
            mean.exp()
        } else {
            mean
        })
    }

    pub(crate) fn print(&self) {
        let mut groups: Vec<&str> = self.cases.iter().map(|case| case.0).collect();
        groups.sort_unstable();
        groups.dedup();
        let titles: String = groups.iter().map(|group| format!(" {group} |")).collect();
        println!("| Model | Loss | Worst | Passes | Exceptions | Left |{titles}");
        println!("|---|{}", "--:|".repeat(5 + groups.len()));
        let mut order: Vec<usize> = (0..self.models.len()).collect();
        order.sort_by(|&a, &b| loss(&self.of(a, None)).total_cmp(&loss(&self.of(b, None))));
        for model in order {
            let all = self.of(model, None);
            let worst = brief(all.iter().map(|it| it.loss).fold(0.0, f64::max));
            let (total, exceptions) = (brief(loss(&all)), mean(&all, |it| it.exceptions));
            let (name, passes) = (&self.models[model], passed(&all));
            print!("| `{name}` | {total} | {worst} | {passes} | {exceptions:.2} |");
            let left = Vec::from_iter(all.into_iter().filter(|it| it.tail == Tail::Left));
            print!(
                " {}, {:.2} |",
                brief(loss(&left)),
                mean(&left, |it| it.exceptions)
            );
            for group in &groups {
                let part = self.of(model, Some(group));
                print!(" {}, {} |", brief(loss(&part)), passed(&part));
            }
            println!();
        }
        let best = |(_, scores): &(_, Vec<Score>)| Score {
            loss: scores
                .iter()
                .map(|it| it.loss)
                .fold(f64::INFINITY, f64::min),
            passes: scores.iter().any(|it| it.passes),
            ..scores[0]
        };
        let best: Vec<Score> = self.cases.iter().map(best).collect();
        let (cases, total, passes) = (best.len(), loss(&best), passed(&best));
        println!(
            "\n{cases} cases. The best of each has {total:.3}; some model passes in {passes}."
        );
    }

    fn of(&self, model: usize, group: Option<&str>) -> Vec<Score> {
        let cases = self.cases.iter();
        let cases = cases.filter(|case| group.is_none_or(|group| group == case.0));
        cases.map(|case| case.1[model]).collect()
    }
}

fn mean(scores: &[Score], figure: impl Fn(&Score) -> f64) -> f64 {
    scores.iter().map(figure).sum::<f64>() / scores.len() as f64
}

/// The geometric mean.
fn loss(scores: &[Score]) -> f64 {
    mean(scores, |it| it.loss.ln()).exp()
}

fn passed(scores: &[Score]) -> String {
    format!("{:.0}%", 100.0 * mean(scores, |it| f64::from(it.passes)))
}

fn brief(ratio: f64) -> String {
    match ratio < 100.0 {
        true => format!("{ratio:.4}"),
        false => format!("{ratio:.0e}"),
    }
}
