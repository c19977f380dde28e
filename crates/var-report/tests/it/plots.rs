//! Each plot, read back from its SVG.

use proptest::prelude::*;
use var_backtest::Forecasts;
use var_distributions::{Law, LawEstimator, Normal};
use var_garch::{Fit, Garch, Gjr, Model};
use var_quantile::{Fhs, IntoScaleModel, ParetoTail, RiskModel};
use var_report::{Plot, ReportError};
use var_returns::Tail;

use crate::support::{dates, flat, level, normals, read_xml};

const VERMILION: &str = "#D55E00";
const GREY: &str = "#55606E";
const BLUE: &str = "#0072B2";

/// What a plot draws, in the units that its axis labels give.
struct Reading {
    svg: String,
    /// The origin and the step of each axis.
    axes: [(f64, f64); 2],
}

type Point = [f64; 2];

impl Reading {
    fn of(plot: &Plot) -> Self {
        let svg = plot.svg().unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let axis = |anchor: &str, coordinate: &str| {
            let labels = document
                .descendants()
                .filter(|node| node.attribute("text-anchor") == Some(anchor));
            let tick = |node: roxmltree::Node<'_, '_>| {
                let value: f64 = node.text()?.trim().replace([',', '%'], "").parse().ok()?;
                Some((node.attribute(coordinate)?.parse::<f64>().ok()?, value))
            };
            let ticks: Vec<(f64, f64)> = labels.filter_map(tick).collect();
            let (first, last) = (ticks[0], ticks[ticks.len() - 1]);
            let step = (last.1 - first.1) / (last.0 - first.0);
            (first.1 - step * first.0, step)
        };
        let axes = [axis("middle", "x"), axis("end", "y")];
        Self { svg, axes }
    }

    /// The points of the first element whose `paint` is `colour`.
    fn points(&self, paint: &str, colour: &str) -> Vec<Point> {
        let document = roxmltree::Document::parse(&self.svg).unwrap();
        let mut painted = document
            .descendants()
            .filter(|node| node.attribute(paint) == Some(colour));
        let data = painted.find_map(|node| node.attribute("points").or(node.attribute("d")));
        let data = data.unwrap();
        let pieces = data.split(if data.starts_with('M') { 'M' } else { ' ' });
        let point = |piece: &str| {
            let mut numbers = piece
                .split([',', ' ', 'm'])
                .map(|n| n.parse::<f64>().unwrap());
            self.axes
                .map(|(origin, step)| origin + step * numbers.next().unwrap())
        };
        pieces
            .filter(|piece| !piece.is_empty())
            .map(point)
            .collect()
    }
}

fn is_near(a: Point, b: Point, tolerance: Point) -> bool {
    (0..2).all(|axis| (a[axis] - b[axis]).abs() <= tolerance[axis])
}

fn fit() -> Fit {
    let model = Model::new(Gjr::new(1, 1));
    let history = model
        .forecaster(&[0.05, 0.02, 0.15, 0.85], 1.0)
        .unwrap()
        .simulate(2000, 1);
    model.fit(history.unwrap().returns()).unwrap()
}

#[test]
fn thinning_keeps_every_exception_and_extreme_in_either_tail() {
    let mut returns = normals(200_000, 3);
    (returns[123_456], returns[77_777]) = (-9.0, 8.0);
    for (tail, side) in [(Tail::Left, -1.0), (Tail::Right, 1.0)] {
        let desk =
            Forecasts::new("desk", &returns, &vec![3.1; 200_000], level(0.999), tail).unwrap();
        let reading = Reading::of(&Plot::exceptions(&desk));
        assert!(reading.svg.len() < 40_000);
        let (marks, pixel) = (reading.points("fill", VERMILION), [400.0, 0.1]);
        for (day, &value) in returns
            .iter()
            .enumerate()
            .filter(|(_, value)| side * **value > 3.1)
        {
            assert!(
                marks
                    .iter()
                    .any(|&mark| is_near(mark, [day as f64, value], pixel))
            );
        }
        assert!(marks.iter().all(|mark| side * mark[1] > 3.0));
        let line = reading.points("stroke", "#AAB2BC");
        for extreme in [[123_456.0, -9.0], [77_777.0, 8.0]] {
            assert!(line.iter().any(|&point| is_near(point, extreme, pixel)));
        }
        assert!((reading.points("stroke", BLUE)[0][1] - side * 3.1).abs() < 0.05);
    }
}

