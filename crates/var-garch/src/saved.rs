//! Models as plain data. A saved model names its volatility model and law but holds no code, so
//! restoring it takes a [`Model`] that supplies them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use var_returns::{Convention, Date};

use crate::estimate::{Outcome, Window};
use crate::forecast::{Fitted, check_state};
use crate::inputs::{LONGEST_GAP, Outlook, Outside, SavedSource};
use crate::recursion::State;
use crate::spec::{Control, Options, Plan};
use crate::{Fit, Forecaster, InputRows, Model, ModelError, Presample, StartRule, Stop};

/// A specification as plain data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedModel {
    volatility: String,
    law: String,
    options: Options,
}

/// A [`Forecaster`] as plain data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedForecaster {
    model: SavedModel,
    parameters: Vec<(String, f64)>,
    scale: f64,
    convention: Convention,
    state: State,
    position: usize,
}

/// A [`Fit`] as plain data, its returns included.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedFit {
    forecaster: SavedForecaster,
    dates: Option<(Date, Date)>,
    search: Option<SavedSearch>,
    returns: Vec<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct SavedSearch {
    stop: String,
    evaluations: usize,
    unconverged_lead: f64,
}

const STOPS: [(Stop, &str); 7] = [
    (Stop::Chaotic, "chaotic"),
    (Stop::Converged, "converged"),
    (Stop::ConvergedAtKink, "converged_at_kink"),
    (Stop::Stalled, "stalled"),
    (Stop::IterationLimit, "iteration_limit"),
    (Stop::InadmissibleStart, "inadmissible_start"),
    (Stop::Abandoned, "abandoned"),
];

fn require(holds: bool, reason: &str) -> Result<(), ModelError> {
    if holds {
        Ok(())
    } else {
        Err(ModelError::Restore(reason.into()))
    }
}

impl SavedModel {
    /// The name of the volatility model.
    pub fn volatility_name(&self) -> &str {
        &self.volatility
    }

    /// The name of the error law.
    pub fn law_name(&self) -> &str {
        &self.law
    }

    /// The saved model, with the volatility model and the law of `parts` and the saved settings.
    ///
    /// # Errors
    /// If those parts have other names than the saved ones, or the settings are not valid.
    pub fn restore(&self, parts: &Model) -> Result<Model, ModelError> {
        Ok(self.plan(parts)?.model)
    }

    fn plan(&self, parts: &Model) -> Result<Plan, ModelError> {
        for (saved, given) in [
            (&self.volatility, parts.volatility.name()),
            (&self.law, parts.law.name()),
        ] {
            require(
                *saved == given,
                &format!("it was saved with {saved}, but {given} was supplied"),
            )?;
        }
        let mut options = self.options.clone();
        (options.controls).retain(|(_, control)| !matches!(control, Control::Source(_)));
        Plan::new(Model {
            options,
            ..parts.clone()
        })
    }

    fn sources(&self) -> impl Iterator<Item = &SavedSource> {
        let controls = self.options.controls.iter();
        controls.filter_map(|(_, control)| match control {
            Control::Source(source) => Some(&**source),
            _ => None,
        })
    }
}

impl SavedForecaster {
    /// The saved specification.
    pub fn model(&self) -> &SavedModel {
        &self.model
    }

    /// A forecaster that carries on exactly as the saved one would have.
    ///
    /// # Errors
    /// As for [`SavedModel::restore`], or if the parameters or the state are not admissible.
    pub fn restore(&self, parts: &Model) -> Result<Forecaster, ModelError> {
        let plan = self.model.plan(parts)?;
        let (names, parameters): (Vec<_>, Vec<f64>) = self
            .parameters
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .unzip();
        require(
            plan.parameters.iter().map(|p| p.name()).eq(names),
            "its parameters are not those of the model",
        )?;
        require(
            (1e-60..=1e60).contains(&self.scale),
            "its scale is out of range",
        )?;
        require(
            self.position < usize::MAX / 2,
            "its position is out of range",
        )?;
        plan.admit(&parameters, self.scale)?;
        let sources = self.sources(&plan)?;
        let mut fitted = Fitted::new(Arc::new(plan), parameters, self.scale, self.convention)?;
        fitted.outlooks = sources
            .iter()
            .map(|source| source.outlook.clone())
            .collect();
        let outside: Vec<f64> = sources.iter().map(|source| source.acting).collect();

        // A state may be as long as the sample that it started from, as a moving average's is.
        let State {
            volatility,
            lags,
            effects,
        } = &self.state;
        let start_on = |days: usize| {
            let sample = vec![self.scale; days];
            fitted.recursion().initial_state(
                Presample::new(StartRule::FirstVariance, self.scale.powi(2), &sample),
                &outside,
            )
        };
        let shortest = start_on(1);
        let grown = start_on(1 + volatility.len().saturating_sub(shortest.volatility.len()));
        require(
            grown.volatility.len() == volatility.len() && grown.lags.len() == lags.len(),
            "its state has the wrong size",
        )?;
        let numbers = volatility
            .iter()
            .chain(lags)
            .chain([&effects.mean, &effects.intercept]);
        require(
            numbers.into_iter().all(|value| value.is_finite()),
            "its state is not finite",
        )?;
        check_state(&fitted, &self.state, self.position)?;
        let mut forecaster = Forecaster::new(fitted, self.state.clone(), self.position, outside);
        forecaster.stale = sources.iter().map(|source| source.stale).collect();
        Ok(forecaster)
    }

