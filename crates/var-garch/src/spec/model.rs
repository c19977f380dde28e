use std::any::Any;
use std::fmt;
use std::sync::Arc;

use var_distributions::{ErrorDistribution, Normal};

use super::{Mean, Regressors, Weights};
use crate::volatility::PERSISTENCE_CAP;
use crate::{StartRule, VolatilityModel};

/// A mean, a volatility model and an error law, with the settings for estimating them.
///
/// The mean is zero and the law normal unless chosen. Parameters are listed in the order mean,
/// volatility, variance regressors, law, and values are always in the unit of the returns.
/// Settings are checked when the model is used.
///
/// ```
/// use var_distributions::StudentT;
/// use var_garch::{Component, Mean, Model, Weights};
///
/// let burns = Model::new(Component::new())
///     .errors(StudentT::estimated())
///     .mean(Mean::ar(1))
///     .bound("ar1", 0.0, 0.9999)
///     .weights(Weights::linear(1.0, 3.0));
/// assert_eq!(burns.name(), "ar(1)+component-t");
/// ```
#[derive(Debug, Clone)]
pub struct Model {
    pub(crate) volatility: Arc<dyn VolatilityModel>,
    pub(crate) law: Arc<dyn ErrorDistribution>,
    pub(crate) options: Options,
}

/// The part of a model that is plain data.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Options {
    pub(crate) mean: Mean,
    pub(crate) start_rule: StartRule,
    pub(crate) weights: Option<Weights>,
    pub(crate) variance_targeting: bool,
    pub(crate) variance_regressors: Regressors,
    pub(crate) persistence_cap: f64,
    pub(crate) controls: Vec<(String, Control)>,
}

/// What the user has said about one parameter.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub(crate) enum Control {
    /// An absent end is infinite, which not every format can store.
    Within(Option<f64>, Option<f64>),
    Start(f64),
    /// Only in saved work, whose layout has no other room that every format can skip.
    #[cfg(feature = "serde")]
    Source(Box<crate::inputs::SavedSource>),
}

impl Model {
    /// The model with this volatility, no mean and normal errors.
    pub fn new(volatility: impl VolatilityModel) -> Self {
        Self::from_shared(Arc::new(volatility), Arc::new(Normal))
    }

    /// The model with parts that were chosen at run time.
    pub fn from_shared(
        volatility: Arc<dyn VolatilityModel>,
        law: Arc<dyn ErrorDistribution>,
    ) -> Self {
        let options = Options {
            mean: Mean::zero(),
            start_rule: StartRule::default(),
            weights: None,
            variance_targeting: false,
            variance_regressors: Regressors::new(),
            persistence_cap: PERSISTENCE_CAP,
            controls: Vec::new(),
        };
        Self {
            volatility,
            law,
            options,
        }
    }

    /// The name in the form `[MEAN+]VOLATILITY[-LAW]`. Other settings are not part of it.
    pub fn name(&self) -> String {
        let (mean, law) = (self.options.mean.name(), self.law.name());
        let prefix = if mean.is_empty() { mean } else { mean + "+" };
        let suffix = if law == Normal.name() {
            String::new()
        } else {
            format!("-{law}")
        };
        let mut core = self.volatility.name();
        for input in self.options.variance_regressors.input_names() {
            core = match core.strip_suffix(')') {
                Some(open) => format!("{open}, x={input})"),
                None => format!("{core}(x={input})"),
            };
        }
        format!("{prefix}{core}{suffix}")
    }

    /// The names of the [`Inputs`](crate::Inputs) that it reads.
    pub fn inputs(&self) -> Vec<String> {
        let lists = [
            &self.options.mean.regressors,
            &self.options.variance_regressors,
        ];
        let regressors = lists.into_iter().flat_map(Regressors::input_names);
        let own = self.volatility.inputs().into_iter().map(|(name, _)| name);
        regressors.map(String::from).chain(own).collect()
    }

    /// What it was given that can matter in some windows of the first `days` returns and not in
    /// others, each with a description: regressors and bounds. An absent bound is NaN.
    #[doc(hidden)]
    pub fn given_numbers(&self, days: usize) -> Vec<(String, Vec<f64>)> {
        let options = &self.options;
        let mut all = Vec::new();
        let of_mean = options.mean.regressors.given();
        for (name, rows) in of_mean.chain(options.variance_regressors.given()) {
            let rows = rows[..days.min(rows.len())].to_vec();
            all.push((format!("the regressor `{name}`"), rows));
        }
        for (name, control) in &options.controls {
            if let Control::Within(low, high) = control {
                let ends = [low, high].map(|end| end.unwrap_or(f64::NAN));
                all.push((format!("the bounds of `{name}`"), ends.to_vec()));
            }
        }
        if options.persistence_cap != PERSISTENCE_CAP {
            let cap = vec![options.persistence_cap];
            all.push(("the cap on persistence".into(), cap));
        }
        all
    }

    /// Whether earlier returns move the mean, so that tomorrow's is not that of later days.
    #[doc(hidden)]
    pub fn mean_has_memory(&self) -> bool {
        self.options.mean.has_memory()
    }

    /// The volatility model.
    pub fn volatility(&self) -> &Arc<dyn VolatilityModel> {
        &self.volatility
    }

    /// The family of the error law.
    pub fn distribution(&self) -> &Arc<dyn ErrorDistribution> {
        &self.law
    }

    /// Whether both give the same fits, as far as their settings, types and `Debug` output tell.
    pub fn same_as(&self, other: &Self) -> bool {
        let describe =
            |model: &Self| format!("{} {:?} {:?}", model.name(), model.volatility, model.law);
        let types = |model: &Self| {
            let parts: [&dyn Any; 2] = [&*model.volatility, &*model.law];
            parts.map(<dyn Any>::type_id)
        };
        self.options == other.options
            && types(self) == types(other)
            && describe(self) == describe(other)
    }

    /// Whether multi-day risk is by convention one-day risk times the root of the horizon.
    pub fn scales_with_root_time(&self) -> bool {
        self.volatility.scales_with_root_time()
    }
}

impl<V: VolatilityModel> From<V> for Model {
    fn from(volatility: V) -> Self {
        Self::new(volatility)
    }
}

impl From<Arc<dyn VolatilityModel>> for Model {
    fn from(volatility: Arc<dyn VolatilityModel>) -> Self {
        Self::from_shared(volatility, Arc::new(Normal))
    }
}

impl From<Box<dyn VolatilityModel>> for Model {
    fn from(volatility: Box<dyn VolatilityModel>) -> Self {
        Arc::<dyn VolatilityModel>::from(volatility).into()
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}
