use var_numerics::simd::{LANES, Row, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use super::{Column, Layout, Term};

/// Solves `y[t] = input[t] + Σ feedback[j][t] · y[t - 1 - j]` for any number of inputs.
#[derive(Debug, Clone, Default)]
pub struct Recurrence {
    layout: Layout,
    /// A single constant coefficient, which has a faster route, and its power over one stretch.
    decay: Option<(f64, f64)>,
    feedback: Vec<Column>,
    /// For each lag, the response to a value of 1 that many days before a stretch.
    responses: Vec<Column>,
}

impl Recurrence {
    pub(crate) fn reshape(&mut self, layout: Layout) {
        self.layout = layout;
    }

    /// Sets coefficients that are the same on every day, up to the model's longest lag.
    pub fn set_constant(&mut self, feedback: &[f64]) {
        if feedback.len() > 1 {
            return self.set_varying(feedback.len(), |lag, column| {
                column.assign(feedback[lag - 1], [])
            });
        }
        let decay = feedback.first().copied().unwrap_or(0.0);
        self.decay = Some((decay, decay.powi(self.layout.rows as i32)));
    }

    /// Sets coefficients that change by the day: `fill` writes those of each lag from 1 to `order`.
    pub fn set_varying(&mut self, order: usize, mut fill: impl FnMut(usize, &mut Column)) {
        let (layout, order) = (self.layout, order.min(self.layout.halo));
        self.decay = None;
        self.feedback.resize_with(order, Column::default);
        self.responses.resize_with(order, Column::default);
        for (at, column) in self.feedback.iter_mut().enumerate() {
            column.reshape(layout);
            fill(at + 1, column);
        }
        for (at, response) in self.responses.iter_mut().enumerate() {
            response.reshape(layout);
            let rows = response.extended_mut();
            rows[..layout.halo].fill([0.0; LANES]);
            rows[layout.halo - 1 - at] = [1.0; LANES];
            // A constant trickle keeps a dying response clear of the slow subnormal numbers.
            rows[layout.halo..].fill([1e-150; LANES]);
            vectorise!(simd => run(simd, rows, &self.feedback, layout.halo));
        }
    }

    /// The most by which a change before the sample has grown at the end of any stretch.
    pub(crate) fn amplification(&self) -> f64 {
        if self.decay.is_some() || self.responses.is_empty() {
            return 1.0;
        }
        let last = self.layout.halo + self.layout.rows - 1;
        let (mut changes, mut most) = (vec![1.0; self.responses.len()], 0.0_f64);
        for lane in 0..LANES {
            let carried = |back: usize| {
                self.responses
                    .iter()
                    .zip(&changes)
                    .map(|(r, change)| r.extended()[last - back][lane] * change)
                    .sum()
            };
            changes = (0..changes.len()).map(carried).collect();
            most = most.max(changes[0].abs());
        }
        most
    }

    /// Fills `out` with the solution for the input `constant + Σ terms` that is `before` on every
    /// day before the sample, and links it.
    pub fn solve<'a>(
        &self,
        out: &mut Column,
        constant: f64,
        terms: impl IntoIterator<Item = Term<'a>>,
        before: f64,
    ) {
        let mut terms = terms.into_iter();
        match (self.decay, terms.next(), terms.next()) {
            (Some(decay), Some(only), None) => {
                solve_decay(out, decay, Input::Term(constant, only), before)
            }
            (Some(decay), None, _) => solve_decay(out, decay, Input::Constant(constant), before),
            (_, first, second) => {
                out.assign(constant, first.into_iter().chain(second).chain(terms));
                self.solve_in_place(out, before);
            }
        }
    }

    /// Like [`solve`](Self::solve), for an input that `column` already holds.
    pub fn solve_in_place(&self, column: &mut Column, before: f64) {
        if let Some(decay) = self.decay {
            return solve_decay(column, decay, Input::InPlace, before);
        }
        let Layout { rows, halo, .. } = column.layout();
        let data = column.extended_mut();
        data[..halo].fill([0.0; LANES]);
        vectorise!(simd => run(simd, data, &self.feedback, halo));
        // The true starts go in front, lane by lane, and the responses to them are added.
        let order = self.responses.len();
        for lag in 1..=order {
            data[halo - lag][0] = before;
        }
        for lane in 1..LANES {
            for lag in 1..=order {
                let end = halo + rows - lag;
                let responses = self.responses.iter().enumerate();
                let carried: f64 = responses
                    .map(|(at, r)| r.extended()[end][lane - 1] * data[halo - 1 - at][lane - 1])
                    .sum();
                data[halo - lag][lane] = data[end][lane - 1] + carried;
            }
        }
        let (starts, body) = data.split_at_mut(halo);
        for (start, response) in starts.iter().rev().zip(&self.responses) {
            vectorise!(simd => for (row, response) in body.iter_mut().zip(response.rows()) {
                *row = load(simd, response).mul_add(load(simd, start), load(simd, row)).to_array();
            });
        }
        column.link(before);
    }
}

