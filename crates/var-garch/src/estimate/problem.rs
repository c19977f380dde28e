//! The likelihood as the optimiser sees it.

use std::sync::Arc;

use var_numerics::optimise::Objective;

use super::Window;
use super::pass::Pass;
use super::space::Space;
use crate::Constraints;
use crate::spec::Plan;

#[derive(Debug)]
pub(super) struct Problem {
    pub(super) plan: Arc<Plan>,
    pub(super) space: Space,
    pub(super) pass: Pass,
    pub(super) constraints: Constraints,
    /// Whether the model's constraint against chaos is in force.
    pub(super) is_guarded: bool,
    parameters: Vec<f64>,
}

impl Problem {
    pub(super) fn new(plan: Arc<Plan>) -> Self {
        let (pass, parameters) = (Pass::new(plan.clone()), plan.first_guess());
        let mut constraints = Constraints::new(plan.model.options.persistence_cap);
        plan.constraints(&parameters, &pass.context, &mut constraints);
        Self {
            space: Space::new(plan.clone()),
            plan,
            pass,
            constraints,
            is_guarded: false,
            parameters,
        }
    }

    pub(super) fn load(&mut self, window: &Window<'_>) {
        self.pass.load(window);
        self.space.load(window, &self.pass.magnitudes);
    }

    /// The parameters at `x`, for returns of variance 1.
    pub(super) fn parameters(&mut self, x: &[f64]) -> &[f64] {
        self.space
            .parameters(x, &mut self.pass.context, &mut self.parameters);
        &self.parameters
    }
}

impl Objective for Problem {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.parameters(x);
        self.pass.value(&self.parameters)
    }

    fn expand(&mut self, x: &[f64], gradient: &mut [f64], curvature: &mut [f64]) -> f64 {
        self.parameters(x);
        let value = self.pass.expand(&self.parameters, gradient, curvature);
        if value.is_finite() {
            self.space
                .pull_back(x, &mut self.pass.context, gradient, curvature);
        }
        value
    }

    fn constraint_count(&self) -> usize {
        self.constraints.rooms.len() + usize::from(self.is_guarded)
    }

    fn slack(&mut self, x: &[f64], slack: &mut [f64]) {
        self.parameters(x);
        self.plan
            .constraints(&self.parameters, &self.pass.context, &mut self.constraints);
        slack
            .iter_mut()
            .zip(self.constraints.rooms())
            .for_each(|(slack, room)| *slack = room);
    }
}
