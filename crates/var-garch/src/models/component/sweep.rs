//! The component model over a whole window.
//!
//! The trend `q` and the quick part `d = h - q` form a linear system with two inputs:
//! `q' = (rho - phi) q - phi d + u` and `d' = -alpha q + beta d + w`. So does each of their slopes.

use var_numerics::simd::{LANES, Lanes, Row, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use crate::models::keep_falls;
use crate::sweep::{Column, Sweep};

type Matrix = [[f64; 2]; 2];

struct System {
    step: Matrix,
    /// The step's power over one stretch.
    carry: Matrix,
}

pub(super) fn sweep([omega, rho, phi, alpha, beta, gamma]: [f64; 6], sweep: &mut Sweep<'_>) {
    let [falls, fall_slope, trend, trend_slope, ..] = sweep.scratch;
    let system = System::new(
        [[rho - phi, -phi], [-alpha, beta]],
        sweep.shocks.rows().len(),
    );
    let drive = |omega: f64,
                 squares: &Column,
                 falls: &Column,
                 trend: &mut Column,
                 variances: &mut Column| {
        trend.assign(omega, [(phi, squares.lagged(1))]);
        variances.assign(0.0, [(alpha, squares.lagged(1)), (gamma, falls.lagged(1))]);
        system.solve(trend, variances, squares.before());
    };
    keep_falls(falls, sweep.squares, sweep.shocks);
    drive(omega, sweep.squares, falls, trend, sweep.variances);
    for (slope, squares) in sweep.mean_slopes.iter_mut().zip(sweep.square_slopes) {
        keep_falls(fall_slope, squares, sweep.shocks);
        drive(0.0, squares, fall_slope, trend_slope, slope);
    }
    let (square, variance, trend) = (
        sweep.squares.lagged(1),
        sweep.variances.lagged(1),
        trend.lagged(1),
    );
    let inputs: [(f64, &[_], &[_]); 6] = [
        (1.0, &[], &[]),
        (0.0, &[(1.0, trend)], &[]),
        (0.0, &[(1.0, square), (-1.0, variance)], &[]),
        (0.0, &[], &[(1.0, square), (-1.0, trend)]),
        (0.0, &[], &[(1.0, variance), (-1.0, trend)]),
        (0.0, &[], &[(1.0, falls.lagged(1))]),
    ];
    for (slope, (constant, slow, quick)) in sweep.slopes.iter_mut().zip(inputs) {
        trend_slope.assign(constant, slow.iter().copied());
        slope.assign(0.0, quick.iter().copied());
        system.solve(trend_slope, slope, 0.0);
    }
}

fn product(left: Matrix, right: Matrix) -> Matrix {
    left.map(|[a, b]| {
        [
            a * right[0][0] + b * right[1][0],
            a * right[0][1] + b * right[1][1],
        ]
    })
}

impl System {
    fn new(step: Matrix, rows: usize) -> Self {
        let mut carry = [[1.0, 0.0], [0.0, 1.0]];
        for bit in (0..usize::BITS - rows.leading_zeros()).rev() {
            carry = product(carry, carry);
            if rows >> bit & 1 == 1 {
                carry = product(carry, step);
            }
        }
        Self { step, carry }
    }

    /// Replaces the inputs `u` by `q` and `w` by `h`, both of which are `before` ahead of the sample.
    fn solve(&self, slow: &mut Column, quick: &mut Column, before: f64) {
        vectorise!(simd => self.run(simd, slow.rows_mut(), quick.rows_mut(), before));
        slow.link(before);
        quick.link(before);
    }

    #[inline(always)]
    fn advance<S: Simd>(&self, [q, d]: [Lanes<S>; 2], u: &Row, w: &Row) -> [Lanes<S>; 2] {
        let [[qq, qd], [dq, dd]] = self.step;
        [
            q.mul_add(qq, d.mul_add(qd, load(q.simd, u))),
            q.mul_add(dq, d.mul_add(dd, load(q.simd, w))),
        ]
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, slow: &mut [Row], quick: &mut [Row], before: f64) {
        let mut state = [splat(simd, 0.0); 2];
        for (u, w) in slow.iter().zip(&*quick) {
            state = self.advance(state, u, w);
        }
        let mut starts = [[before; LANES], [0.0; LANES]];
        for lane in 1..LANES {
            let (q, d) = (starts[0][lane - 1], starts[1][lane - 1]);
            for part in 0..2 {
                starts[part][lane] =
                    state[part][lane - 1] + self.carry[part][0] * q + self.carry[part][1] * d;
            }
        }
        state = [load(simd, &starts[0]), load(simd, &starts[1])];
        for (u, w) in slow.iter_mut().zip(quick) {
            state = self.advance(state, u, w);
            (*u, *w) = (state[0].to_array(), (state[0] + state[1]).to_array());
        }
    }
}
