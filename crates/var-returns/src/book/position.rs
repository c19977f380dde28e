use var_instruments::{Asset, Cash, Factor, FactorKind, Instrument, Motion, Source};

use super::quote::{Quote, Rate};
use super::security::AnyInstrument;
use super::stated::Stated;
use super::{BookError, BookRow, Currency, Doubt};
use crate::Date;

/// One row of a [`Book`](super::Book). A negative amount is a short position.
///
/// An asset or rate is the name of a series of prices. A leading `1/` inverts it: where `USD` is
/// dollars for one euro, `1/USD` is the price of a dollar in euros.
///
/// ```
/// use var_instruments::{Cash, Future};
/// use var_returns::{Book, Position, Prices};
///
/// let index = Prices::new([4000.0, 4100.0])?.with_name("index");
/// let book = Book::new([
///     Position::quantity("index", -2.0).instrument(Future::new("index")).multiplier(50.0),
///     Position::quantity("margin", 40_000.0).instrument(Cash),
/// ])?;
/// let priced = book.priced([index])?;
/// assert_eq!((priced.value(), priced.gross_exposure()), (40_000.0, 450_000.0));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Position {
    asset: String,
    rate: Option<String>,
    proxy: Option<String>,
    size: Size,
    multiplier: f64,
    nature: Nature,
    pub(super) date: Option<Date>,
    pub(super) line: Option<usize>,
    asides: Asides,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Size {
    Quantity(f64),
    Value(f64),
    Weight(f64),
}

#[derive(Clone, Debug, PartialEq)]
enum Nature {
    Asset(Motion),
    Cash,
    Other(AnyInstrument),
}

/// What a row says beside its terms. Positions that differ only in this are equal.
#[derive(Clone, Debug, Default)]
struct Asides {
    tags: Vec<(String, String)>,
    doubts: Vec<Doubt>,
    unpriced: Option<Unpriced>,
    /// That of its prices.
    currency: Option<Currency>,
    /// Its value is in that currency, and not in the book's.
    is_local: bool,
    stated: Option<Stated>,
}

impl PartialEq for Asides {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// What a row that is otherwise a plain asset is if there are no prices of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "files"), allow(dead_code))]
pub(crate) enum Unpriced {
    Cash,
    /// A bond, which then lacks a curve.
    Bond,
}

impl Position {
    /// This many units of `asset`.
    pub fn quantity(asset: impl Into<String>, quantity: f64) -> Self {
        Self::new(&asset.into(), Size::Quantity(quantity))
    }

    /// As much of `asset` as is worth `value` in the book's currency, at the last price. For a
    /// [dated](Self::dated) position that is the last price up to its date. For a future or a forward it is
    /// the worth of what it controls.
    pub fn value(asset: impl Into<String>, value: f64) -> Self {
        Self::new(&asset.into(), Size::Value(value))
    }

    /// As much of `asset` as is worth this fraction of the [fund](super::Book::with_nav). A book of
    /// weights alone needs no such worth, and its figures are then in percent.
    pub fn weight(asset: impl Into<String>, weight: f64) -> Self {
        Self::new(&asset.into(), Size::Weight(weight))
    }

    /// Holds `instrument` in place of a plain asset. The asset's name is then only a label.
    pub fn instrument(self, instrument: impl Instrument + 'static) -> Self {
        let nature = match (&instrument as &dyn std::any::Any).is::<Cash>() {
            true => Nature::Cash,
            false => Nature::Other(AnyInstrument::new(instrument)),
        };
        Self { nature, ..self }
    }

    /// Counts the quantity in contracts of this many units.
    pub fn multiplier(self, multiplier: f64) -> Self {
        Self { multiplier, ..self }
    }

    /// Says how the price of a plain asset moves, which by default is by shares.
    pub fn moving(mut self, motion: Motion) -> Self {
        if let Nature::Asset(own) = &mut self.nature {
            *own = motion;
        }
        self
    }

