//! A book's holdings at one close, as models see them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use ndarray::{Array2, ArrayView2};
use var_returns::{Moves, PricedBook, Snapshot};

use crate::RiskError;
use crate::growth::{Growth, Revaluation};

/// Models see a book's returns, and its assets', as percent log returns.
pub(crate) const PERCENT: f64 = 100.0;

/// An exploded path is held to this log return, so that it can still be ranked.
const LARGEST_MOVE: f64 = 500.0;

/// Models get weights whose sizes add up to 1 and whose sum is not negative. So they see the same
/// for k times a book and for its opposite, and only the way back to money differs.
#[derive(Debug)]
pub(crate) struct Exposure {
    /// Its factors are the assets that models see.
    pub(crate) book: Arc<PricedBook>,
    pub(crate) snapshot: Snapshot,
    pub(crate) weights: Vec<f64>,
    pub(crate) revaluation: Revaluation,
    past: Past,
}

/// Where the profits of past runs come from.
#[derive(Debug)]
enum Past {
    /// They are worked out for each window.
    Afresh,
    /// They are worked out once for each horizon, over all days.
    Kept(Mutex<BTreeMap<usize, Vec<f64>>>),
    /// They are those of other holdings, plus those of a trade.
    Traded {
        before: Arc<Exposure>,
        trade: Snapshot,
    },
}

impl Exposure {
    /// The holdings at the close of `day`, or the first ones if that is before them.
    pub(crate) fn on(book: &Arc<PricedBook>, day: usize) -> Self {
        let snapshot = book.snapshot_on(day.max(book.first_held_day()));
        Self::new(book, snapshot, Past::Afresh, None)
    }

    /// The latest holdings, to be asked about many windows.
    pub(crate) fn today(book: &Arc<PricedBook>) -> Self {
        Self::new(book, book.snapshot(), Past::Kept(Mutex::default()), None)
    }

    pub(crate) fn without(self: &Arc<Self>, position: usize) -> Result<Self, RiskError> {
        let units = self.snapshot.units();
        let number = position.saturating_add(1);
        RiskError::check_size("the position's number", number, units.len())?;
        self.traded(position, -units[position], None)
    }

    /// A few more `units` of one position, seen from the same side and on the same scale.
    pub(crate) fn nudged(self: &Arc<Self>, position: usize, units: f64) -> Result<Self, RiskError> {
        self.traded(position, units, Some(PERCENT * self.revaluation.factor))
    }

    fn traded(
        self: &Arc<Self>,
        position: usize,
        units: f64,
        size: Option<f64>,
    ) -> Result<Self, RiskError> {
        let mut after = self.snapshot.units().to_vec();
        after[position] += units;
        let past = Past::Traded {
            before: Arc::clone(self),
            trade: self.only(position, units)?,
        };
        let snapshot = self.snapshot.with_units(after)?;
        Ok(Self::new(&self.book, snapshot, past, size))
    }

    /// These `units` of one position, and nothing else.
    pub(crate) fn only(&self, position: usize, units: f64) -> Result<Snapshot, RiskError> {
        let mut all = vec![0.0; self.snapshot.units().len()];
        all[position] = units;
        Ok(self.snapshot.with_units(all)?)
    }

    fn new(book: &Arc<PricedBook>, snapshot: Snapshot, past: Past, size: Option<f64>) -> Self {
        let pairs = snapshot.units().iter().zip(snapshot.prices());
        let values = Vec::from_iter(pairs.map(|(units, price)| units * price));
        let size = size.unwrap_or_else(|| signed_gross(&values));
        let share = |value: &f64| if size == 0.0 { 0.0 } else { value / size + 0.0 };
        let weights: Vec<f64> = values.iter().map(share).collect();
        Self {
            book: Arc::clone(book),
            revaluation: Revaluation {
                growth: Growth::of(&weights, PERCENT),
                factor: size / PERCENT,
            },
            snapshot,
            weights,
            past,
        }
    }

