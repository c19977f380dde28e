//! The size of an OpenDocument sheet, whose few bytes can repeat a cell a billion times.

use crate::limits::MAX_FILE_BYTES;

/// What a cell costs, besides its text, once the sheet is in memory.
const CELL_BYTES: usize = 16;

/// The size of `content.xml` with its repeats written out, or something past the limit. Empty rows
/// and columns count only before a filled one, since most sheets end in a million of them.
pub(super) fn expanded_size(xml: &str) -> usize {
    let (mut sheets, mut text) = (0, 0);
    // Of the current sheet: where the next row and cell begin, and the extent of the filled cells.
    let (mut row, mut column, mut height, mut width) = (0, 0, 0, 0);
    let (mut rows, mut copies) = (1, 0);
    for tag in xml.split('<') {
        match name_of(tag) {
            Some("table:table") => {
                sheets += height * width;
                (row, height, width) = (0, 0, 0);
            }
            Some("table:table-row") => {
                rows = count(tag, "number-rows-repeated");
                (row, column) = (row + rows, 0);
            }
            Some("table:table-cell" | "table:covered-table-cell") => {
                let columns = count(tag, "number-columns-repeated");
                column += columns;
                copies = 0;
                if ["value", "formula"].iter().any(|it| tag.contains(it)) {
                    (height, width, copies) = (row, width.max(column), rows * columns - 1);
                }
            }
            _ => {}
        }
        text += copies * tag.len() as u128;
        if text + (sheets + height * width) * CELL_BYTES as u128 > MAX_FILE_BYTES as u128 {
            return usize::MAX;
        }
    }
    (text + (sheets + height * width) * CELL_BYTES as u128) as usize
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