/// Runs the recurrence down every lane of `rows`, in place.
#[inline(always)]
fn run<S: Simd>(simd: S, rows: &mut [Row], feedback: &[Column], halo: usize) {
    if let [only] = feedback {
        let mut value = load(simd, &rows[halo - 1]);
        for (row, coefficient) in rows[halo..].iter_mut().zip(only.rows()) {
            value = value.mul_add(load(simd, coefficient), load(simd, row));
            *row = value.to_array();
        }
        return;
    }
    for at in halo..rows.len() {
        let mut value = load(simd, &rows[at]);
        for (back, coefficients) in feedback.iter().enumerate().rev() {
            value = load(simd, &rows[at - 1 - back])
                .mul_add(load(simd, &coefficients.extended()[at]), value);
        }
        rows[at] = value.to_array();
    }
}

#[derive(Clone, Copy)]
enum Input<'a> {
    Constant(f64),
    Term(f64, Term<'a>),
    InPlace,
}

fn solve_decay(out: &mut Column, decay: (f64, f64), input: Input<'_>, before: f64) {
    let rows = out.rows_mut();
    // Each arm is compiled for its own kind of input.
    vectorise!(simd => match input {
        Input::Constant(_) => run_decay(simd, rows, decay, input, before),
        Input::Term(constant, (weight, source)) if source.len() == rows.len() => {
            run_decay(simd, rows, decay, Input::Term(constant, (weight, source)), before);
        }
        Input::Term(..) => rows.fill([f64::NAN; LANES]),
        Input::InPlace => run_decay(simd, rows, decay, Input::InPlace, before),
    });
    out.link(before);
}

impl Input<'_> {
    #[inline(always)]
    fn at<S: Simd>(self, simd: S, rows: &[Row], at: usize) -> var_numerics::simd::Lanes<S> {
        match self {
            Self::Constant(constant) => splat(simd, constant),
            Self::Term(constant, (weight, source)) => {
                load(simd, &source[at]).mul_add(weight, constant)
            }
            Self::InPlace => load(simd, &rows[at]),
        }
    }
}

/// Finds where each stretch would end from a start of zero, which gives the true starts, and then
/// runs from those. Both loops take several days per step to shorten the chain of dependence.
#[inline(always)]
fn run_decay<S: Simd>(
    simd: S,
    rows: &mut [Row],
    (decay, carry): (f64, f64),
    input: Input<'_>,
    before: f64,
) {
    let (count, square) = (rows.len(), decay * decay);
    let mut end = splat(simd, 0.0);
    for at in 0..count % 4 {
        end = end.mul_add(decay, input.at(simd, rows, at));
    }
    for group in 0..count / 4 {
        let at = count % 4 + 4 * group;
        let early = input
            .at(simd, rows, at)
            .mul_add(decay, input.at(simd, rows, at + 1));
        let late = input
            .at(simd, rows, at + 2)
            .mul_add(decay, input.at(simd, rows, at + 3));
        end = end.mul_add(square * square, early.mul_add(square, late));
    }
    let (ends, mut starts) = (end.to_array(), [before; LANES]);
    for lane in 1..LANES {
        starts[lane] = ends[lane - 1] + carry * starts[lane - 1];
    }
    let mut value = load(simd, &starts);
    for pair in 0..count / 2 {
        let (first, second) = (
            input.at(simd, rows, 2 * pair),
            input.at(simd, rows, 2 * pair + 1),
        );
        rows[2 * pair] = value.mul_add(decay, first).to_array();
        value = value.mul_add(square, first.mul_add(decay, second));
        rows[2 * pair + 1] = value.to_array();
    }
    if count % 2 == 1 {
        rows[count - 1] = value
            .mul_add(decay, input.at(simd, rows, count - 1))
            .to_array();
    }
}
