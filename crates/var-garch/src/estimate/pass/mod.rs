//! One pass over a window: shocks, then variances, then the law, each with its slopes.

mod differences;
mod fused;
mod premium;
mod shocks;

use std::sync::Arc;

use premium::Premium;
use shocks::Echoes;

use super::Window;
use super::information::{Information, Paths};
use crate::inputs::Outside;
use crate::recursion::{backcast, spread};
use crate::spec::Plan;
use crate::sweep::{Column, InMean, Layout, Recurrence, Shift, Start, Sweep, Workspace};
use crate::{Context, StartRule};

/// The negative log-likelihood of returns of variance 1, with the buffers to compute it.
#[derive(Debug)]
pub(super) struct Pass {
    pub(super) plan: Arc<Plan>,
    pub(super) context: Context,
    pub(super) information: Information,
    pub(super) paths: Paths,
    /// Whether the model's own sweep is in use, and not differences of its recursion.
    pub(super) is_swept: bool,
    /// Whether one loop does the whole pass, and leaves only the variances in `paths`.
    pub(super) is_fused: bool,
    /// For each parameter, a change that is of order one.
    pub(super) magnitudes: Vec<f64>,
    /// The passes made over this window.
    pub(super) count: usize,
    /// The outside variables, with the model's own inputs in the unit of the scaled returns.
    outside: Vec<Outside>,
    /// The relative accuracy of slopes that are found by iteration.
    pub(super) precision: f64,
    start_rule: StartRule,
    backcast: f64,
    differenced_amplification: f64,
    returns: Column,
    /// The returns in order of time; filled when first needed.
    series: Vec<f64>,
    /// A column for each of the plan's sources.
    regressors: Vec<Column>,
    /// What the variance regressors add to the intercept.
    shift: Column,
    squares: Column,
    square_slopes: Vec<Column>,
    scratch: [Column; 8],
    recurrence: Recurrence,
    echoes: Echoes,
    premium: Premium,
    workspace: Workspace,
}

impl Pass {
    pub(super) fn new(plan: Arc<Plan>) -> Self {
        let (options, count) = (&plan.model.options, plan.parameters.len());
        let columns = |count: usize| vec![Column::default(); count];
        Self {
            context: plan.context(&plan.first_guess()),
            information: Information::default(),
            paths: Paths::new(count, plan.has_term),
            is_swept: plan.model.volatility.sweeps_every_setting()
                || (options.start_rule == StartRule::SampleMean
                    && !options.mean.in_mean
                    && !plan.has_term
                    && plan.sources.len() == options.mean.regressors.len()),
            is_fused: fused::covers(&plan),
            magnitudes: vec![1.0; count],
            count: 0,
            outside: Vec::new(),
            precision: 1e-9,
            start_rule: options.start_rule,
            backcast: 0.0,
            differenced_amplification: 1.0,
            returns: Column::default(),
            series: Vec::new(),
            regressors: columns(plan.sources.len()),
            shift: Column::default(),
            squares: Column::default(),
            square_slopes: columns(if options.mean.in_mean {
                count
            } else {
                plan.mean.len()
            }),
            scratch: Default::default(),
            recurrence: Recurrence::default(),
            echoes: Echoes::default(),
            premium: match options.mean.in_mean {
                true => Premium::new(plan.mean.len(), count),
                false => Premium::default(),
            },
            workspace: Workspace::default(),
            plan,
        }
    }

