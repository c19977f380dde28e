//! `--append` after the data was revised, and on the studies of the second release.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use var_core::prelude::*;
use var_core::quantile::{Memory, RiskError, RiskForecaster, Window};

use crate::{SCRATCH, assert_close, failure, file, json, text};

fn released(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    folder.join(name)
}

fn copy_of(name: &str, copy: &str) -> PathBuf {
    file(copy, &fs::read_to_string(released(name)).unwrap())
}

/// The bars, with a higher high on a day that only the earliest forecasts rest on.
fn revised_bars(name: &str) -> PathBuf {
    let bars = fs::read_to_string(released("bars.csv")).unwrap();
    let mut lines = Vec::from_iter(bars.lines().map(String::from));
    let mut cells = Vec::from_iter(lines[100].split(','));
    cells[1] = "1.5";
    lines[100] = cells.join(",");
    file(name, &lines.join("\n"))
}

#[test]
fn a_revised_high_is_refused_and_the_study_kept() {
    let bars = released("bars.csv");
    let line = "compare --model auto --window 250 --refit 30 --to 2012-11-30 --save highs.json";
    text(line, Some(&bars));
    let saved = || fs::read(Path::new(SCRATCH).join("highs.json")).unwrap();
    let before = saved();
    let revised = revised_bars("highs.csv");
    let message = failure("compare --append highs.json", Some(&revised));
    assert!(message.contains("the highs and lows"), "{message}");
    assert!(saved() == before);
    text("compare --append highs.json", Some(&bars));
    assert!(saved().len() > before.len());
}

#[test]
fn a_released_study_is_held_to_all_its_forecasts() {
    copy_of("series_study.json", "old-highs.json");
    let revised = revised_bars("old-highs.csv");
    let message = failure("compare --append old-highs.json", Some(&revised));
    assert!(message.contains("another forecast"), "{message}");
}

/// The figures are that release's own, so they hold `auto`'s first recipe in place.
#[test]
fn released_studies_go_on_as_they_would_have() {
    copy_of("series_study.json", "old-series.json");
    copy_of("book_study.json", "old-book.json");
    copy_of("book.csv", "old-book.csv");
    let book = "compare --holdings old-book.csv --from 2022-01-01 --to 2024-06-28";
    // The second time they are in today's form.
    for _ in 0..2 {
        let bars = released("bars.csv");
        let auto = &json("compare --append old-series.json", Some(&bars))["results"][0];
        assert_eq!(auto["forecasts"], 369);
        assert_close(&auto["mean_var"], 1.037_463_45, 1e-4);
        assert_close(&auto["next_var"], 0.753_952_69, 1e-3);

        let auto = &json(&format!("{book} --append old-book.json"), None)["results"][0];
        assert_eq!(auto["forecasts"], 388);
        assert_close(&auto["mean_var"], 12_141.835_9, 1e-4);
        assert_close(&auto["next_var"], 8_473.086, 1e-3);
    }
}

/// `auto` as a later release might have it.
#[derive(Debug)]
struct LaterAuto;

impl RiskModel for LaterAuto {
    fn name(&self) -> String {
        "auto".into()
    }

    fn estimate(
        &self,
        window: &Window<'_>,
        memory: &mut Memory,
    ) -> Result<Box<dyn RiskForecaster>, RiskError> {
        Historical::default().estimate(window, memory)
    }

    fn recipe(&self) -> u32 {
        999
    }

    fn with_recipe(&self, number: u32) -> Option<Arc<dyn RiskModel>> {
        Auto::default().with_recipe(number)
    }
}

#[test]
fn a_study_keeps_its_recipe_when_the_default_changes() -> var_core::Result<()> {
    let column = |name| CsvReader::new().column(name).read(released("bars.csv"));
    let closes: Prices = column("close")?.data;
    let returns = closes.log_returns()?.in_percent()?;
    let inputs = Inputs::new().range(&column("high")?.data, &column("low")?.data)?;
    let history = History::new(&returns)?.with_inputs(&inputs)?;
    let next_var = |study: &Study| study.rows()[0].next_risk().unwrap().var();

    let mut study: Study = Saved::read_json(released("series_study.json"))?.load()?;
    let later = Rolling::like(&study).model(LaterAuto);
    let afresh = later.run_history(&history)?;
    assert!((next_var(&afresh) / 0.753_952_69 - 1.0).abs() > 0.01);
    for _ in 0..2 {
        let appended = later.clone().appending_to(&study).run_history(&history)?;
        study = Saved::from_json(Saved::new(&appended)?.to_json()?)?.load()?;
        assert_close(&next_var(&study).into(), 0.753_952_69, 1e-3);
    }

    let named = NamedModel::new("auto")?;
    assert!(named.with_recipe(1).is_some());
    let today = Rolling::like(&afresh).model(named);
    let error = today.appending_to(&afresh).run_history(&history);
    let message = error.unwrap_err().to_string();
    assert!(message.contains("no recipe 999 of `auto`"), "{message}");
    Ok(())
}
