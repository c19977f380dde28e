//! What a cell of a sheet holds, and where it is.

use calamine::{Data, ExcelDateTime};
use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use crate::number::is_number;
use crate::unpack::grid::Grid;
use crate::vocabulary::UNCALCULATED;

/// Both are counted from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) row: usize,
    pub(super) column: usize,
}

impl From<(u32, u32)> for Place {
    fn from((row, column): (u32, u32)) -> Self {
        Self {
            row: row as usize,
            column: column as usize,
        }
    }
}

#[derive(Clone)]
pub(super) enum Cell {
    Plain(Data),
    /// A fraction that shows in percent.
    Percent(f64),
    /// A formula with no result.
    Uncalculated,
}

impl Cell {
    /// Whether it is anything but words.
    pub(super) fn is_figure(&self) -> bool {
        !matches!(self, Self::Plain(Data::String(text)) if !is_number(text.trim()))
    }

    /// Whether it is words or a date.
    pub(super) fn is_label(&self) -> bool {
        !self.is_figure() || matches!(self, Self::Plain(Data::DateTime(_) | Data::DateTimeIso(_)))
    }

    pub(super) fn write(&self, grid: &mut Grid) {
        match self {
            Self::Percent(fraction) => grid.percent(*fraction),
            Self::Uncalculated => grid.text(UNCALCULATED),
            Self::Plain(Data::Int(number)) => grid.number(number),
            Self::Plain(Data::Float(number)) => grid.number(number),
            Self::Plain(Data::DateTime(serial)) => match moment(serial) {
                Some(moment) if serial.as_f64() < 1.0 => grid.text(&moment.time().to_string()),
                Some(moment) => grid.moment(moment),
                None => grid.number(serial.as_f64()),
            },
            // OpenDocument writes a time of day as `PT09H30M00S`.
            Self::Plain(Data::DurationIso(time)) => {
                grid.text(&time.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"));
            }
            Self::Plain(other) => grid.text(&other.to_string()),
        }
    }
}

fn moment(serial: &ExcelDateTime) -> Option<DateTime> {
    let days = Some(serial.as_f64()).filter(|days| (0.0..1e6).contains(days))?;
    let midnight = match days < 1.0 {
        true => Date::ZERO,
        false => {
            let (year, month, day, ..) = serial.to_ymd_hms_milli();
            Date::new(year.try_into().ok()?, month as i8, day as i8).ok()?
        }
    };
    // The fraction of a day is not exact, so whole seconds are taken.
    let seconds = (days.fract() * 86_400.0).round() as i64;
    let rounded_up = serial.to_ymd_hms_milli().3 == 0 && days.fract() > 0.5;
    let seconds = if rounded_up { 0 } else { seconds };
    DateTime::from(midnight).checked_add(seconds.seconds()).ok()
}
