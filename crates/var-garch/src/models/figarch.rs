use var_numerics::Parameter;

use super::order::total;
use super::{positive_intercept, project, reverting_level};
use crate::sweep::{Slopes, Sweep, convolve, fractional_sums};
use crate::{Constraints, Context, Presample, VolatilityModel};

const LAGS: usize = 1000;

/// The fractionally integrated GARCH of Baillie, Bollerslev and Mikkelsen, of order (1,d,1):
///
/// ```text
/// h = omega / (1 - beta) + λ(L) e²,    λ(L) = 1 - (1 - phi L) (1 - L)^d / (1 - beta L)
/// ```
///
/// The weights `λ` fade like a power of the lag, and are cut off after 1000 days. The constraints
/// `phi <= (1 - d) / 2` and `beta <= d + phi` keep them positive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Figarch;

impl Figarch {
    /// The model of order (1,d,1) with 1000 lags.
    pub const fn new() -> Self {
        Self
    }
}

/// The coefficients of `-(1 - L)^d` from the first lag on, and their derivatives by `d`.
fn fractional(d: f64, count: usize) -> [Vec<f64>; 2] {
    let (mut weight, mut slope) = (-1.0, 0.0);
    let next = |lag: usize| {
        let share = 1.0 / lag as f64;
        let ratio = (lag as f64 - 1.0 - d) * share;
        (weight, slope) = (weight * ratio, slope * ratio - weight * share);
        (weight, slope)
    };
    let (weights, slopes) = (1..count + 1).map(next).unzip();
    [weights, slopes]
}

fn weights(p: &[f64], count: usize) -> Vec<f64> {
    let ([mut weights, _], mut last) = (fractional(p[2], count), [-1.0; 2]);
    for weight in &mut weights {
        last = [*weight, (*weight - p[1] * last[0]) + p[3] * last[1]];
        *weight = last[1];
    }
    weights
}

fn intercept(p: &[f64]) -> f64 {
    p[0] / (1.0 - p[3])
}

/// `sums[0]` is the coming day's variance, and `sums[k]` what past shocks add `k` days later.
fn advance(sums: &mut [f64], intercept: f64, weights: &[f64], square: f64) {
    sums.copy_within(1.., 0);
    sums[sums.len() - 1] = 0.0;
    sums.iter_mut()
        .zip(weights)
        .for_each(|(sum, weight)| *sum += weight * square);
    sums[0] += intercept;
}

/// Turns the fractional weights and their derivatives into `λ` and its derivatives by `phi`, `d`
/// and `beta`. All six are linear, so the same holds for any sums weighted by them.
#[inline]
fn combine(p: &[f64], [weight, slope]: [f64; 2], earlier: [f64; 6]) -> [f64; 6] {
    let (phi, beta, [last, last_slope, own, by_phi, by_d, by_beta]) = (p[1], p[3], earlier);
    [
        weight,
        slope,
        (weight - phi * last) + beta * own,
        beta * by_phi - last,
        (slope - phi * last_slope) + beta * by_d,
        own + beta * by_beta,
    ]
}

