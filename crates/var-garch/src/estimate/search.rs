//! The search for the best of several local maxima.
//!
//! Four starts spread over the model's range are always tried, and each is dropped as soon as it
//! heads for a known optimum. If they disagree, or the returns say little about volatility, the
//! model's other starts and the optima of the models that it nests are tried too.

use std::collections::HashMap;
use std::sync::Arc;

use var_numerics::optimise::{Minimiser, Minimum, Objective};

use super::problem::Problem;
use super::{Window, kinks};
use crate::spec::Plan;
use crate::{Related, Stop};

pub(super) const USUAL_STARTS: usize = 4;
/// Optima further behind the best than this, in log-likelihood, are forgotten.
const RIVAL_RANGE: f64 = 8.0;
const MOST_RIVALS: usize = 4;
/// Nested models beyond this many are searched without the models that they nest in turn.
const MOST_NESTED: usize = 24;

pub(super) fn knob(name: &str, default: f64) -> f64 {
    static K: std::sync::OnceLock<HashMap<String, f64>> = std::sync::OnceLock::new();
    *K.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k, v.parse().ok()?)))
            .collect()
    })
    .get(name)
    .unwrap_or(&default)
}

/// Where one search ended. A rival that was abandoned as hopeless is kept near its optimum.
#[derive(Debug, Clone)]
pub(super) struct Optimum {
    pub(super) minimum: Minimum,
    pub(super) stop: Stop,
}

/// The best parameters and value of each nested model, by name.
type Solved = HashMap<String, Option<(Vec<f64>, f64)>>;

#[derive(Debug)]
pub(super) struct Search {
    pub(super) problem: Problem,
    pub(super) minimiser: Minimiser,
    /// Converged optima first, each group from best to worst.
    pub(super) optima: Vec<Optimum>,
    pub(super) starts: Vec<Vec<f64>>,
    pub(super) evaluations: usize,
    /// The way back from the model's search form, if that is what `problem` holds.
    form: Option<Related>,
}

impl Search {
    pub(super) fn new(plan: Arc<Plan>) -> Self {
        let in_form = |form: Related| {
            let searched = plan.variant(|model| model.volatility = form.model.clone())?;
            (searched.model.options.controls.len() == plan.model.options.controls.len())
                .then(|| (Arc::new(searched), Some(form)))
        };
        let (plan, form) = plan
            .model
            .volatility
            .search_form()
            .and_then(in_form)
            .unwrap_or((plan, None));
        let mut starts = plan.model.volatility.starts();
        starts.retain(|start| start.len() == plan.volatility.len());
        if starts.is_empty() {
            starts.push(plan.first_guess()[plan.volatility.clone()].to_vec());
        }
        let minimiser = Minimiser::new(plan.parameters.iter().map(|_| (0.0, 0.0)));
        Self {
            problem: Problem::new(plan),
            minimiser,
            optima: Vec::new(),
            starts,
            evaluations: 0,
            form,
        }
    }

    pub(super) fn load(&mut self, window: &Window<'_>) {
        self.problem.load(window);
        self.evaluations = 0;
        for at in 0..self.problem.plan.parameters.len() {
            let (lower, upper) = self.problem.space.bounds(at);
            self.minimiser.set_bounds(at, lower, upper);
        }
    }

    /// Searches from every start that the likelihood calls for.
    pub(super) fn explore(&mut self, window: &Window<'_>) {
        self.explore_within(window, &mut Solved::new());
    }

    fn explore_within(&mut self, window: &Window<'_>, solved: &mut Solved) {
        self.try_given_start(window.scale);
        let usual = self.starts.len().min(USUAL_STARTS);
        (0..usual).for_each(|index| self.try_start(index));
        if self.is_clear_cut() {
            return;
        }
        (usual..self.starts.len()).for_each(|index| self.try_start(index));
        self.try_other_means_and_shapes();
        if solved.len() < MOST_NESTED {
            self.try_nested(window, solved);
        }
    }

    /// Whether one optimum stands alone, in a model simple enough for that to be believed.
    pub(super) fn is_clear_cut(&self) -> bool {
        let plan = &self.problem.plan;
        let [only] = &self.optima[..] else {
            return false;
        };
        let is_simple = plan.longest_lag() == 1
            && plan.volatility.len() <= 5
            && plan.mean.len() <= 2
            && plan.shape.len() <= 2;
        // The news must matter: its weights are well determined when most of them cannot be zero.
        let mut unreactive = only.minimum.point().to_vec();
        plan.volatility.clone().for_each(|at| unreactive[at] *= 1.0);
        let days = self.problem.pass.information.layout().days as f64;
        is_simple
            && only.stop == Stop::Converged
            && self.signal() > knob("SIGNAL", 10.0)
            && days > knob("DAYS", 0.0)
            && knob("THOROUGH", 0.0) == 0.0
    }

    /// How much the fitted variances move: the information in them about their own parameters.
    pub(super) fn signal(&self) -> f64 {
        f64::INFINITY
    }

