//! Eight symmetric matrices side by side, and their factorisation `L D Lᵀ`.
//!
//! The matrices are cut into square tiles, whole or half of which fit in the registers, so that the
//! inner loop makes more multiplications than loads.

use var_numerics::simd::{
    Aligned, LANES, Lanes, Native, Row, Simd, load, load_part, prelude::*, splat, width,
};

pub(super) const SIDE: usize = 4;

const BELOW_DIAGONAL: [(usize, usize); 6] = [(1, 0), (2, 0), (3, 0), (2, 1), (3, 1), (3, 2)];

/// A pivot below this share of its diagonal cell is rounding error: the column adds nothing new.
pub(super) const LEAST_PIVOT: f64 = 1e-13;

/// The part of a vector that lies along one side of a tile.
pub(super) type Strip = [Row; SIDE];
pub(super) type Tile = [Strip; SIDE];
/// A tile in registers.
pub(super) type Block<S> = [[Lanes<S>; SIDE]; SIDE];

/// The position of a tile on or below the diagonal, when they are stored by rows.
#[inline(always)]
pub(super) fn position(row: usize, column: usize) -> usize {
    row * (row + 1) / 2 + column
}

/// Eight vectors side by side, padded with zeros to whole strips.
#[derive(Debug, Clone)]
pub(super) struct Strips(Aligned);

impl Strips {
    pub(super) fn zeros(count: usize) -> Self {
        Self(Aligned::zeros(count * SIDE * LANES))
    }

    #[inline(always)]
    pub(super) fn get(&self) -> &[Strip] {
        self.0.rows().as_chunks().0
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self) -> &mut [Strip] {
        self.0.rows_mut().as_chunks_mut().0
    }

    #[inline(always)]
    pub(super) fn rows(&self) -> &[Row] {
        self.0.rows()
    }

    #[inline(always)]
    pub(super) fn rows_mut(&mut self) -> &mut [Row] {
        self.0.rows_mut()
    }
}

#[derive(Debug, Clone)]
pub(super) struct Tiles(Strips);

impl Tiles {
    pub(super) fn zeros(count: usize) -> Self {
        Self(Strips::zeros(count * SIDE))
    }

    #[inline(always)]
    pub(super) fn get(&self) -> &[Tile] {
        self.0.get().as_chunks().0
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self) -> &mut [Tile] {
        self.0.get_mut().as_chunks_mut().0
    }
}

/// Hands out each tile of a matrix once.
pub(super) trait Source<S: Simd> {
    fn take(&mut self, simd: S, row: usize, column: usize) -> Block<S>;
}

impl<S: Simd> Source<S> for &[Tile] {
    #[inline(always)]
    fn take(&mut self, simd: S, row: usize, column: usize) -> Block<S> {
        let tile = &self[position(row, column)];
        let mut block = [[splat(simd, 0.0); SIDE]; SIDE];
        for r in 0..SIDE {
            for c in 0..SIDE {
                block[r][c] = load(simd, &tile[r][c]);
            }
        }
        block
    }
}

/// The factors of a positive semi-definite matrix. A column that depends on those before it gets a
/// pivot of zero.
#[derive(Debug, Clone)]
pub(super) struct Factors {
    lower: Tiles,
    /// The row of tiles of `L D` that is being worked on.
    unscaled: Tiles,
    /// The matrix's own diagonal.
    pub(super) diagonal: Strips,
    pub(super) pivots: Strips,
    pub(super) inverse_pivots: Strips,
}

impl Factors {
    /// Room for a matrix of `size` × `size` tiles.
    pub(super) fn new(size: usize) -> Self {
        Self {
            lower: Tiles::zeros(position(size, 0)),
            unscaled: Tiles::zeros(size),
            diagonal: Strips::zeros(size),
            pivots: Strips::zeros(size),
            inverse_pivots: Strips::zeros(size),
        }
    }

