//! Plots of a sample against the laws that are meant to describe it.

use var_distributions::{Law, LawFit};
use var_quantile::ParetoTail;
use var_returns::{Series, Tail};

use super::Plot;
use super::axis::{Axis, Scale};
use super::layer::{CURVES, HISTOGRAM, Layer, POINTS, Point, REFERENCE, Shape, inked};
use crate::ReportError;
use crate::text::{count, figure};

/// A law with a mean and a standard deviation, as plots take it.
///
/// It comes from a `&Law`, with mean 0 and variance 1 as suits standardised residuals, or from a
/// `&LawFit`, with those that were fitted.
#[derive(Debug, Clone)]
pub struct ScaledLaw {
    law: Law,
    mean: f64,
    deviation: f64,
}

impl From<&Law> for ScaledLaw {
    fn from(law: &Law) -> Self {
        Self {
            law: law.clone(),
            mean: 0.0,
            deviation: 1.0,
        }
    }
}

impl From<&LawFit> for ScaledLaw {
    fn from(fit: &LawFit) -> Self {
        Self {
            law: fit.law().clone(),
            mean: fit.mean(),
            deviation: fit.standard_deviation(),
        }
    }
}

impl ScaledLaw {
    fn log10_density(&self, x: f64) -> f64 {
        let ln_density = self.law.ln_density((x - self.mean) / self.deviation);
        ln_density / std::f64::consts::LN_10 - self.deviation.log10()
    }
}

/// How many points stand for a curve, or for the bulk of a sample.
const DETAIL: usize = 300;

impl Plot {
    /// The quantiles of `sample` against those of `law`. Of a large sample it shows the 300 values
    /// at either end and as many between.
    ///
    /// # Errors
    ///
    /// If the sample is not finite or has no two values that differ, or the law has no quantiles.
    pub fn qq(
        sample: &(impl Series + ?Sized),
        law: impl Into<ScaledLaw>,
    ) -> Result<Self, ReportError> {
        let (sorted, law) = (Sorted::of(sample)?, law.into());
        let size = sorted.0.len();
        let is_shown =
            |&rank: &usize| rank.min(size - 1 - rank) < DETAIL || rank % (size / DETAIL) == 0;
        let mut points = Vec::new();
        for rank in (0..size).filter(is_shown) {
            let z = law.law.quantile((rank as f64 + 0.5) / size as f64)?;
            points.push((law.mean + law.deviation * z, sorted.0[rank]));
        }
        let diagonal = [points[0].0, points[points.len() - 1].0].map(|x| (x, x));
        let layers = vec![
            Layer::new("sample", POINTS, Shape::Marks(points)),
            Layer::line("perfect fit", REFERENCE, diagonal),
        ];
        let x = Axis::new(&format!("Quantile of {}", law.law.name()), Scale::Linear);
        let y = Axis::new("Quantile of the sample", Scale::Linear);
        Ok(Self::new("QQ plot", subject(sample), x, y, layers).size(520, 480))
    }

    /// The histogram of `sample` under the density of each of `laws`. It leaves out the 0.1% at
    /// either end, and says so; [`log_density`](Self::log_density) shows the tails.
    ///
    /// # Errors
    ///
    /// If the sample is not finite or has no two values that differ, or there are more laws than
    /// [`MAX_CURVES`](Self::MAX_CURVES).
    pub fn density(
        sample: &(impl Series + ?Sized),
        laws: impl IntoIterator<Item = impl Into<ScaledLaw>>,
    ) -> Result<Self, ReportError> {
        let sorted = Sorted::of(sample)?;
        let (size, bulk) = (sorted.0.len(), sorted.bulk());
        let (width, bins) = histogram(bulk, size);
        let bars = bins
            .into_iter()
            .map(|(x, density)| (x, 0.0, density))
            .collect();
        let mut layers = vec![Layer::new("sample", HISTOGRAM, Shape::Bars { width, bars })];
        layers.extend(curves(laws, bulk, |log| Some(10_f64.powf(log)))?);
        let subtitle = match size - bulk.len() {
            0 => subject(sample),
            beyond => format!("{}, {beyond} of them beyond the axis", subject(sample)),
        };
        let (x, y) = (
            Axis::new("Value", Scale::Linear),
            Axis::new("Density", Scale::Linear),
        );
        Ok(Self::new("Density", subtitle, x, y, layers))
    }

    /// The density of all of `sample` and of each of `laws` on a logarithmic axis, where the tails
    /// show.
    ///
    /// # Errors
    ///
    /// As [`density`](Self::density).
    pub fn log_density(
        sample: &(impl Series + ?Sized),
        laws: impl IntoIterator<Item = impl Into<ScaledLaw>>,
    ) -> Result<Self, ReportError> {
        let Sorted(values) = Sorted::of(sample)?;
        let (_, bins) = histogram(&values, values.len());
        let bins: Vec<Point> = bins
            .into_iter()
            .map(|(x, density)| (x, density.log10()))
            .collect();
        let floor = bins.iter().map(|bin| bin.1).fold(f64::MAX, f64::min) - 1.0;
        let mut layers = vec![Layer::new("sample", POINTS, Shape::Marks(bins))];
        layers.extend(curves(laws, &values, |log| (log >= floor).then_some(log))?);
        let (x, y) = (
            Axis::new("Value", Scale::Linear),
            Axis::new("Density", Scale::Log),
        );
        Ok(Self::new("Log density", subject(sample), x, y, layers))
    }

