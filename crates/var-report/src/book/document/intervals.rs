//! The intervals beside the figures.

use var_quantile::Interval;

use super::author::Author;
use crate::book::RiskResult;
use crate::document::{Cell, Column};

/// Each names its figure, since a wide table is cut in two on a terminal.
pub(super) const OF_VAR: &str = "VaR 90% interval";
pub(super) const OF_ES: &str = "ES 90% interval";

/// Bounds of a million and more would not fit a line, so they are given as shares of the figure.
const LONGEST_AMOUNT: usize = "999,999".len();

impl Author<'_> {
    /// The columns for VaR and for ES, if any result has an interval.
    pub(super) fn intervals(&self) -> Option<[Column; 2]> {
        let results = || self.report.results().iter();
        let known = results().filter_map(|it| it.interval);
        let highs = known.map(|it| it.es.unwrap_or(it.var).high);
        let longest = highs.map(|high| self.amount(high).len()).max()?;
        let cell = |interval: Interval, figure: f64| {
            let share = |bound: f64| format!("{:+.0}%", 100.0 * (bound / figure - 1.0));
            Cell::new(match longest > LONGEST_AMOUNT && interval.low > 0.0 {
                true => format!("{} to {}", share(interval.low), share(interval.high)),
                false => self.bounds(interval),
            })
        };
        let of_var = |it: &RiskResult| Some(cell(it.interval?.var, it.risk.var()));
        let of_es = |it: &RiskResult| Some(cell(it.interval?.es?, it.risk.es()?));
        Some([
            Column::new(OF_VAR, results().map(of_var)),
            Column::new(OF_ES, results().map(of_es)),
        ])
    }

    pub(super) fn bounds(&self, interval: Interval) -> String {
        let [low, high] = [interval.low, interval.high].map(|it| self.amount(it));
        format!("{low} to {high}")
    }
}
