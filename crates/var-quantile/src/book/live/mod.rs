//! A book that a service keeps in memory.

#[cfg(feature = "serde")]
mod saved;

use std::sync::Arc;

use var_returns::{Book, BookWarning, Date, MarketData, Notice, Position, PricedBook};

use super::BookRisk;
use crate::{IntoRiskModel, RiskError};

/// Prices are kept for this share of a window more, for a trade in a market with other holidays.
const SPARE: f64 = 0.25;

/// No market closes for more days than this.
const LONGEST_HOLIDAY: f64 = 14.0;

/// A book that takes each day's prices, provisional prices within the day, and trades, and says what
/// an order would do to its risk.
///
/// After a close or a trade it is just what [`BookRisk::new`] gives on the same data. Provisional
/// prices and orders are met [without a new fit](BookRisk::what_if). A change that fails changes
/// nothing. It keeps little more than its window, and a clone shares all that: hand one to each
/// thread, and put the next in its place. `var_core::saved::Saved` saves and loads it.
///
/// ```
/// use var_quantile::{Historical, LiveBook};
/// use var_returns::{Book, Date, Level, MarketData, Position, Prices};
///
/// let mut day = Date::constant(2024, 1, 1);
/// let mut closes = Vec::new();
/// for at in 0..300 {
///     closes.push((day, 100.0 + f64::from(at * at).sin()));
///     day = day.tomorrow()?;
/// }
/// let data = MarketData::new([Prices::dated(closes)?.with_name("gold")]);
/// let book = Book::new([Position::quantity("gold", 100.0)])?;
/// let mut live = LiveBook::new(Historical::default(), &book, &data, 250)?;
///
/// live.close(day, &[("gold", 100.5)])?;
/// let level = Level::confidence(0.99)?;
/// let order = Position::quantity("gold", 100.0);
/// let doubled = live.what_if([order.clone()])?.risk(level, 1)?.var();
/// assert!((doubled - 2.0 * live.risk().risk(level, 1)?.var()).abs() < 1e-9);
///
/// live.trade([order])?;
/// assert_eq!(live.risk().book().value(), 20_100.0);
/// let too_late = live.close(day.yesterday()?, &[("gold", 99.0)]).unwrap_err();
/// assert!(too_late.to_string().starts_with("2024-10-26 is not the next day"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct LiveBook {
    closed: Arc<BookRisk>,
    marked: Option<Arc<Marked>>,
}

/// The day under way.
#[derive(Debug)]
struct Marked {
    date: Date,
    levels: Vec<(String, f64)>,
    risk: BookRisk,
}

impl LiveBook {
    /// The latest holdings of `book`, whose values become quantities. Give `data` all that may be
    /// traded. A model that needs inputs cannot serve.
    ///
    /// # Errors
    ///
    /// As [`MarketData::price`] and [`BookRisk::new`].
    pub fn new<Kind>(
        model: impl IntoRiskModel<Kind>,
        book: &Book,
        data: &MarketData,
        window: usize,
    ) -> Result<Self, RiskError> {
        let closed = BookRisk::new(model, &trimmed(&data.price(book)?, window)?, window)?;
        Self::at_close(Arc::new(closed))
    }

    /// If some series lack the latest day, the others' moves must still count.
    fn at_close(closed: Arc<BookRisk>) -> Result<Self, RiskError> {
        let data = closed.book.market_data()?;
        let date = data.last_date().filter(|_| data.is_ragged());
        let marked = date
            .map(|date| Marked::new(&closed, date, Vec::new()))
            .transpose()?;
        Ok(Self { closed, marked })
    }

    /// Its risk now: at the provisional prices if there are any, and otherwise at the last close.
    pub fn risk(&self) -> &BookRisk {
        self.marked.as_ref().map_or(&self.closed, |it| &it.risk)
    }

    /// Its risk if `rows` were added now.
    ///
    /// # Errors
    ///
    /// As [`PricedBook::with_rows`] and [`BookRisk::what_if`].
    pub fn what_if(&self, rows: impl IntoIterator<Item = Position>) -> Result<BookRisk, RiskError> {
        self.risk().what_if(&self.risk().book().with_rows(rows)?)
    }

