//! Gives each row its currency and its rate, so that amounts in two currencies are never added.

mod keeping;

use super::entry::Holding;
use super::money::{Money, RateCell, ValueIn};
use super::multiplier;
use crate::Position;
use crate::book::{Basis, Currency, Doubt, Stated};
use crate::files::note::Notes;
use crate::files::{CsvReader, FileError, Note, Problem, Result, Setting};

pub(super) struct Conversion {
    book: Option<Currency>,
    /// The user named that.
    is_named: bool,
    /// All rows are values in one currency, and nobody asked for the risk of their own.
    leaves_unconverted: bool,
    rates: Vec<(Currency, String)>,
    /// What the sign `$` stands for.
    dollar: Currency,
    /// That of the rows, if they have but one.
    sole: Option<Currency>,
    /// The one in which the file sums up.
    base: Option<Currency>,
    /// The file's prices show that its values are in each row's own currency.
    has_local_values: bool,
}

pub(super) struct Converted {
    pub(super) position: Position,
    pub(super) found_multiplier: bool,
}

/// How to take a row's value.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    In(Basis),
    /// It is in pounds, and the prices in pence.
    InWholeUnits,
    InThirdCurrency,
}

impl Conversion {
    pub(super) fn of(
        holdings: &mut [Holding],
        options: &CsvReader,
        base: Option<Currency>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let named = options.currency.as_deref().map(checked).transpose()?;
        let rates = options
            .rates
            .iter()
            .map(|(code, rate)| Ok((checked(code)?, rate.trim().to_owned())));
        let mut conversion = Self {
            is_named: named.is_some(),
            book: named,
            leaves_unconverted: false,
            rates: rates.collect::<Result<_, Problem>>()?,
            dollar: Currency::dollar_sign(),
            sole: None,
            base,
            has_local_values: false,
        };
        conversion.survey(holdings);
        if !conversion.is_named {
            conversion.find_book(holdings)?;
        }
        let foreign = holdings
            .iter()
            .filter(|it| conversion.own(&it.money) != conversion.book);
        let fits = Vec::from_iter(foreign.filter_map(|it| it.money.fits_price));
        conversion.has_local_values = !fits.is_empty() && !fits.contains(&false);

        for (currency, _) in &conversion.rates {
            let is_in_it = |it: &Holding| {
                conversion
                    .own(&it.money)
                    .is_some_and(|it| it.code == currency.code)
            };
            if !holdings.iter().any(|it| it.money.is_stated || is_in_it(it)) {
                notes.add(Note::Unmatched {
                    setting: Setting::Rate,
                    name: currency.to_string(),
                });
            }
        }
        conversion.doubt_typed_values(holdings);
        Ok(conversion)
    }

    /// The book's currency, if it is known.
    pub(super) fn label(&self) -> Option<String> {
        let known = self
            .book
            .as_ref()
            .filter(|it| self.is_named || it.is_known());
        known.map(ToString::to_string)
    }

    fn survey(&mut self, holdings: &[Holding]) {
        let of_rows = || holdings.iter().filter_map(|it| it.money.currency.as_ref());
        let given = self
            .book
            .iter()
            .chain(&self.base)
            .cloned()
            .chain(of_rows().cloned());
        let others = Vec::from_iter(given.filter(|it| *it != Currency::dollar_sign()));
        if !others.is_empty() || !self.rates.is_empty() {
            let dollar = others.iter().find(|it| it.is_dollar()).map(Currency::whole);
            self.dollar = dollar.unwrap_or_else(|| Currency::parse("USD"));
        }
        self.base = self.base.as_ref().map(|it| self.meant(it));
        let first = of_rows().next().map(|it| self.meant(it));
        self.sole = first.filter(|first| of_rows().all(|it| self.meant(it) == *first));
    }

    fn meant(&self, currency: &Currency) -> Currency {
        match *currency == Currency::dollar_sign() {
            true => self.dollar.clone(),
            false => currency.clone(),
        }
    }

    /// The currency of a row's prices. In an export, one that names none is like all the others.
    fn own(&self, money: &Money) -> Option<Currency> {
        let is_exported = matches!(
            money.value_in,
            ValueIn::Unknown(_) | ValueIn::Common | ValueIn::Own
        );
        let usual = || {
            self.sole
                .as_ref()
                .filter(|_| is_exported)
                .map(Currency::whole)
        };
        money
            .currency
            .as_ref()
            .map(|it| self.meant(it))
            .or_else(usual)
    }

    /// The rate that an option gives to `currency`.
    fn given_rate(&self, currency: &Currency) -> Option<String> {
        let of = |wanted: &Currency| {
            self.rates
                .iter()
                .rfind(|it| it.0 == *wanted)
                .map(|it| it.1.clone())
        };
        of(currency).or_else(|| Some(format!("0.01*{}", of(&currency.whole())?)))
    }

    /// The currency that a row's value says it is in.
    fn named(&self, money: &Money) -> Option<Currency> {
        match &money.value_in {
            ValueIn::Named(currency) => Some(self.meant(currency)),
            ValueIn::Common => self
                .base
                .clone()
                .or(self.sole.as_ref().map(Currency::whole)),
            _ => None,
        }
    }

