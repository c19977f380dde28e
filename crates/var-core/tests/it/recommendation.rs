//! The recommended model, on processes whose true model is known.

use var_core::backtest::{Grounds, Verdict};
use var_core::numerics::Random;
use var_core::prelude::*;

const DAYS: usize = 4000;

fn verdict(history: &History<'_>, models: &[&str]) -> Verdict {
    let models = models.iter().map(|name| NamedModel::new(name).unwrap());
    let study = Rolling::window(1000).refit(100).models(models);
    let comparison = Criteria::default()
        .report(&[])
        .compare(study.run_history(history).unwrap().forecasts());
    comparison.unwrap().groups()[0].verdict().clone()
}

#[test]
fn it_leaves_auto_for_the_model_that_reads_what_drives_volatility() {
    let is_found = |&seed: &u64| {
        let mut random = Random::seeded(seed);
        let mut variance = 1.0_f64;
        let mut returns = Vec::new();
        let mut measures = Vec::new();
        for _ in 0..DAYS {
            returns.push(variance.sqrt() * random.normal());
            let measure = variance * (0.6 * random.normal() - 0.18).exp();
            measures.push(measure);
            variance = 0.05 + 0.45 * variance + 0.5 * measure;
        }
        let inputs = Inputs::new().observed("rv", &measures).unwrap();
        let history = History::new(&returns).unwrap().with_inputs(&inputs);
        let found = verdict(&history.unwrap(), &["hs", "garch", "auto", "garch(x=rv)"]);
        found.recommended.as_deref() == Some("garch(x=rv)")
            && found.grounds == Some(Grounds::ClearlyBetter("auto".into()))
    };
    assert!((0..10).filter(is_found).count() >= 8);
}

#[test]
fn it_stays_with_auto_where_no_rival_is_much_better() {
    let process = Gjr::new(1, 1).errors(StudentT::estimated());
    let start = process
        .forecaster(&[0.02, 0.03, 0.1, 0.9, 6.0], 1.0)
        .unwrap();
    let stays = |&seed: &u64| {
        let past = start.simulate(DAYS, seed).unwrap();
        let found = verdict(
            &History::new(past.returns()).unwrap(),
            Rolling::USUAL_MODELS,
        );
        found.recommended.as_deref() == Some("auto") && found.grounds == Some(Grounds::Prior)
    };
    assert!((0..10).filter(stays).count() >= 8);
}
