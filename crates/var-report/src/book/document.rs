//! What a report of the coming period says, apart from the format that it is written in.

use var_backtest::Status;
use var_backtest::assessment::Subject;
use var_quantile::{PositionRisk, Scenario};
use var_returns::{Date, PricedBook, Sensitivity, Tail};

use super::request::distinct;
use super::{RiskReport, RiskResult, TrackRecord};
use crate::ReportError;
use crate::document::{Block, Cell, Column, Document, Figure, Table};
use crate::text::{Decimals, count, list, unit_name};

/// How many positions a page shows.
const PAGE_POSITIONS: usize = 200;

/// One screen: the figures, the reasons to trust them or not, and the first result's greatest
/// positions.
pub(super) fn screen(report: &RiskReport) -> Document {
    let author = Author::new(report);
    let warnings = report.notices().iter().filter(|it| !it.is_quiet());
    let warnings = warnings.map(|it| format!("Warning: {it}"));
    let mut blocks = vec![
        Block::Table(author.totals()),
        Block::List(warnings.chain(author.remarks()).collect()),
    ];
    blocks.extend(author.details(1, RiskReport::SHOWN_POSITIONS));
    author.document(blocks)
}

/// A page, which also has room for plots and for the positions of every result.
pub(super) fn page(report: &RiskReport) -> Result<Document, ReportError> {
    let author = Author::new(report);
    let mut blocks = vec![Block::Table(author.totals()), Block::List(author.remarks())];
    blocks.extend(Block::of_notices(report.notices()));
    for plot in report.plots() {
        blocks.push(Block::Figure(Figure::scrolling(&plot)?));
    }
    blocks.extend(author.details(usize::MAX, PAGE_POSITIONS));
    Ok(author.document(blocks))
}

/// Words the parts of a report, with the same decimals and base of percentages in all.
struct Author<'a> {
    report: &'a RiskReport,
    noun: &'static str,
    decimals: Decimals,
    /// What percentages are of.
    base: Option<(f64, &'static str)>,
}

impl<'a> Author<'a> {
    fn new(report: &'a RiskReport) -> Self {
        // A share of the net value of a hedged book would mean little.
        let base = |book: &PricedBook| match (book.value(), book.gross_value()) {
            _ if has_derivatives(book) => (book.gross_exposure(), "exposure"),
            (net, gross) if net >= 0.25 * gross => (net, "value"),
            (_, gross) => (gross, "gross"),
        };
        Self {
            report,
            noun: report.figures.period.noun(),
            decimals: Decimals::of(
                report
                    .figures
                    .results
                    .iter()
                    .map(|result| result.risk.var()),
            ),
            base: report
                .figures
                .book()
                .map(base)
                .filter(|(base, _)| *base > 0.0),
        }
    }

    fn document(&self, blocks: Vec<Block>) -> Document {
        Document {
            title: self.title(),
            scope: self.scope(),
            blocks,
        }
    }

    /// The track records, and what each combination did.
    fn remarks(&self) -> Vec<String> {
        let records = self.report.figures.records.iter().map(|it| self.record(it));
        records.chain(self.members()).chain(self.theta()).collect()
    }

    /// The greatest `positions` of the first `results`, then the stress tests.
    fn details(&self, results: usize, positions: usize) -> impl Iterator<Item = Block> {
        let shown = self.report.figures.results.iter().take(results);
        let by_position = shown.filter_map(move |result| self.positions(result, positions));
        let stress = [self.stressed(), self.scenarios()].into_iter().flatten();
        by_position
            .chain(self.sensitivities(positions))
            .chain(stress)
            .map(Block::Table)
    }

    fn title(&self) -> String {
        let own = match &self.report.figures.subject {
            Subject::Book(_) => "the book",
            Subject::Series { name, .. } => name.as_deref().unwrap_or("the series"),
        };
        let date = self
            .report
            .figures
            .date
            .map(|date| format!(" at the close of {date}"));
        format!(
            "Risk of {}{}",
            self.report.title.as_deref().unwrap_or(own),
            date.unwrap_or_default()
        )
    }

    fn scope(&self) -> String {
        let (returns, adjective) = (
            self.report.figures.observations,
            self.report.figures.period.adjective(),
        );
        let data = format!("From the last {returns} {adjective} returns.");
        match &self.report.figures.subject {
            Subject::Book(book) => {
                let held = count(
                    book.snapshot()
                        .units()
                        .iter()
                        .filter(|&&it| it != 0.0)
                        .count(),
                    "position",
                );
                let [net, gross] = [book.value(), book.gross_value()].map(|it| self.amount(it));
                match has_derivatives(book) {
                    true => format!(
                        "Value {net}, gross exposure {}, in {held}. {data}",
                        self.amount(book.gross_exposure())
                    ),
                    false => format!("Value {net}, gross {gross}, in {held}. {data}"),
                }
            }
            Subject::Series { convention, .. } => {
                let unit = unit_name(*convention).unwrap_or("the unit of the returns");
                format!("Losses of a long position, in {unit}. {data}")
            }
        }
    }

