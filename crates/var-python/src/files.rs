//! Reading and checking data.

use std::collections::BTreeMap;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use var_core::prelude::{self as library, *};
use var_core::report::DataReport;
use var_core::returns::files::{FromCsv, Loaded, Note, Origin, Problem, holdings_meaning};
use var_core::returns::{Finding, ReturnsError};

use crate::error::{Failure, Result};
use crate::json::{from_json, to_json};
use crate::table::{Packed, Table, packed};
use crate::words::{self, DATE_ORDER, DECIMAL_MARK, DUPLICATES, KIND, PERIOD, UNIT};

/// Data, then the notices on reading it and its findings as JSON.
type Read<T> = (T, String, String);

/// The kind and unit of returns, as far as a file shows them.
type Stated = (Option<&'static str>, Option<&'static str>);

#[pyclass(frozen, module = "var_core._native")]
pub(crate) struct Reader {
    reader: CsvReader,
    files: Vec<Origin<'static>>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(
        files: Vec<(String, PyBackedBytes)>,
        options: BTreeMap<String, Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let date = |key| -> PyResult<Option<Date>> {
            let text = options
                .get(key)
                .map(|it| it.extract::<String>())
                .transpose()?;
            Ok(text
                .map(|it| it.parse())
                .transpose()
                .map_err(Failure::from)?)
        };
        let mut reader = CsvReader::new().between(date("start")?, date("end")?);
        for (key, value) in &options {
            reader = with_option(reader, key, value)?;
        }
        let origin =
            |(name, contents): (String, PyBackedBytes)| Origin::memory(name, contents.to_vec());
        let files = files.into_iter().map(origin).collect();
        Ok(Self { reader, files })
    }

    fn prices(&self, py: Python<'_>, many: bool) -> Result<Read<Packed>> {
        let (panel, notes, findings) = py.detach(|| self.panel::<Prices, PricePanel>(many))?;
        Ok((packed!(panel), notes, findings))
    }

    fn returns(&self, py: Python<'_>, many: bool) -> Result<(Read<Packed>, Stated)> {
        let (panel, notes, findings) = py.detach(|| self.panel::<Returns, ReturnPanel>(many))?;
        let (kind, unit) = (panel.convention().kind(), panel.convention().unit());
        let stated = (
            kind.and_then(|it| KIND.word(it)),
            unit.and_then(|it| UNIT.word(it)),
        );
        Ok(((packed!(panel), notes, findings), stated))
    }

    /// Their prices, and the real closes of those that are adjusted.
    fn assets(&self, py: Python<'_>, names: Vec<String>) -> Result<Read<[Vec<Packed>; 2]>> {
        let reader = self.reader.clone().assets(names);
        let (all, notes, findings) =
            py.detach(|| told(reader.read_files::<Vec<Prices>>(&self.files)?))?;
        let closes = all.iter().filter_map(Prices::real_closes).collect();
        let tables = [all, closes].map(|each: Vec<Prices>| {
            let panels = each.into_iter().map(PricePanel::from);
            panels.map(|one| packed!(one)).collect()
        });
        Ok((tables, notes, findings))
    }

    /// The tenors of a curve, and the notices on reading them.
    fn tenors(&self, py: Python<'_>) -> Result<(Vec<Packed>, String)> {
        let (all, notes, _) = py.detach(|| told(self.reader.read_tenors(&self.files)?))?;
        let panels = all.into_iter().map(PricePanel::from);
        Ok((panels.map(|one| packed!(one)).collect(), notes))
    }

    fn asset_names(&self, py: Python<'_>) -> Result<Vec<String>> {
        Ok(py.detach(|| self.reader.asset_names(&self.files))?)
    }

    fn beside(&self, py: Python<'_>, name: &str, asset: Option<&str>) -> Result<Option<Packed>> {
        let reader = asset
            .into_iter()
            .fold(self.reader.clone(), |reader, asset| reader.assets([asset]));
        let column = py.detach(|| reader.read_beside(&self.files, name))?;
        Ok(column.map(ReturnPanel::from).map(|one| packed!(one)))
    }

    /// The holdings, and the notices on reading them.
    fn book(
        &self,
        columns: Vec<(String, String)>,
        currency: Option<&str>,
        rates: Vec<(String, String)>,
        lots: bool,
    ) -> Result<(Book, String)> {
        let mut reader = currency
            .into_iter()
            .fold(self.reader.clone(), CsvReader::currency);
        for (meaning, column) in columns {
            reader = reader.holdings_column(meaning, column);
        }
        for (code, rate) in rates {
            reader = reader.rate(code, rate);
        }
        let reader = if lots { reader.lots() } else { reader };
        match reader.read_files(&self.files) {
            Err(ReturnsError::File(error)) => Err(Failure::of_holdings(&error)),
            loaded => told(loaded?).map(|(book, notes, _)| (Book(book), notes)),
        }
    }
}

