//! The whole pass in one loop, for the models that are fitted most: GARCH(1,1) with no mean, under
//! the normal law or Student's t.
//!
//! The general pass writes a dozen columns and reads them back. Here the variance and its three
//! slopes stay in registers, and the law needs no root and no logarithm of its own on each day.

use std::any::Any;

use var_distributions::{Derivatives, Normal, StudentT};
use var_numerics::simd::{
    LANES, LogSum, Native, Row, Simd, load, load_part, prelude::*, splat, store_part, width,
};
use var_numerics::vectorise;

use super::Pass;
use crate::spec::Plan;
use crate::{Garch, StartRule};

/// So many variances are multiplied before their product is brought back into range.
const BATCH: usize = 16;

/// A day's variance, and its slopes by `omega`, `alpha` and `beta`.
type State<T> = [T; 4];

pub(super) fn covers(plan: &Plan) -> bool {
    let (volatility, law): (&dyn Any, &dyn Any) = (&*plan.model.volatility, &*plan.model.law);
    volatility.downcast_ref() == Some(&Garch::default())
        && (law.is::<Normal>() || law.is::<StudentT>())
        && plan.mean.is_empty()
        && plan.sources.is_empty()
        && plan.model.options.weights.is_none()
}

struct Window<'a> {
    squares: &'a [Row],
    days: usize,
    coefficients: [f64; 3],
    first: State<f64>,
    /// Under the t law `1 / (nu - 2)`, and otherwise 0.
    narrowing: f64,
    /// What the law's `pull` is multiplied by: `(nu + 1) / 2`, or a half.
    power: f64,
}

/// Sums over the days. With `y = z² / (nu - 2)`, a day's pull is `y / (1 + y)` and its bend that
/// over `1 + y` again. Under the normal law both are `z²`.
#[derive(Default)]
struct Sums {
    log_variances: f64,
    /// Of `ln (1 + y)`.
    log_spreads: f64,
    pulls: f64,
    bends: f64,
    gradient: [f64; 3],
    /// Of the bend times two slopes of `ln h`, in the lower triangle.
    products: [[f64; 3]; 3],
    /// The information between each coefficient and `nu`.
    cross: [f64; 3],
}

impl Pass {
    /// The value, and the gradient and the information if there is room for them. There is none
    /// where a variance could be negative, or a product of variances leaves the range of numbers.
    pub(super) fn fuse(
        &mut self,
        parameters: &[f64],
        slopes: Option<(&mut [f64], &mut [f64])>,
    ) -> Option<f64> {
        let (&coefficients @ [omega, alpha, beta], shape) = parameters.split_first_chunk()?;
        let (law, before) = (&self.plan.model.law, self.squares.before());
        if !(omega > 0.0 && alpha >= 0.0 && beta >= 0.0 && law.admits(shape)) {
            return None;
        }
        let (narrowing, power) = match shape {
            [nu] => (1.0 / (nu - 2.0), 0.5 * (nu + 1.0)),
            _ => (0.0, 0.5),
        };
        let window = Window {
            squares: self.squares.rows(),
            days: self.information.layout().days,
            coefficients,
            first: match self.start_rule {
                StartRule::FirstVariance => [before, 0.0, 0.0, 0.0],
                _ => [omega + (alpha + beta) * before, 1.0, before, before],
            },
            narrowing,
            power,
        };
        let out = self.paths.variances.rows_mut();
        let sums = vectorise!(simd => {
            let starts = window.starts(simd);
            match (shape.is_empty(), slopes.is_some()) {
                (true, false) => window.sum::<_, false, false>(simd, starts, out),
                (true, true) => window.sum::<_, false, true>(simd, starts, out),
                (false, false) => window.sum::<_, true, false>(simd, starts, out),
                (false, true) => window.sum::<_, true, true>(simd, starts, out),
            }
        });

        // The density at zero is the law's constant.
        let (days, size) = (window.days as f64, parameters.len());
        let [mut by_nu, mut twice_by_nu] = [[0.0]; 2];
        let constant = match (shape, &slopes) {
            ([_], Some(_)) => {
                let [mut slope, mut bend, mut cross] = [[0.0]; 3];
                let mut out = Derivatives::new(
                    &mut slope,
                    &mut bend,
                    &mut by_nu,
                    &mut cross,
                    &mut twice_by_nu,
                );
                law.differentiate(shape, &[0.0], None, &mut out)
            }
            _ => law.ln_density(shape, 0.0),
        };
        let misfit = if shape.is_empty() {
            sums.pulls
        } else {
            sums.log_spreads
        };
        let value = 0.5 * sums.log_variances + power * misfit - days * constant;
        if !value.is_finite() {
            return None;
        }
        if let Some((gradient, curvature)) = slopes {
            gradient[..3].copy_from_slice(&sums.gradient);
            for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
                curvature[i * size + j] = power * sums.products[i.max(j)][i.min(j)];
            }
            if !shape.is_empty() {
                let weight = power * narrowing;
                gradient[3] = 0.5 * sums.log_spreads - weight * sums.pulls - days * by_nu[0];
                for (i, cross) in sums.cross.into_iter().enumerate() {
                    (curvature[i * size + 3], curvature[3 * size + i]) = (cross, cross);
                }
                curvature[3 * size + 3] = narrowing
                    * (weight * (sums.pulls + sums.bends) - sums.pulls)
                    - days * twice_by_nu[0];
            }
        }
        self.count += 1;
        Some(value)
    }
}

