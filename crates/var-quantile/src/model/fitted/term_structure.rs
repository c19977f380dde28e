use std::fmt;

use var_returns::{Level, Risk, Tail};

use crate::rearranged::Rearranged;
use crate::{Caveat, Caveats, FittedRisk, Forecast, RiskError};

/// VaR and expected shortfall by horizon and level, from [`FittedRisk::term_structure`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TermStructure {
    tail: Tail,
    points: Vec<TermPoint>,
}

/// The risk of the sum of the next `horizon` returns, at one level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TermPoint {
    /// The number of days.
    pub horizon: usize,
    /// The level.
    pub level: Level,
    /// VaR and expected shortfall.
    pub risk: Risk,
    /// The Monte Carlo standard error of the VaR, if it was simulated with two or more paths in
    /// the tail. It is that of the paths' own quantile, and says nothing of error in the model.
    pub var_error: Option<f64>,
    /// The same for the expected shortfall.
    pub es_error: Option<f64>,
    /// What a reader of the figures should know.
    pub caveats: Caveats,
}

impl TermStructure {
    pub(crate) fn new(
        fitted: &FittedRisk,
        levels: &[Level],
        tail: Tail,
        horizon: usize,
    ) -> Result<Self, RiskError> {
        let mut points = Vec::new();
        let horizons: Vec<usize> = (1..=horizon).collect();
        fitted.each_forecast(&horizons, &mut |horizon, forecast| match forecast {
            Ok(forecast) => {
                let point = |&level| TermPoint::new(&forecast, level, tail, horizon);
                points.extend(levels.iter().map(point));
            }
            Err(error) => points.push(Err(error)),
        });
        let mut points = points.into_iter().collect::<Result<Vec<_>, _>>()?;
        points
            .chunk_by_mut(|a, b| a.horizon == b.horizon)
            .for_each(rearrange);
        Ok(Self { tail, points })
    }

    /// The tail it describes.
    pub fn tail(&self) -> Tail {
        self.tail
    }

    /// Every point, by horizon and then by level in the order given.
    pub fn points(&self) -> &[TermPoint] {
        &self.points
    }

    /// The point for this level and horizon, if it was asked for.
    pub fn get(&self, level: Level, horizon: usize) -> Option<&TermPoint> {
        let mut points = self.points.iter();
        points.find(|point| (point.level, point.horizon) == (level, horizon))
    }
}

/// Makes the points of one horizon rise with the level.
fn rearrange(points: &mut [TermPoint]) {
    let sorted = Rearranged::new(points.iter().map(|point| (point.level, point.risk)));
    for point in points {
        if let Some(risk) = sorted.get(point.level).filter(|&risk| risk != point.risk) {
            point.risk = risk;
            point.caveats = point.caveats | Caveat::Rearranged.into();
        }
    }
}

impl TermPoint {
    fn new(
        forecast: &Forecast,
        level: Level,
        tail: Tail,
        horizon: usize,
    ) -> Result<Self, RiskError> {
        let risk = forecast.risk(level, tail)?;
        let (var_error, es_error) = forecast.simulation_errors(level, tail).unzip();
        Ok(Self {
            horizon,
            level,
            risk,
            var_error,
            es_error: risk.es().and(es_error.flatten()),
            caveats: forecast.caveats_at(level, tail),
        })
    }
}

impl fmt::Display for TermStructure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cell = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.4}"));
        write!(
            f,
            " days   level        VaR      error         ES      error"
        )?;
        for point in &self.points {
            write!(f, "\n{:>5} {:>7}", point.horizon, point.level)?;
            let (var, es) = (Some(point.risk.var()), point.risk.es());
            for value in [var, point.var_error, es, point.es_error] {
                write!(f, " {:>10}", cell(value))?;
            }
            for caveat in point.caveats.iter() {
                write!(f, "  ({caveat})")?;
            }
        }
        Ok(())
    }
}
