//! A book's risk by desk, currency or any other tag.

use std::sync::Arc;

use var_returns::{Level, PricedRow, Risk, Tail};

use super::{BookRisk, Components};
use crate::{Caveats, FittedRisk, RiskError, parallel};

/// Some rows of a book, or its factors of one kind.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Group {
    /// What the book was grouped by.
    pub by: String,
    /// The value of that tag, which is empty for the rows without one; or the kind of factor.
    pub name: String,
    /// The worth of its rows. Factors have none.
    pub value: Option<f64>,
    /// Its risk if there were nothing else.
    pub risk: Risk,
    /// What to know of that.
    pub caveats: Caveats,
    /// Its part in the book's VaR. The parts add up to that.
    pub component_var: f64,
    /// The same for the expected shortfall.
    pub component_es: Option<f64>,
}

impl BookRisk {
    /// The risk of each group of [rows](var_returns::PricedBook::rows_by) that have the same value
    /// of the tag `by`. With `factor` the groups are the kinds of factor, and `time` for theta.
    ///
    /// What diversification saves is the sum of their own figures less the book's.
    ///
    /// # Errors
    ///
    /// If no row has that tag, or as [`Self::new`] and [`Self::risk`].
    pub fn groups(&self, by: &str, level: Level, horizon: usize) -> Result<Vec<Group>, RiskError> {
        let components = [self.components(level, horizon)?];
        Ok(self
            .groups_at(by, &[level], &[horizon], &components)?
            .remove(0))
    }

    /// The same for each level, and within it each horizon, given the `components` at those.
    ///
    /// # Errors
    ///
    /// As [`Self::groups`].
    #[doc(hidden)]
    pub fn groups_at(
        &self,
        by: &str,
        levels: &[Level],
        horizons: &[usize],
        components: &[Components],
    ) -> Result<Vec<Vec<Group>>, RiskError> {
        let is_tag = self
            .book
            .rows()
            .iter()
            .any(|row| row.given().tag(by).is_some());
        if by.eq_ignore_ascii_case("factor") && !is_tag {
            return self.kinds_at(levels, horizons);
        }
        let prices = self.exposure.snapshot.prices();
        let of_group = |(name, rows): &(String, Vec<&PricedRow>)| {
            let mut units = vec![0.0; prices.len()];
            rows.iter()
                .for_each(|row| units[row.place()] += row.units());
            let own = || {
                let fitted = self.refitted(&Arc::new(self.exposure.holding(units, None)?))?;
                own_risks(&fitted, levels, horizons)
            };
            let own = own().map_err(|cause| RiskError::of_member(name, &cause))?;
            let group = |((risk, caveats), parts): ((Risk, Caveats), &Components)| {
                let of_unit = |row: &PricedRow| &parts.positions[row.place()];
                Group {
                    by: by.to_owned(),
                    name: name.clone(),
                    value: Some(
                        rows.iter()
                            .map(|row| row.units() * prices[row.place()])
                            .sum::<f64>()
                            + 0.0,
                    ),
                    risk,
                    caveats,
                    component_var: rows
                        .iter()
                        .map(|row| row.units() * of_unit(row).marginal_var)
                        .sum::<f64>()
                        + 0.0,
                    component_es: rows
                        .iter()
                        .map(|row| Some(row.units() * of_unit(row).marginal_es?))
                        .sum(),
                }
            };
            Ok(own.into_iter().zip(components).map(group).collect())
        };
        let each = parallel::map(&self.book.rows_by(by)?, of_group).into_iter();
        Ok(by_measure(
            each.collect::<Result<_, RiskError>>()?,
            components.len(),
        ))
    }
}

/// The figures of `fitted` at each level, and within it each horizon.
pub(super) fn own_risks(
    fitted: &FittedRisk,
    levels: &[Level],
    horizons: &[usize],
) -> Result<Vec<(Risk, Caveats)>, RiskError> {
    let usual = horizons.iter().map(|&horizon| fitted.forecast(horizon));
    let usual = usual.collect::<Result<Vec<_>, _>>()?;
    let mut all = Vec::new();
    for &level in levels {
        for (&horizon, usual) in horizons.iter().zip(&usual) {
            let forecast = fitted.reaching(usual.clone(), level, horizon)?;
            all.push((
                forecast.risk(level, Tail::Left)?,
                forecast.caveats_at(level, Tail::Left),
            ));
        }
    }
    Ok(all)
}

/// From each group's figures by measure to each measure's groups.
pub(super) fn by_measure(each: Vec<Vec<Group>>, measures: usize) -> Vec<Vec<Group>> {
    let mut all = vec![Vec::new(); measures];
    for own in each {
        all.iter_mut()
            .zip(own)
            .for_each(|(groups, one)| groups.push(one));
    }
    all
}