#[test]
fn the_count_and_the_rate_end_where_the_exceptions_do() {
    let returns: Vec<f64> = (0..1000)
        .map(|day| if day % 20 == 0 { -3.0 } else { 1.0 })
        .collect();
    let desk = Forecasts::new("desk", &returns, &[2.0; 1000], level(0.99), Tail::Left).unwrap();
    let end = |plot: Result<Plot, _>| {
        *Reading::of(&plot.unwrap())
            .points("stroke", BLUE)
            .last()
            .unwrap()
    };
    assert!(is_near(
        end(Plot::cumulative_exceptions(&desk, 0.95)),
        [999.0, 50.0],
        [1.0, 0.2]
    ));
    assert!(is_near(
        end(Plot::hit_rate(&desk, 100, 0.95)),
        [999.0, 5.0],
        [1.0, 0.02]
    ));
}

#[test]
fn a_sample_of_its_fitted_law_lies_on_the_diagonal_and_under_the_curve() {
    let sample: Vec<f64> = normals(20_000, 1).iter().map(|z| 10.0 + 2.0 * z).collect();
    let law = LawEstimator::new(Normal).fit(&sample).unwrap();
    let points = Reading::of(&Plot::qq(&sample, &law).unwrap()).points("fill", GREY);
    let bulk: Vec<_> = points
        .iter()
        .filter(|[x, _]| (6.0..14.0).contains(x))
        .collect();
    assert!(bulk.len() > 100 && bulk.iter().all(|[x, y]| (x - y).abs() < 0.1));

    let curve = Reading::of(&Plot::density(&sample, [&law]).unwrap()).points("stroke", BLUE);
    let density = |x: f64| (-(x - 10.0).powi(2) / 8.0).exp() / (8.0 * std::f64::consts::PI).sqrt();
    assert!(curve.len() > 100 && curve.iter().all(|&[x, y]| (y - density(x)).abs() < 0.004));
}

#[test]
fn the_news_impact_of_gjr_is_steeper_for_losses() {
    let fit = fit();
    let curve = Reading::of(&Plot::news_impact([&fit]).unwrap()).points("stroke", BLUE);
    let ([shock, after_loss], [_, after_gain]) = (curve[0], curve[curve.len() - 1]);
    let extra = fit.parameter("gamma").unwrap() * shock * shock;
    assert!(shock < 0.0 && (after_loss - after_gain - extra).abs() < 0.02 * extra);
}

#[test]
fn the_term_structure_shows_each_horizon() {
    let fitted = Garch::new(1, 1)
        .quantile(Fhs::default())
        .fit(fit().returns())
        .unwrap();
    let terms = fitted
        .term_structure(&[level(0.99)], Tail::Left, 5)
        .unwrap();
    let marks = Reading::of(&Plot::term_structure(&terms).unwrap()).points("fill", BLUE);
    assert_eq!(marks.len(), 5);
    for (mark, point) in marks.into_iter().zip(terms.points()) {
        assert!(is_near(
            mark,
            [point.horizon as f64, point.risk.var()],
            [0.01, 0.02]
        ));
    }
}

#[test]
fn plots_of_dated_series_have_dated_axes() {
    let (desk, fit) = (flat("desk", 2.33, 2000), fit());
    let plots = [
        Plot::exceptions(&desk),
        Plot::cumulative_exceptions(&desk, 0.95).unwrap(),
        Plot::hit_rate(&desk, 250, 0.95).unwrap(),
        Plot::exception_timeline([&desk, &desk.slice(1000..).unwrap()]).unwrap(),
        Plot::volatility(&fit, Some(&dates(2000))).unwrap(),
    ];
    for plot in plots {
        let (text, _) = read_xml(&plot.svg().unwrap());
        assert!(text.lines().any(|label| label.ends_with("2004")), "{text}");
    }
}

