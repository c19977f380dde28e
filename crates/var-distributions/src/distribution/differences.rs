use var_numerics::Parameter;

use super::{Derivatives, ErrorDistribution};

/// A five-point rule: offsets in steps, and twelve times their weights in the first and the second
/// derivative. The values are differences from the centre, and the first offset is one step.
type Stencil = [(f64, f64, f64); 4];

const CENTRAL: Stencil = [
    (1.0, 8.0, 16.0),
    (-1.0, -8.0, 16.0),
    (2.0, -1.0, -1.0),
    (-2.0, 1.0, -1.0),
];
const ONE_SIDED: Stencil = [
    (1.0, 48.0, -104.0),
    (2.0, -36.0, 114.0),
    (3.0, 16.0, -56.0),
    (4.0, -3.0, 11.0),
];

/// A step and a rule that stay in the parameter's range; `None` if it is fixed.
fn plan(parameter: &Parameter, value: f64) -> Option<(f64, &'static Stencil)> {
    let (below, above) = (value - parameter.lower(), parameter.upper() - value);
    // A range that excludes 0 usually does so because the law is singular there.
    let excludes_zero = parameter.lower() > 0.0 || parameter.upper() < 0.0;
    let size = value.abs().max(if excludes_zero { 0.0 } else { 0.5 });
    let step = 1e-4 * size.min(below + above);
    if parameter.is_fixed() {
        None
    } else if below.min(above) >= 2.0 * step {
        Some((step, &CENTRAL))
    } else {
        Some((step.copysign(above - below), &ONE_SIDED))
    }
}

/// The value itself, or 0 for a difference that reached outside the support.
fn or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

pub(super) fn differentiate<D: ErrorDistribution + ?Sized>(
    law: &D,
    shape: &[f64],
    z: &[f64],
    weights: Option<&[f64]>,
    out: &mut Derivatives<'_>,
) -> f64 {
    let (n, k) = (z.len(), shape.len());
    let parameters = law.parameters();
    let plans = parameters.iter().zip(shape).map(|(p, &x)| plan(p, x));
    let free: Vec<_> = plans
        .enumerate()
        .filter_map(|(j, plan)| Some((j, plan?)))
        .collect();
    out.scores[..k * n].fill(0.0);
    out.cross[..k * n].fill(0.0);
    out.hessian[..k * k].fill(0.0);
    let (mut moved, mut rises, mut total) = (shape.to_vec(), vec![0.0; k], 0.0);
    for (t, &z) in z.iter().enumerate() {
        let weight = weights.map_or(1.0, |weights| weights[t]);
        let centre = law.ln_density(shape, z);
        total += weight * centre;

        let dz = 1e-5 * (1.0 + z.abs());
        let up = law.ln_density(shape, z + dz) - centre;
        let down = law.ln_density(shape, z - dz) - centre;
        out.slope[t] = or_zero((up - down) / (2.0 * dz));
        out.curvature[t] = or_zero((up + down) / (dz * dz));

        for (position, &(j, (step, stencil))) in free.iter().enumerate() {
            let (mut first, mut second) = (0.0, 0.0);
            for &(offset, in_first, in_second) in stencil.iter().rev() {
                moved[j] = shape[j] + offset * step;
                rises[j] = law.ln_density(&moved, z) - centre;
                first += in_first * rises[j];
                second += in_second * rises[j];
            }
            out.scores[j * n + t] = or_zero(first / (12.0 * step));
            out.hessian[j * k + j] += weight * or_zero(second / (12.0 * step * step));

            // The shape is now one step on, from where the mixed derivatives are taken.
            let both = law.ln_density(&moved, z + dz) - centre;
            out.cross[j * n + t] = or_zero((both - up - rises[j]) / (dz * step));
            for &(i, (other_step, _)) in &free[..position] {
                moved[i] = shape[i] + other_step;
                let both = law.ln_density(&moved, z) - centre;
                moved[i] = shape[i];
                let mixed = weight * or_zero((both - rises[i] - rises[j]) / (step * other_step));
                out.hessian[i * k + j] += mixed;
                out.hessian[j * k + i] += mixed;
            }
            moved[j] = shape[j];
        }
    }
    total
}
