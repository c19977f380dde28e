//! The amount of an asset that leaves a book the least expected shortfall.

use std::sync::Arc;

use ndarray::Array1;
use var_returns::{Level, Tail};

use super::BookRisk;
use super::measures::Measures;
use crate::{RiskError, parallel};

/// The search starts on a grid of this many steps each way from the hedge of least variance.
const STEPS: i32 = 6;

/// It then halves its step this often, around the best amount so far.
const HALVINGS: usize = 12;

/// The best hedge in one asset, from [`BookRisk::hedge`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Hedge {
    /// The name of the position that is traded.
    pub name: String,
    /// How much to add, counted as the book counts that position.
    pub quantity: f64,
    /// What that much controls, in the book's currency.
    pub exposure: f64,
    /// The book then.
    pub after: BookRisk,
}

/// Some units of the hedge, and the shortfall that they leave.
#[derive(Clone, Copy, PartialEq)]
struct Trial {
    units: f64,
    shortfall: f64,
}

impl BookRisk {
    /// The amount of `asset` to add that leaves the least expected shortfall, or VaR if the model
    /// has no other. It is a position's name, or else that of a series: at the rate at which the book
    /// holds things on it, or in the book's currency.
    ///
    /// # Errors
    ///
    /// If the asset never moves, or as [`PricedBook::with_rows`](var_returns::PricedBook::with_rows)
    /// and [`Self::risk`].
    pub fn hedge(&self, asset: &str, level: Level, horizon: usize) -> Result<Hedge, RiskError> {
        let mut held = self.book.rows().iter().filter(|row| row.units() != 0.0);
        if let Some(row) =
            held.find(|row| self.book.names()[row.place()].eq_ignore_ascii_case(asset))
        {
            return self.hedge_by(row.place(), row.given().contract_size(), level, horizon);
        }
        // A position of 0 would have no say in the days.
        let wider = self.book.with_rows([self.book.unit_of(asset)])?;
        let place = wider.rows().last().map_or(0, |row| row.place());
        let mut units = wider.snapshot().units().to_vec();
        units[place] -= 1.0;
        let base = self.for_book(&wider.with_units(&units)?)?;
        base.hedge_by(place, 1.0, level, horizon)
    }

    fn hedge_by(
        &self,
        place: usize,
        contract: f64,
        level: Level,
        horizon: usize,
    ) -> Result<Hedge, RiskError> {
        let days = self.days();
        let own = centred(self.exposure.profits(days.clone(), 1).into());
        let unit = self.exposure.only(place, 1.0)?;
        let of_unit = centred(unit.profits(&self.exposure.runs(days, 1))?.into());
        let square = of_unit.dot(&of_unit);
        if !square.is_normal() {
            return Err(RiskError::Constant("prices of the hedge"));
        }
        let least_variance = -own.dot(&of_unit) / square;
        let left = &own + least_variance * &of_unit;
        let step = 2.0 * (left.dot(&left) / square).sqrt() / f64::from(STEPS);

        let levels = [level];
        let measures = Measures::of(self, &levels, &[horizon])?;
        let shortfall_with = |units: f64| {
            let held = self.exposure.plus(place, units);
            let fitted = self.refitted(&Arc::new(self.exposure.holding(held, None)?))?;
            let risks = measures.map(
                |it| it.forecast(&fitted),
                |it, level| it.risk(level, Tail::Left),
            )?;
            Ok(risks[0].es().unwrap_or(risks[0].var()))
        };
        let units = search(least_variance, step, shortfall_with)?;
        Ok(Hedge {
            name: self.book.names()[place].clone(),
            quantity: units / contract,
            exposure: units * self.exposure.snapshot.unit_exposures()[place],
            after: self.with_units(self.exposure.plus(place, units))?,
        })
    }
}

/// The units that leave the least shortfall, from a grid of this `step` around `centre`.
fn search(
    centre: f64,
    mut step: f64,
    shortfall_with: impl Fn(f64) -> Result<f64, RiskError> + Sync,
) -> Result<f64, RiskError> {
    let trial = |&units: &f64| shortfall_with(units).map(|shortfall| Trial { units, shortfall });
    let better = |best: Trial, other: Trial| match other.shortfall < best.shortfall {
        true => other,
        false => best,
    };
    // An amount at which the model cannot be fitted is passed over.
    let best_of = |amounts: &[f64], known: Trial| {
        let tried = parallel::map(amounts, trial).into_iter().flatten();
        tried.fold(known, better)
    };
    let grid = Vec::from_iter((-STEPS..=STEPS).map(|nth| centre + step * f64::from(nth)));
    let mut best = best_of(&grid, trial(&0.0)?);
    for _ in 0..HALVINGS {
        step /= 2.0;
        best = best_of(&[best.units - step, best.units + step], best);
    }
    // A fitted model's shortfall is a little rough, so the search may have ended in a dimple.
    for _ in 0..HALVINGS {
        let before = best;
        best = best_of(&[0.9 * best.units, 1.1 * best.units], best);
        if best == before {
            break;
        }
    }
    Ok(best.units)
}

fn centred(profits: Array1<f64>) -> Array1<f64> {
    let mean = profits.mean().unwrap_or(0.0);
    profits - mean
}
