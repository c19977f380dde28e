use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use var_instruments::Factor;

use super::held::Held;
use super::listing::Listing;
use super::lost::LostDays;
use super::market::is_checked_as_price;
use super::moves::Span;
use super::quote::Quote;
use super::terms::Terms;
use super::{BookWarning, MarketData, Moves, Position, PricedRow, Snapshot};
use crate::calendar::days_between;
use crate::table::{Table, at_least, same_length};
use crate::{
    Convention, Date, Finding, FindingKind, Period, PricePanel, ReturnPanel, ReturnsError, Series,
};

/// A [`Book`](super::Book) with the levels of its factors, day by day.
///
/// It keeps its [rows](Self::rows). Those of one asset and rate add up to one position.
///
/// Days are counted from 0 among its prices. Quantities are held from one set of holdings to the
/// next, so values move with the prices.
///
/// ```
/// use var_returns::{Book, Position, Prices};
///
/// let oil = Prices::new([50.0, 40.0, 60.0])?.with_name("oil");
/// let book = Book::new([Position::value("oil", -600.0)])?.priced([oil])?;
/// assert_eq!(book.values_on(0), [-500.0]);
///
/// // What each past day would do to today's holdings.
/// let profits = book.profits(&book.values(), 0..3, 1);
/// assert_eq!(profits, [120.0, -300.0]);
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PricedBook {
    pub(super) listing: Arc<Listing>,
    /// At least one, oldest first.
    pub(super) held: Vec<Held>,
    pub(super) warnings: Vec<BookWarning>,
    /// Today's positions on their own days, if there were others before.
    pub(super) latest: Option<Box<PricedBook>>,
    pub(super) data: Option<MarketData>,
    pub(super) lost: Arc<LostDays>,
    pub(super) terms: Terms,
}

impl PricedBook {
    pub(super) fn holding_nothing(listing: Listing) -> Self {
        let held = Held::nothing(listing.securities().len(), 0, listing.market.days - 1);
        Self {
            listing: Arc::new(listing),
            held: vec![held],
            warnings: Vec::new(),
            latest: None,
            data: None,
            lost: Arc::default(),
            terms: Terms::default(),
        }
    }

    /// The name of each position.
    pub fn names(&self) -> &[String] {
        &self.listing.catalogue.names
    }

    /// The series that move it, as they are quoted.
    pub fn factors(&self) -> &[Factor] {
        &self.listing.market.factors
    }

    /// The level of each factor at the last close.
    pub fn levels(&self) -> Vec<f64> {
        let all = self.listing.market.levels.iter();
        all.map(|levels| levels[self.days() - 1]).collect()
    }

    /// The rows of the latest holdings, in the order given.
    pub fn rows(&self) -> &[PricedRow] {
        self.held_on(self.days() - 1).map_or(&[], |held| &held.rows)
    }

    /// The number of days with prices, at least 1.
    pub fn days(&self) -> usize {
        self.listing.market.days
    }

    /// The date of each day, if the prices have dates.
    pub fn dates(&self) -> Option<&[Date]> {
        self.listing.market.calendar.dates()
    }

    /// The date of the day or bar at `day`, if there is one.
    pub fn date_of(&self, day: usize) -> Option<Date> {
        self.listing.market.calendar.date(day)
    }

    /// The time from one price to the next, if the dates show it.
    pub fn period(&self) -> Option<Period> {
        self.listing.market.calendar.period()
    }

    /// Whether `other` has the same assets with the same prices, as books priced together do.
    #[doc(hidden)]
    pub fn has_prices_of(&self, other: &Self) -> bool {
        self.terms.is_frozen == other.terms.is_frozen
            && (Arc::ptr_eq(&self.listing, &other.listing) || self.listing == other.listing)
    }

    /// The latest number of units of each position.
    #[doc(hidden)]
    pub fn units(&self) -> Vec<f64> {
        self.units_on(self.days() - 1)
    }

    /// The date of the last price.
    pub fn date(&self) -> Option<Date> {
        self.listing.market.calendar.last_date()
    }

    /// The currency that it is kept in, if that is known.
    pub fn currency(&self) -> Option<&str> {
        let currency = self.terms.currency.as_deref();
        currency.filter(|_| !self.is_in_percent())
    }

    /// Whether its amounts are percent of the fund, as it has only weights and no worth was given.
    pub fn is_in_percent(&self) -> bool {
        self.terms.is_in_percent
    }

    /// The fund's worth, if it was [given](super::Book::with_nav), or 100 if it is [in percent](Self::is_in_percent).
    pub fn nav(&self) -> Option<f64> {
        self.terms.nav
    }

