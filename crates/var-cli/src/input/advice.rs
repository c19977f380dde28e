//! The library's advice, in the words of the command line.

use anyhow::anyhow;
use clap::Args;
use var_core::asset_of_series;
use var_core::report::RiskReport;
use var_core::returns::files::{FileError, Problem, Setting};
use var_core::returns::{Book, BookError, Finding, FindingKind, Remedy, ReturnsError};

use super::Input;

/// The error with the flag that settles it, where the library names a method.
pub(super) fn naming_the_flag(error: ReturnsError) -> anyhow::Error {
    match &error {
        ReturnsError::File(file) => match file.setting() {
            Some(setting) => with_flag(file, &flag(setting)),
            None => error.into(),
        },
        ReturnsError::EmptyDateRange { .. } => {
            anyhow::Error::from(error).context("--from and --to")
        }
        _ => error.into(),
    }
}

/// The same for a file of holdings, which has flags of its own.
pub(super) fn naming_the_holdings_flag(error: ReturnsError) -> anyhow::Error {
    use Setting::{Currency, Exclude, HoldingsColumn, Lots, Rate};
    use Setting::{DateOrder, DecimalMark, Encoding, HeaderLine, LastLine, Separator, Sheet};
    match &error {
        ReturnsError::File(file) => match file.setting() {
            Some(own @ (Currency | Exclude | HoldingsColumn | Lots | Rate)) => {
                with_flag(file, &flag(own))
            }
            Some(
                own @ (DateOrder | DecimalMark | Encoding | HeaderLine | LastLine | Separator
                | Sheet),
            ) => with_flag(file, &format!("holdings-{}", flag(own))),
            _ => anyhow!(file.cause()),
        },
        _ => error.into(),
    }
}

/// The same for a fault of `book`, which is called `title`.
pub(super) fn in_book(cause: ReturnsError, book: &Book, title: &str) -> anyhow::Error {
    let advice = match &cause {
        ReturnsError::Book(BookError::UnknownCurve { name, .. }) => {
            format!("give it with --zero-curve {name}=FILE or --par-curve {name}=FILE")
        }
        ReturnsError::Book(BookError::UnknownAsset { name, .. }) => {
            match asset_of_series(book, name) {
                Some(asset) => format!(
                    "leave a row out with --exclude {}, or read other names with --holdings-column asset=COLUMN",
                    quoted(asset)
                ),
                None => "add that series to the prices, or correct its name".into(),
            }
        }
        ReturnsError::Book(BookError::NoRate { from, .. }) => {
            format!("add one to the prices, or name another with --rate {from}=SERIES")
        }
        ReturnsError::Book(BookError::NoNav { .. }) => "give it with --nav".into(),
        _ => return anyhow::Error::from(cause).context(title.to_owned()),
    };
    anyhow!("{title}: {cause} ({advice})")
}

/// The same where each column has a flag of its own, which `flag_of` gives by the column's name.
pub(super) fn naming_the_column_flag(
    error: ReturnsError,
    flag_of: impl Fn(&str) -> &'static str,
) -> anyhow::Error {
    match &error {
        ReturnsError::File(file) if file.setting() == Some(Setting::Column) => {
            let name = match file.problem() {
                Problem::UnknownColumn { name, .. } => name,
                _ => "",
            };
            with_flag(file, flag_of(name))
        }
        _ => naming_the_flag(error),
    }
}

fn flag(setting: Setting) -> String {
    setting.to_string().replace('_', "-")
}

fn with_flag(error: &FileError, flag: &str) -> anyhow::Error {
    let command = Input::augment_args(clap::Command::new(""));
    let arguments = command
        .get_arguments()
        .filter(|it| it.get_long() == Some(flag));
    let takes_value = arguments.filter(|it| it.get_action().takes_values());
    let values = takes_value.flat_map(clap::Arg::get_possible_values);
    let values: Vec<String> = values.map(|value| value.get_name().to_owned()).collect();
    let value = error.suggestion().map_or_else(|| values.join("|"), quoted);
    let usage = format!("--{flag} {value}");
    anyhow!("{} (settle it with {})", error.cause(), usage.trim_end())
}

/// A word as a shell needs it.
pub(crate) fn quoted(word: &str) -> String {
    match word
        .chars()
        .all(|c| c.is_alphanumeric() || "-_.=/".contains(c))
    {
        true => word.to_owned(),
        false if !word.contains(['"', '$', '`', '\\', '!']) => format!("\"{word}\""),
        false => format!("'{}'", word.replace('\'', "'\\''")),
    }
}

/// `report` with flags in the remedies of the findings that the library made itself.
pub(crate) fn naming_the_flags_in(report: RiskReport) -> anyhow::Result<RiskReport> {
    report.advised(|remedy| Ok(flag_that_mends(remedy).map(settled_with)))
}

pub(super) fn settled_with(flags: String) -> String {
    format!("settle it with {flags}")
}

/// The flag for a remedy that changes values, which is the same whatever columns were chosen.
fn flag_that_mends(remedy: &Remedy) -> Option<String> {
    match remedy {
        Remedy::Repair(repair) => Some(format!("--repair {}", repair.name())),
        Remedy::Missing(value) => Some(format!("--missing {value}")),
        _ => None,
    }
}

impl Input {
    /// The flags that deal with a finding. What a book holds is not advised to be left out.
    pub(super) fn flags_for(&self, finding: &Finding, is_held: bool) -> Option<String> {
        let named = !self.column.is_empty() || self.all_columns;
        let instead = if named { " instead" } else { "" };
        let start = finding
            .date()
            .filter(|_| finding.kind() == FindingKind::LateStart);
        Some(match (finding.remedy()?, finding.kind()) {
            (Remedy::ReturnColumn(_), _) | (_, FindingKind::NotAnAsset) if is_held => return None,
            (Remedy::ReturnColumn(_), FindingKind::WrongKind) => "--input returns".into(),
            (Remedy::PriceColumn(_), FindingKind::WrongKind) => "--input prices".into(),
            (Remedy::PriceColumn(name), _) => format!("--column {}{instead}", quoted(name)),
            (Remedy::ReturnColumn(name), _) => {
                format!("--input returns --column {}{instead}", quoted(name))
            }
            (Remedy::From(date), _) => format!("--from {date}"),
            (Remedy::Exclude(_), _) if is_held => start.map(|_| "--fill".to_owned())?,
            (Remedy::Exclude(name), _) => match start {
                Some(date) => format!(
                    "--exclude {}, or accept it with --from {date}",
                    quoted(name)
                ),
                None => format!("--exclude {}", quoted(name)),
            },
            (remedy, _) => flag_that_mends(remedy)?,
        })
    }

    /// The error for prices that have no log return, with the flag for the likeliest cause.
    pub(super) fn explained(&self, error: ReturnsError, findings: &[Finding]) -> anyhow::Error {
        let (ReturnsError::NonPositivePrice { value, place }
        | ReturnsError::ReturnsAsPrices { value, place }) = &error
        else {
            return error.into();
        };
        let explains = |it: &&Finding| {
            matches!(it.kind(), FindingKind::Placeholder | FindingKind::Sign)
                && it.column() == place.column.as_deref()
        };
        match (
            findings
                .iter()
                .find(explains)
                .and_then(|it| self.flags_for(it, false)),
            &error,
        ) {
            (Some(flags), _) => anyhow!(
                "the price at {place} is {value}, which is no true price (settle it with {flags})"
            ),
            (None, ReturnsError::NonPositivePrice { .. }) => {
                anyhow!("{error} (use --kind difference)")
            }
            (None, _) => anyhow!("{error} (use --input returns)"),
        }
    }
}
