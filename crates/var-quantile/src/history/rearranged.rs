//! A window's days in another order.

use ndarray::Axis;
use var_returns::{ReturnPanel, Series};

use super::valuation::Held;
use super::{History, Window, new_identity};
use crate::RiskError;

impl Window<'_> {
    /// The history that has its days at `offsets`, and then all its days as they were. Each keeps
    /// its assets and inputs. It has no dates, and nothing of what was held but the returns.
    pub(crate) fn rearranged(&self, offsets: &[usize]) -> Result<History<'static>, RiskError> {
        let returns = self.values();
        let order = Vec::from_iter(offsets.iter().copied().chain(0..returns.len()));
        let rows = Vec::from_iter(offsets.iter().map(|offset| self.start + offset));
        let rearranged = |panel: &ReturnPanel| {
            let all = ReturnPanel::new(&self.assets().select(Axis(0), &order))?;
            let all = all.with_names(panel.names())?;
            Ok::<_, RiskError>(all.with_convention(panel.convention()))
        };
        let panel = self.history.panel.as_deref().map(rearranged).transpose()?;
        Ok(History {
            identity: new_identity(),
            returns: order.iter().map(|&offset| returns[offset]).collect(),
            dates: None,
            times: None,
            name: None,
            convention: self.convention(),
            panel: panel.map(std::borrow::Cow::Owned),
            held: Held::Series,
            inputs: self.history.inputs.rearranged(&rows, self.start),
        })
    }
}
