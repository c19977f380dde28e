//! The tables that answer a desk's further questions.

use var_quantile::Group;

use super::author::{Author, percent, rows_of};
use crate::book::RiskResult;
use crate::document::{Cell, Column, Table};
use crate::text::{count, figure};

impl Author<'_> {
    /// A table for each tag, with its `most` greatest groups.
    pub(super) fn groups(&self, result: &RiskResult, most: usize) -> Vec<Table> {
        let tags = result.desk.groups.chunk_by(|a, b| a.by == b.by);
        tags.map(|groups| self.groups_of_tag(result, groups, most))
            .collect()
    }

    fn groups_of_tag(&self, result: &RiskResult, groups: &[Group], most: usize) -> Table {
        let mut order = Vec::from_iter(groups);
        order.sort_by(|a, b| b.component_var.abs().total_cmp(&a.component_var.abs()));
        let rows = || rows_of(&order, most);
        let sum = |of: fn(&Group) -> Option<f64>| {
            rows().map(move |row| row.iter().map(|it| of(it)).sum::<Option<f64>>())
        };
        let alone = |of: fn(&Group) -> Option<f64>| {
            rows().map(move |row| of(row[0]).filter(|_| row.len() == 1))
        };
        let name = |row: &[&Group]| match row {
            [only] if only.name.is_empty() => Some(Cell::new("(none)")),
            [only] => Some(Cell::new(&only.name)),
            others => Some(Cell::new(count(others.len(), "other"))),
        };
        let share = |part: Option<f64>| percent(part? / result.risk.var(), 0);
        let by = &groups[0].by;
        let mut columns = vec![Column::words(by, rows().map(name))];
        columns.extend(
            groups[0]
                .value
                .map(|_| self.plain("value", sum(|it| it.value))),
        );
        columns.extend([
            self.plain("VaR alone", alone(|it| Some(it.risk.var()))),
            self.plain("ES alone", alone(|it| it.risk.es())),
            self.plain("component VaR", sum(|it| Some(it.component_var))),
            Column::new("share", sum(|it| Some(it.component_var)).map(share)),
            self.plain("component ES", sum(|it| it.component_es)),
        ]);
        let saved = self.money(result.saved_by_diversifying(groups).var());
        let legend = format!(
            "For {}. Diversification saves {saved} of VaR.",
            self.report.label(result)
        );
        Table::new(&format!("By {by}"), columns, legend)
    }

    /// A table for each of the trade, the hedge, the benchmark and the change that was asked for.
    pub(super) fn answers(&self) -> impl Iterator<Item = Table> {
        [self.trade(), self.hedge(), self.benchmark(), self.change()]
            .into_iter()
            .flatten()
    }

    fn trade(&self) -> Option<Table> {
        self.report.results().first()?.desk.after_trade?;
        let columns = [
            self.each("VaR before", |it| Some(it.risk.var())),
            self.each("after", |it| Some(it.desk.after_trade?.var())),
            self.each("change", |it| {
                Some(it.desk.after_trade?.var() - it.risk.var())
            }),
            self.each("ES before", |it| it.risk.es()),
            self.each("after", |it| it.desk.after_trade?.es()),
            self.each("change", |it| {
                Some(it.desk.after_trade?.es()? - it.risk.es()?)
            }),
        ];
        let is_over = |it: &RiskResult| {
            it.desk
                .after_trade
                .zip(it.desk.limit)
                .is_some_and(|(after, limit)| after.var() > limit)
        };
        let legend = match self.report.results().iter().any(is_over) {
            true => "With its rows added to the book. The VaR is then OVER THE LIMIT.",
            false => "With its rows added to the book.",
        };
        Some(self.by_result("The trade", columns, legend))
    }

    fn hedge(&self) -> Option<Table> {
        let name = &self.report.results().first()?.desk.hedge.as_ref()?.name;
        let quantity = |it: &RiskResult| Some(Cell::new(figure(it.desk.hedge.as_ref()?.quantity)));
        let columns = [
            Column::new("quantity", self.report.results().iter().map(quantity)),
            self.each("exposure", |it| Some(it.desk.hedge.as_ref()?.exposure)),
            self.each("VaR then", |it| Some(it.desk.hedge.as_ref()?.risk.var())),
            self.each("ES then", |it| it.desk.hedge.as_ref()?.risk.es()),
        ];
        let legend = "The quantity to add that leaves the least ES. A negative one is a sale.";
        Some(self.by_result(&format!("The best hedge in {name}"), columns, legend))
    }

    fn benchmark(&self) -> Option<Table> {
        self.report.results().first()?.desk.benchmark?;
        let ratio = |it: &RiskResult| Some(Cell::new(format!("{:.2}", it.desk.ratio?)));
        let columns = [
            self.each("its VaR", |it| Some(it.desk.benchmark?.var())),
            Column::new("ratio", self.report.results().iter().map(ratio)),
            self.each("relative VaR", |it| Some(it.desk.relative?.var())),
        ];
        let legend = "At the book's worth. The ratio is the book's VaR over the benchmark's, and the relative VaR is that of their difference.";
        Some(self.by_result("The benchmark", columns, legend))
    }

    fn change(&self) -> Option<Table> {
        let (date, _) = self.report.results().first()?.desk.change?;
        let columns = [
            self.each("VaR then", |it| Some(it.desk.change?.1.var_before)),
            self.each("trades", |it| Some(it.desk.change?.1.trades)),
            self.each("prices", |it| Some(it.desk.change?.1.prices)),
            self.each("market", |it| Some(it.desk.change?.1.market)),
            self.each("VaR now", |it| Some(it.risk.var())),
        ];
        let legend =
            "Prices changed what the holdings are worth, and the market how much they can move.";
        Some(self.by_result(&format!("Since {date}"), columns, legend))
    }

    fn each(&self, header: &str, of: fn(&RiskResult) -> Option<f64>) -> Column {
        self.plain(header, self.report.results().iter().map(of))
    }

    fn by_result(
        &self,
        caption: &str,
        columns: impl IntoIterator<Item = Column>,
        legend: &str,
    ) -> Table {
        Table::new(
            caption,
            self.keys().into_iter().chain(columns).collect(),
            legend,
        )
    }
}