    pub(super) fn load(&mut self, window: &Window<'_>) {
        let options = &self.plan.model.options;
        let layout = Layout::new(window.returns.len(), self.plan.longest_lag());
        if layout != self.information.layout() {
            let lists = [
                &mut self.regressors[..],
                &mut self.square_slopes,
                &mut self.scratch,
            ];
            let own = [&mut self.returns, &mut self.squares, &mut self.shift]
                .into_iter()
                .chain(lists.into_iter().flatten());
            own.chain(self.paths.columns())
                .chain(self.premium.columns())
                .for_each(|column| column.reshape(layout));
            self.recurrence.reshape(layout);
            self.echoes.recurrence.reshape(layout);
            let weights = options
                .weights
                .as_ref()
                .and_then(|weights| weights.for_window(layout.days).ok());
            self.information
                .reshape(layout, self.plan.shape.len(), weights.as_deref());
        }
        self.count = 0;
        self.outside.clone_from(&window.columns);
        for column in &mut self.outside[self.plan.first_own_source()..] {
            let rescaled = column.reading.rescaled(1.0 / window.scale);
            column.acting.iter_mut().for_each(|x| *x = rescaled(*x));
        }
        self.series.clear();
        if let StartRule::Given(variance) = options.start_rule {
            self.start_rule = StartRule::Given(variance / window.scale.powi(2));
        }
        if options.start_rule == StartRule::Backcast {
            self.backcast = backcast(window.returns, options.mean.constant) / window.scale.powi(2);
        }
        if options.mean.in_mean {
            self.premium.steady_volatility = spread(window.returns, true) / window.scale;
            self.premium.reset();
        }
        for (at, (column, outside)) in self.regressors.iter_mut().zip(&self.outside).enumerate() {
            let is_own = at >= self.plan.first_own_source();
            column.copy_from(&outside.acting[usize::from(is_own)..][..layout.days]);
            column.link(outside.acting[0]);
        }
        let coefficients = (self.plan.mean.end - options.mean.regressors.len()..self.plan.mean.end)
            .chain(self.plan.regression.clone());
        for (at, column) in coefficients.zip(&self.outside) {
            let size = spread(column.within(), false);
            self.magnitudes[at] = if size.is_normal() { 1.0 / size } else { 1.0 };
        }
        // Without a mean the shocks are the returns, whatever the parameters.
        let target = if options.mean.constant {
            &mut self.returns
        } else {
            &mut self.paths.shocks
        };
        target.copy_scaled(window.returns, 1.0 / window.scale);
        if !options.mean.constant {
            self.square_shocks(0);
        }
    }

    /// How strongly the variances of the last `expand` depend on their start.
    pub(super) fn amplification(&self) -> f64 {
        match self.is_swept && !self.premium.is_open {
            true => {
                (self.workspace.amplification()).unwrap_or_else(|| self.recurrence.amplification())
            }
            false => self.differenced_amplification,
        }
    }

    /// The mean of each of the volatility model's own inputs.
    pub(super) fn input_means(&self) -> Vec<f64> {
        let own = self.outside[self.plan.first_own_source()..].iter();
        own.map(|input| crate::sums::mean_of(&input.acting, |x| x))
            .collect()
    }

    /// The share of the last pass's shocks that were next to zero.
    pub(super) fn share_of_zeros(&self) -> f64 {
        crate::sums::mean_of(&self.paths.shocks.to_vec(), |shock| {
            f64::from(shock.abs() < 1e-6)
        })
    }

    /// The mean of the returns, in a model that has a mean.
    pub(super) fn mean_return(&self) -> f64 {
        self.returns.slots().iter().sum::<f64>() / self.information.layout().days as f64
    }

    pub(super) fn value(&mut self, parameters: &[f64]) -> f64 {
        if self.is_fused
            && let Some(value) = self.fuse(parameters, None)
        {
            return value;
        }
        if !self.trace(parameters, false) {
            return f64::NAN;
        }
        self.information.value(
            &mut self.paths,
            &*self.plan.model.law,
            &parameters[self.plan.shape.clone()],
        )
    }

    pub(super) fn expand(
        &mut self,
        parameters: &[f64],
        gradient: &mut [f64],
        curvature: &mut [f64],
    ) -> f64 {
        if self.is_fused
            && let Some(value) = self.fuse(parameters, Some((gradient, curvature)))
        {
            return value;
        }
        if !self.trace(parameters, true) {
            return f64::NAN;
        }
        let shape = &parameters[self.plan.shape.clone()];
        self.information.expand(
            &mut self.paths,
            &*self.plan.model.law,
            shape,
            gradient,
            curvature,
        )
    }

