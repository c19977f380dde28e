//! The loops that are compiled for each model. All else in the engine is compiled once.

use var_numerics::simd::{LANES, Lanes, Row, Simd, is_outdated, load, prelude::*, splat};
use var_numerics::vectorise_lean;

use super::lanes::{By, Frame, Point, each, seeded};
use crate::StartRule;
use crate::step::real::Dual;
use crate::step::{Form, Real, Step};
use crate::sweep::{Column, InMean};

/// Which derivatives a kernel writes beside the values.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Wanted {
    /// By the state and the parameters.
    pub(super) slopes: bool,
    pub(super) shock: bool,
    pub(super) shapes: usize,
}

impl Wanted {
    pub(super) fn directions(self, table: Table) -> Vec<By> {
        let mut directions = Vec::with_capacity(2 + table.parts + table.slots + self.shapes);
        directions.push(By::Nothing);
        if self.slopes {
            directions.extend((0..table.parts).map(By::State).chain([By::Shock]));
            directions.extend((0..table.slots).map(By::Parameter));
            directions.extend((0..self.shapes).map(By::Shape));
        }
        directions
    }
}

/// Where results lie in a kernel's output: a group for each direction, of one entry for each part
/// of the state.
#[derive(Debug, Clone, Copy)]
pub(super) struct Table {
    pub(super) slots: usize,
    pub(super) parts: usize,
}

impl Table {
    #[inline(always)]
    pub(super) fn first(self, by: By) -> usize {
        self.parts
            * match by {
                By::Nothing => 0,
                By::State(part) => 1 + part,
                By::Shock => 1 + self.parts,
                By::Parameter(slot) => 2 + self.parts + slot,
                By::Shape(index) => 2 + self.parts + self.slots + index,
            }
    }
}

/// The first days of a window, which lie in the first lane.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opening<'a> {
    /// For each lag, the result of the step from before the sample.
    pub(super) steps: &'a [f64],
    pub(super) held: usize,
    pub(super) rest: &'a [f64],
}

pub(super) trait Kernels {
    fn place(&self, lag: usize, slot: usize) -> Option<usize>;

    /// The step from each row of `states`, or the likelihood's term there.
    fn evaluate(
        &self,
        is_term: bool,
        frame: &Frame<'_>,
        states: &[&[Row]],
        wanted: Wanted,
        out: &mut [&mut [Row]],
    );

    /// The step from before the sample, on the frame's one row.
    fn open(
        &self,
        frame: &Frame<'_>,
        rule: StartRule,
        rest: &[f64],
        directions: &[By],
        out: &mut [Row],
    );

    /// Runs each lane on from the row in front of `states`. `carry` gets the derivative of each
    /// part of the last state by each part of that row, and `response` that of each level by the
    /// first. With `in_mean`, the frame holds the residuals in place of the shocks.
    fn run(
        &self,
        frame: &Frame<'_>,
        in_mean: Option<InMean<'_>>,
        first: &[f64],
        states: &mut [Column],
        response: &mut [Row],
        carry: &mut [Row],
    );

    /// The same with a frame for each lag, and no derivatives.
    fn run_lagged(&self, frames: &[Frame<'_>], opening: Opening<'_>, levels: &mut [Row]);

    /// Replaces the inputs of a linear system by its solution. Its matrix has one row if constant.
    fn solve(&self, matrix: &[&[Row]], carry: &[Row], level: &mut Column, others: &mut [Column]);
}

/// Whether a nonlinear step of this form, with a state of so many parts, can find its own shocks
/// under volatility in the mean. A power's are raised beforehand.
pub(super) const fn runs_in_mean(form: Form, parts: usize) -> bool {
    parts == 1 && !matches!(form, Form::Power(_))
}

/// The arguments of [`Kernels::run`].
struct Run<'a, const S: usize> {
    frame: &'a Frame<'a>,
    first: &'a [f64],
    states: [&'a mut [Row]; S],
    response: &'a mut [Row],
    carry: &'a mut [Row],
}

pub(super) struct Compiled<'a, M, const P: usize, const S: usize>(pub(super) &'a M);

