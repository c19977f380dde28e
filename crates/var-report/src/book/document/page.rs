//! The page to send: one printed sheet for a board, and then the detail.

use var_quantile::Stress;
use var_returns::Notice;

use super::author::Author;
use super::intervals;
use crate::book::{RiskReport, RiskResult};
use crate::document::{Block, Document, Figure, Fold, Table};
use crate::gather::distinct;
use crate::text::count;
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
        let results = self.report.results().iter().enumerate();
        let folds = results.map(|(nth, result)| self.fold(result, nth == 0));
        blocks.push(Block::Folds {
            caption: None,
            folds: folds.collect::<Result<_, _>>()?,
        });
        Ok(blocks)
    }

    /// The plots of a result, and its tables unless the detail has shown them whole.
    fn fold(&self, result: &RiskResult, is_first: bool) -> Result<Fold, ReportError> {
        let mut blocks = Vec::new();
        for plot in self.report.plots_of(result) {
            blocks.push(Block::Figure(Figure::scrolling(&plot)?));
        }
        let is_shown_whole = is_first && result.positions.len() <= PRINTED_POSITIONS;
        if !is_shown_whole {
            let mut tables = self.groups(result, MOST_POSITIONS);
            tables.extend(self.positions(result, MOST_POSITIONS));
            blocks.extend(tables.into_iter().map(Block::Table));
        }
        Ok(Fold {
            summary: self.report.label(result),
            is_open: is_shown_whole,
            blocks,
        })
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
