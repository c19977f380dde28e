//! All that a study's forecasts are made from, beside its returns and its settings.

use var_garch::{Inputs, Model};
use var_returns::{Date, Series};

use super::plan::Plan;

/// Checksums agree within this share of the values' mean size. Rounding, as on another processor or
/// in another release, does less, and a change in the seventh digit of one value in 5000 does more.
const ROUNDING: f64 = 1e-12;

/// What a study keeps of an ingredient.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Checksum {
    /// What an error calls it. It is known again by its sum, so a column may be renamed.
    pub(super) of: String,
    sum: f64,
}

/// One series of numbers.
pub(super) struct Ingredient {
    pub(super) checksum: Checksum,
    size: f64,
    /// An asset that nobody held can matter only to a model of all the assets, and then every day.
    pub(super) is_asset: bool,
}

impl Ingredient {
    /// The weighted mean of `values`, among which a gap counts as a value of its own.
    fn new(of: String, values: &[f64]) -> Self {
        let share = (values.len() as f64).recip();
        let known = values.iter().filter(|value| value.is_finite());
        let size: f64 = known.map(|value| value.abs() * share).sum();
        let gap = if size > 0.0 { -size } else { -1.0 };
        let term = |(day, &value): (u64, &f64)| {
            let value = if value.is_finite() { value } else { gap };
            value * share * weight_of(day)
        };
        let sum = (1..).zip(values).map(term).sum();
        Self {
            checksum: Checksum { of, sum },
            size,
            is_asset: false,
        }
    }

    pub(super) fn matches(&self, saved: &Checksum) -> bool {
        (self.checksum.sum - saved.sum).abs() <= ROUNDING * self.size
    }
}

/// From a half to 1, with no pattern that a revision could follow. Saved studies depend on it.
fn weight_of(day: u64) -> f64 {
    let scattered = day.wrapping_mul(day).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    f64::from((scattered >> 32) as u32 | 1 << 31) / f64::from(u32::MAX)
}

impl Plan<'_> {
    /// The ingredients, as far as they bear on the first `days` returns.
    pub(super) fn ingredients(&self, days: usize) -> Vec<Ingredient> {
        let mut all = Vec::from_iter(self.calendar(days));
        all.extend(self.inputs(days));
        // The returns of one asset are the study's own, whether it came as a series or as a panel.
        if self.is_of_book() || self.whole.assets().ncols() > 1 {
            all.extend(self.assets(days));
            all.extend(self.holdings(days));
        }
        all.extend(self.given_to_models(days));
        let mut models = self.models.iter();
        if models.any(|model| self.history.hides_weights_from(&**model)) {
            all.push(Ingredient::new("`todays_weights`".into(), &[1.0]));
        }
        all
    }

    fn calendar(&self, days: usize) -> Option<Ingredient> {
        let number = |date: &Date| f64::from(date.year()) * 366.0 + f64::from(date.day_of_year());
        let numbers = Vec::from_iter(self.whole.dates()?.iter().take(days).map(number));
        Some(Ingredient::new("the dates".into(), &numbers))
    }

    fn inputs(&self, days: usize) -> impl Iterator<Item = Ingredient> {
        let inputs = self.history.inputs();
        inputs.names().filter_map(move |name| {
            let values = inputs.values(name)?.get(..days)?;
            let of = match name.rsplit('.').next() {
                Some(Inputs::RANGE) => format!("the highs and lows (`{name}`)"),
                _ => format!("the input `{name}`"),
            };
            let is_used = values.iter().any(|value| !value.is_nan());
            is_used.then(|| Ingredient::new(of, values))
        })
    }

    fn assets(&self, days: usize) -> impl Iterator<Item = Ingredient> {
        let returns = self.whole.assets();
        let names = self.whole.asset_names().unwrap_or_default();
        names.iter().enumerate().map(move |(asset, name)| {
            let values = Vec::from_iter(returns.column(asset).iter().take(days).copied());
            Ingredient {
                is_asset: true,
                ..Ingredient::new(format!("the returns of `{name}`"), &values)
            }
        })
    }

    fn holdings(&self, days: usize) -> impl Iterator<Item = Ingredient> {
        let by_day = Vec::from_iter((0..days).map(|day| self.history.held_for(day)));
        let names = self.history.held_names().iter().enumerate();
        names.filter_map(move |(position, name)| {
            let amounts = Vec::from_iter(by_day.iter().map(|held| held[position]));
            let was_held = amounts.iter().any(|&amount| amount != 0.0);
            was_held.then(|| Ingredient::new(format!("the holding of `{name}`"), &amounts))
        })
    }

    fn given_to_models(&self, days: usize) -> Vec<Ingredient> {
        let mut singles: Vec<&Model> = Vec::new();
        for scale in self.models.iter().flat_map(|model| model.scale_models()) {
            singles.extend(scale.volatility_model());
            let joint = scale.covariance_model().into_iter();
            singles.extend(joint.flat_map(|model| model.margin_models()));
        }
        let given = singles.iter().flat_map(|model| model.given_numbers(days));
        Vec::from_iter(given.map(|(of, values)| Ingredient::new(of, &values)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waves() -> Vec<f64> {
        Vec::from_iter((0..5000).map(|day| 2.0 + f64::from(day * day).sin()))
    }

    fn is_known_after(change: impl Fn(&mut [f64])) -> bool {
        let saved = Ingredient::new(String::new(), &waves()).checksum;
        let mut values = waves();
        change(&mut values);
        Ingredient::new(String::new(), &values).matches(&saved)
    }

    #[test]
    fn a_checksum_passes_over_rounding_and_nothing_else() {
        assert!(is_known_after(|all| {
            all.iter_mut().for_each(|it| *it *= 1.0 + 1e-14);
        }));
        for day in (0..4999).step_by(37) {
            assert!(!is_known_after(|all| all[day] += 1e-7));
            assert!(!is_known_after(|all| all[day] = f64::NAN));
            assert!(!is_known_after(|all| all.swap(day, day + 1)));
        }
    }

    #[test]
    fn a_checksum_can_always_be_saved() {
        for values in [&[f64::MAX; 3][..], &[f64::NAN, f64::INFINITY], &[]] {
            let ingredient = Ingredient::new(String::new(), values);
            assert!(ingredient.checksum.sum.is_finite());
            assert!(ingredient.matches(&ingredient.checksum));
        }
    }
}