    #[inline(always)]
    pub(super) fn factorise<S: Simd>(&mut self, simd: S, mut matrix: impl Source<S>) {
        let (lower, unscaled) = (self.lower.get_mut(), self.unscaled.get_mut());
        let (diagonal, pivots) = (self.diagonal.get_mut(), self.pivots.get_mut());
        let inverses = self.inverse_pivots.get_mut();
        for i in 0..unscaled.len() {
            let (above, own) = lower.split_at_mut(position(i, 0));
            for j in 0..i {
                let (before, corner) = above[position(j, 0)..][..=j].split_at(j);
                let mut block = matrix.take(simd, i, j);
                subtract_products::<S, false>(simd, &mut block, unscaled, before);
                let (corner, inverses) = (&corner[0], &inverses[j]);
                let (unscaled, own) = (&mut unscaled[j], &mut own[j]);
                // Loops with a fixed count are unrolled, which keeps the block in registers.
                for (c, k) in BELOW_DIAGONAL {
                    let factor = -load(simd, &corner[c][k]);
                    for row in &mut block {
                        row[c] = factor.mul_add(row[k], row[c]);
                    }
                }
                for r in 0..SIDE {
                    for c in 0..SIDE {
                        unscaled[r][c] = block[r][c].to_array();
                        own[r][c] = (block[r][c] * load(simd, &inverses[c])).to_array();
                    }
                }
            }

            let mut block = matrix.take(simd, i, i);
            for c in 0..SIDE {
                diagonal[i][c] = block[c][c].to_array();
            }
            subtract_products::<S, true>(simd, &mut block, unscaled, &own[..i]);
            for c in 0..SIDE {
                let (pivot, zero) = (block[c][c], splat(simd, 0.0));
                let is_new = pivot.simd_gt(load(simd, &diagonal[i][c]) * LEAST_PIVOT);
                let inverse = is_new.select(splat(simd, 1.0) / pivot, zero);
                pivots[i][c] = is_new.select(pivot, zero).to_array();
                inverses[i][c] = inverse.to_array();
                for r in c + 1..SIDE {
                    let multiple = block[r][c] * inverse;
                    own[i][r][c] = multiple.to_array();
                    for k in c + 1..=r {
                        block[r][k] = (-multiple).mul_add(block[k][c], block[r][k]);
                    }
                }
            }
        }
    }

    /// Replaces `x` by `L⁻¹ x`.
    #[inline(always)]
    pub(super) fn solve<S: Simd>(&self, simd: S, x: &mut [Strip]) {
        for i in 0..x.len() {
            let tiles = &self.lower.get()[position(i, 0)..][..=i];
            let known = row_products(simd, &tiles[..i], x);
            for r in 0..SIDE {
                let mut value = load(simd, &x[i][r]) - known[r];
                for k in 0..r {
                    value = (-load(simd, &tiles[i][r][k])).mul_add(load(simd, &x[i][k]), value);
                }
                x[i][r] = value.to_array();
            }
        }
    }

    /// Replaces `x` by `L x`.
    #[inline(always)]
    pub(super) fn multiply<S: Simd>(&self, simd: S, x: &mut [Strip]) {
        for i in (0..x.len()).rev() {
            // A diagonal tile holds zeros on and above its own diagonal.
            let added = row_products(simd, &self.lower.get()[position(i, 0)..][..=i], x);
            for r in 0..SIDE {
                x[i][r] = (load(simd, &x[i][r]) + added[r]).to_array();
            }
        }
    }
}

/// Takes `left · rightᵀ` from `block`, over as many tiles as `right` has.
#[inline(always)]
fn subtract_products<S: Simd, const LOWER_HALF: bool>(
    simd: S,
    block: &mut Block<S>,
    left: &[Tile],
    right: &[Tile],
) {
    if right.is_empty() {
        return;
    }
    // Only the widest registers hold a whole block. Narrower ones take half its columns at a time.
    let columns = if width::<S>() == LANES {
        SIDE
    } else {
        SIDE / 2
    };
    for part in 0..LANES / width::<S>() {
        for half in 0..SIDE / columns {
            let first = half * columns;
            let mut sums = [[Native::<S>::splat(simd, 0.0); SIDE]; SIDE];
            for (left, right) in left.iter().zip(right) {
                for k in 0..SIDE {
                    for r in 0..SIDE {
                        let factor = load_part(simd, &left[r][k], part);
                        for c in 0..columns {
                            if !LOWER_HALF || c <= r {
                                sums[r][c] = factor.mul_add(
                                    load_part(simd, &right[first + c][k], part),
                                    sums[r][c],
                                );
                            }
                        }
                    }
                }
            }
            for r in 0..SIDE {
                for c in 0..columns {
                    let cell = &mut block[r][first + c].as_mut_slice()[part * width::<S>()..]
                        [..width::<S>()];
                    (Native::<S>::from_slice(simd, cell) - sums[r][c]).store_slice(cell);
                }
            }
        }
    }
}

/// A row of tiles times the start of `x`.
#[inline(always)]
fn row_products<S: Simd>(simd: S, tiles: &[Tile], x: &[Strip]) -> [Lanes<S>; SIDE] {
    let mut sums = [splat(simd, 0.0); SIDE];
    for (tile, x) in tiles.iter().zip(x) {
        for r in 0..SIDE {
            // Summing each tile apart keeps the chain from one tile to the next short.
            let mut sum = load(simd, &tile[r][0]) * load(simd, &x[0]);
            for k in 1..SIDE {
                sum = load(simd, &tile[r][k]).mul_add(load(simd, &x[k]), sum);
            }
            sums[r] += sum;
        }
    }
    sums
}
