//! The page to send: one printed sheet for a board, and then the detail.

use var_backtest::Status;
use var_quantile::Stress;
use var_returns::{Notice, Severity};

use super::author::Author;
use super::intervals;
use super::remarks::{failed_tests, worst_loss};
use crate::book::request::distinct;
use crate::book::{RiskReport, RiskResult};
use crate::document::{Block, Document, Figure, Fold, Ruling, Table, Tone};
use crate::text::{count, list, percentage};
use crate::{Plot, ReportError};

/// How many positions, groups, warnings, results and scenarios the first sheet has room for.
const ROWS: usize = 5;
const WARNINGS: usize = 3;
const RESULTS: usize = 4;
const WORST: usize = 3;
const SCENARIOS: usize = 2;

const TOTALS: [&str; 7] = [
    "level",
    "horizon",
    "VaR",
    "ES",
    intervals::OF_VAR,
    intervals::OF_ES,
    "limit used",
];

/// How many positions the detail shows at once, and when it is opened.
const PRINTED_POSITIONS: usize = 25;
const MOST_POSITIONS: usize = 200;

pub(in crate::book) fn page(report: &RiskReport) -> Result<Document, ReportError> {
    let author = Author::new(report);
    let mut blocks = Vec::new();
    if let Some(first) = report.results().first() {
        blocks.extend(author.first_sheet(first)?);
        blocks.push(Block::NewSheet);
        blocks.extend(author.detail(first)?);
    }
    Ok(author.document(blocks))
}

/// Notices quote names in backticks, which mean nothing to a board.
fn requoted(notice: &Notice) -> Notice {
    let text = notice.to_string();
    let bare = |text| Notice::new(notice.severity(), "note", text);
    let is_paired = text.matches('`').count().is_multiple_of(2);
    let quoted = |(nth, part): (usize, &str)| match nth % 2 {
        0 => part.to_owned(),
        _ => format!("“{part}”"),
    };
    match is_paired {
        true => bare(text.split('`').enumerate().map(quoted).collect()),
        false => bare(text),
    }
}

