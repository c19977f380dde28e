//! A chosen move of some factors, which the others follow.

use ndarray::{Array1, Array2, Axis};
use var_numerics::regression::LeastSquares;
use var_returns::{Moves, ReturnsError};

use super::{Scenario, Stress};
use crate::RiskError;

/// The power to which a shocked price holds one factor: 1, or -1 if it is quoted the other way.
#[derive(Clone, Copy)]
struct Power {
    factor: usize,
    exponent: f64,
}

impl Stress {
    /// The named factors change by the given fractions, and the others' log returns take their
    /// means given those, by regression on the last `window` returns.
    ///
    /// A name is that of an asset or a rate as the book quotes it, such as `AXP` or `1/USD`. To
    /// shock something else, such as an index, give the book a position of 0 in it.
    ///
    /// # Errors
    ///
    /// If a name is not a factor's or is repeated, a change is not above -1, or there are no more
    /// returns than shocks.
    pub fn shock(
        &self,
        shocks: &[(impl AsRef<str>, f64)],
        window: usize,
    ) -> Result<Scenario, RiskError> {
        let recent = self.book.recent(window);
        let past = recent.runs(0..recent.days(), 1).changes();
        let past = past.mapv_into(f64::ln_1p);
        let mut given = vec![None; past.ncols()];
        let mut drivers = Vec::new();
        for (name, change) in shocks {
            if !(change.is_finite() && *change > -1.0) {
                let range = "a fraction above -1";
                return Err(RiskError::setting("a shock", *change, range));
            }
            let powers = self.powers(name.as_ref())?;
            if let [Power { factor, exponent }] = powers[..]
                && given[factor].replace(exponent * change.ln_1p()).is_some()
            {
                let name = name.as_ref().to_owned();
                return Err(ReturnsError::DuplicateColumn { name }.into());
            }
            let mut driver = Array1::zeros(past.nrows());
            for Power { factor, exponent } in powers {
                driver.scaled_add(exponent, &past.column(factor));
            }
            drivers.push(driver.to_vec());
        }
        RiskError::check_enough("a conditional mean", shocks.len() + 1, past.nrows())?;

        let follow = |factor: usize| {
            let fit = LeastSquares::fit(&drivers, &past.column(factor).to_vec()).ok()?;
            let terms = fit.coefficients().iter().zip(shocks);
            Some(
                terms
                    .map(|(slope, (_, by))| slope.unwrap_or(0.0) * by.ln_1p())
                    .sum(),
            )
        };
        let change = |factor: usize| given[factor].or_else(|| follow(factor)).map(f64::exp_m1);
        let overflow = || RiskError::Overflow("the shock's profit");
        let changes: Option<Array1<f64>> = (0..given.len()).map(change).collect();
        let changes: Array2<f64> = changes.ok_or_else(overflow)?.insert_axis(Axis(0));
        let scenario = self.scenario(&Moves::new(changes.view()))?;
        (scenario.profit.is_finite().then_some(scenario)).ok_or_else(overflow)
    }

    /// The factors of a name. That of an asset held at several rates, `AXP × 1/USD`, has two.
    fn powers(&self, name: &str) -> Result<Vec<Power>, ReturnsError> {
        let power = |name: &str| {
            let (factor, is_inverse) = self.book.find_factor(name)?;
            let exponent = if is_inverse { -1.0 } else { 1.0 };
            Some(Power { factor, exponent })
        };
        let whole = power(name).map(|power| vec![power]);
        let found = whole.or_else(|| name.split(" × ").map(power).collect());
        found.ok_or_else(|| ReturnsError::UnknownColumn {
            name: name.to_owned(),
            available: self
                .book
                .factors()
                .iter()
                .map(|it| it.name().into())
                .collect(),
        })
    }
}