    /// Fills `paths`, unless the law is not defined at these parameters.
    fn trace(&mut self, parameters: &[f64], wants_slopes: bool) -> bool {
        let shape = &parameters[self.plan.shape.clone()];
        if !shape.is_empty() && !self.plan.model.law.admits(shape) {
            return false;
        }
        self.count += 1;
        self.context.reshape(shape);
        self.context.take_consulted();
        self.is_swept = self.is_swept && self.sweep(parameters, wants_slopes);
        if !self.is_swept || self.premium.is_open {
            self.difference(parameters, wants_slopes);
        }
        true
    }

    fn sweep(&mut self, parameters: &[f64], wants_slopes: bool) -> bool {
        if !self.plan.regression.is_empty() {
            let regressors = self.regressors[self.plan.intercept_sources()]
                .iter()
                .map(Column::rows);
            let coefficients = parameters[self.plan.regression.clone()].iter().copied();
            self.shift.assign(0.0, coefficients.zip(regressors));
        }
        let means = self.plan.mean.len();
        self.paths.shock_count = means;
        if means > 0 {
            self.remove_mean(parameters, wants_slopes);
            if self.plan.model.options.mean.in_mean {
                return self.sweep_with_premium(parameters, wants_slopes);
            }
            self.square_shocks(if wants_slopes { means } else { 0 });
        }
        self.sweep_variances(parameters, wants_slopes.then_some(means))
    }

    /// Calls the model's sweep. If slopes are wanted, `moving` is the number of the shocks' slopes.
    fn sweep_variances(&mut self, parameters: &[f64], moving: Option<usize>) -> bool {
        let (plan, paths, premium) = (&*self.plan, &mut self.paths, &mut self.premium);
        let (means, in_mean) = (moving.unwrap_or(0), plan.model.options.mean.in_mean);
        let [outputs, term_slopes] = match in_mean {
            true => premium.outputs.each_mut(),
            false => [&mut paths.variance_slopes, &mut paths.term_slopes],
        };
        let wanted = |count: usize| if moving.is_some() { count } else { 0 };
        let (mean_slopes, rest) = outputs.split_at_mut(means);
        let (slopes, rest) = rest.split_at_mut(wanted(plan.volatility.len()));
        let (regression_slopes, rest) = rest.split_at_mut(wanted(plan.regression.len()));
        let (residuals, residual_slopes) = match in_mean {
            true => (&premium.residuals, &premium.residual_slopes),
            false => (&paths.shocks, &paths.shock_slopes),
        };
        let shift = |at: usize| Shift {
            parameter: at - plan.volatility.start,
            total: &self.shift,
            regressors: &self.regressors[plan.intercept_sources()],
        };
        let mut sweep = Sweep {
            shocks: &paths.shocks,
            squares: &self.squares,
            shock_slopes: &paths.shock_slopes[..means],
            square_slopes: &self.square_slopes[..means],
            variances: &mut paths.variances,
            mean_slopes,
            slopes,
            shape_slopes: &mut rest[..wanted(plan.shape.len())],
            scratch: &mut self.scratch,
            recurrence: &mut self.recurrence,
            wants_slopes: moving.is_some(),
            is_first: self.count == 1,
            start: Start {
                rule: self.start_rule,
                residuals,
                slopes: &residual_slopes[..plan.mean.len()],
            },
            shock_rates: premium.is_folding.then_some(&premium.rates),
            in_mean: premium.open_weight.map(|weight| InMean {
                residuals: &premium.residuals,
                weight,
                steady: premium.steady_volatility,
            }),
            first_order: None,
            shift: plan
                .intercept
                .filter(|_| !plan.regression.is_empty())
                .map(shift),
            regression_slopes,
            inputs: &self.regressors[plan.first_own_source()..],
            terms: &mut paths.terms,
            term_slopes,
            workspace: &mut self.workspace,
        };
        let own = &parameters[plan.volatility.clone()];
        let Some(kind) = plan.model.volatility.sweep(own, &self.context, &mut sweep) else {
            return false;
        };
        premium.is_folding &= sweep.shock_rates.is_none();
        premium.first_order = sweep.first_order;
        premium.open_weight = sweep.in_mean.map(|it| it.weight);
        paths.kind = kind;
        paths.variance_count = plan.moving_count(self.context.take_consulted());
        true
    }
}
