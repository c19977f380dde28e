//! Volatility in the mean, where each shock depends on the variance that it meets.
//!
//! The shocks are the residuals at a steady volatility plus a gap. The variances follow from the
//! shocks and the gap from the variances, and the loop is weak, so a few sweeps close it for any
//! model. The slopes are found in the same way, unless the sweep can fold the loop into its own
//! recurrence. A model of order (1,1) mostly has its loop closed at once, by running it.

use var_numerics::simd::{Row, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use super::Pass;
use crate::sweep::{Column, Slopes};

#[derive(Debug, Default)]
pub(super) struct Premium {
    /// The volatility at which the start rule's residuals are taken.
    pub(super) steady_volatility: f64,
    pub(super) residuals: Column,
    pub(super) residual_slopes: Vec<Column>,
    /// The steady volatility less each day's.
    shortfall: Column,
    /// What turns the slope of a variance into that of the gap.
    pub(super) rates: Column,
    /// Whether the sweep is asked to allow for the rates, and afterwards whether it did.
    pub(super) is_folding: bool,
    cannot_fold: bool,
    /// Whether the loop was too strong to be closed at the last parameters.
    pub(super) is_open: bool,
    /// The volatility's weight in the mean, if the sweep is asked to close the loop and has not.
    pub(super) open_weight: Option<f64>,
    /// The last sweep's coefficients, if it was linear and of order (1,1).
    pub(super) first_order: Option<[f64; 4]>,
    /// The variances from running those with the loop closed.
    shot: Column,
    gap: Column,
    gap_slopes: Vec<Column>,
    next: Column,
    /// A sweep's slopes of the variances and the terms: through the shocks, and then direct.
    pub(super) outputs: [Vec<Column>; 2],
}

impl Premium {
    pub(super) fn new(means: usize, parameters: usize) -> Self {
        let columns = |count: usize| vec![Column::default(); count];
        Self {
            residual_slopes: columns(means),
            gap_slopes: columns(parameters),
            outputs: [(); 2].map(|()| columns(2 * parameters)),
            ..Self::default()
        }
    }

    pub(super) fn columns(&mut self) -> impl Iterator<Item = &mut Column> {
        [
            &mut self.residuals,
            &mut self.shortfall,
            &mut self.rates,
            &mut self.shot,
            &mut self.gap,
            &mut self.next,
        ]
        .into_iter()
        .chain(&mut self.residual_slopes)
        .chain(&mut self.gap_slopes)
        .chain(self.outputs.iter_mut().flatten())
    }

    /// Finds the `variances` by running a linear recursion from the first of them.
    fn shoot(&mut self, coefficients: [f64; 4], weight: f64, variances: &mut Column) {
        let (residuals, steady) = (self.residuals.lagged(1), self.steady_volatility);
        self.shot.shoot(variances.rows()[0][0], |variances| {
            let rows = variances.with_day_before();
            vectorise!(simd => run(simd, coefficients, [weight, steady], residuals, rows))
        });
        variances.assign(0.0, [(1.0, self.shot.rows())]);
    }

    fn find_shortfall(&mut self, variances: &[Row]) {
        let steady = self.steady_volatility;
        (self.shortfall).map(variances, variances, move |h, _| steady - h.sqrt());
    }

    /// Forgets the gaps, which otherwise serve the next pass as first guesses.
    pub(super) fn reset(&mut self) {
        let gaps = self.gap_slopes.iter_mut().chain([&mut self.gap]);
        gaps.for_each(|gap| gap.assign(0.0, []));
    }
}

impl Pass {
    /// Takes the residuals from `paths`, and leaves the true shocks there. Returns whether the
    /// model has a sweep; the pass is only done if the loop is not left open.
    pub(super) fn sweep_with_premium(&mut self, parameters: &[f64], wants_slopes: bool) -> bool {
        let premium = &mut self.premium;
        std::mem::swap(&mut premium.residuals, &mut self.paths.shocks);
        let means = premium.residual_slopes.len();
        premium
            .residual_slopes
            .swap_with_slice(&mut self.paths.shock_slopes[..means]);
        let weight = self.plan.mean_terms(parameters).premium;
        let steady = premium.steady_volatility;
        let mut progress = Progress::towards(1e-3 * self.precision.max(1e-10));
        let may_shoot = self.plan.longest_lag() == 1
            && self.plan.model.options.mean.ma == 0
            && self.plan.regression.is_empty();
        let is_closed = loop {
            self.add_gap();
            self.premium.open_weight = may_shoot.then_some(weight);
            let has_sweep = self.sweep_variances(parameters, None);
            let premium = &mut self.premium;
            let mut is_shot = may_shoot && premium.open_weight.take().is_none();
            if !has_sweep {
                return false;
            }
            if let Some(coefficients) = premium.first_order.filter(|_| may_shoot) {
                premium.shoot(coefficients, weight, &mut self.paths.variances);
                is_shot = true;
            }
            premium.find_shortfall(self.paths.variances.rows());
            if is_shot {
                premium
                    .gap
                    .assign(0.0, [(weight, premium.shortfall.rows())]);
                premium.gap.fill_padding(0.0);
                premium.gap.link(0.0);
                self.add_gap();
                break true;
            }
            premium
                .next
                .assign(0.0, [(weight, premium.shortfall.rows())]);
            self.echoes.finish(&mut premium.next);
            let change = premium.gap.replace(&mut premium.next) / steady;
            if let Some(verdict) = progress.verdict(change) {
                break verdict;
            }
        };
        // Parameters that give no variance are simply bad, and need no second opinion.
        let is_void = self.premium.gap.root_mean_square().is_nan();
        self.premium.is_open =
            !is_void && !(is_closed && (!wants_slopes || self.close_slopes(parameters)));
        if is_void || self.premium.is_open {
            self.premium.reset();
        }
        true
    }

    /// Makes the shocks the residuals plus the gap.
    fn add_gap(&mut self) {
        let parts = [&self.premium.residuals, &self.premium.gap];
        (self.paths.shocks).assign(0.0, parts.map(|part| (1.0, part.rows())));
        self.square_shocks(0);
    }

    /// The slopes from one sweep that allows for the loop, if the model has such a one.
    fn fold_slopes(&mut self, parameters: &[f64], weight_at: usize) -> bool {
        let (means, premium) = (self.plan.mean.len(), &mut self.premium);
        let slopes = self
            .paths
            .shock_slopes
            .iter_mut()
            .zip(&premium.residual_slopes);
        for (at, (slope, residual)) in slopes.enumerate() {
            let own = (at == weight_at).then_some((1.0, premium.shortfall.rows()));
            slope.assign(0.0, [(1.0, residual.rows())].into_iter().chain(own));
            self.echoes.finish(slope);
        }
        premium.rates.link(0.0);
        premium.is_folding = true;
        self.square_shocks(means);
        self.sweep_variances(parameters, Some(means));
        let (premium, paths) = (&mut self.premium, &mut self.paths);
        premium.cannot_fold = !std::mem::take(&mut premium.is_folding);
        if premium.cannot_fold {
            return false;
        }
        let count = paths.variance_count;
        paths.variance_slopes[..count].swap_with_slice(&mut premium.outputs[0][..count]);
        let slopes = paths
            .shock_slopes
            .iter_mut()
            .zip(&paths.variance_slopes[..count]);
        for (at, (slope, total)) in slopes.enumerate() {
            match at < means {
                true => slope.add_product(total.rows(), premium.rates.rows()),
                false => slope.map(total.rows(), premium.rates.rows(), |slope, rate| {
                    slope * rate
                }),
            }
            slope.fill_padding(0.0);
        }
        true
    }

    fn close_slopes(&mut self, parameters: &[f64]) -> bool {
        let plan = self.plan.clone();
        let terms = plan.mean_terms(parameters);
        let count = self.paths.variance_count;
        let first_echo = 1 + terms.ar.len();
        let is_log = self.paths.kind == Slopes::OfLogVariance;
        let premium = &mut self.premium;
        let steady = premium.steady_volatility;
        let weight = terms.premium;
        premium.rates.map(
            premium.shortfall.rows(),
            self.paths.variances.rows(),
            move |shortfall, variance| {
                -0.5 * weight * (steady - shortfall) / if is_log { 1.0 } else { variance }
            },
        );
        self.paths.shock_count = count;
        if terms.ma.is_empty()
            && !self.premium.cannot_fold
            && self.fold_slopes(parameters, first_echo)
        {
            return true;
        }
        let mut progress = Progress::towards(self.precision);
        loop {
            for (at, slope) in self.paths.shock_slopes[..count].iter_mut().enumerate() {
                let residuals = self.premium.residual_slopes.get(at).into_iter();
                let parts = residuals.chain([&self.premium.gap_slopes[at]]);
                slope.assign(0.0, parts.map(|part| (1.0, part.rows())));
                slope.link(0.0);
            }
            self.square_shocks(count);
            self.sweep_variances(parameters, Some(count));
            let (premium, paths, mut change) = (&mut self.premium, &mut self.paths, 0.0_f64);
            let totals = [&mut paths.variance_slopes, &mut paths.term_slopes];
            for (outputs, totals) in premium.outputs.iter_mut().zip(totals) {
                let (through, direct) = outputs.split_at_mut(count);
                for (at, (total, through)) in totals.iter_mut().zip(through).enumerate() {
                    std::mem::swap(total, through);
                    if let Some(own) = at.checked_sub(plan.mean.len()) {
                        total.add((1.0, direct[own].rows()));
                    }
                }
            }
            for (at, (gap, total)) in premium.gap_slopes[..count]
                .iter_mut()
                .zip(&paths.variance_slopes)
                .enumerate()
            {
                premium
                    .next
                    .map(total.rows(), premium.rates.rows(), |slope, rate| {
                        slope * rate
                    });
                match at.checked_sub(first_echo) {
                    Some(lag) if lag < terms.ma.len() => {
                        premium.next.add((-1.0, premium.gap.lagged(lag + 1)))
                    }
                    Some(lag) if lag == terms.ma.len() => {
                        premium.next.add((1.0, premium.shortfall.rows()))
                    }
                    _ => {}
                }
                self.echoes.finish(&mut premium.next);
                // A shock's slope counts beside the relative slope of the volatility.
                let size = total.root_mean_square() * if is_log { steady } else { 1.0 / steady };
                let moved = gap.replace(&mut premium.next)
                    / (size + f64::from(at < plan.mean.len()) + 1e-100);
                change = if moved.is_nan() {
                    moved
                } else {
                    change.max(moved)
                };
                if change.is_nan() {
                    return false;
                }
            }
            if let Some(verdict) = progress.verdict(change) {
                return verdict;
            }
        }
    }
}

/// Fills all but the first of `rows`, whose first lane is copied to the first day. Returns how each
/// lane's end moves with its start.
#[inline(always)]
fn run<S: Simd>(
    simd: S,
    [omega, alpha, gamma, beta]: [f64; 4],
    [weight, steady]: [f64; 2],
    residuals: &[Row],
    rows: &mut [Row],
) -> Row {
    let (first, mut variance, mut response) = (rows[0][0], load(simd, &rows[0]), splat(simd, 1.0));
    let (rise, fall) = (splat(simd, alpha), splat(simd, alpha + gamma));
    for (at, (out, residual)) in rows[1..].iter_mut().zip(residuals).enumerate() {
        let root = variance.sqrt();
        let shock = root.mul_add(-weight, load(simd, residual) + weight * steady);
        let pull = shock.simd_lt(0.0).select(fall, rise) * shock;
        variance = pull.mul_add(shock, variance.mul_add(beta, omega));
        // A constant trickle keeps a dying response clear of the slow subnormal numbers.
        response = response.mul_add((pull / root).mul_add(-weight, beta), 1e-150);
        *out = variance.to_array();
        if at == 0 {
            out[0] = first;
            variance = load(simd, out);
        }
    }
    response.to_array()
}

/// Follows the changes of an iteration.
struct Progress {
    tolerance: f64,
    /// A change above this is too slow a descent.
    ceiling: Option<f64>,
}

impl Progress {
    fn towards(tolerance: f64) -> Self {
        let ceiling = None;
        Self { tolerance, ceiling }
    }

    /// Whether the loop has closed, once that is settled either way.
    fn verdict(&mut self, change: f64) -> Option<bool> {
        let ceiling = 0.7 * self.ceiling.unwrap_or(10.0 * change);
        self.ceiling = Some(ceiling);
        match change <= self.tolerance {
            true => Some(true),
            false => (!change.is_finite() || change > ceiling).then_some(false),
        }
    }
}
