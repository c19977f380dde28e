//! `auto` as the second release made it, under a name of its own.

use std::sync::Arc;

use var_core::prelude::*;
use var_core::quantile::{Memory, RiskError, RiskForecaster, Window};

#[derive(Debug)]
pub(crate) struct FirstRecipe(Arc<dyn RiskModel>);

impl FirstRecipe {
    pub(crate) const NAME: &str = "first recipe";

    pub(crate) fn new() -> Option<Self> {
        Auto::default().with_recipe(1).map(Self)
    }
}

impl RiskModel for FirstRecipe {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.0.estimate(window, memory)
    }

    fn optional_inputs(&self) -> Vec<String> {
        self.0.optional_inputs()
    }
}
