//! The used cells of a sheet, in any kind of workbook.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, Reader, Sheets, Xlsx};

use super::cell::{Cell, Place};
use super::marks::Marks;
use super::number_format::NumberFormat;
use super::opendocument;
use super::source::Source;
use crate::error::{Error, Result};
use crate::unpack::damage::damaged;

type Bytes<'a> = Cursor<&'a [u8]>;

pub(super) fn failed<E: ToString>(error: E) -> Error {
    damaged("workbook", error)
}

pub(super) struct Workbook<'a> {
    pub(super) sheets: Sheets<Bytes<'a>>,
    pub(super) source: &'a Source,
}

impl Workbook<'_> {
    pub(super) fn marks(&mut self, name: &str) -> Result<Marks> {
        let mut marks = Marks::default();
        let merged = match &mut self.sheets {
            Sheets::Xls(xls) => xls.merge_cells_by_sheet_name(name).map_err(failed)?,
            Sheets::Xlsb(xlsb) => xlsb.merge_cells_by_sheet_name(name).map_err(failed)?,
            Sheets::Xlsx(xlsx) => {
                if self.source.has_formulas {
                    marks.uncalculated = uncalculated(xlsx, name, self.source)?;
                }
                match self.source.has_merges {
                    true => xlsx.merge_cells_by_sheet_name(name).map_err(failed)?,
                    false => Vec::new(),
                }
            }
            Sheets::Ods(ods) => {
                let index = ods.sheets_metadata().iter().position(|it| it.name == name);
                return Ok(opendocument::marks(
                    &self.source.content,
                    index.unwrap_or(0),
                ));
            }
        };
        let ranges = merged.iter().map(|it| (it.start.into(), it.end.0 as usize));
        marks.merged.extend(ranges);
        Ok(marks)
    }

    /// Calls `each` on the used cells in the order of reading, until it returns `false`.
    pub(super) fn visit(
        &mut self,
        name: &str,
        marks: &Marks,
        mut each: impl FnMut(Place, Cell) -> Result<bool>,
    ) -> Result<()> {
        let mut offer = |place: Place, value: Data, format| match (value, format) {
            _ if marks.uncalculated.contains(&place) => each(place, Cell::Uncalculated),
            (Data::Empty, _) => Ok(true),
            (value, format) => each(place, shown(value, format)),
        };
        // A stream of cells needs no memory for the empty ones between them.
        if let Sheets::Xlsx(xlsx) = &mut self.sheets {
            let mut cells = xlsx.worksheet_cells_reader(name).map_err(failed)?;
            let codes = cells.styles().iter().map(|it| it.number_format.as_ref());
            let formats = codes.map(|it| it.map(|it| NumberFormat::of(&it.format_code)));
            let formats = Vec::from_iter(formats);
            while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(failed)? {
                let format = formats.get(style).copied().flatten();
                if !offer(
                    cell.get_position().into(),
                    cell.get_value().clone().into(),
                    format,
                )? {
                    break;
                }
            }
            return Ok(());
        }
        let range = self.sheets.worksheet_range(name).map_err(failed)?;
        let corner = Place::from(range.start().unwrap_or_default());
        let mut cells = Vec::from_iter(range.used_cells().map(|(row, column, value)| {
            let row = corner.row + row;
            let column = corner.column + column;
            (Place { row, column }, value)
        }));
        cells.extend(
            marks
                .uncalculated
                .iter()
                .map(|&place| (place, &Data::Empty)),
        );
        cells.sort_by_key(|(place, _)| (place.row, place.column));
        for (place, value) in cells {
            let format = marks
                .percent
                .contains(&place)
                .then_some(NumberFormat::Percent);
            if !offer(place, value.clone(), format)? {
                break;
            }
        }
        Ok(())
    }
}

fn shown(value: Data, format: Option<NumberFormat>) -> Cell {
    match (value, format) {
        (Data::Float(fraction), Some(NumberFormat::Percent)) => Cell::Percent(fraction),
        (Data::DateTime(serial), Some(NumberFormat::Percent)) => Cell::Percent(serial.as_f64()),
        (Data::DateTime(serial), Some(NumberFormat::Digits)) => {
            Cell::Plain(Data::Float(serial.as_f64()))
        }
        (value, _) => Cell::Plain(value),
    }
}

/// The formulas that have no result, or the 0 that their writer stores in place of one.
fn uncalculated(xlsx: &mut Xlsx<Bytes<'_>>, name: &str, source: &Source) -> Result<HashSet<Place>> {
    let mut cells = xlsx.worksheet_cells_reader(name).map_err(failed)?;
    let mut places = HashSet::new();
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(failed)? {
        if cell.formula.is_none() {
            continue;
        }
        let is_blank = match Data::from(cell.value) {
            Data::Empty => true,
            Data::Float(number) => number == 0.0 && source.awaits_calculation,
            Data::DateTime(serial) => serial.as_f64() == 0.0 && source.awaits_calculation,
            _ => false,
        };
        places.extend(is_blank.then_some(Place::from(cell.pos)));
    }
    Ok(places)
}
