//! The factors and feeds that some rows need, each once.

use std::collections::HashMap;
use std::sync::Arc;

use var_instruments::{Factor, FactorKind, Motion};

use super::feed::Feed;
use super::market::Market;
use super::quote::Term;
use super::security::Security;
use super::sets::{Found, Need, Sources};
use super::{BookError, BookRow, days};
use crate::checks::after_non_positive;
use crate::{Place, ReturnsError};

/// The most series that one book may read.
pub const MAX_FACTORS: usize = 20_000;

/// The days up to a price of 0 or less are given up if this many returns follow it.
const FEWEST_RETURNS: usize = 250;

pub(super) struct Gathering<'a> {
    sources: &'a Sources<'a>,
    pub(super) market: Market,
    pub(super) feeds: Vec<Feed>,
    /// For each factor, the first row that needs it.
    rows: Vec<BookRow>,
    factor_of: HashMap<usize, usize>,
    feed_of: HashMap<FeedKey, usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum FeedKey {
    Term(Term),
    Fixed(u64),
    Curve(usize),
}

impl<'a> Gathering<'a> {
    pub(super) fn new(sources: &'a Sources<'a>, market: Market) -> Self {
        Self {
            sources,
            market,
            feeds: Vec::new(),
            rows: Vec::new(),
            factor_of: HashMap::new(),
            feed_of: HashMap::new(),
        }
    }

    /// The row's instrument, tied to its feeds.
    pub(super) fn security(&mut self, found: &Found<'_>) -> Result<Security, ReturnsError> {
        let mut feeds = Vec::new();
        for (factor, need) in &found.needs {
            feeds.push(self.feed(factor, need, found.row)?);
        }
        let mut rate = Vec::new();
        for term in &found.rate {
            let upright = Need::Series(Term {
                inverted: false,
                ..*term
            });
            let factor = Factor::new("", FactorKind::ExchangeRate);
            let series = self.feed(&factor, &upright, found.row)?;
            rate.push(Term { series, ..*term });
        }
        Ok(Security {
            instrument: found.instrument.clone(),
            feeds,
            scale: found.scale,
            rate,
            is_plain: found.position.is_plain(),
        })
    }

    fn feed(
        &mut self,
        factor: &Factor,
        need: &Need<'_>,
        row: BookRow,
    ) -> Result<usize, ReturnsError> {
        let (key, feed) = match need {
            Need::Fixed(level) => (FeedKey::Fixed(level.to_bits()), Feed::Fixed(*level)),
            Need::Series(term) if term.inverted => {
                let at =
                    self.factor(term.series, FactorKind::ExchangeRate, factor.motion(), row)?;
                (FeedKey::Term(*term), Feed::Inverse(at))
            }
            Need::Series(term) => {
                let at = self.factor(term.series, factor.kind(), factor.motion(), row)?;
                (FeedKey::Term(*term), Feed::Series(at))
            }
            Need::Curve(_, series) if self.feed_of.contains_key(&FeedKey::Curve(series.start)) => {
                return Ok(self.feed_of[&FeedKey::Curve(series.start)]);
            }
            Need::Curve(curve, series) => {
                let first = self.market.factors.len();
                for tenor in series.clone() {
                    self.factor(tenor, FactorKind::InterestRate, Motion::Absolute, row)?;
                }
                let feed = Feed::Curve {
                    first,
                    tenors: curve.tenors().to_vec(),
                    is_par: curve.is_par(),
                };
                (FeedKey::Curve(series.start), feed)
            }
        };
        Ok(*self.feed_of.entry(key).or_insert_with(|| {
            self.feeds.push(feed);
            self.feeds.len() - 1
        }))
    }

    fn factor(
        &mut self,
        series: usize,
        kind: FactorKind,
        motion: Motion,
        row: BookRow,
    ) -> Result<usize, ReturnsError> {
        let prices = self.sources.series[series];
        let name = prices.name().unwrap_or_default();
        let factor = Factor::new(name, kind).moving(motion);
        let Some(&at) = self.factor_of.get(&series) else {
            if self.rows.len() == MAX_FACTORS {
                return Err(ReturnsError::TooMany {
                    what: "factors",
                    found: MAX_FACTORS + 1,
                    limit: MAX_FACTORS,
                });
            }
            let mut levels = days::levels_on(prices, &self.market.calendar, self.market.days)?;
            if motion == Motion::Relative {
                // Adjusted prices are scaled to end on the real close.
                let ratio = prices.adjustment.on(self.market.calendar.last_date());
                levels.iter_mut().for_each(|level| *level *= ratio);
            }
            self.rows.push(row);
            self.factor_of.insert(series, self.market.factors.len());
            return Ok(self.market.add(factor, levels));
        };
        if self.market.factors[at].motion() != motion {
            let name = name.to_owned();
            let other = self.rows[at];
            return Err(BookError::TwoMotions { row, name, other }.into());
        }
        if kind == FactorKind::ExchangeRate {
            self.market.factors[at] = factor;
        }
        Ok(at)
    }

    /// The series that each factor is read from.
    pub(super) fn series(&self) -> Vec<usize> {
        let mut series = vec![0; self.factor_of.len()];
        for (&own, &at) in &self.factor_of {
            series[at] = own;
        }
        series
    }

    /// No share can be taken of a level of 0 or less, so the book starts after the last.
    pub(super) fn start_after_non_positive(&mut self) -> Result<(), BookError> {
        let market = &self.market;
        let last_of = |at: usize| {
            let is_relative = market.factors[at].motion() == Motion::Relative;
            let day = market.levels[at]
                .iter()
                .rposition(|&level| is_relative && level <= 0.0)?;
            Some((day, at))
        };
        let Some((day, at)) = (0..market.factors.len()).filter_map(last_of).max() else {
            return Ok(());
        };
        let name = market.factors[at].name();
        let value = market.levels[at][day];
        let date = market.calendar.date(day);
        if market.days - day <= FEWEST_RETURNS + 1 {
            let row = self.rows[at];
            let place = Place::new(day, date, Some(name));
            return Err(BookError::NonPositivePrice { row, value, place });
        }
        let finding = after_non_positive(name, value, date);
        self.market = market.slice(day + 1..market.days);
        Arc::make_mut(&mut self.market.alignment).late_starts = vec![finding];
        Ok(())
    }
}
