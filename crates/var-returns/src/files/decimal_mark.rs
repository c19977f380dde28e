//! Finds whether a point or a comma marks the decimals.

use var_tables::{DateOrder, DecimalMark, Number, Row, excerpt};

use super::date_source::DateSource;
use super::layout::Layout;
use super::note::Notes;
use super::{Note, Problem, Result};

/// Enough cells to outvote a mistyped one, so that the error falls on that cell.
const ENOUGH_VOTES: usize = 25;

/// A cell that is to be read as a number.
#[derive(Clone, Copy)]
pub(super) enum Figure<'a> {
    Any(&'a str),
    /// One that is never in the thousands, such as a coupon.
    Small(&'a str),
}

/// How many cells are numbers under one mark only.
#[derive(Default)]
struct Votes {
    point: usize,
    comma: usize,
}

impl Votes {
    /// Counts `cell`, and says whether it has a different value under each mark.
    fn count(&mut self, cell: &str) -> bool {
        if !cell.contains(['.', ',']) {
            return false;
        }
        let read = |mark| Number::parse(cell, mark);
        match (read(DecimalMark::Point), read(DecimalMark::Comma)) {
            (Some(_), None) => self.point += 1,
            (None, Some(_)) => self.comma += 1,
            (point, comma) => return point != comma,
        }
        false
    }

    /// Counts `figure`, and gives its text if it could be read under either mark.
    fn count_figure<'a>(&mut self, figure: Figure<'a>) -> Option<&'a str> {
        let (Figure::Any(cell) | Figure::Small(cell)) = figure;
        match (self.count(cell), figure) {
            (false, _) => {}
            (true, Figure::Any(_)) => return Some(cell),
            (true, Figure::Small(_)) if cell.contains('.') => self.point += 1,
            (true, Figure::Small(_)) => self.comma += 1,
        }
        None
    }
}

/// The mark that the cells to be read show, else the other cells, else the style of the file.
/// `figure` says of each row and column whether it is read.
pub(super) fn find(
    layout: &Layout<'_>,
    dates: Option<DateSource>,
    order: Option<DateOrder>,
    notes: &mut Notes,
    figure: impl Fn(&Row, usize) -> Option<Figure<'_>>,
) -> Result<DecimalMark> {
    let mut own = Votes::default();
    let mut others = Votes::default();
    let mut doubtful = None;
    let mut dotted_dates = false;
    layout.survey(|row| {
        for (column, cell) in row.cells().enumerate() {
            if let Some(figure) = figure(row, column) {
                if let Some(text) = own.count_figure(figure) {
                    doubtful.get_or_insert_with(|| (excerpt(text), column, row.line()));
                }
            } else if dates.is_some_and(|dates| dates.uses(column)) {
                dotted_dates |= order.is_some() && cell.matches('.').count() > 1;
            } else if own.point + own.comma == 0 {
                // Volumes such as `4,87M` show the mark too.
                others.count(cell.trim_end_matches(['K', 'M', 'B']));
            }
        }
        own.point + own.comma < ENOUGH_VOTES
    })?;

    let (text, column, line) = match (own.point, own.comma, doubtful) {
        (0, 0, Some(doubtful)) => doubtful,
        (point, comma, _) if comma > point => return Ok(DecimalMark::Comma),
        _ => return Ok(DecimalMark::Point),
    };
    let separator = layout.data.separator();
    let continental =
        separator == ';' || dotted_dates || order == Some(DateOrder::DayFirst) && separator != ',';
    let english = text.contains('.') || order == Some(DateOrder::MonthFirst);
    let assumed = match (others.point, others.comma) {
        (1.., 0) => DecimalMark::Point,
        (0, 1..) => DecimalMark::Comma,
        (0, 0) if english && !continental => DecimalMark::Point,
        _ => {
            let column = layout.header.names[column].full.clone();
            return Err(Problem::AmbiguousNumber { text, column }.at(line));
        }
    };
    notes.add(Note::AssumedDecimalMark(assumed));
    Ok(assumed)
}
