use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView1};
use var_instruments::{Asset, Cash, Factor};

use super::board::Board;
use super::feed::Feed;
use super::market::Market;
use super::security::Security;
use crate::calendar::Calendar;

/// What a book can hold, and the market that prices it.
#[derive(Debug)]
pub(super) struct Listing {
    pub(super) market: Market,
    pub(super) catalogue: Arc<Catalogue>,
    prices: OnceLock<Array2<f64>>,
}

/// The part of a listing that is the same on any days.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Catalogue {
    pub(super) names: Vec<String>,
    pub(super) securities: Vec<Security>,
    pub(super) feeds: Vec<Feed>,
}

impl Listing {
    pub(super) fn new(market: Market, catalogue: Arc<Catalogue>) -> Self {
        Self {
            market,
            catalogue,
            prices: OnceLock::new(),
        }
    }

    /// Plain assets, each with its own column of `prices`, unless it `is_constant`.
    pub(super) fn of_prices(
        names: &[String],
        calendar: Calendar<'static>,
        prices: &Array2<f64>,
        is_constant: impl Fn(usize) -> bool,
    ) -> Self {
        let mut market = Market::new(calendar, prices.nrows());
        let mut catalogue = Catalogue {
            names: names.to_vec(),
            ..Catalogue::default()
        };
        for (at, (name, column)) in names.iter().zip(prices.columns()).enumerate() {
            if is_constant(at) {
                let mut cash = Security::plain(Cash, Vec::new());
                cash.scale = column[0];
                catalogue.securities.push(cash);
                continue;
            }
            let factor = market.add(Factor::from(&**name), column.to_vec());
            catalogue.feeds.push(Feed::Series(factor));
            let asset = Security::plain(Asset::new(&**name), vec![factor]);
            catalogue.securities.push(asset);
        }
        Self::new(market, Arc::new(catalogue))
    }

    pub(super) fn slice(&self, days: Range<usize>) -> Self {
        Self::new(self.market.slice(days), Arc::clone(&self.catalogue))
    }

    pub(super) fn without_hindsight(&self) -> Option<Self> {
        let market = self.market.without_hindsight()?;
        Some(Self::new(market, Arc::clone(&self.catalogue)))
    }

    pub(super) fn securities(&self) -> &[Security] {
        &self.catalogue.securities
    }

    /// The feeds of `securities` at the close of `day`.
    pub(super) fn board<'s>(
        &self,
        securities: impl IntoIterator<Item = &'s Security>,
        day: usize,
    ) -> Board<'_> {
        Board::new(&self.market, &self.catalogue.feeds, securities, day)
    }

    /// The worth of a unit at the close of `day`, for the securities at `places`, and otherwise 0.
    pub(super) fn prices_on(&self, day: usize, places: &[usize]) -> Vec<f64> {
        let chosen = || places.iter().map(|&at| &self.securities()[at]);
        let mut prices = vec![0.0; self.securities().len()];
        let board = self.board(chosen(), day);
        board.value(chosen(), 0.0, |nth, worth| prices[places[nth]] = worth[0]);
        prices
    }

    /// The rate to the book's currency then, for the securities at `places`, and otherwise 1.
    pub(super) fn rates_on(&self, day: usize, places: &[usize]) -> Vec<f64> {
        let board = self.board(places.iter().map(|&at| &self.securities()[at]), day);
        let mut rates = vec![1.0; self.securities().len()];
        for &at in places {
            let mut rate = [1.0];
            board.convert(&self.securities()[at], &mut rate);
            rates[at] = rate[0];
        }
        rates
    }

    /// The size of what a unit of `security` controls then, if that is not its worth.
    pub(super) fn exposure_on(&self, day: usize, security: &Security) -> Option<f64> {
        if security.is_plain {
            return None;
        }
        let board = self.board([security], day);
        let today = board.of(security, board.blank(0.0));
        let mut exposure = [security.instrument.0.exposure(&today)?];
        board.convert(security, &mut exposure);
        Some(exposure[0])
    }

    /// What a row's `value` is counted in: a unit's `price` or, for a future or a forward, what it controls.
    pub(super) fn size_on(&self, day: usize, place: usize, price: f64) -> f64 {
        let security = &self.securities()[place];
        let controlled = self.exposure_on(day, security);
        controlled
            .filter(|_| !security.instrument.0.is_option())
            .unwrap_or(price)
    }

    /// The worth today of a unit of each security at each day's levels, as days × securities.
    pub(super) fn prices(&self) -> &Array2<f64> {
        self.prices.get_or_init(|| {
            let Market { levels, days, .. } = &self.market;
            let mut prices = Array2::zeros((*days, self.securities().len()));
            for (security, mut column) in self.securities().iter().zip(prices.columns_mut()) {
                let mut board = self.board([security], days - 1);
                board.show(*days, |factor, out| out.copy_from_slice(&levels[factor]));
                board.value([security], 0.0, |_, own| {
                    column.assign(&ArrayView1::from(&*own))
                });
            }
            prices
        })
    }
}

impl PartialEq for Listing {
    fn eq(&self, other: &Self) -> bool {
        self.market == other.market && self.catalogue == other.catalogue
    }
}