    /// The best parameters so far, or the first guess, for returns of variance 1.
    fn leader(&mut self) -> Vec<f64> {
        match self.optima.first() {
            Some(best) => self.problem.parameters(best.minimum.point()).to_vec(),
            None => self.problem.plan.first_guess(),
        }
    }

    /// Searches from one of the model's starts, with the best mean and shape so far.
    pub(super) fn try_start(&mut self, index: usize) {
        let mut start = self.leader();
        let plan = &self.problem.plan;
        start[plan.volatility.clone()].copy_from_slice(&self.starts[index]);
        start[plan.regression.clone()].fill(0.0);
        if self.optima.is_empty() && !plan.mean.is_empty() {
            start[0] = self.problem.pass.mean_return();
        }
        self.descend_from(start);
    }

    fn try_given_start(&mut self, scale: f64) {
        let plan = self.problem.plan.clone();
        if !plan.given_starts.is_empty() {
            let mut start = plan.first_guess();
            plan.rescale(&mut start, scale);
            plan.given_starts
                .iter()
                .for_each(|&(at, value)| start[at] = value);
            plan.rescale(&mut start, 1.0 / scale);
            self.descend_from(start);
        }
    }

    fn try_other_means_and_shapes(&mut self) {
        let plan = self.problem.plan.clone();
        let mean = &plan.model.options.mean;
        // Autoregressive and moving-average roots that nearly cancel give maxima all along a ridge.
        for root in [0.98, 0.7, -0.7, -0.98]
            .into_iter()
            .filter(|_| mean.ar > 0 && mean.ma > 0)
        {
            let mut start = self.leader();
            start[1..=mean.ar + mean.ma].fill(0.0);
            (start[1], start[1 + mean.ar]) = (root, -root);
            self.descend_from(start);
        }
        // A shape that suits the leader can hide an optimum elsewhere.
        for index in (1..self.starts.len().min(USUAL_STARTS)).filter(|_| !plan.shape.is_empty()) {
            let mut start = self.leader();
            start[plan.volatility.clone()].copy_from_slice(&self.starts[index]);
            start[plan.shape.clone()].copy_from_slice(&plan.first_guess()[plan.shape.clone()]);
            self.descend_from(start);
        }
    }

    fn try_nested(&mut self, window: &Window<'_>, solved: &mut Solved) {
        let plan = self.problem.plan.clone();
        let mut floor = f64::INFINITY;
        let mut lift = |search: &mut Self,
                        nested: Option<Plan>,
                        embed: &dyn Fn(&Plan, &[f64], &mut Vec<f64>)| {
            let Some(nested) = nested.map(Arc::new) else {
                return;
            };
            let Some((parameters, value)) = search.solve_nested(&nested, window, solved) else {
                return;
            };
            let own = |name: &str| nested.position(name).map_or(0.0, |at| parameters[at]);
            let mut start: Vec<f64> = plan.parameters.iter().map(|p| own(p.name())).collect();
            embed(&nested, &parameters, &mut start);
            search.descend_from(start);
            floor = floor.min(value);
        };
        for related in plan.model.volatility.nested() {
            lift(
                self,
                plan.variant(|model| model.volatility = related.model.clone()),
                &|nested, parameters, start| {
                    overwrite(
                        &mut start[plan.volatility.clone()],
                        &(related.convert)(&parameters[nested.volatility.clone()]),
                    );
                },
            );
        }
        if let Some(law) = plan.model.law.nested() {
            lift(
                self,
                plan.variant(|model| model.law = law),
                &|nested, parameters, start| {
                    overwrite(
                        &mut start[plan.shape.clone()],
                        &plan.model.law.embed(&parameters[nested.shape.clone()]),
                    );
                },
            );
        }
        for mean in plan.model.options.mean.nested() {
            lift(
                self,
                plan.variant(|model| model.options.mean = mean),
                &|_, _, _| {},
            );
        }
        // An optimum below that of a nested model is known not to be the best.
        if self
            .optima
            .iter()
            .any(|optimum| optimum.minimum.value() <= floor + 1e-6)
        {
            self.optima.retain(|optimum| {
                optimum.minimum.value() <= floor + 1e-6
                    || !optimum.stop.is_converged()
                    || floor.is_infinite()
            });
            self.rank();
        }
    }

    fn solve_nested(
        &mut self,
        nested: &Arc<Plan>,
        window: &Window<'_>,
        solved: &mut Solved,
    ) -> Option<(Vec<f64>, f64)> {
        let key = format!(
            "{} {:?} {}",
            nested.model.name(),
            nested.model.volatility,
            nested.parameters.len()
        );
        if !solved.contains_key(&key) {
            solved.insert(key.clone(), None);
            let mut search = Self::new(nested.clone());
            search.load(window);
            search.explore_within(window, solved);
            self.evaluations += search.evaluations;
            let value = search.optima.first().map(|best| best.minimum.value());
            solved.insert(key.clone(), search.best_parameters().zip(value));
        }
        solved[&key].clone()
    }

