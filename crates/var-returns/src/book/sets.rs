//! A book's rows by date, with their series found.

use std::collections::BTreeMap;
use std::ops::Range;

use var_instruments::{Factor, FactorKind, Source};

use super::index::Index;
use super::market::Market;
use super::quote::{Quote, Rate, Term};
use super::security::AnyInstrument;
use super::{Book, BookError, BookRow, BookWarning, Position, RateCurve};
use crate::adjustment::Adjustment;
use crate::{Date, Prices, ReturnsError};

/// All the series that books may name: the prices, then the tenors of each curve.
pub(super) struct Sources<'a> {
    pub(super) series: Vec<&'a Prices>,
    index: Index<'a>,
    curves: Vec<(&'a RateCurve, Range<usize>)>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(prices: &[&'a Prices], curves: &'a [RateCurve]) -> Result<Self, BookError> {
        let mut sources = Self {
            series: prices.to_vec(),
            index: Index::new(prices.iter().map(|one| one.name().unwrap_or_default())),
            curves: Vec::new(),
        };
        for curve in curves {
            if sources.curve_named(curve.name()).is_some() {
                let name = curve.name().to_owned();
                let reason = "it is given twice".into();
                return Err(BookError::Curve { name, reason });
            }
            let first = sources.series.len();
            sources.series.extend(curve.series());
            sources.curves.push((curve, first..sources.series.len()));
        }
        Ok(sources)
    }

    pub(super) fn index(&self) -> &Index<'a> {
        &self.index
    }

    fn curve_named(&self, name: &str) -> Option<&(&'a RateCurve, Range<usize>)> {
        let mut curves = self.curves.iter();
        curves.find(|(curve, _)| curve.name().eq_ignore_ascii_case(name))
    }

    fn term(&self, Quote { column, inverted }: Quote<'_>, row: BookRow) -> Result<Term, BookError> {
        let series = self.index.find(column, row)?;
        Ok(Term { series, inverted })
    }

    fn need(&self, factor: &Factor, row: BookRow) -> Result<Need<'a>, BookError> {
        let name = factor.name();
        Ok(match (factor.source(), factor.kind()) {
            (Source::Fixed(level), _) => Need::Fixed(*level),
            (_, FactorKind::InterestRate) => {
                let unknown = || BookError::UnknownCurve {
                    row,
                    name: name.to_owned(),
                    available: self.curves.iter().map(|it| it.0.name().into()).collect(),
                };
                let (curve, series) = self.curve_named(name).ok_or_else(unknown)?;
                Need::Curve(curve, series.clone())
            }
            _ => Need::Series(self.term(Quote::parse(name), row)?),
        })
    }
}

/// Where one of an instrument's factors is found.
pub(super) enum Need<'a> {
    Series(Term),
    Fixed(f64),
    Curve(&'a RateCurve, Range<usize>),
}

/// A row of a book with its series found.
pub(super) struct Found<'a> {
    pub(super) row: BookRow,
    pub(super) position: &'a Position,
    pub(super) instrument: AnyInstrument,
    pub(super) needs: Vec<(Factor, Need<'a>)>,
    pub(super) scale: f64,
    pub(super) rate: Vec<Term>,
    proxy: Option<Term>,
    /// That of its prices, if it is a plain asset.
    adjustment: Adjustment,
}

impl<'a> Found<'a> {
    fn new(row: BookRow, position: &'a Position, sources: &Sources<'a>) -> Result<Self, BookError> {
        let instrument = position.any_instrument();
        let need = |factor| sources.need(&factor, row).map(|need| (factor, need));
        let needs = instrument.0.factors().into_iter().map(need);
        let needs = needs.collect::<Result<Vec<_>, _>>()?;
        let adjustment = match needs.as_slice() {
            [(_, Need::Series(term))] if position.is_plain() && !term.inverted => {
                sources.series[term.series].adjustment.clone()
            }
            _ => Adjustment::default(),
        };
        let Rate { scale, quotes } = position.parsed_rate();
        let rate = quotes.into_iter().map(|quote| sources.term(quote, row));
        let proxy = position
            .parsed_proxy()
            .map(|quote| sources.term(quote, row));
        Ok(Self {
            row,
            position,
            instrument,
            needs,
            scale,
            adjustment,
            rate: rate.collect::<Result<_, _>>()?,
            proxy: proxy.transpose().map_err(BookError::of_proxy)?,
        })
    }

    /// How many units splits and payouts have made of each one held on `day`.
    pub(super) fn growth_since(&self, day: usize, market: &Market) -> f64 {
        let ratio_on = |day| self.adjustment.on(market.calendar.date(day));
        ratio_on(day) / ratio_on(market.days - 1)
    }

    /// The series that has a proxy, and what moves like that series as it is quoted.
    pub(super) fn proxied(&self) -> Option<(usize, Term)> {
        let own = self.needs.iter().find_map(|(_, need)| match need {
            Need::Series(term) => Some(term),
            _ => None,
        });
        let own = own.or(self.rate.first())?;
        let proxy = self.proxy?;
        let inverted = own.inverted != proxy.inverted;
        Some((own.series, Term { inverted, ..proxy }))
    }

    pub(super) fn series(&self) -> impl Iterator<Item = usize> {
        let own = self.needs.iter().flat_map(|(_, need)| match need {
            Need::Series(term) => term.series..term.series + 1,
            Need::Fixed(_) => 0..0,
            Need::Curve(_, series) => series.clone(),
        });
        own.chain(self.rate.iter().map(|term| term.series))
    }
}

/// The rows of one date.
pub(super) struct Set<'a> {
    pub(super) date: Option<Date>,
    pub(super) rows: Vec<Found<'a>>,
}

/// A book's sets up to its last price.
pub(super) struct Sets<'a> {
    /// At least one, oldest first.
    pub(super) known: Vec<Set<'a>>,
    /// The warning that there are later ones.
    pub(super) later: Option<BookWarning>,
}

impl<'a> Sets<'a> {
    pub(super) fn of(book: &'a Book, sources: &Sources<'a>) -> Result<Self, ReturnsError> {
        let mut by_date: BTreeMap<Option<Date>, Vec<Found<'_>>> = BTreeMap::new();
        for (row, position) in book.rows() {
            let found = Found::new(row, position, sources)?;
            by_date.entry(position.date).or_default().push(found);
        }
        if by_date.keys().all(Option::is_none) {
            let rows = by_date.remove(&None).unwrap_or_default();
            let known = vec![Set { date: None, rows }];
            return Ok(Self { known, later: None });
        }
        let own = by_date.values().flatten().flat_map(Found::series);
        let last = own.filter_map(|at| sources.series[at].last_date()).max();
        let of_any = || sources.series.iter().filter_map(|it| it.last_date()).max();
        let job = "a book with dated holdings";
        let is_all_cash = by_date
            .values()
            .flatten()
            .all(|it| it.series().next().is_none());
        let last = last.or_else(|| of_any().filter(|_| is_all_cash));
        let last = last.ok_or(ReturnsError::NoDates { job })?;
        let mut known = Vec::from_iter(by_date.into_iter().map(|(date, rows)| Set { date, rows }));
        let count = known.partition_point(|set| set.date <= Some(last)).max(1);
        let later = known.get(count).and_then(|set| set.date);
        known.truncate(count);
        let later = later.map(|date| BookWarning::LaterHoldings { date, last });
        Ok(Self { known, later })
    }

    pub(super) fn latest(&self) -> &[Set<'a>] {
        &self.known[self.known.len() - 1..]
    }
}
