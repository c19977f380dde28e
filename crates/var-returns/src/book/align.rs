//! From the rows of some books and some series of prices to one market.

use std::collections::HashMap;
use std::sync::Arc;

use super::board::Board;
use super::fill::Plan;
use super::gathering::Gathering;
use super::held::Held;
use super::listing::{Catalogue, Listing};
use super::market::Market;
use super::security::{AnyInstrument, Security};
use super::sets::{Found, Set, Sets, Sources};
use super::terms::Terms;
use super::{Book, BookError, BookWarning, PricedBook, bulk, days, doubts, value_check};
use crate::{DateTime, ReturnsError};

/// The most positions that one book may have, over all its dates.
pub const MAX_POSITIONS: usize = 100_000;

pub(super) fn priced(
    books: &[Book],
    sources: &Sources<'_>,
) -> Result<Vec<PricedBook>, ReturnsError> {
    let sets = books.iter().map(|book| Sets::of(book, sources));
    let sets = sets.collect::<Result<Vec<_>, _>>()?;
    let whole = Vec::from_iter(sets.iter().map(|sets| &sets.known[..]));
    let latest = Vec::from_iter(sets.iter().map(Sets::latest));
    let terms = Vec::from_iter(books.iter().map(|book| &book.terms));
    let fills = terms.iter().any(|terms| terms.fills);
    let plan = Plan::new(&whole, fills, || bulk_days(&latest, sources));
    let mut books = aligned(&whole, sources, plan.as_ref())?;
    if sets.iter().any(|sets| sets.known.len() > 1) {
        let latest = aligned(&latest, sources, plan.as_ref())?;
        for (book, latest) in books.iter_mut().zip(latest) {
            book.latest = Some(Box::new(latest));
        }
    }
    for ((book, sets), terms) in books.iter_mut().zip(&sets).zip(terms) {
        book.terms = terms.clone();
        book.warnings.splice(..0, sets.later.clone());
        book.warnings
            .extend(days::later_lots(terms.last_lot, book.date()));
        if let Some(latest) = &mut book.latest {
            latest.terms = terms.clone();
            latest.warnings.splice(..0, sets.later.clone());
        }
    }
    Ok(books)
}

/// The days of the bulk of the latest holdings, which are priced on the days that they share to
/// learn their sizes. If that fails they count alike, and the real pricing tells of any fault.
fn bulk_days(books: &[&[Set<'_>]], sources: &Sources<'_>) -> Vec<DateTime> {
    let priced = aligned(books, sources, None).unwrap_or_default();
    bulk::days(&sized_rows(books, &priced), &sources.series)
}

fn sized_rows<'a>(books: &[&'a [Set<'a>]], priced: &[PricedBook]) -> Vec<(&'a Found<'a>, f64)> {
    let mut sizes = Vec::new();
    for book in priced {
        let exposures = book.snapshot().unit_exposures();
        let rows = book.held.last().into_iter().flat_map(|held| &held.rows);
        sizes.extend(rows.map(|row| (row.units * exposures[row.place]).abs()));
    }
    if !sizes.iter().sum::<f64>().is_normal() {
        sizes.clear();
    }
    let rows = books.iter().flat_map(|sets| &sets[sets.len() - 1].rows);
    rows.zip(sizes.into_iter().chain(std::iter::repeat(1.0)))
        .collect()
}

/// A set of rows on the day that prices it.
struct Placed<'a> {
    set: &'a Set<'a>,
    from: usize,
    priced_on: usize,
    /// Where each row's security is in the catalogue.
    places: Vec<usize>,
}

/// A book's sets, oldest first, and what to know of them.
struct PlacedBook<'a> {
    sets: Vec<Placed<'a>>,
    warnings: Vec<BookWarning>,
}

