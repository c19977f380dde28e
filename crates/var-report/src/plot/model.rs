//! Plots of what a fitted model says.

use var_backtest::ParameterPath;
use var_garch::Fit;
use var_multivariate::CovarianceFit;
use var_quantile::{Caveats, TermPoint, TermStructure};
use var_returns::statistics::autocorrelations;
use var_returns::{Date, Series};

use super::Plot;
use super::axis::{Axis, Scale};
use super::layer::{BAND, DATA, EXCEPTION, Layer, MODEL, Shape, Symbol, inked};
use crate::ReportError;
use crate::error::check_dates;
use crate::gather::gather;

impl Plot {
    /// Each day's volatility over the size of its residual. `dates` are those of the returns that
    /// were fitted, if they have any.
    ///
    /// # Errors
    ///
    /// If there are dates, but not one for each day, oldest first.
    pub fn volatility(fit: &Fit, dates: Option<&[Date]>) -> Result<Self, ReportError> {
        let (x, days) = time_axis(dates, fit.observations())?;
        let sizes = fit.residuals().iter().map(|residual| residual.abs());
        let volatilities = fit.variances().iter().map(|variance| variance.sqrt());
        let layers = vec![
            Layer::line("absolute residual", DATA, days.iter().copied().zip(sizes)),
            Layer::line("volatility", MODEL, days.into_iter().zip(volatilities)),
        ];
        let y = Axis::new("Standard deviation", Scale::Linear);
        Ok(Self::new("Conditional volatility", name(fit), x, y, layers))
    }

    /// A parameter's estimates through a [study](var_backtest::Study::parameter_path), each at the
    /// end of its window.
    ///
    /// # Errors
    ///
    /// If there are dates, but not one for each estimate, oldest first.
    pub fn parameter_path(path: &ParameterPath) -> Result<Self, ReportError> {
        let dates = check_dates(path.dates.as_deref(), path.values.len())?;
        let (x, days) = Axis::of_time(dates, path.positions.iter().copied());
        let line = Layer::line("", MODEL, days.into_iter().zip(path.values.iter().copied()));
        let (title, y) = (
            format!("The path of {}", path.name),
            Axis::new("", Scale::Linear),
        );
        Ok(Self::new(&title, path.model.clone(), x, y, vec![line]))
    }

    /// The mean of the correlations between pairs of assets, day by day. `dates` are those of the
    /// panel that was fitted, if it has any.
    ///
    /// # Errors
    ///
    /// As [`CovarianceFit::average_correlations`] and [`Plot::volatility`].
    pub fn average_correlation(
        fit: &CovarianceFit,
        dates: Option<&[Date]>,
    ) -> Result<Self, ReportError> {
        let (x, days) = time_axis(dates, fit.observations())?;
        let line = Layer::line("", MODEL, days.into_iter().zip(fit.average_correlations()?));
        let assets = fit.forecaster().assets().len();
        let subtitle = format!("{}, {assets} assets", flagged(fit.name(), fit.converged()));
        let y = Axis::new("Correlation", Scale::Linear);
        Ok(Self::new("Average correlation", subtitle, x, y, vec![line]))
    }

