//! The next figures of a study of returns, in money.

use std::sync::Arc;

use super::{Job, Subject};
use crate::Result;
use crate::backtest::{Study, StudyRow};
use crate::quantile::{BookRisk, RiskModel};
use crate::returns::{Convention, Portfolio, ReturnKind, Risk, Tail};

impl Job {
    /// The next VaR and ES of each row of its `study` of `models`, if each position is worth `value`
    /// times its weight, or has as many units for price differences. A book's are in money already.
    ///
    /// # Errors
    ///
    /// If the kind and unit of the returns are not known, or `value` is not positive.
    pub fn next_in_money(
        &self,
        value: f64,
        study: &Study,
        models: &[Arc<dyn RiskModel>],
    ) -> Result<Vec<Option<Risk>>> {
        let by_model = study.rows().chunk_by(|a, b| a.model() == b.model());
        let mut figures = Vec::new();
        for (model, rows) in study.as_run(models)?.iter().zip(by_model) {
            figures.extend(self.rows_in_money(value, study, model, rows)?);
        }
        Ok(figures)
    }

    fn rows_in_money(
        &self,
        value: f64,
        study: &Study,
        model: &Arc<dyn RiskModel>,
        rows: &[StudyRow],
    ) -> Result<Vec<Option<Risk>>> {
        let each = |figure: &dyn Fn(&StudyRow, Risk) -> Result<Risk>| {
            let of_row =
                |row: &StudyRow| row.next_risk().ok().map(|it| figure(row, it)).transpose();
            rows.iter().map(of_row).collect()
        };
        let portfolio = match &self.subject {
            Subject::Book(_) => return each(&|_, risk| Ok(risk)),
            Subject::Series(_) => &Portfolio::equal(),
            Subject::Portfolio(_, portfolio) => portfolio,
        };
        let panel = self.returns()?;
        let convention = panel.convention();
        match portfolio.holdings(&panel)?.latest() {
            _ if rows.iter().all(|row| row.next_risk().is_err()) => Ok(vec![None; rows.len()]),
            _ if convention.kind() == Some(ReturnKind::Difference) => {
                each(&|_, risk| Ok(risk.for_units(value, convention)?))
            }
            &[weight] if weight != 0.0 => {
                each(&|row, risk| of_one_asset(risk, row.tail(), weight, value, convention))
            }
            // A weighted sum of returns is not the return of several positions held over a period.
            _ => {
                let window = match study.is_expanding() {
                    true => panel.len(),
                    false => study.window(),
                };
                let book = portfolio.book(&panel, value)?;
                let risk = BookRisk::with_inputs(model.clone(), &book, window, &self.inputs)?;
                let risk = risk.seed(study.seed());
                each(&|row, _| {
                    Ok(risk
                        .forecast(row.horizon())?
                        .risk(row.level(), row.tail())?)
                })
            }
        }
    }
}

/// From the `risk` of `weight` times one asset's return.
fn of_one_asset(
    risk: Risk,
    tail: Tail,
    weight: f64,
    value: f64,
    convention: Convention,
) -> Result<Risk> {
    let size = weight.abs();
    let of_one = Risk::new(risk.var() / size, risk.es().map(|es| es / size));
    let side = match (tail == Tail::Left) == (weight > 0.0) {
        true => Tail::Left,
        false => Tail::Right,
    };
    Ok(of_one.in_money(value * size, side, convention)?)
}
