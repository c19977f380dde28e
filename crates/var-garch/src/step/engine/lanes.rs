//! One evaluation of a step on eight days, with its derivative in one direction.

use std::cell::Cell;

use var_distributions::Scores;
use var_numerics::simd::{Lanes, Row, Simd, load, prelude::*, splat};

use crate::Context;
use crate::step::plain::Asked;
use crate::step::real::Dual;
use crate::step::{Day, Form, Real};

/// The most parameters of a law that a step can be differentiated by.
pub(super) const SHAPES: usize = 3;

/// Runs the block for each index below a constant, unrolled so that the index is a constant too.
///
/// With a `Simd` in front, each copy is a function of its own until the compiler has simplified it.
/// Large copies build several times as fast that way, and still end up inlined.
macro_rules! each {
    ($index:ident < $count:ident => $body:block) => {
        each!(@ $index, $count, $body, 0 1 2 3 4 5 6 7);
        if const { $count > 8 } {
            #[allow(clippy::needless_range_loop, reason = "the unrolled copies index too")]
            for $index in 8..$count $body
        }
    };
    ($simd:ident, $index:ident < $count:ident => $body:block) => {
        each!(@ $index, $count, $body, $simd, 0 1 2 3 4 5 6 7);
        if const { $count > 8 } {
            for $index in 8..$count $body
        }
    };
    (@ $index:ident, $count:ident, $body:block, $simd:ident, $($value:literal)*) => {
        $(if const { $value < $count } {
            $simd.vectorize(#[inline(always)] || {
                let $index: usize = std::convert::identity($value);
                $body
            });
        })*
    };
    (@ $index:ident, $count:ident, $body:block, $($value:literal)*) => {
        $(if const { $value < $count } {
            let $index: usize = std::convert::identity($value);
            $body
        })*
    };
}
pub(super) use each;

/// What a derivative is taken by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum By {
    Nothing,
    State(usize),
    Shock,
    Parameter(usize),
    Shape(usize),
}

/// The moments that a step asks of the law, each followed by its derivatives.
#[derive(Debug)]
pub(super) struct LawFacts<'a> {
    context: &'a Context,
    mean_size: [f64; 1 + SHAPES],
    fall_share: [f64; 1 + SHAPES],
}

impl<'a> LawFacts<'a> {
    pub(super) fn new(context: &'a Context, asked: Asked, shapes: usize) -> Self {
        let facts = |is_asked: bool, moment: fn(&Context) -> f64| {
            std::array::from_fn(|at| match at {
                0 if is_asked => moment(context),
                _ if is_asked && at <= shapes => context.shape_slope(at - 1, moment),
                _ => 0.0,
            })
        };
        Self {
            context,
            mean_size: facts(asked.mean_size, Context::mean_absolute),
            fall_share: facts(asked.fall_share, |law| law.partial_moments(2.0).below),
        }
    }
}

/// The days that a step reads at one lag, row by row.
#[derive(Debug, Clone)]
pub(super) struct Frame<'a> {
    pub(super) parameters: &'a [f64],
    pub(super) shocks: &'a [Row],
    /// `ln |e|` and `|e|` to the form's power, in a [`Form::Power`].
    pub(super) sizes: [&'a [Row]; 2],
    /// What regressors add to the first parameter, if there are any.
    pub(super) shifts: &'a [Row],
    pub(super) inputs: Vec<&'a [Row]>,
    pub(super) law: &'a LawFacts<'a>,
}

impl Frame<'_> {
    #[inline(always)]
    pub(super) fn spread<V: Simd, const P: usize>(&self, simd: V) -> [Lanes<V>; P] {
        let mut parameters = [splat(simd, 0.0); P];
        each!(slot < P => { parameters[slot] = splat(simd, self.parameters[slot]) });
        parameters
    }
}

/// One row of a frame.
pub(super) struct Point<'a, V: Simd, const P: usize> {
    frame: &'a Frame<'a>,
    at: usize,
    form: Form,
    parameters: [Lanes<V>; P],
    shock: Lanes<V>,
    /// The law is called through a pointer, so the compiler cannot share its answer by itself.
    scores: Cell<Option<Scores>>,
}

impl<'a, V: Simd, const P: usize> Point<'a, V, P> {
    #[inline(always)]
    pub(super) fn new(
        simd: V,
        form: Form,
        frame: &'a Frame<'a>,
        mut parameters: [Lanes<V>; P],
        at: usize,
    ) -> Self {
        if let (Some(shift), Some(omega)) = (frame.shifts.get(at), parameters.first_mut()) {
            *omega += load(simd, shift);
        }
        Self {
            frame,
            at,
            form,
            parameters,
            shock: load(simd, &frame.shocks[at]),
            scores: Cell::new(None),
        }
    }

