//! Plots of forecasts against what happened.

use var_backtest::{BandPoint, Forecasts};

use super::Plot;
use super::axis::{Axis, Scale};
use super::calendar::day_number;
use super::layer::{BAND, DATA, EXCEPTION, Layer, MODEL, REFERENCE, SHORTFALL, Shape};
use crate::ReportError;
use crate::section::gather;
use crate::text::{count, measure, percentage};

/// The most bars in a row of a timeline.
const SLICES: f64 = 150.0;

impl Plot {
    /// The returns, the VaR and any ES on their side of zero, and a mark on each exception.
    pub fn exceptions(forecasts: &Forecasts) -> Self {
        let (x, days) = time_axis(forecasts);
        let (days, tail) = (|| days.iter().copied(), forecasts.tail());
        let returns = days().zip(forecasts.returns().iter().copied());
        let var = forecasts.var().iter().map(|&var| tail.loss(var));
        let es = days().zip(forecasts.es().unwrap_or_default());
        let es: Vec<_> = es
            .filter_map(|(day, es)| Some((day, tail.loss((*es)?))))
            .collect();
        let hits = returns.clone().zip(forecasts.hits());
        let hits: Vec<_> = hits
            .filter_map(|(point, hit)| hit.then_some(point))
            .collect();
        let expected = forecasts.expected_exceptions();
        let tally = format!(
            "{} ({expected:.1} expected)",
            count(hits.len(), "exception")
        );

        let mut layers = vec![Layer::line("return", DATA, returns)];
        layers.extend((!es.is_empty()).then(|| Layer::line("ES", SHORTFALL, es)));
        layers.push(Layer::line("VaR", MODEL, days().zip(var)));
        layers.push(Layer::new(tally, EXCEPTION, Shape::Marks(hits)));
        let y = Axis::new("Return", Scale::Linear);
        Self::new(
            "Returns, VaR and exceptions",
            subject(forecasts),
            x,
            y,
            layers,
        )
    }

    /// The number of exceptions so far, with the band that holds a correct model's on each day with
    /// probability `coverage`. Overlapping periods have no band.
    ///
    /// # Errors
    ///
    /// If `coverage` is not between 0 and 1.
    pub fn cumulative_exceptions(
        forecasts: &Forecasts,
        coverage: f64,
    ) -> Result<Self, ReportError> {
        let points = forecasts.cumulative_exceptions(coverage)?;
        let y = Axis::new("Exceptions so far", Scale::Whole);
        Ok(banded(
            "Cumulative exceptions",
            y,
            forecasts,
            &points,
            coverage,
        ))
    }

    /// The share of exceptions in the latest `window` forecasts, with a band as in
    /// [`cumulative_exceptions`](Self::cumulative_exceptions).
    ///
    /// # Errors
    ///
    /// If `window` is 0 or longer than the sample, or `coverage` is not between 0 and 1.
    pub fn hit_rate(
        forecasts: &Forecasts,
        window: usize,
        coverage: f64,
    ) -> Result<Self, ReportError> {
        let points = forecasts.rolling_hit_rate(window, coverage)?;
        let y = Axis::new(&format!("Rate in the last {window}"), Scale::Percent);
        Ok(banded("Rolling hit rate", y, forecasts, &points, coverage))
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
        let measures = gather(all.iter().map(|one| (measure_of(one), ())));
        let subtitle = measures.into_iter().map(|(measure, _)| measure);
        let subtitle = subtitle.collect::<Vec<_>>().join("; ");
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
        let label = match (tallest, width as usize) {
            (None, _) => "no exceptions".into(),
            (Some(1), _) => "exception".into(),
            (Some(tallest), days) => format!("exceptions per {days} days, up to {tallest}"),
        };
        layers.push(Layer::new(label, EXCEPTION, Shape::Bars { width, bars }));
        let names = all.iter().map(|one| one.name().to_owned());
        let y = Axis::new("", Scale::Rows(names.collect()));
        Ok(Self::new("When the exceptions came", subtitle, x, y, layers).size(880, Self::MIN_SIZE))
    }
}

fn banded(
    title: &str,
    y: Axis,
    forecasts: &Forecasts,
    points: &[BandPoint],
    coverage: f64,
) -> Plot {
    let (mut x, days) = time_axis(forecasts);
    if let (Scale::Dates(first, _), Some(dates)) = (&mut x.scale, forecasts.dates()) {
        *first = dates[points[0].day];
    }
    let reach = |point: &BandPoint| point.band.map(|(low, high)| (days[point.day], low, high));
    let band: Option<Vec<_>> = points.iter().map(reach).collect();
    let label = format!("{} band", percentage(coverage));
    let mut layers = Vec::from_iter(band.map(|band| Layer::new(label, BAND, Shape::Band(band))));
    let course = |of: fn(&BandPoint) -> f64| {
        let days = &days;
        points.iter().map(move |point| (days[point.day], of(point)))
    };
    layers.push(Layer::line(
        "expected",
        REFERENCE,
        course(|point| point.expected),
    ));
    layers.push(Layer::line(
        "observed",
        MODEL,
        course(|point| point.observed),
    ));
    Plot::new(title, subject(forecasts), x, y, layers)
}

fn measure_of(forecasts: &Forecasts) -> String {
    measure(forecasts.level(), forecasts.horizon(), forecasts.tail())
}

fn subject(forecasts: &Forecasts) -> String {
    format!("{}, {}", forecasts.name(), measure_of(forecasts))
}

fn positions(forecasts: &Forecasts) -> impl Iterator<Item = usize> {
    (0..forecasts.days()).map(|day| forecasts.positions().map_or(day, |all| all[day]))
}

fn time_axis(forecasts: &Forecasts) -> (Axis, Vec<f64>) {
    Axis::of_time(forecasts.dates(), positions(forecasts))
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
