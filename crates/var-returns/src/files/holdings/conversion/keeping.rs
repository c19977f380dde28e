//! Finds the currency that a book is kept in, where the user has not named it.

use super::Conversion;
use crate::book::{Currency, Doubt};
use crate::files::holdings::entry::Holding;
use crate::files::holdings::money::{RateCell, ValueIn};
use crate::files::{FileError, Problem, Result, Setting};

/// A row that has a currency, and no rate.
struct Unrated {
    at: usize,
    /// The whole unit.
    currency: Currency,
}

impl Conversion {
    pub(super) fn find_book(&mut self, holdings: &mut [Holding]) -> Result<()> {
        let unrated = self.with_rate(holdings, RateCell::Empty);
        let of_values = |only_read: bool| {
            let read = holdings
                .iter()
                .filter(|it| !only_read || it.position.is_value());
            let mut named =
                read.filter_map(|it| Some((self.named(&it.money)?, self.own(&it.money))));
            let other =
                named.find(|(named, own)| own.as_ref().is_none_or(|it| it.code != named.code));
            other.map(|(named, _)| named)
        };
        let Some(first) = unrated.first() else {
            self.book = of_values(true);
            return Ok(());
        };
        let of_read_values = of_values(true).filter(|it| *it != first.currency);
        let other = unrated.iter().find(|it| it.currency != first.currency);
        if other.is_none() && of_read_values.is_none() {
            self.book = Some(first.currency.clone());
            return self.check_empty_rates(holdings, first);
        }

        self.book = of_read_values.or(self.base.clone()).or(of_values(false));
        let is_foreign = |it: &&Unrated| Some(&it.currency) != self.book.as_ref();
        let foreign = Vec::from_iter(unrated.iter().filter(is_foreign));
        if foreign
            .iter()
            .all(|it| self.is_in_one_currency(&holdings[it.at]))
        {
            self.leaves_unconverted = self.rates.is_empty();
            let shown = other.filter(is_foreign).unwrap_or(first);
            let reason = format!(
                "it is in {} and has no rate, so the values are taken to be in the book's currency, \
                 and the risk of currencies is left out",
                shown.currency
            );
            let remedy = "name the book's currency with --currency, or `currency=` in Python";
            if self.leaves_unconverted || self.book.is_none() {
                holdings[shown.at]
                    .position
                    .doubt(Doubt::new("unconverted", reason, remedy));
            }
            return Ok(());
        }
        match (&self.book, other) {
            (None, Some(other)) => Err(several(first, other, holdings)),
            _ => Ok(()),
        }
    }

    fn with_rate(&self, holdings: &[Holding], cell: RateCell) -> Vec<Unrated> {
        let unrated = |(at, holding): (usize, &Holding)| {
            let own = self
                .own(&holding.money)
                .filter(|_| holding.money.rate == cell)?;
            let currency = own.whole();
            self.given_rate(&own)
                .is_none()
                .then_some(Unrated { at, currency })
        };
        holdings.iter().enumerate().filter_map(unrated).collect()
    }

    /// Whether its size can be added to the others' as it stands.
    fn is_in_one_currency(&self, holding: &Holding) -> bool {
        let is_common = match &holding.money.value_in {
            ValueIn::Book | ValueIn::Typed | ValueIn::Common => true,
            ValueIn::Named(currency) => Some(self.meant(currency)) == self.book,
            ValueIn::Own | ValueIn::Unknown(_) => false,
        };
        holding.position.is_weight() || holding.position.is_value() && is_common
    }

    /// The one currency that has no rate is not the book's if other rows say so.
    fn check_empty_rates(&self, holdings: &[Holding], first: &Unrated) -> Result<()> {
        let at_par = self.with_rate(holdings, RateCell::One);
        if let Some(other) = at_par
            .first()
            .filter(|_| at_par.iter().all(|it| it.currency != first.currency))
        {
            return Err(several(other, first, holdings));
        }
        let unrated = &holdings[first.at];
        let is_alike = |it: &&Holding| {
            it.money.rate == RateCell::Other
                && it.money.is_stated
                && it.money.currency == unrated.money.currency
        };
        let Some(rated) = holdings.iter().find(is_alike) else {
            return Ok(());
        };
        let currency = first.currency.to_string();
        let advice = format!(
            "{currency}={}",
            rated.position.rate_text().unwrap_or_default()
        );
        let problem = Problem::MissingRate {
            currency,
            other_line: rated.line,
        };
        Err(problem.at(unrated.line).suggesting(Setting::Rate, advice))
    }
}

fn several(one: &Unrated, other: &Unrated, holdings: &[Holding]) -> FileError {
    let problem = Problem::SeveralCurrencies {
        one: one.currency.to_string(),
        other: other.currency.to_string(),
    };
    problem
        .at(holdings[other.at].line)
        .suggesting(Setting::Currency, &one.currency)
}
