//! The mean's part of a pass.

use std::iter::once;

use super::Pass;
use crate::sweep::Column;

impl Pass {
    /// The shocks and their slopes. Moving-average terms make each a linear recurrence.
    pub(super) fn remove_mean(&mut self, parameters: &[f64], wants_slopes: bool) {
        let terms = self.plan.mean_terms(parameters);
        let negated = |values: &[f64]| values.iter().map(|value| -value).collect::<Vec<_>>();
        let (ar, ma) = (negated(terms.ar), negated(terms.ma));
        self.recurrence.set_constant(&ma);
        let finish = |column: &mut Column| {
            if !ma.is_empty() {
                self.recurrence.solve_in_place(column, 0.0);
            }
            column.fill_padding(0.0);
            column.link(0.0);
        };
        // The first columns of the scratch space are left to the models, which keep guesses there.
        let [.., deviations, ones] = &mut self.scratch;
        deviations.assign(-terms.mu, [(1.0, self.returns.rows())]);
        deviations.link(0.0);
        let regression = terms
            .regression
            .iter()
            .zip(&self.regressors)
            .map(|(coefficient, x)| (-coefficient, x.rows()));
        self.paths.shocks.assign(
            0.0,
            once((1.0, deviations.rows()))
                .chain(deviations.lags(&ar))
                .chain(regression),
        );
        finish(&mut self.paths.shocks);
        let [mu, others @ ..] = &mut self.paths.shock_slopes[..if wants_slopes {
            self.plan.mean.len()
        } else {
            0
        }] else {
            return;
        };
        if !ar.is_empty() {
            ones.assign(1.0, []);
            ones.link(0.0);
        }
        mu.assign(-1.0, ones.lags(terms.ar));
        finish(mu);
        let lagged = deviations
            .lags(&ar)
            .chain(self.paths.shocks.lags(&ma))
            .map(|(_, rows)| rows);
        for (slope, input) in others
            .iter_mut()
            .zip(lagged.chain(self.regressors.iter().map(Column::rows)))
        {
            slope.assign(0.0, [(-1.0, input)]);
            finish(slope);
        }
    }

    pub(super) fn square_shocks(&mut self, wants_slopes: bool) {
        let shocks = &mut self.paths.shocks;
        shocks.link(0.0);
        self.squares
            .map(shocks.rows(), shocks.rows(), |shock, _| shock * shock);
        self.squares.link_to_mean();
        for (out, slope) in self
            .square_slopes
            .iter_mut()
            .zip(&self.paths.shock_slopes)
            .filter(|_| wants_slopes)
        {
            out.map(shocks.rows(), slope.rows(), |shock, slope| {
                2.0 * shock * slope
            });
            out.link_to_mean();
        }
    }
}