impl<M: Step<P, S>, const P: usize, const S: usize> Compiled<'_, M, P, S> {
    const TABLE: Table = Table { slots: P, parts: S };

    #[inline(always)]
    fn next<V: Simd>(&self, point: &Point<'_, V, P>, state: [Dual<V>; S], by: By) -> [Dual<V>; S] {
        let (parameters, day) = point.arguments(state[0], by);
        self.0.next(parameters, state, &day)
    }

    #[inline(always)]
    fn write<V: Simd, const IS_TERM: bool>(
        &self,
        (point, state, at): (&Point<'_, V, P>, [Lanes<V>; S], usize),
        by: By,
        out: &mut [&mut [Row]],
    ) {
        let (state, first) = (seeded(state, by), Self::TABLE.first(by));
        if const { IS_TERM } {
            let (parameters, day) = point.arguments(state[0], by);
            if let Some(term) = self.0.term(parameters, state, &day) {
                out[first][at] = result(term, by);
            }
        } else {
            let next = self.next(point, state, by);
            each!(part < S => { out[first + part][at] = result(next[part], by) });
        }
    }

    #[inline(always)]
    fn evaluate_rows<V: Simd, const IS_TERM: bool>(
        &self,
        simd: V,
        frame: &Frame<'_>,
        states: &[&[Row]],
        wanted: Wanted,
        out: &mut [&mut [Row]],
    ) {
        let parameters = frame.spread(simd);
        let mut state = [splat(simd, 0.0); S];
        // Outdated processors loop over the directions, which spares the build a copy for each.
        let directions = if const { is_outdated::<V>() } {
            wanted.directions(Self::TABLE)
        } else {
            Vec::new()
        };
        for at in 0..frame.shocks.len() {
            if !states.is_empty() {
                each!(part < S => { state[part] = load(simd, &states[part][at]) });
            }
            let row = (&Point::new(simd, M::FORM, frame, parameters, at), state, at);
            if const { is_outdated::<V>() } {
                for &by in &directions {
                    self.write::<V, IS_TERM>(row, by, out);
                }
            } else {
                // The states are known by the time that their slopes are wanted.
                if IS_TERM || !wanted.slopes {
                    self.write::<V, IS_TERM>(row, By::Nothing, out);
                }
                if !wanted.slopes {
                    continue;
                }
                if const { IS_TERM || !M::IS_LINEAR } {
                    each!(simd, part < S => { self.write::<V, IS_TERM>(row, By::State(part), out) });
                }
                each!(simd, slot < P => { self.write::<V, IS_TERM>(row, By::Parameter(slot), out) });
                if wanted.shock {
                    self.write::<V, IS_TERM>(row, By::Shock, out);
                }
                for index in 0..wanted.shapes {
                    self.write::<V, IS_TERM>(row, By::Shape(index), out);
                }
            }
        }
    }

    #[inline(always)]
    fn run_rows<V: Simd, const IN_MEAN: bool>(
        &self,
        simd: V,
        run: Run<'_, S>,
        [weight, steady]: [f64; 2],
    ) {
        let Run {
            frame,
            first,
            states,
            response,
            carry,
        } = run;
        let (parameters, zero) = (frame.spread(simd), splat(simd, 0.0));
        let (mut state, mut moves) = ([zero; S], [[zero; S]; S]);
        each!(part < S => {
            (state[part], moves[part][part]) = (load(simd, &states[part][0]), splat(simd, 1.0));
        });
        for (at, response) in response.iter_mut().enumerate() {
            let (point, now) = (Point::new(simd, M::FORM, frame, parameters, at), state);
            each!(origin < S => {
                let mut duals = seeded(now, By::Nothing);
                each!(part < S => { duals[part] = Dual::moving(now[part], moves[origin][part]) });
                let (parameters, mut day) = point.arguments(duals[0], By::Nothing);
                if const { IN_MEAN } {
                    day.add_premium(weight, steady);
                }
                let next = self.0.next(parameters, duals, &day);
                // A constant trickle keeps a dying response clear of the slow subnormal numbers.
                each!(part < S => {
                    (state[part], moves[origin][part]) = (next[part].value, next[part].slope + 1e-150);
                });
            });
            each!(part < S => {
                if at == 0 {
                    state[part] = with_first_lane(state[part], first[part]);
                }
                states[part][at + 1] = state[part].to_array();
            });
            if const { S == 1 } {
                *response = moves[0][0].to_array();
            }
        }
        each!(origin < S => {
            each!(part < S => { carry[origin * S + part] = moves[origin][part].to_array() });
        });
    }
}

