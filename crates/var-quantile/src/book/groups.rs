//! A book's risk by desk, currency or any other tag.

use std::sync::Arc;

use var_returns::{Level, PricedRow, Risk, Tail};

use super::others::units_of;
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
        let mut rows = self.book.rows().iter();
        let is_tag = rows.any(|row| row.given().tag(by).is_some());
        if by.eq_ignore_ascii_case("factor") && !is_tag {
            return self.kinds_at(levels, horizons);
        }
        let prices = self.exposure.snapshot.prices();
        let of_group = |(name, rows): &(String, Vec<&PricedRow>)| {
            let units = units_of(rows.iter().copied(), prices.len());
            let own = || {
                let fitted = self.refitted(&Arc::new(self.exposure.holding(units, None)?))?;
                own_risks(&fitted, levels, horizons)
            };
            let own = own().map_err(|cause| RiskError::of_member(name, &cause))?;
            let values = rows.iter().map(|row| row.units() * prices[row.place()]);
            let value = values.sum::<f64>() + 0.0;
            let group = |(own, parts): (OwnRisk, &Components)| {
                let of_unit = |row: &PricedRow| &parts.positions[row.place()];
                let var_of = |row: &&PricedRow| row.units() * of_unit(row).marginal_var;
                let es_of = |row: &&PricedRow| Some(row.units() * of_unit(row).marginal_es?);
                Group {
                    by: by.to_owned(),
                    name: name.clone(),
                    value: Some(value),
                    risk: own.risk,
                    caveats: own.caveats,
                    component_var: rows.iter().map(var_of).sum::<f64>() + 0.0,
                    component_es: rows.iter().map(es_of).sum(),
                }
            };
            Ok(own.into_iter().zip(components).map(group).collect())
        };
        let each = parallel::map(&self.book.rows_by(by)?, of_group).into_iter();
        let each = each.collect::<Result<_, RiskError>>()?;
        Ok(by_measure(each, components.len()))
    }
}

/// A group's risk if there were nothing else.
pub(super) struct OwnRisk {
    pub(super) risk: Risk,
    pub(super) caveats: Caveats,
}

/// The figures of `fitted` at each level, and within it each horizon.
pub(super) fn own_risks(
    fitted: &FittedRisk,
    levels: &[Level],
    horizons: &[usize],
) -> Result<Vec<OwnRisk>, RiskError> {
    let usual = horizons.iter().map(|&horizon| fitted.forecast(horizon));
    let usual = usual.collect::<Result<Vec<_>, _>>()?;
    let mut all = Vec::new();
    for &level in levels {
        for (&horizon, usual) in horizons.iter().zip(&usual) {
            let forecast = fitted.reaching(usual.clone(), level, horizon)?;
            all.push(OwnRisk {
                risk: forecast.risk(level, Tail::Left)?,
                caveats: forecast.caveats_at(level, Tail::Left),
            });
        }
    }
    Ok(all)
}

/// From each group's figures by measure to each measure's groups.
pub(super) fn by_measure(each: Vec<Vec<Group>>, measures: usize) -> Vec<Vec<Group>> {
    let mut all = vec![Vec::new(); measures];
    for own in each {
        for (groups, one) in all.iter_mut().zip(own) {
            groups.push(one);
        }
    }
    all
}
