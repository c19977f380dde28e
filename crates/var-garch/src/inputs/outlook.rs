//! The future of an outside variable: its known rows, and a regression for the rest.

use var_numerics::optimise::invert_positive_definite;
use var_numerics::simd::{
    LANES, exp, inverse_sqrt, ln, load_padded, prelude::*, splat, store_truncated,
};
use var_numerics::{vectorise, vectorise_lean};

use super::{Outside, Reading, Role};
use crate::sums::{dot, mean_of};

const TERMS: usize = 5;

/// How the value that acts on the next day follows from the day that ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Link {
    /// On a constant and its last value.
    Alone,
    /// On those, `h` and `e²`, with no weight below zero.
    Variance,
    /// On those two, `ln h`, `|z|` and `z`.
    LogVariance,
}

impl Link {
    #[inline]
    fn terms(self, last: f64, variance: f64, shock: f64) -> [f64; TERMS] {
        match self {
            Self::Alone => [1.0, last, 0.0, 0.0, 0.0],
            Self::Variance => [1.0, last, variance, shock * shock, 0.0],
            Self::LogVariance => {
                let z = shock / variance.sqrt();
                [1.0, last, variance.ln(), z.abs(), z]
            }
        }
    }

    /// The sums of products of the [`terms`](Self::terms) with each other and with the next of
    /// `values`, and the sum of squares of that.
    fn normal_equations(
        self,
        values: &[f64],
        variances: &[f64],
        shocks: &[f64],
    ) -> ([[f64; TERMS]; TERMS], [f64; TERMS], f64) {
        const ALL: usize = TERMS + 1;
        let mut totals = [[0.0; ALL]; ALL];
        vectorise!(simd => {
            let (zero, days) = (splat(simd, 0.0), variances.len());
            let mut sums = [[zero; ALL]; ALL];
            for at in (0..days).step_by(LANES) {
                let one = load_padded(simd, &[1.0; LANES][..LANES.min(days - at)], 0.0);
                let last = load_padded(simd, &values[at..days], 0.0);
                let next = load_padded(simd, &values[at + 1..], 0.0);
                let (h, e) = (load_padded(simd, &variances[at..], 1.0), load_padded(simd, &shocks[at..], 0.0));
                let row = match self {
                    Self::Alone => [one, last, zero, zero, zero, next],
                    Self::Variance => {
                        // The surprise in a variance grows with it, so unweighted crises would decide all.
                        let weight = one / h;
                        [weight, weight * last, one, weight * e * e, zero, weight * next]
                    }
                    Self::LogVariance => {
                        let z = e * inverse_sqrt(h);
                        [one, last, ln(h), z.abs(), z, next]
                    }
                };
                for i in 0..ALL {
                    for j in 0..i + 1 {
                        sums[i][j] = row[i].mul_add(row[j], sums[i][j]);
                    }
                }
            }
            for i in 0..ALL {
                for j in 0..ALL {
                    totals[i][j] = sums[i.max(j)][i.min(j)].reduce_sum();
                }
            }
        });
        let row = |i: usize| std::array::from_fn(|j| totals[i][j]);
        (std::array::from_fn(row), row(TERMS), totals[TERMS][TERMS])
    }
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Outlook {
    pub(crate) reading: Reading,
    pub(crate) is_observed: bool,
    /// The values that are known ahead, and the row of the first.
    known: Vec<f64>,
    first_known: usize,
    link: Link,
    weights: [f64; TERMS],
    /// The standard deviation of the surprise, which is relative for a variance.
    noise: f64,
}

impl Outlook {
    /// A variable that stays where it is.
    pub(crate) fn held(known: &[f64], first_known: usize) -> Self {
        Self {
            reading: Reading::AsGiven,
            is_observed: false,
            known: known.to_vec(),
            first_known,
            link: Link::Alone,
            weights: [0.0, 1.0, 0.0, 0.0, 0.0],
            noise: 0.0,
        }
    }

    /// Without data, an input is taken for a noisy measure of the day's variance.
    pub(crate) fn assumed(reading: Reading) -> Self {
        let (link, weights, noise) = match reading {
            Reading::AsGiven => (Link::Alone, [0.0; TERMS], 1.0),
            Reading::Variance => (Link::Variance, [0.0, 0.0, 1.0, 0.0, 0.0], 0.6),
            Reading::LogVariance => (Link::LogVariance, [0.0, 0.0, 1.0, 0.0, 0.0], 0.6),
        };
        Self {
            reading,
            is_observed: true,
            link,
            weights,
            noise,
            ..Self::held(&[], 0)
        }
    }

