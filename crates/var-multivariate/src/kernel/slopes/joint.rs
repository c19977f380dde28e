//! The slopes of the joint likelihood, from each day's inverse.
//!
//! With `x = z √diag Q` and `u = Q⁻¹ x`, minus the log density has the slope `(Q⁻¹ - κ u uᵀ) / 2` in
//! `Q`, plus `(κ u x - 1) / 2 Q` on the diagonal. `κ` is 1 for the normal law, and less on a t law's far days.

use var_numerics::simd::{LANES, Native, Row, Simd, load_part, prelude::*, width};
use var_numerics::vectorise;

use super::{Cell, Starts, Totals, weights};
use crate::kernel::Filter;
use crate::kernel::inverse::Bordered;

/// This many pivots' shares have a product well short of underflow.
const PIVOTS_IN_A_LOG: usize = 16;

impl Filter {
    /// The totals under a t law with `nu` degrees of freedom, or else the normal.
    pub(crate) fn joint_totals(&self, nu: Option<f64>) -> Totals {
        match self.recursion.negative_target {
            Some(_) => vectorise!(simd => self.joint_pass::<_, true>(simd, nu)),
            None => vectorise!(simd => self.joint_pass::<_, false>(simd, nu)),
        }
    }

    /// Takes as many segments at a time as one register holds, which keeps the matrices in the cache.
    #[inline(always)]
    fn joint_pass<S: Simd, const NEGATIVE: bool>(&self, simd: S, nu: Option<f64>) -> Totals {
        let (size, steps, starts) = (self.values.width(), self.values.steps(), Starts::new(self));
        let mut first_cells: Vec<Cell<Row>> = Vec::with_capacity(size * (size + 1) / 2);
        for i in 0..size {
            for j in 0..=i {
                first_cells.push(starts.cell::<S, NEGATIVE>(simd, i, j));
            }
        }
        let (zero, lag) = (Native::<S>::splat(simd, 0.0), starts.lag);
        let (mut matrix, mut totals) = (Bordered::new(simd, size), Totals::default());
        // Each asset's shock and its entry of `u`.
        let mut assets = vec![[zero; 2]; size];
        let mut cells = Vec::with_capacity(first_cells.len());
        for part in 0..LANES / width::<S>() {
            cells.clear();
            for &Cell {
                slopes: ref rows,
                target,
                negative_target,
            } in &first_cells
            {
                let mut slopes = [zero; 3];
                for k in 0..3 {
                    slopes[k] = load_part(simd, &rows[k], part);
                }
                cells.push(Cell {
                    slopes,
                    target,
                    negative_target,
                });
            }
            for i in 0..size {
                for (place, cell) in matrix.row(i).iter_mut().zip(&cells[i * (i + 1) / 2..]) {
                    place[i % 2] = cell.value::<S, NEGATIVE>(lag);
                }
            }
            for step in 0..steps {
                for i in 0..size {
                    assets[i][0] = load_part(simd, &self.values.column(i)[step], part);
                    matrix.diagonal[i] = *matrix.cell(i, i);
                    *matrix.cell(size, i) = assets[i][0] * matrix.diagonal[i].sqrt();
                }
                *matrix.cell(size, size) = zero;
                matrix.invert(simd);
                let square = -*matrix.cell(size, size);
                let kappa = match nu {
                    Some(nu) => (zero + (nu + size as f64)) / (square + (nu - 2.0)),
                    None => zero + 1.0,
                };

                let mut slopes = [zero; 3];
                for i in 0..size {
                    assets[i][1] = *matrix.cell(size, i);
                    let ([z, u], q) = (assets[i], matrix.diagonal[i]);
                    let (pull, row) = (kappa * u, matrix.row(i));
                    // A diagonal cell counts once, and every other twice.
                    let own = row[i][i % 2];
                    row[i][i % 2] = (own - pull * u - pull.mul_sub(z * q.sqrt(), 1.0) / q) * 0.5;
                    let own_cells = &mut cells[i * (i + 1) / 2..];
                    for ((place, cell), &[y, v]) in row.iter_mut().zip(own_cells).zip(&assets) {
                        let fall = pull.mul_add(v, place[i % 2]);
                        for &k in weights::<NEGATIVE>() {
                            slopes[k] = fall.mul_add(cell.slopes[k], slopes[k]);
                        }
                        cell.advance::<S, NEGATIVE>(lag, z, y);
                        place[i % 2] = cell.value::<S, NEGATIVE>(lag);
                    }
                }

                let days_left = self.values.days().saturating_sub(step);
                let lanes = days_left
                    .div_ceil(steps)
                    .saturating_sub(part * width::<S>())
                    .min(width::<S>());
                for shares in matrix.pivot_shares.chunks(PIVOTS_IN_A_LOG) {
                    let mut product = zero + 1.0;
                    for &share in shares {
                        product *= share;
                    }
                    totals.log_determinant += product.as_slice()[..lanes]
                        .iter()
                        .map(|x| x.ln())
                        .sum::<f64>();
                }
                for lane in 0..lanes {
                    totals.add_day(
                        square[lane],
                        nu,
                        [slopes[0][lane], slopes[1][lane], slopes[2][lane]],
                    );
                }
            }
        }
        totals
    }
}

impl Totals {
    fn add_day(&mut self, square: f64, nu: Option<f64>, falls: [f64; 3]) {
        *self += Self {
            log_determinant: 0.0,
            distance: nu.map_or(square, |nu| (square / (nu - 2.0)).ln_1p()),
            share: nu.map_or(0.0, |nu| square / (nu - 2.0 + square)),
            slopes: falls.map(|fall| -fall),
        };
    }
}
