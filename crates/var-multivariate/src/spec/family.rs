//! What the built-in specifications have in common.

/// Implements the estimator for wrappers of a family, which has `name`, `check`, `estimate`, `restore`
/// and `restore_estimate`. A family with `margins` has those and `same_as` too.
macro_rules! estimator {
    ($($model:ident),* with margins) => {$(
        estimator!($model with margins {});
    )*};
    ($model:ident with margins { $($more:item)* }) => {
        estimator!($model {
            fn same_as(&self, other: &dyn crate::CovarianceEstimator) -> bool {
                crate::open::of_type::<Self>(other).is_some_and(|other| self.0.same_as(&other.0))
            }

            fn margin_models(&self) -> &[Model] {
                self.0.margins.as_slice()
            }

            fn map_margins(&self, change: &mut dyn FnMut(Model) -> Model) -> Option<crate::CovarianceModel> {
                let mut model = self.clone();
                model.0.margins = self.0.margins.map(change);
                Some(model.into())
            }

            $($more)*
        });
    };
    ($model:ident { $($more:item)* }) => {
        impl crate::CovarianceEstimator for $model {
            fn name(&self) -> String {
                self.0.name()
            }

            fn check(&self, assets: usize) -> Result<(), CovarianceError> {
                self.0.check(assets)
            }

            fn estimate(
                &self,
                window: PanelView<'_>,
                warm: &mut Memory,
            ) -> Result<Box<dyn crate::CovarianceEstimate>, CovarianceError> {
                self.0.estimate(window, warm).map(crate::series::SeriesFit::boxed)
            }

            #[cfg(feature = "serde")]
            fn restore(&self, saved: &SavedCovariance) -> Result<Box<dyn crate::CovarianceState>, CovarianceError> {
                Ok(Box::new(self.0.restore(saved)?))
            }

            #[cfg(feature = "serde")]
            fn restore_estimate(
                &self,
                saved: &SavedCovariance,
                window: PanelView<'_>,
            ) -> Result<Box<dyn crate::CovarianceEstimate>, CovarianceError> {
                self.0.restore_estimate(saved, window).map(crate::series::SeriesFit::boxed)
            }

            $($more)*
        }
    };
}

pub(super) use estimator;
