//! A chosen move of some factors, which the others follow.

use ndarray::{Array1, Array2, Axis};
use var_instruments::{FactorKind, Motion};
use var_numerics::regression::LeastSquares;
use var_returns::{Moves, ReturnsError};

use super::{Scenario, Stress};
use crate::RiskError;

/// What is shocked, as a weighted sum of the factors' log returns or changes.
struct Target {
    weights: Vec<(usize, f64)>,
    /// Whether each of its factors moves by the whole shock, as the tenors of a curve do.
    moves_each: bool,
}

impl Stress {
    /// The named factors change by the given fractions, in no time, and the others take their
    /// means given those, by regression on the last `window` returns.
    ///
    /// A name is that of a series as the book quotes it, such as `AXP` or `1/USD`, of a curve, or
    /// of a tenor, such as `eur:10Y`. A rate or spread changes by the fraction itself, so 0.01 is
    /// 100 basis points. To shock something else, such as an index, give the book a position of 0
    /// in it.
    ///
    /// # Errors
    ///
    /// If a name is not a factor's, is repeated or follows from the others, the change of a price is
    /// not above -1, or there are no more returns than shocks.
    pub fn shock(
        &self,
        shocks: &[(impl AsRef<str>, f64)],
        window: usize,
    ) -> Result<Scenario, RiskError> {
        let is_relative = |factor: usize| self.book.factors()[factor].motion() == Motion::Relative;
        let recent = self.book.recent(window);
        let mut past = recent.runs(0..recent.days(), 1).changes();
        for (factor, mut column) in past.columns_mut().into_iter().enumerate() {
            if is_relative(factor) {
                column.mapv_inplace(f64::ln_1p);
            }
        }
        let mut given = vec![None; past.ncols()];
        let mut drivers = Vec::new();
        let mut sizes = Vec::new();
        let mut directions = Vec::new();
        for (name, change) in shocks {
            let target = self.target(name.as_ref())?;
            let size = self.size_of(target.weights[0].0, *change)?;
            let mut driver = Array1::zeros(past.nrows());
            let mut direction = Array1::zeros(past.ncols());
            let mut is_repeated = false;
            for &(factor, weight) in &target.weights {
                driver.scaled_add(weight, &past.column(factor));
                is_repeated |= std::mem::replace(&mut direction[factor], weight) != 0.0;
                is_repeated |=
                    target.moves_each && given[factor].replace(size * weight.signum()).is_some();
            }
            if is_repeated || !add_if_new(&mut directions, direction) {
                return Err(redundant(name.as_ref(), shocks));
            }
            drivers.push(driver.to_vec());
            sizes.push(size);
        }
        RiskError::check_enough("a conditional mean", shocks.len() + 1, past.nrows())?;

        let follow = |factor: usize| {
            let fit = LeastSquares::fit(&drivers, &past.column(factor).to_vec()).ok()?;
            let terms = fit.coefficients().iter().zip(&sizes);
            Some(terms.map(|(slope, size)| slope.unwrap_or(0.0) * size).sum())
        };
        let change = |factor: usize| {
            let size: f64 = given[factor].or_else(|| follow(factor))?;
            Some(if is_relative(factor) {
                size.exp_m1()
            } else {
                size
            })
        };
        let overflow = || RiskError::Overflow("the shock's profit");
        let changes: Option<Array1<f64>> = (0..given.len()).map(change).collect();
        let changes: Array2<f64> = changes.ok_or_else(overflow)?.insert_axis(Axis(0));
        let scenario = self.scenario(&Moves::new(changes.view()))?;
        (scenario.profit.is_finite().then_some(scenario)).ok_or_else(overflow)
    }

    /// The log return or change that a shock of this `fraction` is to a factor.
    fn size_of(&self, factor: usize, fraction: f64) -> Result<f64, RiskError> {
        let own = &self.book.factors()[factor];
        let size = match (own.motion(), own.kind()) {
            (Motion::Relative, _) => fraction.ln_1p(),
            (_, FactorKind::InterestRate | FactorKind::Spread) => 100.0 * fraction,
            _ => fraction * self.book.levels()[factor].abs(),
        };
        let refusal = || RiskError::setting("a shock", fraction, "a fraction above -1");
        size.is_finite().then_some(size).ok_or_else(refusal)
    }

    /// A series, a curve, or an asset that is held at several rates, as in `AXP × 1/USD`.
    fn target(&self, name: &str) -> Result<Target, ReturnsError> {
        let factors = self.book.factors();
        let power = |name: &str| {
            let (factor, is_inverse) = self.book.find_factor(name)?;
            let is_sound = !is_inverse || factors[factor].motion() == Motion::Relative;
            is_sound.then_some((factor, if is_inverse { -1.0 } else { 1.0 }))
        };
        let is_of_curve = |&at: &usize| {
            let curve = factors[at].name().rsplit_once(':').map(|(curve, _)| curve);
            factors[at].kind() == FactorKind::InterestRate
                && curve.is_some_and(|curve| curve.eq_ignore_ascii_case(name))
        };
        let tenors = Vec::from_iter((0..factors.len()).filter(is_of_curve));
        let single = power(name);
        let moves_each = single.is_some() || !tenors.is_empty();
        let weights = match single {
            Some(only) => Some(vec![only]),
            None if tenors.is_empty() => name.split(" × ").map(power).collect(),
            None => {
                let share = 1.0 / tenors.len() as f64;
                Some(tenors.iter().map(|&at| (at, share)).collect())
            }
        };
        let weights = weights.ok_or_else(|| ReturnsError::UnknownColumn {
            name: name.to_owned(),
            available: factors.iter().map(|it| it.name().into()).collect(),
        })?;
        Ok(Target {
            weights,
            moves_each,
        })
    }
}

/// Why the shock to `name` adds nothing to the other `shocks`.
fn redundant(name: &str, shocks: &[(impl AsRef<str>, f64)]) -> RiskError {
    let names = shocks.iter().map(|(other, _)| other.as_ref());
    if names.filter(|it| it.eq_ignore_ascii_case(name)).count() > 1 {
        return ReturnsError::DuplicateColumn { name: name.into() }.into();
    }
    RiskError::Other(format!(
        "`{name}` follows from the other shocks; name each factor once"
    ))
}

/// Adds what is new in `direction` to an orthonormal `basis`, and says whether anything was.
fn add_if_new(basis: &mut Vec<Array1<f64>>, mut direction: Array1<f64>) -> bool {
    for known in &*basis {
        let along = direction.dot(known);
        direction.scaled_add(-along, known);
    }
    let length = direction.dot(&direction).sqrt();
    let is_new = length > 1e-9;
    basis.extend(is_new.then(|| direction / length));
    is_new
}
