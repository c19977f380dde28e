//! The generalised hyperbolic law and its normal inverse Gaussian case.

mod mixing;
mod series;

use std::sync::Arc;

use var_numerics::simd::{LANES, Lanes, Simd, inverse_sqrt, ln, load_padded, prelude::*, splat};
use var_numerics::special::ln_scaled_bessel_k;
use var_numerics::{Parameter, Random, Scale, vectorise};

use super::family;
use super::normal::LN_ROOT_TAU;
use crate::kernel::{Decay, Frame, Jet, Kernel, Local, Member};
use crate::numerical::Side;
use mixing::Mixing;
use series::{Series, bessel_terms};

pub(crate) const NIG_LAMBDA: f64 = -0.5;

family! {
    /// The normal inverse Gaussian law, standardised, named `nig`: [`Gh`] with `lambda = -1/2`.
    ///
    /// `rho = β/α` is estimated between -0.99 and 0.99, and leans left when negative.
    /// `zeta = δ √(α² - β²)` is estimated between 0.01 and 100; the larger, the nearer to normal.
    /// [`HyperbolicParameters`](crate::HyperbolicParameters) converts from and to `(α, β, δ, μ)`.
    Nig("nig", Hyperbolic, 2) {
        rho: rho_range(), zeta: zeta_range();
        exists if exists(rho, zeta);

        fn is_worth_interpolating(&self) -> bool {
            true
        }
    }
}

family! {
    /// The generalised hyperbolic law, standardised, named `gh`.
    ///
    /// `rho` and `zeta` are as for [`Nig`]. `lambda` is estimated between -10 and 10: 1 is the
    /// hyperbolic law, and as `zeta` falls a negative `lambda` gives a t with `nu = -2 lambda`.
    Gh("gh", Hyperbolic, 3) {
        rho: rho_range(),
        zeta: zeta_range(),
        lambda: Parameter::new("lambda", -10.0, 10.0).starting_at(NIG_LAMBDA);
        exists if exists(rho, zeta) && lambda.abs() <= 20.0;

        fn is_worth_interpolating(&self) -> bool {
            true
        }

        fn nested(&self) -> Option<Arc<dyn ErrorDistribution>> {
            self.fixed.is_none().then(|| Arc::new(Nig::estimated()) as _)
        }
    }
}

fn rho_range() -> Parameter {
    Parameter::new("rho", -0.99, 0.99)
}

fn zeta_range() -> Parameter {
    Parameter::new("zeta", 0.01, 100.0)
        .starting_at(2.0)
        .searched_on(Scale::Log)
}

fn exists(rho: f64, zeta: f64) -> bool {
    rho.abs() <= 0.99999 && (1e-6..=1e6).contains(&zeta)
}

/// The law of `y = (x - μ) / δ`. With `q = √(1 + y²)`, `a = α δ`, `b = β δ` and `v = lambda - 1/2`,
/// `g(y) = ln Kᵥ(a q) + v ln q + b y + zeta`.
pub(crate) struct Hyperbolic<const K: usize> {
    zeta: f64,
    lambda: f64,
    pub(crate) a: Jet<K>,
    pub(crate) b: Jet<K>,
    pub(crate) frame: Frame<K>,
    series: Option<Series>,
}

/// `ln(eˣ Kᵥ(x))` at the orders `lambda`, `lambda + 1` and `lambda + 2`.
fn bessel_ladder<const K: usize>(x: Jet<K>, lambda: Jet<K>) -> [Jet<K>; 3] {
    let orders = [0.0, 1.0, 2.0].map(|rung| lambda.value + rung);
    let [value, dx, dv, dxx, dxv, dvv] = vectorise!(simd => {
        let k = ln_scaled_bessel_k(splat(simd, x.value), load_padded(simd, &orders, 0.0));
        let ([dx, dv], [dxx, dxv, dvv]) = (k.gradient, k.hessian);
        [k.value, dx, dv, dxx, dxv, dvv].map(|lanes| lanes.to_array())
    });
    [0, 1, 2].map(|i| x.combine(lambda, value[i], [dx[i], dv[i]], [dxx[i], dxv[i], dvv[i]]))
}

