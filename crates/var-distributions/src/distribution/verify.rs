//! The check that a law has mean 0 and variance 1.

use super::ErrorDistribution;
use super::shape::{describe, starting_shape};
use crate::LawError;
use crate::numerical::{Density, Side};

/// Checks the first three moments at the start, and with each parameter moved in turn, since a
/// skewed law usually starts symmetric.
pub(super) fn verify<D: ErrorDistribution + ?Sized>(law: &D) -> Result<(), LawError> {
    let start = starting_shape(law)?;
    verify_at(law, &start)?;
    for (index, parameter) in law.parameters().iter().enumerate() {
        let (below, above) = (
            parameter.lower() - start[index],
            parameter.upper() - start[index],
        );
        let room = if above >= -below { above } else { below };
        let mut moved = start.clone();
        moved[index] += 0.25 * room.abs().min(1.0 + start[index].abs()).copysign(room);
        if !parameter.is_fixed() && law.admits(&moved) {
            verify_at(law, &moved)?;
        }
    }
    Ok(())
}

fn verify_at<D: ErrorDistribution + ?Sized>(law: &D, shape: &[f64]) -> Result<(), LawError> {
    // Loose enough for constants typed to six digits.
    const TOLERANCE: f64 = 1e-5;
    let density = Density(&|z| law.ln_density(shape, z));
    for (quantity, power, expected) in [
        ("total probability", 0.0, 1.0),
        ("mean", 1.0, 0.0),
        ("variance", 2.0, 1.0),
    ] {
        let found = density.moment(Side::Above, power)
            + (-1.0_f64).powf(power) * density.moment(Side::Below, power);
        if found.is_nan() || (found - expected).abs() > TOLERANCE {
            return Err(LawError::NotStandardised {
                law: describe(law, shape),
                quantity,
                found,
                expected,
            });
        }
    }
    Ok(())
}
