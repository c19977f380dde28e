//! A fixed process by which paths are ranked, so that their draws owe nothing to any fit.

use var_numerics::vectorise_lean;

/// The standard deviation of [`shock_at`] before it is scaled: that of a rough `log₂` of a uniform
/// draw, in the bits of a float.
const DEVIATION_IN_BITS: f32 = 2.08 * (1 << 23) as f32;

/// The weights of a GJR recursion with a long-run variance of 1. The draws are right whatever they
/// are, but the nearer to the simulated model, the smaller the error. On anything from faint
/// clustering to a stock index's, these need a tenth to a third fewer paths than a plain sum of shocks.
const ALPHA: f32 = 0.04;
const GAMMA: f32 = 0.04;
const BETA: f32 = 0.92;
const OMEGA: f32 = 1.0 - ALPHA - 0.5 * GAMMA - BETA;

/// The process on one block of paths.
pub(super) struct Guide {
    variances: Vec<f32>,
    /// The sum of each path's returns so far.
    pub(super) sums: Vec<f32>,
}

impl Guide {
    pub(super) fn new(paths: usize) -> Self {
        Self {
            variances: vec![1.0; paths],
            sums: vec![0.0; paths],
        }
    }

    /// Moves each path on by the shock at its point.
    pub(super) fn step(&mut self, points: &[u32]) {
        vectorise_lean!(_ => step(points, &mut self.variances, &mut self.sums));
    }
}

#[inline(always)]
fn step(points: &[u32], variances: &mut [f32], sums: &mut [f32]) {
    for ((variance, sum), &point) in variances.iter_mut().zip(sums).zip(points) {
        let z = shock_at(point);
        let weight = if z < 0.0 { ALPHA + GAMMA } else { ALPHA };
        *sum += variance.sqrt() * z;
        *variance = OMEGA + (BETA + weight * z * z) * *variance;
    }
}

/// Roughly the standardised Laplace quantile, as a float's bits are roughly its logarithm.
#[inline(always)]
fn shock_at(point: u32) -> f32 {
    const MEDIAN: i32 = ((1_u32 << 31) as f32).to_bits().cast_signed();
    let upper = point.cast_signed() >> 31;
    let distance = (point.cast_signed() ^ upper) | 1;
    let below = (distance as f32).to_bits().cast_signed() - MEDIAN;
    (below ^ upper) as f32 * DEVIATION_IN_BITS.recip()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_that_of_a_standardised_gjr() {
        let points = Vec::from_iter((0..4096).map(|at| (at << 20) + (1 << 19)));
        let mut guide = Guide::new(4096);
        guide.variances.fill(4.0);
        guide.step(&points);
        let Guide { variances, sums } = guide;
        assert!(sums.is_sorted());
        let mean_square = sums.iter().map(|sum| sum * sum).sum::<f32>() / 4096.0;
        assert!((mean_square / 4.0 - 1.0).abs() < 0.02, "{mean_square}");
        for ((variance, shock), mirrored) in variances.iter().zip(&sums).zip(sums.iter().rev()) {
            let news = 0.04 * (shock.powi(2) + shock.min(0.0).powi(2));
            assert!((variance - (0.02 + 0.92 * 4.0 + news)).abs() < 1e-5);
            assert!((shock + mirrored).abs() < 1e-5);
        }
    }
}
