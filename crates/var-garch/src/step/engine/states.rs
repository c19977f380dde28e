//! The state on every day of a window.

use var_numerics::simd::{LANES, Row, load, prelude::*};
use var_numerics::vectorise;

use super::kernels::{Opening, Wanted, runs_in_mean};
use super::lanes::Frame;
use super::{Engine, gather};
use crate::step::Form;
use crate::sweep::{Buffers, Column, InMean, Slopes, Sweep};

/// Starts that move by less than this have joined.
const JOINED: f64 = 1e-13;

impl Engine<'_> {
    pub(super) fn find_states(&mut self, sweep: &mut Sweep<'_>) {
        let (outline, before) = (self.outline, &self.start.value);
        match &outline.weights {
            Some(weights) if outline.table.parts == 1 => {
                for (lag, frame) in self.frames.iter().enumerate() {
                    self.evaluate(frame, None, Wanted::default());
                    let buffers = &mut *self.buffers;
                    gather(
                        &mut buffers.states[0],
                        lag > 0,
                        &mut buffers.partials[0],
                        lag,
                    );
                }
                let mut levels = std::mem::take(&mut self.buffers.states[0]);
                self.open(&mut levels, 0, &before.steps, &before.rest);
                sweep.recurrence.set_constant(weights);
                sweep.recurrence.solve_in_place(&mut levels, 0.0);
                self.buffers.states[0] = levels;
            }
            Some(weights) => {
                self.evaluate(&self.frames[0], None, Wanted::default());
                let mut states = std::mem::take(&mut self.buffers.states);
                for (part, state) in states.iter_mut().enumerate() {
                    gather(state, false, &mut self.buffers.partials[part], 0);
                    self.open(state, part, &before.steps, &before.rest);
                }
                self.buffers.carry = power(weights, states[0].layout().rows);
                let constants = Vec::from_iter(weights.iter().map(|&weight| [[weight; LANES]]));
                let matrix = Vec::from_iter(constants.iter().map(|rows| &rows[..]));
                let (level, others) = states.split_at_mut(1);
                (self.kernels).solve(&matrix, &self.buffers.carry, &mut level[0], others);
                self.buffers.states = states;
            }
            _ if outline.lags > 1 => {
                let opening = Opening {
                    steps: &before.steps,
                    held: outline.held,
                    rest: &before.rest,
                };
                self.buffers.states[0].shoot(before.rest[0], |levels| {
                    (self.kernels).run_lagged(self.frames, opening, levels.extended_mut());
                    Row::default()
                });
            }
            _ => {
                let can_close =
                    runs_in_mean(outline.form, outline.table.parts) && !outline.has_term;
                let first = if outline.held > 0 {
                    &before.rest
                } else {
                    &before.steps
                };
                self.shoot(first, sweep.in_mean.take_if(|_| can_close));
            }
        }
        for (state, &rest) in self.buffers.states.iter_mut().zip(&before.rest) {
            state.link(rest);
        }
    }

    /// Runs all stretches from guessed starts, and corrects those by Newton's method until each is
    /// where the stretch before it ends. Each run makes at least one more exact.
    fn shoot(&mut self, first: &[f64], in_mean: Option<InMean<'_>>) {
        let of_residuals = in_mean.map(|it| Frame {
            shocks: it.residuals.lagged(1),
            ..self.frames[0].clone()
        });
        let frame = of_residuals.as_ref().unwrap_or(&self.frames[0]);
        let Buffers {
            states,
            feedback,
            carry,
            ..
        } = &mut *self.buffers;
        let (parts, response) = (states.len(), feedback[0].rows_mut());
        carry.resize(parts * parts, Row::default());
        // The last pass had similar parameters, so its starts are good guesses.
        let is_fresh = states[0].rows().is_empty();
        for (state, &rest) in states.iter_mut().zip(&self.outline.rest) {
            let starts = &mut state.with_day_before()[0];
            *starts = starts.map(|guess| {
                if is_fresh || !guess.is_finite() {
                    rest
                } else {
                    guess
                }
            });
            starts[0] = rest;
        }
        // The last correction need not be run, as the response to it is right to first order.
        let (mut changes, mut near) = (vec![Row::default(); parts], 3e-7);
        for round in 0..LANES {
            self.kernels
                .run(frame, in_mean, first, states, response, carry);
            let (moved, is_mild) = correct_starts(states, carry, &mut changes);
            if moved <= JOINED {
                return;
            }
            if round == 0 && !is_fresh {
                // After a long move the likelihood is compared coarsely.
                near = (1e-7 * moved).clamp(1e-13, 1e-8).sqrt();
            }
            if parts == 1 && is_mild && moved <= near {
                let levels = states[0].rows_mut();
                return vectorise!(simd => for (level, response) in levels.iter_mut().zip(&*response) {
                    let change = load(simd, &changes[0]);
                    *level = load(simd, response).mul_add(change, load(simd, level)).to_array();
                });
            }
        }
    }

    /// Turns the levels into variances, and their slopes into those of the variance or its logarithm.
    pub(super) fn find_variances(&mut self, sweep: &mut Sweep<'_>) -> Slopes {
        let (form, power, levels) = (
            self.outline.form,
            self.outline.power,
            &self.buffers.states[0],
        );
        sweep.variances.rows_mut().copy_from_slice(levels.rows());
        let Form::Power(slot) = form else {
            form.convert(sweep.variances.slots_mut(), power);
            return match form {
                Form::Variance => Slopes::OfVariance,
                _ => Slopes::OfLogVariance,
            };
        };
        // ln h = (2 / power) ln s
        let [logs, ratios, ..] = &mut self.buffers.partials[..] else {
            unreachable!("a kernel's output has a value and a derivative");
        };
        vectorise!(simd => for (log, level) in logs.rows_mut().iter_mut().zip(levels.rows()) {
            *log = (var_numerics::simd::ln(load(simd, level)) * (2.0 / power)).to_array();
        });
        sweep.variances.rows_mut().copy_from_slice(logs.rows());
        Form::LogVariance.convert(sweep.variances.slots_mut(), power);
        if self.wanted.slopes {
            ratios.map(levels.rows(), levels.rows(), move |level, _| {
                2.0 / (power * level)
            });
            for slope in sweep.all_slopes().take(self.start.slopes.len()) {
                slope.update(ratios.rows(), |slope, ratio| slope * ratio);
            }
            let own = self
                .kernels
                .place(0, slot)
                .and_then(|at| sweep.slopes.get_mut(at));
            own.into_iter()
                .for_each(|slope| slope.add((-1.0 / power, logs.rows())));
        }
        Slopes::OfLogVariance
    }
}

