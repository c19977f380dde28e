//! Passes that factorise every day's matrix.

use var_numerics::simd::{LogSum, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use super::tiles::SIDE;
use super::{Filter, Kind, LaneMoments, Segments};

/// What an elliptical density needs to know of each day.
#[derive(Debug, Clone)]
pub(crate) struct Distances {
    /// The logarithm of the determinant of the values' covariance; not finite if that is singular.
    pub(crate) log_determinants: Vec<f64>,
    /// The squared Mahalanobis distance of the values from zero.
    pub(crate) squares: Vec<f64>,
}

impl Filter {
    pub(crate) fn distances(&self) -> Distances {
        let mut lanes = LaneMoments::at_segment_starts(self);
        let mut out = Segments::zeros(self.values.days(), 2);
        for step in 0..out.steps() {
            self.solve_day(&mut lanes, step);
            vectorise!(simd => self.measure(simd, &lanes, step, &mut out));
        }
        Distances {
            log_determinants: out.series(0),
            squares: out.series(1),
        }
    }

    /// The uncorrelated draws from which [`LaneMoments::draw`] would make the sample.
    pub(crate) fn innovations(&self) -> Segments {
        let mut lanes = LaneMoments::at_segment_starts(self);
        let mut out = Segments::zeros(self.values.days(), self.values.width());
        for step in 0..out.steps() {
            self.solve_day(&mut lanes, step);
            let (solved, inverses) = (lanes.vector.rows(), lanes.factors.inverse_pivots.rows());
            for i in 0..out.width() {
                out.column_mut(i)[step] =
                    std::array::from_fn(|lane| solved[i][lane] * inverses[i][lane].sqrt());
            }
        }
        out
    }

    /// Factorises the matrices of `step`, leaves `L⁻¹` times the values, on the scale of `Q`, in the
    /// lanes' vector, and moves on.
    fn solve_day(&self, lanes: &mut LaneMoments, step: usize) {
        let width = self.values.width();
        vectorise!(simd => {
            for (i, shock) in lanes.shocks.rows_mut()[..width].iter_mut().enumerate() {
                *shock = self.shocks.column(i)[step];
            }
            if step == 0 || !self.recursion.is_constant() {
                lanes.advance::<_, true>(simd);
            }
            let known = lanes.shocks.rows().iter().zip(lanes.factors.diagonal.rows());
            for (x, (shock, q)) in lanes.vector.rows_mut().iter_mut().zip(known) {
                *x = match self.recursion.kind {
                    Kind::Correlation => (load(simd, shock) * load(simd, q).sqrt()).to_array(),
                    Kind::Covariance | Kind::Corrected => *shock,
                };
            }
            lanes.factors.solve(simd, lanes.vector.get_mut());
        });
    }

    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S, lanes: &LaneMoments, step: usize, out: &mut Segments) {
        let (factors, width) = (&lanes.factors, self.values.width());
        let (solved, inverses) = (lanes.vector.rows(), factors.inverse_pivots.rows());
        let (pivots, diagonal) = (factors.pivots.rows(), factors.diagonal.rows());
        let (mut log_determinant, mut square) = (LogSum::new(simd), splat(simd, 0.0));
        for first in (0..width).step_by(2 * SIDE) {
            let (mut determinant, mut scale) = (splat(simd, 1.0), splat(simd, 1.0));
            for i in first..width.min(first + 2 * SIDE) {
                let x = load(simd, &solved[i]);
                square = (x * x).mul_add(load(simd, &inverses[i]), square);
                determinant *= load(simd, &pivots[i]);
                scale *= load(simd, &diagonal[i]);
            }
            log_determinant.add(match self.recursion.kind {
                Kind::Covariance => determinant,
                Kind::Correlation | Kind::Corrected => determinant / scale,
            });
        }
        out.column_mut(0)[step] = log_determinant.lanes().to_array();
        out.column_mut(1)[step] = square.to_array();
    }
}
