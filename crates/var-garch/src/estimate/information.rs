//! From shocks and variances to the negative log-likelihood, its gradient and its information.
//!
//! A day adds `l = ln f(z) - u / 2` with `u = ln h` and `z = e exp(-u / 2)`. The information is
//! the Hessian without the second derivatives of `e` and `u`, whose terms have mean zero.

use var_distributions::{Derivatives, ErrorDistribution};
use var_numerics::simd::{Aligned, LogSum, Row, Simd, inverse_sqrt, ln, load, prelude::*, splat};
use var_numerics::vectorise;

use crate::sweep::{Column, Layout, Slopes};

/// A window's shocks and variances. Only the first parameters move each of them.
#[derive(Debug)]
pub(super) struct Paths {
    pub(super) shocks: Column,
    pub(super) variances: Column,
    pub(super) shock_slopes: Vec<Column>,
    pub(super) variance_slopes: Vec<Column>,
    pub(super) shock_count: usize,
    pub(super) variance_count: usize,
    pub(super) kind: Slopes,
}

impl Paths {
    pub(super) fn new(parameters: usize) -> Self {
        Self {
            shocks: Column::default(),
            variances: Column::default(),
            shock_slopes: vec![Column::default(); parameters],
            variance_slopes: vec![Column::default(); parameters],
            shock_count: 0,
            variance_count: 0,
            kind: Slopes::OfVariance,
        }
    }

    pub(super) fn columns(&mut self) -> impl Iterator<Item = &mut Column> {
        [&mut self.shocks, &mut self.variances]
            .into_iter()
            .chain(&mut self.shock_slopes)
            .chain(&mut self.variance_slopes)
    }
}

#[derive(Debug, Default)]
pub(super) struct Information {
    layout: Layout,
    weights: Option<Column>,
    z: Aligned,
    inverse_roots: Aligned,
    /// The law's `∂ln f/∂z`, and then each day's gradient per unit of a variance slope.
    slope: Aligned,
    /// The law's `∂²ln f/∂z²`, and then each day's information per unit of two variance slopes.
    curvature: Aligned,
    /// The same for the shocks: per shock slope, per two of them, and per one of each kind.
    of_shocks: [Aligned; 3],
    scores: Aligned,
    cross: Aligned,
    hessian: Vec<f64>,
    sums: Vec<f64>,
}

impl Information {
    pub(super) fn layout(&self) -> Layout {
        self.layout
    }

    pub(super) fn reshape(&mut self, layout: Layout, shape_count: usize, weights: Option<&[f64]>) {
        self.layout = layout;
        for buffer in [
            &mut self.z,
            &mut self.inverse_roots,
            &mut self.slope,
            &mut self.curvature,
        ] {
            buffer.resize(layout.slots());
        }
        self.scores.resize(shape_count * layout.slots());
        self.cross.resize(shape_count * layout.slots());
        self.hessian.resize(shape_count * shape_count, 0.0);
        self.weights = weights.map(|weights| {
            let mut column = Column::default();
            column.reshape(layout);
            column.copy_from(weights);
            column
        });
    }

    /// Fills `z`, and returns what must be added to minus the law's log-likelihood of it.
    fn standardise(
        &mut self,
        paths: &mut Paths,
        law: &dyn ErrorDistribution,
        shape: &[f64],
    ) -> f64 {
        paths.variances.fill_padding(1.0);
        let weights = self.weights.as_ref().map(Column::rows);
        let (z, roots) = (self.z.rows_mut(), self.inverse_roots.rows_mut());
        let logs = vectorise!(simd => standardise(simd, paths, weights, z, roots));
        let uncounted = if weights.is_some() {
            0
        } else {
            self.layout.slots() - self.layout.days
        };
        0.5 * logs
            + if uncounted > 0 {
                uncounted as f64 * law.ln_density(shape, 0.0)
            } else {
                0.0
            }
    }

    pub(super) fn value(
        &mut self,
        paths: &mut Paths,
        law: &dyn ErrorDistribution,
        shape: &[f64],
    ) -> f64 {
        let rest = self.standardise(paths, law, shape);
        if !rest.is_finite() {
            return f64::NAN;
        }
        rest - law.log_likelihood(shape, &self.z, self.weights.as_ref().map(Column::slots))
    }

