//! The inputs that models need or can use, from wherever the caller keeps its columns.

use std::fmt::Display;

use crate::garch::Inputs;
use crate::quantile::RiskModel;
use crate::returns::{Date, Notice, Portfolio, Prices, ReturnPanel, Returns, Severity};
use crate::{Error, Result};

/// Gives the column of that name, of one asset among several or else of all, if there is one.
pub(super) type Columns<'a, E> = &'a dyn Fn(Option<&str>, &str) -> Result<Option<Returns>, E>;

/// Adds to `given` the inputs that `models` name, and gives a warning for each that has gaps or is
/// left unused.
///
/// `columns` takes an asset, if `panel` has several, and a column's name. `range` is made from `high`
/// and `low`. One asset's own input is named like `AXP.range`.
///
/// ```
/// use var_core::{Error, gather_inputs, prelude::*};
///
/// let panel = ReturnPanel::from(Returns::new([0.5, -1.0, 0.2])?);
/// let columns = |_: Option<&str>, name: &str| match name {
///     "rv" => Ok::<_, Error>(Some(Returns::new([0.3, 0.9, 0.1])?)),
///     _ => Ok(None),
/// };
/// let gather = |name| gather_inputs(Inputs::new(), &[&NamedModel::new(name)?], &panel, &columns);
///
/// let (inputs, warnings) = gather("gjr(x=rv)")?;
/// assert!(inputs.names().eq(["rv"]) && warnings.is_empty());
/// assert!(matches!(gather("gjr(x=range)"), Err(Error::MissingInput(_))));
/// # Ok::<(), Error>(())
/// ```
///
/// # Errors
///
/// [`Error::MissingInput`] if a model cannot do without an input that has no column, or any error in
/// reading that column or matching it to the returns.
#[doc(hidden)]
pub fn gather_inputs<E: From<Error> + Display>(
    given: Inputs,
    models: &[&dyn RiskModel],
    panel: &ReturnPanel,
    columns: Columns<'_, E>,
) -> Result<(Inputs, Vec<String>), E> {
    let (inputs, notices) = gather(given, models, panel, columns)?;
    Ok((inputs, Notice::warnings(&notices)))
}

pub(super) fn gather<E: From<Error> + Display>(
    given: Inputs,
    models: &[&dyn RiskModel],
    panel: &ReturnPanel,
    columns: Columns<'_, E>,
) -> Result<(Inputs, Vec<Notice>), E> {
    let needed = models.iter().flat_map(|model| model.needed_inputs());
    let optional = models.iter().flat_map(|model| model.optional_inputs());
    let optional = optional.filter(|_| panel.assets() == 1);
    let wanted = needed
        .map(|name| (name, true))
        .chain(optional.map(|name| (name, false)));
    let mut seen = Vec::from_iter(given.names().map(str::to_lowercase));
    let (mut inputs, mut warnings) = (given, Vec::new());
    for (name, is_needed) in wanted {
        if seen.contains(&name.to_lowercase()) {
            continue;
        }
        seen.push(name.to_lowercase());
        match add(&inputs, &name, panel, columns) {
            Ok(Some(more)) => inputs = more,
            Ok(None) if is_needed => return Err(Error::MissingInput(name).into()),
            Ok(None) => {}
            Err(error) if is_needed => return Err(error),
            Err(error) => {
                let message = format!("`{name}` is left unused: {error}");
                let notice = Notice::new(Severity::Caution, "unused_input", message);
                warnings.push(notice.at(Some(&name), None));
            }
        }
    }
    if inputs.names().next().is_some() {
        warnings.extend(gaps(&inputs, panel)?);
    }
    Ok((inputs, warnings))
}

/// `inputs` with every column that answers to `name`, if there is one.
fn add<E: From<Error>>(
    inputs: &Inputs,
    name: &str,
    panel: &ReturnPanel,
    columns: Columns<'_, E>,
) -> Result<Option<Inputs>, E> {
    if panel.assets() == 1 {
        return add_one(inputs, None, name, panel, columns);
    }
    // One column may serve all the assets, or each may have its own.
    if name != Inputs::RANGE
        && let Ok(Some(shared)) = add_one(inputs, None, name, panel, columns)
    {
        return Ok(Some(shared));
    }
    let mut found = None;
    for asset in panel.names() {
        let so_far = found.as_ref().unwrap_or(inputs);
        found = add_one(so_far, Some(asset), name, panel, columns)?.or(found);
    }
    Ok(found)
}

fn add_one<E: From<Error>>(
    inputs: &Inputs,
    asset: Option<&str>,
    name: &str,
    panel: &ReturnPanel,
    columns: Columns<'_, E>,
) -> Result<Option<Inputs>, E> {
    // Without dates, the row of the first price has no return.
    let read = |column: &str| match columns(asset, column)? {
        Some(rows) if rows.dates().is_none() && rows.len() == panel.len() + 1 => {
            Ok(Some(rows.slice(1..).map_err(Error::from)?))
        }
        rows => Ok::<_, E>(rows),
    };
    let label = asset.map_or_else(|| name.to_owned(), |asset| format!("{asset}.{name}"));
    let more = if name == Inputs::RANGE
        && let Some(highs) = read("high")?
        && let Some(lows) = read("low")?
    {
        let [highs, lows] = usable(&highs, &lows)?;
        inputs.clone().range_as(&label, &highs, &lows)
    } else if let Some(column) = read(name)? {
        inputs.clone().observed(&label, &column)
    } else {
        return Ok(None);
    };
    let more = more.map_err(Error::from)?;
    // An input that cannot be matched fails here, where the caller may yet do without it.
    gaps(&more, panel)?;
    Ok(Some(more))
}

/// A notice for each observed input that lacks some of the panel's days, dated by the last of them.
fn gaps(inputs: &Inputs, panel: &ReturnPanel) -> Result<Vec<Notice>> {
    let days = Portfolio::equal().returns(panel)?;
    let rows = inputs.matched_to(&days)?;
    let gaps_of = |name: &str| {
        let values = rows.values(name).filter(|_| !rows.is_scheduled(name))?;
        let first = values.iter().position(|value| value.is_nan())?;
        let count = values.iter().filter(|value| value.is_nan()).count();
        let from = days
            .dates()
            .map(|dates| format!(", first on {}", dates[first]));
        let from = from.unwrap_or_default();
        let last = values.iter().rposition(|value| value.is_nan())?;
        let message = format!("`{name}` has no usable value on {count} of the days{from}");
        let notice = Notice::new(Severity::Caution, "input_gaps", message);
        Some(notice.at(Some(name), days.dates().map(|dates| dates[last])))
    };
    Ok(rows.names().filter_map(gaps_of).collect())
}

/// The highs and lows of the days on which the low is positive and not above the high.
fn usable(highs: &Returns, lows: &Returns) -> Result<[Prices; 2]> {
    let (Some(dates), Some(low_dates)) = (highs.dates(), lows.dates()) else {
        return Ok([
            Prices::new(highs.values().to_vec())?,
            Prices::new(lows.values().to_vec())?,
        ]);
    };
    let day = |(date, &high): (&Date, &f64)| {
        let low = lows.values()[low_dates.binary_search(date).ok()?];
        (0.0 < low && low <= high).then_some((*date, (high, low)))
    };
    let (dates, (highs, lows)): (Vec<_>, (Vec<_>, Vec<_>)) =
        dates.iter().zip(highs.values()).filter_map(day).unzip();
    Ok([
        Prices::new(highs)?.with_dates(dates.clone())?,
        Prices::new(lows)?.with_dates(dates)?,
    ])
}