    /// Work that was saved without any holds its regressors where they were.
    fn sources(&self, plan: &Plan) -> Result<Vec<SavedSource>, ModelError> {
        let mut sources = Vec::from_iter(self.model.sources().cloned());
        if sources.is_empty() {
            sources.extend(plan.sources.iter().filter_map(|source| {
                Some(SavedSource {
                    outlook: Outlook::held(&[], 0),
                    acting: *source.rows.get(self.position).or(source.rows.last())?,
                    stale: 0,
                    sample: None,
                })
            }));
        }
        let is_sound = |it: &SavedSource| {
            it.outlook.is_finite() && it.acting.is_finite() && it.stale <= LONGEST_GAP
        };
        require(
            sources.len() == plan.sources.len() && sources.iter().all(is_sound),
            "its inputs are not those of the model",
        )?;
        Ok(sources)
    }
}

impl SavedFit {
    /// The saved specification.
    pub fn model(&self) -> &SavedModel {
        &self.forecaster.model
    }

    /// The fit as it was saved.
    ///
    /// # Errors
    /// As for [`SavedForecaster::restore`], or if the state does not follow from the returns.
    pub fn restore(&self, parts: &Model) -> Result<Fit, ModelError> {
        let forecaster = self.forecaster.restore(parts)?;
        let first_row = forecaster.row.checked_sub(self.returns.len());
        let first_row = first_row
            .ok_or_else(|| ModelError::Restore("it has more returns than it has seen".into()))?;
        let (plan, returns) = (&forecaster.fitted.plan, &self.returns);
        let mut window = Window::of_returns(plan, returns, first_row, false)?;
        let mut samples = self.model().sources().map(|source| source.sample.clone());
        for source in &plan.sources {
            let column = match samples.next().flatten() {
                Some(column) => column,
                None => source.over(returns, &InputRows::default(), first_row)?,
            };
            let is_finite = column.acting.iter().all(|value| value.is_finite());
            require(
                is_finite && column.acting.len() == returns.len() + 1,
                "its inputs do not cover its returns",
            )?;
            window.columns.push(column);
        }
        let mut fit = Fit::filtered(plan.clone(), forecaster.parameters(), window, returns)?;
        let agrees = |saved: f64, recomputed: f64| (saved / recomputed - 1.0).abs() < 1e-6;
        let is_consistent = agrees(forecaster.next_variance(), fit.next_variance())
            && agrees(self.forecaster.scale, fit.fitted().scale);
        require(
            is_consistent,
            "its state does not follow from its parameters and returns",
        )?;
        if let Some(SavedSearch {
            stop,
            evaluations,
            unconverged_lead,
        }) = &self.search
        {
            let known = STOPS.iter().find(|(_, name)| name == stop);
            let (stop, _) = known.ok_or_else(|| {
                ModelError::Restore(format!("{stop:?} is no reason for a search to stop"))
            })?;
            fit.outcome = Some(Outcome {
                stop: *stop,
                evaluations: *evaluations,
                unconverged_lead: *unconverged_lead,
            });
        }
        (fit.forecaster, fit.dates) = (forecaster, self.dates);
        Ok(fit)
    }
}

impl Model {
    /// The specification as plain data.
    pub fn save(&self) -> SavedModel {
        SavedModel {
            volatility: self.volatility.name(),
            law: self.law.name(),
            options: self.options.clone(),
        }
    }
}

impl Forecaster {
    /// The parameters and the state as plain data.
    pub fn save(&self) -> SavedForecaster {
        self.save_with(&[])
    }

    fn save_with(&self, samples: &[Outside]) -> SavedForecaster {
        let mut model = self.model().save();
        for (at, source) in self.fitted.plan.sources.iter().enumerate() {
            let saved = SavedSource {
                outlook: self.fitted.outlooks[at].clone(),
                acting: self.outside[at],
                stale: self.stale[at],
                sample: samples.get(at).cloned(),
            };
            let control = Control::Source(Box::new(saved));
            model.options.controls.push((source.name.clone(), control));
        }
        let names = self
            .fitted
            .plan
            .parameters
            .iter()
            .map(|p| p.name().to_owned());
        SavedForecaster {
            model,
            parameters: names.zip(self.parameters().iter().copied()).collect(),
            scale: self.fitted.scale,
            convention: self.convention(),
            state: self.state.clone(),
            position: self.row,
        }
    }
}

impl Fit {
    /// The whole fit as plain data.
    pub fn save(&self) -> SavedFit {
        let search = self.outcome.map(
            |Outcome {
                 stop,
                 evaluations,
                 unconverged_lead,
             }| {
                let name = STOPS
                    .iter()
                    .find(|(known, _)| *known == stop)
                    .map_or("stalled", |(_, name)| name);
                SavedSearch {
                    stop: name.into(),
                    evaluations,
                    unconverged_lead,
                }
            },
        );
        SavedFit {
            forecaster: self.forecaster.save_with(&self.columns),
            dates: self.dates,
            search,
            returns: self.returns.clone(),
        }
    }
}