/// The books with one listing, of all that any of them holds, on the days that this shares.
fn aligned(
    books: &[&[Set<'_>]],
    sources: &Sources<'_>,
    plan: Option<&Plan>,
) -> Result<Vec<PricedBook>, ReturnsError> {
    let mut of_days = Vec::new();
    let (calendar, count) = days::shared(books, &sources.series, plan, &mut of_days)?;
    let mut market = Market::new(calendar, count);
    let mut unfilled = days::held_series(books);
    unfilled.retain(|&at| plan.is_none_or(|plan| !plan.fills(at)));
    Arc::make_mut(&mut market.alignment).late_starts =
        days::late_starts(&unfilled, &sources.series);
    let mut gathering = Gathering::new(sources, market);
    let rows = books.iter().copied().flatten().flat_map(|set| &set.rows);
    let securities = rows.map(|found| gathering.security(found));
    let mut securities = securities.collect::<Result<Vec<_>, _>>()?.into_iter();
    gathering.start_after_non_positive()?;

    let series = gathering.series();
    let Gathering {
        mut market, feeds, ..
    } = gathering;
    if let Some(plan) = plan {
        of_days.extend(plan.fill(&mut market, &series, &sources.series));
    }
    let dates = market.calendar.row_dates();
    let mut register = Register::default();
    let mut placed = Vec::new();
    for sets in books {
        let mut warnings = of_days.clone();
        let mut own = Vec::new();
        for set in *sets {
            let (from, priced_on) = match set.date.zip(dates.as_deref()) {
                Some((date, dates)) => days::place(date, dates, &mut warnings)?,
                None => (0, market.days - 1),
            };
            let tied = Vec::from_iter(securities.by_ref().take(set.rows.len()));
            let board = Board::new(&market, &feeds, &tied, priced_on);
            own.push(Placed {
                set,
                from,
                priced_on,
                places: register.enter(&set.rows, &tied, &board)?,
            });
        }
        warnings.extend(doubts::of_rows(&sets[sets.len() - 1].rows, &market));
        let latest = own.last().into_iter();
        for (found, &place) in latest.flat_map(|it| it.set.rows.iter().zip(&it.places)) {
            warnings.extend(doubts::of_price(found, &register.securities[place]));
        }
        let adjusted =
            |it: &Placed<'_>| doubts::of_adjustment(&it.set.rows, it.priced_on, sources, &market);
        warnings.extend(own.iter().find_map(adjusted));
        placed.push(PlacedBook {
            sets: own,
            warnings,
        });
    }
    drop(dates);

    let catalogue = Catalogue {
        names: names(&register.firsts),
        securities: register.securities,
        feeds,
    };
    let listing = Arc::new(Listing::new(market, Arc::new(catalogue)));
    let priced = placed.into_iter().map(|book| book.priced(&listing));
    let mut priced = priced.collect::<Result<Vec<_>, _>>()?;
    let unfilled = || unfilled.iter().map(|&at| sources.series[at]);
    let calendar = &listing.market.calendar;
    if unfilled().any(|one| one.len() != listing.market.days) || plan.is_some() {
        let bulk = bulk::days(&sized_rows(books, &priced), &sources.series);
        let lost = bulk::lost(&bulk, &calendar.moments(), unfilled());
        let lost = Arc::new(lost);
        for book in &mut priced {
            book.lost = Arc::clone(&lost);
        }
    }
    Ok(priced)
}

impl PlacedBook<'_> {
    fn priced(mut self, listing: &Arc<Listing>) -> Result<PricedBook, BookError> {
        if let Some(last) = self.sets.last() {
            let mismatch =
                value_check::warning(&last.set.rows, &last.places, listing, last.priced_on);
            self.warnings.extend(mismatch);
        }
        let held = self.sets.iter().map(|set| set.held(listing));
        Ok(PricedBook {
            listing: Arc::clone(listing),
            held: held.collect::<Result<_, _>>()?,
            warnings: self.warnings,
            latest: None,
            data: None,
            lost: Arc::default(),
            terms: Terms::default(),
        })
    }
}

impl Placed<'_> {
    fn held(&self, listing: &Arc<Listing>) -> Result<Held, BookError> {
        let prices = listing.prices_on(self.priced_on, &self.places);
        let rates = listing.rates_on(self.priced_on, &self.places);
        let mut held = Held::nothing(prices.len(), self.from, self.priced_on);
        for (found, &place) in self.set.rows.iter().zip(&self.places) {
            let size = listing.size_on(self.priced_on, place, prices[place]);
            let growth = found.growth_since(self.priced_on, &listing.market);
            let position = found.position.converted_at(rates[place]);
            let units = position.units_at(size, growth);
            held.add(Arc::new(position), place, units, prices[place]);
            // Squares of amounts are taken later on.
            if !(held.values[place].powi(2) + (held.units[place] * size).powi(2)).is_finite() {
                return Err(found.position.too_large(found.row));
            }
        }
        Ok(held)
    }
}