impl<const K: usize> Kernel<K> for Hyperbolic<K> {
    fn new(shape: &[f64]) -> Self {
        let (rho, zeta) = (Jet::parameter(shape, 0), Jet::parameter(shape, 1));
        let lambda = match shape.len() {
            2 => Jet::constant(NIG_LAMBDA),
            _ => Jet::parameter(shape, 2),
        };
        let steepness = ((-rho + 1.0) * (rho + 1.0)).sqrt().recip();
        let a = zeta * steepness;
        let [own, next, after] = bessel_ladder(zeta, lambda);
        let ratio = (next - own).exp();
        let mean = rho * steepness * ratio;
        let variance = ratio / zeta + mean * mean * (after + own - next * 2.0).exp_m1();
        let ln_norm = a.ln() * 0.5 - lambda * steepness.ln() - own - LN_ROOT_TAU;
        Self {
            zeta: zeta.value,
            lambda: lambda.value,
            a,
            b: a * rho,
            frame: Frame::new(mean, variance, ln_norm),
            series: None,
        }
    }

    fn for_window(shape: &[f64], z: &[f64]) -> Self {
        // In a shorter window the series would not repay its making.
        const SHORTEST: usize = 100;
        let mut kernel = Self::new(shape);
        if z.len() >= SHORTEST {
            let farthest = vectorise!(simd => {
                let mut farthest = splat(simd, 1.0);
                for chunk in z.chunks(LANES) {
                    farthest = farthest.max(load_padded(simd, chunk, 0.0).abs());
                }
                farthest.reduce_max()
            });
            let y = kernel.frame.scale.value * farthest + kernel.frame.shift.value.abs();
            let greatest_ln_q = 0.5 * (y * y).ln_1p();
            kernel.series =
                Series::new(kernel.a.value, kernel.lambda - 0.5, greatest_ln_q.max(0.1));
        }
        kernel
    }

    #[inline(always)]
    fn frame(&self) -> Frame<K> {
        self.frame
    }

    #[inline(always)]
    fn local<S: Simd>(&self, y: Lanes<S>) -> Local<S> {
        let (a, b, order) = (&self.a, &self.b, self.lambda - 0.5);
        let square = y.mul_add(y, 1.0);
        let inverse = inverse_sqrt(square);
        let (q, q_slope, ln_q) = (square * inverse, y * inverse, 0.5 * ln(square));
        let x = q * a.value;
        let [scaled, by_ln_x, by_v, by_xx, by_xv, by_vv] = match &self.series {
            Some(series) => series.at(ln_q),
            None => bessel_terms(x, order),
        };
        let per_x = inverse * (1.0 / a.value);
        let (by_x, by_xx, by_xv) = (
            by_ln_x.mul_sub(per_x, 1.0),
            by_xx * per_x * per_x,
            by_xv * per_x,
        );

        // a q - b y - zeta, without the cancellation that a nearly normal law would suffer.
        let gap = y.mul_sub(self.zeta, b.value);
        let fall = gap * (gap / (y.mul_add(b.value, x) + self.zeta));
        let by_q = by_x.mul_add(a.value, inverse * order);
        let by_qq = by_xx.mul_sub(a.value * a.value, inverse * inverse * order);
        let mut g = Local::new(
            ln_q.mul_add(order, scaled - fall),
            by_q.mul_add(q_slope, b.value),
            by_qq * q_slope * q_slope + by_q * inverse * inverse * inverse,
        );

        // rho and zeta act through a and b, lambda through the order alone.
        let (by_a, by_aa) = (by_x * q, by_xx * square);
        let by_ay = by_xx.mul_add(x, by_x) * q_slope;
        for i in 0..K.min(2) {
            g.scores[i] = by_a.mul_add(a.first[i], y * b.first[i]);
            g.cross[i] = by_ay.mul_add(a.first[i], b.first[i]);
            g.hessian[2][i] = by_xv * q * a.first[i];
            for j in 0..i + 1 {
                let linear = by_a.mul_add(a.second[i][j], y * b.second[i][j]);
                g.hessian[i][j] = by_aa.mul_add(a.first[i] * a.first[j], linear);
            }
        }
        g.scores[1] += 1.0;
        g.scores[2] = by_v + ln_q;
        g.cross[2] = by_xv.mul_add(a.value, inverse) * q_slope;
        g.hessian[2][2] = by_vv;
        g
    }
}

impl Member for Hyperbolic<0> {
    fn decay(&self, side: Side) -> Decay {
        Decay::Exponential(self.a.value - side.sign() * self.b.value)
    }

    fn sharpness(&self) -> f64 {
        // A peaked, lopsided law has features at very different distances from its centre.
        1.15
    }

    fn sample(&self, random: &mut Random, out: &mut [f64]) {
        let mixing = Mixing::new(self.lambda, self.zeta);
        out.fill_with(|| {
            let variance = mixing.draw(random) / self.zeta;
            let y = self.b.value * variance + variance.sqrt() * random.normal();
            self.frame.to_z(y)
        });
    }
}
