//! The state of the series as plain data, and the way back.

use std::sync::Arc;

use ndarray::Array2;
use var_garch::{Fit, Model};
use var_numerics::dense::Cholesky;

use super::{Form, SeriesState};
use crate::copula::Marginal;
use crate::estimate::Shape;
use crate::factor::{Loadings, Tails};
use crate::kernel::{Kind, Moments, Recursion};
use crate::matrix::correlation;
use crate::saved::{Rows, SavedFactors, SavedRecursion, require};
use crate::window::Window;
use crate::{CovarianceError, SavedCovariance};

/// What rounding may have done to a matrix of unit scale.
const SLACK: f64 = 1e-7;

const OTHER_PARTS: &str = "it lacks the parts of its model";

impl SeriesState {
    pub(super) fn saved(&self) -> SavedCovariance {
        let rows = |matrix: &Array2<f64>| matrix.outer_iter().map(|row| row.to_vec()).collect();
        let form = &self.form;
        let laws = form.links.iter().flat_map(|links| &links.margins);
        let residuals = laws.filter_map(|law| match &law.margin {
            Marginal::Law(_) => None,
            Marginal::Spliced(spliced) => Some(&spliced.sorted),
        });
        SavedCovariance {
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
            ..SavedCovariance::of(residuals.flatten().copied())
        }
    }

    /// The state of series that follow a recursion, with a model in `margins` for each or for none.
    pub(crate) fn restore_recursive(
        saved: &SavedCovariance,
        shape: Shape,
        margins: &[&Model],
        has_window: bool,
    ) -> Result<Self, CovarianceError> {
        let (Some(recursion), None) = (&saved.recursion, &saved.factors) else {
            return Err(CovarianceError::Saved(OTHER_PARTS.into()));
        };
        let mut form = Form {
            shrinkage: shape.shrinkage,
            ..Form::restore(saved)?
        };
        let moments = Some(recursion.restore(shape, &mut form)?);
        let window = recursion.window(has_window, form.assets.len())?;
        Ok(Self {
            moments,
            window,
            ..Self::restore_margins(saved, form, margins)?
        })
    }

    /// The state of factors, with a model in `margins` for each of the first few.
    pub(crate) fn restore_factors(
        saved: &SavedCovariance,
        are_independent: bool,
        margins: &[&Model],
    ) -> Result<Self, CovarianceError> {
        let (None, Some(factors)) = (&saved.recursion, &saved.factors) else {
            return Err(CovarianceError::Saved(OTHER_PARTS.into()));
        };
        let mut form = Form::restore(saved)?;
        factors.restore(are_independent, &mut form)?;
        Self::restore_margins(saved, form, margins)
    }

    fn restore_margins(
        saved: &SavedCovariance,
        form: Form,
        models: &[&Model],
    ) -> Result<Self, CovarianceError> {
        require(
            saved.margins.len() == models.len(),
            "it has the wrong number of margins",
        )?;
        let restore = |index: usize| {
            let margin = saved.margins[index].restore(models[index]);
            margin.map_err(|cause| form.margin_error(index, cause))
        };
        let margins = (0..models.len()).map(restore).collect::<Result<_, _>>()?;
        Ok(Self {
            form: Arc::new(form),
            margins,
            moments: None,
            window: None,
        })
    }

    /// The fits on this many `days` that its margins came from.
    pub(crate) fn restore_fits(
        &self,
        saved: &SavedCovariance,
        days: usize,
    ) -> Result<Vec<Fit>, CovarianceError> {
        require(
            saved.more.margins.len() == self.margins.len(),
            "it lacks the fits of its margins",
        )?;
        let restore = |index: usize| {
            let fit = saved.more.margins[index].restore(self.margins[index].model());
            let fit = fit.map_err(|cause| self.form.margin_error(index, cause))?;
            require(
                fit.observations() == days,
                "a margin was fitted to other days",
            )
            .map(|()| fit)
        };
        (0..self.margins.len()).map(restore).collect()
    }
}

impl Form {
    fn restore(saved: &SavedCovariance) -> Result<Self, CovarianceError> {
        let mut sorted = saved.order.clone();
        sorted.sort_unstable();
        let series = 0..saved.margins.len() + saved.scales.len();
        require(
            sorted.into_iter().eq(series),
            "its order is not one of its series",
        )?;
        let is_ordinary = |scale| (1e-140..=1e140).contains(scale);
        require(
            saved.scales.iter().all(is_ordinary),
            "a scale is out of range",
        )?;
        Ok(Self {
            scales: saved.scales.clone(),
            order: saved.order.clone(),
            ..Self::new(saved.assets().to_vec())
        })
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
