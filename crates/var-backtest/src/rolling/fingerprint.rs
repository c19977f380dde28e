//! The mark by which a study knows its data and its models again.

use var_returns::Series;

use super::ingredients::Checksum;
use super::plan::Plan;
use crate::BacktestError;

/// What a study's forecasts were made from.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Fingerprint {
    /// The number of returns that it saw.
    returns: usize,
    /// Of those returns. It is short enough for programs that hold every JSON number as a float.
    hash: u32,
    /// The second release kept neither of these.
    ingredients: Option<Vec<Checksum>>,
    /// One for each model.
    pub(super) recipes: Vec<u32>,
}

#[cfg(feature = "serde")]
crate::grown::grown! {
    Fingerprint { returns, hash }
    added { ingredients, recipes }
}

impl Fingerprint {
    pub(super) fn of(plan: &Plan<'_>) -> Self {
        let ingredients = plan.ingredients(settled(plan.tomorrow)).into_iter();
        Self {
            returns: plan.tomorrow,
            hash: hash_of(plan.whole.values()),
            ingredients: Some(ingredients.map(|it| it.checksum).collect()),
            recipes: plan.models.iter().map(|model| model.recipe()).collect(),
        }
    }

    /// Whether it shows that `plan` begins with all that the study had, and with nothing else.
    /// It is an error if it shows a change.
    pub(super) fn vouches_for(&self, plan: &Plan<'_>) -> Result<bool, BacktestError> {
        // A book's return is a difference of values, whose last bits are not to be relied on. Its
        // ingredients and its profits stand for it.
        let is_same = |returns: &[f64]| plan.is_of_book() || hash_of(returns) == self.hash;
        if !plan.whole.values().get(..self.returns).is_some_and(is_same) {
            let fault = format!("the data does not begin with its {} returns", self.returns);
            return Err(BacktestError::OtherStudy(fault));
        }
        let Some(checksums) = &self.ingredients else {
            return Ok(false);
        };
        let mut unclaimed = plan.ingredients(settled(self.returns));
        for saved in checksums {
            let Some(at) = unclaimed.iter().position(|it| it.matches(saved)) else {
                let fault = format!("since its forecasts were made, {} changed", saved.of);
                return Err(BacktestError::OtherStudy(fault));
            };
            unclaimed.remove(at);
        }
        Ok(unclaimed.iter().all(|it| it.is_asset))
    }
}

/// The days on which kept forecasts can rest. The last one is always run again, so its high and
/// low, say, may come in late.
fn settled(returns: usize) -> usize {
    returns.saturating_sub(1)
}

/// Single precision passes over the last bits, in which two logarithms may differ.
fn hash_of(values: &[f64]) -> u32 {
    values.iter().fold(0x811c_9dc5_u32, |hash, &value| {
        (hash.rotate_left(5) ^ (value as f32).to_bits()).wrapping_mul(0x9e37_79b1)
    })
}