    fn reading(&self, money: &Money) -> Reading {
        let Some(own) = self.own(money) else {
            return Reading::In(Basis::Book);
        };
        let is_at_home = self.book.as_ref() == Some(&own) && money.rate == RateCell::Empty;
        let is_pounds = own.is_hundredth && money.over_price.is_some_and(multiplier::is_per_100);
        match (self.named(money), &money.value_in) {
            (Some(named), _) if named == own => Reading::In(Basis::Own),
            (Some(named), _) if named == own.whole() => Reading::InWholeUnits,
            (Some(named), _) if self.book.as_ref().is_some_and(|it| *it != named) => {
                Reading::InThirdCurrency
            }
            (None, ValueIn::Own | ValueIn::Unknown(_)) if is_pounds => Reading::InWholeUnits,
            (None, ValueIn::Own) => Reading::In(Basis::Own),
            (None, ValueIn::Unknown(_)) if is_at_home || self.has_local_values => {
                Reading::In(Basis::Own)
            }
            (None, ValueIn::Unknown(_)) => Reading::In(Basis::Either),
            _ => Reading::In(Basis::Book),
        }
    }

    /// One warning serves for all the values that were typed beside another currency.
    fn doubt_typed_values(&self, holdings: &mut [Holding]) {
        let is_open = |it: &&mut Holding| {
            let is_foreign = self
                .own(&it.money)
                .is_some_and(|own| Some(own) != self.book);
            it.position.is_value() && it.money.value_in == ValueIn::Typed && is_foreign
        };
        if let Some(holding) = holdings
            .iter_mut()
            .find(is_open)
            .filter(|_| !self.leaves_unconverted)
        {
            let reason =
                "each `value` is taken to be in the book's currency, not in its row's".to_owned();
            let remedy = "say which by heading the column `base_value` or `local_value`";
            holding
                .position
                .doubt(Doubt::new("value_currency", reason, remedy));
        }
    }

    pub(super) fn apply(&self, holding: Holding) -> Result<Converted> {
        let own = self.own(&holding.money);
        let reading = self.reading(&holding.money);
        let is_at_home =
            holding.money.rate != RateCell::Other && (own.is_none() || own == self.book);
        let is_comparable = is_at_home || reading == Reading::In(Basis::Own);
        let found =
            multiplier::of(&holding).filter(|_| is_comparable && holding.position.is_quantity());

        let Holding {
            mut position,
            money,
            line,
            ..
        } = holding;
        if let Some(multiplier) = found {
            position = position.multiplier(multiplier);
        }
        if position.is_value() {
            position = self
                .valued(position, reading, &money)
                .map_err(|it| it.on(line))?;
        } else if let Some(stated) = stated(&money, reading, found) {
            position = position.stating(stated);
        }
        if let Some(own) = own.filter(|it| *it != Currency::dollar_sign()) {
            if let Some(rate) = self
                .given_rate(&own)
                .filter(|_| money.rate == RateCell::Empty)
            {
                position = position.rate(rate);
            }
            position = match money.rate == RateCell::One || self.leaves_unconverted {
                true => position.tagged("currency", own.to_string()),
                false => position.in_currency(&own.to_string()),
            };
        }
        Ok(Converted {
            position,
            found_multiplier: found.is_some(),
        })
    }

    fn valued(&self, mut position: Position, reading: Reading, money: &Money) -> Result<Position> {
        match (reading, &money.value_in) {
            (Reading::In(Basis::Either), ValueIn::Unknown(column)) => {
                let advice = format!("local_value={column}");
                let problem = Problem::AmbiguousValues {
                    column: column.clone(),
                };
                Err(FileError::from(problem).suggesting(Setting::HoldingsColumn, advice))
            }
            (Reading::In(Basis::Own), _) => Ok(position.valued_locally()),
            (Reading::In(_), _) => Ok(position),
            (Reading::InWholeUnits, _) if self.leaves_unconverted => Ok(position),
            (Reading::InWholeUnits, _) => {
                position.scale(100.0);
                Ok(position.valued_locally())
            }
            (Reading::InThirdCurrency, _) => {
                let currency = self
                    .named(money)
                    .map(|it| it.to_string())
                    .unwrap_or_default();
                let error = FileError::from(Problem::ThirdCurrency {
                    currency: currency.clone(),
                });
                Err(error.suggesting(Setting::Currency, currency))
            }
        }
    }
}

/// The value against which a quantity is to be checked.
fn stated(money: &Money, reading: Reading, multiplier: Option<f64>) -> Option<Stated> {
    let (basis, scale) = match reading {
        Reading::In(Basis::Book) if money.value_in != ValueIn::Common => (Basis::Either, 1.0),
        Reading::In(basis) => (basis, 1.0),
        Reading::InWholeUnits => (Basis::Own, 100.0),
        Reading::InThirdCurrency => return None,
    };
    Some(Stated {
        value: money.value? * scale,
        basis,
        over_own_price: money
            .over_price
            .map(|it| it * scale / multiplier.unwrap_or(1.0)),
    })
}

fn checked(code: &str) -> Result<Currency, Problem> {
    let currency = Currency::parse(code);
    match (2..=5).contains(&currency.code.len())
        && currency.code.bytes().all(|it| it.is_ascii_alphabetic())
    {
        true => Ok(currency),
        false => Err(Problem::InvalidOption {
            value: var_tables::excerpt(code),
            expected: "the code of a currency, such as `EUR`",
        }),
    }
}
