//! What the past, or a chosen shock, would do to today's holdings.

use var_returns::{Date, Level, Moves, PricedBook, ReturnsError, Risk, Series, Snapshot, Tail};

use crate::horizon::check_horizon;
use crate::{History, RiskDistribution, RiskError, Sample};

/// Stress tests of today's holdings, on all the prices that they have. No model is involved.
///
/// ```
/// use var_quantile::Stress;
/// use var_returns::{Book, Position, Prices};
///
/// let index = Prices::new([100.0, 110.0, 99.0, 108.9])?.with_name("index");
/// let geared = Prices::new(index.values().iter().map(|price| price * price))?.with_name("geared");
/// let book = Book::new([Position::value("geared", 1000.0), Position::value("index", 0.0)])?;
/// let stress = Stress::new(&book.priced([index, geared])?);
///
/// assert_eq!(stress.worst(1, 1)?[0].profit.round(), -190.0);
/// assert_eq!(stress.shock(&[("index", -0.5)], 1000)?.profit.round(), -750.0);
/// assert!(stress.shock(&[("index", -1.5)], 1000).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Stress {
    pub(super) book: PricedBook,
    snapshot: Snapshot,
}

/// Historical VaR and expected shortfall from the book's hardest stretch of the past.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StressedRisk {
    /// The date of the stretch's first return.
    pub from: Option<Date>,
    /// The date of its last.
    pub to: Option<Date>,
    /// The figures, in money.
    pub risk: Risk,
}

/// One move of all prices, and what it does to the book.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The date of its first return, if it is from the past.
    pub from: Option<Date>,
    /// The date of its last.
    pub to: Option<Date>,
    /// The profit on a unit of each position as a fraction of its exposure, which for a plain
    /// asset is its change of price in the book's currency.
    pub changes: Vec<f64>,
    /// Each position's profit.
    pub profits: Vec<f64>,
    /// The book's profit; negative for a loss.
    pub profit: f64,
}

impl StressedRisk {
    /// [`Stress::stressed`] for a long position in a series or portfolio, in the unit of its returns.
    ///
    /// # Errors
    ///
    /// As [`Stress::stressed`].
    pub fn of(history: &History<'_>, level: Level, horizon: usize) -> Result<Self, RiskError> {
        let whole = history.whole();
        let outcomes = || {
            Ok((0..)
                .map_while(|start| history.realised(start, horizon))
                .collect())
        };
        let date = |position| history.window(position..position + 1).ok()?.last_date();
        Self::hardest(whole.values().len(), outcomes, date, level, horizon)
    }

    fn hardest(
        returns: usize,
        outcomes: impl FnOnce() -> Result<Vec<f64>, RiskError>,
        date: impl Fn(usize) -> Option<Date>,
        level: Level,
        horizon: usize,
    ) -> Result<Self, RiskError> {
        RiskError::check_size("the horizon of a stressed figure", horizon, Stress::STRETCH)?;
        RiskError::check_enough("a stressed figure", Stress::STRETCH, returns)?;
        let outcomes = outcomes()?;
        let risk_from = |start: usize| {
            Sample::new(&outcomes[start..=start + Stress::STRETCH - horizon])?
                .risk(level, Tail::Left)
        };
        let (mut start, mut risk) = (0, risk_from(0)?);
        for later in 1..=returns - Stress::STRETCH {
            let other = risk_from(later)?;
            if other.es() > risk.es() {
                (start, risk) = (later, other);
            }
        }
        let (from, to) = (date(start), date(start + Stress::STRETCH - 1));
        Ok(Self { from, to, risk })
    }
}

impl Stress {
    /// The number of consecutive returns behind a [stressed](Self::stressed) figure.
    pub const STRETCH: usize = 250;

    /// The tests of `book`'s latest holdings.
    pub fn new(book: &PricedBook) -> Self {
        let book = book.today();
        let snapshot = book.snapshot();
        Self { book, snapshot }
    }

