//! What a report of the coming period says, apart from the format that it is written in.

mod author;
mod desk;
mod figures;
mod intervals;
mod page;
mod remarks;
mod verdict;

pub(super) use page::page;

use self::author::Author;
use super::RiskReport;
use crate::document::{Block, Document};

/// One screen: the figures, the reasons to trust them or not, and the first result's greatest
/// positions. Then come the answers to any further questions.
pub(super) fn screen(report: &RiskReport) -> Document {
    let author = Author::new(report);
    let warnings = report.notices().iter().filter(|it| !it.is_quiet());
    let warnings = warnings.map(|it| format!("Warning: {it}"));
    let remarks = author
        .breaches()
        .into_iter()
        .chain(warnings)
        .chain(author.records());
    let remarks = remarks.chain(author.members()).chain(author.theta());
    let mut blocks = vec![
        Block::Table(author.totals()),
        Block::List(remarks.collect()),
    ];

    let most = RiskReport::SHOWN_POSITIONS;
    let first = report.results().first();
    let mut tables = Vec::from_iter(first.and_then(|it| author.positions(it, most)));
    tables.extend(author.sensitivities(most));
    tables.extend(
        first
            .into_iter()
            .flat_map(|it| author.groups(it, usize::MAX)),
    );
    tables.extend(author.answers());
    tables.extend(author.stressed());
    tables.extend(author.scenarios(report.worst()));
    blocks.extend(tables.into_iter().map(Block::Table));
    author.document(blocks)
}
