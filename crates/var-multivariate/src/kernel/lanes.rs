//! Eight copies of the recursion's state: the segments of a sample, or simulated paths.

use var_numerics::simd::{LANES, Row, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use super::cells::{GROUP, Sweep};
use super::tiles::{Block, Factors, SIDE, Source, Strip, Strips, Tile, Tiles, position};
use super::{Filter, Kind, Lag, Moments, Recursion};

type Constants = [[f64; SIDE]; SIDE];

/// The stages of a [`Recursion`] in each lane, with room to factorise the next matrix.
#[derive(Debug, Clone)]
pub(crate) struct LaneMoments {
    recursion: Recursion,
    constants: Vec<Constants>,
    stages: Vec<Tiles>,
    pub(super) factors: Factors,
    pub(super) shocks: Strips,
    negative_shocks: Strips,
    pub(super) vector: Strips,
    is_factorised: bool,
}

impl LaneMoments {
    /// Room for `recursion`, with every stage at zero.
    pub(crate) fn new(recursion: &Recursion) -> Self {
        let size = recursion.width().div_ceil(SIDE);
        let mut constants = vec![Constants::default(); position(size, 0)];
        for (i, j) in lower_triangle(recursion.width()) {
            constants[position(i / SIDE, j / SIDE)][i % SIDE][j % SIDE] = recursion.constant(i, j);
        }
        Self {
            stages: recursion
                .lags
                .iter()
                .map(|_| Tiles::zeros(constants.len()))
                .collect(),
            recursion: recursion.clone(),
            constants,
            factors: Factors::new(size),
            shocks: Strips::zeros(size),
            negative_shocks: Strips::zeros(size),
            vector: Strips::zeros(size),
            is_factorised: false,
        }
    }

    /// Each lane at the start of its segment of the filter's sample.
    pub(super) fn at_segment_starts(filter: &Filter) -> Self {
        let (mut lanes, mut sweep) = (Self::new(&filter.recursion), Sweep::new(filter));
        for (i, j) in lower_triangle(filter.recursion.width()) {
            if j % GROUP == 0 {
                sweep.run(i, j, 0);
            }
            for (stage, cells) in lanes.stages.iter_mut().zip(&sweep.stages) {
                *cell(stage, i, j) = cells[j % GROUP];
            }
        }
        lanes
    }

    /// Puts every lane in the state of `moments`.
    pub(crate) fn reset(&mut self, moments: &Moments) {
        if self.is_factorised && self.recursion.is_constant() {
            return;
        }
        for (stage, matrix) in self.stages.iter_mut().zip(&moments.stages) {
            for (i, j) in lower_triangle(matrix.nrows()) {
                *cell(stage, i, j) = [matrix[[i, j]]; LANES];
            }
        }
    }

    /// Turns uncorrelated `draws`, a row an asset, into a day's values, and moves on by that day.
    pub(crate) fn draw(&mut self, draws: &mut [Row]) {
        vectorise!(simd => self.draw_with(simd, draws));
    }

    #[inline(always)]
    fn draw_with<S: Simd>(&mut self, simd: S, draws: &mut [Row]) {
        let is_constant = self.recursion.is_constant();
        if !(is_constant && self.is_factorised) {
            self.factors.factorise(simd, self.stages[0].get());
            self.is_factorised = true;
        }
        let pivots = self.factors.pivots.rows();
        for ((x, draw), pivot) in self.vector.rows_mut().iter_mut().zip(&*draws).zip(pivots) {
            *x = (load(simd, draw) * load(simd, pivot).sqrt()).to_array();
        }
        self.factors.multiply(simd, self.vector.get_mut());
        let (kind, diagonal) = (self.recursion.kind, self.factors.diagonal.rows());
        for (i, draw) in draws.iter_mut().enumerate() {
            let x = self.vector.rows()[i];
            *draw = match kind {
                Kind::Covariance => x,
                _ => (load(simd, &x) / load(simd, &diagonal[i]).sqrt()).to_array(),
            };
            self.shocks.rows_mut()[i] = if kind == Kind::Corrected { x } else { *draw };
        }
        if !is_constant {
            self.advance::<S, false>(simd);
        }
    }

    /// Takes the day whose shocks are in `self.shocks`. With `FACTORISE`, that day's matrix is
    /// factorised as it is replaced, which hides the time its tiles take to come from the cache.
    #[inline(always)]
    pub(super) fn advance<S: Simd, const FACTORISE: bool>(&mut self, simd: S) {
        let (lags, shocks) = (&self.recursion.lags, self.shocks.get());
        let (present, later) = self.stages.split_at_mut(1);
        let present = present[0].get_mut();
        for (stage, lag) in later.iter_mut().zip(lags) {
            add_outer_product(simd, stage.get_mut(), lag.shock, shocks);
            let cells = stage.get_mut().as_flattened_mut().as_flattened_mut();
            for (cell, q) in cells.iter_mut().zip(present.as_flattened().as_flattened()) {
                *cell = load(simd, q)
                    .mul_add(lag.memory, load(simd, cell))
                    .to_array();
            }
        }
        // The present matrix is not needed again, so its memory becomes the last stage.
        let mut last = LastStage {
            tiles: present,
            constants: &self.constants,
            shocks,
            lag: lags[lags.len() - 1],
        };
        if FACTORISE {
            self.factors.factorise(simd, last);
        } else {
            for (row, column) in lower_triangle(shocks.len()) {
                last.take(simd, row, column);
            }
        }
        self.stages.rotate_left(1);

        if self.recursion.negative_target.is_some() {
            for (part, shock) in self
                .negative_shocks
                .rows_mut()
                .iter_mut()
                .zip(self.shocks.rows())
            {
                *part = load(simd, shock).min(0.0).to_array();
            }
            for (stage, lag) in self.stages.iter_mut().zip(lags) {
                add_outer_product(
                    simd,
                    stage.get_mut(),
                    lag.negative,
                    self.negative_shocks.get(),
                );
            }
        }
    }
}

/// The present matrix, each tile of which is overwritten with the last stage as it is taken.
struct LastStage<'a> {
    tiles: &'a mut [Tile],
    constants: &'a [Constants],
    shocks: &'a [Strip],
    lag: Lag,
}

