//! A portfolio of weights as a book.

use ndarray::Array2;

use super::PricedBook;
use super::listing::Listing;
use crate::calendar::Calendar;
use crate::{Portfolio, ReturnKind, ReturnPanel, ReturnsError};

impl Portfolio {
    /// The book whose positions are worth `value` times the latest weights, on prices that have the
    /// returns of `panel`.
    ///
    /// # Errors
    ///
    /// If the weights do not suit the panel, its returns are not known to be log or simple ones in
    /// a known unit, one of them loses all, or `value` is not finite.
    pub fn book(&self, panel: &ReturnPanel, value: f64) -> Result<PricedBook, ReturnsError> {
        let kind = panel.convention().known_kind()?;
        let returns = panel.in_fractions()?;
        let mut table = vec![1.0; panel.assets()];
        for (at, change) in returns.table.values().iter().enumerate() {
            let growth = if kind == ReturnKind::Log {
                change.exp()
            } else {
                1.0 + change
            };
            table.push(table[at] * growth);
        }
        // The first price has no date of its own; any earlier one serves, as only returns are dated.
        let eve = panel.dates().and_then(|dates| dates[0].yesterday().ok());
        let dates = eve
            .zip(panel.dates())
            .map(|(eve, dates)| [&[eve], dates].concat());
        let prices = Array2::from_shape_vec((panel.len() + 1, panel.assets()), table)
            .expect("the table holds whole rows");
        let listing = Listing::of_prices(panel.names(), Calendar::from(dates), &prices, |_| false);
        let book = PricedBook::holding_nothing(listing);
        book.panel()?.table.check_positive()?;
        let weights = self.holdings(panel)?;
        book.with_values(&Vec::from_iter(
            weights.latest().iter().map(|weight| value * weight),
        ))
    }
}
