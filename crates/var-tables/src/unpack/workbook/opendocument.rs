//! The marks of an OpenDocument sheet.

use super::cell::Place;
use super::marks::Marks;
use super::repeats::{count, name_of};

/// Those of the sheet at `index` in `content.xml`, whose repeats are known to be within the limit.
pub(super) fn marks(xml: &str, index: usize) -> Marks {
    let is_sheet = |tag: &&str| name_of(tag) == Some("table:table");
    let mut tags = xml.split('<');
    tags.by_ref().filter(is_sheet).nth(index);

    let mut marks = Marks::default();
    let mut rows = 0..0;
    let mut columns = 0..0;
    let after = |start: usize, tag, name| start..start.saturating_add(count(tag, name) as usize);
    for tag in tags.take_while(|tag| !is_sheet(tag)) {
        match name_of(tag) {
            Some("table:table-row") => {
                rows = after(rows.end, tag, "number-rows-repeated");
                columns = 0..0;
            }
            Some("table:table-cell" | "table:covered-table-cell") => {
                columns = after(columns.end, tag, "number-columns-repeated");
                let in_row = |row| columns.clone().map(move |column| Place { row, column });
                let mut places = rows.clone().flat_map(in_row).peekable();
                if tag.contains("number-rows-spanned") {
                    let last_row = after(rows.start, tag, "number-rows-spanned").end - 1;
                    marks.merged.extend(places.peek().map(|&it| (it, last_row)));
                }
                if tag.contains("value-type=\"percentage\"") {
                    marks.percent.extend(places);
                } else if is_bare_formula(tag) {
                    marks.uncalculated.extend(places);
                }
            }
            _ => {}
        }
    }
    marks
}

fn is_bare_formula(tag: &str) -> bool {
    tag.contains("table:formula") && !tag.contains("office:value") && tag.trim_end().ends_with("/>")
}