/// The distinct securities met so far.
#[derive(Default)]
struct Register<'a> {
    securities: Vec<Security>,
    /// The first row of each.
    firsts: Vec<&'a Found<'a>>,
    places: HashMap<(String, usize), usize>,
}

impl<'a> Register<'a> {
    /// The place of each of one date's rows. Plain ones of the same asset and rate share theirs,
    /// while any other is the same only as a like row of another date.
    fn enter(
        &mut self,
        rows: &'a [Found<'a>],
        tied: &[Security],
        board: &Board<'_>,
    ) -> Result<Vec<usize>, ReturnsError> {
        let mut repeats: HashMap<String, usize> = HashMap::new();
        let mut places = Vec::new();
        for (found, security) in rows.iter().zip(tied) {
            let security = calibrated(found, security, board)?;
            let tie = format!(
                "{:?} {} {:?}",
                security.feeds, security.scale, security.rate
            );
            let (key, repeat) = match (found.position.is_asset(), security.is_plain) {
                (true, _) => (tie, 0),
                (_, true) => (format!("{tie} {}", found.position.asset()), 0),
                _ => {
                    let key = format!("{tie} {} {:?}", found.position.asset(), security.instrument);
                    let earlier = repeats.entry(key.clone()).or_default();
                    *earlier += 1;
                    (key, *earlier)
                }
            };
            places.push(*self.places.entry((key, repeat)).or_insert_with(|| {
                self.securities.push(security);
                self.firsts.push(found);
                self.firsts.len() - 1
            }));
            if self.firsts.len() > MAX_POSITIONS {
                return Err(ReturnsError::TooMany {
                    what: "positions",
                    found: rows.len().max(self.firsts.len()),
                    limit: MAX_POSITIONS,
                });
            }
        }
        Ok(places)
    }
}

fn calibrated(
    found: &Found<'_>,
    security: &Security,
    board: &Board<'_>,
) -> Result<Security, ReturnsError> {
    let mut security = security.clone();
    if security.is_plain {
        return Ok(security);
    }
    let row = found.row;
    let asset = found.position.asset().to_owned();
    let today = board.of(&security, board.blank(0.0));
    if let Some(expiry) = security.instrument.0.expiry() {
        let job = "an instrument with an expiry";
        let date = today.date().ok_or(ReturnsError::NoDates { job })?;
        if expiry < date {
            return Err(BookError::Expired {
                row,
                asset,
                expiry,
                date,
            }
            .into());
        }
    }
    let fitted = security.instrument.0.calibrated(&today);
    if let Some(fitted) = fitted.map_err(|cause| BookError::Instrument { row, asset, cause })? {
        security.instrument = AnyInstrument(fitted);
    }
    Ok(security)
}

/// Each position's asset and terms, with its rate or a number where that does not tell it apart.
fn names(firsts: &[&Found<'_>]) -> Vec<String> {
    let described = |found: &&Found<'_>| {
        format!("{} {}", found.position.asset(), found.instrument.0.terms())
            .trim_end()
            .to_owned()
    };
    let mut names = Vec::from_iter(firsts.iter().map(described));
    let mut counts: HashMap<String, usize> = HashMap::new();
    for name in &names {
        *counts.entry(name.clone()).or_default() += 1;
    }
    for (name, found) in names.iter_mut().zip(firsts) {
        if let Some(rate) = found.position.rate_text().filter(|_| counts[name] > 1) {
            *name = format!("{name} × {rate}");
        }
    }
    counts.clear();
    for name in &mut names {
        let count = counts.entry(name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            *name = format!("{name} #{count}");
        }
    }
    names
}
