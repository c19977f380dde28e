//! A few weighted nodes that stand for a whole sample in any sum of a smooth function.
//!
//! The function is interpolated at Chebyshev nodes in `asinh x`, so its sum over the sample is a
//! weighted sum over the nodes. The last coefficients of the interpolant say if that is accurate.

use std::array::from_fn;
use std::sync::LazyLock;

use var_numerics::simd::{LANES, Row, inverse_sqrt, ln, load, load_padded, prelude::*, splat};
use var_numerics::special::chebyshev_basis;
use var_numerics::vectorise;

const NODES: usize = 7 * LANES;
/// A shorter sample would not repay the making of the weights.
const SHORTEST: usize = 4 * NODES;
/// The size of the last coefficients at which a log-likelihood is right to about 1e-9.
const TOLERANCE: f64 = 1e-9;

static BASIS: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(chebyshev_basis);

pub(super) struct Condensed {
    pub(super) nodes: [f64; NODES],
    pub(super) weights: [f64; NODES],
}

impl Condensed {
    /// The nodes are evenly dense within about `width` of 0, and thin out beyond.
    pub(super) fn new(values: &[f64], width: f64) -> Option<Self> {
        if values.len() < SHORTEST {
            return None;
        }
        let ends = values.iter().fold((0.0, 0.0), |(least, most), &x| {
            (
                if x < least { x } else { least },
                if x > most { x } else { most },
            )
        });
        let (least, most) = (f64::asinh(ends.0 / width), f64::asinh(ends.1 / width));
        let (middle, reach) = (0.5 * (most + least), 0.5 * (most - least));
        let sums = polynomial_sums(values, width, (middle, reach));
        let mut weights = [sums[0] / NODES as f64; NODES];
        for (sum, polynomial) in sums.iter().zip(&*BASIS).skip(1) {
            let terms = weights.iter_mut().zip(polynomial);
            terms.for_each(|(weight, height)| *weight += 2.0 / NODES as f64 * sum * height);
        }
        let nodes = BASIS[1].map(|t| width * (middle + reach * t).sinh());
        let is_finite = weights.iter().all(|weight| weight.is_finite());
        is_finite.then_some(Self { nodes, weights })
    }

    /// Whether a function with these `values` at the nodes is smooth enough to be summed so.
    pub(super) fn resolves(values: &[f64]) -> bool {
        BASIS[NODES - 4..].iter().all(|polynomial| {
            let sum: f64 = polynomial.iter().zip(values).map(|(a, b)| a * b).sum();
            sum.abs() < 0.5 * NODES as f64 * TOLERANCE
        })
    }
}

/// Each Chebyshev polynomial's sum over the values, at `(asinh(x / width) - middle) / reach`.
fn polynomial_sums(values: &[f64], width: f64, (middle, reach): (f64, f64)) -> [f64; NODES] {
    // Twice the argument, and the last two polynomials, which are 0 in the lanes that pad.
    let mut rows: Vec<[Row; 3]> = Vec::with_capacity(values.len().div_ceil(LANES));
    let mut sums = [0.0; NODES];
    vectorise!(simd => {
        for chunk in values.chunks(LANES) {
            let x = load_padded(simd, chunk, 0.0) * width.recip();
            let square = x.mul_add(x, 1.0);
            let size = ln(square.mul_add(inverse_sqrt(square), x.abs()));
            let t = (size.copysign(x) - middle) * reach.recip();
            let one: Row = from_fn(|lane| f64::from(lane < chunk.len()));
            rows.push([(t + t).to_array(), (t * load(simd, &one)).to_array(), one]);
        }
        for pair in sums.as_chunks_mut::<2>().0 {
            let (mut evens, mut odds) = (splat(simd, 0.0), splat(simd, 0.0));
            for [twice, before, last] in &mut rows {
                let (twice, even) = (load(simd, twice), load(simd, last));
                let odd = even.mul_sub(twice, load(simd, before));
                (*before, *last) = (odd.to_array(), odd.mul_sub(twice, even).to_array());
                (evens, odds) = (evens + even, odds + odd);
            }
            *pair = [evens.reduce_sum(), odds.reduce_sum()];
        }
    });
    sums
}

#[test]
fn smooth_sums_are_those_of_the_sample_and_kinks_are_noticed() {
    let mut random = var_numerics::Random::seeded(1);
    let values: Vec<f64> = (0..1003).map(|_| random.normal().powi(3) / 4.0).collect();
    let Condensed { nodes, weights } = Condensed::new(&values, 1.0).unwrap();
    let smooth = |x: f64| (2.0 + (x - 0.2).powi(2)).sqrt();
    let condensed: f64 = nodes.iter().zip(weights).map(|(&x, w)| w * smooth(x)).sum();
    let plain: f64 = values.iter().map(|&x| smooth(x)).sum();
    assert!((condensed - plain).abs() < 1e-9, "{condensed} for {plain}");
    assert!(Condensed::resolves(&nodes.map(smooth)));
    assert!(!Condensed::resolves(&nodes.map(|x| (1e-4 + x * x).sqrt())));
}
