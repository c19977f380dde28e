//! The optima of one window after another.

use std::sync::Arc;

use var_numerics::optimise::Objective;

use super::Window;
use super::explore::Solved;
use super::search::{Origin, Search};
use crate::spec::Plan;
use crate::sums::dot;
use crate::{ModelError, Stop};

const COLD_TOLERANCE: f64 = 1e-11;
/// The last step is taken too, which leaves about a hundredth of this.
const WARM_TOLERANCE: f64 = 3e-5;
/// A refit on other shocks moves by about a standard error, and this leaves a hundredth of that.
const ROUGH_TOLERANCE: f64 = 5e-3;
/// How many of a window's last returns are looked for in the next, to tell how far it has moved.
const FINGERPRINT: usize = 16;
/// They may have changed by this share of their sum of squares, as a book's do with its weights.
const RESEMBLANCE: f64 = 0.01;
/// The fresh starts tried while a window moves by its own length, if its optimum is clear-cut.
const STARTS_PER_WINDOW: f64 = 140.0;
/// An optimum that gains this much on a new window has moved enough to call for a full search.
const UPHEAVAL: f64 = 0.3;

/// How the search for a fit's parameters ended.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) stop: Stop,
    pub(crate) evaluations: usize,
    /// How far above the fit a search rose that did not converge.
    pub(crate) unconverged_lead: f64,
}

/// The best optimum of one window, in the unit of its returns.
pub(crate) struct Found {
    pub(crate) parameters: Vec<f64>,
    pub(crate) outcome: Outcome,
}

/// What the search of one window leaves for that of the next.
#[derive(Debug, Default)]
pub(crate) struct Trail {
    search: Option<Box<Search>>,
    last_returns: Vec<f64>,
    last_length: usize,
    /// The fresh starts that are owed, which accrue as the window moves.
    starts_due: f64,
    next_start: usize,
    /// The best optimum's persistence when all the starts were last owed.
    anchor: Option<f64>,
}

impl Trail {
    pub(crate) fn is_new(&self) -> bool {
        self.search.is_none()
    }

    /// Has the next window searched in full.
    pub(crate) fn forget(&mut self) {
        if let Some(search) = &mut self.search {
            search.optima.clear();
        }
    }

    pub(crate) fn find(
        &mut self,
        plan: &Arc<Plan>,
        window: &Window<'_>,
    ) -> Result<Found, ModelError> {
        let mut search = self
            .search
            .take()
            .unwrap_or_else(|| Box::new(Search::new(plan.clone())));
        match self
            .share_renewed(window.returns)
            .filter(|_| search.is_settled())
        {
            Some(share) => self.follow(&mut search, window, share),
            None => {
                search.optima.clear();
                search.load(window);
                search.minimiser.set_tolerance(COLD_TOLERANCE);
                search.explore(window, &mut Solved::new());
            }
        }
        window.returns[window.returns.len().saturating_sub(FINGERPRINT)..]
            .clone_into(&mut self.last_returns);
        self.last_length = window.returns.len();
        conclude(self.search.insert(search), plan, window)
    }

    /// The share of the window that is new, if that is small enough to build on the last fit.
    fn share_renewed(&self, returns: &[f64]) -> Option<f64> {
        let reach = returns.len() / 25 + 1;
        let allowed = RESEMBLANCE * dot(&self.last_returns, &self.last_returns);
        let ends_alike = |added: &usize| {
            let pairs = (returns.iter().rev().skip(*added)).zip(self.last_returns.iter().rev());
            pairs.map(|(new, old)| (new - old).powi(2)).sum::<f64>() <= allowed
        };
        let added = (0..=reach).find(ends_alike)?;
        let dropped = (self.last_length + added).abs_diff(returns.len());
        (dropped <= reach).then(|| added.max(dropped).max(1) as f64 / returns.len() as f64)
    }

