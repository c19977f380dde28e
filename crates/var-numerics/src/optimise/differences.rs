//! Minimisation of a function that gives values alone.

use super::{Minimiser, Minimum, Objective};
use crate::Parameter;

/// Minimises `function` of the parameters' values from their first guesses, with derivatives from
/// differences. The function is never called outside the bounds. Values should be of order one.
pub fn minimise_function(parameters: &[Parameter], function: impl FnMut(&[f64]) -> f64) -> Minimum {
    let bounds: Vec<_> = parameters
        .iter()
        .map(|p| (p.coordinate(p.lower()), p.coordinate(p.upper())))
        .collect();
    let start: Vec<f64> = parameters.iter().map(|p| p.coordinate(p.start())).collect();
    let mut objective = Differenced {
        parameters,
        bounds: &bounds,
        function,
        values: start.clone(),
    };
    let mut minimum = Minimiser::new(bounds.iter().copied()).minimise(&mut objective, &start);
    for (x, parameter) in minimum.point.iter_mut().zip(parameters) {
        *x = parameter.value_at(*x);
    }
    minimum
}

struct Differenced<'a, F> {
    parameters: &'a [Parameter],
    bounds: &'a [(f64, f64)],
    function: F,
    values: Vec<f64>,
}

impl<F: FnMut(&[f64]) -> f64> Differenced<'_, F> {
    fn moved(&mut self, x: &[f64], moves: &[(usize, f64)]) -> f64 {
        let mut x = x.to_vec();
        moves.iter().for_each(|&(j, by)| x[j] += by);
        self.value(&x)
    }

    /// Two offsets of variable `j` within its bounds: either side of it if there is room.
    fn offsets(&self, j: usize, x: f64) -> (f64, f64) {
        let (lower, upper) = self.bounds[j];
        let step = (2e-5 * x.abs().max(0.1)).min(0.25 * (upper - lower));
        match step {
            _ if x - step < lower => (step, 2.0 * step),
            _ if x + step > upper => (-step, -2.0 * step),
            _ => (step, -step),
        }
    }
}

impl<F: FnMut(&[f64]) -> f64> Objective for Differenced<'_, F> {
    fn value(&mut self, x: &[f64]) -> f64 {
        for ((value, parameter), &x) in self.values.iter_mut().zip(self.parameters).zip(x) {
            *value = parameter.value_at(x);
        }
        (self.function)(&self.values)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64 {
        let (size, centre) = (x.len(), self.value(x));
        gradient.fill(0.0);
        curvature.fill(0.0);
        let mut done: Vec<(usize, f64, f64)> = Vec::with_capacity(size);
        for i in 0..size {
            let (near, far) = self.offsets(i, x[i]);
            if near == 0.0 {
                continue;
            }
            let rise = self.moved(x, &[(i, near)]) - centre;
            let far_slope = (self.moved(x, &[(i, far)]) - centre) / far;
            let bend = (rise / near - far_slope) / (near - far);
            gradient[i] = rise / near - bend * near;
            curvature[i * size + i] = 2.0 * bend;
            for &(j, offset, other_rise) in &done {
                let both = self.moved(x, &[(i, near), (j, offset)]) - centre;
                curvature[i * size + j] = (both - rise - other_rise) / (near * offset);
                curvature[j * size + i] = curvature[i * size + j];
            }
            done.push((i, near, rise));
        }
        centre
    }

    fn has_exact_curvature(&self) -> bool {
        true
    }
}