    /// Each fit's [news impact curve](Fit::news_impact), for shocks of up to four standard
    /// deviations.
    ///
    /// # Errors
    ///
    /// If there are no fits, or more than [`MAX_CURVES`](Self::MAX_CURVES).
    pub fn news_impact<'a>(fits: impl IntoIterator<Item = &'a Fit>) -> Result<Self, ReportError> {
        let fits = inked("the number of fits", 1, fits)?;
        let variances = fits[0].0.variances();
        let usual: f64 = variances.iter().map(|h| h / variances.len() as f64).sum();
        let shocks: Vec<f64> = (-80..=80)
            .map(|i| f64::from(i) / 20.0 * usual.sqrt())
            .collect();
        let mut layers = Vec::new();
        for (fit, ink) in fits {
            let curve = shocks.iter().copied().zip(fit.news_impact(&shocks)?);
            layers.push(Layer::line(name(fit), ink, curve));
        }
        let subtitle =
            "In a period with the model's long-run variance, or else the sample's".into();
        let x = Axis::new("Shock", Scale::Linear);
        let y = Axis::new("Next variance", Scale::Linear);
        Ok(Self::new("News impact", subtitle, x, y, layers))
    }

    /// VaR and ES by horizon at each level, with two Monte Carlo standard errors either side of a
    /// simulated VaR.
    ///
    /// # Errors
    ///
    /// If there are no levels, or more than [`MAX_CURVES`](Self::MAX_CURVES).
    pub fn term_structure(terms: &TermStructure) -> Result<Self, ReportError> {
        let levels = gather(terms.points().iter().map(|point| (point.level, point)));
        let symbols = [
            Symbol::Circle,
            Symbol::Square,
            Symbol::Triangle,
            Symbol::Diamond,
        ];
        let (mut layers, mut lines) = (Vec::new(), Vec::new());
        let levels = inked("the number of levels", 1, levels)?.into_iter();
        for (((level, points), ink), symbol) in levels.zip(symbols.into_iter().cycle()) {
            let (ink, points) = (ink.marked(symbol), points.iter());
            if points.clone().any(|point| point.var_error.is_some()) {
                let label = if layers.is_empty() {
                    "Monte Carlo error"
                } else {
                    ""
                };
                let band = points.clone().copied().map(error_band).collect();
                layers.push(Layer::new(label, BAND, Shape::Band(band)));
            }
            let var = points
                .clone()
                .map(|point| (point.horizon as f64, point.risk.var()));
            lines.push(Layer::line(format!("{level} VaR"), ink.dashed(&[]), var));
            let es: Vec<_> = points
                .filter_map(|one| Some((one.horizon as f64, one.risk.es()?)))
                .collect();
            lines.extend(
                (!es.is_empty())
                    .then(|| Layer::line(format!("{level} ES"), ink.dashed(&[3, 5]), es)),
            );
        }
        layers.append(&mut lines);
        let caveats = terms
            .points()
            .iter()
            .fold(Caveats::default(), |all, one| all | one.caveats);
        let mut subtitle = vec![format!("{} tail", terms.tail())];
        subtitle.extend(caveats.iter().map(|caveat| caveat.to_string()));
        let x = Axis::new("Horizon in periods of the data", Scale::Whole);
        let y = Axis::new("Loss", Scale::Linear);
        Ok(Self::new(
            "VaR term structure",
            subtitle.join("; "),
            x,
            y,
            layers,
        ))
    }

    /// The autocorrelations of `series` and of its squares at lags 1 to `lags`, with the band that
    /// holds 95% of those of independent values.
    ///
    /// # Errors
    ///
    /// As [`autocorrelations`], for the values or for their squares.
    pub fn autocorrelations(
        series: &(impl Series + ?Sized),
        lags: usize,
    ) -> Result<Self, ReportError> {
        let of_values = autocorrelations(series, lags)?;
        let values = series.values();
        let largest = values
            .iter()
            .fold(0.0, |largest, value| value.abs().max(largest));
        let squares: Vec<f64> = values
            .iter()
            .map(|value| (value / largest).powi(2))
            .collect();
        let of_squares = autocorrelations(&squares, lags)?;
        let limit = 1.96 / (values.len() as f64).sqrt();
        let band = [0.5, lags as f64 + 0.5].map(|lag| (lag, -limit, limit));
        let lags = (1_u32..).map(f64::from);
        let bars = lags
            .clone()
            .zip(of_values)
            .map(|(lag, r)| (lag, 0.0, r))
            .collect();
        let layers = vec![
            Layer::new("95% band", BAND, Shape::Band(band.into())),
            Layer::new("values", MODEL, Shape::Bars { width: 0.5, bars }),
            Layer::new(
                "squares",
                EXCEPTION,
                Shape::Marks(lags.zip(of_squares).collect()),
            ),
        ];
        let subtitle = series.name().unwrap_or_default().into();
        let (x, y) = (
            Axis::new("Lag", Scale::Whole),
            Axis::new("Autocorrelation", Scale::Linear),
        );
        Ok(Self::new("Autocorrelations", subtitle, x, y, layers))
    }
}

fn error_band(point: &TermPoint) -> (f64, f64, f64) {
    let (var, error) = (point.risk.var(), 2.0 * point.var_error.unwrap_or(0.0));
    (point.horizon as f64, var - error, var + error)
}

fn time_axis(dates: Option<&[Date]>, days: usize) -> Result<(Axis, Vec<f64>), ReportError> {
    Ok(Axis::of_time(check_dates(dates, days)?, 0..days))
}

fn name(fit: &Fit) -> String {
    flagged(fit.model().name(), fit.converged())
}

fn flagged(name: String, converged: bool) -> String {
    name + if converged { "" } else { " (did not converge)" }
}
