//! Each kind of work, into its saved form and back.

use serde::{Deserialize, Serialize};

use super::error::brief;
use super::parts::{Composed, Joint, Own, Single};
use super::risk::AnyRisk;
use super::{Kind, SaveError, Saved};
use crate::backtest::{Comparison, Forecasts, Scorecard, Study};
use crate::garch::{Fit, Forecaster, Model, SavedFit, SavedForecaster};
use crate::multivariate::{CovarianceForecaster, CovarianceModel, SavedCovariance};
use crate::names::NamedModel;
use crate::quantile::{Filtered, FittedRisk, LiveBook, SavedRisk, SavedState};
use crate::returns::Unrestored;

/// What a [`Saved`] can hold: a type for each [`Kind`].
///
/// A model such as `hs` or `auto` is all in its name, so before it is fitted it is saved as a
/// [`NamedModel`]. A [`FittedRisk`] of your own model needs
/// [`RiskForecaster::save`](crate::quantile::RiskForecaster::save).
pub trait Saveable: sealed::Sealed {}

mod sealed {
    use super::{SaveError, Saved, Work};

    #[derive(Debug)]
    pub struct Packed(pub(in super::super) Work);

    pub trait Sealed: Sized {
        fn pack(&self) -> Result<Packed, SaveError>;
        fn unpack(saved: &Saved) -> Result<Self, SaveError>;
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fitted<Specification, State> {
    parts: Specification,
    state: State,
}

/// Formats without field names number the kinds, so a new one goes at the end.
macro_rules! forms {
    ($($kind:ident as $form:ty {
        |$value:ident| $pack:expr,
        |$saved:ident, $supplied:pat_param| $unpack:expr $(,)?
    })*) => {
        #[derive(Debug, Clone, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub(super) enum Work {
            $($kind(Box<$form>),)*
        }

        impl Work {
            pub(super) fn kind(&self) -> Kind {
                match self {
                    $(Self::$kind(_) => Kind::$kind,)*
                }
            }
        }

        $(impl Saveable for $kind {}

        impl sealed::Sealed for $kind {
            fn pack(&self) -> Result<sealed::Packed, SaveError> {
                let $value = self;
                Ok(sealed::Packed(Work::$kind(Box::new($pack))))
            }

            fn unpack(saved: &Saved) -> Result<Self, SaveError> {
                let Work::$kind(form) = &saved.work else {
                    return Err(SaveError::OtherKind { found: saved.kind(), wanted: Kind::$kind });
                };
                let ($saved, $supplied) = (&**form, &saved.supplied);
                $unpack
            }
        })*
    };
}

forms! {
    Model as Single {
        |model| Single::of(model)?,
        |saved, supplied| saved.restore(&supplied.parts),
    }
    CovarianceModel as Joint {
        |model| Joint::of(model)?,
        |saved, supplied| saved.restore(&supplied.parts),
    }
    Filtered as Composed {
        |model| Composed::of(model)?,
        |saved, supplied| saved.restore(&supplied.parts),
    }
    NamedModel as NamedModel {
        |model| model.clone(),
        |saved, _| Ok(saved.clone()),
    }
    Fit as Fitted<Own, SavedFit> {
        |fit| Fitted { parts: Own::of(fit.model()), state: fit.save() },
        |saved, supplied| {
            let code = saved.parts.code(saved.state.model(), &supplied.parts)?;
            saved.state.restore(&code).map_err(SaveError::damaged)
        },
    }
    Forecaster as Fitted<Own, SavedForecaster> {
        |live| Fitted { parts: Own::of(live.model()), state: live.save() },
        |saved, supplied| {
            let code = saved.parts.code(saved.state.model(), &supplied.parts)?;
            saved.state.restore(&code).map_err(SaveError::damaged)
        },
    }
    CovarianceForecaster as Fitted<Joint, SavedCovariance> {
        |live| Fitted { parts: Joint::of(live.model())?, state: live.try_save().map_err(SaveError::unsaveable)? },
        |saved, supplied| {
            let model = saved.parts.restore(&supplied.parts)?;
            saved.state.restore(model).map_err(SaveError::damaged)
        },
    }
    FittedRisk as Fitted<AnyRisk, SavedRisk> {
        |live| Fitted {
            state: live.save().map_err(SaveError::unsaveable)?,
            parts: AnyRisk::of(&live.specification())?,
        },
        |saved, supplied| {
            let model = saved.parts.restore(supplied)?;
            saved.state.restore_with(&*model).map_err(SaveError::damaged)
        },
    }
    Forecasts as Forecasts {
        |forecasts| forecasts.clone(),
        |saved, _| Ok(saved.clone()),
    }
    Study as Study {
        |study| study.clone(),
        |saved, _| Ok(saved.clone()),
    }
    Scorecard as Scorecard {
        |scores| scores.clone(),
        |saved, _| Ok(saved.clone()),
    }
    Comparison as Comparison {
        |comparison| comparison.clone(),
        |saved, _| Ok(saved.clone()),
    }
    LiveBook as Fitted<AnyRisk, SavedState> {
        |live| Fitted {
            state: live.save().map_err(SaveError::unsaveable)?,
            parts: AnyRisk::of(&live.specification())?,
        },
        |saved, supplied| {
            let model = saved.parts.restore(supplied)?;
            LiveBook::restore(model, &saved.state, &supplied.instruments).map_err(unrestored)
        },
    }
}

fn unrestored(cause: Unrestored) -> SaveError {
    match cause {
        Unrestored::Damaged(reason) => SaveError::damaged(reason),
        Unrestored::Instrument(text) => SaveError::NotSupplied {
            part: "instrument",
            name: brief(&text),
            method: "supply_instrument",
        },
    }
}