    /// The step's parameters and its day, for a derivative `by` one thing.
    #[inline(always)]
    pub(super) fn arguments(
        &self,
        level: Dual<V>,
        by: By,
    ) -> ([Dual<V>; P], LaneDay<'_, 'a, V, P>) {
        let mut parameters = [level; P];
        each!(slot < P => {
            let is_moved = matches!(by, By::Parameter(moved) if moved == slot);
            parameters[slot] = Dual::seeded(self.parameters[slot], is_moved);
        });
        let day = LaneDay {
            point: self,
            level,
            power: self.form.power(&parameters, level),
            shock: Dual::seeded(self.shock, matches!(by, By::Shock)),
            by,
        };
        (parameters, day)
    }
}

#[inline(always)]
pub(super) fn seeded<V: Simd, const S: usize>(state: [Lanes<V>; S], by: By) -> [Dual<V>; S] {
    let mut duals = [Dual::fixed(state[0]); S];
    each!(part < S => {
        duals[part] = Dual::seeded(state[part], matches!(by, By::State(moved) if moved == part));
    });
    duals
}

pub(super) struct LaneDay<'p, 'a, V: Simd, const P: usize> {
    point: &'p Point<'a, V, P>,
    level: Dual<V>,
    power: Dual<V>,
    shock: Dual<V>,
    by: By,
}

impl<V: Simd, const P: usize> LaneDay<'_, '_, V, P> {
    /// Turns the residual that it holds into the shock.
    #[inline(always)]
    pub(super) fn add_premium(&mut self, weight: f64, steady: f64) {
        let volatility = match self.point.form {
            Form::LogVariance => self.level.constant(1.0) / self.inverse_volatility(),
            _ => self.variance().sqrt(),
        };
        self.shock = self.shock + weight * steady - volatility * weight;
    }

    #[inline(always)]
    fn of_law(&self, facts: [f64; 1 + SHAPES]) -> Dual<V> {
        let simd = self.shock.value.simd;
        match self.by {
            By::Shape(index) => Dual::moving(splat(simd, facts[0]), splat(simd, facts[1 + index])),
            _ => self.shock.constant(facts[0]),
        }
    }
}

impl<V: Simd, const P: usize> Day<Dual<V>> for LaneDay<'_, '_, V, P> {
    #[inline(always)]
    fn shock(&self) -> Dual<V> {
        self.shock
    }

    #[inline(always)]
    fn variance(&self) -> Dual<V> {
        self.point.form.variance(self.level, self.power)
    }

    #[inline(always)]
    fn inverse_volatility(&self) -> Dual<V> {
        self.point.form.inverse_volatility(self.level, self.power)
    }

    #[inline(always)]
    fn powered_size(&self) -> Dual<V> {
        let (Form::Power(_), shock) = (self.point.form, self.shock.value) else {
            return self.shock.square();
        };
        let ([logs, powers], at) = (self.point.frame.sizes, self.point.at);
        let (log, value) = (load(shock.simd, &logs[at]), load(shock.simd, &powers[at]));
        let by_shock = (shock.simd_eq(0.0)).select(shock, self.power.value * value / shock);
        (Dual::fixed(value).through(self.power, value * log)).through(self.shock, by_shock)
    }

    #[inline(always)]
    fn input(&self, index: usize) -> Dual<V> {
        match self.point.frame.inputs.get(index) {
            Some(rows) => Dual::fixed(load(self.shock.value.simd, &rows[self.point.at])),
            None => self.shock.constant(f64::NAN),
        }
    }

    #[inline(always)]
    fn shape(&self, index: usize) -> Dual<V> {
        let shape = self.point.frame.law.context.shape();
        let value = shape.get(index).copied().unwrap_or(f64::NAN);
        let is = |at: usize| f64::from(index == at);
        self.of_law([value, is(0), is(1), is(2)])
    }

    #[inline(always)]
    fn mean_size(&self) -> Dual<V> {
        self.of_law(self.point.frame.law.mean_size)
    }

    #[inline(always)]
    fn fall_share(&self) -> Dual<V> {
        self.of_law(self.point.frame.law.fall_share)
    }

    #[inline(always)]
    fn score(&self) -> Dual<V> {
        let (z, simd) = (self.z(), self.shock.value.simd);
        let scores = match self.point.scores.get() {
            Some(scores) => scores,
            None => self.point.frame.law.context.scores(&z.value.to_array()),
        };
        self.point.scores.set(Some(scores));
        let value = load(simd, &scores.slope);
        let own = match self.by {
            By::Shape(index) => Dual::moving(value, load(simd, &scores.cross[index])),
            _ => Dual::fixed(value),
        };
        own.through(z, load(simd, &scores.curvature))
    }
}
