//! One writer of a [`Document`] for each format that people read.

mod html;
mod lines;
mod markdown;
mod terminal;

use crate::document::Document;
pub(crate) use html::html;
use lines::Lines;

pub(crate) fn markdown(document: &Document) -> String {
    markdown::Markdown::document(document)
}

pub(crate) fn terminal(document: &Document) -> String {
    terminal::Terminal::document(document)
}
