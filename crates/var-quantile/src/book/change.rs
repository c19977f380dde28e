//! Why a book's VaR has changed since an earlier date.

use var_returns::{Date, Level};

use super::BookRisk;
use crate::RiskError;

/// A change in VaR, in parts that add up to it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The VaR on the earlier date.
    pub var_before: f64,
    /// From valuing the holdings of then at today's prices and age.
    pub prices: f64,
    /// From then giving the model today's window.
    pub market: f64,
    /// From then going over to today's holdings.
    pub trades: f64,
}

/// The way from a book on an earlier date to today's, from [`BookRisk::since`].
#[derive(Debug)]
pub struct Since<'a> {
    before: BookRisk,
    repriced: BookRisk,
    /// There is none if nothing was traded.
    untraded: Option<BookRisk>,
    now: &'a BookRisk,
}

impl BookRisk {
    /// Fits the model to the book [as of](var_returns::PricedBook::as_of) `date`, and to the steps
    /// between that and today's.
    ///
    /// # Errors
    ///
    /// As there, and as [`Self::new`].
    pub fn since(&self, date: Date) -> Result<Since<'_>, RiskError> {
        let whole = &self.whole;
        let day = whole.day_of(date)?;
        let has_traded = whole.sets_by(day) != whole.sets_by(whole.days() - 1);
        let kept = match has_traded {
            true => whole.still_holding(day)?,
            false => whole.today(),
        };
        let repriced = kept.with_moves_up_to(kept.day_of(date)?);
        Ok(Since {
            before: self.for_book(&whole.as_of(date)?)?,
            repriced: self.for_book(&repriced)?.checked(Vec::new()),
            untraded: has_traded.then(|| self.for_book(&kept)).transpose()?,
            now: self,
        })
    }
}

impl Since<'_> {
    /// The risk on the earlier date.
    pub fn before(&self) -> &BookRisk {
        &self.before
    }

    /// The change in the VaR at this level and horizon.
    ///
    /// # Errors
    ///
    /// As [`BookRisk::risk`].
    pub fn change(&self, level: Level, horizon: usize) -> Result<Change, RiskError> {
        let var = |risk: &BookRisk| risk.risk(level, horizon).map(|it| it.var());
        let var_before = var(&self.before)?;
        let repriced = var(&self.repriced)?;
        let untraded = var(self.untraded.as_ref().unwrap_or(self.now))?;
        Ok(Change {
            var_before,
            prices: repriced - var_before,
            market: untraded - repriced,
            trades: var(self.now)? - untraded,
        })
    }
}
