//! Symmetric matrices side by side, inverted in place by the sweep operator.
//!
//! Sweeping pivot `k` takes `c cᵀ / p` from the matrix, where `p` is the pivot and `c` is its column
//! with 1 taken from that entry, and then takes 2 from the pivot's cell. After all pivots the matrix
//! holds minus its inverse. Four sweeps share each pass over the cells.

use var_numerics::simd::{Native, Simd, prelude::*};

use super::tiles::LEAST_PIVOT;

const BLOCK: usize = 4;

/// A matrix `Q` of `size` rows with a vector `x` as one row more, which becomes `Q⁻¹ x`. The cell
/// after that row becomes `-xᵀ Q⁻¹ x`.
pub(super) struct Bordered<S: Simd> {
    size: usize,
    /// Two rows at a time, as far as the diagonal of the second.
    cells: Vec<[Native<S>; 2]>,
    columns: Vec<[Native<S>; BLOCK]>,
    pub(super) diagonal: Vec<Native<S>>,
    /// Each pivot over its diagonal cell, or NaN where it is rounding error.
    pub(super) pivot_shares: Vec<Native<S>>,
}

impl<S: Simd> Bordered<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, size: usize) -> Self {
        let (zero, pairs) = (Native::<S>::splat(simd, 0.0), size / 2 + 1);
        Self {
            size,
            cells: vec![[zero; 2]; pairs * (pairs + 1)],
            columns: vec![[zero; BLOCK]; 2 * pairs],
            diagonal: vec![zero; size],
            pivot_shares: vec![zero; size],
        }
    }

    /// Row `i` as far as its diagonal, which is entry `i % 2` of each of these.
    #[inline(always)]
    pub(super) fn row(&mut self, i: usize) -> &mut [[Native<S>; 2]] {
        &mut self.cells[i / 2 * (i / 2 + 1)..][..=i]
    }

    /// The cell on or below the diagonal.
    #[inline(always)]
    pub(super) fn cell(&mut self, i: usize, j: usize) -> &mut Native<S> {
        &mut self.cells[i / 2 * (i / 2 + 1) + j][i % 2]
    }

    #[inline(always)]
    pub(super) fn invert(&mut self, simd: S) {
        for first in (0..self.size).step_by(BLOCK) {
            let inverses = self.gather(simd, first);
            let mut rest = &mut self.cells[..];
            for (pair, own) in self.columns.as_chunks::<2>().0.iter().enumerate() {
                let (cells, after) = rest.split_at_mut(2 * pair + 2);
                rest = after;
                let mut factors = *own;
                for k in 0..BLOCK {
                    factors[0][k] *= -inverses[k];
                    factors[1][k] *= -inverses[k];
                }
                for (cell, column) in cells.iter_mut().zip(&self.columns) {
                    let [mut upper, mut lower] = *cell;
                    for k in 0..BLOCK {
                        upper = factors[0][k].mul_add(column[k], upper);
                        lower = factors[1][k].mul_add(column[k], lower);
                    }
                    *cell = [upper, lower];
                }
            }
            for k in first..self.size.min(first + BLOCK) {
                *self.cell(k, k) -= 1.0;
            }
        }
    }

    /// Finds the columns of the block from `first`, each as the sweeps before it leave it, and
    /// returns the inverses of their pivots: 0 past the last row.
    #[inline(always)]
    fn gather(&mut self, simd: S, first: usize) -> [Native<S>; BLOCK] {
        let (zero, count) = (Native::<S>::splat(simd, 0.0), BLOCK.min(self.size - first));
        let (mut corner, mut multiples) = ([[zero; BLOCK]; BLOCK], [[zero; BLOCK]; BLOCK]);
        let mut inverses = [zero; BLOCK];
        for r in 0..count {
            for c in 0..=r {
                corner[r][c] = *self.cell(first + r, first + c);
            }
            *self.cell(first + r, first + r) -= 1.0;
        }
        for k in 0..count {
            let share = corner[k][k] / self.diagonal[first + k];
            self.pivot_shares[first + k] =
                share.simd_gt(LEAST_PIVOT).select(share, zero * f64::NAN);
            inverses[k] = (zero + 1.0) / corner[k][k];
            for r in k + 1..count {
                multiples[r][k] = -corner[r][k] * inverses[k];
                for c in k + 1..=r {
                    corner[r][c] = multiples[r][k].mul_add(corner[c][k], corner[r][c]);
                }
            }
        }
        for i in 0..=self.size {
            let mut column = [zero; BLOCK];
            for k in 0..BLOCK {
                // Past the last row any finite cell will do, as its inverse pivot is 0.
                let j = (first + k).min(self.size - 1);
                column[k] = *self.cell(i.max(j), i.min(j));
                for before in 0..k {
                    column[k] = multiples[k][before].mul_add(column[before], column[k]);
                }
            }
            self.columns[i] = column;
        }
        inverses
    }
}