    /// The moves over each run of `horizon` of the returns at `positions`.
    pub(crate) fn runs(&self, positions: Range<usize>, horizon: usize) -> Moves<'_> {
        self.book.runs(positions.start..positions.end + 1, horizon)
    }

    /// The profit over each of those runs.
    pub(crate) fn profits(&self, positions: Range<usize>, horizon: usize) -> Vec<f64> {
        let of = |holdings: &Snapshot, positions| {
            let profits = holdings.profits(&self.runs(positions, horizon));
            profits.expect("the moves are the book's own")
        };
        match &self.past {
            Past::Afresh => of(&self.snapshot, positions),
            Past::Kept(kept) => {
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                let whole = || of(&self.snapshot, 0..self.book.days() - 1);
                let all = kept.entry(horizon).or_insert_with(whole);
                let starts = positions.start..(positions.end + 1).saturating_sub(horizon);
                all.get(starts).unwrap_or_default().to_vec()
            }
            Past::Traded { before, trade } => {
                let mut profits = before.profits(positions.clone(), horizon);
                for (profit, more) in profits.iter_mut().zip(of(trade, positions)) {
                    *profit += more;
                }
                profits
            }
        }
    }

    /// Those profits as the book's own returns.
    pub(crate) fn returns(&self, positions: Range<usize>, horizon: usize) -> Vec<f64> {
        self.as_returns(self.profits(positions, horizon))
    }

    /// The book's own return in each scenario, given its assets' as scenarios × assets.
    pub(crate) fn outcomes(&self, assets: ArrayView2<'_, f64>) -> Result<Vec<f64>, RiskError> {
        Ok(self.as_returns(self.snapshot.profits(&moves_of(assets))?))
    }

    fn as_returns(&self, mut profits: Vec<f64>) -> Vec<f64> {
        for profit in &mut profits {
            *profit = self.revaluation.log_of(*profit);
        }
        profits
    }

    /// Each asset's return over each run, as runs × assets.
    pub(crate) fn asset_returns(&self, positions: Range<usize>, horizon: usize) -> Array2<f64> {
        let changes = self.runs(positions, horizon).changes();
        changes.mapv_into(|change| PERCENT * change.ln_1p())
    }
}

/// The moves in which the assets have these returns, as scenarios × assets.
pub(crate) fn moves_of(returns: ArrayView2<'_, f64>) -> Moves<'static> {
    let change = |log: f64| (log / PERCENT).min(LARGEST_MOVE).exp_m1();
    Moves::new(returns.mapv(change).view())
}

/// The gross value, with the sign of the net one, or of the first position in a neutral book.
fn signed_gross(values: &[f64]) -> f64 {
    let gross: f64 = values.iter().map(|value| value.abs()).sum();
    let net: f64 = values.iter().sum();
    let side = match net.abs() > 1e-9 * gross {
        true => Some(net),
        false => values.iter().copied().find(|&value| value != 0.0),
    };
    gross.copysign(side.unwrap_or(1.0))
}

/// A book's holdings at each close, or one set for all of them.
#[derive(Debug, Clone)]
pub(crate) struct Exposures(Vec<Arc<Exposure>>);

impl Exposures {
    pub(crate) fn as_held(book: &PricedBook) -> Self {
        let book = Arc::new(book.converted());
        let on = |day| Arc::new(Exposure::on(&book, day));
        Self((0..book.days()).map(on).collect())
    }

    pub(crate) fn todays(book: &PricedBook) -> Self {
        let book = Arc::new(book.today().converted());
        Self(vec![Arc::new(Exposure::today(&book))])
    }

    /// The holdings that earn the return at `position`.
    pub(crate) fn on(&self, position: usize) -> &Arc<Exposure> {
        &self.0[position.min(self.0.len() - 1)]
    }

    pub(crate) fn vary(&self) -> bool {
        self.0.len() > 1
    }

    /// Whether the holdings for `position` come from a trade, or have drifted over to the other side.
    pub(crate) fn are_new(&self, position: usize) -> bool {
        let Some(before) = position.checked_sub(1).filter(|_| self.vary()) else {
            return false;
        };
        let (then, now) = (self.on(before), self.on(position));
        now.book.sets_by(before) != now.book.sets_by(position)
            || then.revaluation.factor.signum() != now.revaluation.factor.signum()
    }

    /// The return that each day's holdings earned.
    pub(crate) fn earned(&self) -> Vec<f64> {
        let all = 0..self.on(0).book.days() - 1;
        match self.vary() {
            true => Vec::from_iter(all.flat_map(|day| self.on(day).returns(day..day + 1, 1))),
            false => self.on(0).returns(all, 1),
        }
    }
}
