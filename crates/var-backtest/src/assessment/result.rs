use std::sync::Arc;

use var_quantile::{
    BookRisk, FigureLabel, Forecast, Group, PositionRisk, RiskInterval, StressedRisk,
};
use var_returns::{Level, Period, Risk};

use super::Desk;

/// One model's figures at one level and horizon.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RiskResult {
    /// The model's name.
    pub model: String,
    /// The level.
    pub level: Level,
    /// The number of periods.
    pub horizon: usize,
    /// VaR and expected shortfall: in money for a book, and otherwise in the unit of the returns.
    pub risk: Risk,
    /// Their 90% intervals for the error of estimation. If there are none, a notice says why, unless
    /// they were declined.
    pub interval: Option<RiskInterval>,
    /// The profit over the horizon if no factor moves, which is part of them.
    pub theta: f64,
    /// The distribution that they are read from.
    pub forecast: Forecast,
    /// Each position's part, for a book.
    pub positions: Vec<PositionRisk>,
    /// For each position, the VaR less that of the book without it, if that was worked out.
    pub incremental_var: Vec<Option<f64>>,
    /// The historical figures of the hardest stretch, if they were asked for.
    pub stressed: Option<StressedRisk>,
    /// The answers to a desk's further questions.
    pub desk: Desk,
    /// For a book, the fitted model, which has its [scenarios](BookRisk::profits).
    pub fitted: Option<Arc<BookRisk>>,
}

impl RiskResult {
    /// The places of its positions, the greatest part in the risk first, whether it adds or hedges.
    pub fn by_importance(&self) -> Vec<usize> {
        let size = |at: usize| self.positions[at].component_var.abs();
        let mut order = Vec::from_iter(0..self.positions.len());
        order.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        order
    }

    /// The VaR over the limit, if there is one. Above 1 it is breached.
    pub fn limit_used(&self) -> Option<f64> {
        Some(self.risk.var() / self.desk.limit?)
    }

    /// The sum of the own figures of `groups`, which make up the book, less the book's.
    pub fn saved_by_diversifying(&self, groups: &[Group]) -> Risk {
        let var: f64 = groups.iter().map(|it| it.risk.var()).sum();
        let es: Option<f64> = groups.iter().map(|it| it.risk.es()).sum();
        let es = es
            .zip(self.risk.es())
            .map(|(apart, together)| apart - together);
        Risk::new(var - self.risk.var(), es)
    }

    /// What tells it from the other results.
    #[doc(hidden)]
    pub fn label(&self, period: Period) -> FigureLabel<'_> {
        FigureLabel {
            model: &self.model,
            level: self.level,
            horizon: self.horizon,
            period,
        }
    }
}
