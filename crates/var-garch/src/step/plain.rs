//! A step on plain numbers: the methods that `from_step!` writes.
//!
//! The state is the variance, unless that is the level itself, and then the step's own state. With
//! several lags the latter is what is already known of each coming day's level.

use std::array::from_fn;
use std::cell::Cell;

use var_numerics::simd::LANES;
use var_numerics::vectorise_lean;

use super::nodes::Sample;
use super::paths::step_rows;
use super::{Day, Form, Real, Step};
use crate::{Context, Presample, StartRule};

/// What a step has asked of the law.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Asked {
    pub(super) mean_size: bool,
    pub(super) fall_share: bool,
    pub(super) law: bool,
}

pub(super) struct PlainDay<'a> {
    form: Form,
    level: f64,
    power: f64,
    /// The variance, where it is at hand.
    variance: Option<f64>,
    shock: f64,
    inputs: &'a [f64],
    context: &'a Context,
    pub(super) asked: Cell<Asked>,
}

impl<'a> PlainDay<'a> {
    #[inline(always)]
    pub(super) fn new(
        form: Form,
        parameters: &[f64],
        [level, shock]: [f64; 2],
        inputs: &'a [f64],
        context: &'a Context,
    ) -> Self {
        Self {
            form,
            level,
            power: form.power(parameters, 0.0),
            variance: None,
            shock,
            inputs,
            context,
            asked: Cell::default(),
        }
    }

    #[inline(always)]
    fn law(&self, mean_size: bool, fall_share: bool) -> &Context {
        self.asked.update(|asked| Asked {
            mean_size: asked.mean_size || mean_size,
            fall_share: asked.fall_share || fall_share,
            law: true,
        });
        self.context
    }
}

impl Day<f64> for PlainDay<'_> {
    #[inline(always)]
    fn shock(&self) -> f64 {
        self.shock
    }

    #[inline(always)]
    fn variance(&self) -> f64 {
        (self.variance).unwrap_or_else(|| self.form.variance(self.level, self.power))
    }

    #[inline(always)]
    fn inverse_volatility(&self) -> f64 {
        match self.variance {
            Some(variance) => 1.0 / variance.sqrt(),
            None => self.form.inverse_volatility(self.level, self.power),
        }
    }

    #[inline(always)]
    fn powered_size(&self) -> f64 {
        Real::powf(self.shock.abs(), self.power)
    }

    #[inline(always)]
    fn input(&self, index: usize) -> f64 {
        self.inputs.get(index).copied().unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn shape(&self, index: usize) -> f64 {
        let shape = self.law(false, false).shape();
        shape.get(index).copied().unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn mean_size(&self) -> f64 {
        self.law(true, false).mean_absolute()
    }

    #[inline(always)]
    fn fall_share(&self) -> f64 {
        self.law(false, true).partial_moments(2.0).below
    }

    #[inline(always)]
    fn score(&self) -> f64 {
        self.law(false, false).score(self.z())
    }
}

/// The step's parameters at one lag. One that the model does not have is NaN.
#[inline(always)]
pub(super) fn at_lag<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    lag: usize,
) -> [f64; P] {
    let value = |at: usize| parameters.get(at).copied().unwrap_or(f64::NAN);
    from_fn(|slot| model.place(lag, slot).map_or(0.0, value))
}

/// The days at the start that keep the pre-sample level.
pub(super) fn held_days<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    rule: StartRule,
) -> usize {
    match M::HOLDS_START {
        true => model.lags(),
        false => usize::from(rule == StartRule::FirstVariance),
    }
}

#[inline(always)]
pub fn step<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    state: &mut [f64],
    shock: f64,
    inputs: &[f64],
    context: &Context,
) {
    let (p, variance) = (at_lag(model, parameters, 0), state[0]);
    let (own, lags) = (&mut state[M::FORM.offset()..], model.lags());
    let now: [f64; S] = from_fn(|at| own[at]);
    let day = PlainDay {
        variance: Some(variance),
        ..PlainDay::new(M::FORM, &p, [now[0], shock], inputs, context)
    };
    let mut next = model.next(p, now, &day);
    if lags > 1 {
        next[0] += own[1];
        for lag in 1..lags {
            let later = if lag + 1 < lags { own[lag + 1] } else { 0.0 };
            own[lag] = later + model.next(at_lag(model, parameters, lag), now, &day)[0];
        }
        if M::HOLDS_START && own[lags] > 0.0 {
            (next, own[lags]) = (now, own[lags] - 1.0);
        }
    }
    model.mend(p, &mut next);
    own[..S].copy_from_slice(&next);
    state[0] = M::FORM.variance(next[0], day.power);
}