#[test]
fn bad_input_is_named() {
    let (desk, law, sample) = (flat("desk", 2.33, 50), Law::normal(), normals(500, 1));
    let far = ParetoTail::new(0.1, 1.0, 50.0, 0.05).unwrap();
    let svg = |plot: Result<Plot, ReportError>| plot?.svg();
    let refusals = [
        (svg(Plot::qq(&[1.0, f64::NAN], &law)), "position 1"),
        (svg(Plot::qq(&[0.0; 0], &law)), "a sample of 0"),
        (svg(Plot::density(&[1.0; 9], [&law])), "a sample of 9"),
        (
            svg(Plot::log_density(&sample, [&law; 9])),
            "laws must be from 0 to 8, not 9",
        ),
        (svg(Plot::qq(&[1.0, f64::MAX], &law)), "up to 1e300"),
        (
            svg(Plot::pareto_tail(&sample, Tail::Left, &far)),
            "threshold 50",
        ),
        (svg(Plot::news_impact([])), "fits must be from 1"),
        (svg(Plot::hit_rate(&desk, 51, 0.95)), "51"),
        (svg(Plot::cumulative_exceptions(&desk, 95.0)), "coverage"),
        (
            svg(Plot::volatility(&fit(), Some(&dates(3)))),
            "3 dates for 2000 days",
        ),
        (
            Plot::exceptions(&desk).size(0, 300).svg(),
            "the width must be from 240",
        ),
        (
            Plot::exceptions(&desk).size(300, u32::MAX).svg(),
            "the height",
        ),
    ];
    for (result, cause) in refusals {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

/// Finite values of any size, with ties and near-ties.
fn extreme_sample() -> impl Strategy<Value = Vec<f64>> {
    let value = prop_oneof![8 => -3.0..3.0_f64, 2 => Just(0.0), 1 => Just(-1e8)];
    let scale = prop_oneof![Just(0), -320..300];
    let shift = prop_oneof![3 => Just(0.0), 1 => Just(1e15)];
    (prop::collection::vec(value, 1..260), scale, shift).prop_map(|(values, power, shift)| {
        let scaled = values
            .into_iter()
            .map(|value| (value + shift) * 10_f64.powi(power));
        scaled
            .map(|value| value.clamp(f64::MIN, f64::MAX))
            .collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_finite_sample_gives_a_sound_plot_or_an_error(sample in extreme_sample(), width in 240..900_u32) {
        let law = Law::normal();
        let mut plots = vec![
            Plot::qq(&sample, &law),
            Plot::density(&sample, [&law]),
            Plot::log_density(&sample, [&law]),
            Plot::autocorrelations(&sample, 3),
        ];
        if let Ok(fitted) = ParetoTail::fit(&sample, Tail::Left, 0.3) {
            plots.push(Plot::pareto_tail(&sample, Tail::Left, &fitted));
        }
        if let Ok(desk) = Forecasts::new("desk", &sample, &sample, level(0.9), Tail::Left) {
            prop_assert!(Plot::exceptions(&desk).svg().is_ok());
            let dated = desk.clone().with_dates(dates(sample.len())).unwrap();
            plots.extend([Ok(Plot::exceptions(&desk)), Ok(Plot::exceptions(&dated))]);
            plots.extend([Plot::hit_rate(&dated, 1, 0.9), Plot::exception_timeline([&desk, &dated])]);
        }
        for svg in plots.into_iter().flatten().flat_map(|plot| plot.size(width, 240).svg()) {
            let (text, _) = read_xml(&svg);
            prop_assert!(!text.contains("NaN") && !text.contains("inf") && svg.len() < 100_000);
        }
    }
}
