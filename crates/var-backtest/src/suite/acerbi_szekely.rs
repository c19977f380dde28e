use var_numerics::Random;

use super::require_exceptions;
use super::shortfall::Shortfalls;
use crate::null::{Independent, monte_carlo_setter};
use crate::{Backtest, Forecasts, Inapplicable, MonteCarlo, Need, Outcome};

/// Fewer draws than this say too little about the shape of the tail.
const FEWEST_DRAWS: usize = 30;

/// Acerbi and Szekely's tests of the ES. Both statistics are negative when risk is understated.
///
/// The one-sided Monte Carlo p-value draws losses over ES from the [`Forecasts::tail_draws`] of all
/// days, scaled to the mean of 1 that a correct ES implies. With fewer than 30 draws the outcome
/// has the statistic alone, and its detail `no_p_value` says why.
#[derive(Debug, Clone, Copy)]
pub struct AcerbiSzekely {
    tests_frequency: bool,
    monte_carlo: MonteCarlo,
}

monte_carlo_setter!(AcerbiSzekely);

impl AcerbiSzekely {
    /// Z1, 1 less the mean of loss over ES on the days of exceptions. It tests their size alone.
    pub fn z1() -> Self {
        Self {
            tests_frequency: false,
            monte_carlo: MonteCarlo::default(),
        }
    }

    /// Z2, which divides the same sum by the expected number of exceptions, and so tests their
    /// frequency and size together.
    pub fn z2() -> Self {
        Self {
            tests_frequency: true,
            ..Self::z1()
        }
    }
}

impl Backtest for AcerbiSzekely {
    fn name(&self) -> String {
        format!(
            "acerbi_szekely_z{}",
            if self.tests_frequency { 2 } else { 1 }
        )
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        forecasts.require_separate_periods()?;
        let shortfalls = Shortfalls::of(forecasts)?;
        let Shortfalls {
            forecasts,
            es,
            exceptions,
            ..
        } = &shortfalls;
        let divisor = if self.tests_frequency {
            forecasts.expected_exceptions()
        } else {
            require_exceptions(exceptions.len(), 1)?;
            exceptions.len() as f64
        };
        let observed = exceptions
            .iter()
            .fold(0.0, |sum, &(day, loss)| sum + loss / es[day]);
        let outcome = shortfalls.outcome(1.0 - observed / divisor);

        let draws = forecasts.tail_draws().unwrap_or_default().iter().zip(es);
        let pool: Vec<f64> = draws.filter_map(|(loss, es)| Some((*loss)? / es)).collect();
        let mean = pool.iter().sum::<f64>() / pool.len() as f64;
        let fault = match pool.len() {
            0 => Inapplicable::Needs(Need::TailDraws).to_string(),
            found @ ..FEWEST_DRAWS => format!("needs {FEWEST_DRAWS} tail draws, and has {found}"),
            _ if !(0.2..=5.0).contains(&mean) => "the tail draws are far from the ES".into(),
            _ => {
                let mut null = Independent::like(forecasts);
                let simulate = |random: &mut Random| {
                    let count = if self.tests_frequency {
                        null.draw(random).len()
                    } else {
                        exceptions.len()
                    };
                    (0..count)
                        .map(|_| pool[random.index(pool.len())])
                        .sum::<f64>()
                        / mean
                };
                return self
                    .monte_carlo
                    .complete(outcome, observed, simulate)
                    .checked();
            }
        };
        outcome.with_detail("no_p_value", fault).checked()
    }
}