    /// The outlook after a window whose coming day is in row `row`. Without `path`, the window's
    /// variances and shocks, nothing is estimated.
    pub(crate) fn after(
        column: &Outside,
        role: Role,
        row: usize,
        path: Option<[&[f64]; 2]>,
    ) -> Self {
        let mut outlook = Self {
            reading: column.reading,
            is_observed: column.is_observed,
            ..Self::held(&column.later, row.saturating_add(1))
        };
        let Some([variances, shocks]) = path else {
            return outlook;
        };
        let values = &column.acting;
        // A dummy is mostly zero, and any link of its few ones to the shocks would be chance.
        let is_like_variance = || {
            let is_mostly_positive = mean_of(values, |x| f64::from(x > 0.0)) > 0.85;
            role == Role::Intercept && is_mostly_positive && values.iter().all(|&x| x >= 0.0)
        };
        let link = match column.reading {
            Reading::Variance => Link::Variance,
            Reading::LogVariance => Link::LogVariance,
            Reading::AsGiven if is_like_variance() => Link::Variance,
            Reading::AsGiven => Link::Alone,
        };
        let (products, sums, squares) = link.normal_equations(values, variances, shocks);
        (outlook.link, outlook.weights) = (link, regress(&products, &sums, link == Link::Variance));
        if outlook.weights[1].abs() >= 1.0 {
            // A variable that seems to run away is held, or reverts to its mean if it alternates.
            let kept = f64::from(outlook.weights[1] > 0.0);
            outlook.weights = [(1.0 - kept) * mean_of(values, |x| x), kept, 0.0, 0.0, 0.0];
        } else if column.is_observed {
            let explained = dot(&outlook.weights, &sums);
            let left = (squares - explained).max(0.0);
            outlook.noise = match link {
                Link::Variance if explained > 0.0 => (left / explained).ln_1p().sqrt().min(1.0),
                _ => (left / variances.len() as f64).sqrt(),
            };
        }
        outlook
    }

    /// The value that acts on the day in `row`, if it is known ahead.
    pub(crate) fn known(&self, row: usize) -> Option<f64> {
        self.known.get(row.checked_sub(self.first_known)?).copied()
    }

    /// The expected value after a day with this `variance`, unless it depends on the logarithm.
    pub(crate) fn expected(&self, last: f64, variance: f64) -> f64 {
        dot(
            &self.weights,
            &self.link.terms(last, variance, variance.sqrt()),
        )
    }

    /// The value after a day with this variance and shock, given a standard normal `surprise`.
    #[inline]
    pub(crate) fn draw(&self, last: f64, variance: f64, shock: f64, surprise: f64) -> f64 {
        let centre = dot(&self.weights, &self.link.terms(last, variance, shock));
        match self.link {
            _ if self.noise == 0.0 => centre,
            Link::Variance => centre * (self.noise * (surprise - 0.5 * self.noise)).exp(),
            _ => centre + self.noise * surprise,
        }
    }

    /// Whether it is an observed measure of the variance, as a day's range is.
    pub(crate) fn measures_variance(&self) -> bool {
        self.is_observed && self.link == Link::Variance
    }

    /// [`draw`](Self::draw) on many paths, for one that [measures variance](Self::measures_variance).
    pub(crate) fn draw_each(
        &self,
        values: &mut [f64],
        variances: &[f64],
        shocks: &[f64],
        surprises: &[f64],
    ) {
        let [constant, of_last, of_variance, of_square, _] = self.weights;
        vectorise_lean!(simd => for at in (0..values.len()).step_by(LANES) {
            let shock = load_padded(simd, &shocks[at..], 0.0);
            let centre = load_padded(simd, &values[at..], 0.0).mul_add(of_last, constant)
                + load_padded(simd, &variances[at..], 0.0) * of_variance
                + shock * shock * of_square;
            let surprise = load_padded(simd, &surprises[at..], 0.0);
            let factor = exp((surprise - 0.5 * self.noise) * self.noise);
            store_truncated(centre * factor, &mut values[at..]);
        });
    }

    /// Whether it may take another value on each path.
    pub(crate) fn is_random(&self) -> bool {
        self.noise > 0.0 || self.weights[2..].iter().any(|&weight| weight != 0.0)
    }

    /// The shares of its own last value and of the model's level that pass into the next value.
    pub(crate) fn feedback(&self) -> (f64, f64) {
        let of_squares = f64::from(self.link == Link::Variance) * self.weights[3];
        (self.weights[1], self.weights[2] + of_squares)
    }

    #[cfg(feature = "serde")]
    pub(crate) fn is_finite(&self) -> bool {
        let mut numbers = self.known.iter().chain(&self.weights).chain([&self.noise]);
        numbers.all(|number| number.is_finite())
    }
}

/// Least squares from its sums. Terms that add nothing are left out, and negative ones if asked.
fn regress(
    products: &[[f64; TERMS]; TERMS],
    sums: &[f64; TERMS],
    is_positive: bool,
) -> [f64; TERMS] {
    let solve = |kept: &[usize]| {
        let entries = kept
            .iter()
            .flat_map(|&i| kept.iter().map(move |&j| products[i][j]));
        let inverse = invert_positive_definite(&Vec::from_iter(entries))?;
        let (sums, mut weights) = (Vec::from_iter(kept.iter().map(|&i| sums[i])), [0.0; TERMS]);
        for (&at, row) in kept.iter().zip(inverse.chunks_exact(kept.len().max(1))) {
            weights[at] = dot(row, &sums);
        }
        Some(weights).filter(|weights| weights.iter().all(|weight| weight.is_finite()))
    };
    let mut kept = Vec::new();
    for at in (0..TERMS).filter(|&at| products[at][at] > 0.0) {
        kept.push(at);
        if solve(&kept).is_none() {
            kept.pop();
        }
    }
    loop {
        let weights = solve(&kept).unwrap_or_default();
        let effect = |at: &usize| weights[*at] * products[*at][*at].sqrt();
        match kept
            .iter()
            .copied()
            .min_by(|a, b| effect(a).total_cmp(&effect(b)))
        {
            Some(worst) if is_positive && weights[worst] < 0.0 => kept.retain(|&at| at != worst),
            _ => return weights,
        }
    }
}
