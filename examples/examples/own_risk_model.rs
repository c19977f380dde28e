//! A whole risk model of your own: the one-factor model of Patton, Ziegel and Chen (2019).
//!
//! It has no variance and no law. One factor `k` moves VaR and ES together, and the parameters are
//! those with the least Fissler-Ziegel loss. With `L` the day's loss and `p` the tail probability:
//!
//! ```text
//! VaR = a exp(k)    ES = b exp(k)    k' = beta k + gamma (1[L > VaR] L / (p ES) - 1)
//! ```

use std::sync::Arc;

use var_core::numerics::Random;
use var_core::numerics::optimise::minimise_function;
use var_core::prelude::*;
use var_core::quantile::{
    Ahead, Day, Forecast, Memory, RiskDistribution, RiskError, RiskForecaster, Sample, Window,
};

/// The specification. It is fitted for a long position at one level.
#[derive(Debug)]
struct OneFactor {
    level: Level,
}

/// The parameters and the factor: all that it takes to go on from one day to the next.
#[derive(Debug, Clone, Copy)]
struct State {
    level: Level,
    beta: f64,
    gamma: f64,
    a: f64,
    b: f64,
    k: f64,
}

impl State {
    /// Moves the factor on, and gives the day's Fissler-Ziegel loss. `hit` turns the loss in excess
    /// of the VaR into 1 for an exception and 0 otherwise, or into something smooth between.
    fn take(&mut self, value: f64, hit: impl Fn(f64) -> f64) -> f64 {
        let loss = -value;
        let size = self.k.exp();
        let var = self.a * size;
        let es = self.b * size;
        let weight = hit(loss - var) / (self.level.probability() * es);
        self.k = self.beta * self.k + self.gamma * (weight * loss - 1.0);
        weight * (loss - var) + var / es + es.ln() - 1.0
    }

    /// Takes all of `returns`, and gives their mean loss.
    fn run(&mut self, returns: &[f64], hit: impl Fn(f64) -> f64) -> f64 {
        let total: f64 = returns.iter().map(|&value| self.take(value, &hit)).sum();
        total / returns.len() as f64
    }
}

fn exception(excess: f64) -> f64 {
    f64::from(excess > 0.0)
}

/// What the search moves, in ranges that keep ES above VaR and the factor from drifting off.
fn ranges() -> [Parameter; 4] {
    [
        Parameter::new("beta", 0.0, 0.9999).starting_at(0.98),
        Parameter::new("gamma", 0.0, 0.2).starting_at(0.005),
        Parameter::new("a over the window's VaR", 0.1, 10.0).starting_at(1.0),
        Parameter::new("b over a", 1.01, 5.0).starting_at(1.4),
    ]
}

/// The loss jumps whenever a day becomes an exception, so no gradient leads to its minimum. As the
/// authors do, this first follows ever sharper smooth versions of it.
fn search(mean_loss: impl Fn(&[f64], &dyn Fn(f64) -> f64) -> f64, spread: f64) -> Vec<f64> {
    let mut ranges = ranges();
    for sharpness in [5.0, 20.0] {
        let smooth = |excess: f64| 1.0 / (1.0 + (-sharpness * excess / spread).exp());
        let found = minimise_function(&ranges, |point| mean_loss(point, &smooth));
        for (range, &value) in ranges.iter_mut().zip(found.point()) {
            *range = range.clone().starting_at(value);
        }
    }
    evolve(&ranges, |point| mean_loss(point, &exception))
}

/// Differential evolution around the starting values. The true loss has many small pits, in which
/// a single point would stick.
fn evolve(ranges: &[Parameter], loss: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    const POINTS: usize = 60;
    const GENERATIONS: usize = 200;
    let within = |at: usize, value: f64| value.clamp(ranges[at].lower(), ranges[at].upper());
    // A fixed seed gives the same fit on every run and thread.
    let mut random = Random::seeded(0);
    let mut scattered = |at: usize| {
        let range = &ranges[at];
        let room = (range.start() - range.lower()).min(range.upper() - range.start());
        within(at, range.start() + 0.3 * room * random.normal())
    };
    let mut points = Vec::from_iter((0..POINTS).map(|_| [0, 1, 2, 3].map(&mut scattered)));
    let mut losses = Vec::from_iter(points.iter().map(|point| loss(point)));
    for turn in (0..POINTS).cycle().take(POINTS * GENERATIONS) {
        let [base, from, to] = [(); 3].map(|()| points[random.index(POINTS)]);
        let step = random.uniform();
        let trial = [0, 1, 2, 3].map(|at| within(at, base[at] + step * (to[at] - from[at])));
        let found = loss(&trial);
        if found < losses[turn] {
            points[turn] = trial;
            losses[turn] = found;
        }
    }
    let best = (0..POINTS).min_by(|&a, &b| losses[a].total_cmp(&losses[b]));
    points[best.unwrap_or(0)].to_vec()
}

