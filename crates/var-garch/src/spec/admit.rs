//! The check of parameters that were given or loaded, not estimated.

use var_numerics::Parameter;

use super::Plan;
use crate::{Constraints, ModelError};

impl Plan {
    /// Checks parameters from outside, which belong to returns of size `scale`.
    pub(crate) fn admit(&self, parameters: &[f64], scale: f64) -> Result<(), ModelError> {
        let refuse = |reason: String| {
            Err(ModelError::Inadmissible {
                model: self.model.name(),
                reason,
            })
        };
        if parameters.len() != self.parameters.len() {
            let names: Vec<_> = self.parameters.iter().map(Parameter::name).collect();
            return refuse(format!(
                "{} were given for the {} of [{}]",
                parameters.len(),
                names.len(),
                names.join(", ")
            ));
        }
        if let Some(at) = parameters.iter().position(|value| !value.is_finite()) {
            return refuse(format!(
                "{} is {}",
                self.parameters[at].name(),
                parameters[at]
            ));
        }
        var_distributions::Law::shared(self.model.law.clone(), &parameters[self.shape.clone()])?;
        let mut unit = parameters.to_vec();
        self.rescale(&mut unit, 1.0 / scale);
        for (at, p) in self.parameters.iter().enumerate() {
            let value = if self.in_data_unit[at] {
                parameters[at]
            } else {
                unit[at]
            };
            // Rescaling rounds, and a tiny floor under an intercept only stands for "positive".
            let margin = |bound: f64| {
                if value == parameters[at] {
                    0.0
                } else {
                    1e-9 * bound.abs()
                }
            };
            let is_positive_enough = self.intercept == Some(at)
                && !self.in_data_unit[at]
                && value > 0.0
                && p.lower() < 1e-6;
            let is_within = (value >= p.lower() - margin(p.lower()) || is_positive_enough)
                && value <= p.upper() + margin(p.upper());
            let is_left_open = (self.shape.contains(&at) && !p.is_fixed())
                || (self.targeted() == Some(at) && !self.regression.is_empty());
            if !is_within && !is_left_open {
                return refuse(format!(
                    "{} is {}, outside its bounds {} and {}",
                    p.name(),
                    parameters[at],
                    p.lower(),
                    p.upper()
                ));
            }
        }
        let mut constraints = Constraints::new(self.model.options.persistence_cap.max(1.0));
        self.constraints(&unit, &self.context(&unit), &mut constraints);
        match constraints
            .rooms
            .iter()
            .find(|(_, room)| room.is_nan() || *room < -1e-9)
        {
            Some((rule, room)) => refuse(format!("they miss the constraint {rule} by {}", -room)),
            None => Ok(()),
        }
    }
}