impl Author<'_> {
    fn first_sheet(&self, first: &RiskResult) -> Result<Vec<Block>, ReportError> {
        let mut blocks = vec![Block::Ruling(self.verdict(first)), self.chief_warnings()];
        if self.report.results().len() > 1 {
            blocks.push(Block::Table(
                self.totals()
                    .only(&TOTALS)
                    .without_legend()
                    .first_rows(RESULTS),
            ));
        }
        let mut tested = self.report.figures.tested.iter();
        if let Some(tested) =
            tested.find(|it| it.name() == first.model && it.level() == first.level)
        {
            let year = self.report.figures.period.per_year() as usize;
            let latest = tested.slice(tested.days().saturating_sub(year.max(50))..)?;
            let plot = Plot::profits(&latest, self.report.book().is_some(), self.report.unit());
            blocks.push(Block::Figure(Figure::for_any_screen(plot, Plot::MIN_SIZE)?));
        }

        let brief = |table: Table| table.only(&["component VaR", "share"]).without_legend();
        let groups = self.groups(first, ROWS).into_iter().take(2);
        let drivers = Vec::from_iter(groups.chain(self.positions(first, ROWS)).map(brief));
        let worst = match (self.report.worst(), self.report.book()) {
            ([], Some(book)) if book.gross_exposure() > 0.0 => Stress::new(book).worst(WORST, 1)?,
            (known, _) => known.iter().take(WORST).cloned().collect(),
        };
        blocks.push(Block::SideBySide(drivers));
        let stress = self
            .some_scenarios(&worst, SCENARIOS)
            .map(|it| it.captioned("Stress tests"));
        blocks.extend(stress.map(Block::Table));
        Ok(blocks)
    }

    /// The first result in plain words.
    fn verdict(&self, result: &RiskResult) -> Ruling {
        let share = |amount: f64| {
            let of =
                |(base, name): (f64, &str)| format!(" ({:.2}% of {name})", 100.0 * amount / base);
            format!(
                "{}{}",
                self.money(amount),
                self.base.map(of).unwrap_or_default()
            )
        };
        let span = count(result.horizon, self.noun);
        let chance = percentage(result.level.probability());
        let lead = format!(
            "There is a {chance} chance of losing more than {} in {span}.",
            share(result.risk.var())
        );
        let mut facts = Vec::new();
        let shortfall = |es| format!("If that happens, the mean loss (ES) is {}.", share(es));
        let bounds = result.interval.map(|it| self.bounds(it.var));
        let interval = bounds.map(|it| format!("The VaR's 90% interval is {it}."));
        // They share a line, since the sheet has none to spare.
        let both = Vec::from_iter(result.risk.es().map(shortfall).into_iter().chain(interval));
        facts.extend((!both.is_empty()).then(|| both.join(" ")));
        let breaches = self
            .report
            .results()
            .iter()
            .filter(|it| it.limit_used() > Some(1.0))
            .count();
        facts.extend(
            result
                .desk
                .limit
                .zip(result.limit_used())
                .map(|(limit, used)| {
                    let state = match (used > 1.0, breaches) {
                        (true, _) => ": the limit is BREACHED".to_owned(),
                        (_, 0) => String::new(),
                        (_, others) => {
                            format!(", but it is BREACHED by {}", count(others, "other figure"))
                        }
                    };
                    format!(
                        "The VaR uses {:.1}% of its limit of {}{state}.",
                        100.0 * used,
                        self.money(limit)
                    )
                }),
        );
        facts.extend(result.desk.change.map(|(date, it)| {
            let by = |(cause, change): (&str, f64)| match change {
                0.0 => None,
                0.0.. => Some(format!("{cause} raised it by {}", self.amount(change))),
                _ => Some(format!("{cause} lowered it by {}", self.amount(-change))),
            };
            let causes = [
                ("trades", it.trades),
                ("new prices", it.prices),
                ("the market's risk", it.market),
            ];
            let causes = Vec::from_iter(causes.into_iter().filter_map(by));
            let since = (!causes.is_empty()).then(|| format!(" Since then {}.", list(causes)));
            format!(
                "On {date} it was {}.{}",
                self.money(it.var_before),
                since.unwrap_or_default()
            )
        }));
        let mut records = self.report.track_records().iter();
        let record = records.find(|it| it.model == result.model && it.level == result.level);
        facts.extend(record.map(|it| {
            format!(
                "In the last {} this model's VaR was exceeded {} times, with {:.0} to be expected. {}{}",
                count(it.forecasts, self.noun),
                it.exceptions,
                it.expected(),
                match it.status {
                    Status::Passed => "It passes the backtests.".into(),
                    Status::Failed => format!("It FAILS the backtests: {}.", failed_tests(it)),
                    _ => "That gives no verdict.".into(),
                },
                worst_loss(it),
            )
        }));
        let has_failed = record.is_some_and(|it| it.status == Status::Failed);
        let is_doubtful = self
            .report
            .notices()
            .iter()
            .any(|it| it.severity() == Severity::Warning);
        Ruling {
            title: format!(
                "Value at Risk (VaR) at {}, by the model {}",
                result.level, result.model
            ),
            tone: match (breaches, has_failed || is_doubtful) {
                (1.., _) => Tone::Bad,
                (_, true) => Tone::Doubtful,
                _ => Tone::Good,
            },
            lead,
            facts,
            evidence: None,
        }
    }

    /// The gravest first.
    fn warnings(&self) -> Vec<&Notice> {
        let mut loud = Vec::from_iter(self.report.notices().iter().filter(|it| !it.is_quiet()));
        loud.sort_by_key(|it| std::cmp::Reverse(it.severity()));
        loud
    }

    fn chief_warnings(&self) -> Block {
        let all = self.warnings();
        let mut shown =
            Vec::from_iter(all.iter().take(WARNINGS).map(|it| requoted(it).to_string()));
        let more = all.len() - shown.len();
        shown.extend(
            (more > 0).then(|| format!("{} under Warnings and notes", count(more, "more warning"))),
        );
        Block::Warnings(shown)
    }

    fn detail(&self, first: &RiskResult) -> Result<Vec<Block>, ReportError> {
        let remarks = self
            .breaches()
            .into_iter()
            .chain(self.records())
            .chain(self.recipes())
            .chain(self.theta());
        let mut blocks = vec![
            Block::heading("In detail"),
            Block::Table(self.totals()),
            Block::List(remarks.collect()),
        ];
        let mut tables = Vec::from_iter(self.answers());
        tables.extend(self.groups(first, PRINTED_POSITIONS));
        tables.extend(self.positions(first, PRINTED_POSITIONS));
        tables.extend(self.sensitivities(PRINTED_POSITIONS));
        tables.extend(self.stressed());
        if !self.report.worst().is_empty() || self.report.scenarios().len() > SCENARIOS {
            tables.extend(self.scenarios(self.report.worst()));
        }
        blocks.extend(tables.into_iter().map(Block::Table));

        let quiet = self.report.notices().iter().filter(|it| it.is_quiet());
        let untold = self.warnings().into_iter().skip(WARNINGS).chain(quiet);
        blocks.extend(Block::of_notices(&Vec::from_iter(untold.map(requoted))));

        blocks.push(Block::heading("Plots"));
        let fold = |(nth, result): (usize, &RiskResult)| {
            let plots = self.report.plots_of(result).into_iter();
            let mut blocks = plots
                .map(|it| Figure::scrolling(&it).map(Block::Figure))
                .collect::<Result<Vec<_>, _>>()?;
            if nth > 0 || result.positions.len() > PRINTED_POSITIONS {
                let tables = self.groups(result, MOST_POSITIONS).into_iter();
                blocks.extend(
                    tables
                        .chain(self.positions(result, MOST_POSITIONS))
                        .map(Block::Table),
                );
            }
            Ok(Fold {
                summary: self.report.label(result),
                is_open: nth == 0 && result.positions.len() <= PRINTED_POSITIONS,
                blocks,
            })
        };
        let folds = self.report.results().iter().enumerate().map(fold);
        blocks.push(Block::Folds {
            caption: None,
            folds: folds.collect::<Result<_, ReportError>>()?,
        });
        Ok(blocks)
    }

    /// What each combination did, without the names of its members, which say little to a board.
    fn recipes(&self) -> Vec<String> {
        let recipe = |it: &RiskResult| {
            let members = it.forecast.members();
            let used = members.iter().filter(|it| it.forecast().is_ok()).count();
            Some(match members.len() {
                0 => format!("{} is {}.", it.model, it.forecast.account()?),
                all if all == used => format!("{} combines {}.", it.model, count(all, "model")),
                all => format!(
                    "{} combines {used} of its {all} models, as the rest failed or strayed.",
                    it.model
                ),
            })
        };
        distinct(self.report.results().iter().filter_map(recipe))
    }
}
