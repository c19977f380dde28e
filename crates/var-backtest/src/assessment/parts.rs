//! Each position's component and incremental figures.

use std::collections::BTreeSet;
use std::sync::Arc;

use var_quantile::{BookRisk, RiskError};
use var_returns::{Notice, Severity};

use super::{Assessment, Questions, Refusal};

/// Progress is told, and a request to stop is heard, after this many positions.
const POSITIONS_AT_ONCE: usize = 32;

impl Assessment {
    /// Fills in the results from `first` on, which are those of `risk`.
    pub(super) fn add_parts(
        &mut self,
        asked: &Questions,
        risk: &Arc<BookRisk>,
        first: usize,
        tell: &dyn Fn(f64),
    ) -> Result<(), Refusal> {
        let naming = Refusal::of_model(risk.name());
        let Questions {
            levels, horizons, ..
        } = asked;
        let components = risk.components_at(levels, horizons).map_err(&naming)?;
        let desks = asked
            .desk
            .answers(risk, levels, horizons, &components, &mut self.notices);
        let desks = desks.map_err(|cause| match cause {
            RiskError::Returns(_) | RiskError::Setting { .. } => Refusal::Data(cause),
            _ => naming(cause),
        })?;
        let results = &mut self.results[first..];
        let mut wanted = BTreeSet::new();
        for ((result, components), desk) in results.iter_mut().zip(components).zip(desks) {
            result.desk = desk;
            result.incremental_var = vec![None; components.positions.len()];
            result.positions = components.positions;
            result.theta = risk.theta(result.horizon);
            result.fitted = Some(Arc::clone(risk));
            wanted.extend(result.by_importance().into_iter().take(asked.incremental));
        }
        if wanted.is_empty() {
            return Ok(());
        }

        let wanted = Vec::from_iter(wanted);
        let closing = risk.closing(levels, horizons).map_err(&naming)?;
        for (nth, positions) in wanted.chunks(POSITIONS_AT_ONCE).enumerate() {
            asked.go_on()?;
            for (&at, saved) in positions.iter().zip(closing.saved_by_each(positions)) {
                match saved {
                    Ok(saved) => {
                        for (result, saved) in results.iter_mut().zip(saved) {
                            result.incremental_var[at] = Some(saved);
                        }
                    }
                    Err(cause) => {
                        let model = risk.name();
                        let name = &risk.book().names()[at];
                        let message = format!("{model}: no incremental VaR for `{name}`: {cause}");
                        let notice = Notice::new(Severity::Caution, "no_incremental", message);
                        self.notices
                            .push(notice.of_model(model).at(Some(name), None));
                    }
                }
            }
            tell((nth * POSITIONS_AT_ONCE + positions.len()) as f64 / wanted.len() as f64);
        }
        Ok(())
    }
}
