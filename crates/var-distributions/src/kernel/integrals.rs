//! Double-exponential rules for a density that is smooth except at a known centre.
//!
//! The logarithm of the distance from an end is `3 sinh t`, and `t` takes even steps. The nodes do
//! not adapt, so the result is smooth in the law's shape and can be differenced.

use var_numerics::simd::{LANES, Row, Simd, exp, ln, load, prelude::*, splat};
use var_numerics::vectorise;

use super::Decay;
use crate::numerical::Side;

const STEP: f64 = 1.0 / 24.0;
/// At `t = -REACH` the distance is 2e-17.
const REACH: f64 = 3.25;
/// Beyond this log distance a heavy tail is exactly a power, and is continued as one.
const FURTHEST: f64 = 200.0;
/// A centre further out than this has no density to speak of.
const WIDEST_CENTRE: f64 = 12.0;
const ROWS: usize = 4;
const COUNTING: Row = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// The factor `|z|^power exp(rate |z|)`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Weight {
    power: f64,
    rate: f64,
}

impl Weight {
    pub(crate) fn power(power: f64) -> Self {
        Self { power, rate: 0.0 }
    }

    pub(crate) fn exponential(rate: f64) -> Self {
        Self { power: 0.0, rate }
    }
}

#[derive(Clone, Copy)]
enum Piece {
    Between(f64, f64),
    Beyond(Side, f64),
}

/// Nodes, with their weights as a plain factor times the exponential of another.
#[derive(Default)]
struct Batch {
    z: [Row; ROWS],
    factor: [Row; ROWS],
    exponent: [Row; ROWS],
    ln_density: [Row; ROWS],
}

pub(crate) struct Integrals<'a> {
    pub(crate) ln_densities: &'a dyn Fn(&[f64], &mut [f64]),
    pub(crate) centre: f64,
    pub(crate) sharpness: f64,
    /// In units of `z`, on the side to be integrated.
    pub(crate) decay: Decay,
    pub(crate) weight: Weight,
}

impl Integrals<'_> {
    pub(crate) fn beyond(&self, side: Side, from: f64) -> f64 {
        let Weight { power, rate } = self.weight;
        let diverges = match self.decay {
            Decay::Power(order) => power >= order || rate > 0.0,
            Decay::Exponential(decay) => rate > 0.0 && rate >= decay,
        };
        if diverges {
            return f64::INFINITY;
        }
        let centre = self.centre.clamp(-WIDEST_CENTRE, WIDEST_CENTRE);
        if side.sign() * (centre - from) > 0.0 {
            self.sum(Piece::Between(from, centre)) + self.sum(Piece::Beyond(side, centre))
        } else {
            self.sum(Piece::Beyond(side, from))
        }
    }

    fn sum(&self, piece: Piece) -> f64 {
        // A steep weight moves the integrand's peak outwards and narrows it.
        let steepness = (0.25 * self.weight.power).max(self.weight.rate).max(1.0);
        let step = STEP / (self.sharpness.max(1.0) * steepness).min(50.0);
        let (mut batch, mut t, mut total) = (Batch::default(), -REACH, 0.0);
        // By t = 50 even the slowest power tail that f64 can describe has died.
        while t < 50.0 {
            vectorise!(simd => self.place(simd, piece, t, step, &mut batch));
            (self.ln_densities)(batch.z.as_flattened(), batch.ln_density.as_flattened_mut());
            let (sum, last) = vectorise!(simd => add_up(simd, &batch));
            total += sum;
            t += (ROWS * LANES) as f64 * step;
            let is_done = match piece {
                Piece::Between(..) => t > REACH,
                Piece::Beyond(..) => t > 0.7 && last <= 1e-16 * total,
            };
            if is_done || total.is_nan() {
                break;
            }
        }
        total * step
    }

    #[inline(always)]
    fn place<S: Simd>(&self, simd: S, piece: Piece, first: f64, step: f64, batch: &mut Batch) {
        let Weight { power, rate } = self.weight;
        for row in 0..ROWS {
            let index = load(simd, &COUNTING) + (row * LANES) as f64;
            let growth = exp(index.mul_add(step, first));
            let ln_distance = 1.5 * (growth - 1.0 / growth);
            let distance = exp(ln_distance.min(FURTHEST));
            let (z, stretch) = match piece {
                Piece::Beyond(side, from) => (distance.mul_add(side.sign(), from), 1.0),
                Piece::Between(from, to) => (
                    distance.mul_add(to, from) / (distance + 1.0),
                    (to - from).abs(),
                ),
            };
            let mut factor = 1.5 * stretch * (growth + 1.0 / growth);
            if let Piece::Between(..) = piece {
                factor /= (distance + 1.0) * (distance + 1.0);
            }
            let mut exponent = z.abs().mul_add(rate, ln_distance.min(FURTHEST));
            if power != 0.0 {
                exponent = ln(z.abs()).mul_add(power, exponent);
            }
            if let Decay::Power(order) = self.decay {
                exponent -= (ln_distance - FURTHEST).max(0.0) * (order - power);
            }
            batch.z[row] = z.to_array();
            batch.factor[row] = factor.to_array();
            batch.exponent[row] = exponent.to_array();
        }
    }
}

/// The sum of the terms, and the last of them.
#[inline(always)]
fn add_up<S: Simd>(simd: S, batch: &Batch) -> (f64, f64) {
    let (mut sum, mut terms) = (splat(simd, 0.0), splat(simd, 0.0));
    for row in 0..ROWS {
        let exponent = load(simd, &batch.exponent[row]) + load(simd, &batch.ln_density[row]);
        terms = exp(exponent) * load(simd, &batch.factor[row]);
        sum += terms;
    }
    (sum.reduce_sum(), terms[LANES - 1])
}
