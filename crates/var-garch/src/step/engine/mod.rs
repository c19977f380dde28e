//! A step over a whole window: its [`states`], and then the [`slopes`] of those.
//!
//! Given the states, the derivative of the recursion by any parameter is a linear recurrence whose
//! coefficients are the step's own partial derivatives. One loop finds those for all days at once.

mod kernels;
mod lanes;
mod slopes;
mod start;
mod states;

use kernels::{Compiled, Kernels, Table, Wanted};
use lanes::{By, Frame, LawFacts, SHAPES};
use start::Start;

use super::plain::{PlainDay, at_lag, held_days};
use super::{Form, Step};
use crate::Context;
use crate::sweep::{Buffers, Column, Layout, Slopes, Sweep, Workspace};

fn provide(columns: &mut Vec<Column>, count: usize, layout: Layout) {
    columns.resize_with(count, Column::default);
    columns.iter_mut().for_each(|column| column.reshape(layout));
}

/// What the engine needs to know of a step at one set of parameters.
struct Outline {
    table: Table,
    form: Form,
    power: f64,
    lags: usize,
    held: usize,
    /// The step's parameters, lag after lag.
    parameters: Vec<f64>,
    /// The state before the sample, and its derivative by the level.
    rest: Vec<f64>,
    rest_slope: Vec<f64>,
    /// In a linear step, the weight of each part of the state in each, lag after lag.
    weights: Option<Vec<f64>>,
    has_own_first: bool,
    has_term: bool,
}

/// One pass.
struct Engine<'a> {
    kernels: &'a dyn Kernels,
    outline: &'a Outline,
    frames: &'a [Frame<'a>],
    start: &'a Start,
    wanted: Wanted,
    buffers: &'a mut Buffers,
}

/// The sweep of a [`Step`]. There is none where it would not be exact.
pub fn sweep<M: Step<P, S>, const P: usize, const S: usize>(
    model: &M,
    parameters: &[f64],
    context: &Context,
    sweep: &mut Sweep<'_>,
) -> Option<Slopes> {
    let (lags, rule, p) = (model.lags(), sweep.start.rule, at_lag(model, parameters, 0));
    let power = M::FORM.power(&p, 0.0);
    let level = M::FORM.level(sweep.squares.before(), power)[0];
    let (rest, step) = (
        model.rest(level),
        1e-5 * level.abs().max(1e-3 * f64::from(level <= 0.0)),
    );
    let step = if M::FORM == Form::LogVariance {
        1e-5
    } else {
        step
    };
    let (above, below) = (model.rest(level + step), model.rest(level - step));

    // A step has no branches, so one plain evaluation shows all that it ever asks for.
    let inputs = vec![0.8; sweep.inputs.len()];
    let day = PlainDay::new(M::FORM, &p, [level, 0.0], &inputs, context);
    model.next(p, rest, &day);
    let has_term = model.term(p, rest, &day).is_some();
    let weights_at = |lag: usize| {
        let (p, day) = (at_lag(model, parameters, lag), &day);
        let after = move |state| model.next(p, state, day);
        let (base, unit) = (after([0.0; S]), level.abs().max(step));
        let of_part = move |part: usize| {
            let moved = after(std::array::from_fn(|at| unit * f64::from(at == part)));
            (0..S).map(move |at| (moved[at] - base[at]) / unit)
        };
        (0..S).flat_map(of_part)
    };
    let outline = Outline {
        table: Table { slots: P, parts: S },
        form: M::FORM,
        power,
        lags,
        held: held_days(model, rule),
        parameters: (0..lags)
            .flat_map(|lag| at_lag(model, parameters, lag))
            .collect(),
        rest: rest.into(),
        rest_slope: (0..S)
            .map(|at| (above[at] - below[at]) / ((level + step) - (level - step)))
            .collect(),
        weights: M::IS_LINEAR.then(|| (0..lags).flat_map(weights_at).collect()),
        has_own_first: model.first(p, rest, rule).is_some(),
        has_term,
    };
    // A false claim of linearity would fit another model, so it is tried on a rise and on a fall.
    let is_linear_at = |weights: &[f64], z: f64| {
        let (shock, state) = (
            z * sweep.squares.before().sqrt(),
            rest.map(|x| 1.7 * x + step),
        );
        let day = |level| PlainDay::new(M::FORM, &p, [level, shock], &inputs, context);
        let (base, next) = (
            model.next(p, [0.0; S], &day(0.0)),
            model.next(p, state, &day(state[0])),
        );
        (0..S).all(|at| {
            let carried: f64 = (0..S)
                .map(|part| weights[part * S + at] * state[part])
                .sum();
            let gap = (next[at] - base[at] - carried).abs();
            !next[at].is_finite() || gap <= 1e-7 * (next[at].abs() + state[0].abs())
        })
    };
    let is_as_claimed = (outline.weights.as_deref())
        .is_none_or(|weights| is_linear_at(weights, 1.3) && is_linear_at(weights, -0.6));
    let asked = day.asked.get();
    let shapes = if asked.law {
        sweep.shape_slopes.len()
    } else {
        0
    };
    let shifts_first = sweep
        .shift
        .is_none_or(|shift| Some(shift.parameter) == model.place(0, 0));
    if !shifts_first
        || !is_as_claimed
        || (has_term && !M::HAS_TERM)
        || (lags > 1 && S > 1)
        || (asked.law && context.shape().len() > SHAPES)
    {
        return None;
    }
    let law = LawFacts::new(context, asked, shapes);
    Some(pass(&Compiled(model), &outline, &law, shapes, sweep))
}

