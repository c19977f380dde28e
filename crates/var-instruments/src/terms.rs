//! Checks of the terms that several instruments have.

use jiff::civil::Date;

use crate::{Factor, InstrumentError, Scenarios, Source};

const MOST_YEARS: i64 = 200;

/// The numbers that a term may be. All are finite.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Range {
    Finite,
    NotNegative,
    Positive,
}

impl Range {
    pub(crate) fn check(self, name: &'static str, value: f64) -> Result<(), InstrumentError> {
        let (holds, range) = match self {
            Self::Finite => (true, "a finite number"),
            Self::NotNegative => (value >= 0.0, "a finite number, 0 or more"),
            Self::Positive => (value > 0.0, "a finite number above 0"),
        };
        match holds && value.is_finite() {
            true => Ok(()),
            false => Err(InstrumentError::Term { name, value, range }),
        }
    }

    /// Checks the level of `factor` if it is fixed.
    pub(crate) fn check_fixed(
        self,
        name: &'static str,
        factor: &Factor,
    ) -> Result<(), InstrumentError> {
        match factor.source() {
            Source::Fixed(level) => self.check(name, *level),
            Source::Named(_) => Ok(()),
        }
    }
}

pub(crate) fn check_expiry(expiry: Date, today: &Scenarios<'_>) -> Result<(), InstrumentError> {
    let Some(date) = today.date() else {
        let reason = "it has an expiry, so the prices need dates";
        return Err(InstrumentError::Other(reason.into()));
    };
    let latest = date.saturating_add(jiff::Span::new().years(MOST_YEARS));
    match expiry <= latest {
        true => Ok(()),
        false => Err(InstrumentError::Term {
            name: "expiry",
            value: today.years_to(expiry).round(),
            range: "at most 200 years off",
        }),
    }
}
