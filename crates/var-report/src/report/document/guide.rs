//! What a reader who has only the page needs to know.

use var_backtest::{Group, Preference};

use super::tables::test_keys;
use crate::document::{Block, Term};
use crate::text::{list, percentage, test_name};

/// What each built-in test asks, by the start of its key.
const QUESTIONS: [(&str, &str); 21] = [
    ("kupiec", "Is the number of exceptions right?"),
    (
        "binomial",
        "Is the number of exceptions right, by its exact law?",
    ),
    (
        "violation_ratio",
        "How many exceptions were there for each one expected? The aim is 1.",
    ),
    (
        "traffic_light",
        "Which Basel zone do the latest exceptions fall in: green, yellow or red?",
    ),
    (
        "first_failure",
        "Did the first exception come too soon or too late?",
    ),
    (
        "conditional_coverage",
        "Is their number right, and does one make the next no likelier?",
    ),
    (
        "independence",
        "Does an exception make one on the next day likelier?",
    ),
    (
        "runs",
        "Do exceptions follow each other more often than by chance?",
    ),
    (
        "ljung_box",
        "Are exceptions correlated with those of recent days?",
    ),
    (
        "dynamic_quantile",
        "Could exceptions have been predicted from what was known before?",
    ),
    (
        "hit_rate",
        "Does the rate of exceptions wander more than by chance?",
    ),
    (
        "duration",
        "Does the chance of an exception depend on the time since the last?",
    ),
    (
        "time_between_failures",
        "Are the waits between exceptions as long as they should be?",
    ),
    (
        "mcneil_frey",
        "Do the losses beyond the VaR match the ES on average?",
    ),
    (
        "shortfall_ratio",
        "How large were the losses beyond the VaR against the ES? The aim is 1.",
    ),
    (
        "acerbi_szekely",
        "Is the ES large enough for the losses beyond the VaR?",
    ),
    (
        "du_escanciano",
        "Do the losses fall as deep into the forecast tail as they should?",
    ),
    (
        "minimally_biased",
        "Is the ES large enough, even if the VaR is a little off?",
    ),
    ("nolde_ziegel", "Are the VaR and the ES right together?"),
    (
        "desk_limit",
        "Are the latest exceptions few enough for a desk to keep its model under the FRTB?",
    ),
    (
        "berkowitz",
        "Do the returns follow the forecast distribution?",
    ),
];

const MEASURES: &str = "Value at Risk (VaR) is the loss that should be passed only rarely: at 99%, \
    once in a hundred periods. Expected shortfall (ES) is the mean loss when it is passed. The left \
    tail is the risk of a long position, and the right tail that of a short one.";

pub(super) fn of(group: &Group) -> [Block; 4] {
    let question = |key: &str| {
        let (_, question) = QUESTIONS.iter().find(|(start, _)| key.starts_with(start))?;
        Some(Term {
            name: test_name(key),
            meaning: (*question).into(),
        })
    };
    [
        Block::heading("How to read this report"),
        Block::Paragraph(MEASURES.into()),
        Block::Steps(steps(group)),
        Block::Glossary(test_keys(group).filter_map(question).collect()),
    ]
}

/// How the verdict is reached.
fn steps(group: &Group) -> Vec<String> {
    let rule = group.rule();
    let testing = match rule.required.is_empty() {
        true => "No test is required, so every model passes.".into(),
        false => format!(
            "A model passes if none of the required tests ({}) rejects it with a p-value of {} or \
             less. A correct model fails now and then, and on few forecasts a wrong one can pass.",
            list(rule.required.iter().map(|key| test_name(key))),
            percentage(rule.significance),
        ),
    };
    let ranking = format!(
        "Models are ranked by their {} loss, a score of how far the forecasts were from right. The \
         {} confidence set keeps those that cannot be told from the best.",
        rule.loss,
        percentage(rule.confidence),
    );
    let least = match rule.preference {
        Preference::LeastLoss => "loss",
        _ => "capital, by its mean VaR,",
    };
    let choosing = format!(
        "The model with the best record on other series is recommended unless the evidence against \
         it is clear. Of the models that pass and are in the set, the one with the least {least} is \
         named too. A model with an explosive forecast, or with over 5% missing, is set aside."
    );
    vec![testing, ranking, choosing]
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_built_in_test_is_explained() {
        for key in var_backtest::all_tests().iter().map(|test| test.name()) {
            let is_explained = super::QUESTIONS
                .iter()
                .any(|(start, _)| key.starts_with(start));
            assert!(is_explained, "{key}");
        }
    }
}
