use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use var_numerics::Parameter;
use var_numerics::optimise::{Stop, minimise_function};

use super::state::Outlook;
#[cfg(feature = "serde")]
use crate::SavedCovariance;
use crate::estimate::estimates_by_differences;
use crate::kernel::Distances;
use crate::law::Elliptical;
use crate::{
    CovarianceError, CovarianceEstimate, CovarianceState, JointEstimate, Memory, PanelView,
    PortfolioHistory,
};

type Start = Arc<dyn Fn(&[f64]) -> Box<dyn CovarianceState> + Send + Sync>;

/// The [`CovarianceEstimate`] of any [`CovarianceState`], which it runs through the window a day at
/// a time. [`maximise`](Self::maximise) also estimates the state's parameters.
pub struct Replay {
    returns: Array2<f64>,
    first: Box<dyn CovarianceState>,
    pass: Pass,
    values: Vec<(String, f64)>,
    stop: Stop,
    /// The parameters that were searched, and the first state at any values of them.
    family: Option<(Vec<Parameter>, Start)>,
}

/// One run through the window.
struct Pass {
    last: Box<dyn CovarianceState>,
    shocks: Array2<f64>,
    residuals: Array2<f64>,
    innovations: Array2<f64>,
    /// Not finite on a day whose covariance is singular.
    log_densities: Vec<f64>,
}

/// Where the search on the window before ended.
struct Earlier(Vec<f64>);

impl Replay {
    /// Runs `first`, the state before the first day, through `window`.
    ///
    /// # Errors
    ///
    /// If an update fails, or a day's matrix is not a covariance of the window's assets.
    pub fn new(
        window: PanelView<'_>,
        first: impl CovarianceState + 'static,
    ) -> Result<Self, CovarianceError> {
        Self::boxed(window, Box::new(first))
    }

    /// Finds the values of `parameters` under which the window is most likely, where `first` makes
    /// the state before the first day from such values. The search is local: it starts from the
    /// parameters' first guesses, or from the last window's result.
    ///
    /// # Errors
    ///
    /// If the state fails at the first guesses, or its covariance is singular there.
    pub fn maximise<S: CovarianceState + 'static>(
        window: PanelView<'_>,
        warm: &mut Memory,
        parameters: &[Parameter],
        first: impl Fn(&[f64]) -> S + Send + Sync + 'static,
    ) -> Result<Self, CovarianceError> {
        let (returns, first): (_, Start) = (window.values(), Arc::new(move |x| Box::new(first(x))));
        let guesses: Vec<f64> = parameters.iter().map(Parameter::start).collect();
        let origin: f64 = Pass::new(first(&guesses), returns)?
            .log_densities
            .iter()
            .sum();
        CovarianceError::check_finite("the log-likelihood at the first guesses", [&origin])?;
        let loss = |x: &[f64]| match Pass::new(first(x), returns) {
            Ok(pass) => (origin - pass.log_densities.iter().sum::<f64>()) / returns.nrows() as f64,
            Err(_) => f64::INFINITY,
        };
        let Earlier(earlier) = warm.get_or_insert_with(|| Earlier(Vec::new()));
        let resumed = parameters
            .iter()
            .zip(&*earlier)
            .map(|(it, &x)| it.clone().starting_at(x));
        let resumed = (window.new_days().is_some() && earlier.len() == parameters.len())
            .then(|| minimise_function(&resumed.collect::<Vec<_>>(), loss));
        let best = resumed
            .filter(|best| best.stop().is_converged() && best.value() <= 0.0)
            .unwrap_or_else(|| minimise_function(parameters, loss));
        *earlier = best.point().to_vec();
        let names = parameters
            .iter()
            .map(|parameter| parameter.name().to_owned());
        Ok(Self {
            values: names.zip(best.point().iter().copied()).collect(),
            stop: best.stop(),
            family: Some((parameters.to_vec(), first.clone())),
            ..Self::boxed(window, first(best.point()))?
        })
    }

    #[cfg(feature = "serde")]
    pub(super) fn restore(
        saved: &SavedCovariance,
        first: Box<dyn CovarianceState>,
        window: PanelView<'_>,
    ) -> Result<Self, CovarianceError> {
        Ok(Self {
            values: saved.more.parameters.clone(),
            stop: saved.stop(),
            ..Self::boxed(window, first)?
        })
    }

    fn boxed(
        window: PanelView<'_>,
        first: Box<dyn CovarianceState>,
    ) -> Result<Self, CovarianceError> {
        Ok(Self {
            returns: window.values().to_owned(),
            pass: Pass::new(first.clone(), window.values())?,
            first,
            values: Vec::new(),
            stop: Stop::Converged,
            family: None,
        })
    }
}

