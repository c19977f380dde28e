//! Collects the series of one file or several, and names them.

use std::collections::{HashMap, HashSet};

use super::assemble::{self, Extract};
use super::names::unknown_asset;
use super::origin::Origin;
use super::select::Request;
use super::{CsvReader, Note, Problem, Result};
use crate::Convention;

pub(super) fn read(
    files: &[Origin<'_>],
    options: &CsvReader,
    request: Request<'_>,
) -> Result<Extract> {
    let stems = files.iter().filter_map(Origin::stem);
    let stems: HashSet<String> = stems.map(str::to_ascii_lowercase).collect();
    let is_stem = |name: &String| stems.contains(&name.to_ascii_lowercase());
    let several = files.len() > 1;
    // Among several files, a symbol or a column that names one is an asset to look for.
    let mut options = options.clone();
    if several && options.assets.is_none() {
        let (mut assets, columns): (Vec<_>, _) = options.columns.drain(..).partition(is_stem);
        assets.append(&mut options.symbols);
        (options.assets, options.columns) = ((!assets.is_empty()).then_some(assets), columns);
    }

    let mut wanted = options
        .assets
        .as_ref()
        .map(|names| Wanted::new(names, is_stem));
    let mut all = Extract::default();
    for (nth, file) in files.iter().enumerate() {
        let stem = file.stem();
        let assets = match several {
            true => wanted.as_mut().map(|wanted| wanted.in_file(stem)),
            false => options.assets.as_deref(),
        };
        if assets.is_some_and(<[_]>::is_empty) && !request.list {
            continue;
        }
        let own = Request {
            assets,
            stem,
            several,
            ..request
        };
        let mut one = assemble::read(file, &options, &own).map_err(|error| file.blame(error))?;
        if several
            && assets.is_none()
            && one.series.len() == 1
            && let Some(stem) = stem
        {
            one.rename(stem);
        }
        if several {
            one.notes
                .name_file(stem.unwrap_or(&format!("file {}", nth + 1)));
        }
        all.absorb(one);
    }
    if let (Some(names), false) = (&options.assets, request.list || request.beside.is_some()) {
        all.put_in_order(names)?;
    }
    Ok(all)
}

/// The assets to look for among several files. One that a file is named after is in no other.
struct Wanted {
    by_stem: HashMap<String, Vec<String>>,
    /// Those that may be in any file, and after them those of the latest file.
    names: Vec<String>,
    anywhere: usize,
}

impl Wanted {
    fn new(all: &[String], is_stem: impl Fn(&String) -> bool) -> Self {
        let mut by_stem: HashMap<String, Vec<String>> = HashMap::new();
        let mut names = Vec::new();
        for name in all.iter().cloned() {
            match is_stem(&name) {
                true => by_stem
                    .entry(name.to_ascii_lowercase())
                    .or_default()
                    .push(name),
                false => names.push(name),
            }
        }
        Self {
            by_stem,
            anywhere: names.len(),
            names,
        }
    }

    fn in_file(&mut self, stem: Option<&str>) -> &[String] {
        let own = stem.and_then(|stem| self.by_stem.get(&stem.to_ascii_lowercase()));
        self.names.truncate(self.anywhere);
        self.names.extend(own.into_iter().flatten().cloned());
        &self.names
    }
}

impl Extract {
    fn rename(&mut self, name: &str) {
        let Some(only) = self.series.pop() else {
            return;
        };
        let old = format!("`{}`", only.names()[0]);
        for finding in &mut self.findings {
            finding.message = finding.message.replacen(&old, &format!("`{name}`"), 1);
            finding.column = Some(name.to_owned());
        }
        let adjustments = self
            .adjustments
            .drain()
            .map(|(_, it)| (name.to_owned(), it));
        self.adjustments = adjustments.collect();
        self.series.push(only.with_first_name(name.to_owned()));
    }

    fn absorb(&mut self, other: Self) {
        if self.series.is_empty() {
            (self.convention, self.merge) = (other.convention, other.merge);
        } else if self.convention != other.convention && !other.series.is_empty() {
            self.convention = Convention::default();
        }
        self.series.extend(other.series);
        self.adjustments.extend(other.adjustments);
        self.dropped += other.dropped;
        self.files += other.files;
        self.findings.extend(other.findings);
        self.available.extend(other.available);
        other
            .notes
            .0
            .into_iter()
            .for_each(|note: Note| self.notes.add(note));
    }

    fn put_in_order(&mut self, names: &[String]) -> Result<()> {
        let mut found = HashMap::new();
        for one in self.series.drain(..) {
            let name = one.names()[0].clone();
            if found.insert(name.clone(), one).is_some() {
                return Err(Problem::AssetTwice { name }.into());
            }
        }
        let mut seen = HashSet::new();
        for name in names.iter().filter(|name| seen.insert(*name)) {
            let unknown = || unknown_asset(name, self.available.clone());
            self.series.push(found.remove(name).ok_or_else(unknown)?);
        }
        Ok(())
    }
}
