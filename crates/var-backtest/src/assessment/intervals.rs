//! The interval of each figure, or the reason why it has none.

use var_quantile::{Refits, RiskError};
use var_returns::{Notice, Severity, Tail};

use super::{Assessment, Questions, Refusal};

const ON_REQUEST: &str = "it takes 40 new fits of this model, so it is made only on request";
const NO_SHORTFALL: &str = "no interval for the ES: the window says too little of the far tail";

impl Assessment {
    /// Fills in the results from `first` on, which are those of the model that has these `refits`.
    pub(super) fn add_intervals(
        &mut self,
        asked: &Questions,
        first: usize,
        is_cheap: &dyn Fn() -> bool,
        refits: &dyn Fn() -> Result<Refits, RiskError>,
    ) -> Result<(), Refusal> {
        let severity = match asked.interval {
            Some(false) => return Ok(()),
            Some(true) => Severity::Caution,
            None => Severity::Note,
        };
        let model = self.results[first].model.clone();
        let notice = |message: &str| Notice::new(severity, "no_interval", message).of_model(&model);
        let refits = match asked.interval.is_some() || is_cheap() {
            true => refits(),
            false => Err(RiskError::NoInterval(ON_REQUEST.into())),
        };
        asked.go_on()?;
        let refits = match refits {
            Ok(refits) => refits,
            Err(cause) => {
                self.notices.push(notice(&cause.to_string()).about(&model));
                return Ok(());
            }
        };
        for result in &mut self.results[first..] {
            asked.go_on()?;
            let found =
                refits.interval_of(&result.forecast, result.level, Tail::Left, result.horizon);
            let lack = match &found {
                Ok(it) if it.es.is_none() && result.risk.es().is_some() => {
                    Some(NO_SHORTFALL.into())
                }
                Ok(_) => None,
                Err(cause) => Some(cause.to_string()),
            };
            result.interval = found.ok();
            let label = result.label(self.period);
            self.notices
                .extend(lack.map(|message: String| notice(&message).about(label)));
        }
        Ok(())
    }
}
