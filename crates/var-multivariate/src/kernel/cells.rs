//! The recursion of single cells of the matrix over a whole sample.

use ndarray::Array2;
use var_numerics::simd::{Aligned, LANES, Lanes, Row, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use super::recursion::advance_cell;
use super::{Filter, Lag, Moments};
use crate::MAX_ORDER;

/// How many neighbouring cells of a row run together, to hide the latency of each step.
pub(super) const GROUP: usize = 4;

/// Follows groups of cells through every segment.
pub(super) struct Sweep<'a> {
    filter: &'a Filter,
    /// Row `k` is what a unit in stage `k` becomes over a segment with no shocks and no constant.
    decay: [[f64; MAX_ORDER]; MAX_ORDER],
    /// Each stage of the last group's cells, in each segment.
    pub(super) stages: [[Row; GROUP]; MAX_ORDER],
    paths: Aligned,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(filter: &'a Filter) -> Self {
        let lags = &filter.recursion.lags;
        let mut decay = [[0.0; MAX_ORDER]; MAX_ORDER];
        for (k, stages) in decay.iter_mut().enumerate().take(lags.len()) {
            stages[k] = 1.0;
            for _ in 0..filter.shocks.steps() {
                advance_cell(lags, &mut stages[..lags.len()], 0.0, |_| 0.0);
            }
        }
        Self {
            filter,
            decay,
            stages: Default::default(),
            paths: Aligned::zeros(filter.shocks.steps() * GROUP * LANES),
        }
    }

    /// Runs the cells of `row` from column `first` over the first `steps` of each segment. Cells
    /// past the diagonal repeat the diagonal one.
    pub(super) fn run(&mut self, row: usize, first: usize, steps: usize) {
        let columns = std::array::from_fn(|c| row.min(first + c));
        let recursion = &self.filter.recursion;
        match (recursion.lags.len(), recursion.negative_target.is_some()) {
            (1, false) => vectorise!(simd => self.follow::<_, 1, false>(simd, row, columns, steps)),
            (1 | 2, _) => vectorise!(simd => self.follow::<_, 2, true>(simd, row, columns, steps)),
            _ => vectorise!(simd => self.follow::<_, MAX_ORDER, true>(simd, row, columns, steps)),
        }
    }

    /// The values of `Q` on every step, in the cells that [`run`](Self::run) takes.
    pub(super) fn paths(&mut self, row: usize, first: usize) -> &[[Row; GROUP]] {
        self.run(row, first, self.filter.shocks.steps());
        self.paths.rows().as_chunks().0
    }

    /// `STAGES` may exceed the number of lags: the extra ones have no weight and pass the constant on.
    #[inline(always)]
    fn follow<S: Simd, const STAGES: usize, const NEGATIVE: bool>(
        &mut self,
        simd: S,
        row: usize,
        columns: [usize; GROUP],
        steps: usize,
    ) {
        let Filter {
            recursion, shocks, ..
        } = self.filter;
        let used = recursion.lags.len();
        let mut cells = Cells::<S, STAGES, NEGATIVE> {
            lags: std::array::from_fn(|k| recursion.lags.get(k).copied().unwrap_or_default()),
            constants: [splat(simd, 0.0); GROUP],
            stages: [[splat(simd, 0.0); GROUP]; STAGES],
        };
        for c in 0..GROUP {
            cells.constants[c] = splat(simd, recursion.constant(row, columns[c]));
            for k in used..STAGES {
                cells.stages[k][c] = cells.constants[c];
            }
        }
        let own = shocks.column(row);
        let others = columns.map(|column| &shocks.column(column)[..own.len()]);

        // From empty stages, each segment ends on its own contribution to the next one's start.
        for step in 0..own.len() {
            cells.advance(simd, &own[step], &others, step);
        }
        for c in 0..GROUP {
            let (mut ends, mut starts) = ([[0.0; LANES]; STAGES], [[0.0; LANES]; STAGES]);
            for k in 0..STAGES {
                ends[k] = cells.stages[k][c].to_array();
                starts[k][0] = recursion.initial(k.min(used), row, columns[c]);
            }
            for lane in 1..LANES {
                for k in 0..STAGES {
                    starts[k][lane] = ends[k][lane - 1];
                    for from in 0..STAGES {
                        starts[k][lane] += self.decay[from][k] * starts[from][lane - 1];
                    }
                }
            }
            for k in 0..STAGES {
                cells.stages[k][c] = load(simd, &starts[k]);
            }
        }

        for (step, path) in self.paths.rows_mut().as_chunks_mut::<GROUP>().0[..steps]
            .iter_mut()
            .enumerate()
        {
            for c in 0..GROUP {
                path[c] = cells.stages[0][c].to_array();
            }
            cells.advance(simd, &own[step], &others, step);
        }
        for k in 0..STAGES {
            for c in 0..GROUP {
                self.stages[k][c] = cells.stages[k][c].to_array();
            }
        }
    }
}

/// A group of cells in registers.
struct Cells<S: Simd, const STAGES: usize, const NEGATIVE: bool> {
    lags: [Lag; STAGES],
    constants: [Lanes<S>; GROUP],
    stages: [[Lanes<S>; GROUP]; STAGES],
}

impl<S: Simd, const STAGES: usize, const NEGATIVE: bool> Cells<S, STAGES, NEGATIVE> {
    #[inline(always)]
    fn advance(&mut self, simd: S, own: &Row, others: &[&[Row]; GROUP], step: usize) {
        let own = load(simd, own);
        for c in 0..GROUP {
            let (other, present) = (load(simd, &others[c][step]), self.stages[0][c]);
            for k in 0..STAGES {
                let lag = self.lags[k];
                let following = if k + 1 < STAGES {
                    self.stages[k + 1][c]
                } else {
                    self.constants[c]
                };
                let mut next = (own * lag.shock).mul_add(other, following);
                if NEGATIVE {
                    next = (own.min(0.0) * lag.negative).mul_add(other.min(0.0), next);
                }
                self.stages[k][c] = present.mul_add(lag.memory, next);
            }
        }
    }
}

impl Filter {
    /// The state after the last day.
    pub(crate) fn end(&self) -> Moments {
        let recursion = self.recursion.clone();
        if recursion.is_constant() {
            return Moments::new(recursion);
        }
        let (last, steps) = (self.shocks.days() - 1, self.shocks.steps());
        let mut stages = vec![Array2::zeros(recursion.target.dim()); recursion.lags.len()];
        let mut sweep = Sweep::new(self);
        for i in 0..recursion.width() {
            for j in 0..=i {
                if j % GROUP == 0 {
                    sweep.run(i, j, last % steps + 1);
                }
                for (stage, cells) in stages.iter_mut().zip(&sweep.stages) {
                    let value = cells[j % GROUP][last / steps];
                    (stage[[i, j]], stage[[j, i]]) = (value, value);
                }
            }
        }
        Moments { recursion, stages }
    }
}