    fn totals(&self) -> Table {
        let results = || self.report.figures.results.iter();
        let errors = results().map(|it| it.forecast.simulation_errors(it.level, Tail::Left));
        let is_simulated = errors.clone().any(|error| error.is_some());
        let mut columns = vec![Column::words(
            "model",
            results().map(|it| Some(Cell::new(&it.model))),
        )];
        columns.extend(self.measures(results()));
        columns.extend(self.amounts("VaR", results().map(|it| Some(it.risk.var()))));
        columns.extend(
            is_simulated.then(|| self.plain("± error", errors.clone().map(|it| Some(it?.0)))),
        );
        columns.extend(self.amounts("ES", results().map(|it| it.risk.es())));
        columns.extend(is_simulated.then(|| self.plain("± error", errors.map(|it| it?.1))));
        let mut legend =
            "VaR is the loss that is not exceeded at that level; ES is the mean loss beyond it."
                .to_owned();
        if is_simulated {
            legend += " The errors are the simulation's standard errors.";
        }
        Table::new("Value at Risk and expected shortfall", columns, legend)
    }

    fn positions(&self, result: &RiskResult, most: usize) -> Option<Table> {
        let mut order = result.by_importance();
        order.retain(|&at| is_held(&result.positions[at]));
        let (shown, rest) = order.split_at(order.len().min(most));
        // A row for each position shown, and one for all the others.
        let rows = || shown.chunks(1).chain([rest]).filter(|row| !row.is_empty());
        let sum = |of: fn(&PositionRisk) -> Option<f64>| {
            rows().map(move |row| {
                row.iter()
                    .map(|&at| of(&result.positions[at]))
                    .sum::<Option<f64>>()
            })
        };
        let name = |row: &[usize]| match row {
            [only] => Some(Cell::new(&result.positions[*only].name)),
            others => Some(Cell::new(count(others.len(), "other"))),
        };
        let share = |part: Option<f64>| percent(part? / result.risk.var(), 0);
        let alone = |row: &[usize]| result.incremental_var[row[0]].filter(|_| row.len() == 1);
        let columns = vec![
            Column::words("position", rows().map(name)),
            self.plain("value", sum(|it| Some(it.value))),
            self.plain("component VaR", sum(|it| Some(it.component_var))),
            Column::new("share", sum(|it| Some(it.component_var)).map(share)),
            self.plain("component ES", sum(|it| it.component_es)),
            self.plain("incremental VaR", rows().map(alone)),
        ];
        let label = self.report.label(result);
        let legend = format!(
            "For {label}. Components add up; incremental VaR is what closing the position saves."
        );
        (order.len() > 1).then(|| Table::new("What drives it", columns, legend))
    }

    /// The greatest of the positions that are no plain assets.
    fn sensitivities(&self, most: usize) -> Option<Table> {
        let result = self.report.results().first()?;
        let each = result
            .by_importance()
            .into_iter()
            .map(|at| &result.positions[at]);
        let has_any = |it: &&PositionRisk| {
            let own = it.sensitivity;
            is_held(it) && own.delta.or(own.vega).or(own.basis_point).is_some()
        };
        let shown = Vec::from_iter(each.filter(has_any).take(most));
        let column = |header, of: fn(Sensitivity) -> Option<f64>| {
            let values = || shown.iter().map(|it| of(it.sensitivity));
            values()
                .any(|it| it.is_some())
                .then(|| self.plain(header, values()))
        };
        let mut columns = vec![
            Column::words("position", shown.iter().map(|it| Some(Cell::new(&it.name)))),
            self.plain("value", shown.iter().map(|it| Some(it.value))),
        ];
        columns.extend(column("exposure", |it| Some(it.exposure)));
        columns.extend(column("delta", |it| it.delta));
        columns.extend(column("vega", |it| it.vega));
        columns.extend(column("basis point", |it| it.basis_point));
        let legend = "Exposure is what a position controls, and delta the underlying that moves like it. \
            Vega is its gain if volatility rises a point, and basis point if its curve falls by one.";
        (!shown.is_empty()).then(|| Table::new("Instruments", columns, legend))
    }

    fn theta(&self) -> Option<String> {
        let ageing = self.report.results().iter().filter(|it| it.theta != 0.0);
        let each = distinct(ageing.map(|it| {
            format!(
                "{} in {}",
                self.amount(it.theta),
                count(it.horizon, self.noun)
            )
        }));
        (!each.is_empty()).then(|| {
            format!(
                "If nothing moves, the profit is {}. The figures include that.",
                list(each)
            )
        })
    }

