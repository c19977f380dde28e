//! A [`Document`] in each format that people read.

mod html;
mod markdown;
mod terminal;

use crate::document::{Document, Evidence, Finding, Table};
pub(crate) use html::html;

pub(crate) fn markdown(document: &Document) -> String {
    write::<markdown::Markdown>(document)
}

pub(crate) fn terminal(document: &Document) -> String {
    write::<terminal::Terminal>(document)
}

/// A format whose blocks are lines of text, with an empty line between one block and the next.
trait Lines {
    fn heading(depth: usize, text: &str) -> String;
    fn paragraph(text: &str) -> String;
    fn item(text: &str) -> String;
    fn table(table: &Table) -> String;
    fn finding(finding: &Finding) -> String;

    fn list(items: &[String]) -> String {
        items.iter().map(|item| Self::item(item)).collect()
    }
}

fn write<Format: Lines>(document: &Document) -> String {
    let evidence = |evidence: &Evidence, finding: Option<&Finding>| {
        let mut blocks = vec![Format::heading(2, &evidence.title)];
        blocks.extend(finding.map(Format::finding));
        blocks.extend(evidence.tables.iter().map(Format::table));
        blocks.push(Format::list(&evidence.notes));
        blocks
    };
    let mut blocks = vec![
        Format::heading(1, &document.title),
        Format::paragraph(&document.scope),
        Format::heading(2, "Verdict"),
    ];
    blocks.extend(document.overview.iter().map(Format::table));
    blocks.extend(document.findings.iter().map(Format::finding));
    if !document.warnings.is_empty() {
        blocks.push(Format::heading(2, Document::WARNINGS));
        blocks.push(Format::list(&document.warnings));
    }
    blocks.extend(document.evidence.iter().flat_map(|one| evidence(one, None)));
    for (finding, of_period) in &document.periods {
        blocks.extend(evidence(of_period, Some(finding)));
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}
