//! The derivatives of the states and of the likelihood's term, by each parameter of the whole model.

use var_numerics::simd::{LANES, Row};

use super::lanes::{By, Frame};
use super::{Engine, gather, provide};
use crate::step::Form;
use crate::sweep::{Buffers, Column, Sweep};

/// How a parameter of the whole model enters the step at one lag.
#[derive(Clone, Copy)]
enum Entry<'a> {
    /// It is this argument.
    Is(By),
    /// It moves this argument by so much on each day.
    Moves(By, &'a [Row]),
}

impl Engine<'_> {
    /// Every entry into the step that reads the day `back` days earlier, with its parameter's number.
    fn entries<'s>(&self, back: usize, sweep: &Sweep<'s>) -> Vec<(usize, Entry<'s>)> {
        let (means, own, regressors) = (sweep.shock_slopes, sweep.slopes.len(), sweep.regressors());
        let of_mean = means
            .iter()
            .map(|slope| Entry::Moves(By::Shock, slope.lagged(back)));
        let mut entries = Vec::with_capacity(self.start.slopes.len());
        entries.extend(of_mean.enumerate());
        for (at, regressor) in regressors.iter().enumerate().filter(|_| back == 1) {
            let entry = Entry::Moves(By::Parameter(0), regressor.rows());
            entries.push((means.len() + own + at, entry));
        }
        for slot in 0..self.outline.table.slots {
            let at = self
                .kernels
                .place(back.saturating_sub(1), slot)
                .filter(|&at| at < own);
            entries.extend(at.map(|at| (means.len() + at, Entry::Is(By::Parameter(slot)))));
        }
        let first_shape = means.len() + own + regressors.len();
        let of_law = (0..self.wanted.shapes).map(|at| (first_shape + at, Entry::Is(By::Shape(at))));
        entries.extend(of_law);
        entries
    }

    pub(super) fn find_slopes(&mut self, sweep: &mut Sweep<'_>) {
        let (outline, count) = (self.outline, self.start.slopes.len());
        let (table, others) = (outline.table, outline.table.parts - 1);
        let mut hidden = std::mem::take(&mut self.buffers.hidden);
        provide(&mut hidden, count * others, sweep.shocks.layout());
        let is_plain = !outline.has_term && !matches!(outline.form, Form::Power(_));
        let rates =
            (sweep.shock_rates).take_if(|_| others == 0 && outline.weights.is_none() && is_plain);
        let mut is_begun = vec![false; count];
        for (lag, frame) in self.frames.iter().enumerate() {
            self.evaluate(frame, Some(lag + 1), self.wanted);
            let entries = self.entries(lag + 1, sweep);
            let mut levels = Vec::from_iter(sweep.all_slopes());
            let Buffers {
                partials, feedback, ..
            } = &mut *self.buffers;
            // The values are not needed here, so their column holds the products.
            let (product, partials) = partials.split_at_mut(1);
            for (at, entry) in entries {
                let sums =
                    std::iter::once(&mut *levels[at]).chain(&mut hidden[at * others..][..others]);
                for (part, sum) in sums.enumerate() {
                    let input = match entry {
                        Entry::Is(by) => &mut partials[table.first(by) + part - 1],
                        Entry::Moves(by, rates) => {
                            let partial = partials[table.first(by) + part - 1].rows();
                            product[0].map(partial, rates, |partial, rate| partial * rate);
                            &mut product[0]
                        }
                    };
                    gather(sum, is_begun[at], input, lag);
                }
                is_begun[at] = true;
            }
            if others == 0 {
                std::mem::swap(
                    &mut feedback[lag],
                    &mut partials[table.first(By::State(0)) - 1],
                );
                if let Some(rates) = rates {
                    let by_shock = partials[table.first(By::Shock) - 1].rows();
                    feedback[lag].add_product(by_shock, rates.lagged(lag + 1));
                }
            }
        }
        if others == 0 && outline.weights.is_none() {
            sweep.recurrence.set_varying(outline.lags, |lag, column| {
                std::mem::swap(column, &mut self.buffers.feedback[lag - 1]);
                column
                    .rows_mut()
                    .iter_mut()
                    .take(outline.held)
                    .skip(1)
                    .for_each(|row| row[0] = 0.0);
            });
        }
        let constants = Vec::from_iter(
            outline
                .weights
                .iter()
                .flatten()
                .map(|&weight| [[weight; LANES]]),
        );
        let matrix: Vec<&[Row]> = match outline.weights {
            Some(_) => constants.iter().map(|rows| &rows[..]).collect(),
            None => self.buffers.partials[table.parts..table.first(By::Shock)]
                .iter()
                .map(Column::rows)
                .collect(),
        };
        let recurrence = std::mem::take(sweep.recurrence);
        for (at, (level, before)) in sweep.all_slopes().zip(&self.start.slopes).enumerate() {
            let others = &mut hidden[at * others..][..others];
            for (part, input) in std::iter::once(&mut *level).chain(&mut *others).enumerate() {
                if !is_begun[at] {
                    input.assign(0.0, []);
                }
                self.open(input, part, &before.steps, &before.rest);
            }
            match others {
                [] => recurrence.solve_in_place(level, 0.0),
                _ => self
                    .kernels
                    .solve(&matrix, &self.buffers.carry, level, others),
            }
        }
        (*sweep.recurrence, self.buffers.hidden) = (recurrence, hidden);
    }

    /// Call while the slopes are still those of the level.
    pub(super) fn find_terms(&mut self, frame: &Frame<'_>, sweep: &mut Sweep<'_>) {
        self.evaluate(frame, Some(0), self.wanted);
        std::mem::swap(sweep.terms, &mut self.buffers.partials[0]);
        if !self.wanted.slopes {
            return;
        }
        let (table, others) = (self.outline.table, self.outline.table.parts - 1);
        let partial = |by: By| self.buffers.partials[table.first(by)].rows();
        let (entries, terms) = (
            self.entries(0, sweep),
            std::mem::take(&mut sweep.term_slopes),
        );
        let slopes = sweep.all_slopes().take(self.start.slopes.len());
        for (at, (level, term)) in slopes.zip(&mut *terms).enumerate() {
            term.map(level.rows(), partial(By::State(0)), |slope, partial| {
                slope * partial
            });
            for (part, slope) in self.buffers.hidden[at * others..][..others]
                .iter()
                .enumerate()
            {
                term.add_product(slope.rows(), partial(By::State(1 + part)));
            }
        }
        for (at, entry) in entries {
            match entry {
                Entry::Is(by) => terms[at].add((1.0, partial(by))),
                Entry::Moves(by, rates) => terms[at].add_product(partial(by), rates),
            }
        }
        sweep.term_slopes = terms;
    }
}
