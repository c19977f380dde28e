//! The rows of a book, by their tags.

use std::collections::{BTreeSet, HashMap};

use super::{BookError, PricedBook, PricedRow};
use crate::ReturnsError;

impl PricedBook {
    /// Its [rows](Self::rows) under each value of the tag `by`, in order of first appearance. Every
    /// row also has an `asset` and a `currency`. Those without the tag come under an empty name.
    ///
    /// # Errors
    ///
    /// [`BookError::UnknownTag`] if no row has it.
    pub fn rows_by(&self, by: &str) -> Result<Vec<(String, Vec<&PricedRow>)>, ReturnsError> {
        let name = |row: &PricedRow| match &*by.to_lowercase() {
            "asset" => Some(row.given.asset().to_owned()),
            "currency" => Some(
                row.given
                    .currency()
                    .unwrap_or_else(|| self.currency().unwrap_or("own").into()),
            ),
            _ => row.given.tag(by).map(str::to_owned),
        };
        if self.rows().iter().all(|row| name(row).is_none()) {
            let tags = self.rows().iter().flat_map(|row| row.given.tags());
            let all = tags.map(|it| it.0).chain(["asset", "currency", "factor"]);
            let available = BTreeSet::from_iter(all.map(str::to_owned));
            let available = available.into_iter().collect();
            let name = by.to_owned();
            return Err(BookError::UnknownTag { name, available }.into());
        }
        let mut places = HashMap::new();
        let mut groups: Vec<(String, Vec<&PricedRow>)> = Vec::new();
        for row in self.rows() {
            let name = name(row).unwrap_or_default();
            let at = *places.entry(name.to_lowercase()).or_insert(groups.len());
            if at == groups.len() {
                groups.push((name, Vec::new()));
            }
            groups[at].1.push(row);
        }
        Ok(groups)
    }
}
