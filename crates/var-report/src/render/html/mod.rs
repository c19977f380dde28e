//! One page that needs no other file.

mod blocks;

use maud::{DOCTYPE, PreEscaped, html};

use crate::document::Document;
use crate::text::printable;
use crate::{Report, ReportError};

pub(crate) fn html(report: &Report) -> Result<String, ReportError> {
    let document = Document::of(report);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                title { (printable(&document.title)) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (printable(&document.title)) }
                p.scope { (printable(&document.scope)) }
                h2 { "Verdict" }
                @for finding in &document.findings { (blocks::finding(finding)) }
                (blocks::list(&document.warnings))
                @for evidence in document.evidence.iter().chain(document.periods.iter().map(|p| &p.1)) {
                    h2 { (printable(&evidence.title)) }
                    @for table in &evidence.tables { (blocks::table(table)) }
                    (blocks::list(&evidence.notes))
                }
            }
        }
    };
    Ok(page.into_string())
}
