//! Plain text within 100 columns.

use comfy_table::{CellAlignment, ColumnConstraint, LineStyle, Width, presets};

use super::lines::Lines;
use crate::document::{Column, Ruling, Table};
use crate::text::printable;

const WIDTH: u16 = 100;
/// Longer cells, which are model names as a rule, go on to further lines.
const WIDEST_CELL: u16 = 32;
const GAP: u16 = 2;

pub(super) struct Terminal;

impl Lines for Terminal {
    fn heading(depth: usize, text: &str) -> String {
        let rule = if depth == 1 { "=" } else { "-" };
        let length = width(&printable(text)).min(WIDTH);
        format!("{}{}\n", Self::paragraph(text), rule.repeat(length.into()))
    }

    fn paragraph(text: &str) -> String {
        wrap(text, "")
    }

    fn item(text: &str) -> String {
        wrap(text, "- ")
    }

    /// Headers break into lines if room is short. Columns that still do not fit go into further
    /// tables, each of which repeats the names.
    fn table(table: &Table) -> String {
        let mut columns: Vec<SetColumn> = table.columns.iter().map(SetColumn::new).collect();
        let unbroken =
            |column: &SetColumn| width(&column.texts[0]).clamp(column.width, WIDEST_CELL);
        let spaced = columns
            .iter()
            .map(|column| usize::from(GAP + unbroken(column)));
        if spaced.sum::<usize>() <= usize::from(WIDTH + GAP) {
            columns
                .iter_mut()
                .for_each(|column| column.width = unbroken(column));
        }
        let (names, mut rest) = (&columns[0], &columns[1..]);
        let mut parts = Vec::new();
        while !rest.is_empty() {
            let ends = rest.iter().scan(names.width, |end, column| {
                *end += GAP + column.width;
                Some(*end)
            });
            let fitting = ends.take_while(|&end| end <= WIDTH).count();
            let part: Vec<&SetColumn> = [names].into_iter().chain(&rest[..fitting]).collect();
            parts.push(grid(&part));
            rest = &rest[fitting..];
        }
        let legend = Self::paragraph(&table.legend);
        let caption = Self::paragraph(&table.caption);
        format!("{caption}{}{legend}", parts.join("\n"))
    }

    fn ruling(ruling: &Ruling) -> String {
        let (title, lead) = (Self::paragraph(&ruling.title), wrap(&ruling.lead, "  "));
        let facts: String = ruling.facts.iter().map(|fact| wrap(fact, "  - ")).collect();
        format!("{title}{lead}{facts}")
    }
}

/// A column whose text and width are settled.
struct SetColumn {
    /// The header, then the cells.
    texts: Vec<String>,
    width: u16,
    alignment: CellAlignment,
}

impl SetColumn {
    fn new(column: &Column) -> Self {
        let unstarred = if column.has_stars() { " " } else { "" };
        let cells = column
            .cells
            .iter()
            .map(|cell| printable(&cell.text) + if cell.starred { "*" } else { unstarred });
        let texts: Vec<String> = [printable(&column.header)]
            .into_iter()
            .chain(cells)
            .collect();
        let unbroken = texts[0]
            .split(' ')
            .chain(texts[1..].iter().map(String::as_str));
        Self {
            width: unbroken.map(width).fold(1, u16::max).min(WIDEST_CELL),
            texts,
            alignment: match column.is_words {
                true => CellAlignment::Left,
                false => CellAlignment::Right,
            },
        }
    }
}

fn grid(columns: &[&SetColumn]) -> String {
    let mut grid = comfy_table::Table::new();
    grid.load_style(presets::NOTHING.header_separator(LineStyle::none().fill('-')));
    let row = |row: usize| columns.iter().map(move |column| &column.texts[row]);
    grid.set_header(row(0));
    grid.add_rows((1..columns[0].texts.len()).map(row));
    for (drawn, column) in grid.column_iter_mut().zip(columns) {
        let gap = if drawn.index == 0 { 0 } else { GAP };
        fix(drawn, gap, column.width);
        drawn.set_cell_alignment(column.alignment);
    }
    grid.trim_fmt() + "\n"
}

fn fix(column: &mut comfy_table::Column, gap: u16, width: u16) {
    column.set_padding((gap, 0));
    column.set_constraint(ColumnConstraint::Absolute(Width::Fixed(gap + width)));
}

/// `text` in lines that fit, the first after `prefix` and the others indented as far.
fn wrap(text: &str, prefix: &str) -> String {
    let mut block = single(&printable(text));
    for column in block.column_iter_mut() {
        fix(column, 0, WIDTH - prefix.len() as u16);
    }
    let line = |(index, line): (usize, String)| {
        let lead = if index == 0 { prefix } else { "" };
        format!("{lead:0$}{1}\n", prefix.len(), line.trim_end())
    };
    block.lines().enumerate().map(line).collect()
}

/// The columns that `text` takes on a terminal, where some characters take two and others none.
fn width(text: &str) -> u16 {
    let start: String = text.chars().take(4 * usize::from(WIDTH)).collect();
    single(&start).column_max_content_widths()[0]
}

fn single(text: &str) -> comfy_table::Table {
    let mut table = comfy_table::Table::new();
    table.load_style(presets::NOTHING).add_row([text]);
    table
}
