use std::sync::LazyLock;

use var_numerics::simd::{LANES, Lanes, Row, Simd, exp, load, prelude::*, splat};
use var_numerics::special::{chebyshev_basis, ln_scaled_bessel_k};
use var_numerics::vectorise;

const NODES: usize = 5 * LANES;

static BASIS: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(chebyshev_basis);

/// `L`, `x ∂L/∂x`, `∂L/∂v`, `x² ∂²L/∂x²`, `x ∂²L/∂x∂v` and `∂²L/∂v²` for `L = ln(eˣ Kᵥ(x))`. With
/// these factors of `x` each changes slowly in `ln x`.
pub(super) type BesselTerms<S> = [Lanes<S>; 6];

#[inline(always)]
pub(super) fn bessel_terms<S: Simd>(x: Lanes<S>, order: f64) -> BesselTerms<S> {
    let k = ln_scaled_bessel_k(x, splat(x.simd, order));
    let ([dx, dv], [dxx, dxv, dvv]) = (k.gradient, k.hessian);
    [k.value, x * dx, dv, x * dxx * x, x * dxv, dvv]
}

/// Chebyshev series of the [`BesselTerms`] at `x = a q`, over the range of `ln q` that one window
/// needs. They are as accurate as the Bessel function itself, and several times as fast.
pub(super) struct Series {
    coefficients: [Row; NODES],
    terms: usize,
    stretch: f64,
}

impl Series {
    /// `None` if the range is too wide for the series to converge.
    pub(super) fn new(a: f64, order: f64, greatest_ln_q: f64) -> Option<Self> {
        let (basis, half_width) = (&*BASIS, 0.5 * greatest_ln_q);
        let (mut values, mut coefficients) = ([[0.0; LANES]; NODES], [[0.0; LANES]; NODES]);
        vectorise!(simd => {
            for (nodes, values) in basis[1].as_chunks().0.iter().zip(values.chunks_mut(LANES)) {
                let x = a * exp(load(simd, nodes).mul_add(half_width, half_width));
                for (term, lanes) in bessel_terms(x, order).iter().enumerate() {
                    for (row, value) in values.iter_mut().zip(lanes.to_array()) {
                        row[term] = value;
                    }
                }
            }
            for (row, polynomial) in coefficients.iter_mut().zip(basis) {
                let mut sum = splat(simd, 0.0);
                for (value, &height) in values.iter().zip(polynomial) {
                    sum = load(simd, value).mul_add(height, sum);
                }
                *row = (sum * (2.0 / NODES as f64)).to_array();
            }
        });
        let mean = coefficients[0].map(|c| 0.5 * c);
        coefficients[0] = mean;
        let is_negligible = |row: &&Row| {
            let mut tolerances = [2e-14, 1e-12, 1e-12].iter().zip(*row).zip(mean);
            tolerances.all(|((tolerance, c), mean)| c.abs() < tolerance * (1.0 + mean.abs()))
        };
        let spare = coefficients.iter().rev().take_while(is_negligible).count();
        (spare >= 3).then_some(Self {
            coefficients,
            terms: (NODES - spare).max(1),
            stretch: 1.0 / half_width,
        })
    }

    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, ln_q: Lanes<S>) -> BesselTerms<S> {
        let u = ln_q.mul_sub(self.stretch, 1.0);
        let (mut previous, mut current) = (u, splat(u.simd, 1.0));
        let mut sums = [splat(u.simd, 0.0); 6];
        for row in &self.coefficients[..self.terms] {
            for term in 0..6 {
                sums[term] = current.mul_add(row[term], sums[term]);
            }
            (previous, current) = (current, current.mul_sub(u + u, previous));
        }
        sums
    }
}