    /// Takes in the closing `levels` of `date`, in place of any provisional ones, and fits the model
    /// anew. A second call for that date adds to them or corrects them. A series that is not named did
    /// not trade. Until it does, its last price counts as provisional, with a notice if it is held.
    ///
    /// # Errors
    ///
    /// If `date` is far beyond the last, or as [`MarketData::with_day`] and [`Self::new`].
    pub fn close(
        &mut self,
        date: Date,
        levels: &[(impl AsRef<str>, f64)],
    ) -> Result<(), RiskError> {
        self.check_date(date)?;
        let data = self.closed.book.market_data()?.with_day(date, levels)?;
        let book = data.price(&self.closed.book.holdings_on(Some(date)))?;
        *self = Self::at_close(self.refitted(&book)?)?;
        Ok(())
    }

    /// Takes in provisional `levels` of the day under way, which counts as though it closed at them.
    /// A series that is not named stays at its latest level.
    ///
    /// # Errors
    ///
    /// As [`Self::close`].
    pub fn mark(&mut self, date: Date, levels: &[(impl AsRef<str>, f64)]) -> Result<(), RiskError> {
        self.check_date(date)?;
        let is_renewed = |name: &str| {
            levels
                .iter()
                .any(|it| it.0.as_ref().eq_ignore_ascii_case(name))
        };
        let earlier = self
            .marked
            .iter()
            .filter(|it| it.date == date)
            .flat_map(|it| &it.levels);
        let kept = earlier.filter(|(name, _)| !is_renewed(name)).cloned();
        let given = levels
            .iter()
            .map(|(name, level)| (name.as_ref().to_owned(), *level));
        let all = kept.chain(given).collect();
        self.marked = Some(Marked::new(&self.closed, date, all)?);
        Ok(())
    }

    /// Adds `rows` to the holdings, at the latest prices.
    ///
    /// # Errors
    ///
    /// As [`Self::what_if`].
    pub fn trade(&mut self, rows: impl IntoIterator<Item = Position>) -> Result<(), RiskError> {
        let holdings = self.risk().book().with_rows(rows)?.holdings();
        let closed = self.refitted(&self.closed.book.market_data()?.price(&holdings)?)?;
        let marked = self
            .marked
            .as_ref()
            .map(|it| Marked::new(&closed, it.date, it.levels.clone()));
        self.marked = marked.transpose()?;
        self.closed = closed;
        Ok(())
    }

    /// The date of the provisional levels, with those levels, if there are any.
    pub fn marks(&self) -> Option<(Date, &[(String, f64)])> {
        let given = self.marked.as_ref().filter(|it| !it.levels.is_empty());
        given.map(|it| (it.date, &it.levels[..]))
    }

    /// A mistyped date could never be taken back.
    fn check_date(&self, date: Date) -> Result<(), RiskError> {
        let period = self.closed.book.period().unwrap_or_default();
        let most = LONGEST_HOLIDAY + 365.25 / period.per_year();
        let last = self.closed.book.market_data()?.last_date().unwrap_or(date);
        let days = date.duration_since(last).as_hours() as f64 / 24.0;
        match (0.0..=most).contains(&days) {
            true => Ok(()),
            false => Err(RiskError::Other(format!(
                "{date} is not the next day after {last}; give each in turn"
            ))),
        }
    }

    fn refitted(&self, book: &PricedBook) -> Result<Arc<BookRisk>, RiskError> {
        let book = trimmed(book, self.closed.settings.window)?;
        self.closed.for_book(&book).map(Arc::new)
    }
}

impl Marked {
    fn new(
        closed: &BookRisk,
        date: Date,
        levels: Vec<(String, f64)>,
    ) -> Result<Arc<Self>, RiskError> {
        let data = closed.book.market_data()?.with_whole_day(date, &levels)?;
        let mut risk = closed.a_day_on(&data.price(&closed.book.holdings_on(Some(date)))?)?;
        let is_given = |name: &str| levels.iter().any(|it| it.0.eq_ignore_ascii_case(name));
        for warning in closed.book.warnings() {
            if let BookWarning::EndsEarly { name, last, .. } = warning
                && !is_given(name)
            {
                let message = format!(
                    "the prices of `{name}` end on {last}, and the last stands in for {date}"
                );
                let mut notices = risk.data_notices().to_vec();
                notices.push(Notice::from(warning).worded(message));
                risk = risk.checked(notices);
            }
        }
        Ok(Arc::new(Self { date, levels, risk }))
    }
}

/// Today's holdings as quantities, on no more data than it needs.
fn trimmed(book: &PricedBook, window: usize) -> Result<PricedBook, RiskError> {
    let kept = window.saturating_add((SPARE * window as f64) as usize);
    let recent = book.recent(kept);
    let data = book.market_data()?;
    let first = recent
        .date_of(0)
        .filter(|_| recent.days() > kept)
        .min(data.start_for(kept));
    Ok(data.between(first, None).price(&book.holdings())?)
}
