//! A volatility model's variances and their derivatives, for a likelihood that is not its own.

use std::sync::Arc;

use var_distributions::ErrorDistribution;
use var_returns::Series;

use crate::error::check_length;
use crate::spec::Plan;
use crate::sweep::{Column, Layout, Recurrence, Slopes, Start, Sweep, Workspace};
use crate::{Context, Model, ModelError, Presample, StartRule, VolatilityModel};

/// Runs a volatility model over one window of shocks, at one set of parameters after another.
///
/// This is for a model that is built over others, such as a mixture of regimes. The derivatives are
/// exact for the built-in models and for any [`Step`](crate::step::Step), and otherwise differences.
///
/// ```
/// use std::sync::Arc;
/// use var_distributions::Normal;
/// use var_garch::{Garch, Sweeper};
///
/// let mut sweeper = Sweeper::new(Arc::new(Garch::new(1, 1)), Arc::new(Normal), &[2.0, 0.0])?;
/// let swept = sweeper.with_slopes(&[0.1, 0.1, 0.5], 1.0)?;
/// assert!((swept.variances[1] - 1.0).abs() < 1e-12);
/// assert!((swept.by_first[1] - 0.5).abs() < 1e-12);
/// assert!((swept.by_parameter[1][1] - 4.0).abs() < 1e-12);
/// # Ok::<(), var_garch::ModelError>(())
/// ```
#[derive(Debug)]
pub struct Sweeper {
    plan: Plan,
    context: Context,
    series: Vec<f64>,
    shocks: Column,
    squares: Column,
    /// The first variance poses as a parameter of the mean. It moves no shock, and of the squares
    /// only the one before the sample.
    still: [Column; 1],
    moved_before: [Column; 1],
    variances: Column,
    /// By the first variance, and then by each parameter.
    slopes: Vec<Column>,
    scratch: [Column; 8],
    recurrence: Recurrence,
    workspace: Workspace,
}

/// Each day's variance, with the derivatives of its logarithm.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Swept {
    /// The variance that each shock met. Nothing checks that it is positive.
    pub variances: Vec<f64>,
    /// By the first day's variance.
    pub by_first: Vec<f64>,
    /// By each of the model's parameters, and then by the law's if the recursion depends on them.
    pub by_parameter: Vec<Vec<f64>>,
}

impl Sweeper {
    /// The sweeper of `volatility` over `shocks`, which have this `law` once they are standardised.
    ///
    /// # Errors
    /// If the model is not valid, reads inputs or has a likelihood term of its own, or a shock is
    /// not finite.
    pub fn new(
        volatility: Arc<dyn VolatilityModel>,
        law: Arc<dyn ErrorDistribution>,
        shocks: &[f64],
    ) -> Result<Self, ModelError> {
        let plan = Plan::new(Model::from_shared(volatility, law))?;
        if plan.has_term || !plan.sources.is_empty() {
            return Err(ModelError::Specification {
                model: plan.model.name(),
                reason: "inside another model it can read only the returns".into(),
            });
        }
        let layout = Layout::new(shocks.finite_values()?.len(), plan.longest_lag());
        let column = |before: f64, values: &[f64]| {
            let mut column = Column::default();
            column.reshape(layout);
            column.copy_from(values);
            column.link(before);
            column
        };
        let mut blank = Column::default();
        blank.reshape(layout);
        let mut recurrence = Recurrence::default();
        recurrence.reshape(layout);
        Ok(Self {
            context: plan.context(&plan.first_guess()),
            series: shocks.to_vec(),
            shocks: column(0.0, shocks),
            squares: column(1.0, &Vec::from_iter(shocks.iter().map(|e| e * e))),
            still: [column(0.0, &[])],
            moved_before: [column(1.0, &[])],
            slopes: vec![blank.clone(); 1 + plan.parameters.len()],
            scratch: std::array::from_fn(|_| blank.clone()),
            variances: blank,
            recurrence,
            workspace: Workspace::default(),
            plan,
        })
    }

    /// The variance that each shock meets, if that of the first is `first`. `parameters` are the
    /// model's and then the law's.
    ///
    /// # Errors
    /// If there is not one value for each parameter, or the law does not exist at its own.
    pub fn variances(&mut self, parameters: &[f64], first: f64) -> Result<Vec<f64>, ModelError> {
        self.prepare(parameters)?;
        Ok(match self.sweep(parameters, first, false) {
            Some(_) => self.variances.to_vec(),
            None => self.run(parameters, first),
        })
    }