impl Reader {
    /// The chosen assets, else the obvious one, else all.
    fn panel<One: FromCsv + Into<Many>, Many: FromCsv>(&self, many: bool) -> Result<Read<Many>> {
        use Problem::{AmbiguousColumn, SeveralSymbols};
        if many {
            return told(self.reader.read_files(&self.files)?);
        }
        match self.reader.read_files::<One>(&self.files) {
            Err(ReturnsError::File(error))
                if matches!(
                    error.problem(),
                    AmbiguousColumn { .. } | SeveralSymbols { .. }
                ) =>
            {
                told(self.reader.clone().all_columns().read_files(&self.files)?)
            }
            loaded => told(loaded?).map(|(one, notes, findings)| (one.into(), notes, findings)),
        }
    }
}

fn with_option(reader: CsvReader, key: &str, value: &Bound<'_, PyAny>) -> PyResult<CsvReader> {
    let named = |cause: PyErr| {
        PyTypeError::new_err(format!("{key}={value:?}: {}", cause.value(value.py())))
    };
    let text = || value.extract::<String>().map_err(named);
    let texts = || value.extract::<Vec<String>>().map_err(named);
    let count = || value.extract::<usize>().map_err(named);
    Ok(match key {
        "start" | "end" => reader,
        "column" => reader.columns(texts()?),
        "unchecked" => reader.unchecked(),
        "asset" => reader.assets([text()?]),
        "symbol" => reader.symbols(texts()?),
        "exclude" => texts()?.into_iter().fold(reader, CsvReader::exclude),
        "missing" => texts()?.into_iter().fold(reader, CsvReader::missing),
        "repair" => words::repairs(&texts()?)?
            .into_iter()
            .fold(reader, CsvReader::repair),
        "resample" => reader.resample(PERIOD.read(&text()?)?),
        "carry" => reader.carry(count()?),
        "sheet" => reader.sheet(text()?),
        "date_column" => reader.date_column(text()?),
        "day_zero" => reader.day_zero(text()?.parse().map_err(Failure::from)?),
        "date_order" => reader.date_order(DATE_ORDER.read(&text()?)?),
        "decimal_mark" => reader.decimal_mark(DECIMAL_MARK.read(&text()?)?),
        "duplicates" => reader.duplicates(DUPLICATES.read(&text()?)?),
        "separator" if text()? == "tab" => reader.separator('\t'),
        "separator" => reader.separator(value.extract().map_err(named)?),
        "encoding" => reader.encoding(text()?),
        "header_line" => reader.header_line(count()?),
        "last_line" => reader.last_line(count()?),
        "all_columns" | "no_dates" | "newest_first" | "skip_malformed" if !value.is_truthy()? => {
            reader
        }
        "all_columns" => reader.all_columns(),
        "no_dates" => reader.no_dates(),
        "newest_first" => reader.newest_first(),
        "skip_malformed" => reader.skip_malformed(),
        _ => {
            return Err(PyTypeError::new_err(format!(
                "read() has no option {key:?}"
            )));
        }
    })
}