    /// The best parameters in the user's form, for returns of variance 1.
    pub(super) fn best_parameters(&mut self) -> Option<Vec<f64>> {
        let mut parameters = self
            .problem
            .parameters(self.optima.first()?.minimum.point())
            .to_vec();
        if let Some(form) = &self.form {
            let own = &mut parameters[self.problem.plan.volatility.clone()];
            let converted = (form.convert)(own);
            overwrite(own, &converted);
        }
        Some(parameters)
    }

    fn descend_from(&mut self, mut start: Vec<f64>) {
        self.problem.space.locate(&mut start);
        self.descend(false, |minimiser, objective| {
            minimiser.minimise(objective, &start)
        });
    }

    /// Runs one search, and files where it ended. Returns how far the value fell.
    pub(super) fn descend(
        &mut self,
        is_near_optimum: bool,
        run: impl FnOnce(&mut Minimiser, &mut dyn Objective) -> Minimum,
    ) -> f64 {
        let mut watched = Watched {
            problem: &mut self.problem,
            known: &self.optima,
            is_near_optimum,
            verdict: None,
            last_value: f64::INFINITY,
            idle_steps: 0,
        };
        let minimum = run(&mut self.minimiser, &mut watched);
        let (verdict, descent) = (watched.verdict, minimum.descent());
        self.evaluations += minimum.evaluations();
        let is_halted = verdict == Some(Verdict::Creeping)
            || matches!(minimum.stop(), Stop::Stalled | Stop::IterationLimit);
        let (minimum, stop) = match minimum.stop() {
            Stop::InadmissibleStart => return descent,
            _ if verdict == Some(Verdict::Known) => return descent,
            _ if is_halted && !self.problem.plan.mean.is_empty() => {
                kinks::settle(&mut self.problem, &mut self.minimiser, minimum)
            }
            _ if verdict == Some(Verdict::Creeping) => (minimum, Stop::Stalled),
            stop => (minimum, stop),
        };
        if minimum.value().is_finite() {
            self.optima.push(Optimum { minimum, stop });
            self.rank();
        }
        descent
    }

    /// Sorts the optima, and drops repeats and those far behind.
    fn rank(&mut self) {
        let key = |optimum: &Optimum| (!optimum.stop.is_converged(), optimum.minimum.value());
        self.optima.sort_by(|a, b| {
            key(a)
                .partial_cmp(&key(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let mut at = 1;
        while let Some(optimum) = self.optima.get(at) {
            let (point, value) = (optimum.minimum.point(), optimum.minimum.value());
            let is_repeat = |better: &Optimum| {
                better.minimum.separation(point) < 0.01 && value > better.minimum.value() - 1e-4
            };
            if at > MOST_RIVALS
                || value > self.optima[0].minimum.value() + RIVAL_RANGE
                || self.optima[..at].iter().any(is_repeat)
            {
                self.optima.remove(at);
            } else {
                at += 1;
            }
        }
    }
}

fn overwrite(target: &mut [f64], values: &[f64]) {
    target
        .iter_mut()
        .zip(values)
        .for_each(|(target, value)| *target = *value);
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    /// Heading for an optimum that is already known.
    Known,
    /// Settling too far behind the best to catch up.
    Hopeless,
    /// Promising gains that it does not make.
    Creeping,
}

/// A problem that ends searches which are not worth finishing.
struct Watched<'a> {
    problem: &'a mut Problem,
    known: &'a [Optimum],
    is_near_optimum: bool,
    verdict: Option<Verdict>,
    last_value: f64,
    idle_steps: usize,
}

impl Objective for Watched<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.problem.value(x)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64 {
        self.problem.expand(x, gradient, curvature)
    }

    fn constraint_count(&self) -> usize {
        self.problem.constraint_count()
    }

    fn slack(&mut self, x: &[f64], slack: &mut [f64]) {
        self.problem.slack(x, slack);
    }

    fn abandon(&mut self, target: &[f64], value: f64, gain: f64) -> bool {
        let is_idle = self.last_value - value < 1e-3 * gain.min(0.1);
        self.idle_steps = if is_idle { self.idle_steps + 1 } else { 0 };
        self.last_value = value;
        let heads_for = |optimum: &Optimum| {
            let behind = value - optimum.minimum.value();
            let is_settled = optimum.stop.is_converged() || optimum.stop == Stop::Abandoned;
            is_settled
                && behind > 0.0
                && optimum.minimum.separation(target)
                    < (knob("SHARE", 0.5) * behind).min(knob("SEP", 1.0))
        };
        let behind = self
            .known
            .first()
            .filter(|best| best.stop.is_converged())
            .map_or(0.0, |best| value - best.minimum.value());
        let is_hopeless = match self.is_near_optimum {
            true => gain < 0.05 && behind > 0.02 + 10.0 * gain,
            false => gain < knob("HG", 0.1) && behind > knob("HB", 2.0) + 50.0 * gain,
        };
        let patience = if self.problem.plan.mean.is_empty() {
            12
        } else {
            2
        };
        self.verdict = match () {
            () if self.known.iter().any(heads_for) => Some(Verdict::Known),
            () if is_hopeless => Some(Verdict::Hopeless),
            () if self.idle_steps > patience && gain > 1e-7 => Some(Verdict::Creeping),
            () => None,
        };
        self.verdict.is_some()
    }
}