impl<S: Simd> Source<S> for LastStage<'_> {
    #[inline(always)]
    fn take(&mut self, simd: S, row: usize, column: usize) -> Block<S> {
        let present = (&*self.tiles).take(simd, row, column);
        let (tile, constants) = (
            &mut self.tiles[position(row, column)],
            &self.constants[position(row, column)],
        );
        for r in 0..SIDE {
            let weighted = load(simd, &self.shocks[row][r]) * self.lag.shock;
            for c in 0..SIDE {
                let news = weighted.mul_add(
                    load(simd, &self.shocks[column][c]),
                    splat(simd, constants[r][c]),
                );
                tile[r][c] = present[r][c].mul_add(self.lag.memory, news).to_array();
            }
        }
        present
    }
}

#[inline(always)]
fn add_outer_product<S: Simd>(simd: S, tiles: &mut [Tile], weight: f64, x: &[Strip]) {
    for (row, left) in x.iter().enumerate() {
        for (tile, right) in tiles[position(row, 0)..][..=row].iter_mut().zip(x) {
            for r in 0..SIDE {
                let weighted = load(simd, &left[r]) * weight;
                for c in 0..SIDE {
                    tile[r][c] = weighted
                        .mul_add(load(simd, &right[c]), load(simd, &tile[r][c]))
                        .to_array();
                }
            }
        }
    }
}

#[inline(always)]
fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

fn cell(tiles: &mut Tiles, i: usize, j: usize) -> &mut Row {
    &mut tiles.get_mut()[position(i / SIDE, j / SIDE)][i % SIDE][j % SIDE]
}
