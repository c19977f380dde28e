//! A book's risk by kind of factor.

use std::collections::BTreeSet;

use ndarray::{Array1, Array2, ArrayView1};
use var_instruments::FactorKind;
use var_returns::{Level, Moves, Risk};

use super::BookRisk;
use super::components::Basis;
use super::filtered_days::filtered_days;
use super::groups::{Group, OwnRisk, by_measure, own_risks};
use super::measures::{Horizon, Measures};
use super::slopes::{NUDGE, adding_up, norm, smooth_risk};
use crate::attribution::{Marginals, Worst};
use crate::{Caveats, RiskError};

impl BookRisk {
    pub(super) fn kinds_at(
        &self,
        levels: &[Level],
        horizons: &[usize],
    ) -> Result<Vec<Vec<Group>>, RiskError> {
        let kinds = BTreeSet::from_iter(self.book.factors().iter().map(|it| it.kind()));
        let kinds = Vec::from_iter(kinds);
        let measures = Measures::of(self, levels, horizons)?;
        let bases = self.bases(&measures)?;
        let mut parts = Vec::new();
        for ((level, horizon), basis) in measures.iter().zip(bases.iter().cycle()) {
            parts.push(self.parts_of_kinds(&kinds, basis, level, horizon)?);
        }

        let group = |name: String, risk: Risk, caveats, part: Risk| Group {
            by: "factor".into(),
            name,
            value: None,
            risk,
            caveats,
            component_var: part.var() + 0.0,
            component_es: part.es(),
        };
        let mut each = Vec::new();
        for (nth, &kind) in kinds.iter().enumerate() {
            let own = || {
                if kinds.len() == 1 && self.book.is_plain() {
                    return own_risks(&self.fitted, levels, horizons);
                }
                let alone = self.for_book(&self.book.moving_only(kind))?;
                own_risks(&alone.fitted, levels, horizons)
            };
            let own = own().map_err(|cause| RiskError::of_member(&kind.to_string(), &cause))?;
            let of = |(own, all): (OwnRisk, &Marginals)| {
                let part = Risk::new(all.var[nth], all.es.as_ref().map(|es| es[nth]));
                group(kind.to_string(), own.risk, own.caveats, part)
            };
            each.push(Vec::from_iter(own.into_iter().zip(&parts).map(of)));
        }
        if horizons.iter().any(|&horizon| self.theta(horizon) != 0.0) {
            let of = |(_, horizon): (Level, Horizon)| {
                let loss = -self.theta(horizon.periods);
                let risk = Risk::new(loss, Some(loss));
                group("time".into(), risk, Caveats::default(), risk)
            };
            each.push(measures.iter().map(of).collect());
        }
        Ok(by_measure(each, parts.len()))
    }

    /// Each kind's part in the risk, apart from theta.
    fn parts_of_kinds(
        &self,
        kinds: &[FactorKind],
        basis: &Basis,
        level: Level,
        horizon: Horizon,
    ) -> Result<Marginals, RiskError> {
        let whole = self.risk(level, horizon.periods)?;
        let theta = self.theta(horizon.periods);
        let total = Risk::new(whole.var() + theta, whole.es().map(|es| es + theta));
        let ones = vec![1.0; kinds.len()];
        let runs = |periods| self.book.runs(0..self.book.days(), periods);
        if let Basis::Scenarios {
            moves,
            losses,
            weights,
        } = basis
        {
            // A model of a plain book sees converted prices, but its scenarios may be the window's runs.
            let runs = runs(horizon.periods);
            let are_quoted = self.exposure.book.factors() == self.book.factors();
            let quoted = are_quoted
                .then_some(moves)
                .or((runs.len() == moves.len()).then_some(&runs));
            if let Some(quoted) = quoted {
                let worst = Worst::of(losses, weights.as_deref(), level);
                let losses = -self.profits_by_kind(kinds, &quoted.select(&worst.scenarios))?;
                return Ok(worst.marginals(losses.view(), &ones, total));
            }
        }
        let daily = self.profits_by_kind(kinds, &runs(1))?;
        if let Some(slopes) = self.slopes_by_kind(&daily, level, horizon, total)? {
            return Ok(slopes);
        }
        let days = filtered_days(daily, &ones, None, None);
        Marginals::of_days(days.view(), &ones, level, total)
    }

    /// As scenarios × kinds, in no time. What two kinds bring about together, they share.
    fn profits_by_kind(
        &self,
        kinds: &[FactorKind],
        moves: &Moves<'_>,
    ) -> Result<Array2<f64>, RiskError> {
        let snapshot = self.book.snapshot();
        let changes = moves.changes();
        let moving = |is_moved: &dyn Fn(FactorKind) -> bool| {
            let mut changes = changes.clone();
            for (mut column, factor) in changes.columns_mut().into_iter().zip(self.book.factors()) {
                if !is_moved(factor.kind()) {
                    column.fill(0.0);
                }
            }
            snapshot
                .profits(&Moves::new(changes.view()))
                .map(Array1::from)
        };
        let all = moving(&|_| true)?;
        let mut profits = Array2::zeros((moves.len(), kinds.len()));
        for (mut column, &kind) in profits.columns_mut().into_iter().zip(kinds) {
            let alone = moving(&|it| it == kind)?;
            let of_others = moving(&|it| it != kind)?;
            column.assign(&((alone + &all - of_others) / 2.0));
        }
        Ok(profits)
    }

    /// The slopes of the risk as each kind's `daily` profits grow, if the model can be nudged.
    fn slopes_by_kind(
        &self,
        daily: &Array2<f64>,
        level: Level,
        horizon: Horizon,
        total: Risk,
    ) -> Result<Option<Marginals>, RiskError> {
        let own = self.exposure.profits(self.days(), 1);
        let risk_with = |more: ArrayView1<'_, f64>, times: f64| {
            let profits = own.iter().zip(more).map(|(own, more)| own + times * more);
            let returns = self.exposure.as_returns(profits.collect(), 1);
            let Some(forecaster) = self.fitted.forecaster.nudged(&returns) else {
                return Ok(None);
            };
            let fitted = self
                .fitted
                .with_forecaster(forecaster?, &self.exposure, &returns);
            smooth_risk(&horizon.forecast(&fitted)?, level).map(Some)
        };
        let mut of_var = Array1::zeros(daily.ncols());
        let mut of_es = Array1::zeros(daily.ncols());
        for (nth, more) in daily.columns().into_iter().enumerate() {
            let step = NUDGE * norm(&own) / norm(&more.to_vec());
            if step.is_normal() {
                let (Some(up), Some(down)) = (risk_with(more, step)?, risk_with(more, -step)?)
                else {
                    return Ok(None);
                };
                of_var[nth] = (up.var() - down.var()) / (2.0 * step);
                of_es[nth] = (up.es().unwrap_or(0.0) - down.es().unwrap_or(0.0)) / (2.0 * step);
            }
        }
        let ones = vec![1.0; daily.ncols()];
        Ok(Some(Marginals {
            var: adding_up(of_var, &ones, total.var()),
            es: total.es().map(|es| adding_up(of_es, &ones, es)),
        }))
    }
}
