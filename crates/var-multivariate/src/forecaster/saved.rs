//! A forecaster as plain data, and the way back.

use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use var_garch::SavedForecaster;
use var_numerics::dense::Cholesky;

use super::{CovarianceForecaster, Form, Window};
use crate::estimate::Shape;
use crate::factor::{Loadings, Tails};
use crate::kernel::{Kind, Moments, Recursion, correlation};
use crate::spec::Family;
use crate::{CovarianceError, CovarianceFit, CovarianceModel};

/// What rounding may have done to a matrix of unit scale.
const SLACK: f64 = 1e-7;

type Rows = Vec<Vec<f64>>;

/// The parameters and state of a fitted covariance model, without its sample.
///
/// It is checked by [`restore`](Self::restore), which gives a forecaster that
/// continues exactly as the saved one would have.
///
/// ```
/// use ndarray::array;
/// use var_multivariate::{MultivariateEwma, SavedCovariance};
///
/// let model = MultivariateEwma::default();
/// let fit = model.fit(&array![[1.0, 2.0], [-1.0, 0.0], [2.0, -1.0]])?;
/// let text = serde_json::to_string(&fit.save())?;
///
/// let restored = serde_json::from_str::<SavedCovariance>(&text)?.restore(&model)?;
/// assert_eq!(restored.next_covariance(), fit.forecaster().next_covariance());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedCovariance {
    model: String,
    converged: bool,
    days_seen: usize,
    assets: Vec<String>,
    margins: Vec<SavedForecaster>,
    scales: Vec<f64>,
    order: Vec<usize>,
    recursion: Option<SavedRecursion>,
    factors: Option<SavedFactors>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct SavedRecursion {
    /// The weights `a`, `g` and `b` of each lag, then `1 / nu` if that was estimated.
    parameters: Vec<f64>,
    target: Rows,
    negative_target: Option<Rows>,
    stages: Vec<Rows>,
    window: Option<Window>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct SavedFactors {
    mixing: Rows,
    unmixing: Rows,
    tails: Vec<Tails>,
}

impl SavedCovariance {
    /// The name of the model that was saved.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The assets' names, in the order of the columns.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }
}

impl CovarianceFit {
    /// The state after the last day, as plain data.
    pub fn save(&self) -> SavedCovariance {
        self.forecaster().save()
    }
}

impl CovarianceForecaster {
    /// The parameters and state, as plain data.
    pub fn save(&self) -> SavedCovariance {
        let rows = |matrix: &Array2<f64>| matrix.outer_iter().map(|row| row.to_vec()).collect();
        let form = &self.form;
        SavedCovariance {
            model: form.model.name(),
            converged: form.is_converged,
            days_seen: self.days_seen,
            assets: form.assets.clone(),
            margins: self.margins.iter().map(|margin| margin.save()).collect(),
            scales: form.scales.clone(),
            order: form.order.clone(),
            recursion: self
                .moments
                .as_ref()
                .map(|Moments { recursion, stages }| SavedRecursion {
                    parameters: form.point.clone(),
                    target: rows(&recursion.target),
                    negative_target: recursion.negative_target.as_deref().map(rows),
                    stages: stages.iter().map(rows).collect(),
                    window: self.window.clone(),
                }),
            factors: form.loadings.as_ref().map(|loadings| SavedFactors {
                mixing: rows(&loadings.mixing),
                unmixing: rows(&loadings.unmixing),
                tails: form.tails.clone(),
            }),
        }
    }
}

impl SavedCovariance {
    /// Continues from this state, given the specification that it was saved from.
    ///
    /// # Errors
    ///
    /// If it is of another model, is damaged, or holds parameters or matrices that the model
    /// does not admit.
    pub fn restore(
        &self,
        model: impl Into<CovarianceModel>,
    ) -> Result<CovarianceForecaster, CovarianceError> {
        let model = Arc::new(model.into());
        let (name, assets) = (model.name(), self.assets.len());
        require(
            self.model == name,
            &format!("it is of {}, not {name}", self.model),
        )?;
        model.check(assets)?;
        let width = self.margins.len() + self.scales.len();
        let mut sorted = self.order.clone();
        sorted.sort_unstable();
        require(
            sorted.into_iter().eq(0..width),
            "its order is not one of its series",
        )?;
        require(
            self.scales
                .iter()
                .all(|scale| (1e-140..=1e140).contains(scale)),
            "a scale is out of range",
        )?;

        let mut form = Form {
            is_converged: self.converged,
            scales: self.scales.clone(),
            order: self.order.clone(),
            ..Form::new(model.clone(), self.assets.clone())
        };
        let (modelled, moments, window) = match (model.family, &self.recursion, &self.factors) {
            (Family::Moving { shape, decay }, Some(recursion), None) => {
                require(
                    recursion
                        .parameters
                        .starts_with(&Family::given_weights(decay)),
                    "its decay is another",
                )?;
                let window = recursion.window(decay.is_none(), assets)?;
                (0, Some(recursion.restore(shape, &mut form)?), window)
            }
            (Family::Conditional(shape), Some(recursion), None) => (
                assets,
                Some(recursion.restore(shape, &mut form)?),
                recursion.window(false, assets)?,
            ),
            (Family::Factors { components, seed }, None, Some(factors)) => {
                factors.restore(seed.is_some(), &mut form)?;
                (components.unwrap_or(assets), None, None)
            }
            _ => {
                return Err(CovarianceError::Saved(
                    "it lacks the parts of its model".into(),
                ));
            }
        };
        require(
            self.margins.len() == modelled,
            "it has the wrong number of margins",
        )?;
        let restore = |(index, (model, saved)): (usize, (&var_garch::Model, &SavedForecaster))| {
            saved
                .restore(model)
                .map_err(|cause| form.margin_error(index, cause))
        };
        let margins = model
            .margins
            .models(modelled)?
            .into_iter()
            .zip(&self.margins)
            .enumerate();
        let margins = margins.map(restore).collect::<Result<_, _>>()?;
        let forecaster = CovarianceForecaster {
            form: Arc::new(form),
            margins,
            moments,
            window,
            days_seen: self.days_seen,
        };
        CovarianceError::check_finite("the saved covariance", &forecaster.next_covariance())?;
        Ok(forecaster)
    }
}

impl SavedRecursion {
    fn restore(&self, shape: Shape, form: &mut Form) -> Result<Moments, CovarianceError> {
        let (point, width) = (&self.parameters, form.assets.len());
        require(
            form.order.len() == width,
            "it does not have one series an asset",
        )?;
        shape.admit(point, 0.0)?;
        require(
            self.negative_target.is_some() == shape.is_asymmetric,
            "its targets are not its model's",
        )?;

        let moments = |rows: &Rows| check_moments(matrix(rows, (width, width))?);
        let recursion = Recursion {
            kind: shape.kind,
            lags: shape.lags(point),
            target: Arc::new(moments(&self.target)?),
            negative_target: self
                .negative_target
                .as_ref()
                .map(moments)
                .transpose()?
                .map(Arc::new),
        };
        require(
            self.stages.len() == recursion.lags.len(),
            "it has the wrong number of lags",
        )?;
        let stages: Vec<_> = self.stages.iter().map(moments).collect::<Result<_, _>>()?;
        if shape.kind != Kind::Covariance {
            let constant = Array2::from_shape_fn((width, width), |(i, j)| recursion.constant(i, j));
            let diagonals = constant.diag().into_iter().chain(stages[0].diag());
            require(
                diagonals.fold(1.0_f64, |least, &q| least.min(q)) > 0.0,
                "a diagonal is not positive",
            )?;
            check_moments(constant)?;
        }
        (form.point, form.law) = (point.clone(), shape.law(point));
        Ok(Moments { recursion, stages })
    }

    fn window(&self, is_needed: bool, width: usize) -> Result<Option<Window>, CovarianceError> {
        let is_sound = |Window {
                            values, updates, ..
                        }: &Window| {
            values.len() % width == 0
                && *updates < values.len() / width
                && values
                    .iter()
                    .all(|value| value.abs() < super::GREATEST_SHOCK)
        };
        require(
            self.window.as_ref().map(is_sound) == is_needed.then_some(true),
            "its window is damaged",
        )?;
        Ok(self.window.clone())
    }
}

impl SavedFactors {
    fn restore(&self, are_independent: bool, form: &mut Form) -> Result<(), CovarianceError> {
        let (assets, width) = (form.assets.len(), form.order.len());
        require(width <= assets, "it has more factors than assets")?;
        let (mixing, unmixing) = (
            matrix(&self.mixing, (assets, width))?,
            matrix(&self.unmixing, (width, assets))?,
        );
        let gap = unmixing.dot(&mixing) - Array2::<f64>::eye(width);
        require(
            gap.iter().all(|x| x.abs() < SLACK),
            "its mixing matrices are not inverses",
        )?;
        let is_possible =
            |tails: &Tails| (tails.skewness.powi(2) - 3.0..1e12).contains(&tails.excess_kurtosis);
        let count = if are_independent { width } else { 0 };
        require(
            self.tails.len() == count && self.tails.iter().all(is_possible),
            "its factors' moments are impossible",
        )?;
        (form.loadings, form.tails) = (Some(Loadings { mixing, unmixing }), self.tails.clone());
        Ok(())
    }
}

fn require(holds: bool, otherwise: &str) -> Result<(), CovarianceError> {
    if holds {
        Ok(())
    } else {
        Err(CovarianceError::Saved(otherwise.into()))
    }
}

fn matrix(rows: &Rows, size: (usize, usize)) -> Result<Array2<f64>, CovarianceError> {
    require(
        rows.len() == size.0 && rows.iter().all(|row| row.len() == size.1),
        "a matrix has the wrong size",
    )?;
    require(
        rows.iter().flatten().all(|x| x.is_finite()),
        "a matrix is not finite",
    )?;
    Ok(Array2::from_shape_fn(size, |(i, j)| rows[i][j]))
}

/// Passes a matrix that is symmetric and positive semi-definite.
fn check_moments(matrix: Array2<f64>) -> Result<Array2<f64>, CovarianceError> {
    let roots = matrix.diag().sqrt();
    let is_bounded =
        |((i, j), x): ((usize, usize), &f64)| x.abs() <= (1.0 + SLACK) * roots[i] * roots[j];
    require(
        matrix == matrix.t() && matrix.indexed_iter().all(is_bounded),
        "a matrix is not a covariance",
    )?;
    let lifted = correlation(&matrix) + SLACK * Array2::<f64>::eye(matrix.nrows());
    require(
        Cholesky::new(lifted.view()).is_ok(),
        "a matrix is not positive semi-definite",
    )?;
    Ok(matrix)
}
