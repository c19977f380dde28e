//! One page that needs no other file.

mod blocks;

use maud::{DOCTYPE, PreEscaped, html};

use crate::document::{Block, Document};
use crate::text::printable;

/// Forbids every script and request, should some text ever get past the escaping.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub(crate) fn html(document: &Document) -> String {
    let title = printable(&document.title);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    h1 { (title) }
                    p.scope { (printable(&document.scope)) }
                }
                main { (blocks::all(&document.blocks)) }
                footer {
                    @for block in &document.blocks {
                        @if let Block::Footnote(text) = block { (printable(text)) " " }
                    }
                    "Made with var-core " (env!("CARGO_PKG_VERSION")) "."
                }
            }
        }
    };
    page.into_string()
}
