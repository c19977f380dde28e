//! The flags that check the data, and change it on request.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use var_core::returns::files::CsvReader;
use var_core::returns::{Period, Repair};

#[derive(Debug, Args)]
#[command(next_help_heading = "Checks, repairs and periods")]
pub(super) struct Changes {
    /// Fail if the data or a figure may be wrong
    #[arg(long)]
    pub(super) strict: bool,
    /// Repair the faults of these kinds that are found
    #[arg(long, value_name = "KIND", value_delimiter = ',', value_parser = repairs())]
    repair: Vec<&'static [Repair]>,
    /// Keep the last price of each period
    #[arg(long, value_enum, value_name = "PERIOD")]
    resample: Option<Step>,
    /// Carry a price over a holiday of up to this many days on which other assets trade
    #[arg(long, value_name = "DAYS")]
    carry: Option<usize>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Step {
    #[value(alias = "daily")]
    Day,
    #[value(alias = "weekly")]
    Week,
    #[value(alias = "monthly")]
    Month,
    Quarter,
    Year,
}

fn repairs() -> impl TypedValueParser<Value = &'static [Repair]> {
    let names = Repair::ALL
        .iter()
        .map(|repair| repair.name())
        .chain(["all"]);
    PossibleValuesParser::new(names.map(PossibleValue::new)).map(|name| {
        let one = Repair::ALL.iter().find(|repair| repair.name() == name);
        one.map_or(Repair::ALL, std::slice::from_ref)
    })
}

impl Changes {
    pub(super) fn period(&self) -> Option<Period> {
        self.resample.map(|step| match step {
            Step::Day => Period::TradingDay,
            Step::Week => Period::Week,
            Step::Month => Period::Month,
            Step::Quarter => Period::Quarter,
            Step::Year => Period::Year,
        })
    }

    pub(super) fn applied(&self, reader: CsvReader) -> CsvReader {
        let repairs = self.repair.iter().copied().flatten().copied();
        self.timed(repairs.fold(reader, CsvReader::repair))
    }

    /// Only the changes of days, which a curve must share with the prices.
    pub(super) fn timed(&self, reader: CsvReader) -> CsvReader {
        let reader = self.carry.into_iter().fold(reader, CsvReader::carry);
        self.period().into_iter().fold(reader, CsvReader::resample)
    }
}
