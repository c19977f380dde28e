//! What a report says, apart from the format that it is written in.
//!
//! Text here is raw. Each format escapes all of it, so none can forget a name.

mod figure;
mod table;

use var_returns::Notice;

pub(crate) use figure::{Drawings, Figure};
pub(crate) use table::{Cell, Column, Table, Tone};

pub(crate) struct Document {
    pub(crate) title: String,
    /// The data, the settings and the unit.
    pub(crate) scope: String,
    pub(crate) blocks: Vec<Block>,
}

/// A part of a document. A list without items is not written.
pub(crate) enum Block {
    Heading {
        text: String,
        /// The name by which a [`Ruling`] links to it.
        anchor: Option<String>,
    },
    Paragraph(String),
    List(Vec<String>),
    /// What may make a figure wrong, which a page sets in a box.
    Warnings(Vec<String>),
    /// What is worth knowing but changes no figure, which a page sets in small type.
    Notes(Vec<String>),
    Table(Table),
    Ruling(Ruling),

    // Only a page shows the rest.
    Figure(Figure),
    /// Narrow tables in one row.
    SideBySide(Vec<Table>),
    /// What follows is printed on a new sheet.
    NewSheet,
    /// A numbered list.
    Steps(Vec<String>),
    Glossary(Vec<Term>),
    /// Detail that the reader opens. What is closed is not printed.
    Folds {
        caption: Option<String>,
        folds: Vec<Fold>,
    },
    /// A sentence for the foot of the page, wherever it stands among the document's own blocks.
    Footnote(String),
}

/// A verdict in plain words.
pub(crate) struct Ruling {
    pub(crate) title: String,
    pub(crate) tone: Tone,
    /// The verdict itself.
    pub(crate) lead: String,
    pub(crate) facts: Vec<String>,
    /// The anchor of the heading that its evidence stands under.
    pub(crate) evidence: Option<String>,
}

pub(crate) struct Term {
    pub(crate) name: String,
    pub(crate) meaning: String,
}

pub(crate) struct Fold {
    pub(crate) summary: String,
    pub(crate) is_open: bool,
    pub(crate) blocks: Vec<Block>,
}

impl Block {
    pub(crate) fn heading(text: impl Into<String>) -> Self {
        Self::Heading {
            text: text.into(),
            anchor: None,
        }
    }

    /// The warnings and then the quiet notes, under a heading of their own if there are any.
    pub(crate) fn of_notices(notices: &[Notice]) -> Vec<Self> {
        if notices.is_empty() {
            return Vec::new();
        }
        let worded = |is_quiet: bool| {
            let alike = notices.iter().filter(|it| it.is_quiet() == is_quiet);
            alike.map(ToString::to_string).collect()
        };
        vec![
            Self::heading("Warnings and notes"),
            Self::Warnings(worded(false)),
            Self::Notes(worded(true)),
        ]
    }
}
