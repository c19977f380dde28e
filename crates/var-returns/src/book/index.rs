use std::collections::HashMap;

use super::{BookError, BookRow};

/// Finds series by name: exactly, or else in any letter case.
pub(super) struct Index<'a> {
    names: Vec<&'a str>,
    exact: HashMap<&'a str, usize>,
}

impl<'a> Index<'a> {
    pub(super) fn new(names: impl Iterator<Item = &'a str>) -> Self {
        let names: Vec<&str> = names.collect();
        let exact = names.iter().copied().zip(0..).collect();
        Self { names, exact }
    }

    pub(super) fn names(&self) -> &[&'a str] {
        &self.names
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.place(name).is_some()
    }

    fn place(&self, name: &str) -> Option<usize> {
        let mut alike =
            (0..self.names.len()).filter(|&at| self.names[at].eq_ignore_ascii_case(name));
        let only = || alike.next().filter(|_| alike.next().is_none());
        self.exact.get(name).copied().or_else(only)
    }

    pub(super) fn find(&self, name: &str, row: BookRow) -> Result<usize, BookError> {
        if let Some(at) = self.place(name) {
            return Ok(at);
        }
        Err(BookError::UnknownAsset {
            row,
            name: name.to_owned(),
            nearest: self.nearest(name),
            available: self.names.iter().map(|&name| name.to_owned()).collect(),
        })
    }

    fn nearest(&self, name: &str) -> Vec<String> {
        let name = name.to_lowercase();
        let likeness = |other: &str| {
            let other = other.to_lowercase();
            let by_edits = strsim::normalized_damerau_levenshtein(&name, &other);
            by_edits.max(strsim::jaro_winkler(&name, &other) - 0.25)
        };
        let mut near: Vec<_> = self.names.iter().map(|&it| (likeness(it), it)).collect();
        near.retain(|&(likeness, _)| likeness >= 0.5);
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        near.iter().take(3).map(|&(_, it)| it.to_owned()).collect()
    }
}
