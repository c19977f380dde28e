//! Checks each value of a series against those before it.

use var_tables::{DecimalMark, Number};

/// What the earlier rows of one series say about its next value.
#[derive(Clone, Default)]
pub(super) struct History {
    unit: Option<&'static str>,
    has_plain_values: bool,
    /// Minus signs were dropped as marks.
    pub(super) lost_signs: bool,
    /// The last price, and its value under the other decimal mark if it has one.
    last: Option<(f64, Option<f64>)>,
}

impl History {
    pub(super) fn is_percent(&self) -> bool {
        self.unit == Some("%")
    }

    /// Accounting formats put the currency on some rows only, so only `%` must be on all.
    pub(super) fn accepts_unit(&mut self, number: Number) -> bool {
        self.has_plain_values |= number.unit.is_none() && number.value != 0.0;
        let same = number
            .unit
            .is_none_or(|unit| *self.unit.get_or_insert(unit) == unit);
        same && !(self.is_percent() && self.has_plain_values)
    }

    /// Refuses a thousandfold jump that the other decimal mark would remove.
    pub(super) fn accepts_step(&mut self, value: f64, otherwise: Option<f64>) -> bool {
        let Some((last, last_otherwise)) = self.last.replace((value, otherwise)) else {
            return true;
        };
        let near = |a: Option<f64>, b: f64| a.is_some_and(|a| (0.5..2.0).contains(&(a / b)));
        near(Some(value), last) || !(near(otherwise, last) || near(last_otherwise, value))
    }
}

/// The value of a cell such as `1.234` or `1,234` if its mark meant the other thing.
pub(super) fn under_other_mark(cell: &str, value: f64, mark: DecimalMark) -> Option<f64> {
    let [.., found @ (b'.' | b','), _, _, _] = *cell.as_bytes() else {
        return None;
    };
    let marks_decimals = (found == b'.') == (mark == DecimalMark::Point);
    Some(if marks_decimals {
        value * 1e3
    } else {
        value / 1e3
    })
}
