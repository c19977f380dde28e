//! Takes the noise of arithmetic out of a probability.

/// Rounds to 15 decimals, which turns `1 - 0.99` into the 0.01 that was meant.
pub(crate) fn tidy(fraction: f64) -> f64 {
    (fraction * 1e15).round() / 1e15
}
