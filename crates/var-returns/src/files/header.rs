//! Names the columns from the rows above the data.

use std::collections::{HashMap, HashSet};

use var_tables::{DateName, Row, WrittenDate, is_number, printable};

use super::key::Key;
use super::words::{is_label_name, is_symbol_name, price_rank};

/// A header spans at most this many rows.
const MOST_ROWS: usize = 12;
const LONGEST_NAME: usize = 200;

pub(super) struct Header {
    /// The row of names, if the file has one.
    pub(super) row: Option<Row>,
    /// The line of a second row, such as one of symbols, that tells equal names apart.
    qualifier_line: Option<usize>,
    pub(super) names: Vec<Name>,
}

pub(super) struct Name {
    /// Distinct from every other column's.
    pub(super) full: String,
    /// What the file calls the column: nothing, one label, or one from each of two header rows.
    pub(super) labels: Vec<String>,
    /// What the other rows above the data say of it, such as a long name beside a code.
    pub(super) aliases: Vec<String>,
    /// How surely any row of the header says that the column holds dates.
    pub(super) dates: DateName,
}

impl Header {
    pub(super) fn stated(row: Option<Row>, data: &[Row]) -> Self {
        Self::new(row, &[], data)
    }

    pub(super) fn find(above: &[Row], data: &[Row], key: Key) -> Self {
        let adjacent = above.windows(2).rev().take(MOST_ROWS - 1);
        let adjacent = adjacent.take_while(|pair| pair[0].next_line() == pair[1].line());
        let block = &above[above.len().saturating_sub(adjacent.count() + 1)..];
        let width = usual(data.iter().map(Row::filled_len));
        let best = |rows: &[Row]| {
            let candidates = rows
                .iter()
                .filter_map(|row| Some((merit(row, key, width)?, row)));
            let top = candidates.clone().map(|(merit, _)| merit).max()?;
            let equals: Vec<&Row> = candidates.filter(|it| it.0 == top).map(|it| it.1).collect();
            let identifies = |row: &&&Row| {
                let heading = row.cell(key.column);
                is_symbol_name(heading) || is_label_name(heading)
            };
            // Details of a series, such as its unit and source, follow its name.
            let usual = match equals.len() {
                3.. if equals[0].cell(key.column).is_empty() => equals.first(),
                _ => equals.last(),
            };
            equals
                .iter()
                .rfind(identifies)
                .or(usual)
                .map(|&row| row.clone())
        };
        Self::new(best(block).or_else(|| best(above)), block, data)
    }

    pub(super) fn is_on(&self, line: usize) -> bool {
        self.row.as_ref().is_some_and(|row| row.line() == line) || self.qualifier_line == Some(line)
    }

    fn new(row: Option<Row>, block: &[Row], data: &[Row]) -> Self {
        let row = row.map(|row| match omits_row_names(&row, data) {
            true => row.shifted(),
            false => row,
        });
        let width = row
            .as_ref()
            .map_or_else(|| usual(data.iter().map(Row::len)), Row::len);
        let own = |column| {
            row.iter()
                .filter_map(|row| label(row.cell(column)))
                .collect()
        };
        let mut labels: Vec<Vec<String>> = (0..width).map(own).collect();

        let qualified = |other: &Row| Some((other.line(), qualify(&labels, other)?));
        let qualifier = repeats(&labels)
            .then(|| block.iter().rev().find_map(qualified))
            .flatten();
        let qualifier_line = qualifier.as_ref().map(|(line, _)| *line);
        if let Some((_, qualified)) = qualifier {
            labels = qualified;
        }
        Self {
            row,
            qualifier_line,
            names: distinct_names(labels, block),
        }
    }
}

/// A cell as a name, unless it is empty or only a rule such as `---`.
fn label(cell: &str) -> Option<String> {
    let is_rule = cell.chars().all(|c| "-:=".contains(c));
    (!is_rule).then(|| printable(cell, LONGEST_NAME))
}

