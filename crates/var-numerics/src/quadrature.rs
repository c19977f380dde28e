//! Numerical integration.

use std::sync::LazyLock;

const POINTS: usize = 11;
const MOST_PANELS: usize = 600;
const TOLERANCE: f64 = 1e-13;

/// Gauss-Lobatto nodes and weights on [0, 1]. Unlike a Gauss rule it looks at the ends, so that a
/// kink or a jump close to one cannot hide.
static LOBATTO: LazyLock<[(f64, f64); POINTS]> = LazyLock::new(|| {
    let degree = (POINTS - 1) as f64;
    let legendre = |x: f64| {
        (1..POINTS - 1).fold((1.0, x), |(previous, current), k| {
            let k = k as f64;
            let next = ((2.0 * k + 1.0) * x * current - k * previous) / (k + 1.0);
            (current, next)
        })
    };
    std::array::from_fn(|i| {
        let mut x = -(std::f64::consts::PI * i as f64 / degree).cos();
        for _ in 0..12 {
            let (previous, current) = legendre(x);
            x -= (x * current - previous) / ((degree + 1.0) * current);
        }
        let weight = 1.0 / (degree * (degree + 1.0) * legendre(x).1.powi(2));
        (0.5 * (1.0 + x), weight)
    })
});

/// The value of an integral and an estimate of its absolute error.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Integral {
    /// The value, which is not finite if the integrand was not.
    pub value: f64,
    /// An estimate of the absolute error, usually far too large.
    pub error: f64,
}

struct Panel {
    ends: [f64; 2],
    halves: [f64; 2],
    error: f64,
}

fn rule(f: &mut dyn FnMut(f64) -> f64, from: f64, to: f64) -> f64 {
    let terms = LOBATTO.iter().map(|&(x, w)| w * f(from + x * (to - from)));
    (to - from) * terms.sum::<f64>()
}

impl Panel {
    fn new(f: &mut dyn FnMut(f64) -> f64, from: f64, to: f64, whole: f64) -> Self {
        let middle = 0.5 * (from + to);
        let halves = [rule(f, from, middle), rule(f, middle, to)];
        Self {
            ends: [from, to],
            halves,
            error: (halves[0] + halves[1] - whole).abs(),
        }
    }
}

/// The integral of `f` from the first of the finite `points` to the last, to about 1e-13 of the
/// integral of `|f|`.
///
/// The points between mark where `f` changes character. Kinks and jumps elsewhere are found by
/// halving; a narrow spike far from every point can be missed. `f` is evaluated at the points too.
///
/// ```
/// use var_numerics::quadrature::integrate;
///
/// let area = integrate(|x| (x - 0.3).abs(), &[0.0, 1.0]);
/// assert!((area.value - 0.29).abs() < 1e-12);
/// ```
pub fn integrate(mut f: impl FnMut(f64) -> f64, points: &[f64]) -> Integral {
    let mut panels = Vec::with_capacity(points.len() + 16);
    for ends in points.windows(2) {
        let whole = rule(&mut f, ends[0], ends[1]);
        panels.push(Panel::new(&mut f, ends[0], ends[1], whole));
    }
    loop {
        let (mut value, mut size, mut error, mut worst) = (0.0, 0.0, 0.0, 0);
        for (index, panel) in panels.iter().enumerate() {
            value += panel.halves[0] + panel.halves[1];
            size += panel.halves[0].abs() + panel.halves[1].abs();
            error += panel.error;
            if panel.error > panels[worst].error {
                worst = index;
            }
        }
        let is_spent = panels.len() >= points.len() + MOST_PANELS;
        if error <= TOLERANCE * size || !f64::is_finite(value) || is_spent {
            return Integral { value, error };
        }
        let Panel { ends, halves, .. } = panels.swap_remove(worst);
        let middle = 0.5 * (ends[0] + ends[1]);
        panels.push(Panel::new(&mut f, ends[0], middle, halves[0]));
        panels.push(Panel::new(&mut f, middle, ends[1], halves[1]));
    }
}
