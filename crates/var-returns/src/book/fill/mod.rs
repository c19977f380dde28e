//! Filling in the days that some factors lack.

mod early;
mod track;

use std::collections::HashMap;
use std::sync::Arc;

use var_instruments::Factor;

use self::early::Early;
use self::track::{Peers, Track};
use super::BookWarning;
use super::market::{Market, is_checked_as_price};
use super::quote::Term;
use super::sets::Set;
use crate::error::list;
use crate::{DateTime, Prices};

/// Which series may be filled, and on which days.
pub(super) struct Plan {
    pub(super) days: Vec<DateTime>,
    proxies: HashMap<usize, Term>,
    fills_all: bool,
}

impl Plan {
    /// There is none if nothing is to be filled, or the prices have no dates.
    pub(super) fn new(
        books: &[&[Set<'_>]],
        fills_all: bool,
        days: impl FnOnce() -> Vec<DateTime>,
    ) -> Option<Self> {
        let rows = books.iter().copied().flatten().flat_map(|set| &set.rows);
        let proxies = HashMap::from_iter(rows.filter_map(|found| found.proxied()));
        let days = (fills_all || !proxies.is_empty()).then(days)?;
        (!days.is_empty()).then_some(Self {
            days,
            proxies,
            fills_all,
        })
    }

    pub(super) fn fills(&self, series: usize) -> bool {
        self.fills_all || self.proxies.contains_key(&series)
    }

    /// Fills the factors of `market`, which are read from these `series` among `prices`, and says how.
    pub(super) fn fill(
        &self,
        market: &mut Market,
        series: &[usize],
        prices: &[&Prices],
    ) -> Vec<BookWarning> {
        let moments = market.calendar.moments();
        let track = |(factor, &at): (&Factor, &usize)| Track::new(prices[at], factor, &moments);
        let tracks = Vec::from_iter(market.factors.iter().zip(series).map(track));
        let peers = Peers::new(&tracks);
        let mut alignment = (*market.alignment).clone();
        let mut warnings: Vec<BookWarning> = Vec::new();
        for (at, track) in tracks.iter().enumerate() {
            let own = prices[series[at]];
            let factor = &market.factors[at];
            if !self.fills(series[at]) {
                continue;
            }
            alignment.forgiven.push(factor.name().to_owned());
            if is_checked_as_price(factor) {
                alignment.of_forgiven.extend(own.findings());
            }
            if track.is_whole() {
                continue;
            }
            let proxy = self.proxies.get(&series[at]);
            let proxy = proxy
                .map(|term| Track::of_proxy(prices[term.series], term.inverted, factor, &moments));
            let ratio = own.adjustment.on(market.calendar.last_date());
            let lead = peers.lead(at, proxy.as_ref());
            let mut filled = track.bridged(&lead, proxy.is_some());
            let mut guides = Vec::new();
            let mut own_returns = None;
            if track.first() > 0 {
                let early = Early {
                    levels: &filled,
                    first: track.first(),
                    lead: &lead,
                    has_proxy: proxy.is_some(),
                    peers: &peers,
                    at,
                };
                let unforeseen = early.unforeseen();
                let hindsight = early.in_hindsight();
                market
                    .unforeseen
                    .push((at, track.levels(&unforeseen, ratio)));
                match hindsight {
                    Some(fitted) => {
                        filled = fitted.levels;
                        guides = fitted.guides;
                    }
                    None => {
                        filled = unforeseen;
                        own_returns = Some(moments.len() - 1 - track.first());
                    }
                }
            }
            market.levels[at] = track.levels(&filled, ratio);
            let source = match (&proxy, peers.of(at).is_empty(), &guides[..]) {
                (Some(proxy), ..) => format!("`{}`", proxy.name),
                (None, true, []) => "its own past".to_owned(),
                (None, false, []) => "the rest of the book".to_owned(),
                (None, ..) => format!("the rest of the book, above all {}", list(&guides)),
            };
            warnings.push(track.warning(&moments, source, own_returns));
        }
        let mere_proxies = self
            .proxies
            .values()
            .filter(|it| !series.contains(&it.series));
        let names = mere_proxies.filter_map(|it| prices[it.series].name());
        alignment.forgiven.extend(names.map(str::to_owned));
        let mut findings = std::mem::take(&mut alignment.of_forgiven);
        findings.retain(|finding| !alignment.has_dealt_with(finding));
        alignment.of_forgiven = findings;
        market.alignment = Arc::new(alignment);
        warnings.dedup_by(|a, b| a.is_of_same_curve(b));
        warnings
    }
}
