//! The flags that settle what a file leaves open. Each is named after the reader's own setting.

use clap::{Args, ValueEnum};
use var_core::returns::Date;
use var_core::returns::files::{CsvReader, DateOrder, DecimalMark, Duplicates};

#[derive(Debug, Args)]
#[command(next_help_heading = "Files that are ambiguous")]
pub(super) struct Format {
    /// The sheet of a workbook, or the file in a zip archive
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The column of dates
    #[arg(long, value_name = "NAME")]
    date_column: Option<String>,
    /// Ignore any dates, and take the rows as oldest first
    #[arg(long, conflicts_with = "date_column")]
    no_dates: bool,
    /// Ignore any dates, and take the rows as newest first
    #[arg(long, conflicts_with = "date_column")]
    newest_first: bool,
    /// The day from which dates that are plain numbers count, such as Stata's 1960-01-01
    #[arg(long, value_name = "DATE")]
    day_zero: Option<Date>,
    /// The order of day, month and year
    #[arg(long, value_enum, ignore_case = true)]
    date_order: Option<Order>,
    /// The decimal mark
    #[arg(long, value_enum)]
    decimal_mark: Option<Mark>,
    /// Which of several values for one date to keep
    #[arg(long, value_enum)]
    duplicates: Option<Keep>,
    /// The character between cells, or `tab`
    #[arg(long, value_name = "CHARACTER", value_parser = separator)]
    separator: Option<char>,
    /// The encoding, such as windows-1250
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The line that names the columns, or 0 for none
    #[arg(long, value_name = "N")]
    header_line: Option<usize>,
    /// The last line to read
    #[arg(long, value_name = "N")]
    last_line: Option<usize>,
    /// A further marker of a missing value, such as -999
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Skip and count malformed rows
    #[arg(long)]
    skip_malformed: bool,
    // A file of holdings may be written another way than the prices. Its errors name these.
    #[arg(long, hide = true)]
    holdings_sheet: Option<String>,
    #[arg(long, hide = true, value_enum, ignore_case = true)]
    holdings_date_order: Option<Order>,
    #[arg(long, hide = true, value_enum)]
    holdings_decimal_mark: Option<Mark>,
    #[arg(long, hide = true, value_parser = separator)]
    holdings_separator: Option<char>,
    #[arg(long, hide = true)]
    holdings_encoding: Option<String>,
    #[arg(long, hide = true)]
    holdings_header_line: Option<usize>,
    #[arg(long, hide = true)]
    holdings_last_line: Option<usize>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Order {
    #[value(alias = "day-first")]
    Dmy,
    #[value(alias = "month-first")]
    Mdy,
    #[value(alias = "year-first")]
    Ymd,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Mark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Keep {
    First,
    Last,
}

impl Format {
    pub(super) fn holdings_reader(&self) -> CsvReader {
        let (order, mark) = (self.holdings_date_order, self.holdings_decimal_mark);
        let mut reader = Self::reader_of(self.holdings_sheet.as_ref(), order, mark);
        if let Some(separator) = self.holdings_separator {
            reader = reader.separator(separator);
        }
        if let Some(encoding) = &self.holdings_encoding {
            reader = reader.encoding(encoding);
        }
        if let Some(line) = self.holdings_header_line {
            reader = reader.header_line(line);
        }
        if let Some(line) = self.holdings_last_line {
            reader = reader.last_line(line);
        }
        reader
    }

    fn reader_of(sheet: Option<&String>, order: Option<Order>, mark: Option<Mark>) -> CsvReader {
        let order = order.map(|order| match order {
            Order::Dmy => DateOrder::DayFirst,
            Order::Mdy => DateOrder::MonthFirst,
            Order::Ymd => DateOrder::YearFirst,
        });
        let mark = mark.map(|mark| match mark {
            Mark::Point => DecimalMark::Point,
            Mark::Comma => DecimalMark::Comma,
        });
        let reader = sheet.into_iter().fold(CsvReader::new(), CsvReader::sheet);
        let reader = order.into_iter().fold(reader, CsvReader::date_order);
        mark.into_iter().fold(reader, CsvReader::decimal_mark)
    }

    pub(super) fn reader(&self) -> CsvReader {
        let duplicates = self.duplicates.map(|keep| match keep {
            Keep::First => Duplicates::First,
            Keep::Last => Duplicates::Last,
        });
        let mut reader = Self::reader_of(self.sheet.as_ref(), self.date_order, self.decimal_mark);
        reader = self.date_column.iter().fold(reader, CsvReader::date_column);
        reader = self.day_zero.into_iter().fold(reader, CsvReader::day_zero);
        reader = duplicates.into_iter().fold(reader, CsvReader::duplicates);
        reader = self
            .separator
            .into_iter()
            .fold(reader, CsvReader::separator);
        reader = self.encoding.iter().fold(reader, CsvReader::encoding);
        reader = self
            .header_line
            .into_iter()
            .fold(reader, CsvReader::header_line);
        reader = self
            .last_line
            .into_iter()
            .fold(reader, CsvReader::last_line);
        reader = self.missing.iter().fold(reader, CsvReader::missing);
        if self.no_dates {
            reader = reader.no_dates();
        }
        if self.newest_first {
            reader = reader.newest_first();
        }
        if self.skip_malformed {
            reader = reader.skip_malformed();
        }
        reader
    }
}

fn separator(text: &str) -> Result<char, std::char::ParseCharError> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        other => other.parse(),
    }
}
