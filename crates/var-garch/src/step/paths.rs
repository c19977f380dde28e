//! One day of a step on many simulated paths, eight at a time.

use var_numerics::simd::{LANES, Lanes, Row, Simd, load, prelude::*, splat};

use super::real::Dual;
use super::{Day, Form, Real, Step};
use crate::Context;

/// Moves on the paths whose shocks are `shocks`, for a step with one lag.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the loops transpose")]
pub(super) fn step_rows<V: Simd, M: Step<P, S>, const P: usize, const S: usize>(
    simd: V,
    model: &M,
    parameters: [f64; P],
    states: &mut [f64],
    shocks: &[Row],
    context: &Context,
) {
    let first = M::FORM.offset();
    let width = first + S;
    let zero = Dual::fixed(splat(simd, 0.0));
    let mut spread = [zero; P];
    for slot in 0..P {
        spread[slot] = zero.constant(parameters[slot]);
    }
    let power = M::FORM.power(&spread, zero);
    for (states, shocks) in states.chunks_exact_mut(LANES * width).zip(shocks) {
        let mut own = [zero; S];
        for part in 0..S {
            own[part] = Dual::fixed(column(simd, &states[first + part..], width));
        }
        let day = PathDay {
            form: M::FORM,
            power,
            variance: Dual::fixed(column(simd, states, width)),
            shock: Dual::fixed(load(simd, shocks)),
            context,
        };
        let next = model.next(spread, own, &day);
        let mut levels = [0.0; LANES];
        for lane in 0..LANES {
            let mut state = [0.0; S];
            for part in 0..S {
                state[part] = next[part].value[lane];
            }
            model.mend(parameters, &mut state);
            states[lane * width + first..][..S].copy_from_slice(&state);
            levels[lane] = state[0];
        }
        if first > 0 {
            let variances = M::FORM.variance(Dual::fixed(load(simd, &levels)), power);
            for lane in 0..LANES {
                states[lane * width] = variances.value[lane];
            }
        }
    }
}

/// The first number of each of eight states of this `width`.
#[inline(always)]
pub(crate) fn column<V: Simd>(simd: V, states: &[f64], width: usize) -> Lanes<V> {
    let mut row = [0.0; LANES];
    for (lane, value) in row.iter_mut().enumerate() {
        *value = states[lane * width];
    }
    load(simd, &row)
}

/// The day that has just ended on eight paths. Nothing moves, so no slope is computed.
struct PathDay<'a, V: Simd> {
    form: Form,
    power: Dual<V>,
    variance: Dual<V>,
    shock: Dual<V>,
    context: &'a Context,
}

impl<V: Simd> Day<Dual<V>> for PathDay<'_, V> {
    #[inline(always)]
    fn shock(&self) -> Dual<V> {
        self.shock
    }

    #[inline(always)]
    fn variance(&self) -> Dual<V> {
        self.variance
    }

    #[inline(always)]
    fn inverse_volatility(&self) -> Dual<V> {
        self.shock.constant(1.0) / self.variance.sqrt()
    }

    #[inline(always)]
    fn powered_size(&self) -> Dual<V> {
        match self.form {
            Form::Power(_) => self.shock.abs().powf(self.power),
            _ => self.shock.square(),
        }
    }

    #[inline(always)]
    fn input(&self, _: usize) -> Dual<V> {
        self.shock.constant(f64::NAN)
    }

    #[inline(always)]
    fn shape(&self, index: usize) -> Dual<V> {
        let value = self.context.shape().get(index);
        self.shock.constant(value.copied().unwrap_or(f64::NAN))
    }

    #[inline(always)]
    fn mean_size(&self) -> Dual<V> {
        self.shock.constant(self.context.mean_absolute())
    }

    #[inline(always)]
    fn fall_share(&self) -> Dual<V> {
        self.shock.constant(self.context.partial_moments(2.0).below)
    }

    #[inline(always)]
    fn score(&self) -> Dual<V> {
        let z = self.z().value;
        Dual::fixed(load(z.simd, &self.context.scores(&z.to_array()).slope))
    }
}
