//! Searches from single starts, and the optima that they have found.

use std::sync::Arc;

use var_numerics::optimise::{Minimiser, Minimum, Objective};

use super::nested::overwrite;
use super::optimum::{Optimum, rank};
use super::problem::Problem;
use super::watch::{Verdict, Watched};
use super::{Window, kinks, starts};
use crate::spec::Plan;
use crate::{Related, Stop};

const USUAL_STARTS: usize = 5;
/// After this many wasted passes the likelihood is too rough for more starts to help.
pub(super) const MOST_WASTED: usize = 3000;
/// A rival this close to the best is a sign that there may be more.
const CLOSE_CALL: f64 = 0.3;
/// So are variances that explain less log-likelihood than about this.
const CLEAR_SIGNAL: f64 = 6.0;

/// Where a search begins.
#[derive(Debug, Clone, Copy)]
pub(super) enum Origin<'a> {
    Fresh(&'a [f64]),
    /// An optimum of the window before.
    Earlier(&'a Minimum),
}

#[derive(Debug)]
pub(super) struct Search {
    pub(super) problem: Problem,
    pub(super) minimiser: Minimiser,
    /// By class, and within each from best to worst.
    pub(super) optima: Vec<Optimum>,
    pub(super) starts: Vec<Vec<f64>>,
    /// How many of them are always tried.
    pub(super) usual: usize,
    pub(super) evaluations: usize,
    /// The passes spent on searches that came to a halt.
    pub(super) wasted: usize,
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
        Self::in_form(plan, form)
    }

    /// Searches `plan` as it stands. If that is a search form, `form` is the way back from it.
    pub(super) fn in_form(plan: Arc<Plan>, form: Option<Related>) -> Self {
        let mut starts = plan.model.volatility.starts();
        starts.retain(|start| start.len() == plan.volatility.len());
        if starts.is_empty() {
            starts.push(plan.first_guess()[plan.volatility.clone()].to_vec());
        }
        let mut usual = USUAL_STARTS;
        if starts.len() == 1 && !plan.volatility.is_empty() {
            starts.extend(starts::spread(&plan));
            usual += 1;
        }
        let minimiser = Minimiser::new(plan.parameters.iter().map(|_| (0.0, 0.0)));
        let mut problem = Problem::new(plan);
        // Slopes only steer here, and an error of this size moves the optimum by far less.
        problem.pass.precision = 1e-5;
        Self {
            problem,
            usual: usual.min(starts.len()),
            minimiser,
            optima: Vec::new(),
            starts,
            evaluations: 0,
            wasted: 0,

            form,
        }
    }

    pub(super) fn load(&mut self, window: &Window<'_>) {
        self.problem.load(window);
        (self.evaluations, self.wasted) = (0, 0);
        for at in 0..self.problem.plan.parameters.len() {
            let (lower, upper) = self.problem.space.bounds(at);
            self.minimiser.set_bounds(at, lower, upper);
        }
    }

    /// Whether the best search ended for a reason that a fresh one would not change.
    pub(super) fn is_settled(&self) -> bool {
        self.optima
            .first()
            .is_some_and(|best| best.stop.is_converged() || best.stop == Stop::Chaotic)
    }

    /// Whether one optimum stands alone, in a model simple enough for that to be believed.
    pub(super) fn is_clear_cut(&self) -> bool {
        let plan = &self.problem.plan;
        let [best, others @ ..] = &self.optima[..] else {
            return false;
        };
        // A measure of each day's variance pins the recursion down, whatever its size.
        let is_small = plan.longest_lag() == 1 && plan.volatility.len() <= 5;
        let is_simple = (is_small || plan.has_term) && plan.mean.len() <= 2;
        let is_close = |other: &Optimum| {
            other.stop != Stop::Chaotic && other.minimum.value() < best.minimum.value() + CLOSE_CALL
        };
        is_simple && best.stop.is_converged() && best.is_firm && !others.iter().any(is_close)
    }

    /// The best parameters so far, or the first guess, for returns of variance 1.
    pub(super) fn leader(&mut self) -> Vec<f64> {
        match self.optima.first() {
            Some(best) => self.problem.parameters(best.minimum.point()).to_vec(),
            None => self.problem.plan.first_guess(),
        }
    }

    /// The persistence at the best optimum.
    pub(super) fn persistence(&mut self) -> Option<f64> {
        let (leader, problem) = (self.leader(), &self.problem);
        let own = &leader[problem.plan.volatility.clone()];
        problem
            .plan
            .model
            .volatility
            .persistence(own, &problem.pass.context)
    }

    /// The leader's mean and shape, with one of the model's starts.
    pub(super) fn leader_at(&mut self, index: usize) -> Vec<f64> {
        let mut start = self.leader();
        let plan = &self.problem.plan;
        start[plan.regression.clone()].fill(0.0);
        let own = &mut start[plan.volatility.clone()];
        own.copy_from_slice(&self.starts[index]);
        plan.model
            .volatility
            .suit_start(own, &self.problem.pass.input_means());
        start
    }

    /// Searches from one of the model's starts, with the best mean and shape so far.
    pub(super) fn try_start(&mut self, index: usize) {
        let mut start = self.leader_at(index);
        let plan = &self.problem.plan;
        if self.optima.is_empty() && !plan.mean.is_empty() {
            start[0] = self.problem.pass.mean_return();
        }
        self.descend_from(start);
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

    pub(super) fn descend_from(&mut self, mut start: Vec<f64>) {
        if self.wasted > MOST_WASTED && !self.optima.is_empty() {
            return;
        }
        self.problem.space.locate(&mut start);
        let (stop, _) = self.descend(Origin::Fresh(&start), false);
        if stop == Stop::Chaotic
            && self.problem.constraints.guard.is_some()
            && !self
                .optima
                .iter()
                .any(|it| it.is_guarded && it.stop.is_converged())
        {
            self.descend(Origin::Fresh(&start), true);
        }
    }

    /// Runs one search, and files where it ended. Returns why, and how far the value fell.
    pub(super) fn descend(&mut self, origin: Origin<'_>, is_guarded: bool) -> (Stop, f64) {
        let passes_before = self.problem.pass.count;
        self.problem.is_guarded = is_guarded && self.problem.constraints.guard.is_some();
        let mut watched = Watched::new(
            &mut self.problem,
            &self.optima,
            matches!(origin, Origin::Earlier(_)),
        );
        let mut minimum = match origin {
            Origin::Fresh(start) => self.minimiser.minimise(&mut watched, start),
            Origin::Earlier(earlier) => self.minimiser.resume(&mut watched, earlier),
        };
        let (verdict, descent) = (watched.verdict, minimum.descent());
        let mut stop = match verdict {
            Some(Verdict::Creeping) => Stop::Stalled,
            Some(Verdict::Chaotic) => Stop::Chaotic,
            Some(Verdict::Known | Verdict::Hopeless) | None => minimum.stop(),
        };
        let is_halted = |stop: Stop| matches!(stop, Stop::Stalled | Stop::IterationLimit);
        if is_halted(stop) && !self.problem.plan.mean.is_empty() {
            (minimum, stop) = kinks::settle(&mut self.problem, &mut self.minimiser, minimum);
        }
        let passes = self.problem.pass.count - passes_before;
        self.evaluations += passes;
        self.wasted += if is_halted(stop) { passes } else { 0 };
        if verdict != Some(Verdict::Known) && minimum.value().is_finite() {
            self.file(minimum, stop);
        }
        (stop, descent)
    }

    fn file(&mut self, minimum: Minimum, mut stop: Stop) {
        let pass = &self.problem.pass;
        // A few zero returns let some models collapse onto them. That is no description of the
        // series, unless zeros are so common that every fit is suspect.
        if pass.paths.has_collapsed() && pass.share_of_zeros() < 0.3 {
            stop = Stop::Abandoned;
        }
        // Larger models find many ways to fit a short window, or an outlier under the normal law.
        let (plan, information) = (&self.problem.plan, &pass.information);
        let is_supple = plan.volatility.end > 3
            && !plan.has_term
            && (information.layout().days < 750
                || (plan.shape.is_empty() && pass.paths.has_outlier(40.0)));
        let is_firm = !is_supple && pass.paths.signal() > CLEAR_SIGNAL;
        let is_guarded = self.problem.is_guarded && {
            self.problem.slack(minimum.point(), &mut []);
            self.problem
                .constraints
                .guard
                .is_some_and(|(_, room)| room < 1e-9)
        };
        self.optima.push(Optimum {
            minimum,
            stop,
            is_guarded,
            is_firm,
        });
        rank(&mut self.optima);
    }
}