    /// Moves the known optima to the new window, and looks for new ones.
    fn follow(&mut self, search: &mut Search, window: &Window<'_>, share_renewed: f64) {
        let plan = search.problem.plan.clone();
        let mut earlier = std::mem::take(&mut search.optima);
        // Only a lone search is worth following into chaos.
        if earlier[0].stop.is_converged() {
            earlier.retain(|optimum| optimum.stop != Stop::Chaotic);
        }
        let factor = search.problem.space.scale / window.scale;
        for optimum in &mut earlier {
            let point = optimum.minimum.point_mut();
            let parameters = search.problem.parameters(point);
            point.copy_from_slice(parameters);
            plan.rescale(point, factor);
        }
        search.load(window);
        search.minimiser.set_tolerance(WARM_TOLERANCE);
        let mut upheaval = 0.0_f64;
        for (rank, optimum) in earlier.iter_mut().enumerate() {
            search.problem.space.locate(optimum.minimum.point_mut());
            let (_, descent) =
                search.descend(Origin::Earlier(&optimum.minimum), optimum.is_guarded);
            if rank == 0 && optimum.stop.is_converged() {
                upheaval = descent;
            }
        }
        let has_lost_its_optimum = search
            .optima
            .first()
            .is_none_or(|best| best.class() > earlier[0].class());
        if upheaval > UPHEAVAL || has_lost_its_optimum || !search.is_settled() {
            return search.explore(window, &mut Solved::new());
        }
        let is_clear_cut = search.is_clear_cut();
        let choices = if is_clear_cut {
            search.usual
        } else {
            search.starts.len()
        };
        let rate = if is_clear_cut {
            STARTS_PER_WINDOW
        } else {
            4.0 * STARTS_PER_WINDOW
        };
        self.starts_due =
            (self.starts_due + rate * share_renewed + 2.0 * upheaval.max(0.0)).min(choices as f64);
        // Along a flat ridge an optimum travels far for no gain, and a rival may be born behind it.
        if let Some(now) = search.persistence() {
            let anchor = *self.anchor.get_or_insert(now);
            if (now - anchor).abs() > (0.1 * (1.0 - anchor)).max(0.01) {
                (self.anchor, self.starts_due) = (Some(now), search.usual as f64);
            }
        }
        while self.starts_due >= 1.0 {
            self.starts_due -= 1.0;
            self.next_start += 1;
            search.try_start(self.next_start % choices);
        }
    }
}

/// The optimum of a window that was drawn from the model with `parameters`, by one search from those
/// or, if that does not settle, by a full one.
pub(crate) fn find_near(
    plan: &Arc<Plan>,
    window: &Window<'_>,
    parameters: &[f64],
) -> Result<Found, ModelError> {
    // There is no way from a model's own parameters to those of its search form.
    let mut search = Search::in_form(plan.clone(), None);
    search.load(window);
    search.minimiser.set_tolerance(ROUGH_TOLERANCE);
    let mut start = parameters.to_vec();
    plan.rescale(&mut start, 1.0 / window.scale);
    search.descend_from(start);
    match search.is_settled() {
        true => conclude(&mut search, plan, window),
        false => Trail::default().find(plan, window),
    }
}

fn conclude(search: &mut Search, plan: &Plan, window: &Window<'_>) -> Result<Found, ModelError> {
    let Some(mut parameters) = search.best_parameters() else {
        return Err(ModelError::NoStart {
            model: plan.model.name(),
            reason: why_no_start(search),
        });
    };
    let best = &search.optima[0];
    plan.rescale(&mut parameters, window.scale);
    for at in (0..parameters.len()).filter(|&at| plan.in_data_unit[at]) {
        parameters[at] = search.problem.space.own_value(at, best.minimum.point()[at]);
    }
    let leads = search
        .optima
        .iter()
        .map(|other| best.minimum.value() - other.minimum.value());
    let outcome = Outcome {
        stop: best.stop,
        evaluations: search.evaluations,
        unconverged_lead: leads.fold(0.0, f64::max),
    };
    Ok(Found {
        parameters,
        outcome,
    })
}

fn why_no_start(search: &mut Search) -> String {
    let problem = &mut search.problem;
    let mut start = problem.plan.first_guess();
    problem.space.locate(&mut start);
    problem.slack(&start, &mut []);
    match problem
        .constraints
        .rooms
        .iter()
        .find(|(_, room)| room.is_nan() || *room < 0.0)
    {
        Some((rule, _)) => {
            format!("the fixed values and bounds leave no way to meet the constraint {rule}")
        }
        None => "the likelihood is not finite at any of them".into(),
    }
}
