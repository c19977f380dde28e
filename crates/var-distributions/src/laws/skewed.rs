use var_numerics::simd::{Lanes, Simd, prelude::*, splat};
use var_numerics::{Parameter, Random, Scale};

use super::symmetric::Symmetric;
use crate::PartialMoments;
use crate::kernel::{Decay, Frame, Jet, Kernel, Local, Member};
use crate::numerical::Side;

pub(super) fn xi_range() -> Parameter {
    Parameter::new("xi", 0.2, 5.0)
        .starting_at(1.0)
        .searched_on(Scale::Log)
}

pub(super) fn xi_exists(xi: f64) -> bool {
    (0.01..=100.0).contains(&xi)
}

/// Fernández and Steel's skewing: the right half of `base` is stretched by `xi` and the left half
/// by `1 / xi`.
pub(crate) struct Skewed<B, const K: usize> {
    base: B,
    xi: f64,
    frame: Frame<K>,
}

impl<B: Symmetric<K>, const K: usize> Kernel<K> for Skewed<B, K> {
    fn new(shape: &[f64]) -> Self {
        let (base, xi) = (B::new(shape), Jet::<K>::parameter(shape, 1));
        let (inner, gap) = (base.frame(), xi - xi.recip());
        let mean = base.mean_size() * gap;
        let variance = inner.scale * inner.scale * (gap * gap + 1.0) - mean * mean;
        let ln_norm = inner.offset - (inner.scale * (xi + xi.recip()) * 0.5).ln();
        Self {
            base,
            xi: xi.value,
            frame: Frame::new(mean, variance, ln_norm),
        }
    }

    #[inline(always)]
    fn frame(&self) -> Frame<K> {
        self.frame
    }

    #[inline(always)]
    fn local<S: Simd>(&self, y: Lanes<S>) -> Local<S> {
        let (xi, inverse) = (splat(y.simd, self.xi), splat(y.simd, 1.0 / self.xi));
        let is_left = y.simd_lt(0.0);
        let squeeze = is_left.select(xi, inverse);
        // The derivative of ln(squeeze) in xi.
        let rate = is_left.select(inverse, -inverse);
        let x = y * squeeze;
        let base = self.base.local(x);
        let x_by_xi = x * rate;
        let stretched_slope = base.curvature.mul_add(x, base.slope);
        let mut g = base;
        g.slope *= squeeze;
        g.curvature *= squeeze * squeeze;
        g.cross[0] *= squeeze;
        g.scores[1] = base.slope * x_by_xi;
        g.cross[1] = stretched_slope * squeeze * rate;
        g.hessian[1][0] = base.cross[0] * x_by_xi;
        g.hessian[1][1] = stretched_slope.mul_sub(rate, base.slope * inverse) * x_by_xi;
        g
    }
}

impl<B: Symmetric<0>> Skewed<B, 0> {
    /// How far `side` of the mode is stretched, and the probability there.
    fn half(&self, side: Side) -> (f64, f64) {
        let stretch = match side {
            Side::Below => 1.0 / self.xi,
            Side::Above => self.xi,
        };
        (stretch, stretch / (self.xi + 1.0 / self.xi))
    }
}

impl<B: Symmetric<0>> Member for Skewed<B, 0> {
    fn decay(&self, side: Side) -> Decay {
        match self.base.tail_decay() {
            Decay::Exponential(rate) => Decay::Exponential(rate / self.half(side).0),
            power => power,
        }
    }

    fn sharpness(&self) -> f64 {
        self.base.shoulder_sharpness()
    }

    fn sample(&self, random: &mut Random, out: &mut [f64]) {
        let (left, left_mass) = self.half(Side::Below);
        out.fill_with(|| {
            let is_left = random.uniform() < left_mass;
            let stretch = [self.xi, -left][usize::from(is_left)];
            self.frame.to_z(stretch * self.base.draw(random).abs())
        });
    }

    fn probability(&self, side: Side, z: f64) -> f64 {
        let y = self.frame.to_y(z);
        let (stretch, mass) = self.half(Side::of(y));
        let outer = 2.0 * mass * self.base.tail_mass(y.abs() / stretch);
        side.probability(Side::of(y), outer)
    }

    fn quantile(&self, side: Side, p: f64) -> f64 {
        let (side, p) = side.lesser_tail(p, self.half(side).1);
        let (stretch, mass) = self.half(side);
        let size = self.base.tail_start((0.5 * p / mass).min(0.5));
        self.frame.to_z(side.sign() * stretch * size)
    }

    fn partial_mean(&self, z: f64) -> f64 {
        let y = self.frame.to_y(z);
        let (stretch, mass) = self.half(Side::of(y));
        let from = y.abs() / stretch;
        let (beyond, size) = (self.base.tail_mass(from), self.base.tail_sum(from));
        let centred = stretch * size - Side::of(y).sign() * self.frame.shift.value * beyond;
        2.0 * mass * centred / self.frame.scale.value
    }

    fn partial_moments(&self, power: f64) -> PartialMoments {
        match power {
            1.0 => PartialMoments::symmetric(2.0 * self.partial_mean(0.0)),
            2.0 => {
                // The side of the mean away from the mode lies within one half of the base law.
                let (mean, scale) = (self.frame.shift.value, self.frame.scale.value);
                let (stretch, mass) = self.half(Side::of(mean));
                let from = mean.abs() / stretch;
                let (beyond, sum) = (self.base.tail_mass(from), self.base.tail_sum(from));
                let squares = self.base.tail_squares(from, beyond, sum);
                let excess = squares - from * (2.0 * sum - from * beyond);
                let near = 2.0 * mass * excess * (stretch / scale).powi(2);
                Side::of(mean).split(near, 1.0 - near)
            }
            _ => self.integrated_moments(power),
        }
    }
}