    /// The warning that some factor costs it over a tenth of the days of its last `returns` returns.
    #[doc(hidden)]
    pub fn lost_days(&self, returns: usize) -> Option<BookWarning> {
        self.lost.among_last(returns, &self.listing.market.calendar)
    }

    /// The same book with each filled day made only from what was known by then, as a backtest needs.
    #[doc(hidden)]
    #[must_use]
    pub fn without_hindsight(&self) -> Self {
        let latest = self
            .latest
            .as_ref()
            .map(|it| Box::new(it.without_hindsight()));
        let listing = self.listing.without_hindsight();
        let listing = listing.map_or_else(|| Arc::clone(&self.listing), Arc::new);
        Self {
            latest,
            ..self.relisted(listing, self.held.clone())
        }
    }

    /// What to know about how it was priced.
    pub fn warnings(&self) -> &[BookWarning] {
        &self.warnings
    }

    /// What looks wrong in the levels of its factors.
    pub fn findings(&self) -> Vec<Finding> {
        self.listing.market.findings()
    }

    /// Those of the `findings` on its series that hold, when all were checked as prices. A rate, a
    /// volatility or a price that moves by amounts gets checks of its own in their place.
    pub fn sifted(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        use FindingKind::{EarlyEnd, Gap, LateStart, LostRows, PeriodChange};
        let market = &self.listing.market;
        let others = self.factors().iter().filter(|it| !is_checked_as_price(it));
        let others = Vec::from_iter(others.map(Factor::name));
        findings.retain(|finding| {
            matches!(
                finding.kind(),
                EarlyEnd | Gap | LateStart | LostRows | PeriodChange
            ) || finding
                .column()
                .is_none_or(|column| !others.contains(&column))
        });
        findings.retain(|finding| !market.alignment.has_dealt_with(finding));
        findings.extend(market.findings_on_others());
        let is_known = |late: &&Finding| {
            let is_alike = |it: &Finding| {
                (it.kind(), it.column(), it.date()) == (LateStart, late.column(), late.date())
            };
            findings.iter().any(is_alike)
        };
        let late_starts = market.alignment.late_starts.iter();
        let more = Vec::from_iter(late_starts.filter(|it| !is_known(it)).cloned());
        findings.extend(more);
        findings
    }

    /// Each position's worth at the last price.
    pub fn values(&self) -> Vec<f64> {
        self.values_on(self.days() - 1)
    }

    /// The worth of the long positions less that of the short ones, at the last price.
    pub fn value(&self) -> f64 {
        self.values().iter().fold(0.0, |sum, value| sum + value)
    }

    /// The worth of the long and the short positions together, at the last price.
    pub fn gross_value(&self) -> f64 {
        self.values()
            .iter()
            .fold(0.0, |sum, value| sum + value.abs())
    }

    /// The sizes of what the positions control, long and short together. For plain assets that is
    /// the [gross value](Self::gross_value).
    pub fn gross_exposure(&self) -> f64 {
        let today = self.snapshot();
        let each = today.units().iter().zip(today.unit_exposures());
        each.fold(0.0, |sum, (units, exposure)| sum + (units * exposure).abs())
    }

    /// Each position's worth at the close of `day`, after any trades; 0 before the first holdings.
    /// A day past the last counts as the last.
    pub fn values_on(&self, day: usize) -> Vec<f64> {
        let day = day.min(self.days() - 1);
        if let Some(held) = self.held_on(day).filter(|held| held.priced_on == day) {
            return held.values.clone();
        }
        let units = self.units_on(day);
        let held = Vec::from_iter((0..units.len()).filter(|&at| units[at] != 0.0));
        let pairs = units.iter().zip(self.listing.prices_on(day, &held));
        pairs.map(|(units, price)| units * price + 0.0).collect()
    }

    /// What has expired has been settled.
    pub(super) fn units_on(&self, day: usize) -> Vec<f64> {
        let Some(held) = self.held_on(day) else {
            return vec![0.0; self.names().len()];
        };
        let date = self.date_of(day);
        let pairs = held.units.iter().zip(self.listing.securities());
        pairs
            .map(|(&units, security)| security.units_left(units, date))
            .collect()
    }

