//! Prices and returns in the one form that the checks read, and the faults that they find in it.

use std::ops::Range;

use super::{Finding, FindingKind, Remedy, Repair};
use crate::calendar::Calendar;
use crate::{Convention, Date, ReturnKind, Unit};

/// What the values of a series are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Values {
    Prices,
    Returns(Convention),
}

/// The moves of one series: one for each return, or for each price after the first.
pub(super) struct Moves<'a> {
    pub(super) values: &'a [f64],
    pub(super) name: Option<&'a str>,
    pub(super) calendar: &'a Calendar<'a>,
    /// Each move as the ratio of two prices: 1 if and only if unchanged, NaN if it has no ratio.
    pub(super) growth: Vec<f64>,
    /// How returns were turned into ratios: how they write 100%, and whether they are logarithms.
    pub(super) scale: Option<(f64, bool)>,
    pub(super) are_prices: bool,
    /// The ratios rest on no guess at the kind of the returns.
    pub(super) is_exact: bool,
}

/// A finding, with what a repair needs to know of it.
pub(super) struct Fault {
    pub(super) finding: Finding,
    /// The moves at fault.
    pub(super) moves: Vec<usize>,
    /// The part of the first move's growth that is no true move, where that is known.
    pub(super) factor: Option<f64>,
}

impl<'a> Moves<'a> {
    pub(super) fn new(
        values: &'a [f64],
        name: Option<&'a str>,
        calendar: &'a Calendar<'a>,
        kind: Values,
    ) -> Self {
        let scale = match kind {
            Values::Prices => None,
            Values::Returns(convention) => scale_of(values, convention),
        };
        let of_prices = |(&before, &after): (&f64, &f64)| match before > 0.0 && after > 0.0 {
            true => after / before,
            false if before == after && before != 0.0 => 1.0,
            false => f64::NAN,
        };
        let of_return = |&value: &f64| match scale {
            _ if value == 0.0 => 1.0,
            Some((whole, true)) => (value / whole).exp(),
            Some((whole, false)) if value > -whole => 1.0 + value / whole,
            Some(_) => f64::MIN_POSITIVE,
            None => f64::NAN,
        };
        let later = values.get(1..).unwrap_or_default();
        Self {
            growth: match kind {
                Values::Prices => values.iter().zip(later).map(of_prices).collect(),
                Values::Returns(_) => values.iter().map(of_return).collect(),
            },
            are_prices: kind == Values::Prices,
            is_exact: !matches!(kind, Values::Returns(it) if it.kind().is_none()),
            values,
            name,
            calendar,
            scale,
        }
    }

    /// The row on which a move ends.
    pub(super) fn row(&self, step: usize) -> usize {
        step + usize::from(self.are_prices)
    }

    pub(super) fn date(&self, step: usize) -> Option<Date> {
        self.calendar.date(self.row(step))
    }

    /// The row's date, or else its position, for a message.
    pub(super) fn when(&self, row: usize) -> String {
        match (self.calendar.times(), self.calendar.date(row)) {
            (Some(times), _) => times[row].strftime("%Y-%m-%d %H:%M").to_string(),
            (_, Some(date)) => date.to_string(),
            _ => format!("position {row}"),
        }
    }

    /// The moves within `reach` of these, on either side.
    pub(super) fn around(&self, steps: Range<usize>, reach: usize) -> impl Iterator<Item = f64> {
        let before = &self.growth[steps.start.saturating_sub(reach)..steps.start];
        let after = self.growth[steps.end..].iter().take(reach);
        before.iter().chain(after).copied()
    }

    pub(super) fn finding(
        &self,
        kind: FindingKind,
        row: usize,
        what: &str,
        remedy: Option<Remedy>,
    ) -> Finding {
        let column = self.name.map(|name| format!("`{name}`, "));
        Finding {
            kind,
            column: self.name.map(str::to_owned),
            date: self.calendar.date(row),
            message: format!("{}{}: {what}", column.unwrap_or_default(), self.when(row)),
            remedy,
        }
    }

    pub(super) fn fault(
        &self,
        kind: FindingKind,
        moves: Vec<usize>,
        what: &str,
        repair: Repair,
    ) -> Fault {
        Fault {
            finding: self.finding(kind, self.row(moves[0]), what, Some(Remedy::Repair(repair))),
            moves,
            factor: None,
        }
    }
}

/// The median size of the values that are not zero.
pub(super) fn usual_size(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = values.map(f64::abs).filter(|&size| size > 0.0).collect();
    let middle = sizes.len().checked_sub(1)? / 2;
    Some(*sizes.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Where the unit of returns is not stated, their size shows it or leaves it open. Where their kind
/// is not, a loss of everything shows logarithms.
fn scale_of(values: &[f64], convention: Convention) -> Option<(f64, bool)> {
    let unit = match (convention.kind(), convention.unit()) {
        (Some(ReturnKind::Difference), _) => return None,
        (_, Some(unit)) => unit,
        _ => match usual_size(values.iter().step_by(values.len() / 200 + 1).copied())? {
            0.001..0.03 => Unit::Fraction,
            0.15..8.0 => Unit::Percent,
            _ => return None,
        },
    };
    let whole = unit.whole();
    let is_log = match convention.kind() {
        Some(kind) => kind == ReturnKind::Log,
        None => {
            let worst = values.iter().copied().fold(0.0, f64::min) / whole;
            let misfit = super::splits::distance_from_round;
            worst <= -1.0 || misfit(worst) < misfit(worst.ln_1p())
        }
    };
    Some((whole, is_log))
}

/// A number in at most six digits.
pub(super) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded == 0.0 || (1e-6..1e12).contains(&rounded.abs()) {
        true => rounded.to_string(),
        false => format!("{rounded:e}"),
    }
}