    /// Multiplies its worth by this, to give the book's currency: a series, a number, or a product
    /// such as `0.01*1/GBP`.
    pub fn rate(self, rate: impl Into<String>) -> Self {
        let rate = Some(rate.into().trim().to_owned());
        Self { rate, ..self }
    }

    /// Names the currency of its prices, which is also its tag `currency`. `GBp` and `GBX` are
    /// pence. Unless it has a [rate](Self::rate), it is converted to [the book's](super::Book::in_currency).
    pub fn in_currency(mut self, code: &str) -> Self {
        let currency = Currency::parse(code);
        let tag = currency.to_string();
        self.asides.currency = Some(currency);
        self.tagged("currency", tag)
    }

    /// Names the series that stands in for the days that its asset lacks, which then cost the book
    /// nothing. The asset keeps its own beta to it, and its own risk.
    pub fn proxy(self, series: impl Into<String>) -> Self {
        let proxy = Some(series.into().trim().to_owned());
        Self { proxy, ..self }
    }

    /// Held from the close of `date`. The positions of one date are the whole book until the next.
    pub fn dated(self, date: Date) -> Self {
        let date = Some(date);
        Self { date, ..self }
    }

    /// Says which line of a file it came from, for errors to name.
    pub fn at_line(self, line: usize) -> Self {
        let line = Some(line);
        Self { line, ..self }
    }

    /// Labels it, as with the `desk` that holds it. A later tag of the same name replaces this one.
    pub fn tagged(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let name = name.into();
        let tags = &mut self.asides.tags;
        match tags.iter_mut().find(|it| it.0.eq_ignore_ascii_case(&name)) {
            Some(earlier) => *earlier = (name, value.into()),
            None => tags.push((name, value.into())),
        }
        self
    }

    /// Its tags, as names and values. They play no part in `==`.
    pub fn tags(&self) -> impl Iterator<Item = (&str, &str)> {
        self.asides
            .tags
            .iter()
            .map(|(name, value)| (&**name, &**value))
    }

    /// The asset's name, as given.
    pub fn asset(&self) -> &str {
        &self.asset
    }

    /// The date from whose close it is held, if it has one.
    pub fn date(&self) -> Option<Date> {
        self.date
    }

    /// Adds a warning that stands beside every figure of a book that holds it.
    pub(crate) fn doubt(&mut self, doubt: Doubt) {
        self.asides.doubts.push(doubt);
    }

    pub(crate) fn doubted(mut self, doubt: Doubt) -> Self {
        self.doubt(doubt);
        self
    }

    #[cfg(feature = "files")]
    pub(crate) fn scale(&mut self, factor: f64) {
        let (Size::Quantity(amount) | Size::Value(amount) | Size::Weight(amount)) = &mut self.size;
        *amount *= factor;
    }

    #[cfg_attr(not(feature = "files"), allow(dead_code))]
    pub(crate) fn unless_priced(mut self, otherwise: Unpriced) -> Self {
        self.asides.unpriced = Some(otherwise);
        self
    }

    /// Takes its value to be in the currency of its prices.
    #[cfg_attr(not(feature = "files"), allow(dead_code))]
    pub(crate) fn valued_locally(mut self) -> Self {
        self.asides.is_local = true;
        self
    }

    /// Has its quantity checked against a value when it is priced.
    #[cfg_attr(not(feature = "files"), allow(dead_code))]
    pub(crate) fn stating(mut self, stated: Stated) -> Self {
        self.asides.stated = Some(stated);
        self
    }

    fn new(asset: &str, size: Size) -> Self {
        let asset = asset.trim();
        Self {
            asset: asset.to_owned(),
            rate: None,
            proxy: None,
            size,
            multiplier: 1.0,
            nature: Nature::Asset(Motion::Relative),
            date: None,
            line: None,
            asides: Asides {
                unpriced: asset.eq_ignore_ascii_case("cash").then_some(Unpriced::Cash),
                ..Asides::default()
            },
        }
    }

