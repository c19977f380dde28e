use std::sync::Arc;

use crate::{Memory, RiskError, ScaleForecaster, ScaleModel, Window};

type Estimate = Result<Box<dyn ScaleForecaster>, RiskError>;

/// One scale model's warm start and latest fit.
struct Shared {
    /// Every equal specification met so far, so that each is compared only once.
    models: Vec<Arc<dyn ScaleModel>>,
    memory: Memory,
    latest: Option<((u64, usize, usize), Estimate)>,
}

/// Fits `model`, unless an equal model has just been fitted to this window with this memory. Also
/// gives the memory of the quantile methods on that model.
pub(super) fn estimate_once<'a>(
    model: &Arc<dyn ScaleModel>,
    window: &Window<'_>,
    memory: &'a mut Memory,
) -> Result<(Box<dyn ScaleForecaster>, &'a mut Memory), RiskError> {
    let shared = entry(model, memory.get_or_insert_with(Vec::new));
    // A stale fit goes first, so that the model can reuse whatever that fit kept alive.
    shared
        .latest
        .take_if(|(seen, _)| *seen != window.identity());
    let fit = || {
        (
            window.identity(),
            model.estimate(window, &mut shared.memory),
        )
    };
    match &shared.latest.get_or_insert_with(fit).1 {
        Ok(forecaster) => Ok((forecaster.duplicate(), &mut shared.memory)),
        Err(error) => Err(error.clone()),
    }
}

fn entry<'a>(model: &Arc<dyn ScaleModel>, all: &'a mut Vec<Shared>) -> &'a mut Shared {
    let knows = |shared: &Shared| shared.models.iter().any(|met| Arc::ptr_eq(met, model));
    let at = all.iter().position(knows).unwrap_or_else(|| {
        let equal = |shared: &Shared| shared.models[0].same_as(&**model);
        let at = all.iter().position(equal).unwrap_or(all.len());
        if at == all.len() {
            all.push(Shared {
                models: Vec::new(),
                memory: Memory::default(),
                latest: None,
            });
        }
        all[at].models.push(Arc::clone(model));
        at
    });
    &mut all[at]
}
