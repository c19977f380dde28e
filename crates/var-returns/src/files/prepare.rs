//! From the series of some files to what was asked for: cut to its dates, checked, repaired,
//! resampled and aligned.

use std::collections::HashMap;

use super::assemble::Extract;
use super::names::unknown_asset;
use super::note::Notes;
use super::{CsvReader, FileError, Note, Problem};
use crate::adjustment::Adjustment;
use crate::checks::{self, Values};
use crate::resample::Merge;
use crate::table::Table;
use crate::{Convention, Date, Finding, FindingKind, Period, Remedy, ReturnsError, Warning, align};

pub(super) struct Prepared {
    /// A single table if the series were aligned, and otherwise one for each.
    pub(super) tables: Vec<Table>,
    pub(super) adjustments: HashMap<String, Adjustment>,
    pub(super) dropped_days: usize,
    pub(super) convention: Convention,
    pub(super) findings: Vec<Finding>,
    pub(super) notes: Notes,
    merge: Merge,
}

pub(super) fn prepare(
    extract: Extract,
    options: &CsvReader,
    prices: bool,
    as_panel: bool,
) -> Result<Prepared, ReturnsError> {
    let kind = match prices {
        true => Values::Prices,
        false => Values::Returns(extract.convention),
    };
    if !prices && (options.period.is_some() || options.carry > 0) {
        let statistic = "resampling or carrying returns";
        let reason = "only prices can be resampled, or carried over a holiday";
        return Err(ReturnsError::Undefined { statistic, reason });
    }
    let series = without(extract.series, &options.excluded)?;
    let changes = options.period.is_some() || options.carry > 0 || !options.repairs.is_empty();
    let mut prepared = Prepared {
        tables: Vec::new(),
        adjustments: extract.adjustments,
        dropped_days: extract.dropped,
        convention: extract.convention,
        findings: Vec::new(),
        notes: extract.notes,
        merge: extract.merge.unwrap_or(Merge::Last),
    };
    let size = if options.separately && !as_panel {
        1
    } else {
        series.len().max(1)
    };
    let mut series = series.into_iter();
    while series.len() > 0 {
        let group = in_range(series.by_ref().take(size).collect(), options, prices)?;
        let joins = as_panel || changes;
        let needs_prices = options.assets.is_some() || extract.files > 1;
        let mut findings = match options.unchecked {
            true => Vec::new(),
            false => check(
                &group,
                kind,
                &extract.findings,
                (joins, needs_prices),
                &mut prepared.notes,
            ),
        };
        match joins {
            true => prepared.join(group, options, kind, &mut findings)?,
            false => prepared.tables.extend(group),
        }
        prepared.findings.extend(findings);
    }
    if prepared.dropped_days > 0 {
        prepared.notes.add(Note::DroppedDays(prepared.dropped_days));
    }
    Ok(prepared)
}

fn without(mut series: Vec<Table>, excluded: &[String]) -> Result<Vec<Table>, FileError> {
    let names: Vec<String> = series.iter().map(|one| one.names()[0].clone()).collect();
    for name in excluded {
        let found = super::symbols::find(&names, name);
        let found = found.ok_or_else(|| unknown_asset(name, names.clone()))?;
        series.retain(|one| one.names()[0] != *found);
    }
    match series.is_empty() && !excluded.is_empty() {
        true => Err(Problem::NoData.into()),
        false => Ok(series),
    }
}

/// The first return needs the last price before it, on a day that all the series have.
fn in_range(
    series: Vec<Table>,
    options: &CsvReader,
    prices: bool,
) -> Result<Vec<Table>, ReturnsError> {
    let (from, to) = options.range;
    if from.is_none() && to.is_none() {
        return Ok(series);
    }
    let is_shared = |date: &&Date| {
        let mut calendars = series.iter().map(|one| one.dates().unwrap_or_default());
        calendars.all(|dates| dates.binary_search(date).is_ok())
    };
    let earlier = series[0].dates().unwrap_or_default().iter().rev();
    let mut earlier = earlier.filter(|&&date| prices && Some(date) < from);
    let start = earlier.find(is_shared).copied().or(from);
    // An empty range is reported with the dates that were given.
    let cut = |one: &Table| one.between(from, to).and_then(|_| one.between(start, to));
    series.iter().map(cut).collect()
}

