//! Recurrences with one lag, which nearly every model has, kept in registers.

use var_numerics::simd::{LANES, Lanes, Row, Simd, load, prelude::*, splat};
use var_numerics::vectorise;

use super::{Column, Term};

#[derive(Clone, Copy)]
pub(super) enum Input<'a> {
    Constant(f64),
    Term(f64, Term<'a>),
    InPlace,
}

pub(super) fn solve_decay(out: &mut Column, decay: (f64, f64), input: Input<'_>, before: f64) {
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
    fn at<S: Simd>(self, simd: S, rows: &[Row], at: usize) -> Lanes<S> {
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
    let mut value = load(simd, &true_starts(before, end.to_array(), [carry; LANES]));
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

/// The same for one coefficient that changes by the day. `carry` is its product over each stretch.
#[inline(always)]
pub(super) fn run_varying<S: Simd>(
    simd: S,
    rows: &mut [Row],
    feedback: &[Row],
    carry: Row,
    input: Input<'_>,
    before: f64,
) {
    let (pairs, odd) = feedback[..rows.len()].as_chunks::<2>();
    let mut end = splat(simd, 0.0);
    for (pair, [early, late]) in pairs.iter().enumerate() {
        let late = load(simd, late);
        let both = input
            .at(simd, rows, 2 * pair)
            .mul_add(late, input.at(simd, rows, 2 * pair + 1));
        end = end.mul_add(load(simd, early) * late, both);
    }
    for last in odd {
        end = end.mul_add(load(simd, last), input.at(simd, rows, 2 * pairs.len()));
    }
    let mut value = load(simd, &true_starts(before, end.to_array(), carry));
    for (at, coefficient) in feedback.iter().enumerate() {
        value = value.mul_add(load(simd, coefficient), input.at(simd, rows, at));
        rows[at] = value.to_array();
    }
}

/// Where each stretch starts, given where each would end from a start of zero.
#[inline(always)]
fn true_starts(before: f64, ends: Row, carry: Row) -> Row {
    let mut starts = [before; LANES];
    for lane in 1..LANES {
        starts[lane] = ends[lane - 1] + carry[lane - 1] * starts[lane - 1];
    }
    starts
}