    /// The same row, undated, with this many `units` of the instrument as it was `fitted` to its price.
    pub(super) fn resized(&self, units: f64, fitted: &AnyInstrument) -> Self {
        let nature = match &self.nature {
            Nature::Other(_) => Nature::Other(fitted.clone()),
            plain => plain.clone(),
        };
        let size = Size::Quantity(units / self.multiplier);
        let mut resized = Self {
            size,
            nature,
            date: None,
            ..self.clone()
        };
        resized.asides.stated = None;
        resized
    }

    /// Whether a unit of `other` is the same thing as one of its own.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.asset.eq_ignore_ascii_case(&other.asset)
            && self.rate == other.rate
            && self.nature == other.nature
    }

    /// The number of units in a contract.
    pub fn contract_size(&self) -> f64 {
        self.multiplier
    }

    /// The value of its tag of that `name`, in any letter case.
    pub fn tag(&self, name: &str) -> Option<&str> {
        self.tags()
            .find(|it| it.0.eq_ignore_ascii_case(name))
            .map(|it| it.1)
    }

    /// What tells its currency from others: its tag `currency`, or else the series of its rate.
    #[doc(hidden)]
    pub fn currency(&self) -> Option<String> {
        let columns = Vec::from_iter(self.parsed_rate().quotes.iter().map(|it| it.column));
        let of_rate = || (!columns.is_empty()).then(|| columns.join(" × "));
        self.tag("currency").map(str::to_owned).or_else(of_rate)
    }

    pub(super) fn doubts(&self) -> &[Doubt] {
        &self.asides.doubts
    }

    pub(super) fn stated(&self) -> Option<Stated> {
        let can_be_checked =
            self.is_asset() && self.is_plain() && self.is_quantity() && self.amount() != 0.0;
        self.asides.stated.filter(|_| can_be_checked)
    }

    /// Its currency, if it has yet to be converted from that to the `book`'s.
    pub(super) fn foreign_currency(&self, book: Option<&Currency>) -> Option<&Currency> {
        let own = self.asides.currency.as_ref()?;
        (self.rate.is_none() && own != book?).then_some(own)
    }

    /// The same with any value in the book's currency, to which `rate` takes its own.
    pub(super) fn converted_at(&self, rate: f64) -> Self {
        let mut converted = self.clone();
        if self.asides.is_local
            && let Size::Value(value) = &mut converted.size
        {
            *value *= rate;
            converted.asides.is_local = false;
        }
        converted
    }

    pub(crate) fn is_quantity(&self) -> bool {
        matches!(self.size, Size::Quantity(_))
    }

    #[cfg(feature = "files")]
    pub(crate) fn is_value(&self) -> bool {
        matches!(self.size, Size::Value(_))
    }

    pub(crate) fn is_weight(&self) -> bool {
        matches!(self.size, Size::Weight(_))
    }

    /// Turns a weight into its share of `nav`.
    pub(super) fn weigh(&mut self, nav: f64) {
        if let Size::Weight(weight) = self.size {
            self.size = Size::Value(weight * nav);
        }
    }

    /// Its value in the book's currency, if that was given.
    pub(super) fn given_value(&self) -> Option<f64> {
        match self.size {
            Size::Value(value) if !self.asides.is_local || self.rate.is_none() => Some(value),
            _ => None,
        }
    }

    /// Whether only prices can tell its size.
    pub(super) fn needs_prices(&self) -> bool {
        !self.is_weight() && self.given_value().is_none()
    }

    /// Whether what it is depends on the prices that there are.
    pub(super) fn is_unsettled(&self) -> bool {
        self.is_asset() && self.asides.unpriced.is_some()
    }

    /// What it is, now that it is known whether its name `has_prices`.
    pub(super) fn settled(mut self, has_prices: bool, row: BookRow) -> Result<Self, BookError> {
        let unpriced = self.asides.unpriced.take();
        match unpriced.filter(|_| self.is_asset() && !has_prices) {
            None => Ok(self),
            Some(Unpriced::Cash) => Ok(self.instrument(Cash)),
            Some(Unpriced::Bond) => Err(BookError::NoCurve {
                row,
                asset: self.asset,
            }),
        }
    }