    pub(super) fn expand(
        &mut self,
        paths: &mut Paths,
        law: &dyn ErrorDistribution,
        shape: &[f64],
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) -> f64 {
        let rest = self.standardise(paths, law, shape);
        if !rest.is_finite() {
            return f64::NAN;
        }
        let mut derivatives = Derivatives::new(
            &mut self.slope,
            &mut self.curvature,
            &mut self.scores,
            &mut self.cross,
            &mut self.hessian,
        );
        let value = rest
            - law.differentiate(
                shape,
                &self.z,
                self.weights.as_ref().map(Column::slots),
                &mut derivatives,
            );
        self.discount_padding(law, shape);
        for column in &mut paths.variance_slopes[..paths.variance_count] {
            column.fill_padding(0.0);
        }
        gradient.fill(0.0);
        curvature.fill(0.0);
        self.sums.resize(gradient.len(), 0.0);
        if paths.shock_count > 0 {
            self.of_shocks
                .iter_mut()
                .for_each(|buffer| buffer.resize(self.layout.slots()));
            vectorise!(simd => self.add_shock_terms(simd, paths, gradient, curvature));
        }
        vectorise!(simd => self.add_variance_terms(simd, paths, gradient, curvature));
        if !shape.is_empty() {
            vectorise!(simd => self.add_shape_terms(simd, paths, shape.len(), gradient, curvature));
        }
        value
    }

    /// Without weights the law has counted the padding as days with `z = 0`.
    fn discount_padding(&mut self, law: &dyn ErrorDistribution, shape: &[f64]) {
        let (count, uncounted) = (shape.len(), self.layout.slots() - self.layout.days);
        if count == 0 || uncounted == 0 || self.weights.is_some() {
            return;
        }
        self.sums.resize(count * (count + 2), 0.0);
        let (scores, rest) = self.sums.split_at_mut(count);
        let (cross, hessian) = rest.split_at_mut(count);
        law.differentiate(
            shape,
            &[0.0],
            None,
            &mut Derivatives::new(&mut [0.0], &mut [0.0], scores, cross, hessian),
        );
        self.hessian
            .iter_mut()
            .zip(hessian)
            .for_each(|(total, own)| *total -= uncounted as f64 * *own);
    }

    #[inline(always)]
    fn add_variance_terms<S: Simd>(
        &mut self,
        simd: S,
        paths: &Paths,
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) {
        let (size, slopes) = (
            gradient.len(),
            &paths.variance_slopes[..paths.variance_count],
        );
        let days = Days::new(&self.z, &self.inverse_roots, &self.weights, paths.kind);
        for (at, (first, second)) in self
            .slope
            .rows_mut()
            .iter_mut()
            .zip(self.curvature.rows_mut())
            .enumerate()
        {
            let Day {
                z, factor, weight, ..
            } = days.at(simd, at);
            let (pull, weighted) = (z * load(simd, first), factor * weight);
            *first = (pull.mul_add(0.5, 0.5) * weighted).to_array();
            *second = ((z * z).mul_add(load(simd, second), pull) * (factor * -0.25) * weighted)
                .to_array();
        }
        dots(simd, self.slope.rows(), None, slopes, &mut self.sums);
        add_to(gradient, &self.sums[..slopes.len()]);
        for (i, slope) in slopes.iter().enumerate() {
            dots(
                simd,
                self.curvature.rows(),
                Some(slope.rows()),
                &slopes[..=i],
                &mut self.sums,
            );
            self.sums[i] *= 0.5;
            add_both_ways(curvature, size, i, &self.sums[..=i]);
        }
    }

    #[inline(always)]
    fn add_shock_terms<S: Simd>(
        &mut self,
        simd: S,
        paths: &Paths,
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) {
        let (size, slopes) = (gradient.len(), &paths.shock_slopes[..paths.shock_count]);
        let days = Days::new(&self.z, &self.inverse_roots, &self.weights, paths.kind);
        // The expected curvature stands in for the observed, which is unbounded at a law's peak.
        let expected = crate::sums::mean_of(&self.slope, |slope| slope * slope);
        let [single, double, mixed] = &mut self.of_shocks;
        for (at, (first, second)) in self
            .slope
            .rows()
            .iter()
            .zip(self.curvature.rows())
            .enumerate()
        {
            let Day {
                z,
                root,
                factor,
                weight,
            } = days.at(simd, at);
            let (first, weighted) = (load(simd, first), root * weight);
            single.rows_mut()[at] = (-first * weighted).to_array();
            double.rows_mut()[at] = (root * weighted * expected).to_array();
            mixed.rows_mut()[at] =
                (z.mul_add(load(simd, second), first) * (factor * 0.5) * weighted).to_array();
        }
        dots(simd, single.rows(), None, slopes, &mut self.sums);
        add_to(gradient, &self.sums[..slopes.len()]);
        for (i, slope) in slopes.iter().enumerate() {
            dots(
                simd,
                double.rows(),
                Some(slope.rows()),
                &slopes[..=i],
                &mut self.sums,
            );
            self.sums[i] *= 0.5;
            add_both_ways(curvature, size, i, &self.sums[..=i]);
            dots(
                simd,
                mixed.rows(),
                Some(slope.rows()),
                &paths.variance_slopes[..paths.variance_count],
                &mut self.sums,
            );
            add_both_ways(curvature, size, i, &self.sums[..paths.variance_count]);
        }
    }

