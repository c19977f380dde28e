//! The limits on which the estimates lie.

use std::fmt;

use crate::Constraints;
use crate::spec::Plan;

/// A constraint with less room than this is taken to bind.
const BINDING: f64 = 1e-9;

/// A limit on which the estimates lie.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum ActiveBound {
    /// A parameter is at its lower bound.
    #[non_exhaustive]
    Lower {
        /// The parameter.
        name: String,
        /// The bound.
        value: f64,
    },
    /// A parameter is at its upper bound.
    #[non_exhaustive]
    Upper {
        /// The parameter.
        name: String,
        /// The bound.
        value: f64,
    },
    /// A joint constraint holds with equality.
    #[non_exhaustive]
    Constraint {
        /// The constraint.
        rule: String,
    },
}

impl fmt::Display for ActiveBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lower { name, .. } => write!(f, "{name} is at its lower bound"),
            Self::Upper { name, .. } => write!(f, "{name} is at its upper bound"),
            Self::Constraint { rule } => write!(f, "the constraint {rule} binds"),
        }
    }
}

/// The bounds and constraints that `parameters` lie on, and which parameters those hold in place.
pub(crate) fn bounds_and_held(
    plan: &Plan,
    parameters: &[f64],
    scale: f64,
) -> (Vec<ActiveBound>, Vec<bool>) {
    let mut unit = parameters.to_vec();
    plan.rescale(&mut unit, 1.0 / scale);
    let (mut bounds, mut held) = (Vec::new(), vec![false; parameters.len()]);
    for (at, p) in plan.parameters.iter().enumerate() {
        let value = if plan.in_data_unit[at] {
            parameters[at]
        } else {
            unit[at]
        };
        let is_on = |bound: f64| {
            bound.is_finite()
                && (value - bound).abs() <= 1e-9 * bound.abs() + 1e-15 * f64::from(bound == 0.0)
        };
        let (name, value) = (p.name().to_owned(), parameters[at]);
        held[at] = true;
        match () {
            () if p.is_fixed() || plan.targeted() == Some(at) => {}
            () if is_on(p.lower()) => bounds.push(ActiveBound::Lower { name, value }),
            () if is_on(p.upper()) => bounds.push(ActiveBound::Upper { name, value }),
            () => held[at] = false,
        }
    }
    let rooms = |parameters: &[f64]| {
        let mut constraints = Constraints::new(plan.model.options.persistence_cap);
        plan.constraints(parameters, &plan.context(parameters), &mut constraints);
        // The guard against chaos is broken by ordinary optima, and binds only where it was imposed.
        constraints
            .rooms
            .extend(constraints.guard.map(|(rule, room)| (rule, room.abs())));
        constraints.rooms
    };
    for (index, (rule, room)) in rooms(&unit)
        .into_iter()
        .enumerate()
        .filter(|(_, (_, room))| *room < BINDING)
    {
        bounds.push(ActiveBound::Constraint { rule: rule.into() });
        for at in 0..plan.volatility.end {
            let mut moved = unit.clone();
            moved[at] -= 1e-6_f64.copysign(unit[at]);
            held[at] |= (rooms(&moved)[index].1 - room).abs() > 1e-13;
        }
    }
    (bounds, held)
}
