//! EGARCH over a whole window. The recursion is nonlinear, but its slopes are linear given it.

use var_numerics::simd::{Row, Simd, exp, load, prelude::*, splat};
use var_numerics::vectorise;

use crate::Context;
use crate::models::order::Order;
use crate::sweep::{Column, Sweep};

pub(super) fn sweep(order: Order, parameters: &[f64], context: &Context, sweep: &mut Sweep<'_>) {
    let blocks @ [alpha, gamma, beta] = order.blocks(parameters);
    let [logs, z, sizes, inverse_roots, z_slope, size_slope, ..] = sweep.scratch;
    let (shocks, variance, centre) = (
        sweep.shocks,
        sweep.squares.before(),
        context.mean_absolute(),
    );
    logs.shoot(variance.ln(), |logs| {
            let columns =
                [&mut *logs, &mut *z, &mut *sizes, &mut *inverse_roots].map(Column::extended_mut);
            match blocks {
                [&[alpha], &[gamma], &[beta]] if columns[0].len() == shocks.rows().len() + 1 => {
                    vectorise!(simd => run_first_order(simd, [parameters[0], alpha, gamma, beta], centre, shocks, columns))
                }
                _ => {
                    vectorise!(simd => run(simd, parameters[0], blocks, centre, shocks, columns));
                    Row::default()
                }
            }
        });
    sweep
        .variances
        .map(inverse_roots.rows(), inverse_roots.rows(), |root, _| {
            1.0 / (root * root)
        });
    let [omega, others @ ..] = sweep.slopes else {
        return;
    };

    let recurrence = &mut *sweep.recurrence;
    let at = |weights: &[f64], lag: usize| weights.get(lag - 1).copied().unwrap_or(0.0);
    recurrence.set_varying(order.longest(), |lag, feedback| {
        let (alpha, gamma, beta) = (at(alpha, lag), at(gamma, lag), at(beta, lag));
        feedback.map(z.lagged(lag), z.lagged(lag), |z, _| {
            beta - 0.5 * (alpha * z.abs() + gamma * z)
        });
    });
    recurrence.solve(omega, 1.0, [], 0.0);
    for (slope, (_, input)) in others.iter_mut().zip(
        sizes
            .lags(alpha)
            .chain(z.lags(gamma))
            .chain(logs.lags(beta)),
    ) {
        recurrence.solve(slope, 0.0, [(1.0, input)], 0.0);
    }
    for ((slope, shocks), squares) in sweep
        .mean_slopes
        .iter_mut()
        .zip(sweep.shock_slopes)
        .zip(sweep.square_slopes)
    {
        z_slope.map(shocks.rows(), inverse_roots.rows(), |slope, root| {
            slope * root
        });
        size_slope.map(z_slope.rows(), z.rows(), |slope, z| {
            if z < 0.0 { -slope } else { slope }
        });
        z_slope.link(0.0);
        size_slope.link(0.0);
        recurrence.solve(
            slope,
            0.0,
            size_slope.lags(alpha).chain(z_slope.lags(gamma)),
            squares.before() / variance,
        );
    }
    // The law's shape acts through E|z| alone, so one solution serves all its parameters.
    if !sweep.shape_slopes.is_empty() {
        size_slope.assign(-1.0, []);
        size_slope.link(0.0);
        recurrence.solve(z_slope, 0.0, size_slope.lags(alpha), 0.0);
    }
    for (index, slope) in sweep.shape_slopes.iter_mut().enumerate() {
        slope.assign(
            0.0,
            [(
                context.shape_slope(index, Context::mean_absolute),
                z_slope.rows(),
            )],
        );
    }
}

/// Runs every stretch from the log variances in front of it.
#[inline(always)]
fn run<S: Simd>(
    simd: S,
    omega: f64,
    [alpha, gamma, beta]: [&[f64]; 3],
    centre: f64,
    shocks: &Column,
    [logs, z, sizes, inverse_roots]: [&mut [Row]; 4],
) {
    let halo = logs.len() - shocks.rows().len();
    for (at, shock) in shocks.extended().iter().enumerate() {
        if at >= halo {
            let mut log = splat(simd, omega);
            for (back, &beta) in beta.iter().enumerate() {
                log = load(simd, &logs[at - 1 - back]).mul_add(beta, log);
            }
            for (back, (&alpha, &gamma)) in alpha.iter().zip(gamma).enumerate() {
                log = load(simd, &sizes[at - 1 - back])
                    .mul_add(alpha, load(simd, &z[at - 1 - back]).mul_add(gamma, log));
            }
            logs[at] = log.to_array();
        }
        let inverse_root = exp(load(simd, &logs[at]) * -0.5);
        let standardised = inverse_root * load(simd, shock);
        inverse_roots[at] = inverse_root.to_array();
        z[at] = standardised.to_array();
        sizes[at] = (standardised.abs() - centre).to_array();
        if at < halo {
            sizes[at][0] = 0.0;
        }
    }
}

/// The same at order (1,1), with as little as possible between one exponential and the next.
/// Returns how the end of each stretch moves with its start.
#[inline(always)]
fn run_first_order<S: Simd>(
    simd: S,
    [omega, alpha, gamma, beta]: [f64; 4],
    centre: f64,
    shocks: &Column,
    [logs, z, sizes, inverse_roots]: [&mut [Row]; 4],
) -> Row {
    // The shock before the sample, in the first lane, has no size term.
    let first_size = load(simd, &[0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]) * -centre;
    let (mut exponent, mut offset) = (load(simd, &logs[0]) * -0.5, first_size);
    let (mut sensitivity, mut feedback) = (splat(simd, 1.0), splat(simd, 1.0));
    let outputs = logs
        .iter_mut()
        .zip(z)
        .zip(sizes.iter_mut().zip(inverse_roots));
    for (shock, ((log, z), (size, root))) in shocks.extended().iter().zip(outputs) {
        let shock = load(simd, shock);
        let push = shock.abs().mul_add(-0.5 * alpha, shock * (-0.5 * gamma));
        let calm = exponent.mul_add(beta, offset.mul_add(-0.5 * alpha, -0.5 * omega));
        let inverse_root = exp(exponent);
        (*log, *root) = ((exponent * -2.0).to_array(), inverse_root.to_array());
        (*z, *size) = (
            (shock * inverse_root).to_array(),
            shock.abs().mul_add(inverse_root, offset).to_array(),
        );
        sensitivity = sensitivity.mul_add(feedback, 1e-150);
        feedback = push.mul_add(inverse_root, beta);
        exponent = push.mul_add(inverse_root, calm);
        offset = splat(simd, -centre);
    }
    sensitivity.to_array()
}