/// How much a row looks like the column names; `None` if it names no column of values.
fn merit(row: &Row, key: Key, width: usize) -> Option<(bool, usize, bool, usize)> {
    let beside_key = (0..width).filter(|&column| column != key.column || width == 1);
    let labels: Vec<String> = beside_key.filter_map(|c| label(row.cell(c))).collect();
    let names_dates = 2 * labels.len() >= width
        && row.cells().any(|cell| DateName::of(cell) != DateName::No)
        && !row.cells().any(|cell| WrittenDate::parse(cell).is_some());
    let names_prices = labels.iter().any(|label| price_rank(label).is_some());
    let distinct = labels.iter().collect::<HashSet<_>>().len();
    (!labels.is_empty()).then_some((names_dates, labels.len(), names_prices, distinct))
}

/// R writes no header cell above its row names. An unquoted comma in each number also makes the rows
/// one cell longer, but leaves a column of bare integers behind.
fn omits_row_names(header: &Row, data: &[Row]) -> bool {
    let one_longer = usual(data.iter().map(Row::filled_len)) == header.len() + 1;
    let is_integer = |cell: &str| is_number(cell) && !cell.contains('.');
    let split = |column| data.iter().all(|row| is_integer(row.cell(column)));
    let counts = data
        .iter()
        .zip(1..)
        .take(5)
        .all(|(row, n)| row.cell(0).parse() == Ok(n));
    let unnamed_dates = WrittenDate::parse(data.first().map_or("", |row| row.cell(0))).is_some()
        && DateName::of(header.cell(0)) == DateName::No;
    one_longer && (counts || unnamed_dates && !split(1))
}

fn repeats(labels: &[Vec<String>]) -> bool {
    let mut seen = HashSet::new();
    labels
        .iter()
        .any(|labels| !labels.is_empty() && !seen.insert(labels))
}

/// The labels with those of `row` added, if that makes them distinct. A merged cell covers the empty
/// ones to its right.
fn qualify(labels: &[Vec<String>], row: &Row) -> Option<Vec<Vec<String>>> {
    let mut current = None;
    let add = |(column, own): (usize, &Vec<String>)| {
        let merged = current.take().filter(|_| !own.is_empty());
        current = label(row.cell(column)).or(merged);
        own.iter().chain(&current).cloned().collect()
    };
    let qualified: Vec<_> = labels.iter().enumerate().map(add).collect();
    (!repeats(&qualified)).then_some(qualified)
}

fn distinct_names(labels: Vec<Vec<String>>, block: &[Row]) -> Vec<Name> {
    let mut uses = HashMap::new();
    for labels in &labels {
        *uses.entry(labels.join(" ")).or_insert(0) += 1;
    }
    let name = |(labels, number): (Vec<String>, usize)| {
        let full = match labels.join(" ") {
            joined if joined.is_empty() => format!("column {number}"),
            joined if uses[&joined] > 1 => format!("{joined} (column {number})"),
            joined => joined,
        };
        // Under several header rows, pandas names the index on the last, which is otherwise empty.
        let index_name = block
            .last()
            .filter(|row| number == 1 && row.filled_len() == 1);
        let names = labels
            .iter()
            .map(String::as_str)
            .chain(index_name.map(|row| row.cell(0)));
        let dates = names.map(DateName::of).min().unwrap_or(DateName::No);
        let beside_others = block.iter().filter(|row| row.filled_len() > 1);
        let aliases = beside_others.filter_map(|row| label(row.cell(number - 1)));
        Name {
            aliases: aliases.filter(|alias| !labels.contains(alias)).collect(),
            full,
            labels,
            dates,
        }
    };
    labels.into_iter().zip(1..).map(name).collect()
}

/// The median of some lengths, or 0.
pub(super) fn usual(lengths: impl Iterator<Item = usize>) -> usize {
    let mut lengths: Vec<usize> = lengths.collect();
    lengths.sort_unstable();
    lengths
        .get(lengths.len().saturating_sub(1) / 2)
        .copied()
        .unwrap_or(0)
}
