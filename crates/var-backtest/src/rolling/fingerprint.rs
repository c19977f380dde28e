//! The mark by which a study knows its data again.

use var_returns::Series;

use super::plan::Plan;

/// The most that rounding does to a book's return, in percent.
const ROUNDING: f64 = 1e-12;

/// The number of returns that a study saw, and a hash of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Fingerprint {
    pub(super) returns: usize,
    /// Short enough for programs that hold every JSON number as a float.
    hash: u32,
}

impl Fingerprint {
    pub(super) fn of(plan: &Plan<'_>, returns: usize) -> Option<Self> {
        let window = plan.history.window(0..returns).ok()?;
        let hash = hash_of(window.values().iter().copied());
        Some(Self { returns, hash })
    }

    /// Whether the data begins with its returns. A book's return is a difference of values, whose
    /// last bits may tip it over to the next number of single precision.
    pub(super) fn suits(self, plan: &Plan<'_>) -> bool {
        let Ok(window) = plan.history.window(0..self.returns) else {
            return false;
        };
        let values = window.values();
        let suits_if_tipped = |(day, by): (usize, f64)| {
            let tipped = |(at, value): (usize, &f64)| if at == day { value + by } else { *value };
            values[day] != 0.0
                && (values[day] + by) as f32 != values[day] as f32
                && hash_of(values.iter().enumerate().map(tipped)) == self.hash
        };
        let mut tips = (0..values.len()).flat_map(|day| [(day, -ROUNDING), (day, ROUNDING)]);
        hash_of(values.iter().copied()) == self.hash
            || (plan.is_of_book() && tips.any(suits_if_tipped))
    }
}

/// Single precision passes over the last bits, in which two logarithms may differ.
fn hash_of(values: impl Iterator<Item = f64>) -> u32 {
    values.fold(0x811c_9dc5_u32, |hash, value| {
        (hash.rotate_left(5) ^ (value as f32).to_bits()).wrapping_mul(0x9e37_79b1)
    })
}