impl OneFactor {
    /// The estimates, with the factor at 0 as on the first day.
    fn estimates(&self, returns: &[f64]) -> Result<State, RiskError> {
        let var = Sample::new(returns.to_vec())?
            .risk(self.level, Tail::Left)?
            .var();
        if var <= 0.0 {
            return Err(RiskError::Other(format!(
                "the window's VaR is {var}, and the one-factor model needs a loss"
            )));
        }
        let state = |point: &[f64]| State {
            level: self.level,
            beta: point[0],
            gamma: point[1],
            a: point[2] * var,
            b: point[3] * point[2] * var,
            k: 0.0,
        };
        // Both the loss and the smoothing are put in the unit of the returns, so the fit has none.
        let squares: f64 = returns.iter().map(|value| value * value).sum();
        let spread = (squares / returns.len() as f64).sqrt();
        let mean_loss =
            |point: &[f64], hit: &dyn Fn(f64) -> f64| state(point).run(returns, hit) - spread.ln();
        Ok(state(&search(mean_loss, spread)))
    }
}

impl RiskModel for OneFactor {
    fn name(&self) -> String {
        "one_factor".into()
    }

    // Called on each refit day. `Memory` could keep a warm start for the next.
    fn estimate(
        &self,
        window: &Window<'_>,
        _: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        let mut state = self.estimates(window.values())?;
        match state.run(window.values(), exception).is_finite() {
            true => Ok(Box::new(state)),
            false => Err(RiskError::Overflow("the one-factor model's loss")),
        }
    }
}

impl RiskForecaster for State {
    // Called on the days between refits. If it fails, it must leave the state as it was.
    fn update(&mut self, day: &Day<'_>) -> Result<(), RiskError> {
        let mut next = *self;
        next.take(day.value(), exception);
        if !next.k.exp().is_normal() {
            return Err(RiskError::Overflow("the factor"));
        }
        *self = next;
        Ok(())
    }

    // The model says nothing of later days, so those follow the root of time.
    fn forecast(&self, horizon: usize, _: &Ahead<'_>) -> Result<Forecast, RiskError> {
        Ok(Forecast::direct(Arc::new(*self)).by_root_time(horizon))
    }

    // With this, clones of a fit take updates of their own.
    fn try_clone(&self) -> Option<Box<dyn RiskForecaster>> {
        Some(Box::new(*self))
    }

    // A study records these at each refit.
    fn parameters(&self) -> Vec<(String, f64)> {
        let named = [
            ("beta", self.beta),
            ("gamma", self.gamma),
            ("a", self.a),
            ("b", self.b),
        ];
        named.map(|(name, value)| (name.into(), value)).into()
    }
}

// A forecast needs no whole distribution. This one knows one point, and refuses any other.
impl RiskDistribution for State {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        if level != self.level || tail != Tail::Left {
            let reason = format!("it was fitted for a long position at {}", self.level);
            return Err(RiskError::Other(reason));
        }
        let size = self.k.exp();
        Ok(Risk::new(self.a * size, Some(self.b * size)))
    }
}

fn main() -> anyhow::Result<()> {
    let returns = var_examples::returns_from_arguments()?;
    let level = Level::confidence(0.95)?;
    let tomorrow = OneFactor { level }.fit(&returns)?.risk(level, Tail::Left)?;
    println!("Tomorrow at {level}: {tomorrow}\n");

    let study = Rolling::window(returns.len() / 3)
        .refit(500)
        .levels([level])
        .tails([Tail::Left])
        .model(OneFactor { level })
        .model(Historical::last(250))
        .model(Garch::new(1, 1).quantile(Fhs::default()))
        .run(&returns)?;
    println!("{study}\nMean Fissler-Ziegel loss, out of sample:");
    for row in study.rows() {
        if let Some(forecasts) = row.forecasts() {
            let loss = Loss::FisslerZiegel.mean(forecasts)?;
            println!("{:<12}{loss:>8.4}", row.model());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "needs the market data in VAR_CORE_DATA"]
    fn it_reaches_the_published_loss() -> anyhow::Result<()> {
        let path = format!("{}/sp500_pzc.csv", std::env::var("VAR_CORE_DATA")?);
        let returns: Returns = CsvReader::new().column("return").read(path)?.data;
        let nineties = &returns.values()[..2525];
        let level = Level::confidence(0.95)?;

        // Their rounded estimates lose more. This figure is from a separate implementation.
        let mut rounded = State {
            level,
            beta: 0.995,
            gamma: 0.007,
            a: 1.164,
            b: 1.757,
            k: 0.0,
        };
        assert!((rounded.run(nineties, exception) - 0.607_970_487_518).abs() < 1e-9);

        let mut fitted = OneFactor { level }.estimates(nineties)?;
        let loss = fitted.run(nineties, exception);
        assert!(loss <= 0.603, "{loss} at {fitted:?}");
        Ok(())
    }
}
