//! The slope of a book's risk by each position, under a model of the book's own return.

use std::sync::Arc;

use ndarray::{Array1, ArrayView1};
use var_returns::{Level, Risk, Tail};

use super::BookRisk;
use super::measures::{Measures, stretch_to};
use crate::attribution::Marginals;
use crate::{Forecast, RiskError, parallel};

/// A position is nudged each way by what changes the book's profits by this share of their size.
/// A smaller step would follow the one day that happens to stand at a quantile or a threshold.
pub(super) const NUDGE: f64 = 0.03;

/// The slope of one path says little, so a simulated VaR is the mean loss between the levels whose
/// tails are this share narrower and wider.
const BAND: f64 = 0.5;

impl BookRisk {
    /// The marginals of `positions` for each of `measures`, if the model can be nudged. Those of
    /// other positions are 0.
    pub(super) fn slopes(
        &self,
        positions: &[usize],
        measures: &Measures<'_>,
    ) -> Result<Option<Vec<Marginals>>, RiskError> {
        let days = self.days();
        let own = self.exposure.returns(days.clone(), 1);
        if self.fitted.forecaster.nudged(&own).is_none() {
            return Ok(None);
        }
        let figures_with = |position: usize, units: f64| {
            let exposure = Arc::new(self.exposure.nudged(position, units)?);
            let returns = exposure.returns(days.clone(), 1);
            let forecaster = self.fitted.forecaster.nudged(&returns);
            let forecaster =
                forecaster.ok_or(RiskError::State("it can be nudged only at times"))?;
            let fitted = self
                .fitted
                .with_forecaster(forecaster?, &exposure, &returns);
            measures.map(|horizon| horizon.forecast(&fitted), smooth_risk)
        };
        let size = norm(&self.exposure.profits(days.clone(), 1));
        let moves = self.exposure.runs(days.clone(), 1);
        let slopes_of = |&position: &usize| {
            let unit_size = norm(&self.exposure.only(position, 1.0)?.profits(&moves)?);
            let units = NUDGE * size / unit_size;
            if !units.is_normal() {
                return Ok(Vec::from_iter(
                    measures.iter().map(|_| Risk::new(0.0, Some(0.0))),
                ));
            }
            let slope = |more: f64, less: f64| (more - less) / (2.0 * units);
            let slopes = |(more, less): (Risk, Risk)| {
                let es = more
                    .es()
                    .zip(less.es())
                    .map(|(more, less)| slope(more, less));
                Risk::new(slope(more.var(), less.var()), es)
            };
            let more = figures_with(position, units)?;
            let less = figures_with(position, -units)?;
            Ok(more.into_iter().zip(less).map(slopes).collect())
        };
        let by_position = parallel::map(positions, slopes_of).into_iter();
        let by_position = by_position.collect::<Result<Vec<_>, RiskError>>()?;

        let units = self.exposure.snapshot.units();
        let marginals = measures.iter().enumerate().map(|(nth, (level, horizon))| {
            let total = self.risk(level, horizon.periods)?;
            let slopes = |figure: fn(Risk) -> Option<f64>| {
                let mut slopes = Array1::zeros(units.len());
                for (&position, own) in positions.iter().zip(&by_position) {
                    slopes[position] = figure(own[nth])?;
                }
                Some(adding_up(slopes, units, figure(total)?))
            };
            Ok(Marginals {
                var: slopes(|risk| Some(risk.var())).unwrap_or_default(),
                es: slopes(|risk| risk.es()),
            })
        });
        marginals.collect::<Result<_, _>>().map(Some)
    }
}

pub(super) fn norm(values: &[f64]) -> f64 {
    ArrayView1::from(values)
        .dot(&ArrayView1::from(values))
        .sqrt()
}

pub(super) fn smooth_risk(forecast: &Forecast, level: Level) -> Result<Risk, RiskError> {
    let risk = forecast.risk(level, Tail::Left)?;
    let tail_sum = |times: f64| {
        let level = Level::tail_probability(times * level.probability()).ok()?;
        Some(times * forecast.risk(level, Tail::Left).ok()?.es()?)
    };
    let of_band = || Some((tail_sum(1.0 + BAND)? - tail_sum(1.0 - BAND)?) / (2.0 * BAND));
    let var = forecast.paths().and_then(|_| of_band());
    Ok(Risk::new(var.unwrap_or(risk.var()), risk.es()))
}

/// Risk grows in step with the whole book, so the parts make up the `total` but for the error of
/// fewer paths, which stretches all alike, and that of the differences, which is shared by size.
pub(super) fn adding_up(mut slopes: Array1<f64>, units: &[f64], total: f64) -> Array1<f64> {
    let units = ArrayView1::from(units);
    slopes *= stretch_to(total, slopes.dot(&units));
    let sizes = (&slopes * &units).abs().sum();
    if sizes > 0.0 {
        let share = (total - slopes.dot(&units)) / sizes;
        slopes.zip_mut_with(&units, |slope, units| {
            *slope += share * slope.abs() * units.signum()
        });
    }
    slopes
}
