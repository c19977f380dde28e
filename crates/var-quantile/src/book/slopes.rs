//! The slope of a book's risk by each position, under a model of the book's own return.

use std::sync::Arc;

use ndarray::{Array1, ArrayView1};
use var_returns::{Level, Risk, Series, Tail};

use super::BookRisk;
use super::measures::Measures;
use crate::attribution::Marginals;
use crate::{FittedRisk, Forecast, RiskError, parallel};

/// A position is nudged by what changes the book's profits by this share of their size.
const NUDGE: f64 = 1e-4;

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
        let window = self.history.whole();
        let own = self.exposure.returns(window.positions(), 1);
        // The book goes the way of its neighbours, so that nothing but the nudge sets them apart.
        let Some(unmoved) = self.fitted.forecaster.nudged(own.finite_values()?) else {
            return Ok(None);
        };
        let figures = |fitted: &FittedRisk| measures.map(|it| it.forecast(fitted), smooth_risk);
        let before = figures(&self.fitted.with_forecaster(unmoved?, &self.exposure, &own))?;

        let size = norm(&self.exposure.profits(window.positions(), 1));
        let moves = self.exposure.runs(window.positions(), 1);
        let nudged = |&position: &usize| {
            let unit_size = norm(&self.exposure.only(position, 1.0)?.profits(&moves)?);
            if unit_size == 0.0 {
                return Ok((1.0, before.clone()));
            }
            let units = NUDGE * size / unit_size;
            let exposure = Arc::new(self.exposure.nudged(position, units)?);
            let returns = exposure.returns(window.positions(), 1);
            let forecaster = self.fitted.forecaster.nudged(&returns);
            let forecaster =
                forecaster.ok_or(RiskError::State("it can be nudged only at times"))?;
            let fitted = self
                .fitted
                .with_forecaster(forecaster?, &exposure, &returns);
            Ok((units, figures(&fitted)?))
        };
        let after = parallel::map(positions, nudged).into_iter();
        let after = after.collect::<Result<Vec<_>, RiskError>>()?;

        let units = self.exposure.snapshot.units();
        let marginals = measures.iter().enumerate().map(|(nth, (level, horizon))| {
            let total = self.risk(level, horizon.periods)?;
            let slopes = |figure: fn(Risk) -> Option<f64>| {
                let mut slopes = Array1::zeros(units.len());
                for (&position, (nudge, after)) in positions.iter().zip(&after) {
                    slopes[position] = (figure(after[nth])? - figure(before[nth])?) / nudge;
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

fn norm(values: &[f64]) -> f64 {
    ArrayView1::from(values)
        .dot(&ArrayView1::from(values))
        .sqrt()
}

fn smooth_risk(forecast: &Forecast, level: Level) -> Result<Risk, RiskError> {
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
fn adding_up(mut slopes: Array1<f64>, units: &[f64], total: f64) -> Array1<f64> {
    let units = ArrayView1::from(units);
    let stretch = total / slopes.dot(&units);
    if (0.5..2.0).contains(&stretch) {
        slopes *= stretch;
    }
    let sizes = (&slopes * &units).abs().sum();
    if sizes > 0.0 {
        let share = (total - slopes.dot(&units)) / sizes;
        slopes.zip_mut_with(&units, |slope, units| {
            *slope += share * slope.abs() * units.signum()
        });
    }
    slopes
}
