//! The tables of one section.

use var_backtest::{Basis, Forecasts, Group, Outcome, Standing, Status, Zone};

use super::next;
use crate::document::{Cell, Column, Table, Tone};
use crate::report::section::{Row, Section};
use crate::text::{figure, p_value, percentage, test_name};

pub(super) fn table(
    section: &Section<'_>,
    caption: &str,
    columns: Vec<Column>,
    legend: String,
) -> Table {
    let names = section.rows.iter().map(|row| Some(Cell::new(row.model)));
    let names = Column::words("model", names);
    Table {
        caption: caption.into(),
        columns: [names].into_iter().chain(columns).collect(),
        chosen: section.rows.iter().position(Row::is_recommended),
        legend,
    }
}

pub(super) fn summary(section: &Section<'_>) -> Table {
    let rows = || section.rows.iter();
    let forecasts = || rows().map(Row::forecasts);
    let tally = |header, of: fn(&Forecasts) -> usize| {
        Column::new(
            header,
            forecasts().map(|f| Some(Cell::new(f.map_or(0, of)))),
        )
    };
    let expected = |f: &Forecasts| Cell::new(format!("{:.1}", f.expected_exceptions()));
    let mut columns = vec![
        Column::words("result", rows().map(|row| Some(result(row)))),
        tally("forecasts", Forecasts::days),
        tally("exceptions", Forecasts::exceptions),
        Column::new("expected", forecasts().map(|f| f.map(expected))),
    ];
    let mut trouble = |header, of: fn(&Row<'_>) -> Option<usize>| {
        let tone = |count| {
            if count > 0 {
                Tone::Doubtful
            } else {
                Tone::Plain
            }
        };
        let cells = rows().map(|row| of(row).map(|count| Cell::toned(count, tone(count))));
        if rows().any(|row| of(row) > Some(0)) {
            columns.push(Column::new(header, cells));
        }
    };
    trouble("failed fits", |row| Some(row.run?.failed_fits().len()));
    trouble("missing", |row| {
        row.run
            .map(|run| run.missing())
            .or(row.forecasts().map(Forecasts::missing))
    });
    let means = forecasts().map(|f| f.map(Forecasts::mean_var));
    columns.push(Column::figures("mean VaR", means));
    // Otherwise the ranking has it.
    if rows().filter_map(Row::standing).nth(1).is_none() {
        let deviations = forecasts().map(|f| f?.capital().standard_deviation);
        columns.push(Column::figures("sd of VaR", deviations));
    }
    if forecasts().flatten().any(|f| f.es().is_some()) {
        let means = forecasts().map(|f| f?.mean_es());
        columns.push(Column::figures("mean ES", means));
    }
    let mut legend = "An exception is a loss beyond the VaR.".to_owned();
    if rows().any(|row| row.run.is_some()) {
        columns.extend(next::columns(rows().map(Some)));
        legend += &format!(" Next is for {}.", next_period(&section.rows[0]));
        legend += next::legend(rows().map(Some));
        // The verdict gives the account of the model that it is about.
        let featured = section.featured().map(|row| row.model);
        for row in rows().filter(|row| Some(row.model) != featured) {
            let account = row.run.and_then(|run| run.next_account());
            legend.extend(account.map(|account| format!(" That of {} is {account}.", row.model)));
        }
    }
    table(section, "Summary", columns, legend)
}

pub(super) fn in_money(section: &Section<'_>) -> Option<Table> {
    let risks = section.rows.iter().map(|row| row.money);
    risks.clone().flatten().next()?;
    let legend = format!("For {}.", next_period(&section.rows[0]));
    Some(table(
        section,
        "In money",
        next::of_risks(risks).into(),
        legend,
    ))
}

fn next_period(row: &Row<'_>) -> String {
    let end = row.date.map_or("the data".into(), |date| date.to_string());
    format!("the {} after {end}", row.span())
}

pub(crate) fn result(row: &Row<'_>) -> Cell {
    let is_cheapest = row
        .verdict
        .is_some_and(|it| it.basis == Basis::LeastCapital);
    match row.entry.map(|entry| entry.status()) {
        Some(Status::Passed) if row.is_recommended() => Cell::toned("recommended", Tone::Good),
        Some(status) if row.is_recommended() => {
            Cell::toned(format!("use, but {status}"), Tone::Doubtful)
        }
        _ if row.is_chosen() && is_cheapest => Cell::toned("least capital", Tone::Good),
        Some(status @ Status::Passed) => Cell::toned(status, Tone::Good),
        Some(status @ Status::Failed) => Cell::toned(status, Tone::Bad),
        Some(status) => Cell::toned(status, Tone::Doubtful),
        None => Cell::toned("none", Tone::Doubtful),
    }
}

/// The keys of the tests that were run, the required ones first.
pub(super) fn test_keys(group: &Group) -> impl Iterator<Item = &str> {
    group.entries()[0].scores().results().map(|(key, _)| key)
}