impl VolatilityModel for Figarch {
    fn name(&self) -> String {
        "figarch".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            positive_intercept(0.03),
            Parameter::new("phi", 0.0, 0.5).starting_at(0.2),
            Parameter::new("d", 0.0, 1.0).starting_at(0.4),
            Parameter::new("beta", 0.0, 0.9999).starting_at(0.5),
        ]
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor * factor;
    }

    fn initial_state(&self, p: &[f64], presample: &Presample<'_>, _: &Context) -> Vec<f64> {
        let (mut sums, mut tail) = (weights(p, LAGS), 0.0);
        for sum in sums.iter_mut().rev() {
            tail += *sum * presample.variance();
            *sum = tail;
        }
        sums[0] = presample.first_variance().unwrap_or(tail + intercept(p));
        sums
    }

    fn step(&self, p: &[f64], state: &mut [f64], shock: f64, context: &Context) {
        self.step_paths(p, state, &[shock], context);
    }

    fn step_paths(&self, p: &[f64], states: &mut [f64], shocks: &[f64], _: &Context) {
        let weights = weights(p, (states.len() / shocks.len().max(1)).max(1));
        for (sums, shock) in states.chunks_exact_mut(weights.len()).zip(shocks) {
            advance(sums, intercept(p), &weights, shock * shock);
        }
    }

    fn state_for<'a>(&self, state: &'a [f64], days: usize) -> &'a [f64] {
        &state[..days.saturating_add(1).min(state.len())]
    }

    fn run(
        &self,
        p: &[f64],
        state: &mut [f64],
        shocks: &[f64],
        _: &Context,
        variances: &mut [f64],
    ) {
        let (squares, days) = (Vec::from_iter(shocks.iter().map(|e| e * e)), shocks.len());
        let [mut sums] = convolve([&weights(p, state.len())], &squares, days + state.len());
        sums.iter_mut()
            .zip(&*state)
            .for_each(|(sum, earlier)| *sum += earlier);
        sums[1..days + 1]
            .iter_mut()
            .for_each(|sum| *sum += intercept(p));
        variances
            .iter_mut()
            .zip(&sums)
            .for_each(|(variance, sum)| *variance = *sum);
        state.copy_from_slice(&sums[days..]);
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        let guesses = [
            [0.04, 0.2, 0.4, 0.5],
            [0.005, 0.05, 0.85, 0.86],
            [0.3, 0.02, 0.15, 0.1],
            [0.3, 0.4, 0.1, 0.4],
            [0.1, 0.05, 0.3, 0.3],
            [0.0005, 0.005, 0.98, 0.96],
            [0.75, 0.15, 0.01, 0.02],
            [0.05, 0.1, 0.7, 0.4],
        ];
        guesses.map(Vec::from).into()
    }

    fn constraints(&self, p: &[f64], _: &Context, constraints: &mut Constraints) {
        constraints.require("phi <= (1 - d) / 2", 0.5 * (1.0 - p[2]) - p[1]);
        constraints.require("beta <= d + phi", p[2] + p[1] - p[3]);
    }

    fn long_run_variance(&self, p: &[f64], _: &Context) -> Option<f64> {
        reverting_level(intercept(p), total(&weights(p, LAGS)))
    }

    fn expected_variances(
        &self,
        p: &[f64],
        state: &[f64],
        _: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        let state = self.state_for(state, days);
        let weights = weights(p, state.len());
        Some(project(state, days, |sums| {
            advance(sums, intercept(p), &weights, sums[0])
        }))
    }

    fn sweeps_every_setting(&self) -> bool {
        true
    }

    fn sweep(&self, p: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        const NEAREST: [f64; 6] = [-1.0, 0.0, -1.0, 0.0, 0.0, 0.0];
        let [fractions, slopes] = fractional(p[2], LAGS);
        let (mut farthest, mut totals, mut lambda) = (NEAREST, [0.0; 6], Vec::with_capacity(LAGS));
        for (&fraction, &slope) in fractions.iter().zip(&slopes) {
            farthest = combine(p, [fraction, slope], farthest);
            totals = std::array::from_fn(|at| totals[at] + farthest[at]);
            lambda.push(farthest[2]);
        }
        // Less their value before the sample, the squares are zero there.
        let excess = |column: &crate::sweep::Column| {
            let mut values = column.to_vec();
            values
                .iter_mut()
                .for_each(|value| *value -= column.before());
            values
        };
        for (slope, squares) in sweep.mean_slopes.iter_mut().zip(sweep.square_slopes) {
            let values = excess(squares);
            slope.copy_from(&convolve([&lambda], &values, values.len())[0]);
            let added = totals[2] * squares.before();
            slope.update(squares.rows(), move |sum, _| sum + added);
        }
        // Two long sums give the other four, as shifting the weights by a lag shifts a sum by a day.
        let (values, before) = (excess(sweep.squares), sweep.squares.before());
        let [first, second] = fractional_sums(p[2], [&fractions, &slopes], &values);
        let (mut series, mut sums) = ([(); 4].map(|()| vec![0.0; values.len()]), [0.0; 6]);
        for day in 0..values.len() {
            let past = |lag: usize| day.checked_sub(lag).map_or(0.0, |day| values[day]);
            let (newest, oldest) = (past(1), past(LAGS + 1));
            let shifted =
                std::array::from_fn(|at| sums[at] + (NEAREST[at] * newest - farthest[at] * oldest));
            sums = combine(p, [first[day], second[day]], shifted);
            for (at, series) in series.iter_mut().enumerate() {
                series[day] = sums[2 + at] + totals[2 + at] * before;
            }
        }
        let gain = 1.0 / (1.0 - p[3]);
        series[0].iter_mut().for_each(|sum| *sum += p[0] * gain);
        series[3]
            .iter_mut()
            .for_each(|sum| *sum += p[0] * gain * gain);
        sweep.variances.copy_from(&series[0]);
        if let [omega, others @ ..] = sweep.slopes {
            omega.assign(gain, []);
            others
                .iter_mut()
                .zip(&series[1..])
                .for_each(|(slope, series)| slope.copy_from(series));
            let shift = sweep.shift.map(|shift| (gain * gain, shift.total.rows()));
            shift.into_iter().for_each(|shift| others[2].add(shift));
        }
        sweep.finish_weighted(gain)
    }
}