    #[inline(always)]
    fn add_shape_terms<S: Simd>(
        &mut self,
        simd: S,
        paths: &Paths,
        count: usize,
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) {
        let (size, slots) = (gradient.len(), self.layout.slots());
        let days = Days::new(&self.z, &self.inverse_roots, &self.weights, paths.kind);
        for (own, (scores, cross)) in self
            .scores
            .chunks_exact_mut(slots)
            .zip(self.cross.chunks_exact_mut(slots))
            .enumerate()
        {
            let i = size - count + own;
            self.layout.padding().for_each(|slot| scores[slot] = 0.0);
            let cross = cross.as_chunks_mut().0;
            if paths.shock_count > 0 {
                let per_shock = self.of_shocks[2].rows_mut();
                for (at, (out, cross)) in per_shock.iter_mut().zip(&*cross).enumerate() {
                    let Day { root, weight, .. } = days.at(simd, at);
                    *out = (-load(simd, cross) * root * weight).to_array();
                }
                dots(
                    simd,
                    per_shock,
                    None,
                    &paths.shock_slopes[..paths.shock_count],
                    &mut self.sums,
                );
                add_both_ways(curvature, size, i, &self.sums[..paths.shock_count]);
            }
            let mut total = splat(simd, 0.0);
            for (at, (cross, score)) in cross.iter_mut().zip(scores.as_chunks().0).enumerate() {
                let Day {
                    z, factor, weight, ..
                } = days.at(simd, at);
                total = load(simd, score).mul_add(weight, total);
                *cross = (load(simd, cross) * z * (factor * 0.5) * weight).to_array();
            }
            gradient[i] -= total.reduce_sum();
            dots(
                simd,
                cross,
                None,
                &paths.variance_slopes[..paths.variance_count],
                &mut self.sums,
            );
            add_both_ways(curvature, size, i, &self.sums[..paths.variance_count]);
            for (entry, bend) in curvature[i * size + size - count..]
                .iter_mut()
                .zip(&self.hessian[own * count..][..count])
            {
                *entry -= bend;
            }
        }
    }

    /// Whether the last pass gave a shock of zero a variance of next to nothing.
    pub(super) fn has_collapsed(&self, paths: &Paths) -> bool {
        let days = self.inverse_roots.iter().zip(paths.shocks.slots());
        vectorise!(_ => days.fold(false, |found, (&root, shock)| found | ((root > 1e4) & (shock.abs() < 1e-6))))
    }

    /// The largest `z²` of the last pass.
    pub(super) fn largest_square(&self) -> f64 {
        self.z.iter().fold(0.0, |largest, z| largest.max(z * z))
    }

    /// A quarter of the summed squared deviations of `ln h` in the last pass, roughly.
    pub(super) fn signal(&self) -> f64 {
        // Every fourth row is sample enough.
        let roots: Vec<f64> = self
            .inverse_roots
            .rows()
            .iter()
            .step_by(4)
            .flatten()
            .copied()
            .collect();
        let mean = crate::sums::mean_of(&roots, |root| root);
        self.layout.days as f64 * crate::sums::mean_of(&roots, |root| (root - mean).powi(2))
            / (mean * mean)
    }

    /// Each slot's weight, and its weighted gradient for every parameter, after `expand`.
    pub(super) fn daily_gradients(&self, paths: &Paths) -> (Vec<f64>, Vec<Vec<f64>>) {
        let (size, slots) = (paths.variance_slopes.len(), self.layout.slots());
        let weights = self
            .weights
            .as_ref()
            .map_or_else(|| vec![1.0; slots], |weights| weights.slots().to_vec());
        let first_shape = size - self.scores.len() / slots;
        let of_parameter = |i: usize| {
            let mut out = vec![0.0; slots];
            let mut add = |sign: f64, left: &[f64], right: &[f64]| {
                out.iter_mut()
                    .zip(left)
                    .zip(right)
                    .for_each(|((out, a), b)| *out += sign * a * b);
            };
            if i < paths.variance_count {
                add(1.0, &self.slope, paths.variance_slopes[i].slots());
            }
            if i < paths.shock_count {
                add(1.0, &self.of_shocks[0], paths.shock_slopes[i].slots());
            }
            if i >= first_shape {
                add(-1.0, &weights, &self.scores[(i - first_shape) * slots..]);
            }
            out
        };
        let gradients = (0..size).map(of_parameter).collect();
        (weights, gradients)
    }
}

