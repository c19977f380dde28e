//! One row of a log.

use std::collections::HashMap;

use var_returns::{Date, Level, Risk};

use crate::text::printable;

/// The unit of a book whose currency is not known, which goes with any currency.
pub(super) const MONEY: &str = "money";

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub(super) date: Date,
    pub(super) track: Track,
    pub(super) risk: Risk,
    pub(super) period: String,
    pub(super) unit: String,
    pub(super) line: u64,
}

/// What the forecasts of successive dates have in common.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Track {
    pub(super) book: String,
    pub(super) model: String,
    pub(super) level: Level,
    pub(super) horizon: usize,
}

impl Entry {
    pub(super) fn read(cells: &HashMap<&str, &str>, line: u64) -> Result<Self, String> {
        let text = |name: &str| cells.get(name).copied().unwrap_or_default();
        let bad = |name: &str| format!("`{}` is no {name}", printable(text(name)));
        let number = |name: &str| {
            text(name)
                .parse::<f64>()
                .ok()
                .filter(|it| it.is_finite())
                .ok_or_else(|| bad(name))
        };
        let es = (!text("es").is_empty()).then(|| number("es")).transpose()?;
        let horizon = text("horizon").parse().ok().filter(|&it| it > 0);
        Ok(Self {
            date: text("date").parse().map_err(|_| bad("date"))?,
            risk: Risk::new(number("var")?, es),
            period: printable(text("period")).to_string(),
            unit: printable(text("unit")).to_string(),
            line,
            track: Track {
                book: text("book").to_owned(),
                model: text("model").to_owned(),
                level: Level::confidence(number("level")?).map_err(|_| bad("level"))?,
                horizon: horizon.ok_or_else(|| bad("horizon"))?,
            },
        })
    }

    /// Whether the two can be of one book: they have the same period and unit.
    pub(super) fn goes_with(&self, other: &Self) -> bool {
        let is_currency = |unit: &str| unit.len() == 3 && unit.chars().all(char::is_uppercase);
        let units_agree = match (self.unit.as_str(), other.unit.as_str()) {
            (MONEY, unit) | (unit, MONEY) => unit == MONEY || is_currency(unit),
            (ours, theirs) => ours == theirs,
        };
        self.period == other.period && units_agree
    }
}
