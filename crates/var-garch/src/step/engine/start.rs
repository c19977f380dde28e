//! The step from before the sample, and its derivative by each parameter of the whole model.

use var_numerics::simd::{LANES, Row, Simd, exp, ln, load, prelude::*, splat};
use var_numerics::vectorise;

use super::Outline;
use super::kernels::{Kernels, Wanted};
use super::lanes::{By, Frame, LawFacts};
use crate::step::Form;
use crate::step::nodes::{Moments, Nodes, Sample};
use crate::sweep::{Column, Sizes, Sweep};

impl Sizes {
    pub(super) fn fill(&mut self, shocks: &Column, outline: &Outline) {
        if let Form::Power(_) = outline.form {
            self.0.iter_mut().for_each(|it| it.reshape(shocks.layout()));
            let [logs, powers] = self.0.each_mut().map(Column::extended_mut);
            fill_sizes(shocks.extended(), outline.power, logs, powers);
        }
    }

    pub(super) fn lagged(&self, lag: usize) -> [&[Row]; 2] {
        self.0.each_ref().map(|column| column.lagged(lag))
    }
}

fn fill_sizes(shocks: &[Row], power: f64, logs: &mut [Row], powers: &mut [Row]) {
    vectorise!(simd => for ((shock, log_row), power_row) in shocks.iter().zip(logs).zip(powers) {
        let (size, zero) = (load(simd, shock).abs(), splat(simd, 0.0));
        let is_positive = size.simd_ge(f64::MIN_POSITIVE);
        let log = is_positive.select(ln(size), zero);
        *log_row = log.to_array();
        *power_row = is_positive.select(exp(log * power), zero).to_array();
    });
}

/// What the first days get from before the sample, or the derivative of that by one parameter.
#[derive(Debug, Clone)]
pub(super) struct Before {
    /// Each lag's step, part by part.
    pub(super) steps: Vec<f64>,
    /// The state before the sample; empty where it is all zeros.
    pub(super) rest: Vec<f64>,
}

/// What a parameter adds to one lag's step, given the mean of each of that step's derivatives.
type Direct<'a> = dyn Fn(usize, &dyn Fn(By) -> f64) -> f64 + 'a;

pub(super) struct Start {
    pub(super) value: Before,
    /// In the order of the sweep's slopes.
    pub(super) slopes: Vec<Before>,
}

impl Start {
    pub(super) fn new(
        kernels: &dyn Kernels,
        outline: &Outline,
        law: &LawFacts<'_>,
        wanted: Wanted,
        sizes: &Sizes,
        sweep: &Sweep<'_>,
    ) -> Self {
        let Outline {
            table, form, power, ..
        } = *outline;
        let (residuals, variance) = (sweep.start.residuals, sweep.squares.before());
        let moments = |of: Of<'_>| match outline.has_own_first || outline.held == outline.lags {
            true => Moments::default(),
            false => moments(residuals, sizes, outline, of),
        };
        let sample = Sample::new((form, power), (sweep.start.rule, variance), || {
            moments(Of::Value)
        });
        let nodes = sample.nodes();
        let results = steps_from_rest(kernels, outline, law, wanted, &nodes, sweep);
        let (width, [_, by_variance, by_power]) =
            (results.len() / outline.lags, form.level(variance, power));

        // The sum of a change in the level at rest, in the nodes, and in some of each lag's arguments.
        let before = |level: f64, moved: Nodes, direct: &Direct<'_>| {
            let step = |at: usize| {
                let (lag, part) = (at / table.parts, at % table.parts);
                let row = |by: By| &results[lag * width + table.first(by) + part];
                let mean = |by: By| nodes.mean(row(by));
                let mut total = direct(lag, &mean);
                if level != 0.0 {
                    let rest = outline.rest_slope.iter().enumerate();
                    total += level
                        * rest
                            .map(|(part, slope)| slope * mean(By::State(part)))
                            .sum::<f64>();
                }
                if moved == Nodes::default() {
                    return total;
                }
                let (by_shock, shocks) = (row(By::Shock), moved.shocks());
                total
                    + moved.excess(row(By::Nothing))
                    + nodes.excess(&[by_shock[0] * shocks[0], by_shock[1] * shocks[1], 0.0])
            };
            Before {
                steps: (0..outline.lags * table.parts).map(step).collect(),
                rest: match level {
                    0.0 => Vec::new(),
                    _ => Vec::from_iter(outline.rest_slope.iter().map(|slope| level * slope)),
                },
            }
        };
        let still = Nodes::default();
        let value = Before {
            rest: outline.rest.clone(),
            ..before(0.0, still, &|_, mean| mean(By::Nothing))
        };
        let node_slopes = |variance: f64, power: f64, of: Option<Of<'_>>| {
            let of = of.filter(|_| sample.moments.is_some());
            sample.slopes(variance, power, of.map(moments).unwrap_or_default())
        };
        let count = sweep.square_slopes.len() + sweep.slopes.len() + sweep.regression_slopes.len();
        let mut slopes = Vec::with_capacity(count + wanted.shapes);
        for (at, squares) in sweep.square_slopes.iter().enumerate() {
            let of = sweep.start.slopes.get(at).map(Of::Shocks);
            let moved = node_slopes(squares.before(), 0.0, of);
            slopes.push(before(by_variance * squares.before(), moved, &|_, _| 0.0));
        }
        for at in 0..sweep.slopes.len() {
            let direct = |lag: usize, mean: &dyn Fn(By) -> f64| {
                let slots = (0..table.slots).filter(|&slot| kernels.place(lag, slot) == Some(at));
                slots.map(|slot| mean(By::Parameter(slot))).sum()
            };
            slopes.push(match form {
                Form::Power(slot) if kernels.place(0, slot) == Some(at) => {
                    before(by_power, node_slopes(0.0, 1.0, Some(Of::Power)), &direct)
                }
                _ => before(0.0, still, &direct),
            });
        }
        for regressor in sweep.regressors().iter().filter(|_| wanted.slopes) {
            let first = regressor.rows()[0][0];
            let direct = |lag: usize, mean: &dyn Fn(By) -> f64| {
                f64::from(lag == 0) * first * mean(By::Parameter(0))
            };
            slopes.push(before(0.0, still, &direct));
        }
        for index in 0..wanted.shapes {
            slopes.push(before(0.0, still, &|_, mean| mean(By::Shape(index))));
        }
        Self { value, slopes }
    }
}

