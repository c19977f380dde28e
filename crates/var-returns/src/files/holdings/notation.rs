//! How a table of holdings writes its numbers and dates. Only the cells that are read have a say.

use var_tables::{DateOrder, DecimalMark, Number, Row, Spelling, WrittenDate, excerpt, is_number};

use super::kind::Kind;
use super::places::Places;
use super::role::Role;
use crate::Date;
use crate::book::quote::Quote;
use crate::files::columns::Column;
use crate::files::date_source::{self, DateSource};
use crate::files::decimal_mark::{self, Figure};
use crate::files::layout::Layout;
use crate::files::note::Notes;
use crate::files::{CsvReader, Note, Result, date_order};

pub(super) struct Notation {
    pub(super) mark: DecimalMark,
    dates: Option<DateSource>,
    order: Option<DateOrder>,
    day_zero: Date,
}

impl Notation {
    pub(super) fn find(
        layout: &Layout<'_>,
        columns: &[Column<'_>],
        places: &Places,
        options: &CsvReader,
        notes: &mut Notes,
    ) -> Result<Self> {
        let dates = match places.first(Role::Date).map(|at| &columns[at]) {
            Some(column) if !column.examples.is_empty() => {
                let reader = options.clone().date_column(column.full_name());
                let found = date_source::find(layout, columns, &reader, notes);
                found.map_err(|error| error.settled_by(None))?
            }
            _ => None,
        };
        let order = match options.date_order {
            None => order(layout, places, dates, notes)?,
            stated => stated,
        };
        let mark = match options.decimal_mark {
            None => mark(layout, places, dates, order, notes)?,
            Some(stated) => stated,
        };
        Ok(Self {
            mark,
            dates,
            order,
            day_zero: options.day_zero.unwrap_or(Spelling::SPREADSHEET_ZERO),
        })
    }

    /// The date from which `row` is held.
    pub(super) fn date(&self, row: &Row) -> Option<Date> {
        let written = self.dates?.read(row)?;
        past(written, written.resolve(self.order)?)
    }

    /// The day that `text` names. A year of two digits is not before that of `row`, if it has one.
    pub(super) fn expiry(&self, text: &str, row: &Row) -> Option<Date> {
        let written = match WrittenDate::parse(text) {
            Some(written) => names_day(text).then_some(written)?,
            None => match Spelling::of_number(text)? {
                Spelling::CompactMonth => return None,
                Spelling::Serial(_) => Spelling::Serial(self.day_zero).parse(text)?,
                spelling => spelling.parse(text)?,
            },
        };
        let date = written.resolve(self.order)?;
        let is_ahead = |earlier: &Date| self.date(row).is_some_and(|held| held <= *earlier);
        let earlier = century_before(date).filter(|it| written.has_short_year() && is_ahead(it));
        earlier.or(Some(date))
    }
}

/// The `date` that is `written`, in the century that keeps it out of the far future.
pub(super) fn past(written: WrittenDate, date: Date) -> Option<Date> {
    match written.has_short_year() && date.year() >= 2050 {
        true => century_before(date),
        false => Some(date),
    }
}

fn century_before(date: Date) -> Option<Date> {
    date.with().year(date.year() - 100).build().ok()
}

/// `Mar 2016` and `2016-03` are dates of a monthly series, but say too little for an expiry.
fn names_day(text: &str) -> bool {
    let runs = text.split(|letter: char| !letter.is_ascii_digit());
    let runs = Vec::from_iter(runs.filter(|run| !run.is_empty()));
    let has_month_name = text.chars().filter(|it| it.is_alphabetic()).count() >= 3;
    runs.len() + usize::from(has_month_name) >= 3 || runs.iter().any(|run| run.len() == 8)
}

fn order(
    layout: &Layout<'_>,
    places: &Places,
    dates: Option<DateSource>,
    notes: &mut Notes,
) -> Result<Option<DateOrder>> {
    let mut open = Vec::new();
    let mut has_open_expiry = false;
    layout.survey(|row| {
        let mut add = |written: Option<WrittenDate>, at: usize| {
            let written = written.filter(|it| it.order().is_none())?;
            open.push(date_order::Open {
                written,
                text: excerpt(row.cell(at)),
                line: row.line(),
            });
            Some(())
        };
        if let Some(dates) = dates {
            add(dates.read(row), dates.first_column());
        }
        let expiries = places.filled(Role::Expiry, row);
        for at in expiries.filter(|_| Kind::of(row, places).uses(Role::Expiry)) {
            has_open_expiry |= add(WrittenDate::parse(row.cell(at)), at).is_some();
        }
        true
    })?;
    match dates {
        _ if has_open_expiry => date_order::of_unordered(&open, notes).map(Some),
        Some(dates) => date_order::find(layout, dates, notes),
        None => Ok(None),
    }
}

fn mark(
    layout: &Layout<'_>,
    places: &Places,
    dates: Option<DateSource>,
    order: Option<DateOrder>,
    notes: &mut Notes,
) -> Result<DecimalMark> {
    let found = decimal_mark::find(layout, dates, order, notes, |row, at| {
        figure(row, at, places)
    });
    found.or_else(|error| {
        // Round thousands are the rule in a book, and commas between cells go with a point.
        let is_english = layout.data.separator() == ',' && order != Some(DateOrder::DayFirst);
        notes.add(Note::AssumedDecimalMark(DecimalMark::Point));
        is_english.then_some(DecimalMark::Point).ok_or(error)
    })
}

/// The number that `row` reads in a column, if it may show the mark.
fn figure<'r>(row: &'r Row, at: usize, places: &Places) -> Option<Figure<'r>> {
    let has_mark = |text: &&str| text.contains(['.', ',']);
    let cell = Some(row.cell(at)).filter(has_mark)?;
    let role = places.role(at)?;
    let figure = match role {
        Role::Quantity | Role::Value | Role::Multiplier | Role::Strike | Role::Price => {
            Figure::Any(cell)
        }
        Role::LocalValue | Role::BaseValue | Role::ShortSize => Figure::Any(cell),
        Role::Weight | Role::Percent | Role::Fraction => {
            let is_read = places
                .sizes()
                .all(|other| other == at || row.cell(other).is_empty());
            return is_read.then_some(Figure::Small(cell));
        }
        Role::Vol
        | Role::Coupon
        | Role::Frequency
        | Role::Curve
        | Role::Dividend
        | Role::Spread => Figure::Small(cell),
        Role::Rate if is_number(cell) => Figure::Any(cell),
        // A spreadsheet takes a product for text, and leaves its points as they are.
        Role::Rate => {
            let mut parts = Quote::product(cell)
                .map(|factor| factor.column)
                .filter(has_mark);
            Figure::Any(parts.find(|part| Number::parse(part, DecimalMark::Comma).is_some())?)
        }
        _ => return None,
    };
    (Role::BASIC.contains(&role) || Kind::of(row, places).uses(role)).then_some(figure)
}
