//! The rule by which a model is recommended.

use var_backtest::*;
use var_returns::Tail;

use crate::fixtures::{flat, level};

fn verdict(models: &[Forecasts]) -> Verdict {
    let comparison = Comparison::new(models).unwrap();
    comparison.groups()[0].verdict().clone()
}

#[track_caller]
fn assert_recommends(models: &[Forecasts], name: &str, grounds: Grounds) {
    let verdict = verdict(models);
    assert_eq!(verdict.recommended.as_deref(), Some(name), "{verdict}");
    assert_eq!(verdict.grounds, Some(grounds));
    assert!(verdict.headline().starts_with(&format!("Use {name}")));
}

#[test]
fn a_small_lead_does_not_unseat_auto_and_the_choice_is_still_the_cheapest() {
    let models = [flat("cheap", 0.98), flat("right", 1.0), flat("auto", 1.03)];
    assert_recommends(&models, "auto", Grounds::Prior);
    let verdict = verdict(&models);
    assert_eq!(verdict.choice.as_deref(), Some("cheap"));
    assert!(
        verdict
            .to_string()
            .contains("cheap needs the least capital")
    );
}

#[test]
fn a_clear_lead_does() {
    let models = [flat("auto", 1.4), flat("mine", 1.0)];
    assert_recommends(&models, "mine", Grounds::ClearlyBetter("auto".into()));
}

#[test]
fn a_lead_is_worth_less_the_more_rivals_were_tried() {
    let lead = |scale| {
        let test = DieboldMariano::default();
        let outcome = test.compare(&flat("", 1.0), &flat("", scale), Loss::Quantile);
        outcome.unwrap().p_value().unwrap() / 2.0
    };
    let mut scales = (0..100).map(|step| 1.0 + 0.005 * f64::from(step));
    let scale = scales.find(|&scale| lead(scale) < 0.04).unwrap();
    let beside = |others: &[&str]| {
        let others = others.iter().map(|name| flat(name, 2.0));
        let models = [flat("auto", scale), flat("mine", 1.0)].into_iter();
        // With no tests to pass, only the loss speaks.
        let models = Vec::from_iter(models.chain(others));
        let comparison = Criteria::default().require(&[]).compare(&models).unwrap();
        comparison.groups()[0]
            .verdict()
            .recommended
            .clone()
            .unwrap()
    };
    assert_eq!(beside(&[]), "mine");
    assert_eq!(beside(&["hs", "ma", "ewma", "garch"]), "mine");
    assert_eq!(beside(&["a", "b", "c", "d"]), "auto");
}

#[test]
fn a_smaller_var_proves_nothing_without_exceptions() {
    let returns = Vec::from_iter((0..100).map(|day| f64::from(day).sin()));
    let model = |name, var: f64| {
        let var = Vec::from_iter(returns.iter().rev().map(|it| var + 0.01 * var * it));
        Forecasts::new(name, &returns, &var, level(0.01), Tail::Left).unwrap()
    };
    assert_recommends(
        &[model("bold", 1.1), model("auto", 2.0)],
        "auto",
        Grounds::PriorUntried,
    );
}

#[test]
fn auto_is_recommended_with_care_if_it_fails_and_none_is_better() {
    let models = [flat("auto", 0.8), flat("worse", 0.6)];
    assert_recommends(&models, "auto", Grounds::Prior);
    let verdict = verdict(&models);
    assert!(verdict.needs_care() && verdict.choice.is_none());
    assert!(verdict.to_string().contains("No model passes"));
}

#[test]
fn without_auto_the_next_in_the_league_stands_in_or_else_the_least_loss() {
    let models = [flat("garch-t", 1.0), flat("gjr-skewt", 1.02)];
    assert_recommends(&models, "gjr-skewt", Grounds::Prior);
    let models = [flat("ours", 0.97), flat("vendor", 1.0)];
    assert_recommends(&models, "vendor", Grounds::LeastLoss);
    let models = [flat("ours", 0.6), flat("gjr-skewt", 0.7)];
    assert_eq!(verdict(&models).recommended, None);
}