    /// The [`variances`](Self::variances) with their derivatives.
    ///
    /// # Errors
    /// As there.
    pub fn with_slopes(&mut self, parameters: &[f64], first: f64) -> Result<Swept, ModelError> {
        self.prepare(parameters)?;
        let Some(kind) = self.sweep(parameters, first, true) else {
            return Ok(self.differences(parameters, first));
        };
        let variances = self.variances.to_vec();
        let count = self.plan.moving_count(self.context.take_consulted());
        let mut slopes = self.slopes[..=count].iter_mut().map(|column| {
            if kind == Slopes::OfVariance {
                column.update(self.variances.rows(), |slope, variance| slope / variance);
            }
            column.to_vec()
        });
        Ok(Swept {
            variances,
            by_first: slopes.next().unwrap_or_default(),
            by_parameter: slopes.collect(),
        })
    }

    fn prepare(&mut self, parameters: &[f64]) -> Result<(), ModelError> {
        check_length("parameters", parameters.len(), self.plan.parameters.len())?;
        let shape = &parameters[self.plan.shape.clone()];
        var_distributions::Law::shared(self.plan.model.law.clone(), shape)?;
        self.context.reshape(shape);
        self.context.take_consulted();
        Ok(())
    }

    fn sweep(&mut self, parameters: &[f64], first: f64, wants_slopes: bool) -> Option<Slopes> {
        let model = &self.plan.model.volatility;
        if !model.sweeps_every_setting() {
            return None;
        }
        let own = &parameters[self.plan.volatility.clone()];
        let wanted = |count: usize| if wants_slopes { count } else { 0 };
        let (mean_slopes, rest) = self.slopes.split_at_mut(wanted(1));
        let (slopes, rest) = rest.split_at_mut(wanted(own.len()));
        self.squares.link(first);
        let mut sweep = Sweep {
            shocks: &self.shocks,
            squares: &self.squares,
            shock_slopes: &self.still[..wanted(1)],
            square_slopes: &self.moved_before[..wanted(1)],
            variances: &mut self.variances,
            mean_slopes,
            slopes,
            shape_slopes: &mut rest[..wanted(self.plan.shape.len())],
            scratch: &mut self.scratch,
            recurrence: &mut self.recurrence,
            wants_slopes,
            is_first: true,
            start: Start {
                rule: StartRule::FirstVariance,
                residuals: &self.shocks,
                slopes: &self.still,
            },
            shock_rates: None,
            in_mean: None,
            first_order: None,
            shift: None,
            regression_slopes: &mut [],
            inputs: &[],
            terms: &mut Column::default(),
            term_slopes: &mut [],
            workspace: &mut self.workspace,
        };
        model.sweep(own, &self.context, &mut sweep)
    }

    /// The plain recursion.
    fn run(&mut self, parameters: &[f64], first: f64) -> Vec<f64> {
        let model = &self.plan.model.volatility;
        let own = &parameters[self.plan.volatility.clone()];
        self.context.reshape(&parameters[self.plan.shape.clone()]);
        let mut state = model.initial_state(own, &Presample::starting_at(first), &self.context);
        let mut variances = vec![f64::NAN; self.series.len()];
        if !state.is_empty() {
            model.run(own, &mut state, &self.series, &self.context, &mut variances);
        }
        variances
    }

    fn differences(&mut self, parameters: &[f64], first: f64) -> Swept {
        let variances = self.run(parameters, first);
        let count = self.plan.moving_count(self.context.take_consulted());
        let slope = |below: Vec<f64>, above: Vec<f64>, width: f64| {
            let days = below.iter().zip(&above).zip(&variances);
            Vec::from_iter(days.map(|((below, above), variance)| match width > 0.0 {
                true => (above - below) / (width * variance),
                false => 0.0,
            }))
        };
        let step = 1e-6 * first;
        let below = self.run(parameters, first - step);
        let above = self.run(parameters, first + step);
        let by_first = slope(below, above, 2.0 * step);
        let by_parameter = (0..count).map(|at| {
            let step = 1e-6 * parameters[at].abs().max(0.02);
            let low = (parameters[at] - step).max(self.plan.parameters[at].lower());
            let high = (parameters[at] + step).min(self.plan.parameters[at].upper());
            let [below, above] = [low, high].map(|value| {
                let mut moved = parameters.to_vec();
                moved[at] = value;
                self.run(&moved, first)
            });
            slope(below, above, high - low)
        });
        Swept {
            by_first,
            by_parameter: by_parameter.collect(),
            variances,
        }
    }
}
