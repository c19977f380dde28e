//! From the rows of some books and some series of prices to one market.

use std::collections::HashMap;
use std::sync::Arc;

use var_instruments::{Factor, FactorKind};

use super::held::Held;
use super::index::Index;
use super::listing::Listing;
use super::market::Market;
use super::quote::Term;
use super::security::Security;
use super::sets::{Found, Set, Sets};
use super::{Book, BookWarning, PricedBook, days};
use crate::{Prices, ReturnsError};

pub(super) fn priced(books: &[&Book], prices: &[&Prices]) -> Result<Vec<PricedBook>, ReturnsError> {
    let index = Index::new(prices.iter().map(|one| one.name().unwrap_or_default()));
    let sets = books.iter().map(|book| Sets::of(book, &index, prices));
    let sets = sets.collect::<Result<Vec<_>, _>>()?;

    let whole = Vec::from_iter(sets.iter().map(|sets| &sets.known[..]));
    let whole = Aligned::of(&whole, prices)?;
    let latest = Vec::from_iter(sets.iter().map(Sets::latest));
    let has_changes = sets.iter().any(|sets| sets.known.len() > 1);
    let latest = has_changes
        .then(|| Aligned::of(&latest, prices))
        .transpose()?;
    let book = |sets: &Sets<'_>| {
        let mut book = whole.book(&sets.known, &sets.later)?;
        if let Some(latest) = &latest {
            book.latest = Some(Box::new(latest.book(sets.latest(), &sets.later)?));
        }
        Ok(book)
    };
    sets.iter().map(book).collect()
}

/// All that some books hold, on the days that it shares.
struct Aligned<'a> {
    listing: Arc<Listing>,
    /// Where each security is in the listing.
    places: HashMap<&'a [Term], usize>,
    warnings: Vec<BookWarning>,
}

impl<'a> Aligned<'a> {
    fn of(books: &[&'a [Set<'a>]], prices: &[&Prices]) -> Result<Self, ReturnsError> {
        let mut places = HashMap::new();
        let mut firsts: Vec<&Found<'_>> = Vec::new();
        for row in books.iter().copied().flatten().flat_map(|set| &set.rows) {
            places.entry(&row.terms[..]).or_insert_with(|| {
                firsts.push(row);
                firsts.len() - 1
            });
        }
        let mut warnings = Vec::new();
        let (calendar, days) = days::shared(books, prices, &mut warnings)?;
        let mut market = Market {
            factors: Vec::new(),
            calendar,
            days,
            levels: Vec::new(),
            late_starts: days::late_starts(books, prices),
        };
        let mut factor_of = vec![None; prices.len()];
        let mut securities = Vec::new();
        for found in &firsts {
            let mut place = |term: &Term, kind: FactorKind| {
                let series = prices[term.series];
                let factor = Factor::new(series.name().unwrap_or_default(), kind);
                let at = *factor_of[term.series].get_or_insert(market.factors.len());
                if at == market.factors.len() {
                    let levels = days::prices_on(series, (&market.calendar, days), found.row)?;
                    market.levels.push(levels);
                    market.factors.push(factor);
                } else if kind == FactorKind::ExchangeRate {
                    market.factors[at] = factor;
                }
                Ok::<_, ReturnsError>(at)
            };
            let instrument = found.position.instrument();
            let own = instrument.0.factors();
            let (of_price, of_rate) = found.terms.split_at(own.len());
            let factors = of_price.iter().zip(own);
            let factors = factors.map(|(term, factor)| place(term, factor.kind()));
            let factors = factors.collect::<Result<_, _>>()?;
            let rate = of_rate.iter().map(|term| {
                let series = place(term, FactorKind::ExchangeRate)?;
                Ok(Term { series, ..*term })
            });
            securities.push(Security {
                instrument,
                factors,
                rate: rate.collect::<Result<_, ReturnsError>>()?,
            });
        }
        let listing = Listing::new(market, names(&firsts), securities.into());
        Ok(Self {
            listing: Arc::new(listing),
            places,
            warnings,
        })
    }

    fn book(
        &self,
        sets: &[Set<'_>],
        left_out: &Option<BookWarning>,
    ) -> Result<PricedBook, ReturnsError> {
        let market = &self.listing.market;
        let dates = market.calendar.row_dates();
        let mut warnings = Vec::from_iter(left_out.iter().chain(&self.warnings).cloned());
        let mut all = Vec::new();
        for set in sets {
            let (from, priced_on) = match set.date.zip(dates.as_deref()) {
                Some((date, dates)) => days::place(date, dates, &mut warnings)?,
                None => (0, market.days - 1),
            };
            let prices = self.listing.prices_on(priced_on);
            let mut held = Held::nothing(prices.len(), from, priced_on);
            for found in &set.rows {
                let place = self.places[&found.terms[..]];
                held.add(Arc::new(found.position.clone()), place, prices[place]);
                // Squares of amounts are taken later on.
                if !(held.values[place].powi(2) + held.units[place]).is_finite() {
                    return Err(found.position.too_large(found.row).into());
                }
            }
            all.push(held);
        }
        Ok(PricedBook {
            listing: Arc::clone(&self.listing),
            held: all,
            warnings,
            latest: None,
        })
    }
}

/// Each asset's name, with its rate where it is held at more than one.
fn names(assets: &[&Found<'_>]) -> Arc<[String]> {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for found in assets {
        *counts.entry(&found.position.asset).or_default() += 1;
    }
    let name = |found: &&Found<'_>| match (&found.position.asset, &found.position.rate) {
        (asset, Some(rate)) if counts[&**asset] > 1 => format!("{asset} × {rate}"),
        (asset, _) => asset.clone(),
    };
    assets.iter().map(name).collect()
}
