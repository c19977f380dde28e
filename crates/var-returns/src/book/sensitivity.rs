//! How a position's worth answers to small moves.

use var_instruments::{Factor, FactorKind, Motion};

use super::feed::Feed;
use super::security::Security;
use super::{Moves, Snapshot};

/// Slopes are central differences over this share of a relative factor, or this much of a rate.
const STEP: f64 = 1e-3;

/// So many factors are bumped in one pass over the positions that they move.
const FACTORS_AT_ONCE: usize = 128;

/// How a position answers to its own factors, in the book's currency.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The size of what it controls: for a future, forward or option the worth of the underlying.
    pub exposure: f64,
    /// The worth of as much of the underlying as moves like it. A plain asset has none.
    pub delta: Option<f64>,
    /// Its gain if the implied volatility rises by one point.
    pub vega: Option<f64>,
    /// Its gain if the zero rates of its curve fall by one basis point.
    pub basis_point: Option<f64>,
}

impl Snapshot {
    /// The size of what one unit of each position controls, in the book's currency.
    pub fn unit_exposures(&self) -> Vec<f64> {
        let each = self.listing.securities().iter().zip(self.prices());
        let of = |(security, &price)| {
            self.listing
                .exposure_on(self.day, security)
                .unwrap_or(price)
        };
        each.map(of).collect()
    }

    /// Each position's exposure, and its delta, vega and value of a basis point where it has them.
    pub fn sensitivities(&self) -> Vec<Sensitivity> {
        let each = self.listing.securities().iter().zip(self.units());
        let of = |((security, &units), exposure): ((&Security, &f64), f64)| {
            let scaled = |slope: Option<f64>| slope.map(|slope| units * slope + 0.0);
            let slope = |kind| self.slope(security, kind);
            Sensitivity {
                exposure: units * exposure + 0.0,
                delta: scaled(slope(FactorKind::Price)),
                vega: scaled(slope(FactorKind::Volatility)),
                basis_point: scaled(slope(FactorKind::InterestRate).map(|it| -0.01 * it)),
            }
        };
        each.zip(self.unit_exposures()).map(of).collect()
    }

    /// A unit's slope by the first of its factors of that `kind`: by the share for a price, and
    /// otherwise by the point.
    fn slope(&self, security: &Security, kind: FactorKind) -> Option<f64> {
        if security.is_plain {
            return None;
        }
        let factors = security.instrument.0.factors();
        let feed = security.feeds[factors.iter().position(|it| it.kind() == kind)?];
        let is_fixed = matches!(self.listing.catalogue.feeds[feed], Feed::Fixed(_));
        if is_fixed && kind == FactorKind::InterestRate {
            return None;
        }
        let levels = &self.listing.market.levels;
        let mut board = self.listing.board([security], self.day);
        board.show(2, |factor, out| out.fill(levels[factor][self.day]));
        board.change(feed, |scenario, level| {
            let step = if scenario == 0 { STEP } else { -STEP };
            match kind {
                FactorKind::Price => level + step * level,
                _ => level + step,
            }
        });
        let mut slope = None;
        board.value([security], 0.0, |_, it| {
            slope = Some((it[0] - it[1]) / (2.0 * STEP))
        });
        slope
    }

    /// The book's profit for each unit of change in each factor, as [`Moves::new`] counts it.
    pub fn slopes(&self) -> Vec<f64> {
        let market = &self.listing.market;
        let catalogue = &self.listing.catalogue;
        let step = |(factor, levels): (&Factor, &Vec<f64>)| match factor.motion() {
            Motion::Relative => STEP,
            _ => STEP * levels[self.day].abs().max(1.0),
        };
        let steps = Vec::from_iter(market.factors.iter().zip(&market.levels).map(step));
        let mut touching = vec![Vec::new(); steps.len().div_ceil(FACTORS_AT_ONCE)];
        let mut slopes = vec![0.0; steps.len()];
        for position in self.held() {
            let security = &catalogue.securities[position];
            if security.is_plain
                && security.rate.is_empty()
                && let [feed] = security.feeds[..]
                && let Feed::Series(factor) = catalogue.feeds[feed]
            {
                slopes[factor] += self.units()[position] * self.prices()[position];
                continue;
            }
            let feeds = security.all_feeds();
            for factor in feeds.flat_map(|feed| catalogue.feeds[feed].factors()) {
                let others: &mut Vec<usize> = &mut touching[factor / FACTORS_AT_ONCE];
                others.extend((others.last() != Some(&position)).then_some(position));
            }
        }
        let batches = (0..).step_by(FACTORS_AT_ONCE).zip(&touching);
        for (first, positions) in batches.filter(|(_, positions)| !positions.is_empty()) {
            let bumped = first..steps.len().min(first + FACTORS_AT_ONCE);
            let profits = self.profits_of(positions, &Moves::of_bumps(&steps, bumped.clone()));
            for (factor, pair) in bumped.zip(profits.chunks(2)) {
                slopes[factor] += (pair[0] - pair[1]) / (2.0 * steps[factor]);
            }
        }
        slopes
    }
}
