//! A fit as plain data.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Past, RegimeFit, State};
use crate::regimes::process::Process;
use crate::{Caveats, MarkovSwitching, RiskError, SavedState};

#[derive(Serialize, Deserialize)]
struct Saved {
    parameters: Vec<f64>,
    scale: f64,
    past: Past,
    state: State,
    caveats: Caveats,
}

impl RegimeFit {
    pub(crate) fn to_saved(&self) -> Result<SavedState, RiskError> {
        SavedState::new(&Saved {
            parameters: self.process.values.clone(),
            scale: self.process.scale,
            past: Past::clone(&self.past),
            state: self.state.clone(),
            caveats: self.caveats,
        })
    }

    pub(crate) fn restored(model: &MarkovSwitching, state: &SavedState) -> Result<Self, RiskError> {
        let saved: Saved = state.read()?;
        let process = Process::admitted(model, &saved.parameters, saved.scale)?;
        for (regime, recursion) in saved.state.recursions.iter().enumerate() {
            let size = process.initial_state(regime)?.len();
            RiskError::check_length("numbers in a regime's state", size, recursion.len())?;
        }
        let past = saved.past;
        let is_sound = saved.state.check().is_ok()
            && past.residuals.len() >= 2
            && past.residuals.len() == past.probabilities.len()
            && past.probabilities.iter().all(|it| (0.0..=1.0).contains(it));
        if !is_sound {
            return Err(RiskError::State(
                "its regimes' variances, probabilities or residuals are out of range",
            ));
        }
        Ok(Self {
            process: Arc::new(process),
            past: Arc::new(past),
            state: saved.state,
            caveats: saved.caveats,
        })
    }
}
