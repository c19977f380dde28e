//! The size of an OpenDocument sheet, whose few bytes can repeat a cell a billion times.

use crate::limits::MAX_FILE_BYTES;

/// What a cell costs, besides its text, once the sheet is in memory.
const CELL_BYTES: usize = 16;

/// How far a sheet has been read.
#[derive(Default)]
struct Sheet {
    /// Where the next row and cell begin.
    row: u128,
    column: u128,
    /// The extent of the filled cells.
    height: u128,
    width: u128,
}

/// The size of `content.xml` with its repeats written out, or something past the limit. Empty rows
/// and columns count only before a filled one, since most sheets end in a million of them.
pub(super) fn expanded_size(xml: &str) -> usize {
    let mut sheet = Sheet::default();
    let mut earlier_cells = 0;
    // How many rows the current one stands for, and how many more cells the current one does.
    let mut rows = 1;
    let mut copies = 0;
    let mut text = 0;
    let mut size = 0;
    for tag in xml.split('<') {
        match name_of(tag) {
            Some("table:table") => {
                earlier_cells += sheet.height * sheet.width;
                sheet.row = 0;
                sheet.height = 0;
                sheet.width = 0;
            }
            Some("table:table-row") => {
                rows = count(tag, "number-rows-repeated");
                sheet.row += rows;
                sheet.column = 0;
            }
            Some("table:table-cell" | "table:covered-table-cell") => {
                let columns = count(tag, "number-columns-repeated");
                sheet.column += columns;
                copies = 0;
                if ["value", "formula"].iter().any(|it| tag.contains(it)) {
                    sheet.height = sheet.row;
                    sheet.width = sheet.width.max(sheet.column);
                    copies = rows * columns - 1;
                }
            }
            _ => {}
        }
        text += copies * tag.len() as u128;
        size = text + (earlier_cells + sheet.height * sheet.width) * CELL_BYTES as u128;
        if size > MAX_FILE_BYTES as u128 {
            return usize::MAX;
        }
    }
    size as usize
}

pub(super) fn name_of(tag: &str) -> Option<&str> {
    tag.split([' ', '\t', '\r', '\n', '>', '/']).next()
}

/// The whole number in an attribute, or 1.
pub(super) fn count(tag: &str, attribute: &str) -> u128 {
    let value = tag
        .split_once(attribute)
        .and_then(|it| it.1.split(['"', '\'']).nth(1));
    let count = value.map_or(1, |it| it.trim().parse().unwrap_or(u32::MAX));
    count.max(1).into()
}
