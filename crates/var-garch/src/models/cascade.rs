use var_numerics::Parameter;

use crate::step::{Day, Real, Step};
use crate::{Context, StartRule, VolatilityModel, from_step};

/// An exponential average of squared shocks, and its weight in the variance.
struct Average {
    weight: f64,
    decay: f64,
}

const DAYS: Average = Average {
    weight: 0.2,
    decay: 0.6,
};
const WEEKS: Average = Average {
    weight: 0.45,
    decay: 0.93,
};
const MONTHS: Average = Average {
    weight: 0.3,
    decay: 0.99,
};

/// The weight of the window's mean square, which is the rest.
const LEVEL: f64 = 0.05;

/// `cascade`: the variance is a fixed blend of the window's mean square and three exponential
/// averages of squared shocks, with decays of 0.6, 0.93 and 0.99.
///
/// ```text
/// h = 0.2 days + 0.45 weeks + 0.3 months + 0.05 window
/// ```
///
/// In the two faster averages a fall counts `1 + gamma` times and a rise `1 - gamma` times. With
/// nothing else to estimate, it is sound on short windows and cannot run away. It is the main member
/// of `auto`.
///
/// ```
/// use var_garch::{Cascade, Model};
///
/// let mut forecaster = Model::new(Cascade).forecaster(&[0.5], 1.0)?;
/// forecaster.update(-2.0)?;
/// let expected = 0.2 * (0.6 + 0.4 * 6.0) + 0.45 * (0.93 + 0.07 * 6.0) + 0.3 * 1.03 + 0.05;
/// assert!((forecaster.next_variance() - expected).abs() < 1e-12);
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Cascade;

/// The state is the variance, the three averages and the window's mean square. `tilt` is the square
/// of a fall, or less that of a rise, times `gamma`.
#[inline(always)]
fn advance<R: Real>([_, days, weeks, months, level]: [R; 5], square: R, tilt: R) -> [R; 5] {
    let days = DAYS.after(days, square + tilt);
    let weeks = WEEKS.after(weeks, square + tilt);
    let months = MONTHS.after(months, square);
    let variance =
        level * LEVEL + days * DAYS.weight + weeks * WEEKS.weight + months * MONTHS.weight;
    [variance, days, weeks, months, level]
}

impl Average {
    #[inline(always)]
    fn after<R: Real>(&self, average: R, news: R) -> R {
        average * self.decay + news * (1.0 - self.decay)
    }
}

impl Step<1, 5> for Cascade {
    const IS_LINEAR: bool = true;

    #[inline(always)]
    fn next<R: Real>(&self, [gamma]: [R; 1], state: [R; 5], day: &impl Day<R>) -> [R; 5] {
        let shock = day.shock();
        advance(state, shock.square(), -gamma * shock * shock.abs())
    }

    /// Under every rule, all the averages start at the pre-sample variance.
    #[inline(always)]
    fn first<R: Real>(&self, _: [R; 1], state: [R; 5], _: StartRule) -> Option<[R; 5]> {
        Some(state)
    }
}

impl VolatilityModel for Cascade {
    from_step!();

    fn name(&self) -> String {
        "cascade".into()
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("gamma", -0.6, 0.6).starting_at(0.0)]
    }

    fn rescale(&self, _: &mut [f64], _: f64) {}

    fn expected_variances(
        &self,
        parameters: &[f64],
        state: &[f64],
        context: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        let squares = context.partial_moments(2.0);
        let tilt = parameters[0] * (squares.below - squares.above);
        let mut state = *state.first_chunk()?;
        let next = |_| {
            let variance = state[0];
            state = advance(state, variance, tilt * variance);
            variance
        };
        Some((0..days).map(next).collect())
    }
}
