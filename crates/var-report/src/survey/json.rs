//! A survey as JSON.

use serde::{Serialize, Serializer};
use serde_json::json;

use super::Survey;
use super::heat::{Heat, Tally};
use crate::export::Object;
use crate::report::{Report, record};

#[derive(Serialize)]
struct Whole<'a> {
    title: &'a str,
    warnings: Vec<String>,
    notices: Vec<var_returns::Notice>,
    models: Vec<Object<'a>>,
    series: Vec<Subject<'a>>,
}

#[derive(Serialize)]
struct Subject<'a> {
    name: &'a str,
    error: Option<&'a String>,
    #[serde(flatten)]
    report: Option<&'a Report>,
}

/// The content of [`Survey::json`]. It is for reading, not for loading again.
impl Serialize for Survey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let series = self.subjects.iter().map(|(name, report)| Subject {
            name,
            error: report.as_ref().err(),
            report: report.as_ref().ok(),
        });
        let tallies = Heat::all_of(self)
            .into_iter()
            .flat_map(|heat| heat.tallies());
        let whole = Whole {
            title: &self.title,
            warnings: self.warnings(),
            notices: self.notices(),
            models: tallies.map(|tally| model(&tally)).collect(),
            series: series.collect(),
        };
        whole.serialize(serializer)
    }
}

fn model(tally: &Tally<'_>) -> Object<'static> {
    let counts = [
        ("series", json!(tally.rows.len())),
        ("passed", json!(tally.passed())),
        ("recommended", json!(tally.recommended())),
        ("chosen", json!(tally.chosen())),
        ("set_aside", json!(tally.set_aside())),
        ("relative_loss", json!(tally.relative_loss)),
    ];
    Object(
        record::identity(&tally.rows[0])
            .into_iter()
            .chain(counts)
            .collect(),
    )
}
