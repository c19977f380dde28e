//! Plots of several models on one axis of time.

use var_backtest::Forecasts;

use super::Plot;
use super::axis::{Axis, Scale};
use super::backtest::{measure_of, positions};
use super::calendar::day_number;
use super::layer::{BAND, DATA, EXCEPTION, Ink, Layer, REFERENCE, Shape, inked};
use crate::ReportError;
use crate::gather::gather;
use crate::text::percentage;

/// The most bars in a row of a timeline.
const SLICES: f64 = 150.0;

impl Plot {
    /// Each model's VaR on its side of zero, over the returns of the one with the most days. The
    /// axis has dates if all of them do.
    ///
    /// # Errors
    ///
    /// If there are no forecasts, or more than [`MAX_CURVES`](Self::MAX_CURVES).
    pub fn var_by_model<'a>(
        forecasts: impl IntoIterator<Item = &'a Forecasts>,
    ) -> Result<Self, ReportError> {
        let (all, inks): (Vec<&Forecasts>, Vec<Ink>) = inked("the number of models", 1, forecasts)?
            .into_iter()
            .unzip();
        let (x, days) = shared_time_axis(&all);
        let longest = longest(&all);
        let returns = days[longest]
            .iter()
            .copied()
            .zip(all[longest].returns().iter().copied());
        let mut layers = vec![Layer::line("return", DATA, returns)];
        for ((one, days), ink) in all.iter().zip(days).zip(inks) {
            let var = one.var().iter().map(|&var| one.tail().loss(var));
            layers.push(Layer::line(
                one.name(),
                ink.fine(),
                days.into_iter().zip(var),
            ));
        }
        let y = Axis::new("Return", Scale::Linear);
        Ok(Self::new("VaR by model", measures(&all), x, y, layers))
    }

    /// Each model's number of exceptions so far. If all have one level, the expected number and the
    /// [band](Self::cumulative_exceptions) of the one with the most days are drawn too.
    ///
    /// # Errors
    ///
    /// As [`var_by_model`](Self::var_by_model), or if `coverage` is not between 0 and 1.
    pub fn cumulative_exceptions_by_model<'a>(
        forecasts: impl IntoIterator<Item = &'a Forecasts>,
        coverage: f64,
    ) -> Result<Self, ReportError> {
        let (all, inks): (Vec<&Forecasts>, Vec<Ink>) = inked("the number of models", 1, forecasts)?
            .into_iter()
            .unzip();
        let (x, days) = shared_time_axis(&all);
        let (longest, mut layers) = (longest(&all), Vec::new());
        let points = all[longest].cumulative_exceptions(coverage)?;
        let is_alike =
            |one: &&Forecasts| (one.level(), one.horizon()) == (all[0].level(), all[0].horizon());
        if all.iter().all(is_alike) {
            let course = || days[longest].iter().copied().zip(&points);
            let band = course().map(|(day, point)| point.band.map(|(low, high)| (day, low, high)));
            let label = format!("{} band", percentage(coverage));
            layers.extend(
                band.collect::<Option<_>>()
                    .map(|band| Layer::new(label, BAND, Shape::Band(band))),
            );
            layers.push(Layer::line(
                "expected",
                REFERENCE,
                course().map(|(day, point)| (day, point.expected)),
            ));
        }
        for ((one, days), ink) in all.iter().zip(days).zip(inks) {
            let totals = one.hits().scan(0.0, |total, hit| {
                *total += f64::from(hit);
                Some(*total)
            });
            layers.push(Layer::line(one.name(), ink, days.into_iter().zip(totals)));
        }
        let y = Axis::new("Exceptions so far", Scale::Whole);
        Ok(Self::new(
            "Cumulative exceptions by model",
            measures(&all),
            x,
            y,
            layers,
        ))
    }

    /// A row for each set of forecasts, with bars that count its exceptions through time. The axis
    /// has dates if all of them do.
    ///
    /// # Errors
    ///
    /// If there are no forecasts.
    pub fn exception_timeline<'a>(
        forecasts: impl IntoIterator<Item = &'a Forecasts>,
    ) -> Result<Self, ReportError> {
        let mut all: Vec<&Forecasts> = forecasts.into_iter().collect();
        if all.is_empty() {
            return Err(var_backtest::BacktestError::NothingToCompare.into());
        }
        let subtitle = measures(&all);
        all.reverse();
        let (x, days) = shared_time_axis(&all);
        let start = days.iter().map(|days| days[0]).fold(f64::MAX, f64::min);
        let end = days
            .iter()
            .flat_map(|days| days.last())
            .fold(start, |a, &b| a.max(b));
        let width = ((end - start + 1.0) / SLICES).ceil();
        let counts = |(one, days): (&&Forecasts, &Vec<f64>)| {
            let hits = one.exception_days().into_iter();
            let slices: Vec<f64> = hits
                .map(|day| ((days[day] - start) / width).floor())
                .collect();
            let bar = |slice: &[f64]| (start + (slice[0] + 0.5) * width - 0.5, slice.len());
            slices.chunk_by(|a, b| a == b).map(bar).collect::<Vec<_>>()
        };
        let counts: Vec<_> = all.iter().zip(&days).map(counts).collect();
        let tallest = counts.iter().flatten().map(|&(_, count)| count).max();

        let (mut layers, mut bars) = (Vec::new(), Vec::new());
        for (row, (days, counts)) in days.iter().zip(counts).enumerate() {
            let base = row as f64 + 0.05;
            let top = |count: usize| base + 0.8 * count as f64 / tallest.unwrap_or(1) as f64;
            layers.push(Layer::line("", DATA, days.iter().map(|&day| (day, base))));
            bars.extend(
                counts
                    .into_iter()
                    .map(|(day, count)| (day, base, top(count))),
            );
        }
        let noun = match x.scale {
            Scale::Dates(..) => "day",
            _ => all[0].period().noun(),
        };
        let label = match (tallest, width as usize) {
            (None, _) => "no exceptions".into(),
            (Some(1), _) => "exception".into(),
            (Some(tallest), steps) => format!("exceptions per {steps} {noun}s, up to {tallest}"),
        };
        layers.push(Layer::new(label, EXCEPTION, Shape::Bars { width, bars }));
        let names = all.iter().map(|one| one.name().to_owned());
        let y = Axis::new("", Scale::Rows(names.collect()));
        Ok(Self::new("When the exceptions came", subtitle, x, y, layers).size(880, Self::MIN_SIZE))
    }
}

fn longest(all: &[&Forecasts]) -> usize {
    (0..all.len()).max_by_key(|&at| all[at].days()).unwrap_or(0)
}

/// What they forecast, once each.
fn measures(all: &[&Forecasts]) -> String {
    let measures = gather(all.iter().map(|one| (measure_of(one), ())));
    let measures: Vec<String> = measures.into_iter().map(|(measure, _)| measure).collect();
    measures.join("; ")
}

fn shared_time_axis(all: &[&Forecasts]) -> (Axis, Vec<Vec<f64>>) {
    let dated: Option<Vec<_>> = all.iter().map(|one| one.dates()).collect();
    let dates = || dated.iter().flatten().copied().flatten().copied();
    let ends = dates().min().zip(dates().max()).map(<[_; 2]>::from);
    let (axis, _) = Axis::of_time(ends.as_ref().map(|ends| &ends[..]), 0..0);
    let days = |one: &&Forecasts| match one.dates().filter(|_| dated.is_some()) {
        Some(dates) => dates.iter().copied().map(day_number).collect(),
        None => positions(one).map(|day| day as f64).collect(),
    };
    (axis, all.iter().map(days).collect())
}
