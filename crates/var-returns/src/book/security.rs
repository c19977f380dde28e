use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use var_instruments::Instrument;

use super::quote::Term;
use crate::Date;

/// An instrument, tied to the feeds of a listing and to the book's currency.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Security {
    pub(super) instrument: AnyInstrument,
    /// The feed of each of the instrument's factors.
    pub(super) feeds: Vec<usize>,
    /// Its worth is converted by this number, and by the product of these feeds.
    pub(super) scale: f64,
    pub(super) rate: Vec<Term>,
    /// Whether its worth is one positive price that does not age, or a constant.
    pub(super) is_plain: bool,
}

impl Security {
    pub(super) fn plain(instrument: impl Instrument + 'static, feeds: Vec<usize>) -> Self {
        Self {
            instrument: AnyInstrument::new(instrument),
            feeds,
            scale: 1.0,
            rate: Vec::new(),
            is_plain: true,
        }
    }

    pub(super) fn has_expired_by(&self, date: Option<Date>) -> bool {
        self.instrument
            .0
            .expiry()
            .is_some_and(|expiry| Some(expiry) < date)
    }

    /// What is left of some `units` on `date`.
    pub(super) fn units_left(&self, units: f64, date: Option<Date>) -> f64 {
        match units != 0.0 && self.has_expired_by(date) {
            true => 0.0,
            false => units,
        }
    }

    pub(super) fn all_feeds(&self) -> impl Iterator<Item = usize> {
        let of_rate = self.rate.iter().map(|term| term.series);
        self.feeds.iter().copied().chain(of_rate)
    }
}

/// An instrument of any type. Two are equal if they print alike.
#[derive(Clone, Debug)]
pub(super) struct AnyInstrument(pub(super) Arc<dyn Instrument>);

impl AnyInstrument {
    pub(super) fn new(instrument: impl Instrument + 'static) -> Self {
        Self(Arc::new(instrument))
    }
}

impl PartialEq for AnyInstrument {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || format!("{self:?}") == format!("{other:?}")
    }
}

// An instrument is only ever read, so a panic cannot leave a book half changed.
impl UnwindSafe for AnyInstrument {}
impl RefUnwindSafe for AnyInstrument {}
