//! The times at which the exercise boundary is found and integrated, as shares of the time to
//! expiry.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::LazyLock;

/// The boundary is found at this many times, besides expiry.
pub(super) const NODES: usize = 7;
/// The points in each node's integral.
pub(super) const POINTS: usize = 8;
/// The points in the price's integral.
const PRICE_POINTS: usize = 32;

pub(super) static GRID: LazyLock<Grid> = LazyLock::new(|| Grid {
    nodes: from_fn(|node| Node {
        root: root_of_time_left(node + 1),
        points: points(root_of_time_left(node + 1).powi(2)),
    }),
    price_points: points(1.0),
});

pub(super) struct Grid {
    /// From near expiry back to now.
    pub(super) nodes: [Node; NODES],
    pub(super) price_points: [Point; PRICE_POINTS],
}

pub(super) struct Node {
    /// The square root of the time left.
    pub(super) root: f64,
    pub(super) points: [Point; POINTS],
}

/// A term of an integral over the time that is left.
pub(super) struct Point {
    /// The square root of how far ahead it lies.
    pub(super) root: f64,
    pub(super) weight: f64,
    /// The weight of each node in the value here of a function that is 0 at expiry.
    pub(super) interpolation: [f64; NODES],
}

/// Chebyshev's nodes, of which number 0 is expiry.
fn root_of_time_left(node: usize) -> f64 {
    0.5 - 0.5 * (PI * node as f64 / NODES as f64).cos()
}

/// The integrands go as a square root at both ends, so Gauss's rule is applied to an angle whose
/// squared sine is the time.
fn points<const COUNT: usize>(time_left: f64) -> [Point; COUNT] {
    from_fn(|point| {
        let (place, weight) = gauss_legendre(point, COUNT);
        let (sine, cosine) = (FRAC_PI_2 * place).sin_cos();
        Point {
            root: time_left.sqrt() * sine,
            weight: time_left * weight * PI * sine * cosine,
            interpolation: from_fn(|node| lagrange(node + 1, time_left.sqrt() * cosine)),
        }
    })
}

/// The polynomial that is 1 at `node` and 0 at the others.
fn lagrange(node: usize, root: f64) -> f64 {
    let own = root_of_time_left(node);
    let others = (0..=NODES).filter(|&other| other != node);
    let others = others.map(root_of_time_left);
    others.map(|other| (root - other) / (own - other)).product()
}

/// The place and weight of one of `count` points on [0, 1].
fn gauss_legendre(point: usize, count: usize) -> (f64, f64) {
    let degree = count as f64;
    let mut x = (PI * (point as f64 + 0.75) / (degree + 0.5)).cos();
    let mut slope = 0.0;
    for _ in 0..6 {
        let mut previous = 1.0;
        let mut legendre = x;
        for k in (1..count).map(|k| k as f64) {
            let next = ((2.0 * k + 1.0) * x * legendre - k * previous) / (k + 1.0);
            previous = std::mem::replace(&mut legendre, next);
        }
        slope = degree * (x * legendre - previous) / (x * x - 1.0);
        x -= legendre / slope;
    }
    (0.5 - 0.5 * x, 1.0 / ((1.0 - x * x) * slope * slope))
}
