//! The columns of the next period's VaR and ES.

use var_returns::Risk;

use crate::document::Column;
use crate::report::section::Row;
use crate::text::within;

/// Those of each row, with their errors if they are simulated.
pub(crate) fn columns<'a>(rows: impl Iterator<Item = Option<&'a Row<'a>>> + Clone) -> [Column; 2] {
    let risks = rows.clone().map(|row| row?.next_risk());
    let [mut var, mut es] = of_risks(risks.clone());
    for (at, (row, risk)) in rows.zip(risks).enumerate() {
        let errors = row.and_then(|row| row.run?.next_errors());
        if let Some((risk, (of_var, of_es))) = risk.zip(errors) {
            var.cells[at].text = within(risk.var(), of_var);
            if let Some((value, error)) = risk.es().zip(of_es) {
                es.cells[at].text = within(value, error);
            }
        }
    }
    [var, es]
}

/// What to add to the legend of [those columns](columns).
pub(crate) fn legend<'a>(rows: impl Iterator<Item = Option<&'a Row<'a>>>) -> &'static str {
    let mut runs = rows.filter_map(|row| row?.run);
    match runs.any(|run| run.next_errors().is_some()) {
        true => " ± is the standard error of simulation.",
        false => "",
    }
}

pub(super) fn of_risks(risks: impl Iterator<Item = Option<Risk>> + Clone) -> [Column; 2] {
    [
        Column::figures("next VaR", risks.clone().map(|risk| Some(risk?.var()))),
        Column::figures("next ES", risks.map(|risk| risk?.es())),
    ]
}
