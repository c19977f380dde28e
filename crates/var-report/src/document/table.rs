//! Tables, held by column.

use crate::text::Decimals;

/// What a cell says about a model. Formats with colour add it to the words, never in their place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Good,
    Doubtful,
    Bad,
}

#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub(crate) text: String,
    pub(crate) tone: Tone,
    /// Whether a test rejects, which every format marks with an asterisk.
    pub(crate) starred: bool,
}

impl Cell {
    pub(crate) fn new(text: impl ToString) -> Self {
        Self::toned(text, Tone::Plain)
    }

    pub(crate) fn toned(text: impl ToString, tone: Tone) -> Self {
        Self {
            text: text.to_string(),
            tone,
            starred: false,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) header: String,
    /// Words are set to the left, numbers to the right.
    pub(crate) is_words: bool,
    pub(crate) cells: Vec<Cell>,
}

impl Column {
    pub(crate) fn new(header: &str, cells: impl Iterator<Item = Option<Cell>>) -> Self {
        let cells = cells.map(|cell| cell.unwrap_or_else(|| Cell::new("-")));
        Self {
            header: header.into(),
            is_words: false,
            cells: cells.collect(),
        }
    }

    pub(crate) fn words(header: &str, cells: impl Iterator<Item = Option<Cell>>) -> Self {
        Self {
            is_words: true,
            ..Self::new(header, cells)
        }
    }

    pub(crate) fn figures(header: &str, values: impl Iterator<Item = Option<f64>> + Clone) -> Self {
        let decimals = Decimals::of(values.clone().flatten());
        let cells = values.map(|value| Some(Cell::new(decimals.show(value?))));
        Self::new(header, cells)
    }

    pub(crate) fn has_stars(&self) -> bool {
        self.cells.iter().any(|cell| cell.starred)
    }
}

/// The first column names the rows.
#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) caption: String,
    pub(crate) columns: Vec<Column>,
    /// The row of the model that the verdict recommends.
    pub(crate) chosen: Option<usize>,
    /// How to read it.
    pub(crate) legend: String,
}

impl Table {
    pub(crate) fn new(caption: &str, columns: Vec<Column>, legend: impl Into<String>) -> Self {
        Self {
            caption: caption.into(),
            columns,
            chosen: None,
            legend: legend.into(),
        }
    }

    /// The names of its rows, and the columns with these `headers`.
    pub(crate) fn only(mut self, headers: &[&str]) -> Self {
        let mut rest = self.columns.split_off(1);
        rest.retain(|column| headers.contains(&&*column.header));
        self.columns.extend(rest);
        self
    }

    pub(crate) fn first_rows(mut self, most: usize) -> Self {
        let more = self.rows().len().saturating_sub(most);
        if more > 0 {
            self.legend += &format!(" The detail has {more} more.");
        }
        self.columns
            .iter_mut()
            .for_each(|it| it.cells.truncate(most));
        self
    }

    pub(crate) fn captioned(self, caption: &str) -> Self {
        let caption = caption.into();
        Self { caption, ..self }
    }

    pub(crate) fn without_legend(self) -> Self {
        let legend = String::new();
        Self { legend, ..self }
    }

    pub(crate) fn rows(&self) -> std::ops::Range<usize> {
        0..self.columns[0].cells.len()
    }
}
