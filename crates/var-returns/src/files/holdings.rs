//! Reads a table of holdings: an asset on each row, with its quantity or its value.

use var_tables::words::{fold, listed};
use var_tables::{
    DateOrder, DecimalMark, Delimited, MAX_LEADING_ROWS, Number, Row, Text, excerpt, is_missing,
    printable,
};

use super::columns::{self, Column};
use super::date_source::{self, DateSource};
use super::history::History;
use super::key::is_comment;
use super::layout::Layout;
use super::note::Notes;
use super::origin::Origin;
use super::words::is_summary;
use super::{CsvReader, FileError, Note, Problem, Result, Skipped, date_order, decimal_mark};
use crate::Position;

/// The names of each column, the plainest first.
const ASSET: &str = "asset assets symbol ticker instrument security";
const QUANTITY: &str = "quantity quantities qty shares units";
const VALUE: &str = "value values marketvalue";
/// Columns that are not read, but would change what the others mean.
const SIDE: &str = "side direction position longshort buysell type";
const CURRENCY: &str = "currency ccy";

/// Where each part of a position stands.
struct Places {
    asset: usize,
    quantity: Option<usize>,
    value: Option<usize>,
    rate: Option<usize>,
    date: Option<usize>,
    side: Option<usize>,
    currency: Option<usize>,
    /// The columns that say nothing of the position's risk.
    tags: Vec<usize>,
}

pub(super) fn read(
    origin: &Origin<'_>,
    options: &CsvReader,
    notes: &mut Notes,
) -> Result<Vec<Position>> {
    let text = origin.text(options, notes)?;
    let (source, header) = header(&text, options)?;
    let places = Places::of(&header, notes).map_err(|problem| problem.at(header.line()))?;
    let layout = &Layout::listing(source, header, notes)?;
    let columns = &columns::describe(layout)?;

    let dates = match places.date.filter(|&at| !columns[at].examples.is_empty()) {
        Some(at) => {
            let reader = options.clone().date_column(columns[at].full_name());
            let found = date_source::find(layout, columns, &reader, notes);
            found.map_err(|error| error.settled_by(None))?
        }
        None => None,
    };
    let order = match (options.date_order, dates) {
        (None, Some(dates)) => date_order::find(layout, dates, notes)?,
        (stated, _) => stated,
    };
    let amounts: Vec<usize> = places.quantity.into_iter().chain(places.value).collect();
    let mark = match options.decimal_mark {
        Some(stated) => stated,
        None => decimal_mark::find(layout, &amounts, dates, order, notes).or_else(|error| {
            // Round thousands are the rule in a book, and commas between cells go with a point.
            let is_english = source.separator() == ',' && order != Some(DateOrder::DayFirst);
            notes.add(Note::AssumedDecimalMark(DecimalMark::Point));
            is_english.then_some(DecimalMark::Point).ok_or(error)
        })?,
    };
    let table = Holdings {
        columns,
        places,
        dates,
        order,
        mark,
    };
    table.positions(layout, notes)
}

fn place(header: &Row, names: &str) -> Option<usize> {
    // A unit may follow the name, as in `Value (EUR)`.
    let bare = |cell: &str| fold(cell.split(['(', '[']).next().unwrap_or(cell));
    let cells: Vec<String> = header.cells().map(bare).collect();
    names
        .split(' ')
        .find_map(|name| cells.iter().position(|cell| cell == name))
}

/// The row that names the most of a book's columns, under the separator that shows them.
fn header<'a>(text: &'a Text, options: &CsvReader) -> Result<(Delimited<'a>, Row)> {
    let mut best: Option<((usize, bool), Delimited<'a>, Row)> = None;
    for source in text.splits() {
        let separator = source.separator();
        let mut rows = source.rows();
        for _ in 0..MAX_LEADING_ROWS {
            let Some(row) = rows.next_row()? else { break };
            let has = |names| usize::from(place(row, names).is_some());
            let named = has(ASSET) + has(QUANTITY).max(has(VALUE));
            // A title may well have these words, between spaces.
            let is_title = separator == ' ' && (named < 2 || row.len() > 5);
            let merit = (
                if is_title { 0 } else { named },
                row.len() > 1 && separator != ' ',
            );
            let is_allowed = options.header_line.is_none_or(|line| line == row.line());
            if is_allowed && best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, source, row.clone()));
            }
        }
    }
    let found = best.map(|(_, source, row)| (source, row));
    found.ok_or_else(|| Problem::NoData.into())
}

