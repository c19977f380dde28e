//! The tables of a book's figures, its positions and its stress tests.

use var_quantile::{PositionRisk, Scenario};
use var_returns::{Date, Sensitivity, Tail};

use super::author::{Author, percent, rows_of};
use crate::book::RiskResult;
use crate::document::{Cell, Column, Table, Tone};
use crate::text::count;

impl Author<'_> {
    pub(super) fn totals(&self) -> Table {
        let results = || self.report.results().iter();
        let errors = results().map(|it| it.forecast.simulation_errors(it.level, Tail::Left));
        let mut columns = self.keys();
        columns.extend(self.amounts("VaR", results().map(|it| Some(it.risk.var()))));
        let intervals = self.intervals();
        let has_intervals = intervals.is_some();
        // Beside the intervals there is no room for the errors, and the legend gives the greatest.
        let shows_errors = !has_intervals && errors.clone().any(|error| error.is_some());
        let [of_var, of_es] = intervals.map_or([None, None], |both| both.map(Some));
        columns.extend(of_var);
        columns.extend(
            shows_errors.then(|| self.plain("± error", errors.clone().map(|it| Some(it?.0)))),
        );
        columns.extend(self.amounts("ES", results().map(|it| it.risk.es())));
        columns.extend(of_es);
        columns.extend(shows_errors.then(|| self.plain("± error", errors.map(|it| it?.1))));
        if results().any(|it| it.desk.limit.is_some()) {
            let used = |it: &RiskResult| {
                let used = it.limit_used()?;
                let tone = if used > 1.0 { Tone::Bad } else { Tone::Plain };
                Some(Cell::toned(format!("{:.1}%", 100.0 * used), tone))
            };
            columns.push(Column::new("limit used", results().map(used)));
        }
        let mut legend =
            "VaR is the loss that is not exceeded at that level; ES is the mean loss beyond it."
                .to_owned();
        if has_intervals {
            legend += " The intervals allow for the error of estimation, not for a wrong model.";
            legend.extend(self.greatest_errors());
        }
        if shows_errors {
            legend += " The errors are the simulation's standard errors.";
        }
        Table::new("Value at Risk and expected shortfall", columns, legend)
    }

    /// A sentence on the standard errors of the figures that were simulated, if any were.
    fn greatest_errors(&self) -> Option<String> {
        let (mut of_var, mut of_es) = (Vec::new(), Vec::new());
        for it in self.report.results() {
            if let Some((var, es)) = it.forecast.simulation_errors(it.level, Tail::Left) {
                of_var.push(var / it.risk.var());
                of_es.extend(es.zip(it.risk.es()).map(|(error, es)| error / es));
            }
        }
        let greatest = |shares: Vec<f64>| {
            let sizes = shares.into_iter().map(f64::abs).filter(|it| it.is_finite());
            Some(format!("{:.1}%", 100.0 * sizes.reduce(f64::max)?))
        };
        let of_var = greatest(of_var)?;
        let of_es = greatest(of_es).map_or(String::new(), |share| format!(" and {share} of an ES"));
        Some(format!(
            " Simulation has a standard error of up to {of_var} of a VaR{of_es}."
        ))
    }

    pub(super) fn positions(&self, result: &RiskResult, most: usize) -> Option<Table> {
        let mut order = result.by_importance();
        order.retain(|&at| is_held(&result.positions[at]));
        let rows = || rows_of(&order, most);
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
    pub(super) fn sensitivities(&self, most: usize) -> Option<Table> {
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

    pub(super) fn stressed(&self) -> Option<Table> {
        let first = &self.report.results().first()?.model;
        let results = self
            .report
            .results()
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

    pub(super) fn scenarios(&self, worst_periods: &[Scenario]) -> Option<Table> {
        self.some_scenarios(worst_periods, usize::MAX)
    }

    /// With only the `most` that lose most among those that were asked for.
    pub(super) fn some_scenarios(&self, worst_periods: &[Scenario], most: usize) -> Option<Table> {
        let mut asked = Vec::from_iter(&self.report.scenarios);
        if asked.len() > most {
            asked.sort_by(|a, b| a.1.profit.total_cmp(&b.1.profit));
            asked.truncate(most);
        }
        let names = self.report.book()?.names();
        let worst = worst_periods
            .iter()
            .map(|one| (span(one.from, one.to), one));
        let asked = asked
            .into_iter()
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
        let legend = match worst_periods.len() {
            0 => "On today's holdings.".into(),
            worst => format!(
                "On today's holdings. The first {worst} are their worst {}s {}.",
                self.noun,
                if self.report.worst().is_empty() {
                    "in the window"
                } else {
                    "on record"
                },
            ),
        };
        (!rows.is_empty()).then(|| Table::new("Scenarios", columns, legend))
    }
}

fn is_held(position: &PositionRisk) -> bool {
    position.value != 0.0 || position.sensitivity.exposure != 0.0 || position.component_var != 0.0
}

fn span(from: Option<Date>, to: Option<Date>) -> Option<Cell> {
    Some(match (from?, to?) {
        (from, to) if from == to => Cell::new(from),
        (from, to) => Cell::new(format!("{from} to {to}")),
    })
}