/// What the terms of all kinds share.
struct Days<'a> {
    z: &'a [Row],
    roots: &'a [Row],
    weights: Option<&'a [Row]>,
    kind: Slopes,
}

struct Day<S: Simd> {
    z: var_numerics::simd::Lanes<S>,
    /// `1/√h`.
    root: var_numerics::simd::Lanes<S>,
    /// What turns a variance slope into a slope of `u`.
    factor: var_numerics::simd::Lanes<S>,
    weight: var_numerics::simd::Lanes<S>,
}

impl<'a> Days<'a> {
    #[inline(always)]
    fn new(z: &'a Aligned, roots: &'a Aligned, weights: &'a Option<Column>, kind: Slopes) -> Self {
        Self {
            z: z.rows(),
            roots: roots.rows(),
            weights: weights.as_ref().map(Column::rows),
            kind,
        }
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, at: usize) -> Day<S> {
        let (root, one) = (load(simd, &self.roots[at]), splat(simd, 1.0));
        let weight = match self.weights {
            Some(weights) => load(simd, &weights[at]),
            None => one,
        };
        let factor = if self.kind == Slopes::OfVariance {
            root * root
        } else {
            one
        };
        Day {
            z: load(simd, &self.z[at]),
            root,
            factor,
            weight,
        }
    }
}

/// Fills `z` and `1/√h`, and returns the weighted sum of `ln h`.
#[inline(always)]
fn standardise<S: Simd>(
    simd: S,
    paths: &Paths,
    weights: Option<&[Row]>,
    z: &mut [Row],
    roots: &mut [Row],
) -> f64 {
    let mut logs = LogSum::new(simd);
    let inputs = paths.variances.rows().iter().zip(paths.shocks.rows());
    for ((variance, shock), (z, root)) in inputs.zip(z.iter_mut().zip(roots)) {
        let variance = load(simd, variance);
        let inverse = inverse_sqrt(variance);
        (*z, *root) = ((inverse * load(simd, shock)).to_array(), inverse.to_array());
        logs.add(variance);
    }
    let Some(weights) = weights else {
        return logs.total();
    };
    let mut total = splat(simd, 0.0);
    for (variance, weight) in paths.variances.rows().iter().zip(weights) {
        total = ln(load(simd, variance)).mul_add(load(simd, weight), total);
    }
    total.reduce_sum()
}

/// `out[j] = Σ left · right · columns[j]`, four columns at a time.
#[inline(always)]
fn dots<S: Simd>(
    simd: S,
    left: &[Row],
    right: Option<&[Row]>,
    columns: &[Column],
    out: &mut [f64],
) {
    for (columns, out) in columns.chunks(4).zip(out.chunks_mut(4)) {
        match columns {
            [a] => dots_of(simd, left, right, [a.rows()], out),
            [a, b] => dots_of(simd, left, right, [a.rows(), b.rows()], out),
            [a, b, c] => dots_of(simd, left, right, [a.rows(), b.rows(), c.rows()], out),
            [a, b, c, d] => dots_of(
                simd,
                left,
                right,
                [a.rows(), b.rows(), c.rows(), d.rows()],
                out,
            ),
            _ => {}
        }
    }
}

#[inline(always)]
fn dots_of<S: Simd, const N: usize>(
    simd: S,
    left: &[Row],
    right: Option<&[Row]>,
    mut columns: [&[Row]; N],
    out: &mut [f64],
) {
    for column in &mut columns {
        *column = &column[..left.len()];
    }
    let mut sums = [splat(simd, 0.0); N];
    for at in 0..left.len() {
        let weight = match right {
            Some(right) => load(simd, &left[at]) * load(simd, &right[at]),
            None => load(simd, &left[at]),
        };
        for (sum, column) in sums.iter_mut().zip(columns) {
            *sum = weight.mul_add(load(simd, &column[at]), *sum);
        }
    }
    for (out, sum) in out.iter_mut().zip(sums) {
        *out = sum.reduce_sum();
    }
}

fn add_to(totals: &mut [f64], parts: &[f64]) {
    totals
        .iter_mut()
        .zip(parts)
        .for_each(|(total, part)| *total += part);
}

/// Adds `entries` to both row `i` and column `i`.
fn add_both_ways(matrix: &mut [f64], size: usize, i: usize, entries: &[f64]) {
    for (j, entry) in entries.iter().enumerate() {
        matrix[i * size + j] += entry;
        matrix[j * size + i] += entry;
    }
}