    /// The book at the last close, to be revalued.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_on(self.days() - 1)
    }

    /// The same at the close of `day`, after any trades. A day past the last counts as the last.
    pub fn snapshot_on(&self, day: usize) -> Snapshot {
        let day = day.min(self.days() - 1);
        Snapshot::new(&self.listing, day, self.units_on(day), self.terms.is_frozen)
    }

    /// The moves of its factors over each run of `horizon` periods within `days`.
    pub fn runs(&self, days: Range<usize>, horizon: usize) -> Moves<'_> {
        Moves::of_runs(&self.listing.market, days, horizon)
    }

    /// The one move from the close of day `from` to that of day `to`, over the time that it took.
    pub fn run(&self, from: usize, to: usize) -> Moves<'_> {
        let mut run = self.runs(from..to.saturating_add(1), to.saturating_sub(from));
        if let (Some(first), Some(last)) = (self.date_of(from), self.date_of(to))
            && self.dates().is_some()
        {
            run.span = Span::Days(days_between(first, last).into());
        }
        run
    }

    /// The same book with the date held in every scenario, so that nothing ages.
    #[must_use]
    pub fn frozen(mut self) -> Self {
        self.terms.is_frozen = true;
        self.latest = self.latest.map(|latest| Box::new(latest.frozen()));
        self
    }

    /// Whether it holds only cash and plain assets that move by shares.
    pub fn is_plain(&self) -> bool {
        self.listing.securities().iter().all(|it| it.is_plain)
    }

    /// The place of the factor that `name` quotes, in any letter case, and whether it inverts it,
    /// as `1/USD` does.
    #[doc(hidden)]
    pub fn find_factor(&self, name: &str) -> Option<(usize, bool)> {
        let find = |name: &str| {
            let names = || self.factors().iter().map(Factor::name);
            let exactly = names().position(|own| own == name);
            exactly.or_else(|| names().position(|own| own.eq_ignore_ascii_case(name)))
        };
        let Quote { column, inverted } = Quote::parse(name);
        let as_written = find(name).map(|at| (at, false));
        as_written.or_else(|| Some((find(column)?, inverted)))
    }

    /// The first day at whose close the book has holdings.
    #[doc(hidden)]
    pub fn first_held_day(&self) -> usize {
        self.held[0].from
    }

    /// How many sets of holdings have come into force by the close of `day`.
    #[doc(hidden)]
    pub fn sets_by(&self, day: usize) -> usize {
        self.held.partition_point(|held| held.from <= day)
    }

    pub(super) fn held_on(&self, day: usize) -> Option<&Held> {
        self.held[..self.sets_by(day)].last()
    }

    /// Today's positions alone, as though they had always been held, on all the days that they share.
    #[must_use]
    pub fn today(&self) -> Self {
        let latest = self.latest_alone();
        latest.always_held_on(Arc::clone(&latest.listing))
    }

    /// The last holdings, on the days of a listing that ends as its own does.
    pub(super) fn always_held_on(&self, listing: Arc<Listing>) -> Self {
        let mut held = Held::nothing(self.names().len(), 0, listing.market.days - 1);
        if let Some(last) = self.held_on(self.days() - 1) {
            held.values = self.values();
            held.units = self.units_on(self.days() - 1);
            held.rows.clone_from(&last.rows);
        }
        self.relisted(listing, vec![held])
    }

    /// Other holdings on another listing, with the same terms, data and warnings.
    fn relisted(&self, listing: Arc<Listing>, held: Vec<Held>) -> Self {
        Self {
            listing,
            held,
            warnings: self.warnings.clone(),
            latest: None,
            data: self.data.clone(),
            lost: Arc::clone(&self.lost),
            terms: self.terms.clone(),
        }
    }

    /// The book whose days depend on today's positions alone.
    pub(super) fn latest_alone(&self) -> &Self {
        self.latest.as_deref().unwrap_or(self)
    }

    /// The units that are worth `values` at the prices of `today`, and 0 where there is no value. A
    /// position whose value is unchanged, or that has no price, keeps its own.
    fn units_worth(&self, values: &[f64], today: &Snapshot) -> Vec<f64> {
        let own = self.values();
        let units = |at: usize| match (values.get(at), today.prices()[at]) {
            (None, _) => 0.0,
            (Some(&value), price) if price == 0.0 || value == own[at] => today.units()[at],
            (Some(value), price) => value / price,
        };
        (0..own.len()).map(units).collect()
    }

    /// The same assets with other values at the last price, to ask what a trade would do. Each
    /// change is one more row. A future is worth nothing, and so stays as it is.
    ///
    /// # Errors
    ///
    /// If there is not one finite value a position.
    pub fn with_values(&self, values: &[f64]) -> Result<Self, ReturnsError> {
        same_length("values", values.len(), self.names().len())?;
        let today = self.snapshot();
        let units = self.units_worth(values.finite_values()?, &today);
        let mut book = self.with_units(&units)?;
        for (at, own) in book.held[0].values.iter_mut().enumerate() {
            if today.prices()[at] != 0.0 {
                *own = values[at];
            }
        }
        Ok(book)
    }

    /// The same with other numbers of units, in which a multiplier is counted already.
    ///
    /// # Errors
    ///
    /// If there is not one finite number a position.
    pub fn with_units(&self, units: &[f64]) -> Result<Self, ReturnsError> {
        same_length("quantities", units.len(), self.names().len())?;
        let mut book = self.always_held_on(Arc::clone(&self.listing));
        let held = &mut book.held[0];
        let units = units.finite_values()?;
        let traded = Vec::from_iter((0..units.len()).filter(|&at| units[at] != held.units[at]));
        let prices = self.listing.prices_on(held.priced_on, &traded);
        for place in traded {
            let change = units[place] - held.units[place];
            let trade = Position::quantity(&self.names()[place], change);
            held.add(Arc::new(trade), place, change, prices[place]);
            held.units[place] = units[place];
            held.values[place] = units[place] * prices[place] + 0.0;
        }
        Ok(book)
    }

    /// [`Self::today`], with only the prices of the last `returns` returns, or all if there are fewer.
    #[must_use]
    pub fn recent(&self, returns: usize) -> Self {
        let latest = self.latest_alone();
        match (latest.days() - 1).saturating_sub(returns) {
            0 => self.today(),
            first => latest.always_held_on(Arc::new(latest.listing.slice(first..latest.days()))),
        }
    }

    /// The same holdings as models see them. In a [plain](Self::is_plain) book each position's price
    /// in the book's currency is its one factor, and cash in that currency has none.
    #[doc(hidden)]
    #[must_use]
    pub fn converted(&self) -> Self {
        let listing = match self.is_plain() {
            false => Arc::clone(&self.listing),
            true => {
                let calendar = self.listing.market.calendar.clone();
                let is_constant =
                    |at: usize| self.listing.securities()[at].all_feeds().next().is_none();
                Arc::new(Listing::of_prices(
                    self.names(),
                    calendar,
                    self.listing.prices(),
                    is_constant,
                ))
            }
        };
        self.relisted(listing, self.held.clone())
    }

    /// `returns` of its factors, as periods × factors, with their names and dates.
    ///
    /// # Errors
    ///
    /// If there are no factors or periods, or the table has another shape.
    #[doc(hidden)]
    pub fn labelled(
        &self,
        returns: &Array2<f64>,
        convention: Convention,
    ) -> Result<ReturnPanel, ReturnsError> {
        let names = self
            .factors()
            .iter()
            .map(|it| it.name().to_owned())
            .collect();
        let calendar = self.listing.market.calendar.slice(1..self.days());
        let table = Table::new(returns.iter().copied().collect(), names, calendar)?;
        Ok(ReturnPanel::from_table(table).with_convention(convention))
    }

    /// What a unit of each position is worth in the book's currency at each day's levels, as
    /// days × positions.
    pub fn prices(&self) -> ArrayView2<'_, f64> {
        self.listing.prices().view()
    }

    /// Those prices as a panel.
    ///
    /// # Errors
    ///
    /// If the book has no positions.
    pub fn panel(&self) -> Result<PricePanel, ReturnsError> {
        at_least("positions", self.names().len(), 1)?;
        let values = self.prices().iter().copied().collect();
        let calendar = self.listing.market.calendar.clone();
        Table::new(values, self.names().to_vec(), calendar).map(PricePanel::from_table)
    }

    /// Each position's simple return from the close of day `from` to that of day `to`. There are
    /// none if either is past the last day.
    pub fn changes(&self, from: usize, to: usize) -> impl Iterator<Item = f64> {
        let prices = self.listing.prices();
        let positions = match from.max(to) < self.days() {
            true => prices.ncols(),
            false => 0,
        };
        (0..positions).map(move |at| (prices[(to, at)] - prices[(from, at)]) / prices[(from, at)])
    }

    /// The profit on positions worth `values` over each run of `horizon` periods within `days`,
    /// with the quantities held through the run.
    pub fn profits(&self, values: &[f64], days: Range<usize>, horizon: usize) -> Vec<f64> {
        let today = self.snapshot();
        let holding = today.with_units(self.units_worth(values, &today));
        let profits = holding.and_then(|it| it.profits(&self.runs(days, horizon)));
        profits.expect("the units and the moves are the book's own")
    }
}