fn pass(
    kernels: &dyn Kernels,
    outline: &Outline,
    law: &LawFacts<'_>,
    shapes: usize,
    sweep: &mut Sweep<'_>,
) -> Slopes {
    let mut workspace = std::mem::take(sweep.workspace);
    let Workspace { sizes, buffers } = &mut workspace;
    let (layout, table) = (sweep.shocks.layout(), outline.table);
    let wanted = Wanted {
        slopes: sweep.wants_slopes,
        shock: !sweep.mean_slopes.is_empty(),
        shapes,
    };
    provide(&mut buffers.states, table.parts, layout);
    provide(
        &mut buffers.partials,
        table.first(By::Shape(shapes)),
        layout,
    );
    provide(&mut buffers.feedback, outline.lags, layout);

    sizes[0].fill(sweep.shocks, outline);
    let is_apart = !std::ptr::eq(sweep.shocks, sweep.start.residuals);
    if is_apart {
        sizes[1].fill(sweep.start.residuals, outline);
    }
    let start = Start::new(
        kernels,
        outline,
        law,
        wanted,
        &sizes[usize::from(is_apart)],
        sweep,
    );
    let (shocks, inputs, shift) = (sweep.shocks, sweep.inputs, sweep.shift);
    // The step into a day reads the days before it; the likelihood's term reads the day itself.
    let frame = |back: usize| Frame {
        parameters: &outline.parameters[back.saturating_sub(1) * table.slots..][..table.slots],
        shocks: shocks.lagged(back),
        sizes: sizes[0].lagged(back),
        shifts: shift
            .filter(|_| back == 1)
            .map_or(&[], |shift| shift.total.rows()),
        inputs: inputs.iter().map(|input| input.lagged(back)).collect(),
        law,
    };
    let mut engine = Engine {
        kernels,
        outline,
        frames: &Vec::from_iter((1..=outline.lags).map(frame)),
        start: &start,
        wanted,
        buffers,
    };
    engine.find_states(sweep);
    if wanted.slopes {
        engine.find_slopes(sweep);
    }
    if outline.has_term {
        engine.find_terms(&frame(0), sweep);
    }
    let kind = engine.find_variances(sweep);
    *sweep.workspace = workspace;
    kind
}

impl Engine<'_> {
    /// Fills `partials` from the states of `back` days earlier, or from states of zero.
    fn evaluate(&mut self, frame: &Frame<'_>, back: Option<usize>, wanted: Wanted) {
        let Buffers {
            states, partials, ..
        } = &mut *self.buffers;
        let states = states.iter().filter_map(|state| Some(state.lagged(back?)));
        let mut out = Vec::from_iter(partials.iter_mut().map(Column::rows_mut));
        (self.kernels).evaluate(
            back == Some(0),
            frame,
            &Vec::from_iter(states),
            wanted,
            &mut out,
        );
    }

    /// Completes the input of a recurrence on the first days, where lags reach before the sample.
    /// `steps` has what each lag brings from there, and `rest` what a held day has.
    fn open(&self, input: &mut Column, part: usize, steps: &[f64], rest: &[f64]) {
        let Outline { lags, held, .. } = *self.outline;
        let (parts, weights) = (
            self.outline.table.parts,
            self.outline.weights.as_deref().unwrap_or_default(),
        );
        for (day, row) in input.rows_mut()[..lags].iter_mut().enumerate() {
            row[0] = match day < held {
                true => {
                    rest.get(part).unwrap_or(&0.0) * (1.0 - weights.iter().take(day).sum::<f64>())
                }
                false => {
                    row[0]
                        + (day..lags)
                            .map(|lag| steps[lag * parts + part])
                            .sum::<f64>()
                }
            };
        }
    }
}

/// Moves one lag's `part` into the sum over lags, without the days that it has no sample for.
fn gather(sum: &mut Column, is_begun: bool, part: &mut Column, lag: usize) {
    part.rows_mut()[..=lag]
        .iter_mut()
        .for_each(|row| row[0] = 0.0);
    match is_begun {
        true => sum.add((1.0, part.rows())),
        false => std::mem::swap(sum, part),
    }
}