    /// How often each loss in `tail` of `returns` is passed, against what `fitted` says. Both axes
    /// are logarithmic if the threshold is positive.
    ///
    /// # Errors
    ///
    /// If a return is not finite, or no loss is beyond the threshold.
    pub fn pareto_tail(
        returns: &(impl Series + ?Sized),
        tail: Tail,
        fitted: &ParetoTail,
    ) -> Result<Self, ReportError> {
        let (values, threshold) = (returns.finite_values()?, fitted.threshold());
        let losses = values.iter().map(|&value| tail.loss(value));
        let mut losses: Vec<f64> = losses.filter(|&loss| loss > threshold).collect();
        losses.sort_unstable_by(|a, b| b.total_cmp(a));
        let worst = *losses.first().ok_or(ReportError::EmptyTail { threshold })?;
        let (scale, place): (_, fn(f64) -> f64) = match threshold > 0.0 {
            true => (Scale::Log, f64::log10),
            false => (Scale::Linear, |loss| loss),
        };
        let share = |worse: usize| (worse as f64 + 0.5) / values.len() as f64;
        let observed = losses.iter().enumerate();
        let observed = observed.map(|(worse, &loss)| (place(loss), share(worse).log10()));
        // Denser near the threshold, where a logarithmic axis stretches the curve.
        let grid = (0..=DETAIL)
            .map(|i| threshold + (worst - threshold) * (i as f64 / DETAIL as f64).powi(2));
        let curve = grid.filter_map(|loss| {
            let survival = fitted.survival(loss).filter(|&p| p > share(0) / 30.0)?;
            Some((place(loss), survival.log10()))
        });
        let label = format!("Pareto tail of shape {:.3}", fitted.shape());
        let layers = vec![
            Layer::new("sample", POINTS, Shape::Marks(observed.collect())),
            Layer::line(label, CURVES[0], curve),
        ];
        let subtitle = format!(
            "{}, {} in the {tail} tail beyond {}",
            subject(returns),
            losses.len(),
            figure(threshold)
        );
        let y = Axis::new("Probability of a greater loss", Scale::Log);
        Ok(Self::new(
            "Pareto tail",
            subtitle,
            Axis::new("Loss", scale),
            y,
            layers,
        ))
    }
}

fn subject(sample: &(impl Series + ?Sized)) -> String {
    let size = count(sample.values().len(), "value");
    sample
        .name()
        .map_or_else(|| size.clone(), |name| format!("{name}, {size}"))
}

/// A finite sample in rising order, whose ends differ.
struct Sorted(Vec<f64>);

impl Sorted {
    fn of(sample: &(impl Series + ?Sized)) -> Result<Self, ReportError> {
        let mut values = sample.finite_values()?.to_vec();
        values.sort_unstable_by(f64::total_cmp);
        match values.first() < values.last() {
            true => Ok(Self(values)),
            false => Err(ReportError::NoSpread {
                values: values.len(),
            }),
        }
    }

    /// All but the 0.1% at either end, unless that leaves one value over and over.
    fn bulk(&self) -> &[f64] {
        let cut = self.0.len() / 1000;
        let bulk = &self.0[cut..self.0.len() - cut];
        if bulk.first() < bulk.last() {
            bulk
        } else {
            &self.0
        }
    }
}

/// The width of the bins, and the middle and density of each that is not empty, for these `sorted`
/// values of a sample of `size`. The width is Freedman and Diaconis's, within bounds.
fn histogram(sorted: &[f64], size: usize) -> (f64, Vec<Point>) {
    let (low, last) = (sorted[0], sorted.len() - 1);
    let span = sorted[last] - low;
    let ideal = 2.0 * (sorted[3 * last / 4] - sorted[last / 4]) / (sorted.len() as f64).cbrt();
    let bins = (span / ideal).ceil().clamp(8.0, 120.0);
    let width = span / bins;
    let bin = |value: f64| ((value - low) / width).floor().min(bins - 1.0);
    let point = |values: &[f64]| {
        let middle = low + (bin(values[0]) + 0.5) * width;
        (middle, values.len() as f64 / size as f64 / width)
    };
    (
        width,
        sorted
            .chunk_by(|&a, &b| bin(a) == bin(b))
            .map(point)
            .collect(),
    )
}

/// The density of each of `laws` over the range of `sorted`, as `height` makes it from its logarithm.
fn curves(
    laws: impl IntoIterator<Item = impl Into<ScaledLaw>>,
    sorted: &[f64],
    height: impl Fn(f64) -> Option<f64>,
) -> Result<Vec<Layer>, ReportError> {
    let (low, high) = (sorted[0], sorted[sorted.len() - 1]);
    let even = (0..=DETAIL).map(|i| low + (high - low) * (i as f64 / DETAIL as f64));
    // The sample's own values put points on a peak that a few outliers have made narrow.
    let crowded = sorted.iter().copied().step_by(sorted.len() / 50 + 1);
    let mut grid: Vec<f64> = even.chain(crowded).collect();
    grid.sort_unstable_by(f64::total_cmp);
    let laws = inked("the number of laws", 0, laws.into_iter().map(Into::into))?;
    let curve = |(law, ink): (ScaledLaw, _)| {
        let points = grid
            .iter()
            .filter_map(|&x| Some((x, height(law.log10_density(x))?)));
        Layer::line(law.law.name(), ink, points)
    };
    Ok(laws.into_iter().map(curve).collect())
}
