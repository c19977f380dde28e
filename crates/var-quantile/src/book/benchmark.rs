//! A book beside a reference portfolio.

use ndarray::{Array1, aview1};
use var_returns::Book;

use super::BookRisk;
use super::others::units_of;
use crate::RiskError;

/// A benchmark that is worth as much as a book, from [`BookRisk::against`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Benchmarked {
    /// The risk of the benchmark.
    pub alone: BookRisk,
    /// The risk of the book less the benchmark.
    pub difference: BookRisk,
}

impl BookRisk {
    /// The latest holdings of `benchmark`, scaled to the book's [worth](Self::worth), on the days
    /// that the two share.
    ///
    /// # Errors
    ///
    /// If either is not worth more than 0, or as [`PricedBook::with_rows`](var_returns::PricedBook::with_rows)
    /// and [`Self::new`].
    pub fn against(&self, benchmark: &Book) -> Result<Benchmarked, RiskError> {
        self.book.check_currency(benchmark)?;
        let rows = benchmark.latest();
        let both = self.book.with_rows(rows.iter().cloned())?;
        let today = both.snapshot();
        let (own, of_benchmark) = both.rows().split_at(both.rows().len() - rows.len());
        let units = |rows| Array1::from(units_of(rows, today.units().len()));
        let worth = units(of_benchmark).dot(&aview1(today.prices()));
        if worth <= 0.0 {
            return Err(RiskError::setting(
                "the benchmark's worth",
                worth,
                "above 0",
            ));
        }
        let scaled = units(of_benchmark) * (self.worth()? / worth);
        let alone = self.for_book(&both.with_units(&scaled.to_vec())?)?;
        let mut apart = units(own) - &scaled;
        apart.zip_mut_with(&scaled, |gap, size| {
            if gap.abs() < 1e-12 * size.abs() {
                *gap = 0.0;
            }
        });
        let difference = alone.with_units(apart.to_vec())?;
        Ok(Benchmarked { alone, difference })
    }

    /// The fund's worth: the book's [nav](var_returns::PricedBook::nav), or else its value.
    ///
    /// # Errors
    ///
    /// If it has no nav, and its value is not above 0.
    pub fn worth(&self) -> Result<f64, RiskError> {
        let worth = self.book.nav().unwrap_or_else(|| self.book.value());
        let refusal = || RiskError::setting("without a nav, the book's value", worth, "above 0");
        (worth > 0.0).then_some(worth).ok_or_else(refusal)
    }
}
