//! Plain text within 100 columns.

use std::fmt;

use var_returns::Date;

const WIDTH: usize = 100;
const WIDEST_CELL: usize = 40;

/// A number to four significant digits, or in full if it is whole.
pub(crate) struct Figure(pub f64);

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, size) = (self.0, self.0.abs());
        if value.fract() == 0.0 && size < 1e9 {
            write!(f, "{}", value + 0.0)
        } else if (1e-4..1e9).contains(&size) {
            let decimals = (3.0 - size.log10().floor()) as usize;
            write!(f, "{value:.decimals$}")
        } else {
            write!(f, "{value:.3e}")
        }
    }
}

/// A p-value to three decimals.
pub(crate) struct PValue(pub f64);

impl fmt::Display for PValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            p if p < 0.001 => f.write_str("<0.001"),
            p => write!(f, "{p:.3}"),
        }
    }
}

/// A probability as a percentage, without the noise of rounding.
pub(crate) fn percent(probability: f64) -> String {
    format!("{}%", (probability * 1e12).round() / 1e10)
}

/// `text` on one line of at most `width` characters, cut in the middle because model names tend to
/// differ at their ends.
fn shorten(text: &str, width: usize) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let mut characters: Vec<char> = text.chars().map(printable).collect();
    if characters.len() > width {
        let end = characters.len() - (width - 1) / 2;
        characters.splice(width / 2..end, ['…']);
    }
    characters.into_iter().collect()
}

/// Writes `rows`, the first of which is the header. Columns that do not fit go into further tables
/// below, each of which repeats the first column.
pub(crate) fn table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let width_of = |column: usize| {
        let cells = rows.iter().map(|row| row[column].chars().count());
        cells.max().unwrap_or(0).min(WIDEST_CELL)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width_of).collect();
    let mut start = 1;
    while start < widths.len() {
        let mut used = widths[0];
        let fitting = widths[start..].iter().take_while(|&width| {
            used += width + 2;
            used <= WIDTH
        });
        let end = start + fitting.count();
        for row in rows {
            let mut line = format!("{:1$}", shorten(&row[0], widths[0]), widths[0]);
            for (cell, &width) in row[start..end].iter().zip(&widths[start..end]) {
                line += &format!("  {:>width$}", shorten(cell, width));
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        writeln!(f)?;
        start = end;
    }
    Ok(())
}

/// Writes `text`, wrapped, with its later lines indented.
pub(crate) fn paragraph(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let mut line = String::new();
    for word in text.split_whitespace().map(|word| shorten(word, WIDTH - 2)) {
        if line.chars().count() + 1 + word.chars().count() > WIDTH {
            writeln!(f, "{line}")?;
            line = " ".into();
        }
        if !line.is_empty() {
            line.push(' ');
        }
        line += &word;
    }
    writeln!(f, "{line}")
}

/// `on 2020-03-16`, or else `at position 12`.
pub(crate) fn place(position: usize, date: Option<Date>) -> String {
    date.map_or_else(
        || format!("at position {position}"),
        |date| format!("on {date}"),
    )
}
