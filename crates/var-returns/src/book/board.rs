use std::ops::Range;

use var_instruments::Scenarios;

use super::feed::Feed;
use super::market::Market;
use super::security::Security;
use crate::Date;

/// The levels of the feeds that some securities need, today and in a block of scenarios.
pub(super) struct Board<'a> {
    feeds: &'a [Feed],
    needed: Vec<usize>,
    /// For each feed that is needed, how many tenors of others come before its own.
    starts: Vec<usize>,
    date: Option<Date>,
    today: Vec<f64>,
    count: usize,
    levels: Vec<f64>,
}

impl<'a> Board<'a> {
    /// At the close of `day`, with that close as its one scenario.
    pub(super) fn new<'s>(
        market: &Market,
        feeds: &'a [Feed],
        securities: impl IntoIterator<Item = &'s Security>,
        day: usize,
    ) -> Self {
        let mut needed = Vec::new();
        let mut starts = vec![usize::MAX; feeds.len()];
        let mut width = 0;
        for feed in securities.into_iter().flat_map(Security::all_feeds) {
            if starts[feed] == usize::MAX {
                starts[feed] = width;
                width += feeds[feed].tenors().len();
                needed.push(feed);
            }
        }
        let mut board = Self {
            feeds,
            needed,
            starts,
            date: market.calendar.date(day),
            today: vec![0.0; width],
            count: 0,
            levels: Vec::new(),
        };
        board.show(1, |factor, out| out.fill(market.levels[factor][day]));
        board.today.copy_from_slice(&board.levels);
        board
    }

    /// Puts up `count` scenarios, in which `quoted` writes the levels of a factor.
    pub(super) fn show(&mut self, count: usize, quoted: impl Fn(usize, &mut [f64])) {
        self.count = count;
        self.levels.resize(self.today.len() * count, 0.0);
        for &feed in &self.needed {
            let places = self.places_of(feed);
            self.feeds[feed].fill(&quoted, &mut self.levels[places]);
        }
    }

    /// Changes the levels of one feed in each scenario.
    pub(super) fn change(&mut self, feed: usize, change: impl Fn(usize, f64) -> f64) {
        let places = self.places_of(feed);
        for (at, level) in self.levels[places].iter_mut().enumerate() {
            *level = change(at % self.count, *level);
        }
    }

    /// Its scenarios, `days_on` days from today, with no factors yet.
    pub(super) fn blank(&self, days_on: f64) -> Scenarios<'_> {
        let scenarios = Scenarios::new(self.count);
        match self.date {
            Some(date) => scenarios.dated(date, days_on),
            None => scenarios,
        }
    }

    /// `scenarios` with the factors of `security` in place of any others.
    pub(super) fn of<'b>(&'b self, security: &Security, scenarios: Scenarios<'b>) -> Scenarios<'b> {
        security
            .feeds
            .iter()
            .fold(scenarios.emptied(), |all, &feed| {
                let tenors = self.feeds[feed].tenors();
                let today = &self.today[self.starts[feed]..][..tenors.len()];
                all.with_curve(tenors, today, self.levels_of(feed))
            })
    }

    /// Hands `each` a security's place among `securities`, and a unit's worth in the book's
    /// currency in each scenario.
    pub(super) fn value<'s>(
        &self,
        securities: impl IntoIterator<Item = &'s Security>,
        days_on: f64,
        mut each: impl FnMut(usize, &mut [f64]),
    ) {
        let mut scenarios = self.blank(days_on);
        let mut worth = vec![0.0; self.count];
        for (nth, security) in securities.into_iter().enumerate() {
            // An instrument that skips a scenario must not pass off another's worth as its own.
            worth.fill(f64::NAN);
            scenarios = self.of(security, scenarios);
            security.instrument.0.values(&scenarios, &mut worth);
            self.convert(security, &mut worth);
            each(nth, &mut worth);
        }
    }

    /// Takes an amount in each scenario from the security's currency to the book's.
    pub(super) fn convert(&self, security: &Security, amounts: &mut [f64]) {
        for term in &security.rate {
            let pairs = amounts.iter_mut().zip(self.levels_of(term.series));
            match term.inverted {
                true => pairs.for_each(|(amount, rate)| *amount /= rate),
                false => pairs.for_each(|(amount, rate)| *amount *= rate),
            }
        }
        if security.scale != 1.0 {
            amounts.iter_mut().for_each(|it| *it *= security.scale);
        }
    }

    fn levels_of(&self, feed: usize) -> &[f64] {
        &self.levels[self.places_of(feed)]
    }

    /// Where a feed is among the `levels`.
    fn places_of(&self, feed: usize) -> Range<usize> {
        let start = self.starts[feed] * self.count;
        start..start + self.feeds[feed].tenors().len() * self.count
    }
}
