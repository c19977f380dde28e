//! A book in markets that never were, which show where its risk comes from.

use std::sync::Arc;

use var_instruments::{FactorKind, Motion};

use super::PricedBook;
use super::listing::{Catalogue, Listing};
use super::market::Market;
use super::security::Security;
use crate::ReturnsError;

impl PricedBook {
    /// The latest holdings if only the factors of one `kind` moved, and no time passed.
    #[doc(hidden)]
    #[must_use]
    pub fn moving_only(&self, kind: FactorKind) -> Self {
        let Listing {
            market, catalogue, ..
        } = &*self.listing;
        let mut own = Market::new(market.calendar.clone(), market.days);
        let mut places = Vec::new();
        for (factor, levels) in market.factors.iter().zip(&market.levels) {
            places.push((factor.kind() == kind).then(|| own.add(factor.clone(), levels.clone())));
        }
        let today = self.levels();
        let revalued = |it: &Security| Security {
            is_plain: false,
            ..it.clone()
        };
        let catalogue = Catalogue {
            names: catalogue.names.clone(),
            securities: catalogue.securities.iter().map(revalued).collect(),
            feeds: catalogue
                .feeds
                .iter()
                .map(|it| it.among(&places, &today))
                .collect(),
        };
        let listing = Listing::new(own, Arc::new(catalogue));
        self.always_held_on(Arc::new(listing)).frozen()
    }

    /// The holdings of `day`, had they been kept until today. What has expired since is gone.
    ///
    /// # Errors
    ///
    /// If a quantity is not finite.
    #[doc(hidden)]
    pub fn still_holding(&self, day: usize) -> Result<Self, ReturnsError> {
        let then = self
            .units_on(day)
            .into_iter()
            .zip(self.listing.securities());
        let left = then.map(|(units, security)| security.units_left(units, self.date()));
        self.with_units(&Vec::from_iter(left))
    }

    /// The latest holdings at today's levels, in a market whose latest moves are those up to `day`.
    #[doc(hidden)]
    #[must_use]
    pub fn with_moves_up_to(&self, day: usize) -> Self {
        let count = day.min(self.days() - 1) + 1;
        let mut market = self.listing.market.slice(0..count);
        market.unforeseen.clear();
        let factors = market.factors.iter().zip(&mut market.levels);
        for ((factor, levels), today) in factors.zip(self.levels()) {
            let then = levels[count - 1];
            levels.iter_mut().for_each(|level| match factor.motion() {
                Motion::Relative => *level *= today / then,
                _ => *level += today - then,
            });
        }
        // Instruments are as old as they are today. Without any, the dates still match the inputs'.
        if !self.is_plain() {
            market.calendar = self
                .listing
                .market
                .calendar
                .slice(self.days() - count..self.days());
        }
        let listing = Listing::new(market, Arc::clone(&self.listing.catalogue));
        self.always_held_on(Arc::new(listing))
    }
}
