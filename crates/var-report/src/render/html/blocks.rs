//! The parts of a document as HTML.

use maud::{Markup, PreEscaped, html};

use crate::document::{Block, Column, Drawings, Figure, Fold, Ruling, Table, Term, Tone};
use crate::text::printable;

pub(super) fn all(blocks: &[Block]) -> Markup {
    html! { @for one in blocks { (block(one)) } }
}

fn block(block: &Block) -> Markup {
    match block {
        Block::Heading { text, anchor } => html! { h2 id=[anchor] { (printable(text)) } },
        Block::Paragraph(text) => html! { p { (printable(text)) } },
        Block::List(items) => list(items),
        Block::Warnings(items) => styled_list("warnings", items),
        Block::Notes(items) => styled_list("notes", items),
        Block::Table(one) => table(one),
        Block::Ruling(one) => ruling(one),
        Block::Figure(one) => figure(one),
        Block::SideBySide(all) => html! { div.abreast { @for one in all { (table(one)) } } },
        Block::NewSheet => html! { div.sheet {} },
        Block::Steps(items) => html! { ol { @for item in items { li { (printable(item)) } } } },
        Block::Glossary(terms) => glossary(terms),
        Block::Folds { caption, folds } => folded(caption.as_deref(), folds),
        Block::Footnote(_) => Markup::default(),
    }
}

fn class(tone: Tone) -> Option<&'static str> {
    match tone {
        Tone::Plain => None,
        Tone::Good => Some("good"),
        Tone::Doubtful => Some("doubtful"),
        Tone::Bad => Some("bad"),
    }
}

fn ruling(ruling: &Ruling) -> Markup {
    html! {
        div class={ "ruling " (class(ruling.tone).unwrap_or_default()) } {
            h3 {
                (printable(&ruling.title))
                @if let Some(anchor) = &ruling.evidence { " " a href={ "#" (anchor) } { "Evidence" } }
            }
            p.lead { (printable(&ruling.lead)) }
            (list(&ruling.facts))
        }
    }
}

fn list(items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            ul { @for item in items { li { (printable(item)) } } }
        }
    }
}

fn styled_list(class: &str, items: &[String]) -> Markup {
    html! { @if !items.is_empty() { div class=(class) { (list(items)) } } }
}

fn glossary(terms: &[Term]) -> Markup {
    html! {
        dl {
            @for term in terms {
                dt { (printable(&term.name)) }
                dd { (printable(&term.meaning)) }
            }
        }
    }
}

fn folded(caption: Option<&str>, folds: &[Fold]) -> Markup {
    html! {
        div.folds {
            @if let Some(caption) = caption { h3 { (printable(caption)) } }
            @for fold in folds {
                details open[fold.is_open] {
                    summary { (printable(&fold.summary)) }
                    (all(&fold.blocks))
                }
            }
        }
    }
}

fn figure(figure: &Figure) -> Markup {
    let scrolls = matches!(figure.drawings, Drawings::Scrolling(_));
    html! {
        figure class=[scrolls.then_some("scroll")] {
            @match &figure.drawings {
                Drawings::Scrolling(svg) => { (PreEscaped(svg)) }
                Drawings::ForAnyScreen { wide, narrow } => {
                    div.wide { (PreEscaped(wide)) }
                    div.narrow { (PreEscaped(narrow)) }
                }
                Drawings::InPairs(all) => { div.pair { @for svg in all { (PreEscaped(svg)) } } }
            }
            @if let Some(caption) = &figure.caption { figcaption { (printable(caption)) } }
        }
    }
}

fn table(table: &Table) -> Markup {
    let (names, columns) = (&table.columns[0], &table.columns[1..]);
    html! {
        div.table {
            h3 { (printable(&table.caption)) }
            div.scroll tabindex="0" {
                table {
                    thead { tr {
                        @for column in &table.columns {
                            th class=[column.is_words.then_some("words")] { (printable(&column.header)) }
                        }
                    } }
                    tbody {
                        @for row in table.rows() {
                            tr class=[(table.chosen == Some(row)).then_some("chosen")] {
                                th scope="row" { (printable(&names.cells[row].text)) }
                                @for column in columns { (cell(column, row)) }
                            }
                        }
                    }
                }
            }
            @if !table.legend.is_empty() { p.legend { (printable(&table.legend)) } }
        }
    }
}

fn cell(column: &Column, row: usize) -> Markup {
    let cell = &column.cells[row];
    let classes = [column.is_words.then_some("words"), class(cell.tone)];
    let classes: Vec<&str> = classes.into_iter().flatten().collect();
    html! {
        td class=[(!classes.is_empty()).then(|| classes.join(" "))] {
            (printable(&cell.text))
            @if cell.starred { i { "*" } }
        }
    }
}
