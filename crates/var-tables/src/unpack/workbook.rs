//! One sheet of an Excel or OpenDocument workbook.

use std::io::Cursor;

use calamine::{Data, ExcelDateTime, Reader, SheetType, Sheets};
use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use super::choice::{named, only};
use super::damage::damaged;
use super::grid::Grid;
use crate::assumptions::Assumptions;
use crate::error::{Error, Result};
use crate::number::is_number;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A sheet with fewer rows of numbers is taken for notes, if another has this many.
const FEWEST_ROWS: usize = 3;

fn failed<E: ToString>(error: E) -> Error {
    damaged("workbook", error)
}

pub(super) fn cells(
    bytes: &[u8],
    format: &str,
    sheet: Option<&str>,
    assumptions: &mut Assumptions,
) -> Result<String> {
    let bytes = Cursor::new(bytes);
    let mut workbook = match format {
        "xls" => Sheets::Xls(Reader::new(bytes).map_err(failed::<calamine::XlsError>)?),
        "xlsb" => Sheets::Xlsb(Reader::new(bytes).map_err(failed::<calamine::XlsbError>)?),
        "ods" => Sheets::Ods(Reader::new(bytes).map_err(failed::<calamine::OdsError>)?),
        _ => Sheets::Xlsx(Reader::new(bytes).map_err(failed::<calamine::XlsxError>)?),
    };
    let sheets = workbook.sheets_metadata().iter();
    let sheets = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
    let name = match (sheet, names.as_slice()) {
        (Some(name), _) => named(&names, name)?,
        (None, [only]) => only.clone(),
        _ => only(
            &candidates(&mut workbook, &names)?,
            names.len(),
            assumptions,
        )?,
    };
    let mut grid = Grid::default();
    visit(&mut workbook, &name, |row, column, cell| {
        write(grid.seek(row, column)?, cell);
        Ok(true)
    })?;
    grid.finish()
}

/// The sheets with a table of numbers, or else those with the most rows of any.
fn candidates(workbook: &mut Workbook<'_>, names: &[String]) -> Result<Vec<String>> {
    let mut merits = Vec::new();
    for name in names {
        let (mut rows, mut is_used) = (Vec::new(), false);
        visit(workbook, name, |row, _, cell| {
            is_used = true;
            let is_text = |text: &String| !is_number(text.trim());
            if !matches!(cell, Data::String(text) if is_text(text)) && rows.last() != Some(&row) {
                rows.push(row);
            }
            Ok(rows.len() < FEWEST_ROWS)
        })?;
        merits.push((rows.len() == FEWEST_ROWS, !rows.is_empty(), is_used));
    }
    let best = merits.iter().max().filter(|best| best.2);
    let chosen = names
        .iter()
        .zip(&merits)
        .filter(|(_, it)| Some(*it) == best);
    Ok(chosen.map(|(name, _)| name.clone()).collect())
}

/// Calls `each` with the row, column and value of each used cell, until it returns `false`.
fn visit(
    workbook: &mut Workbook<'_>,
    name: &str,
    mut each: impl FnMut(usize, usize, &Data) -> Result<bool>,
) -> Result<()> {
    // A stream of cells needs no memory for the empty ones between them.
    if let Sheets::Xlsx(xlsx) = workbook {
        let mut cells = xlsx.worksheet_cells_reader(name).map_err(failed)?;
        while let Some(cell) = cells.next_cell().map_err(failed)? {
            let ((row, column), value) = (cell.get_position(), cell.get_value().clone().into());
            if value != Data::Empty && !each(row as usize, column as usize, &value)? {
                break;
            }
        }
        return Ok(());
    }
    let range = workbook.worksheet_range(name).map_err(failed)?;
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        if !each(top as usize + row, left as usize + column, value)? {
            break;
        }
    }
    Ok(())
}

fn write(grid: &mut Grid, cell: &Data) {
    match cell {
        Data::Int(number) => grid.number(number),
        Data::Float(number) => grid.number(number),
        Data::DateTime(serial) => match moment(serial) {
            Some(moment) if serial.as_f64() < 1.0 => grid.text(&moment.time().to_string()),
            Some(moment) => grid.moment(moment),
            None => grid.number(serial.as_f64()),
        },
        // OpenDocument writes a time of day as `PT09H30M00S`.
        Data::DurationIso(time) => {
            grid.text(&time.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":"));
        }
        other => grid.text(&other.to_string()),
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
