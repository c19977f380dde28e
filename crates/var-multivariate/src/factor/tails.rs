//! Skewness and kurtosis, which add up over independent factors, and the law that has them.

use var_distributions::{Law, LawError, Nig};

/// Below this excess kurtosis the matching law is the normal, to within a thousandth of a quantile.
const NEARLY_NORMAL: f64 = 0.03;
/// The ranges of the NIG law's own parameters.
const GREATEST_RHO: f64 = 0.99;
const ZETA_RANGE: (f64, f64) = (0.01, 100.0);

/// The third and fourth cumulants of a variable with unit variance.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tails {
    pub(crate) skewness: f64,
    pub(crate) excess_kurtosis: f64,
}

impl Tails {
    pub(crate) fn of_sample(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let moment = |order| values.iter().map(|x| (x - mean).powi(order)).sum::<f64>() / count;
        let variance = moment(2).max(1e-100);
        Self {
            skewness: moment(3) / variance.powf(1.5),
            excess_kurtosis: moment(4) / (variance * variance) - 3.0,
        }
    }

    /// Those of a weighted sum of independent variables, whose weights' squares sum to 1.
    pub(crate) fn of_sum<'a>(terms: impl Iterator<Item = (f64, &'a Self)>) -> Self {
        terms.fold(Self::default(), |sum, (weight, term)| Self {
            skewness: sum.skewness + weight.powi(3) * term.skewness,
            excess_kurtosis: sum.excess_kurtosis + weight.powi(4) * term.excess_kurtosis,
        })
    }

    /// The NIG law with these moments. It needs `3 × kurtosis > 5 × skewness²`; short of that the
    /// kurtosis is kept and the skewness cut to what the family can bear.
    pub(crate) fn law(self) -> Result<Law, LawError> {
        if self.excess_kurtosis < NEARLY_NORMAL {
            return Ok(Law::normal());
        }
        let square = self.skewness * self.skewness;
        let rho = (square / (3.0 * self.excess_kurtosis - 4.0 * square).max(square))
            .sqrt()
            .min(GREATEST_RHO);
        let zeta = 3.0 * (1.0 + 4.0 * rho * rho) / self.excess_kurtosis;
        Law::new(
            Nig::estimated(),
            &[
                rho.copysign(self.skewness),
                zeta.clamp(ZETA_RANGE.0, ZETA_RANGE.1),
            ],
        )
    }
}

#[test]
fn the_matching_law_has_the_moments() {
    for (skewness, excess_kurtosis) in [(0.0, 1.0), (-0.4, 2.5), (1.5, 12.0)] {
        let law = Tails {
            skewness,
            excess_kurtosis,
        }
        .law()
        .unwrap();
        assert!((law.skewness().unwrap() - skewness).abs() < 1e-9);
        assert!((law.excess_kurtosis().unwrap() - excess_kurtosis).abs() < 1e-9);
    }
}