impl Window<'_> {
    /// The state on the first day of each stretch, from where each would end if it began at zero.
    #[inline(always)]
    fn starts<S: Simd>(&self, simd: S) -> State<Row> {
        let [omega, alpha, beta] = self.coefficients;
        let (odd, pairs) = self.squares.as_rchunks::<2>();
        // Horner's rule for the discounted sum of the squares, and for its slope by beta.
        let (mut sum, mut slope) = (splat(simd, 0.0), splat(simd, 0.0));
        for first in odd {
            sum = load(simd, first);
        }
        for [early, late] in pairs {
            let early = load(simd, early);
            slope = slope.mul_add(beta * beta, sum.mul_add(2.0 * beta, early));
            sum = sum.mul_add(beta * beta, early.mul_add(beta, load(simd, late)));
        }
        let (sums, slopes) = (sum.to_array(), slope.to_array());
        let [kept, kept_slope, ones, ones_slope] = geometric(beta, self.squares.len());
        let (mut starts, mut state) = ([[0.0; LANES]; 4], self.first);
        for lane in 0..LANES {
            for (starts, value) in starts.iter_mut().zip(state) {
                starts[lane] = value;
            }
            let [h, by_omega, by_alpha, by_beta] = state;
            state = [
                kept * h + (omega * ones + alpha * sums[lane]),
                kept * by_omega + ones,
                kept * by_alpha + sums[lane],
                kept * by_beta + (kept_slope * h + omega * ones_slope + alpha * slopes[lane]),
            ];
        }
        starts
    }

    /// Runs one register of lanes at a time, so that the sums stay in the others.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "indices follow the formulas")]
    fn sum<S: Simd, const IS_T: bool, const HAS_SLOPES: bool>(
        &self,
        simd: S,
        mut states: State<Row>,
        variances: &mut [Row],
    ) -> Sums {
        let [omega, alpha, beta] = self.coefficients;
        let rows = self.squares.len();
        let lengths: Row = std::array::from_fn(|lane| self.days.saturating_sub(lane * rows) as f64);
        let zero = Native::<S>::splat(simd, 0.0);
        let one = Native::<S>::splat(simd, 1.0);
        let [mut pulls, mut bends] = [zero; 2];
        let [mut gradient, mut cross] = [[zero; 3]; 2];
        let mut products = [[zero; 3]; 3];
        let mut log_variances = LogSum::new(simd);
        let mut log_widened = LogSum::new(simd);
        let batches = self.squares.chunks(BATCH).zip(variances.chunks_mut(BATCH));
        for (batch, (squares, variances)) in batches.enumerate() {
            let [mut all_variances, mut all_widened] = [[1.0; LANES]; 2];
            for part in 0..LANES / width::<S>() {
                let whole = lengths[(part + 1) * width::<S>() - 1] as usize;
                let mut state = [zero; 4];
                for k in 0..4 {
                    state[k] = load_part(simd, &states[k], part);
                }
                let [mut of_variances, mut of_widened] = [one; 2];
                // The batch's sum of pulls, times `of_variances`.
                let mut numerator = zero;
                for (at, (square, out)) in
                    (batch * BATCH..).zip(squares.iter().zip(&mut *variances))
                {
                    let square = load_part(simd, square, part);
                    let [mut h, mut moves @ ..] = state;
                    state[0] = h.mul_add(beta, square.mul_add(alpha, omega));
                    if HAS_SLOPES {
                        state[1] = moves[0].mul_add(beta, one);
                        state[2] = moves[1].mul_add(beta, square);
                        state[3] = moves[2].mul_add(beta, h);
                    }
                    if at >= whole {
                        // This keeps the compiler from masking every row in place of a branch.
                        std::hint::black_box(());
                        let is_day = load_part(simd, &lengths, part).simd_gt(at as f64);
                        h = is_day.select(h, one);
                        for slope in &mut moves {
                            *slope = is_day.select(*slope, zero);
                        }
                    }
                    store_part::<S>(h, out, part);
                    let excess = square * self.narrowing;
                    let widened = h + excess;
                    if IS_T {
                        of_widened *= widened;
                    } else if !HAS_SLOPES {
                        numerator = numerator.mul_add(h, square * of_variances);
                    }
                    of_variances *= h;
                    if !HAS_SLOPES {
                        continue;
                    }
                    let (inverse, pull, bend);
                    if IS_T {
                        // One division serves for two.
                        let both = one / (h * widened);
                        (inverse, pull) = (both * widened, (excess * h) * both);
                        bend = pull.mul_add(-pull, pull);
                        bends += bend;
                    } else {
                        inverse = one / h;
                        pull = square * inverse;
                        bend = pull;
                    }
                    pulls += pull;
                    let score = pull.mul_add(-self.power, 0.5);
                    let by_nu = bend.mul_add(self.power * self.narrowing, pull * -0.5);
                    for i in 0..3 {
                        moves[i] *= inverse;
                        gradient[i] = score.mul_add(moves[i], gradient[i]);
                        let bent = bend * moves[i];
                        for j in 0..i + 1 {
                            products[i][j] = bent.mul_add(moves[j], products[i][j]);
                        }
                        if IS_T {
                            cross[i] = by_nu.mul_add(moves[i], cross[i]);
                        }
                    }
                }
                if !(IS_T || HAS_SLOPES) {
                    pulls += numerator / of_variances;
                }
                for k in 0..4 {
                    store_part::<S>(state[k], &mut states[k], part);
                }
                store_part::<S>(of_variances, &mut all_variances, part);
                store_part::<S>(of_widened, &mut all_widened, part);
            }
            log_variances.add(load(simd, &all_variances));
            if IS_T {
                log_widened.add(load(simd, &all_widened));
            }
        }
        let mut sums = Sums {
            log_variances: log_variances.total(),
            pulls: pulls.reduce_sum(),
            bends: bends.reduce_sum(),
            ..Sums::default()
        };
        if IS_T {
            sums.log_spreads = (log_widened.lanes() - log_variances.lanes()).reduce_sum();
        }
        for i in 0..3 {
            sums.gradient[i] = gradient[i].reduce_sum();
            sums.cross[i] = cross[i].reduce_sum();
            for j in 0..i + 1 {
                sums.products[i][j] = products[i][j].reduce_sum();
            }
        }
        sums
    }
}

/// `ratio` to the power `count` and the sum of its lower powers, each followed by its derivative.
/// Doubling, unlike the closed form, is accurate at a ratio of 1.
fn geometric(ratio: f64, count: usize) -> [f64; 4] {
    let join = |[p, dp, s, ds]: [f64; 4], [q, dq, t, dt]: [f64; 4]| {
        [p * q, dp * q + p * dq, s + p * t, ds + dp * t + p * dt]
    };
    (0..=count.ilog2())
        .rev()
        .fold([1.0, 0.0, 0.0, 0.0], |half, bit| match count >> bit & 1 {
            0 => join(half, half),
            _ => join(join(half, half), [ratio, 1.0, 1.0, 0.0]),
        })
}