/// Shows `visit` what the state expects of each day, and returns the state after the last.
fn walk(
    mut state: Box<dyn CovarianceState>,
    returns: ArrayView2<'_, f64>,
    mut visit: impl FnMut(usize, &Outlook) -> Result<(), CovarianceError>,
) -> Result<Box<dyn CovarianceState>, CovarianceError> {
    for (day, values) in returns.rows().into_iter().enumerate() {
        Outlook::of(&*state, values.len())
            .and_then(|outlook| visit(day, &outlook))
            .and_then(|()| state.update(values))
            .map_err(|cause| CovarianceError::OnDay {
                day: day + 1,
                cause: Box::new(cause),
            })?;
    }
    Ok(state)
}

impl Pass {
    fn new(
        first: Box<dyn CovarianceState>,
        returns: ArrayView2<'_, f64>,
    ) -> Result<Self, CovarianceError> {
        let law = Elliptical::checked(first.degrees_of_freedom())?;
        let [mut shocks, mut residuals, mut innovations] =
            [(); 3].map(|()| Array2::zeros(returns.dim()));
        let mut log_determinants = Vec::with_capacity(returns.nrows());
        let ratio = |x: f64, scale: f64| if scale > 0.0 { x / scale } else { 0.0 };
        let last = walk(first, returns, |day, outlook| {
            let root = outlook.root()?;
            for (i, row) in root.rows().into_iter().enumerate() {
                let surprise = returns[[day, i]] - outlook.means[i];
                shocks[[day, i]] = surprise;
                residuals[[day, i]] = ratio(surprise, outlook.covariance[[i, i]].sqrt());
                innovations[[day, i]] = ratio(surprise - row.dot(&innovations.row(day)), row[i]);
            }
            log_determinants.push(root.diag().fold(0.0, |sum, pivot| sum + 2.0 * pivot.ln()));
            Ok(())
        })?;
        let squares = innovations.pow2().sum_axis(Axis(1)).to_vec();
        let mut log_densities = law.log_densities(
            returns.ncols(),
            &Distances {
                log_determinants,
                squares,
            },
        );
        // A singular day's density is infinite, which a search must not take for a gain.
        log_densities
            .iter_mut()
            .filter(|x| x.is_infinite())
            .for_each(|x| *x = f64::NAN);
        Ok(Self {
            last,
            shocks,
            residuals,
            innovations,
            log_densities,
        })
    }

    fn log_likelihood(&self) -> Option<f64> {
        Some(self.log_densities.iter().sum()).filter(|sum: &f64| sum.is_finite())
    }
}

impl CovarianceEstimate for Replay {
    fn state(&self) -> Box<dyn CovarianceState> {
        self.pass.last.clone()
    }

    fn each_covariance(&self, visit: &mut dyn FnMut(&Array2<f64>)) -> Result<(), CovarianceError> {
        let visit = |_, outlook: &Outlook| {
            visit(&outlook.covariance);
            Ok(())
        };
        walk(self.first.clone(), self.returns.view(), visit).map(drop)
    }

    fn portfolio_history(
        &self,
        weights: ArrayView1<'_, f64>,
    ) -> Result<PortfolioHistory, CovarianceError> {
        let mut variances = Vec::new();
        self.each_covariance(&mut |matrix| {
            variances.push(weights.dot(&matrix.dot(&weights)).max(0.0))
        })?;
        Ok(PortfolioHistory::new(
            variances,
            self.pass.shocks.dot(&weights).to_vec(),
        ))
    }

    fn shocks(&self) -> Array2<f64> {
        self.pass.shocks.clone()
    }

    fn standardised_residuals(&self) -> Array2<f64> {
        self.pass.residuals.clone()
    }

    fn innovations(&self) -> ArrayView2<'_, f64> {
        self.pass.innovations.view()
    }

    fn stop(&self) -> Stop {
        self.stop
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.values.clone()
    }

    fn estimates(&self) -> Vec<JointEstimate> {
        let bare = |(name, value)| JointEstimate::new(name, value);
        let bare = self.parameters().into_iter().map(bare).collect();
        let Some((parameters, first)) = &self.family else {
            return bare;
        };
        estimates_by_differences(bare, parameters, |x| {
            Some(Pass::new(first(x), self.returns.view()).ok()?.log_densities)
        })
    }

    fn log_likelihood(&self) -> Option<f64> {
        self.pass.log_likelihood()
    }

    fn log_likelihood_at(&self, values: &[f64]) -> Result<Option<f64>, CovarianceError> {
        let Some((parameters, first)) = &self.family else {
            return Ok(self.log_likelihood().filter(|_| values.is_empty()));
        };
        if let Some((it, &value)) = parameters
            .iter()
            .zip(values)
            .find(|(it, x)| !it.admits(**x))
        {
            let range = format!("from {} to {} ({})", it.lower(), it.upper(), it.name());
            return Err(CovarianceError::OutOfRange {
                what: "a parameter",
                value,
                range,
            });
        }
        Ok(Pass::new(first(values), self.returns.view())?.log_likelihood())
    }

    #[cfg(feature = "serde")]
    fn save(&self) -> Option<SavedCovariance> {
        let mut saved = self.first.save()?;
        saved.more.parameters = self.values.clone();
        Some(saved)
    }
}

impl fmt::Debug for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Replay({:?} over {} days)",
            self.values,
            self.returns.nrows()
        )
    }
}
