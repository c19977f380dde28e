//! Finds assets by name, be they columns, symbols or the file itself.

use var_tables::printable;

use super::request::Selection;
use super::selector::Selector;
use crate::files::columns::Column;
use crate::files::fields::are_one_asset;
use crate::files::names::{ambiguous, asset_names, named};
use crate::files::note::Notes;
use crate::files::{Result, symbols};

impl<'a> Selector<'a> {
    /// Those of the `asked` assets that the file holds, and the names of all that it holds.
    pub(super) fn assets(
        &self,
        asked: &[String],
        symbols: Option<(usize, Vec<String>)>,
        notes: &mut Notes,
    ) -> Result<(Selection, Vec<String>)> {
        let all = || self.columns.iter().collect::<Vec<_>>();
        let price = |group, notes: &mut Notes| -> Result<usize> {
            match self.among(group, &self.options.columns, notes)?.as_slice() {
                [only] => Ok(only.position),
                several => Err(ambiguous(several).into()),
            }
        };
        let is_stem = |name: &str| {
            self.request
                .stem
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        let mut selection = Selection::default();

        if let Some((column, present)) = symbols {
            let mut kept: Vec<String> = Vec::new();
            for name in asked {
                let only = present
                    .first()
                    .filter(|_| present.len() == 1 && is_stem(name));
                let symbol = symbols::find(&present, name).or(only);
                if let Some(symbol) = symbol.filter(|symbol| !kept.contains(symbol)) {
                    kept.push(symbol.clone());
                    selection.names.push(name.clone());
                }
            }
            if !kept.is_empty() {
                selection.columns = vec![price(all(), notes)?];
            }
            selection.symbols = Some((column, kept));
            return Ok((
                selection,
                present.iter().map(|it| printable(it, 200)).collect(),
            ));
        }

        let assets = self.every_asset(&mut Notes::default())?;
        let fields: Vec<_> = self.numeric(&all())?.iter().map(|it| it.field).collect();
        let is_one_asset = assets.len() == 1 && are_one_asset(&fields);
        for name in asked {
            if selection.names.contains(name) {
                continue;
            }
            let mut own = named(self.columns, name);
            // Among several downloads, the column `Low` of one is not the company `LOW`.
            let is_field = is_one_asset && (self.request.several || is_stem(name));
            own.retain(|column| {
                !is_field && !self.dates.is_some_and(|it| it.uses(column.position))
            });
            let position = match own.as_slice() {
                [] if is_stem(name) && (assets.len() == 1 || self.request.several) => {
                    price(all(), notes)?
                }
                [] => continue,
                [only] => only.position,
                _ => price(self.of_symbol(own, name), &mut Notes::default())?,
            };
            selection.columns.push(position);
            selection.names.push(name.clone());
        }
        let available = match (self.request.stem, assets.len()) {
            (Some(stem), 1) if self.request.several => vec![stem.to_owned()],
            (Some(stem), 1) => vec![assets[0].full_name(), stem.to_owned()],
            _ => asset_names(&assets),
        };
        Ok((selection, available))
    }

    /// Under two header rows, `LOW` is the symbol and not the field.
    fn of_symbol(&self, mut columns: Vec<&'a Column<'a>>, name: &str) -> Vec<&'a Column<'a>> {
        let has_symbol = |it: &&Column<'_>| {
            it.name
                .labels
                .get(1)
                .is_some_and(|it| it.eq_ignore_ascii_case(name))
        };
        if columns.iter().any(has_symbol) {
            columns.retain(has_symbol);
        }
        columns
    }
}
