use var_numerics::Random;

use crate::PartialMoments;
use crate::kernel::{Decay, Jet, Kernel, Member};
use crate::numerical::Side;

/// A law whose `g` is even, with one parameter.
pub(crate) trait Symmetric<const K: usize>: Kernel<K> {
    /// `E|y|`.
    fn mean_size(&self) -> Jet<K>;

    /// `E|z|^power`.
    fn absolute_moment(&self, power: f64) -> f64;

    /// `P(y > from)`, for `from ≥ 0`.
    fn tail_mass(&self, from: f64) -> f64;

    /// `E[y; y > from]`.
    fn tail_sum(&self, from: f64) -> f64;

    /// `E[y²; y > from]`, given the two lower moments.
    fn tail_squares(&self, from: f64, mass: f64, sum: f64) -> f64;

    /// The `y` exceeded with probability `p ≤ 1/2`.
    fn tail_start(&self, p: f64) -> f64;

    fn tail_decay(&self) -> Decay;

    fn shoulder_sharpness(&self) -> f64 {
        1.0
    }

    /// A draw of `y`.
    fn draw(&self, random: &mut Random) -> f64;
}

impl<T: Symmetric<0>> Member for T {
    fn decay(&self, _: Side) -> Decay {
        self.tail_decay()
    }

    fn sharpness(&self) -> f64 {
        self.shoulder_sharpness()
    }

    fn sample(&self, random: &mut Random, out: &mut [f64]) {
        let unit = self.frame().to_z(1.0);
        out.fill_with(|| unit * self.draw(random));
    }

    fn probability(&self, side: Side, z: f64) -> f64 {
        side.probability(Side::of(z), self.tail_mass(self.frame().to_y(z.abs())))
    }

    fn quantile(&self, side: Side, p: f64) -> f64 {
        let (side, p) = side.lesser_tail(p, 0.5);
        self.frame().to_z(side.sign() * self.tail_start(p))
    }

    fn partial_mean(&self, z: f64) -> f64 {
        let frame = self.frame();
        frame.to_z(self.tail_sum(frame.to_y(z.abs())))
    }

    fn partial_moments(&self, power: f64) -> PartialMoments {
        PartialMoments::symmetric(match power {
            2.0 => 1.0,
            _ => self.absolute_moment(power),
        })
    }
}
