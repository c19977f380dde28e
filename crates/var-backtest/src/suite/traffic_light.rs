use crate::error::count_within;
use crate::null::Counts;
use crate::{Backtest, BacktestError, Forecasts, Inapplicable, Outcome, Zone};

const BASEL_DAYS: usize = 250;
/// By the number of exceptions; any more have the last.
const PLUS_FACTORS: [f64; 11] = [0.0, 0.0, 0.0, 0.0, 0.0, 0.4, 0.5, 0.65, 0.75, 0.85, 1.0];

/// The Basel traffic light, on the latest 250 forecasts unless another span is chosen.
///
/// The statistic is the number of exceptions. Details: `zone`, the `days` used and the
/// `cumulative_probability` of no more exceptions, which turns the zone yellow from 95% and red
/// from 99.99%.
///
/// For 250 one-day forecasts at 99%, the only case that the rules cover, there are also the
/// `plus_factor`, the `multiplier` (3 plus that) and the `capital_charge`: the larger of the last
/// VaR and the multiplier times the mean of the last 60, scaled to ten days by √10.
#[derive(Debug, Clone, Copy)]
pub struct TrafficLight {
    days: usize,
}

impl Default for TrafficLight {
    fn default() -> Self {
        Self { days: BASEL_DAYS }
    }
}

impl TrafficLight {
    /// The light for the latest `days` forecasts, or for all if there are fewer.
    ///
    /// # Errors
    ///
    /// If `days` is 0.
    pub fn latest(days: usize) -> Result<Self, BacktestError> {
        let days = count_within("the days of a traffic light", days, 1, usize::MAX)?;
        Ok(Self { days })
    }

    /// The light for all the forecasts.
    pub fn whole_sample() -> Self {
        Self { days: usize::MAX }
    }
}

impl Backtest for TrafficLight {
    fn name(&self) -> String {
        match self.days {
            BASEL_DAYS => "traffic_light".into(),
            usize::MAX => "traffic_light_all".into(),
            days => format!("traffic_light_{days}"),
        }
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let days = self.days.min(forecasts.days());
        let latest = forecasts.hits().skip(forecasts.days() - days);
        let exceptions = latest.filter(|&hit| hit).count();
        let counts = Counts {
            days,
            ..Counts::of(forecasts)
        };
        let cumulative = counts.below(exceptions + 1);
        let zone = match cumulative {
            // In a very short sample even no exception has a probability above 95%.
            _ if exceptions == 0 => Zone::Green,
            ..0.95 => Zone::Green,
            ..0.9999 => Zone::Yellow,
            _ => Zone::Red,
        };
        let outcome = Outcome::new()
            .with_statistic(exceptions as f64)
            .with_detail("zone", zone)
            .with_detail("days", days)
            .with_detail("cumulative_probability", cumulative);
        if (days, counts.probability, forecasts.horizon()) != (BASEL_DAYS, 0.01, 1) {
            return Ok(outcome);
        }
        let plus_factor = PLUS_FACTORS[exceptions.min(PLUS_FACTORS.len() - 1)];
        let multiplier = 3.0 + plus_factor;
        let recent = &forecasts.var()[forecasts.days() - 60..];
        let one_day = recent[59].max(multiplier * recent.iter().sum::<f64>() / 60.0);
        Ok(outcome
            .with_detail("plus_factor", plus_factor)
            .with_detail("multiplier", multiplier)
            .with_detail("capital_charge", one_day * 10_f64.sqrt()))
    }
}