/// A square matrix to a positive power, in every lane.
fn power(matrix: &[f64], exponent: usize) -> Vec<Row> {
    let size = matrix.len().isqrt();
    let multiply = |left: &[f64], right: &[f64], out: &mut [f64]| {
        for (row, out) in left.chunks_exact(size).zip(out.chunks_exact_mut(size)) {
            for (column, out) in out.iter_mut().enumerate() {
                *out = (0..size)
                    .map(|at| row[at] * right[at * size + column])
                    .sum();
            }
        }
    };
    let (mut result, mut square) = (matrix.to_vec(), matrix.to_vec());
    for bit in (0..exponent.ilog2()).rev() {
        multiply(&result, &result, &mut square);
        match exponent >> bit & 1 {
            0 => std::mem::swap(&mut result, &mut square),
            _ => multiply(&square, matrix, &mut result),
        }
    }
    result.into_iter().map(|entry| [entry; LANES]).collect()
}

/// Moves each start to where the stretch before would end from its own new start. Returns the
/// largest relative change, and whether no stretch magnifies one.
fn correct_starts(states: &mut [Column], carry: &[Row], changes: &mut [Row]) -> (f64, bool) {
    let (parts, mut moved, mut is_all_mild) = (states.len(), 0.0_f64, true);
    let is_mild = |lane: usize| carry.iter().all(|entry| entry[lane].abs() < 2.0);
    for lane in 1..LANES {
        is_all_mild &= is_mild(lane);
        for (part, state) in states.iter_mut().enumerate() {
            let carried = (0..parts)
                .map(|origin| carry[origin * parts + part][lane - 1] * changes[origin][lane - 1]);
            let carried =
                Some(carried.sum::<f64>()).filter(|sum| sum.is_finite() && is_mild(lane - 1));
            let rows = state.with_day_before();
            let start = rows[rows.len() - 1][lane - 1] + carried.unwrap_or(0.0);
            changes[part][lane] = start - rows[0][lane];
            let share = changes[part][lane].abs() / (start.abs() + 0.1);
            moved = moved.max(if share.is_nan() { f64::INFINITY } else { share });
            rows[0][lane] = start;
        }
    }
    (moved, is_all_mild)
}