    fn stressed(&self) -> Option<Table> {
        let first = &self.report.figures.results.first()?.model;
        let results = self
            .report
            .figures
            .results
            .iter()
            .take_while(|it| it.model == *first);
        let results = results.filter(|it| it.stressed.is_some());
        let figures = || results.clone().filter_map(|it| it.stressed);
        figures().next()?;
        let mut columns = vec![Column::words(
            "returns of",
            figures().map(|it| span(it.from, it.to)),
        )];
        columns.extend(self.measures(results.clone()));
        columns.extend(self.amounts("VaR", figures().map(|it| Some(it.risk.var()))));
        columns.extend(self.amounts("ES", figures().map(|it| it.risk.es())));
        let legend = "Historical figures of the 250 consecutive returns with the greatest ES.";
        Some(Table::new("Stressed", columns, legend))
    }

    fn scenarios(&self) -> Option<Table> {
        let names = self.report.figures.book()?.names();
        let worst = self
            .report
            .figures
            .worst
            .iter()
            .map(|one| (span(one.from, one.to), one));
        let asked = self
            .report
            .scenarios
            .iter()
            .map(|(label, one)| (Some(Cell::new(label)), one));
        let rows: Vec<(Option<Cell>, &Scenario)> = worst.chain(asked).collect();
        let loser = |(_, one): &(_, &Scenario)| {
            let at = (0..names.len()).min_by(|&a, &b| one.profits[a].total_cmp(&one.profits[b]))?;
            let text = format!("{} ({:+.1}%)", names[at], 100.0 * one.changes[at]);
            (one.profits[at] < 0.0).then(|| Cell::new(text))
        };
        let mut columns = vec![Column::words(
            "scenario",
            rows.iter().map(|(label, _)| label.clone()),
        )];
        columns.extend(self.amounts("loss", rows.iter().map(|(_, one)| Some(0.0 - one.profit))));
        columns.push(Column::words("greatest loser", rows.iter().map(loser)));
        let legend = match self.report.figures.worst.len() {
            0 => "On today's holdings.".into(),
            worst => format!(
                "On today's holdings. The first {worst} are their worst {}s on record.",
                self.noun
            ),
        };
        (!rows.is_empty()).then(|| Table::new("Scenarios", columns, legend))
    }

    fn record(&self, record: &TrackRecord) -> String {
        let TrackRecord {
            model,
            level,
            exceptions,
            window,
            ..
        } = record;
        let verdict = match record.status {
            Status::Passed => "passes the backtests",
            Status::Failed => "FAILS the backtests",
            Status::Untested => "too few to test",
            _ => "but some forecasts were missing or explosive",
        };
        let shorter = (*window < self.report.figures.observations)
            .then(|| format!(", on windows of {window}"));
        format!(
            "Track record of {model} at {level}, 1-{}: {} in the last {}{} ({:.1} expected), {verdict}.",
            self.noun,
            count(*exceptions, "exception"),
            count(record.forecasts, self.noun),
            shorter.unwrap_or_default(),
            record.expected(),
        )
    }

    /// What each combination did, said once unless it differs by horizon.
    fn members(&self) -> Vec<String> {
        let account =
            |it: &RiskResult| Some(format!("{} is {}.", it.model, it.forecast.account()?));
        distinct(self.report.figures.results.iter().filter_map(account))
    }

    fn measures<'r>(&self, results: impl Iterator<Item = &'r RiskResult> + Clone) -> [Column; 2] {
        [
            Column::new("level", results.clone().map(|it| Some(Cell::new(it.level)))),
            Column::new(
                "horizon",
                results.map(|it| Some(Cell::new(count(it.horizon, self.noun)))),
            ),
        ]
    }

    /// The amounts, and for a book their shares of its value.
    fn amounts(
        &self,
        header: &str,
        values: impl Iterator<Item = Option<f64>> + Clone,
    ) -> Vec<Column> {
        let shares = self.base.map(|(base, name)| {
            Column::new(
                &format!("of {name}"),
                values.clone().map(|it| percent(it? / base, 2)),
            )
        });
        std::iter::once(self.plain(header, values))
            .chain(shares)
            .collect()
    }

    fn plain(&self, header: &str, values: impl Iterator<Item = Option<f64>>) -> Column {
        Column::new(
            header,
            values.map(|value| Some(Cell::new(self.amount(value?)))),
        )
    }

    fn amount(&self, value: f64) -> String {
        let step = 10_f64.powi(-(self.decimals.0 as i32));
        self.decimals
            .show(if value.abs() < step / 2.0 { 0.0 } else { value })
    }
}

/// Its value then says little of its size.
fn has_derivatives(book: &PricedBook) -> bool {
    !book.is_plain()
        && (book.gross_exposure() - book.gross_value()).abs() > 1e-9 * book.gross_value()
}

fn is_held(position: &PositionRisk) -> bool {
    position.value != 0.0 || position.sensitivity.exposure != 0.0 || position.component_var != 0.0
}

fn percent(share: f64, decimals: usize) -> Option<Cell> {
    (share.abs() < 1e4).then(|| Cell::new(format!("{:.decimals$}%", 100.0 * share)))
}

fn span(from: Option<Date>, to: Option<Date>) -> Option<Cell> {
    Some(match (from?, to?) {
        (from, to) if from == to => Cell::new(from),
        (from, to) => Cell::new(format!("{from} to {to}")),
    })
}
