//! One sheet of an Excel or OpenDocument workbook, as it shows on the screen.

mod cell;
mod marks;
mod merges;
mod number_format;
mod opendocument;
mod repeats;
mod sheet;
mod source;

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Sheets};

pub(super) use source::Source;

use self::merges::Filler;
use self::sheet::{Workbook, failed};
use super::choice::{named, only};
use super::grid::Grid;
use crate::assumptions::Assumptions;
use crate::error::Result;

/// A sheet with fewer rows of numbers is taken for notes, if another has this many.
const FEWEST_ROWS: usize = 3;

pub(super) fn cells(
    bytes: &[u8],
    format: &str,
    source: &Source,
    sheet: Option<&str>,
    assumptions: &mut Assumptions,
) -> Result<String> {
    let bytes = Cursor::new(bytes);
    let sheets = match format {
        "xls" => Sheets::Xls(Reader::new(bytes).map_err(failed::<calamine::XlsError>)?),
        "xlsb" => Sheets::Xlsb(Reader::new(bytes).map_err(failed::<calamine::XlsbError>)?),
        "ods" => Sheets::Ods(Reader::new(bytes).map_err(failed::<calamine::OdsError>)?),
        _ => Sheets::Xlsx(Reader::new(bytes).map_err(failed::<calamine::XlsxError>)?),
    };
    let mut all = sheets.sheets_metadata().to_vec();
    all.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = Vec::from_iter(all.iter().map(|sheet| sheet.name.clone()));
    let mut workbook = Workbook { sheets, source };
    let name = match (sheet, names.as_slice()) {
        (Some(name), _) => named(&names, name)?,
        (None, [only]) => only.clone(),
        _ => only(&candidates(&mut workbook, &all)?, names.len(), assumptions)?,
    };

    let marks = workbook.marks(&name)?;
    let mut grid = Grid::default();
    let mut filler = Filler::new(&marks.merged, &mut grid);
    workbook.visit(&name, &marks, |place, cell| {
        filler.add(place, cell)?;
        Ok(true)
    })?;
    filler.end_row()?;
    grid.finish()
}

/// How likely a sheet is to be the one meant. Each field outranks those after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    has_figures: bool,
    is_visible: bool,
    has_table: bool,
}

/// The used sheets of the most merit.
fn candidates(workbook: &mut Workbook<'_>, sheets: &[calamine::Sheet]) -> Result<Vec<String>> {
    let mut used = Vec::new();
    for sheet in sheets {
        let mut rows = Vec::new();
        let mut is_used = false;
        let marks = workbook.marks(&sheet.name)?;
        workbook.visit(&sheet.name, &marks, |place, cell| {
            is_used = true;
            if cell.is_figure() && rows.last() != Some(&place.row) {
                rows.push(place.row);
            }
            Ok(rows.len() < FEWEST_ROWS)
        })?;
        let merit = Merit {
            has_figures: !rows.is_empty(),
            is_visible: sheet.visible == SheetVisible::Visible,
            has_table: rows.len() == FEWEST_ROWS,
        };
        used.extend(is_used.then_some((merit, &sheet.name)));
    }
    let best = used.iter().map(|(merit, _)| *merit).max();
    used.retain(|(merit, _)| Some(*merit) == best);
    Ok(used.into_iter().map(|(_, name)| name.clone()).collect())
}
