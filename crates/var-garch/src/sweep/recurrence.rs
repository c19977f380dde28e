use var_numerics::simd::{LANES, Row, Simd, load, prelude::*};
use var_numerics::vectorise;

use super::first_order::{Input, run_varying, solve_decay};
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
            (None, Some(only), None)
                if self.is_first_order() && only.1.len() == self.layout.rows =>
            {
                self.solve_varying(out, Input::Term(constant, only), before);
            }
            (None, None, _) if self.is_first_order() => {
                self.solve_varying(out, Input::Constant(constant), before)
            }
            (Some(decay), None, _) => solve_decay(out, decay, Input::Constant(constant), before),
            (_, first, second) => {
                out.assign(constant, first.into_iter().chain(second).chain(terms));
                self.solve_in_place(out, before);
            }
        }
    }

    fn is_first_order(&self) -> bool {
        self.feedback.len() == 1
    }

    fn solve_varying(&self, out: &mut Column, input: Input<'_>, before: f64) {
        let (rows, feedback) = (out.rows_mut(), self.feedback[0].rows());
        let carry = self.responses[0].rows()[rows.len() - 1];
        vectorise!(simd => match input {
            Input::Constant(constant) => run_varying(simd, rows, feedback, carry, Input::Constant(constant), before),
            Input::Term(constant, term) => run_varying(simd, rows, feedback, carry, Input::Term(constant, term), before),
            Input::InPlace => run_varying(simd, rows, feedback, carry, Input::InPlace, before),
        });
        out.link(before);
    }

    /// Like [`solve`](Self::solve), for an input that `column` already holds.
    pub fn solve_in_place(&self, column: &mut Column, before: f64) {
        if let Some(decay) = self.decay {
            return solve_decay(column, decay, Input::InPlace, before);
        }
        if self.is_first_order() {
            return self.solve_varying(column, Input::InPlace, before);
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
