use var_numerics::Random;
use var_numerics::roots::bracketed_root;

/// Draws from the generalised inverse Gaussian law with density proportional to
/// `w^(lambda - 1) exp(-zeta (w + 1/w) / 2)`.
///
/// The density of `ln w` is log-concave, so a flat top and the two tangents at which it has fallen
/// by a factor `e` enclose it tightly at every shape.
pub(super) struct Mixing {
    lambda: f64,
    zeta: f64,
    /// The `w` at which the density of `ln w` peaks.
    mode: f64,
    /// Where the top ends, in `ln(w / mode)`, and the signed width of the tail from there.
    flanks: [(f64, f64); 2],
}

impl Mixing {
    pub(super) fn new(lambda: f64, zeta: f64) -> Self {
        let mut mixing = Self {
            lambda,
            zeta,
            mode: (lambda / zeta).asinh().exp(),
            flanks: [(0.0, 0.0); 2],
        };
        mixing.flanks = [-60.0, 60.0].map(|far| {
            let touch = bracketed_root(|d| mixing.ln_height(d).0 + 1.0, 0.0, far);
            let touch = touch.unwrap_or(f64::NAN);
            let (_, w) = mixing.ln_height(touch);
            let width = 1.0 / (0.5 * zeta * (w - 1.0 / w) - lambda);
            (touch - width, width)
        });
        mixing
    }

    /// The log density of `ln w` relative to its peak at this distance from it, and `w` there.
    fn ln_height(&self, distance: f64) -> (f64, f64) {
        let w = self.mode * distance.exp();
        let rise = (w - self.mode) * (1.0 - 1.0 / (w * self.mode));
        (self.lambda * distance - 0.5 * self.zeta * rise, w)
    }

    pub(super) fn draw(&self, random: &mut Random) -> f64 {
        let [(left, left_width), (right, right_width)] = self.flanks;
        let (from, to) = (left + left_width, right + right_width);
        loop {
            // Each tail has the area of the top continued for its width.
            let mut distance = from + (to - from) * random.uniform();
            let mut depth = 0.0;
            if distance < left || distance > right {
                let (edge, width) = self.flanks[usize::from(distance > right)];
                depth = random.exponential();
                distance = edge + width * depth;
            }
            let (ln_height, w) = self.ln_height(distance);
            if ln_height + depth + random.exponential() >= 0.0 || distance.is_nan() {
                return w;
            }
        }
    }
}
