//! The values of a law's parameters, checked and in words.

use var_numerics::Parameter;

use super::ErrorDistribution;
use crate::LawError;

/// The law's name and values, as in `skewt with nu = 4, xi = 0.8`.
pub(crate) fn describe<D: ErrorDistribution + ?Sized>(law: &D, shape: &[f64]) -> String {
    match shape {
        [] => law.name(),
        _ => format!("{} with {}", law.name(), list(&law.parameters(), shape)),
    }
}

fn list(parameters: &[Parameter], shape: &[f64]) -> String {
    let pairs = parameters.iter().zip(shape);
    let pairs: Vec<_> = pairs.map(|(p, x)| format!("{} = {x}", p.name())).collect();
    pairs.join(", ")
}

pub(crate) fn check_shape<D: ErrorDistribution + ?Sized>(
    law: &D,
    shape: &[f64],
) -> Result<(), LawError> {
    if law.admits(shape) {
        return Ok(());
    }
    let parameters = law.parameters();
    if parameters.len() != shape.len() {
        return Err(LawError::ParameterCount {
            law: law.name(),
            expected: parameters.len(),
            given: shape.len(),
        });
    }
    let hint = |(p, &value): (&Parameter, &f64)| match (p.is_fixed(), p.admits(value)) {
        (true, true) => String::new(),
        (true, false) => format!("; {} is fixed at {}", p.name(), p.start()),
        _ => format!(
            "; {} is usually between {} and {}",
            p.name(),
            p.lower(),
            p.upper()
        ),
    };
    Err(LawError::Inadmissible {
        law: law.name(),
        shape: list(&parameters, shape),
        hint: parameters.iter().zip(shape).map(hint).collect(),
    })
}

/// The starting values, if the law exists there.
pub(crate) fn starting_shape<D: ErrorDistribution + ?Sized>(law: &D) -> Result<Vec<f64>, LawError> {
    let shape: Vec<_> = law.parameters().iter().map(Parameter::start).collect();
    check_shape(law, &shape).map(|()| shape)
}