pub(super) fn required_tests(section: &Section<'_>, group: &Group) -> Option<Table> {
    let keys = test_keys(group).take(group.rule().required.len());
    let columns = test_columns(section, group, keys, true)?;
    let legend = format!(
        "Statistic (p-value, exact or Monte Carlo where there is one); * rejects at {}.",
        percentage(group.rule().significance)
    );
    Some(table(section, "Required tests", columns, legend))
}

pub(super) fn further_tests(section: &Section<'_>, group: &Group) -> Option<Table> {
    let keys = test_keys(group).skip(group.rule().required.len());
    let columns = test_columns(section, group, keys, false)?;
    let mut legend =
        "These do not decide. Each shows its p-value, or else its zone or statistic.".to_owned();
    let lights = section
        .rows
        .iter()
        .filter_map(|row| row.outcome("traffic_light"));
    if let Some(days) = lights
        .filter_map(|light| light.number("days"))
        .reduce(f64::max)
    {
        legend += &format!(
            " The traffic light is for the latest {days} periods, and counts a missing forecast as an exception."
        );
    }
    Some(table(section, "Further tests", columns, legend))
}

/// A column for each test that applies to some model, if any does. The notes explain the others.
fn test_columns<'a>(
    section: &Section<'_>,
    group: &Group,
    keys: impl Iterator<Item = &'a str>,
    with_statistic: bool,
) -> Option<Vec<Column>> {
    let column = |key: &str| {
        let outcomes = section.rows.iter().map(|row| row.outcome(key));
        outcomes.clone().flatten().next()?;
        let cell = |outcome| test_cell(outcome, group.rule().significance, with_statistic);
        let cells = outcomes.map(|outcome| outcome.map_or_else(|| Some(Cell::new("n/a")), cell));
        Some(Column::new(&test_name(key), cells))
    };
    let columns: Vec<Column> = keys.filter_map(column).collect();
    (!columns.is_empty()).then_some(columns)
}

fn test_cell(outcome: &Outcome, significance: f64, with_statistic: bool) -> Option<Cell> {
    let statistic = outcome.statistic().map(|value| match value.abs() {
        0.0..1e6 => format!("{value:.2}"),
        _ => figure(value),
    });
    let Some(p) = outcome.best_p_value().map(p_value) else {
        return Some(match outcome.zone() {
            Some(zone) => zone_cell(zone),
            None => Cell::new(statistic.or_else(|| Some(outcome.details().next()?.1.to_string()))?),
        });
    };
    let starred = outcome.rejects(significance);
    Some(Cell {
        text: match statistic.filter(|_| with_statistic) {
            Some(statistic) => format!("{statistic} ({p})"),
            None => p,
        },
        tone: if starred { Tone::Bad } else { Tone::Plain },
        starred,
    })
}

pub(super) fn zone_cell(zone: Zone) -> Cell {
    match zone {
        Zone::Green => Cell::new(zone),
        Zone::Red => Cell::toned(zone, Tone::Bad),
        _ => Cell::toned(zone, Tone::Doubtful),
    }
}

pub(super) fn ranking(section: &Section<'_>, group: &Group) -> Option<Table> {
    let standings = || section.rows.iter().map(Row::standing);
    standings().flatten().nth(1)?;
    let cells = |of: fn(&Standing) -> Option<Cell>| standings().map(move |one| of(one?));
    let figures = |header, of: fn(&Standing) -> f64| {
        Column::figures(header, standings().map(|one| one.map(of)))
    };
    let against_best = |standing: &Standing| {
        let p = standing.against_best.as_ref()?.best_p_value()?;
        Some(Cell::new(p_value(p)))
    };
    let membership = |standing: &Standing| match standing.in_set {
        true => Some(Cell::toned("yes", Tone::Good)),
        false => Some(Cell::new("no")),
    };
    let columns = vec![
        Column::new("rank", cells(|one| Some(Cell::new(one.rank)))),
        figures("loss", |one| one.loss),
        Column::new("DM p", cells(against_best)),
        Column::new(
            "set p",
            cells(|one| Some(Cell::new(p_value(one.set_p_value)))),
        ),
        Column::words("in set", cells(membership)),
        figures("mean VaR", |one| one.capital.mean),
        Column::figures(
            "sd of VaR",
            standings().map(|one| one?.capital.standard_deviation),
        ),
        figures("least VaR", |one| one.capital.least),
        figures("greatest VaR", |one| one.capital.greatest),
    ];
    let legend = format!(
        "Mean {} loss and VaR over the {} forecasts that the models share. DM is the \
         Diebold-Mariano test against rank 1. Models in the {} confidence set cannot be told from \
         the best.",
        group.rule().loss,
        group.common_days(),
        percentage(group.rule().confidence),
    );
    Some(table(section, "Ranking", columns, legend))
}
