//! A book's holdings at one close, as models see them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use ndarray::{Array2, ArrayView2};
use var_instruments::{Factor, Motion};
use var_returns::{Convention, Moves, PricedBook, ReturnPanel, Snapshot, Unit};

use crate::RiskError;
use crate::forecast::growth::{Growth, Revaluation};

/// Models see a book's returns, and those of its factors that move by shares, as percent log
/// returns. They see any other factor's changes as they are quoted.
pub(crate) const PERCENT: f64 = 100.0;

/// An exploded path is held to this log return, so that it can still be ranked.
const LARGEST_MOVE: f64 = 500.0;

/// Less than this, in percent, is what rounding leaves of a perfect hedge.
const ROUNDING: f64 = 1e-12;

/// Models get the book's slope by each factor as weights. In a plain book their sizes add up to 1
/// and their sum is not negative. So models see the same for k times a book and for its opposite,
/// and only the way back to money differs.
#[derive(Debug)]
pub(crate) struct Exposure {
    /// Its factors are the assets that models see.
    pub(crate) book: Arc<PricedBook>,
    pub(crate) snapshot: Snapshot,
    pub(crate) weights: Vec<f64>,
    /// The way from the book's own return to its profit, less what the passing of time brings.
    pub(crate) revaluation: Revaluation,
    pub(crate) has_options: bool,
    /// The book's profit for a return of 100 in each factor, to first order.
    slopes: Vec<f64>,
    /// What a unit of each position controls, if the slopes do not show the book's size.
    unit_sizes: Option<Arc<[f64]>>,
    is_plain: bool,
    thetas: Mutex<BTreeMap<usize, f64>>,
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
        Self::of(book, snapshot, Past::Afresh)
    }

    /// The latest holdings, to be asked about many windows.
    pub(crate) fn today(book: &Arc<PricedBook>) -> Self {
        Self::of(book, book.snapshot(), Past::Kept(Mutex::default()))
    }

    pub(crate) fn check_position(&self, position: usize) -> Result<(), RiskError> {
        let number = position.saturating_add(1);
        let count = self.snapshot.units().len();
        RiskError::check_size("the position's number", number, count)
    }

    pub(crate) fn without(self: &Arc<Self>, position: usize) -> Result<Self, RiskError> {
        self.check_position(position)?;
        self.holding(self.plus(position, -self.snapshot.units()[position]), None)
    }

    /// A few more `units` of one position, seen from the same side and on the same scale.
    pub(crate) fn nudged(self: &Arc<Self>, position: usize, units: f64) -> Result<Self, RiskError> {
        self.holding(self.plus(position, units), Some(self.size()))
    }

    /// What its weights are shares of.
    pub(crate) fn size(&self) -> f64 {
        PERCENT * self.revaluation.factor
    }

    /// Its units, with `more` of one position.
    pub(crate) fn plus(&self, position: usize, more: f64) -> Vec<f64> {
        let mut units = self.snapshot.units().to_vec();
        units[position] += more;
        units
    }

    /// Other `units` of the same positions, with weights that are shares of `size` if that is given.
    pub(crate) fn holding(
        self: &Arc<Self>,
        units: Vec<f64>,
        size: Option<f64>,
    ) -> Result<Self, RiskError> {
        let snapshot = self.snapshot.with_units(units)?;
        let pairs = snapshot.units().iter().zip(self.snapshot.units());
        let trade = self
            .snapshot
            .with_units(pairs.map(|(after, before)| after - before).collect())?;
        let count = |it: &Snapshot| it.units().iter().filter(|&&units| units != 0.0).count();
        if count(&trade) > count(&snapshot) && size.is_none() {
            return Ok(Self::of(&self.book, snapshot, Past::Kept(Mutex::default())));
        }
        let slopes = match self.is_plain {
            true => slopes_of(&self.book, &snapshot),
            false => {
                let pairs = self.slopes.iter().zip(slopes_of(&self.book, &trade));
                pairs.map(|(before, more)| before + more).collect()
            }
        };
        let before = Arc::clone(self);
        let past = Past::Traded { before, trade };
        Ok(Self::new(
            &self.book,
            snapshot,
            slopes,
            self.unit_sizes.clone(),
            past,
            size,
        ))
    }

    /// The same holdings, with weights that are shares of another `size`.
    pub(crate) fn resized(self, size: f64) -> Self {
        Self::new(
            &self.book,
            self.snapshot,
            self.slopes,
            self.unit_sizes,
            self.past,
            Some(size),
        )
    }

    /// These `units` of one position, and nothing else.
    pub(crate) fn only(&self, position: usize, units: f64) -> Result<Snapshot, RiskError> {
        let mut all = vec![0.0; self.snapshot.units().len()];
        all[position] = units;
        Ok(self.snapshot.with_units(all)?)
    }

    fn of(book: &Arc<PricedBook>, snapshot: Snapshot, past: Past) -> Self {
        let is_linear = !snapshot.has_options()
            && book
                .factors()
                .iter()
                .all(|it| it.motion() == Motion::Relative);
        let unit_sizes = (!is_linear).then(|| snapshot.unit_exposures().into());
        let slopes = slopes_of(book, &snapshot);
        Self::new(book, snapshot, slopes, unit_sizes, past, None)
    }

    fn new(
        book: &Arc<PricedBook>,
        snapshot: Snapshot,
        slopes: Vec<f64>,
        unit_sizes: Option<Arc<[f64]>>,
        past: Past,
        size: Option<f64>,
    ) -> Self {
        let size = size.unwrap_or_else(|| match &unit_sizes {
            None => signed_gross(&slopes),
            // A swap controls nothing that it can name, and an idle option has no slope.
            Some(sizes) => {
                let each = snapshot.units().iter().zip(sizes.iter());
                signed_gross(&Vec::from_iter(
                    each.map(|(units, size)| units * size.abs().max(1.0)),
                ))
            }
        });
        let share = |slope: &f64| if size == 0.0 { 0.0 } else { slope / size + 0.0 };
        let weights: Vec<f64> = slopes.iter().map(share).collect();
        let growth = match unit_sizes {
            None => Growth::of(&weights, PERCENT),
            Some(_) => Growth::default(),
        };
        Self {
            book: Arc::clone(book),
            revaluation: Revaluation::new(growth, size / PERCENT),
            has_options: snapshot.has_options(),
            is_plain: book.is_plain(),
            thetas: Mutex::default(),
            snapshot,
            weights,
            slopes,
            unit_sizes,
            past,
        }
    }

    /// Whether its profit is the sum of its assets' changes times their values.
    pub(crate) fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// For a plain book, the position that each factor is the price of.
    pub(crate) fn positions_of_factors(&self) -> Option<Vec<usize>> {
        let mut factors = self.book.factors().iter().peekable();
        let names = self.book.names().iter().enumerate();
        let own = names.filter(|(_, name)| factors.next_if(|it| it.name() == *name).is_some());
        self.is_plain.then(|| own.map(|(at, _)| at).collect())
    }

    /// The profit over `horizon` periods if no factor moves.
    pub(crate) fn theta(&self, horizon: usize) -> f64 {
        if self.is_plain {
            return 0.0;
        }
        let mut known = self.thetas.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(horizon).or_insert_with(|| match &self.past {
            _ if self.snapshot.units().iter().all(|&units| units == 0.0) => 0.0,
            Past::Traded { before, trade } => before.theta(horizon) + trade.theta(horizon),
            _ => self.snapshot.theta(horizon),
        })
    }

    /// The way from the book's own return over `horizon` periods to its profit.
    pub(crate) fn revaluation_over(&self, horizon: usize) -> Revaluation {
        self.revaluation.plus(self.theta(horizon))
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

    /// The profit that it did make over the `horizon` periods from `position`.
    pub(crate) fn realised(&self, position: usize, horizon: usize) -> Option<f64> {
        match self.past {
            Past::Afresh => self
                .snapshot
                .profits(&self.book.run(position, position + horizon))
                .ok()?
                .pop(),
            _ => self.profits(position..position + horizon, horizon).pop(),
        }
    }

    /// Those profits as the book's own returns.
    pub(crate) fn returns(&self, positions: Range<usize>, horizon: usize) -> Vec<f64> {
        self.as_returns(self.profits(positions, horizon), horizon)
    }

    /// The book's own return in each scenario, given its assets' as scenarios × assets.
    pub(crate) fn outcomes(
        &self,
        assets: ArrayView2<'_, f64>,
        horizon: usize,
    ) -> Result<Vec<f64>, RiskError> {
        let profits = self.snapshot.profits(&self.moves_of(assets, horizon))?;
        Ok(self.as_returns(profits, horizon))
    }

    pub(crate) fn as_returns(&self, mut profits: Vec<f64>, horizon: usize) -> Vec<f64> {
        let revaluation = self.revaluation_over(horizon);
        for profit in &mut profits {
            *profit = revaluation.log_of(*profit);
            if !self.is_plain && profit.abs() < ROUNDING {
                *profit = 0.0;
            }
        }
        profits
    }

    /// The same for single periods, in vector lanes. It may differ from that in the last digit.
    pub(crate) fn as_returns_in_lanes(&self, mut profits: Vec<f64>) -> Vec<f64> {
        let Revaluation { growth, factor, .. } = self.revaluation;
        if !self.is_plain || factor == 0.0 {
            return self.as_returns(profits, 1);
        }
        let mut returns = vec![0.0; profits.len()];
        let inverse = factor.recip();
        profits.iter_mut().for_each(|it| *it *= inverse);
        growth.add_logs(&profits, &mut returns);
        returns
    }

    /// Each asset's return over each run, as runs × assets.
    pub(crate) fn asset_returns(&self, positions: Range<usize>, horizon: usize) -> Array2<f64> {
        let changes = self.runs(positions, horizon).changes();
        self.map_relative(changes, |change| PERCENT * change.ln_1p())
    }

    /// All the assets' returns, unless there are no assets.
    pub(crate) fn panel(&self) -> Result<Option<ReturnPanel>, RiskError> {
        if self.weights.is_empty() {
            return Ok(None);
        }
        RiskError::check_enough("the risk of a book", 2, self.book.days())?;
        let returns = self.asset_returns(0..self.book.days() - 1, 1);
        Ok(Some(
            self.book
                .labelled(&returns, Convention::log(Unit::Percent))?,
        ))
    }

    /// The moves in which the assets have these returns, as scenarios × assets.
    pub(crate) fn moves_of(&self, returns: ArrayView2<'_, f64>, horizon: usize) -> Moves<'static> {
        let change = |log: f64| (log / PERCENT).min(LARGEST_MOVE).exp_m1();
        Moves::new(self.map_relative(returns.to_owned(), change).view()).over(horizon)
    }

    fn map_relative(&self, mut table: Array2<f64>, map: impl Fn(f64) -> f64) -> Array2<f64> {
        if self.unit_sizes.is_none() {
            return table.mapv_into(map);
        }
        for (mut column, factor) in table.columns_mut().into_iter().zip(self.book.factors()) {
            if factor.motion() == Motion::Relative {
                column.mapv_inplace(&map);
            }
        }
        table
    }
}

fn slopes_of(book: &PricedBook, snapshot: &Snapshot) -> Vec<f64> {
    let each = snapshot.slopes().into_iter().zip(book.factors());
    let of = |(slope, factor): (f64, &Factor)| match factor.motion() {
        Motion::Relative => slope,
        _ => PERCENT * slope,
    };
    each.map(of).collect()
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
