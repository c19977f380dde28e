//! The dynamic quantile statistic from the days of the exceptions alone.
//!
//! A regression on every simulated sample would cost a pass over all the days. But a regressor made
//! of hits is a sum of short runs of ones, one after each exception. Its product with a fixed
//! regressor is then a few differences of running sums, and its product with another of its kind
//! comes from the pairs of exceptions that lie close together.

use std::ops::Range;

use super::design::{Design, Window};

pub(super) struct Kernel {
    /// The days in the regression.
    sample: Range<usize>,
    probability: f64,
    /// The regressors made of hits, then the response.
    windows: Vec<Window>,
    /// For each of the fixed regressors, made orthonormal, its sum over the days before each day.
    running_sums: Vec<Vec<f64>>,
}

impl Kernel {
    /// `fixed` are the independent fixed regressors within the sample, the intercept first.
    pub(super) fn new<'a>(
        design: &Design,
        fixed: impl Iterator<Item = &'a [f64]>,
        probability: f64,
    ) -> Self {
        let running_sum = |column: Vec<f64>| {
            let mut sums = vec![0.0; design.start + 1];
            for value in column {
                sums.push(sums[sums.len() - 1] + value);
            }
            // The windows of the last exceptions reach past the end.
            sums.resize(sums.len() + design.start, sums[sums.len() - 1]);
            sums
        };
        let windows = design.windows.iter().map(|&(_, window)| window);
        Self {
            sample: design.start..design.days,
            probability,
            windows: windows.chain([Window { near: 0, far: 0 }]).collect(),
            running_sums: orthonormal(fixed).into_iter().map(running_sum).collect(),
        }
    }

    pub(super) fn statistic(&self, hits: &[usize]) -> f64 {
        let size = self.windows.len();
        let response = size - 1;
        let mut products = self.products(hits);
        let lengths: Vec<f64> = (0..size).map(|a| products[a * size + a]).collect();
        let (mut fitted, mut along) = (0.0, vec![0.0; size]);

        for (index, sums) in self.running_sums.iter().enumerate() {
            for (along, window) in along.iter_mut().zip(&self.windows) {
                let run = |hit: &usize| sums[hit + window.far + 1] - sums[hit + window.near];
                *along = hits.iter().map(run).sum();
            }
            // The response is the hit less p, which only the intercept notices.
            let offset = if index == 0 {
                self.probability * sums[self.sample.end]
            } else {
                0.0
            };
            fitted += (along[response] - offset).powi(2);
            remove(&mut products, &along);
        }
        for pivot in 0..response {
            let left = products[pivot * size + pivot];
            if left > 1e-9 * lengths[pivot].max(1.0) {
                for (a, along) in along.iter_mut().enumerate() {
                    *along = products[pivot * size + a] / left.sqrt();
                }
                fitted += along[response].powi(2);
                remove(&mut products, &along);
            }
        }
        fitted / (self.probability * (1.0 - self.probability))
    }

    /// The inner products of the windows' counts of hits, as a square matrix.
    fn products(&self, hits: &[usize]) -> Vec<f64> {
        let (reach, end) = (self.sample.start, self.sample.end);
        let mut products = vec![0.0; self.windows.len().pow(2)];
        // Away from the ends of the sample, only the gap between two exceptions matters.
        let mut pairs_by_gap = vec![0_usize; reach + 1];
        for (i, &first) in hits.iter().enumerate() {
            for &second in hits[i..]
                .iter()
                .take_while(|&second| second - first <= reach)
            {
                if first >= reach && second + reach < end {
                    pairs_by_gap[second - first] += 1;
                } else {
                    self.add_pairs(&mut products, (first, second), 1, &self.sample);
                }
            }
        }
        for (gap, &pairs) in pairs_by_gap
            .iter()
            .enumerate()
            .filter(|(_, pairs)| **pairs > 0)
        {
            self.add_pairs(&mut products, (0, gap), pairs, &(0..usize::MAX));
        }
        products
    }

    /// Adds, `pairs` times, the days `within` on which one window holds `first` and another `second`.
    fn add_pairs(
        &self,
        products: &mut [f64],
        (first, second): (usize, usize),
        pairs: usize,
        within: &Range<usize>,
    ) {
        let size = self.windows.len();
        for (a, one) in self.windows.iter().enumerate() {
            for (b, other) in self.windows.iter().enumerate() {
                let start = (first + one.near)
                    .max(second + other.near)
                    .max(within.start);
                let end = ((first + one.far).min(second + other.far) + 1).min(within.end);
                let shared = (pairs * end.saturating_sub(start)) as f64;
                products[a * size + b] += shared;
                if first != second {
                    products[b * size + a] += shared;
                }
            }
        }
    }
}

/// Takes a unit direction, on which the columns have the coordinates `along`, out of their products.
fn remove(products: &mut [f64], along: &[f64]) {
    for (row, &factor) in products.chunks_exact_mut(along.len()).zip(along) {
        subtract(row, factor, along);
    }
}

fn subtract(from: &mut [f64], factor: f64, values: &[f64]) {
    from.iter_mut()
        .zip(values)
        .for_each(|(from, value)| *from -= factor * value);
}

fn orthonormal<'a>(columns: impl Iterator<Item = &'a [f64]>) -> Vec<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for column in columns {
        let largest = column
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        let mut column: Vec<f64> = column.iter().map(|value| value / largest).collect();
        // The second sweep restores the orthogonality that cancellation costs the first.
        for direction in basis.iter().chain(&basis) {
            let along = dot(direction, &column);
            subtract(&mut column, along, direction);
        }
        let length = dot(&column, &column).sqrt();
        basis.push(column.iter().map(|value| value / length).collect());
    }
    basis
}

#[cfg(test)]
mod tests {
    use var_numerics::Random;
    use var_numerics::regression::LeastSquares;
    use var_returns::{Level, Tail};

    use super::*;
    use crate::Forecasts;
    use crate::Regressor::{Lags, MeanOfLast, PreviousSquaredReturn, Var};

    #[test]
    fn agrees_with_the_plain_regression() {
        let mut random = Random::seeded(3);
        let level = Level::tail_probability(0.1).unwrap();
        for case in 0..600 {
            let days = 25 + random.index(150);
            let height = [-9.0, -1.0, 0.5, 1.5, 2.3, 9.0][case % 6];
            let returns: Vec<f64> = (0..days).map(|_| random.normal()).collect();
            let var: Vec<f64> = (0..days).map(|_| height + 0.2 * random.uniform()).collect();
            let forecasts = Forecasts::new("", &returns, &var, level, Tail::Left).unwrap();
            let (lags, span) = (1 + random.index(5), 1 + random.index(12));
            let regressors = [Var, PreviousSquaredReturn, Lags(lags), MeanOfLast(span)];
            let design = Design::new(&forecasts, &regressors[..case % 5]).unwrap();

            let (columns, response) = design.regression(&forecasts);
            let plain = LeastSquares::fit(&columns, &response)
                .unwrap()
                .fitted_sum_of_squares();
            let fixed = columns[..design.fixed.len()].iter().map(Vec::as_slice);
            let fast = Kernel::new(&design, fixed, 0.1).statistic(&forecasts.exception_days());
            approx::assert_relative_eq!(fast, plain / 0.09, epsilon = 1e-9, max_relative = 1e-9);
        }
    }
}
