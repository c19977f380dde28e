//! Models from text: `[MEAN+]VOLATILITY[-LAW][/QUANTILE]`, in any letter case and spacing.
//!
//! | Part | Values |
//! |---|---|
//! | mean | `const`, `ar(1)`, `arma(1,1)`, `inmean`, `ar(1)+inmean` |
//! | volatility | `ma`, `ma(500)`, `ewma`, `ewma(0.97)`, `ewma(estimated)`, `arch(5)`, `garch`, `garch(2,1)`, `igarch`, `gjr`, `egarch`, `aparch`, `ngarch`, `component`, `cascade` |
//! | with two regimes | `ms(garch)`, `ms(gjr-t)` |
//! | of a portfolio | `cov`, `mewma`, `ccc`, `dcc`, `cdcc`, `adcc`, `ogarch(k=3)`, `gogarch`, `dcc(gjr-t, p=2, likelihood=composite)` |
//! | law | `normal`, `t`, `t(5)`, `skewt`, `ged`, `skewged`, `jsu`, `nig`, `gh` |
//! | quantile | `fhs`, `evt`, `evt(0.1)`, `cf`, a law fitted to the residuals, or `law` for the model's own |
//! | direct, in place of all these | `hs`, `hs(500)`, `agehs(0.98)`, `caviar(sav)`, `caviar(as)`, `caviar(ig)` |
//! | combined, in place of all these | `auto`, `avg(gjr-skewt, egarch-t/fhs, hs)` |
//!
//! The keywords `horizon=root`, `horizon=overlapping`, `horizon=summed` and `paths=N` choose how a
//! model reaches beyond one day: `garch/fhs(paths=20000)`.

mod arguments;
mod error;
mod portfolio;
mod risk;
mod single;
mod switching;
mod syntax;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub use error::NameError;

use crate::garch::Model;
use crate::multivariate::CovarianceModel;
use crate::quantile::{Filtered, Memory, RiskError, RiskForecaster, RiskModel, ScaleModel, Window};

/// The longest name, in bytes. It leaves room to name a margin for each of the most assets.
pub const MAX_LENGTH: usize = 65_536;

/// The most brackets that may be open at once.
pub const MAX_NESTING: usize = 8;

/// A built-in risk model, read from its name.
///
/// It displays as the shortest name of the same model, which reads back to an equal value.
///
/// ```
/// use var_core::prelude::*;
///
/// let model: NamedModel = "Const + GARCH(1, 1) - t / EVT".parse()?;
/// assert_eq!(model.to_string(), "const+garch-t/evt");
///
/// # let process = Model::new(Garch::new(1, 1)).forecaster(&[0.05, 0.1, 0.85], 1.0)?;
/// # let returns = process.simulate(520, 1)?.returns().to_vec();
/// let tomorrow = model.fit(&returns)?.risk(Level::confidence(0.99)?, Tail::Left)?;
/// let estimates = model.volatility_model().map(|model| model.fit(&returns));
/// let study = Rolling::window(500).model(model).run(&returns)?;
///
/// let misspelt = NamedModel::new("grach-t").unwrap_err();
/// assert!(misspelt.to_string().contains("did you mean `garch`"));
/// # Ok::<(), var_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NamedModel(Kind);

#[derive(Debug, Clone)]
enum Kind {
    Single(Model, Filtered),
    Joint(CovarianceModel, Filtered),
    Switching(Filtered),
    Direct(Arc<dyn RiskModel>),
}

impl NamedModel {
    /// Reads `name`, as [`str::parse`] does.
    ///
    /// # Errors
    ///
    /// If it is not in the grammar, a value in it is out of range, or it passes [`MAX_LENGTH`] or
    /// [`MAX_NESTING`].
    pub fn new(name: &str) -> Result<Self, NameError> {
        let kind = syntax::parse(name).and_then(risk::build);
        kind.map(Self).map_err(|fault| fault.within(name))
    }

    /// Its mean, volatility and law, if it is a volatility model of one series.
    pub fn volatility_model(&self) -> Option<&Model> {
        match &self.0 {
            Kind::Single(model, _) => Some(model),
            _ => None,
        }
    }

    /// Its covariance model, if it is a model of a portfolio's assets.
    pub fn covariance_model(&self) -> Option<&CovarianceModel> {
        match &self.0 {
            Kind::Joint(model, _) => Some(model),
            _ => None,
        }
    }

    /// Either of those, or a model of regimes, with its quantile and horizon methods. A direct model
    /// or a combination has none.
    pub fn filtered(&self) -> Option<&Filtered> {
        match &self.0 {
            Kind::Single(_, filtered) | Kind::Joint(_, filtered) | Kind::Switching(filtered) => {
                Some(filtered)
            }
            Kind::Direct(_) => None,
        }
    }

    fn risk_model(&self) -> &dyn RiskModel {
        match &self.0 {
            Kind::Single(_, filtered) | Kind::Joint(_, filtered) | Kind::Switching(filtered) => {
                filtered
            }
            Kind::Direct(model) => model,
        }
    }
}

impl RiskModel for NamedModel {
    fn name(&self) -> String {
        self.risk_model().name()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.risk_model().estimate(window, memory)
    }

    fn needs_refits(&self) -> bool {
        self.risk_model().needs_refits()
    }

    fn scale_model(&self) -> Option<&dyn ScaleModel> {
        self.risk_model().scale_model()
    }

    fn scale_models(&self) -> Vec<&dyn ScaleModel> {
        self.risk_model().scale_models()
    }

    fn needed_inputs(&self) -> Vec<String> {
        self.risk_model().needed_inputs()
    }

    fn optional_inputs(&self) -> Vec<String> {
        self.risk_model().optional_inputs()
    }

    fn recipe(&self) -> u32 {
        self.risk_model().recipe()
    }

    fn with_recipe(&self, number: u32) -> Option<Arc<dyn RiskModel>> {
        self.risk_model().with_recipe(number)
    }

    #[cfg(feature = "serde")]
    fn restore(
        &self,
        state: &crate::quantile::SavedState,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        self.risk_model().restore(state)
    }

    #[cfg(feature = "serde")]
    fn specified(&self) -> crate::quantile::Specification {
        self.risk_model().specified()
    }
}

impl FromStr for NamedModel {
    type Err = NameError;

    fn from_str(name: &str) -> Result<Self, NameError> {
        Self::new(name)
    }
}

impl fmt::Display for NamedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name())
    }
}

impl PartialEq for NamedModel {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for NamedModel {}

/// Written as its name, as suits a configuration file.
#[cfg(feature = "serde")]
impl serde::Serialize for NamedModel {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.name())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for NamedModel {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