impl Places {
    fn of(header: &Row, notes: &mut Notes) -> Result<Self, Problem> {
        let names = || {
            header
                .cells()
                .map(excerpt)
                .enumerate()
                .filter(|it| !it.1.is_empty())
        };
        let lacks = |what| Problem::NoHoldingsColumn {
            what,
            available: names().map(|it| it.1).collect(),
        };
        let mut places = Self {
            asset: place(header, ASSET).ok_or_else(|| lacks("`asset`"))?,
            quantity: place(header, QUANTITY),
            value: place(header, VALUE),
            rate: place(header, "rate"),
            date: place(header, "date"),
            side: place(header, SIDE),
            currency: place(header, CURRENCY),
            tags: Vec::new(),
        };
        if places.quantity.is_none() && places.value.is_none() {
            return Err(lacks("`quantity` or `value`"));
        }
        let used = [
            Some(places.asset),
            places.quantity,
            places.value,
            places.rate,
            places.date,
        ];
        let used_names: Vec<String> = used
            .iter()
            .flatten()
            .map(|&at| fold(header.cell(at)))
            .collect();
        let others = names().filter(|(at, _)| !used.contains(&Some(*at)));
        let (tags, others): (Vec<usize>, Vec<String>) = others.unzip();
        places.tags = tags;
        if let Some(twice) = others.iter().find(|name| used_names.contains(&fold(name))) {
            let name = twice.clone();
            return Err(Problem::Invalid(Box::new(
                crate::ReturnsError::DuplicateColumn { name },
            )));
        }
        if !others.is_empty() {
            notes.add(Note::IgnoredColumns(others));
        }
        Ok(places)
    }
}

struct Holdings<'a> {
    columns: &'a [Column<'a>],
    places: Places,
    dates: Option<DateSource>,
    order: Option<DateOrder>,
    mark: DecimalMark,
}