    /// How its price moves, if it is a plain asset.
    #[cfg(feature = "serde")]
    pub(super) fn motion(&self) -> Option<Motion> {
        match self.nature {
            Nature::Asset(motion) => Some(motion),
            _ => None,
        }
    }

    #[cfg(feature = "serde")]
    pub(super) fn holding(self, instrument: AnyInstrument) -> Self {
        let nature = Nature::Other(instrument);
        Self { nature, ..self }
    }

    #[cfg(feature = "serde")]
    pub(super) fn proxy_text(&self) -> Option<&str> {
        self.proxy.as_deref()
    }

    pub(super) fn is_asset(&self) -> bool {
        matches!(self.nature, Nature::Asset(_))
    }

    /// Whether its worth is one positive price that does not age, or a constant.
    pub(super) fn is_plain(&self) -> bool {
        matches!(self.nature, Nature::Asset(Motion::Relative) | Nature::Cash)
    }

    pub(super) fn any_instrument(&self) -> AnyInstrument {
        match &self.nature {
            Nature::Asset(motion) => {
                AnyInstrument::new(Asset::new(Factor::from(&*self.asset).moving(*motion)))
            }
            Nature::Cash => AnyInstrument::new(Cash),
            Nature::Other(instrument) => instrument.clone(),
        }
    }

    pub(crate) fn rate_text(&self) -> Option<&str> {
        self.rate.as_deref()
    }

    pub(super) fn parsed_proxy(&self) -> Option<Quote<'_>> {
        self.proxy.as_deref().map(Quote::parse)
    }

    pub(super) fn parsed_rate(&self) -> Rate<'_> {
        Rate::parse(self.rate_text())
    }

    /// The names of the series that it reads, without `1/`. Curves are not among them.
    pub(super) fn series_names(&self) -> Vec<String> {
        let factors = self.any_instrument().0.factors();
        let is_series = |factor: &&Factor| {
            matches!(factor.source(), Source::Named(_)) && factor.kind() != FactorKind::InterestRate
        };
        let own = factors
            .iter()
            .filter(is_series)
            .map(|it| Quote::parse(it.name()));
        let all = own
            .chain(self.parsed_rate().quotes)
            .chain(self.parsed_proxy());
        all.map(|quote| quote.column.to_owned()).collect()
    }

    /// How errors name it, if it has this `index` in its book.
    pub(super) fn row(&self, index: usize) -> BookRow {
        self.line.map_or(BookRow::Index(index), BookRow::Line)
    }

    pub(super) fn check(&self, row: BookRow) -> Result<(), BookError> {
        if self.asset.is_empty() || self.series_names().iter().any(String::is_empty) {
            return Err(BookError::NoName { row });
        }
        if !self.amount().is_finite() {
            return Err(self.too_large(row));
        }
        for (what, value) in [
            ("multiplier", self.multiplier),
            ("rate", self.parsed_rate().scale),
        ] {
            if !(value > 0.0 && value.is_finite()) {
                return Err(BookError::NotPositive { row, what, value });
            }
        }
        Ok(())
    }

    pub(super) fn too_large(&self, row: BookRow) -> BookError {
        BookError::Size {
            row,
            asset: self.asset.clone(),
            amount: self.amount(),
        }
    }

    pub(crate) fn amount(&self) -> f64 {
        let (Size::Quantity(amount) | Size::Value(amount) | Size::Weight(amount)) = self.size;
        amount
    }

    /// How many units it is, if a unit has this `size`, and splits and payouts have since made
    /// `growth` units of each one held.
    pub(super) fn units_at(&self, size: f64, growth: f64) -> f64 {
        match self.size {
            Size::Quantity(contracts) => contracts * self.multiplier * growth,
            _ if self.amount() == 0.0 => 0.0,
            _ => self.amount() / size,
        }
    }

    /// The worth of its `units` at `price`. A value that was given is kept as it is.
    pub(super) fn value_at(&self, units: f64, price: f64) -> f64 {
        match self.size {
            Size::Value(value) if (units * price - value).abs() <= 1e-9 * value.abs() => value,
            _ => units * price + 0.0,
        }
    }
}