impl<M: Step<P, S>, const P: usize, const S: usize> Kernels for Compiled<'_, M, P, S> {
    fn place(&self, lag: usize, slot: usize) -> Option<usize> {
        self.0.place(lag, slot)
    }

    fn evaluate(
        &self,
        is_term: bool,
        frame: &Frame<'_>,
        states: &[&[Row]],
        wanted: Wanted,
        out: &mut [&mut [Row]],
    ) {
        if !is_term {
            vectorise_lean!(simd => self.evaluate_rows::<_, false>(simd, frame, states, wanted, out));
        } else if const { M::HAS_TERM } {
            vectorise_lean!(simd => self.evaluate_rows::<_, true>(simd, frame, states, wanted, out));
        }
    }

    fn open(
        &self,
        frame: &Frame<'_>,
        rule: StartRule,
        rest: &[f64],
        directions: &[By],
        out: &mut [Row],
    ) {
        vectorise_lean!(simd => {
            let point = Point::new(simd, M::FORM, frame, frame.spread(simd), 0);
            let mut lanes = [splat(simd, 0.0); S];
            each!(part < S => { lanes[part] = splat(simd, rest[part]) });
            for &by in directions {
                let state = seeded(lanes, by);
                let (parameters, day) = point.arguments(state[0], by);
                let next = match self.0.first(parameters, state, rule) {
                    Some(first) => first,
                    None => self.0.next(parameters, state, &day),
                };
                each!(part < S => { out[Self::TABLE.first(by) + part] = result(next[part], by) });
            }
        });
    }

    fn run(
        &self,
        frame: &Frame<'_>,
        in_mean: Option<InMean<'_>>,
        first: &[f64],
        states: &mut [Column],
        response: &mut [Row],
        carry: &mut [Row],
    ) {
        if const { !M::IS_LINEAR } {
            let mut columns = states.iter_mut().map(Column::with_day_before);
            let states = std::array::from_fn(|_| columns.next().unwrap_or_default());
            let rows = Run {
                frame,
                first,
                states,
                response,
                carry,
            };
            match in_mean {
                Some(InMean { weight, steady, .. }) if const { runs_in_mean(M::FORM, S) } => {
                    vectorise_lean!(simd => self.run_rows::<_, true>(simd, rows, [weight, steady]));
                }
                _ => vectorise_lean!(simd => self.run_rows::<_, false>(simd, rows, [0.0; 2])),
            }
        }
    }

    fn run_lagged(&self, frames: &[Frame<'_>], opening: Opening<'_>, levels: &mut [Row]) {
        if const { S == 1 && !M::IS_LINEAR } {
            if self.0.lags() == 1 {
                return;
            }
            let halo = levels.len() - frames[0].shocks.len();
            vectorise_lean!(simd => for at in 0..levels.len() - halo {
                let mut sum = splat(simd, 0.0);
                // The latest day comes last, as the others need not wait for it.
                for (lag, frame) in frames.iter().enumerate().rev() {
                    let point = Point::new(simd, M::FORM, frame, frame.spread(simd), at);
                    let level = Dual::fixed(load(simd, &levels[halo + at - 1 - lag]));
                    let part = self.next(&point, [level; S], By::Nothing)[0].value;
                    sum += if at <= lag { with_first_lane(part, opening.steps[lag]) } else { part };
                }
                levels[halo + at] = sum.to_array();
                if at < opening.held {
                    levels[halo + at][0] = opening.rest[0];
                }
            });
        }
    }

    fn solve(&self, matrix: &[&[Row]], carry: &[Row], level: &mut Column, others: &mut [Column]) {
        if const { S > 1 } {
            let mut columns = std::iter::once(level).chain(others).map(Column::rows_mut);
            let mut rows = std::array::from_fn(|_| columns.next().unwrap_or_default());
            vectorise_lean!(simd => solve_system::<_, S>(simd, M::IS_LINEAR, matrix, carry, &mut rows));
        }
    }
}

#[inline(always)]
fn result<V: Simd>(number: Dual<V>, by: By) -> Row {
    match by {
        By::Nothing => number.value.to_array(),
        _ => number.slope.to_array(),
    }
}

#[inline(always)]
fn with_first_lane<V: Simd>(lanes: Lanes<V>, value: f64) -> Lanes<V> {
    let marks = load(lanes.simd, &[-1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let value = Dual::fixed(splat(lanes.simd, value));
    (Dual::fixed(marks).if_negative(value, Dual::fixed(lanes))).value
}

/// Runs each stretch from zero, which with `carry` gives the true starts, and then from those.
#[inline(always)]
fn solve_system<V: Simd, const S: usize>(
    simd: V,
    is_constant: bool,
    matrix: &[&[Row]],
    carry: &[Row],
    rows: &mut [&mut [Row]; S],
) {
    let zero = splat(simd, 0.0);
    let (mut state, mut entries) = ([zero; S], [[zero; S]; S]);
    for is_final in [false, true] {
        for at in 0..rows[0].len() {
            if at == 0 || !is_constant {
                each!(origin < S => {
                    each!(part < S => { entries[origin][part] = load(simd, &matrix[origin * S + part][at]) });
                });
            }
            let now = state;
            each!(part < S => {
                state[part] = load(simd, &rows[part][at]);
                each!(origin < S => { state[part] = now[origin].mul_add(entries[origin][part], state[part]) });
                if is_final {
                    rows[part][at] = state[part].to_array();
                }
            });
        }
        let (mut ends, mut starts) = ([[0.0; LANES]; S], [[0.0; LANES]; S]);
        each!(part < S => { ends[part] = state[part].to_array() });
        for lane in 1..LANES {
            for part in 0..S {
                let carried = (0..S)
                    .map(|origin| carry[origin * S + part][lane - 1] * starts[origin][lane - 1]);
                starts[part][lane] = ends[part][lane - 1] + carried.sum::<f64>();
            }
        }
        each!(part < S => { state[part] = load(simd, &starts[part]) });
    }
}