fn check(
    series: &[Table],
    kind: Values,
    of_file: &[Finding],
    (joins, needs_prices): (bool, bool),
    notes: &mut Notes,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut plausible = Vec::new();
    for one in series {
        let (values, name) = (one.values().iter().copied(), one.name(0));
        let doubt = match kind {
            // Prices that are all positive cannot change sign, and most are.
            Values::Prices if one.values().iter().fold(true, |all, &it| all & (it > 0.0)) => None,
            Values::Prices => Warning::for_prices(values, name),
            Values::Returns(_) => Warning::for_returns(values, name),
        };
        let Some(doubt) = doubt else {
            plausible.push(one);
            continue;
        };
        let mut finding = Finding::of_wrong_kind(&doubt, one.calendar().date(0));
        finding.remedy.take_if(|_| name.is_none());
        findings.push(finding);
        notes.0.push(Note::Doubt(doubt));
    }
    findings.extend(checks::of_tables(&plausible, kind));

    for finding in of_file {
        let is_kept = |one: &Table| {
            let within = one.calendar().date(0) < finding.date && finding.date <= one.last_date();
            one.name(0) == finding.column() && (within || finding.kind == FindingKind::LostRows)
        };
        if series.iter().any(is_kept) {
            let mut finding = finding.clone();
            let same = |it: &Finding| (&it.column, it.date) == (&finding.column, finding.date);
            let jump = findings.iter().position(same).map(|at| findings.remove(at));
            // A book needs prices, and the other files may have no column of returns.
            if needs_prices && matches!(finding.remedy, Some(Remedy::ReturnColumn(_))) {
                finding.remedy = jump.and_then(|jump| jump.remedy);
            }
            findings.push(finding);
        }
    }
    let mut cuts = checks::cuts(&series.iter().collect::<Vec<_>>());
    // Whoever aligns the series later decides what an early end means.
    cuts.retain(|cut| joins || cut.kind == FindingKind::LateStart);
    findings.extend(cuts);
    findings
}

impl Prepared {
    fn join(
        &mut self,
        mut series: Vec<Table>,
        options: &CsvReader,
        kind: Values,
        findings: &mut Vec<Finding>,
    ) -> Result<(), ReturnsError> {
        // Bars of different markets share days, though seldom times.
        if options.period.is_some() && series.len() > 1 {
            for one in series.iter_mut().filter(|one| one.times().is_some()) {
                *one = one.resampled(Period::TradingDay, self.merge)?;
            }
        }
        let mut table = match <[Table; 1]>::try_from(series) {
            Ok([only]) => only,
            Err(series) if series.iter().all(|one| one.last_date().is_none()) => {
                align::zip(&series.iter().collect::<Vec<_>>())?
            }
            Err(series) => {
                let (table, dropped) =
                    align::join(&series.iter().collect::<Vec<_>>(), options.carry)?;
                self.dropped_days += dropped;
                table
            }
        };
        if !options.repairs.is_empty() {
            table = self.repair(&table, options, kind, findings)?;
        }
        if let Some(period) = options.period {
            table = table.resampled(period, self.merge)?;
            self.notes.0.retain(|note| *note != Note::Intraday);
            self.notes.add(Note::Resampled(period));
        }
        self.tables.push(table);
        Ok(())
    }

    /// Repairs the table, and brings the findings up to date.
    fn repair(
        &mut self,
        table: &Table,
        options: &CsvReader,
        kind: Values,
        findings: &mut Vec<Finding>,
    ) -> Result<Table, ReturnsError> {
        use FindingKind::{Sign, Spike, Split, Unadjusted, UnitChange};
        let (table, done) = checks::repaired(table, kind, &options.repairs)?;
        let same_place = |a: &Finding, b: &Finding| (&a.column, a.date) == (&b.column, b.date);
        findings.retain(|finding| match &finding.remedy {
            Some(Remedy::Repair(repair)) => !options.repairs.contains(repair),
            _ => finding.kind != Unadjusted || !done.iter().any(|it| same_place(it, finding)),
        });
        // One fault can hide another.
        let mut left = checks::of_tables(&[&table], kind);
        left.retain(|it| {
            matches!(it.kind, Sign | Spike | Split | UnitChange) && !options.unchecked
        });
        left.retain(|it| !findings.iter().any(|known| same_place(it, known)));
        findings.extend(left);
        self.notes.0.extend(done.into_iter().map(Note::Repaired));
        Ok(table)
    }
}
