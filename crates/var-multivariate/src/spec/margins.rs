use var_garch::{Fit, Garch, Model, Tracker};

use crate::view::Column;
use crate::{CovarianceError, Memory};

/// The model of each asset or factor.
#[derive(Debug, Clone)]
pub(crate) enum Margins {
    Same(Model),
    Each(Vec<Model>),
}

impl Default for Margins {
    fn default() -> Self {
        Self::Same(Garch::new(1, 1).into())
    }
}

impl Margins {
    pub(super) fn each(models: impl IntoIterator<Item = impl Into<Model>>) -> Self {
        Self::Each(models.into_iter().map(Into::into).collect())
    }

    /// One model for each of `count` series.
    pub(crate) fn models(&self, count: usize) -> Result<Vec<&Model>, CovarianceError> {
        match self {
            Self::Same(model) => Ok(vec![model; count]),
            Self::Each(models) => {
                CovarianceError::check_length("margins", models.len(), count)?;
                Ok(models.iter().collect())
            }
        }
    }

    pub(super) fn as_slice(&self) -> &[Model] {
        match self {
            Self::Same(model) => std::slice::from_ref(model),
            Self::Each(models) => models,
        }
    }

    pub(super) fn map(&self, change: &mut dyn FnMut(Model) -> Model) -> Self {
        match self {
            Self::Same(model) => Self::Same(change(model.clone())),
            Self::Each(models) => Self::each(models.iter().cloned().map(change)),
        }
    }

    /// Fits each column's model, from its fit on the window before.
    pub(super) fn fit(
        &self,
        columns: &[Column<'_>],
        warm: &mut Memory,
    ) -> Result<Vec<Fit>, CovarianceError> {
        let trackers: &mut Vec<Tracker> = warm.get_or_insert_with(Vec::new);
        if trackers.len() != columns.len() {
            *trackers = self
                .models(columns.len())?
                .into_iter()
                .map(Model::tracker)
                .collect();
        }
        let fit = |(tracker, column): (&mut Tracker, &Column<'_>)| {
            let inputs = column.inputs.map(|inputs| inputs.of_asset(&column.name));
            tracker
                .refit_among(column, &inputs.unwrap_or_default(), column.first_row)
                .map_err(|cause| CovarianceError::Margin {
                    series: column.name.clone(),
                    cause: Box::new(cause),
                })
        };
        trackers.iter_mut().zip(columns).map(fit).collect()
    }

    /// What they add to the arguments in a model's name.
    pub(super) fn arguments(&self) -> impl Iterator<Item = Option<String>> {
        let names: Vec<_> = match self {
            Self::Same(model) => Some(model.name())
                .filter(|name| name != "garch")
                .into_iter()
                .collect(),
            Self::Each(models) => models.iter().map(Model::name).collect(),
        };
        names.into_iter().map(Some)
    }

    pub(super) fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Same(one), Self::Same(other)) => one.same_as(other),
            (Self::Each(ones), Self::Each(others)) => {
                ones.len() == others.len()
                    && ones
                        .iter()
                        .zip(others)
                        .all(|(one, other)| one.same_as(other))
            }
            _ => false,
        }
    }
}
