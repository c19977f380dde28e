use var_garch::{Garch, Model};

use crate::CovarianceError;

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

    /// What they add to the arguments in a model's name.
    pub(super) fn arguments(&self) -> Vec<String> {
        match self {
            Self::Same(model) => Some(model.name())
                .filter(|name| name != "garch")
                .into_iter()
                .collect(),
            Self::Each(models) => models.iter().map(Model::name).collect(),
        }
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