    /// The figures of the [`STRETCH`](Self::STRETCH) returns on which the expected shortfall at this
    /// level and horizon is greatest; on a tie, the earliest.
    ///
    /// # Errors
    ///
    /// [`RiskError::TooFew`] if there are fewer returns, or [`RiskError::SampleTooShort`] if so
    /// few do not reach `level`.
    pub fn stressed(&self, level: Level, horizon: usize) -> Result<StressedRisk, RiskError> {
        let returns = self.book.days() - 1;
        let date = |position| self.book.date_of(position + 1);
        StressedRisk::hardest(returns, || self.profits(horizon), date, level, horizon)
    }

    /// The `count` worst runs of `horizon` periods that do not overlap, worst first.
    ///
    /// # Errors
    ///
    /// If `horizon` is 0 or longer than the history.
    pub fn worst(&self, count: usize, horizon: usize) -> Result<Vec<Scenario>, RiskError> {
        let profits = self.profits(horizon)?;
        let mut order: Vec<usize> = (0..profits.len()).collect();
        order.sort_by(|&a, &b| profits[a].total_cmp(&profits[b]));
        let mut starts: Vec<usize> = Vec::new();
        for start in order {
            if starts.len() < count && starts.iter().all(|taken| taken.abs_diff(start) >= horizon) {
                starts.push(start);
            }
        }
        let run = |&start: &usize| {
            let moves = self.book.runs(start..start + horizon + 1, horizon);
            self.past(start, start + horizon, &moves)
        };
        starts.iter().map(run).collect()
    }

    /// The returns dated `from` to `to`, both included, with today's quantities held throughout.
    ///
    /// # Errors
    ///
    /// [`RiskError::OutsideHistory`] unless the prices cover the whole period and it has a return.
    pub fn replay(&self, from: Date, to: Date) -> Result<Scenario, RiskError> {
        let job = "replaying a period";
        let dates = self.book.dates().ok_or(ReturnsError::NoDates { job })?;
        let (first, last) = (dates[0], dates[dates.len() - 1]);
        let start = dates.partition_point(|&date| date < from);
        let end = dates.partition_point(|&date| date <= to);
        // A period may end on a weekend or a holiday after the last price.
        let overshoots = to.duration_since(last).as_hours() > 4 * 24;
        if start == 0 || start >= end || overshoots {
            return Err(RiskError::OutsideHistory {
                from,
                to,
                first,
                last,
            });
        }
        self.past(start - 1, end - 1, &self.book.run(start - 1, end - 1))
    }

    fn profits(&self, horizon: usize) -> Result<Vec<f64>, RiskError> {
        check_horizon(horizon)?;
        RiskError::check_enough("a sum over the horizon", horizon, self.book.days() - 1)?;
        Ok((self.snapshot).profits(&self.book.runs(0..self.book.days(), horizon))?)
    }

    /// From the close of day `start` to that of day `end`.
    fn past(&self, start: usize, end: usize, moves: &Moves<'_>) -> Result<Scenario, RiskError> {
        Ok(Scenario {
            from: self.book.date_of(start + 1),
            to: self.book.date_of(end),
            ..self.scenario(moves)?
        })
    }

    /// What the one scenario of `moves` does.
    pub(super) fn scenario(&self, moves: &Moves<'_>) -> Result<Scenario, RiskError> {
        let per_unit = self.snapshot.unit_profits(moves)?;
        let change = |(profit, size): (&f64, f64)| {
            if size == 0.0 {
                0.0
            } else {
                profit / size.abs()
            }
        };
        let changes = per_unit.iter().zip(self.snapshot.unit_exposures());
        let profits = per_unit.iter().zip(self.snapshot.units());
        let profits = Vec::from_iter(profits.map(|(profit, units)| profit * units + 0.0));
        Ok(Scenario {
            from: None,
            to: None,
            changes: changes.map(change).collect(),
            profit: profits.iter().sum::<f64>() + 0.0,
            profits,
        })
    }
}
