//! Refits of a model that cannot redraw its own fit, through `estimate` and `update` alone.

use var_returns::{Series, Tail};

use crate::blocks::in_blocks;
use crate::distribution::usual_level;
use crate::{FittedRisk, Memory, RiskError, RiskForecaster, RiskModel, Window};

/// Two searches for the same optimum give figures that are closer than this share.
const SAME: f64 = 1e-4;

/// A fit with the model and the window that made it.
pub(super) struct Afresh<'a> {
    fitted: &'a FittedRisk,
    model: &'a dyn RiskModel,
    window: Window<'a>,
}

impl<'a> Afresh<'a> {
    /// `returns` are those that the fit's holdings would have had.
    pub(super) fn new(
        fitted: &'a FittedRisk,
        model: &'a dyn RiskModel,
        window: &Window<'a>,
        returns: &'a [f64],
    ) -> Self {
        Self {
            fitted,
            model,
            window: window.holding(&fitted.weights, returns),
        }
    }

    /// Whether the order of the days makes no difference to the model. The window itself is then
    /// its estimate, which taking in the real days would undo.
    pub(super) fn is_orderless(&self) -> bool {
        let days = self.window.values().len();
        let reversed = Vec::from_iter((0..days).rev());
        let rotated = Vec::from_iter((days / 2..days).chain(0..days / 2));
        let target = self.window.targets().first().copied();
        let (level, tail) = target.unwrap_or((usual_level(), Tail::Left));
        let is_same = |order: &Vec<usize>| {
            let other = self.fitted.standing_in(self.fit(order, false)?);
            let own = self.fitted.risk(level, tail)?.var();
            let gap = other.risk(level, tail)?.var() - own;
            Ok::<_, RiskError>(gap.abs() <= SAME * own.abs())
        };
        [reversed, rotated].iter().all(|it| is_same(it) == Ok(true))
    }

    /// The fit to blocks of the window that start at `days`. With `catches_up` it then takes in the
    /// real days, so that it forecasts from today's state.
    pub(super) fn redrawn(
        &self,
        days: &[usize],
        catches_up: bool,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.fit(&in_blocks(days, days.len(), 1), catches_up)
    }

    fn fit(&self, order: &[usize], catches_up: bool) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let history = self.window.rearranged(order)?;
        let drawn = history.window(0..order.len())?;
        let window = drawn
            .with_targets(self.window.targets())
            .holding(&self.fitted.weights, drawn.values());
        let memory = &mut Memory::default();
        let mut forecaster = match &self.fitted.book {
            Some(exposure) => window.estimate_for_book(exposure, self.model, memory)?,
            None => self.model.estimate(&window, memory)?,
        };
        if catches_up {
            for day in (order.len()..).map_while(|position| history.day(position)) {
                forecaster.update(&day)?;
            }
        }
        Ok(forecaster)
    }
}
