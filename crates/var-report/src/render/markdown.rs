//! GitHub-flavoured Markdown.

use super::lines::Lines;
use crate::document::{Column, Ruling, Table};
use crate::text::printable;

pub(super) struct Markdown;

impl Lines for Markdown {
    fn heading(depth: usize, text: &str) -> String {
        format!("{} {}\n", "#".repeat(depth), escape(text))
    }

    fn paragraph(text: &str) -> String {
        let mut line = escape(text);
        // What would open a list, or underline the line above, at the start of a line.
        let digits = line.bytes().take_while(u8::is_ascii_digit).count();
        let openers: &[char] = if digits == 0 {
            &['-', '+', '=']
        } else {
            &['.', ')']
        };
        if line[digits..].starts_with(openers) {
            line.insert(digits, '\\');
        }
        line + "\n"
    }

    fn item(text: &str) -> String {
        format!("- {}", Self::paragraph(text))
    }

    fn table(table: &Table) -> String {
        let line = |cell: &dyn Fn(&Column) -> String| {
            let cells: Vec<String> = table.columns.iter().map(cell).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let header = line(&|column| escape(&column.header));
        let rule = line(&|column| if column.is_words { "---" } else { "---:" }.into());
        let row = |row: usize| {
            line(&|column| {
                let cell = &column.cells[row];
                escape(&cell.text) + if cell.starred { "\\*" } else { "" }
            })
        };
        let body: String = table.rows().map(row).collect();
        let (caption, legend) = (
            Self::heading(3, &table.caption),
            Self::paragraph(&table.legend),
        );
        format!("{caption}\n{header}{rule}{body}\n{legend}")
    }

    fn ruling(ruling: &Ruling) -> String {
        let (title, lead) = (Self::heading(3, &ruling.title), escape(&ruling.lead));
        format!("{title}\n**{lead}**\n\n{}", Self::list(&ruling.facts))
            .trim_end()
            .to_owned()
            + "\n"
    }
}

/// `text` with a backslash before whatever would be markup, a table's bar, maths or a bare link.
fn escape(text: &str) -> String {
    let text = printable(text.trim_matches(' '));
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let is_active = match character {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '~' | '#' | '$' | '@' => {
                true
            }
            ':' => text[at..].starts_with("://"),
            '.' => text[..at].ends_with("www"),
            _ => false,
        };
        escaped.extend(is_active.then_some('\\'));
        escaped.push(character);
    }
    escaped
}
