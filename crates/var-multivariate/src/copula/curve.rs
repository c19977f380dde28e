//! A smooth function, tabulated so that millions of its values are cheap.

use var_numerics::simd::{LANES, ln, load_padded, prelude::*, store_truncated};

/// Cubics between evenly spaced points, and straight lines beyond the ends.
#[derive(Debug, Clone)]
pub(super) struct Curve {
    reach: f64,
    steps_a_unit: f64,
    /// The coefficients of each piece, in the steps from its start. The first and last are the lines.
    pieces: Vec<[f64; 4]>,
}

impl Curve {
    /// The curve through `values`, four or more, which run from `-reach` to `reach`.
    pub(super) fn new(reach: f64, values: Vec<f64>) -> Self {
        let last = values.len() - 1;
        let line = |start: f64, slope: f64| [start, slope, 0.0, 0.0];
        let cubic = |piece: usize| match values.get(piece.wrapping_sub(1)..piece + 3) {
            Some(&[before, start, end, after]) => {
                let second = 0.5 * (before + end) - start;
                let third = (after - before) / 6.0 + 0.5 * (start - end);
                [start, end - start - second - third, second, third]
            }
            _ => line(values[piece], values[piece + 1] - values[piece]),
        };
        let mut pieces = vec![line(2.0 * values[0] - values[1], values[1] - values[0])];
        pieces.extend((0..last).map(cubic));
        pieces.push(line(values[last], values[last] - values[last - 1]));
        Self {
            reach,
            steps_a_unit: 0.5 * last as f64 / reach,
            pieces,
        }
    }

    #[inline]
    pub(super) fn at(&self, x: f64) -> f64 {
        let place = (x + self.reach) * self.steps_a_unit + 1.0;
        let piece = (place as i32).clamp(0, self.pieces.len() as i32 - 1);
        let ([a, b, c, d], t) = (self.pieces[piece as usize], place - f64::from(piece));
        a + t * (b + t * (c + t * d))
    }
}

/// Replaces each of `values` by the `asinh` of its product with `factor`.
pub(super) fn asinh_all(values: &mut [f64], factor: f64) {
    var_numerics::vectorise!(simd => for chunk in values.chunks_mut(LANES) {
        let x = load_padded(simd, chunk, 0.0) * factor;
        store_truncated(ln(x.abs() + x.mul_add(x, 1.0).sqrt()).copysign(x), chunk);
    });
}

#[test]
fn a_curve_follows_its_function() {
    let curve = Curve::new(
        3.0,
        (-60..=60).map(|k| (0.05 * f64::from(k)).sinh()).collect(),
    );
    let mut places: Vec<f64> = (-50..50).map(|k| 0.173 * f64::from(k)).collect();
    let wanted = places.clone();
    asinh_all(&mut places, 1.0);
    for (place, wanted) in places.into_iter().zip(wanted) {
        assert!((curve.at(place) - wanted).abs() < 2e-6);
    }
    assert!(curve.at(-4.0) < curve.at(-3.0) && curve.at(4.0) > curve.at(3.0));
}
