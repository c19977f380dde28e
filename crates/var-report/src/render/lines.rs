//! What the terminal and Markdown have in common.

use crate::document::{Block, Document, Ruling, Table};

/// A format whose blocks are lines of text, with an empty line between one block and the next.
pub(super) trait Lines {
    fn heading(depth: usize, text: &str) -> String;
    fn paragraph(text: &str) -> String;
    fn item(text: &str) -> String;
    fn table(table: &Table) -> String;
    fn ruling(ruling: &Ruling) -> String;

    fn list(items: &[String]) -> String {
        items.iter().map(|item| Self::item(item)).collect()
    }

    fn block(block: &Block) -> String {
        match block {
            Block::Heading { text, .. } => Self::heading(2, text),
            Block::Paragraph(text) => Self::paragraph(text),
            Block::List(items) | Block::Warnings(items) | Block::Notes(items) => Self::list(items),
            Block::Table(table) => Self::table(table),
            Block::Ruling(ruling) => Self::ruling(ruling),
            Block::Figure(_)
            | Block::SideBySide(_)
            | Block::NewSheet
            | Block::Steps(_)
            | Block::Glossary(_)
            | Block::Folds { .. }
            | Block::Footnote(_) => String::new(),
        }
    }

    fn document(document: &Document) -> String {
        let mut parts = vec![Self::heading(1, &document.title) + &Self::paragraph(&document.scope)];
        parts.extend(document.blocks.iter().map(Self::block));
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }
}