impl Holdings<'_> {
    fn positions(&self, layout: &Layout<'_>, notes: &mut Notes) -> Result<Vec<Position>> {
        let (mut positions, mut rows) = (Vec::new(), layout.data.rows());
        let (mut units, mut sum) = (History::default(), 0.0);
        let mut currency = None;
        // A row that is no position is an error only if a position follows it.
        let mut footer: Option<FileError> = None;
        while let Some(row) = rows.next_row()? {
            if row
                .continuations()
                .any(|line| line.contains(layout.data.separator()))
            {
                return Err(Problem::UnclosedQuote.at(row.line()));
            }
            let is_header = layout
                .header
                .row
                .as_ref()
                .is_some_and(|it| it.cells().eq(row.cells()));
            if is_comment(row) || is_header {
                notes.skip(Skipped::Comment, row.line());
                continue;
            }
            let label = row
                .cells()
                .find(|cell| !cell.is_empty())
                .unwrap_or_default();
            let is_remark =
                row.filled_len() == 1 && (label.contains(": ") || label.split(' ').count() > 4);
            let read = self.position(row, &mut units);
            // `TOTAL` is also a company, so a total must add up.
            let adds_up = |amount: f64| (amount - sum).abs() <= 1e-4 * f64::abs(sum);
            let is_total = is_summary(label)
                && match &read {
                    Ok((_, amount)) => {
                        (positions.len() > 1 || label == "Total") && adds_up(*amount)
                    }
                    Err(Problem::Amounts { .. }) => matches!(label, "Total" | "Total:" | "Totals"),
                    // The label stands in another column than the assets.
                    Err(Problem::NoSymbol) => label.starts_with("Total"),
                    Err(_) => false,
                };
            if is_remark || is_total {
                notes.skip(Skipped::Footer, row.line());
                footer.get_or_insert(
                    Problem::Interrupted {
                        text: row.excerpt(),
                    }
                    .at(row.line()),
                );
                continue;
            }
            let (position, amount) = read.map_err(|it| it.at(row.line()).settled_by(None))?;
            if let Some(error) = footer {
                return Err(error.settled_by(None));
            }
            self.check_currency(row, &mut currency)
                .map_err(|problem| problem.at(row.line()))?;
            positions.push(position.at_line(row.line()));
            sum += amount;
        }
        Ok(positions)
    }

    /// Without rates, quantities add up only if all the prices are in one currency.
    fn check_currency(&self, row: &Row, first: &mut Option<String>) -> Result<(), Problem> {
        let cell = |place: Option<usize>| place.map(|at| row.cell(at)).filter(|it| !is_missing(it));
        let (None, Some(_), Some(own)) = (
            self.places.rate,
            cell(self.places.quantity),
            cell(self.places.currency),
        ) else {
            return Ok(());
        };
        let other = excerpt(own);
        match first.get_or_insert_with(|| other.clone()) {
            one if one.eq_ignore_ascii_case(&other) => Ok(()),
            one => Err(Problem::SeveralCurrencies {
                one: one.clone(),
                other,
            }),
        }
    }

    fn position(&self, row: &Row, units: &mut History) -> Result<(Position, f64), Problem> {
        let (found, expected) = (row.filled_len(), self.columns.len());
        if found > expected {
            return Err(Problem::RowLength { found, expected });
        }
        let filled = |place: Option<usize>| place.filter(|&at| !is_missing(row.cell(at)));
        let quote = |at: usize| (excerpt(row.cell(at)), self.columns[at].full_name());
        let asset = printable(row.cell(self.places.asset), 200);
        if asset.is_empty() {
            return Err(Problem::NoSymbol);
        }
        let (at, is_value) = match (filled(self.places.quantity), filled(self.places.value)) {
            (Some(at), None) => (at, false),
            (None, Some(at)) => (at, true),
            (quantity, _) => {
                return Err(Problem::Amounts {
                    asset,
                    both: quantity.is_some(),
                });
            }
        };
        let (text, column) = quote(at);
        let number = Number::parse(row.cell(at), self.mark).filter(|it| it.unit != Some("%"));
        let amount = match number {
            None => return Err(Problem::BadNumber { text, column }),
            Some(number) if !units.accepts_unit(number) => {
                return Err(Problem::MixedUnits { text, column });
            }
            Some(number) => number.value,
        };
        let side = self.places.side.map_or("", |at| row.cell(at));
        if amount > 0.0 && listed("short sell sold", &fold(side)) {
            let side = excerpt(side);
            return Err(Problem::UnsignedShort { asset, side });
        }
        let mut position = match is_value {
            true => Position::value(asset, amount),
            false => Position::quantity(asset, amount),
        };
        if let Some(at) = filled(self.places.rate).filter(|&at| row.cell(at) != "1") {
            position = position.rate(printable(row.cell(at), 200));
        }
        if let (Some(dates), Some(at)) = (self.dates, filled(self.places.date)) {
            let (text, column) = quote(at);
            let date = dates
                .read(row)
                .and_then(|written| written.resolve(self.order));
            let in_century =
                |date: crate::Date| match dates.read(row).is_some_and(|it| it.has_short_year())
                    && date.year() >= 2050
                {
                    true => date.with().year(date.year() - 100).build().ok(),
                    false => Some(date),
                };
            position = position.dated(
                date.and_then(in_century)
                    .ok_or(Problem::BadDate { text, column })?,
            );
        }
        for &at in self
            .places
            .tags
            .iter()
            .filter(|&&at| !row.cell(at).is_empty())
        {
            position = position.tagged(self.columns[at].full_name(), row.cell(at));
        }
        Ok((position, amount))
    }
}
