use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, ArrayView1};
use var_instruments::{Asset, Factor, FactorKind};

use super::market::Market;
use super::security::{AnyInstrument, Pricer, Security};
use crate::calendar::Calendar;

/// What a book can hold, and the market that prices it.
#[derive(Debug)]
pub(super) struct Listing {
    pub(super) market: Market,
    pub(super) names: Arc<[String]>,
    pub(super) securities: Arc<[Security]>,
    prices: OnceLock<Array2<f64>>,
}

impl Listing {
    pub(super) fn new(market: Market, names: Arc<[String]>, securities: Arc<[Security]>) -> Self {
        Self {
            market,
            names,
            securities,
            prices: OnceLock::new(),
        }
    }

    /// Plain assets, each with its own column of `prices`.
    pub(super) fn of_prices(
        names: Arc<[String]>,
        calendar: Calendar<'static>,
        prices: &Array2<f64>,
    ) -> Self {
        let factor = |name| Factor::new(name, FactorKind::Price);
        let market = Market {
            factors: names.iter().map(factor).collect(),
            calendar,
            days: prices.nrows(),
            levels: prices.columns().into_iter().map(|it| it.to_vec()).collect(),
            late_starts: Vec::new(),
        };
        let security = |(at, name)| Security {
            instrument: AnyInstrument::new(Asset::new(name)),
            factors: vec![at],
            rate: Vec::new(),
        };
        let securities = names.iter().enumerate().map(security).collect();
        Self::new(market, names, securities)
    }

    pub(super) fn slice(&self, days: Range<usize>) -> Self {
        let market = self.market.slice(days);
        Self::new(market, self.names.clone(), self.securities.clone())
    }

    /// The worth of a unit of each security at the close of `day`.
    pub(super) fn prices_on(&self, day: usize) -> Vec<f64> {
        let levels = &self.market.levels;
        let mut pricer = Pricer::new(|at| levels[at][day], |at| &levels[at][day..=day]);
        let mut prices = vec![f64::NAN; self.securities.len()];
        for (security, price) in self.securities.iter().zip(prices.chunks_mut(1)) {
            pricer.values(security, price);
        }
        prices
    }

    /// The worth of a unit of each security at each day's levels, as days × securities.
    pub(super) fn prices(&self) -> &Array2<f64> {
        self.prices.get_or_init(|| {
            let Market { levels, days, .. } = &self.market;
            let mut pricer = Pricer::new(|at| levels[at][days - 1], |at| &levels[at][..]);
            let mut prices = Array2::zeros((*days, self.securities.len()));
            let mut own = vec![f64::NAN; *days];
            for (security, mut column) in self.securities.iter().zip(prices.columns_mut()) {
                pricer.values(security, &mut own);
                column.assign(&ArrayView1::from(&own));
            }
            prices
        })
    }
}

impl PartialEq for Listing {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
            && self.market == other.market
            && self.securities == other.securities
    }
}