/// Each lag's step and its derivatives, with the three nodes in the first lanes.
fn steps_from_rest(
    kernels: &dyn Kernels,
    outline: &Outline,
    law: &LawFacts<'_>,
    wanted: Wanted,
    nodes: &Nodes,
    sweep: &Sweep<'_>,
) -> Vec<Row> {
    let (table, directions) = (outline.table, wanted.directions(outline.table));
    let [mut shocks, mut logs, mut powers] = [[[0.0; LANES]]; 3];
    shocks[0][..3].copy_from_slice(&nodes.shocks());
    if let Form::Power(_) = outline.form {
        fill_sizes(&shocks, outline.power, &mut logs, &mut powers);
    }
    let shift = sweep.shift.map(|shift| [shift.total.rows()[0][0]; LANES]);
    let inputs = Vec::from_iter(sweep.inputs.iter().map(|input| [[input.before(); LANES]]));
    let width = table.first(By::Shape(wanted.shapes));
    let mut results = vec![[0.0; LANES]; outline.lags * width];
    for (lag, out) in results.chunks_exact_mut(width).enumerate() {
        let frame = Frame {
            parameters: &outline.parameters[lag * table.slots..][..table.slots],
            shocks: &shocks,
            sizes: [&logs, &powers],
            shifts: if lag == 0 { shift.as_slice() } else { &[] },
            inputs: inputs.iter().map(|input| &input[..]).collect(),
            law,
        };
        kernels.open(&frame, sweep.start.rule, &outline.rest, &directions, out);
    }
    results
}

/// The moments themselves, or their derivatives by the power or along the shocks' slopes.
#[derive(Clone, Copy)]
enum Of<'a> {
    Value,
    Power,
    Shocks(&'a Column),
}

fn moments(residuals: &Column, sizes: &Sizes, outline: &Outline, of: Of<'_>) -> Moments {
    let share = 1.0 / residuals.layout().days as f64;
    let sums =
        vectorise!(simd => sum_moments(simd, residuals.rows(), sizes.lagged(0), outline.power, of));
    sums.map(|side| side.map(|sum| share * sum))
}

#[inline(always)]
fn sum_moments<V: Simd>(
    simd: V,
    shocks: &[Row],
    [logs, powers]: [&[Row]; 2],
    power: f64,
    of: Of<'_>,
) -> Moments {
    let zero = splat(simd, 0.0);
    let [mut rises, mut rise_powers, mut falls, mut fall_powers] = [zero; 4];
    for (at, shock) in shocks.iter().enumerate() {
        let shock = load(simd, shock);
        let powered = match powers.get(at) {
            Some(row) => load(simd, row),
            None => shock * shock,
        };
        let (first, second) = match of {
            Of::Value => (shock, powered),
            Of::Power => (zero, powered * load(simd, &logs[at])),
            Of::Shocks(slopes) => {
                let slope = load(simd, &slopes.rows()[at]);
                let ratio = if powers.is_empty() {
                    shock
                } else {
                    powered / shock
                };
                (slope, ratio * slope * power)
            }
        };
        let (is_rise, is_fall) = (shock.simd_gt(0.0), shock.simd_lt(0.0));
        rises += is_rise.select(first, zero);
        rise_powers += is_rise.select(second, zero);
        falls -= is_fall.select(first, zero);
        fall_powers += is_fall.select(second, zero);
    }
    [
        [rises.reduce_sum(), rise_powers.reduce_sum()],
        [falls.reduce_sum(), fall_powers.reduce_sum()],
    ]
}
