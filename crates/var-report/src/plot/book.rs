//! Plots of the coming period's loss, and of where it comes from.

use var_backtest::Forecasts;
use var_quantile::{Forecast, PositionRisk};
use var_returns::{Level, Risk, Tail};

use super::Plot;
use super::axis::{Axis, Scale};
use super::layer::{CURVES, DATA, HISTOGRAM, Layer, REFERENCE, SHORTFALL, Shape};
use crate::text::{count, figure};

const BINS: usize = 60;
const MOST_POSITIONS: usize = 20;
const BAR_WEIGHT: f64 = 8.0;

impl Plot {
    /// The chance of each loss under `forecast`, if it has a whole distribution, over the share of
    /// `past` profits with that loss, and with `risk` marked.
    pub(crate) fn losses(forecast: &Forecast, risk: Risk, past: &[f64], unit: &str) -> Self {
        let far = Level::tail_probability(0.002).expect("0.002 is a tail probability");
        let reach = |tail| {
            forecast
                .cdf(0.0)
                .and_then(|_| forecast.loss_at(far, tail))
                .unwrap_or(0.0)
        };
        let marked = 1.15 * risk.es().unwrap_or(risk.var()).abs();
        let (low, high) = (
            -reach(Tail::Right).max(marked),
            reach(Tail::Left).max(marked),
        );
        let width = (high - low) / BINS as f64;
        let bins = (0..BINS)
            .filter(|_| width > 0.0)
            .map(|bin| low + width * bin as f64);

        let share = |from: f64| {
            let within = past
                .iter()
                .filter(|&&profit| (from..from + width).contains(&-profit));
            (
                from + width / 2.0,
                0.0,
                within.count() as f64 / past.len() as f64,
            )
        };
        let bars: Vec<_> = bins
            .clone()
            .filter(|_| !past.is_empty())
            .map(share)
            .collect();
        let chance = |from: f64| Some((from + width / 2.0, smooth_chance(forecast, from, width)?));
        let curve: Vec<_> = bins.filter_map(chance).collect();

        let heights = bars
            .iter()
            .map(|bar| bar.2)
            .chain(curve.iter().map(|point| point.1));
        let top = heights.fold(0.01, f64::max);
        let mark = |name: &str, ink, loss: f64| {
            Layer::line(
                format!("{name} {}", figure(loss)),
                ink,
                [(loss, 0.0), (loss, top)],
            )
        };
        let mut layers = Vec::new();
        layers.extend((!bars.is_empty()).then(|| {
            Layer::new(
                "the window's history",
                HISTOGRAM,
                Shape::Bars { width, bars },
            )
        }));
        layers.extend((!curve.is_empty()).then(|| Layer::line("forecast", CURVES[0], curve)));
        layers.push(mark("VaR", REFERENCE, risk.var()));
        layers.extend(risk.es().map(|es| mark("ES", SHORTFALL, es)));
        let x = Axis::new(
            &format!("Loss, in {unit}; a gain is negative"),
            Scale::Linear,
        );
        Self::new(
            "Distribution of the loss",
            String::new(),
            x,
            Axis::new("Chance", Scale::Percent),
            layers,
        )
    }

    /// Each period's profit beside the VaR that was forecast for it, with the exceptions marked.
    pub(crate) fn profits(forecasts: &Forecasts, is_of_book: bool, unit: &str) -> Self {
        let mut plot = Self::exceptions(forecasts);
        plot.layers.retain(|layer| layer.label != "ES");
        plot.layers[0].label = "profit".into();
        let period = forecasts.period();
        let subject = if is_of_book { "of today's book " } else { "" };
        let title = format!(
            "Profit {subject}over {}",
            count(forecasts.days(), period.noun())
        );
        plot.title(title)
            .subtitle(format!(
                "In {unit}, against the {} 1-{} VaR",
                forecasts.level(),
                period.noun()
            ))
            .y_label("")
    }

    /// The component VaR and expected shortfall of the positions that come first in `order`.
    pub(crate) fn components(positions: &[PositionRisk], order: &[usize]) -> Self {
        let (shown, rest) = order.split_at(order.len().min(MOST_POSITIONS));
        let rows: Vec<&[usize]> = shown
            .chunks(1)
            .chain([rest])
            .filter(|row| !row.is_empty())
            .rev()
            .collect();
        let mut layers = vec![Layer::line(
            "",
            DATA,
            [(0.0, 0.0), (0.0, rows.len() as f64)],
        )];
        type Part = fn(&PositionRisk) -> Option<f64>;
        let parts: [(_, _, _, Part); 2] = [
            ("component VaR", CURVES[0], 0.5, |it| Some(it.component_var)),
            ("component ES", CURVES[5], 0.15, |it| it.component_es),
        ];
        for (mut label, mut ink, offset, part) in parts {
            (ink.weight, ink.symbol) = (BAR_WEIGHT, None);
            for (row, members) in rows.iter().enumerate() {
                let Some(sum) = members
                    .iter()
                    .map(|&at| part(&positions[at]))
                    .sum::<Option<f64>>()
                else {
                    continue;
                };
                let ends = [sum.min(0.0), sum.max(0.0)].map(|x| (x, row as f64 + offset));
                layers.push(Layer::line(std::mem::take(&mut label), ink, ends));
            }
        }
        let name = |members: &&[usize]| match members {
            [only] => positions[*only].name.clone(),
            others => count(others.len(), "other"),
        };
        let x = Axis::new(
            "Part in the book's loss; a hedge is negative",
            Scale::Linear,
        );
        let y = Axis::new("", Scale::Rows(rows.iter().map(name).collect()));
        Self::new("Risk by position", String::new(), x, y, layers).size(880, Self::MIN_SIZE)
    }
}

/// The chance of a loss in the bin that starts at `from`, blended with its neighbours' chances, since
/// a forecast that is read from a sample has steps.
fn smooth_chance(forecast: &Forecast, from: f64, width: f64) -> Option<f64> {
    const WEIGHTS: [f64; 9] = [1.0, 8.0, 28.0, 56.0, 70.0, 56.0, 28.0, 8.0, 1.0];
    let chance = |(offset, weight): (i32, f64)| {
        let start = from + f64::from(offset) * width;
        Some(weight * (forecast.cdf(-start)? - forecast.cdf(-start - width)?))
    };
    let total: Option<f64> = (-4..).zip(WEIGHTS).map(chance).sum();
    Some(total? / WEIGHTS.iter().sum::<f64>())
}