pub fn step_paths<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    states: &mut [f64],
    shocks: &[f64],
    context: &Context,
) {
    let width = (states.len() / shocks.len().max(1)).max(1);
    let mut done = 0;
    if model.lags() == 1 && width == M::FORM.offset() + S {
        let p = at_lag(model, parameters, 0);
        if const { matches!(M::FORM, Form::Power(_)) } && M::FORM.power(&p, 0.0) == 1.0 {
            return vectorise_lean!(_ => at_unit_power(model, p, states, shocks, context));
        }
        let rows = shocks.as_chunks().0;
        vectorise_lean!(simd => step_rows(simd, model, p, states, rows, context));
        done = LANES * rows.len();
    }
    for (state, &shock) in states.chunks_exact_mut(width).zip(shocks).skip(done) {
        step(model, parameters, state, shock, &[], context);
    }
}

/// A power that is known to be 1 leaves only arithmetic, which the compiler vectorises by itself.
#[inline(always)]
fn at_unit_power<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    mut parameters: [f64; P],
    states: &mut [f64],
    shocks: &[f64],
    context: &Context,
) {
    if let Form::Power(slot) = M::FORM {
        parameters[slot] = 1.0;
    }
    for (state, &shock) in states.chunks_exact_mut(1 + S).zip(shocks) {
        let mut own = [0.0; S];
        own.copy_from_slice(&state[1..]);
        let day = PlainDay::new(M::FORM, &parameters, [own[0], shock], &[], context);
        own = model.next(parameters, own, &day);
        model.mend(parameters, &mut own);
        state[0] = own[0] * own[0];
        state[1..].copy_from_slice(&own);
    }
}

pub fn run<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    state: &mut [f64],
    shocks: &[f64],
    context: &Context,
    variances: &mut [f64],
) {
    if model.lags() > 1 {
        for (&shock, variance) in shocks.iter().zip(variances) {
            *variance = state[0];
            step(model, parameters, state, shock, &[], context);
        }
        return;
    }
    // The next day need not wait for the variance, which follows from the levels afterwards.
    let (p, own) = (at_lag(model, parameters, 0), &mut state[M::FORM.offset()..]);
    let (mut now, power): ([f64; S], _) = (from_fn(|at| own[at]), M::FORM.power(&p, 0.0));
    for (&shock, level) in shocks.iter().zip(&mut *variances) {
        *level = now[0];
        now = model.next(
            p,
            now,
            &PlainDay::new(M::FORM, &p, [now[0], shock], &[], context),
        );
        model.mend(p, &mut now);
    }
    M::FORM.convert(variances, power);
    own[..S].copy_from_slice(&now);
    state[0] = M::FORM.variance(now[0], power);
}

pub fn term<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    state: &[f64],
    shock: f64,
    inputs: &[f64],
    context: &Context,
) -> Option<f64> {
    let own = |at: usize| {
        state
            .get(M::FORM.offset() + at)
            .copied()
            .unwrap_or(f64::NAN)
    };
    let (p, now): (_, [f64; S]) = (at_lag(model, parameters, 0), from_fn(own));
    model.term(
        p,
        now,
        &PlainDay::new(M::FORM, &p, [now[0], shock], inputs, context),
    )
}

pub fn initial_state<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    presample: &Presample<'_>,
    context: &Context,
) -> Vec<f64> {
    let (lags, rule) = (model.lags(), presample.rule());
    if lags > 1 && S > 1 {
        return Vec::new();
    }
    let power = M::FORM.power(&at_lag(model, parameters, 0), 0.0);
    let rest = model.rest(M::FORM.level(presample.variance(), power)[0]);
    let (mut own, mut nodes) = (vec![0.0; S * lags], None);
    for lag in 0..lags {
        let p = at_lag(model, parameters, lag);
        let first = model.first(p, rest, rule).unwrap_or_else(|| {
            let nodes = *nodes.get_or_insert_with(|| sample(presample, M::FORM, power).nodes());
            let after = nodes.shocks().map(|shock| {
                let day = PlainDay::new(M::FORM, &p, [rest[0], shock], presample.inputs(), context);
                model.next(p, rest, &day)
            });
            from_fn(|at| nodes.mean(&after.map(|state| state[at])))
        });
        for (sum, part) in own[..S * (lag + 1)].iter_mut().zip(first.iter().cycle()) {
            *sum += part;
        }
    }
    let held = held_days(model, rule);
    if held > 0 {
        own[..S].copy_from_slice(&rest);
    }
    if M::HOLDS_START && lags > 1 {
        own.push(if presample.observations() > 0 {
            (held - 1) as f64
        } else {
            0.0
        });
    }
    if M::FORM.offset() > 0 {
        own.insert(0, M::FORM.variance(own[0], power));
    }
    own
}

fn sample(presample: &Presample<'_>, form: Form, power: f64) -> Sample {
    let side = |sign: f64| {
        let size = move |shock: f64| (sign * shock).max(0.0);
        let powered = |size: f64| if size > 0.0 { size.powf(power) } else { 0.0 };
        match form {
            Form::Power(_) => [0.0, presample.mean_of(|shock| powered(size(shock)))],
            _ => [
                presample.mean_of(size),
                presample.mean_of(|shock| size(shock).powi(2)),
            ],
        }
    };
    let start = (presample.rule(), presample.variance());
    Sample::new((form, power), start, || [1.0, -1.0].map(side))
}
