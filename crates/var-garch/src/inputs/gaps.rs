//! Days on which an observed input has no value.

/// The most days in a row for which an observed input's last value may stand in.
pub(crate) const LONGEST_GAP: usize = 5;

/// Replaces each NaN by the value before it. Returns how many there were and how many end the
/// series, or the position of the one that is too many.
pub(super) fn bridge(values: &mut [f64]) -> Result<(usize, usize), usize> {
    let mut last = *values.iter().find(|value| !value.is_nan()).ok_or(0_usize)?;
    let most = values.len() / 10;
    let mut count = 0;
    let mut run = 0;
    for (at, value) in values.iter_mut().enumerate() {
        if value.is_nan() {
            *value = last;
            count += 1;
            run += 1;
            if run > LONGEST_GAP || count > most {
                return Err(at + 1 - run);
            }
        } else {
            last = *value;
            run = 0;
        }
    }
    Ok((count, run))
}
