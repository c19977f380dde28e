use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use var_instruments::{Instrument, Scenarios};

use super::quote::Term;

/// An instrument, tied to the factors of a market and to the book's currency.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Security {
    pub(super) instrument: AnyInstrument,
    /// Where the instrument's factors are among the market's.
    pub(super) factors: Vec<usize>,
    /// The factors whose product converts its worth.
    pub(super) rate: Vec<Term>,
}

impl Security {
    pub(super) fn all_factors(&self) -> impl Iterator<Item = usize> {
        let of_rate = self.rate.iter().map(|term| term.series);
        self.factors.iter().copied().chain(of_rate)
    }
}

/// Values one security after another in the same scenarios.
pub(super) struct Pricer<'a, Today, Levels> {
    today_of: Today,
    levels_of: Levels,
    today: Vec<f64>,
    levels: Vec<&'a [f64]>,
}

impl<'a, Today, Levels> Pricer<'a, Today, Levels>
where
    Today: Fn(usize) -> f64,
    Levels: Fn(usize) -> &'a [f64],
{
    /// The functions give a factor's level today, and those in the scenarios.
    pub(super) fn new(today_of: Today, levels_of: Levels) -> Self {
        Self {
            today_of,
            levels_of,
            today: Vec::new(),
            levels: Vec::new(),
        }
    }

    /// Writes a unit's worth in the book's currency.
    pub(super) fn values(&mut self, security: &Security, out: &mut [f64]) {
        self.today.clear();
        self.levels.clear();
        for &factor in &security.factors {
            self.today.push((self.today_of)(factor));
            self.levels.push((self.levels_of)(factor));
        }
        let scenarios = Scenarios::new(&self.today, &self.levels);
        security.instrument.0.values(&scenarios, out);
        for term in &security.rate {
            let pairs = out.iter_mut().zip((self.levels_of)(term.series));
            match term.inverted {
                true => pairs.for_each(|(worth, rate)| *worth /= rate),
                false => pairs.for_each(|(worth, rate)| *worth *= rate),
            }
        }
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
