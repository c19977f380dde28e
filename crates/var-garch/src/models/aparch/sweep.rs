//! APARCH over a whole window. It is linear in `s`, with the rises' and falls' powers as inputs.

use var_numerics::simd::{Simd, exp, ln, load, prelude::*, splat};
use var_numerics::vectorise;

use super::Aparch;
use crate::sweep::{Column, Sweep, Term};

pub(super) fn sweep(model: &Aparch, parameters: &[f64], sweep: &mut Sweep<'_>) {
    let (lags, delta) = (model.order.shocks, Aparch::delta(parameters));
    let beta = model.order.blocks(parameters)[2];
    let [on_rises, on_falls] = [0, 1].map(|side| {
        (0..lags)
            .map(|lag| model.weight(parameters, lag, side))
            .collect::<Vec<_>>()
    });
    let [
        logs,
        rises,
        falls,
        levels,
        log_levels,
        rise_slope,
        fall_slope,
        ratios,
    ] = sweep.scratch;
    let (shocks, variance) = (sweep.shocks, sweep.squares.before());
    let level = variance.powf(0.5 * delta);
    vectorise!(simd => powers(simd, delta, shocks, [logs, rises, falls]));
    rises.link_to_mean();
    falls.link_to_mean();
    let (rises, falls, recurrence) = (&*rises, &*falls, &mut *sweep.recurrence);
    recurrence.set_constant(beta);
    recurrence.solve(
        levels,
        parameters[0],
        rises.lags(&on_rises).chain(falls.lags(&on_falls)),
        level,
    );
    vectorise!(simd => {
        let rows = log_levels.rows_mut().iter_mut().zip(sweep.variances.rows_mut());
        for ((log_level, variance), level) in rows.zip(levels.rows()) {
            let log = ln(load(simd, level));
            (*log_level, *variance) = (log.to_array(), exp(log * (2.0 / delta)).to_array());
        }
    });
    let [omega, others @ .., for_delta] = sweep.slopes else {
        return;
    };

    recurrence.solve(omega, 1.0, [], 0.0);
    let partials: Vec<_> = (0..lags)
        .map(|lag| weight_slopes(model, parameters, lag))
        .collect();
    let through_weights = |lag: usize, which: usize| {
        let [rise, fall] = partials[lag][which];
        [(rise, rises.lagged(lag + 1)), (fall, falls.lagged(lag + 1))]
            .into_iter()
            .filter(|term| term.0 != 0.0)
    };
    let (news, feedback) = others.split_at_mut(2 * lags);
    for (at, slope) in news.iter_mut().enumerate() {
        recurrence.solve(slope, 0.0, through_weights(at % lags, at / lags), 0.0);
    }
    for (slope, (_, input)) in feedback.iter_mut().zip(levels.lags(beta)) {
        recurrence.solve(slope, 0.0, [(1.0, input)], 0.0);
    }
    // Fills `slope` for a parameter that changes the log of each day's power by `change`.
    let mut through_powers =
        |slope: &mut Column, change: &Column, before: f64, weights: &[Term<'_>]| {
            for (out, powers) in [(&mut *rise_slope, rises), (&mut *fall_slope, falls)] {
                out.map(powers.rows(), change.rows(), |power, change| power * change);
                out.link_to_mean();
            }
            recurrence.solve(
                slope,
                0.0,
                rise_slope
                    .lags(&on_rises)
                    .chain(fall_slope.lags(&on_falls))
                    .chain(weights.iter().copied()),
                before,
            );
        };
    let weights: Vec<_> = (0..lags).flat_map(|lag| through_weights(lag, 2)).collect();
    through_powers(for_delta, logs, 0.5 * variance.ln() * level, &weights);
    for ((slope, shock_slope), squares) in sweep
        .mean_slopes
        .iter_mut()
        .zip(sweep.shock_slopes)
        .zip(sweep.square_slopes)
    {
        ratios.map(shock_slope.rows(), shocks.rows(), |slope, shock| {
            if shock == 0.0 {
                0.0
            } else {
                delta * slope / shock
            }
        });
        through_powers(
            slope,
            ratios,
            0.5 * delta * level * squares.before() / variance,
            &[],
        );
    }

    // From the slopes of s to those of ln h = (2 / delta) ln s.
    ratios.map(levels.rows(), levels.rows(), |level, _| {
        2.0 / (delta * level)
    });
    for slope in sweep
        .mean_slopes
        .iter_mut()
        .chain([omega, &mut *for_delta])
        .chain(others)
    {
        slope.update(ratios.rows(), |slope, ratio| slope * ratio);
    }
    for_delta.add((-2.0 / (delta * delta), log_levels.rows()));
}

/// The slopes of one lag's weights on a rise and a fall, by its two parameters and by `delta`.
fn weight_slopes(model: &Aparch, parameters: &[f64], lag: usize) -> [[f64; 2]; 3] {
    if model.is_split {
        return [[1.0, 0.0], [0.0, 1.0], [0.0, 0.0]];
    }
    let ([alpha, gamma, _], delta) = (model.order.blocks(parameters), Aparch::delta(parameters));
    // At gamma = ±1 the slope is taken just inside, where it is finite.
    let bases = [
        (-1.0, (1.0 - gamma[lag]).max(1e-12)),
        (1.0, (1.0 + gamma[lag]).max(1e-12)),
    ];
    [
        [
            (1.0 - gamma[lag]).powf(delta),
            (1.0 + gamma[lag]).powf(delta),
        ],
        bases.map(|(sign, base)| sign * alpha[lag] * delta * base.powf(delta - 1.0)),
        [0, 1].map(|side| model.weight(parameters, lag, side) * bases[side].1.ln()),
    ]
}

/// `ln |e|`, taken as 0 for a shock of 0, and `|e|^delta` on the side of the shock's sign.
#[inline(always)]
fn powers<S: Simd>(simd: S, delta: f64, shocks: &Column, [logs, rises, falls]: [&mut Column; 3]) {
    let zero = splat(simd, 0.0);
    let sides = rises.rows_mut().iter_mut().zip(falls.rows_mut());
    for ((log_row, shock), (rise, fall)) in logs.rows_mut().iter_mut().zip(shocks.rows()).zip(sides)
    {
        let shock = load(simd, shock);
        let (is_rise, is_fall) = (
            shock.simd_ge(f64::MIN_POSITIVE),
            shock.simd_le(-f64::MIN_POSITIVE),
        );
        let log = (is_rise | is_fall).select(ln(shock.abs()), zero);
        let power = exp(log * delta);
        *log_row = log.to_array();
        *rise = is_rise.select(power, zero).to_array();
        *fall = is_fall.select(power, zero).to_array();
    }
}