fn told<T>(loaded: Loaded<T>) -> Result<Read<T>> {
    let worded = |note: &Note| {
        let remedy = match note {
            // It is among the findings.
            Note::Doubt(_) => return None,
            Note::Intraday => "resample=\"day\" makes days of them".into(),
            Note::LaterTable(line) => format!("header_line={line} reads that"),
            _ => return Some(Notice::from(note)),
        };
        let notice = Notice::from(note).worded(format_args!("{note} ({remedy})"));
        Some(notice.with_remedy(remedy))
    };
    let notes = to_json(&Vec::from_iter(loaded.notes.iter().filter_map(worded)))?;
    Ok((loaded.data, notes, to_json(&loaded.findings)?))
}

#[pyclass(frozen, module = "var_core._native")]
pub(crate) struct Book(pub(crate) library::Book);

#[pymethods]
impl Book {
    #[new]
    fn new(amounts: Vec<(String, f64)>, unit: &str, currency: Option<&str>) -> Result<Self> {
        let position = |(asset, amount): (String, f64)| match unit {
            "quantity" => Position::quantity(asset, amount),
            "weight" => Position::weight(asset, amount),
            _ => Position::value(asset, amount),
        };
        let book = library::Book::new(amounts.into_iter().map(position))?;
        Ok(Self(
            currency.into_iter().fold(book, library::Book::in_currency),
        ))
    }

    /// The plainest name for a column of holdings that is called `name`, and its scale.
    #[staticmethod]
    fn meaning(name: &str) -> Option<(&'static str, f64)> {
        holdings_meaning(name)
    }

    fn with_nav(&self, nav: f64) -> Result<Self> {
        Ok(Self(self.0.clone().with_nav(nav)?))
    }

    fn without(&self, asset: &str) -> Self {
        Self(self.0.without(asset))
    }

    fn columns_left_out(&self, names: Vec<String>) -> Vec<String> {
        self.0.columns_left_out(&names)
    }

    fn columns(&self) -> Vec<&str> {
        self.0.columns()
    }

    #[getter]
    fn is_unsettled(&self) -> bool {
        self.0.is_unsettled()
    }

    fn filled(&self) -> Self {
        Self(self.0.clone().filled())
    }

    fn settled(&self, names: Vec<String>) -> Result<Self> {
        Ok(Self(self.0.settled(&names)?))
    }

    fn check_names(&self, names: Vec<String>) -> Result<()> {
        let checked = self.0.check_names(&names);
        checked.map_err(|cause| Failure::in_book(cause, &self.0))
    }
}

/// The table after `repairs`, and the findings that remain.
#[pyfunction]
pub(crate) fn check(
    table: Table,
    are_prices: bool,
    repairs: Vec<String>,
) -> Result<(Packed, String)> {
    let repairs = words::repairs(&repairs)?;
    if are_prices {
        let panel = table.prices()?;
        let panel = if repairs.is_empty() {
            panel
        } else {
            panel.repaired(&repairs)?
        };
        let found =
            Finding::unless_wrong_kind(panel.warnings(), panel.first_date(), || panel.findings());
        return Ok((packed!(panel), to_json(&found)?));
    }
    let panel = table.returns()?.repaired(&repairs)?;
    let found =
        Finding::unless_wrong_kind(panel.warnings(), panel.first_date(), || panel.findings());
    Ok((packed!(panel), to_json(&found)?))
}

/// What `var check` prints, as JSON and as text.
#[pyfunction]
pub(crate) fn describe(
    table: Table,
    are_prices: bool,
    notes: Vec<String>,
    findings: &str,
) -> Result<(String, String)> {
    let report = match are_prices {
        true => DataReport::of_prices(&table.prices()?),
        false => DataReport::of_returns(&table.returns()?),
    };
    let report = report
        .notes(notes)
        .findings(from_json::<Vec<Finding>>(findings)?);
    Ok((report.json(), report.to_string()))
}
