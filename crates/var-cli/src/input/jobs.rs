//! From the options to the library's jobs.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use var_core::prelude::*;
use var_core::returns::ReturnsError;
use var_core::returns::files::Problem;

use super::advice::{in_book, naming_the_flag, naming_the_holdings_flag};
use super::{Checked, Data, Input, Valuing, origin};

const SAMPLE: &[u8] = include_bytes!("../../data/book.csv");

/// The options that choose assets and weights, which a book does for itself.
pub(crate) const NOT_WITH_HOLDINGS: [&str; 4] = ["weights", "all_columns", "kind", "unit"];

/// A job and what to call it, or why it could not be read.
pub(crate) type NamedJob = (String, Result<Job>);

impl Input {
    /// The series or portfolio that the options chose.
    pub(crate) fn job(&self, models: &[NamedModel]) -> Result<Job> {
        self.with_inputs(job_of(self.read()?)?, models, None)
    }

    /// Each asset by itself.
    pub(crate) fn job_of_each(&self, models: &[NamedModel]) -> Result<Vec<NamedJob>> {
        // Each search reads the file again, and the assets of one file have the same columns.
        let mut may_have_inputs = true;
        let mut job = |name: &str, read: Checked<Data>| {
            let mut job = job_of(read)?;
            if may_have_inputs {
                job = self.with_inputs(job, models, Some(name))?;
            }
            may_have_inputs = self.files.len() > 1 || job.inputs().names().next().is_some();
            Ok(job)
        };
        let named = |(name, read): (String, Result<_>)| {
            let job = read.and_then(|read| job(&name, read));
            (name, job)
        };
        Ok(self.read_each()?.into_iter().map(named).collect())
    }

    /// The books of `paths`, or else the sample. Each has its own prices, as it would alone, and the
    /// `further` series.
    pub(crate) fn book_jobs(
        &self,
        paths: &[PathBuf],
        valuing: &Valuing,
        further: &[String],
        models: &[NamedModel],
    ) -> Result<Vec<(String, Job)>> {
        let reader = self.holdings_reader(valuing);
        let mut books = Vec::new();
        for path in paths {
            books.push((
                path.display().to_string(),
                self.checked_book(path, &reader)?,
            ));
        }
        if books.is_empty() {
            let sample = reader.parse(SAMPLE).map_err(naming_the_holdings_flag)?;
            books.push(("the sample book".into(), Checked::plain(sample.data)));
        }
        let curves = self.curves(valuing)?;
        let mut known: HashMap<Vec<String>, Checked<Vec<Prices>>> = HashMap::new();
        let job = |(title, read): (String, Checked<Book>)| {
            let book = valuing.terms(self.settled(read.data, &title)?)?;
            let names = distinct_columns(&book);
            if !known.contains_key(&names) {
                known.insert(names.clone(), self.prices_for(&book, &names, &title)?);
            }
            let prices = &known[&names];
            let all = prices
                .data
                .iter()
                .cloned()
                .chain(self.prices_of_others(&book, further, &names)?);
            let data = MarketData::new(all).with_curves(curves.data.clone());
            let priced = data.price(&book);
            let mut job = Job::of_priced(priced.map_err(|cause| in_book(cause, &book, &title))?);
            job.add_notices(curves.notices.clone());
            job.set_findings(prices.findings.clone());
            job.add_notices(read.notices.iter().chain(&prices.notices).cloned());
            Ok((title, self.with_inputs(job, models, None)?))
        };
        books.into_iter().map(job).collect()
    }

    /// `book` as it stood at `--to`, with the rows decided that depend on which prices there are.
    fn settled(&self, mut book: Book, title: &str) -> Result<Book> {
        if let Some(to) = self.to {
            book = book.up_to(to);
        }
        if !book.is_unsettled() {
            return Ok(book);
        }
        let settled = book.settled(&self.asset_names()?);
        settled.map_err(|cause| in_book(cause, &book, title))
    }

    /// A trade or a benchmark, read as holdings are.
    pub(crate) fn side_book(&self, path: &Path, valuing: &Valuing) -> Result<Checked<Book>> {
        let read = self.checked_book(path, &self.holdings_reader(valuing))?;
        let names = self.asset_names()?;
        let title = path.display().to_string();
        let book = read
            .data
            .settled(&names)
            .and_then(|it| it.check_names(&names).map(|()| it));
        let book = book.map_err(|cause| in_book(cause, &read.data, &title))?;
        Ok(read.map(|_| book))
    }

    fn holdings_reader(&self, valuing: &Valuing) -> CsvReader {
        let reader = valuing.applied(self.format.holdings_reader());
        self.exclude.iter().fold(reader, CsvReader::exclude)
    }

    /// The `further` ones, and those of the rows left out of `book`, that are not among the `known`.
    /// The library checks them when a figure rests on them.
    fn prices_of_others(
        &self,
        book: &Book,
        further: &[String],
        known: &[String],
    ) -> Result<Vec<Prices>> {
        let mut names = further.to_vec();
        if !self.exclude.is_empty() {
            names.extend(book.columns_left_out(&self.asset_names()?));
        }
        let mut seen = HashSet::<String>::from_iter(known.iter().map(|it| it.to_lowercase()));
        names.retain(|name| seen.insert(name.to_lowercase()));
        match names.is_empty() {
            true => Ok(Vec::new()),
            false => self.unchecked_prices(names),
        }
    }

    fn curves(&self, valuing: &Valuing) -> Result<Checked<Vec<RateCurve>>> {
        let zero = valuing.zero_curve.iter().map(|it| (it, false));
        let par = valuing.par_curve.iter().map(|it| (it, true));
        let mut curves = Vec::new();
        let mut notices = Vec::new();
        for ((name, path), is_par) in zero.chain(par) {
            let reader = CsvReader::new().between(self.from, self.to);
            let read = self.changes.timed(reader).read_tenors(&[origin(path)?]);
            let read = read.map_err(naming_the_flag)?;
            let curve = match is_par {
                true => RateCurve::par(name, &read.data),
                false => RateCurve::zero(name, &read.data),
            };
            curves.push(curve.with_context(|| path.display().to_string())?);
            notices.extend(
                read.notes
                    .iter()
                    .map(|it| Notice::from(it).about(path.display())),
            );
        }
        self.tell(&notices);
        Ok(Checked::noted(curves, notices, Vec::new()))
    }

    fn prices_for(
        &self,
        book: &Book,
        names: &[String],
        title: &str,
    ) -> Result<Checked<Vec<Prices>>> {
        self.prices_of(names).or_else(|error| {
            // The book knows the line on which a name stands.
            if let Some(Ok(available)) = is_unknown_asset(&error).then(|| self.asset_names()) {
                let known = book.check_names(&available);
                known.map_err(|cause| in_book(cause, book, title))?;
            }
            Err(error)
        })
    }

    /// Finds the inputs of `models` in the files, among the columns of the `only` asset if one is named.
    fn with_inputs(&self, mut job: Job, models: &[NamedModel], only: Option<&str>) -> Result<Job> {
        job.gather_inputs(models, Inputs::new(), |asset, column| {
            match asset.or(only) {
                Some(asset) => self.beside_asset(asset, column),
                None => self.beside(column),
            }
        })?;
        Ok(job)
    }
}

fn job_of(read: Checked<Data>) -> Result<Job> {
    let mut job = Job::of_portfolio(read.data.panel, read.data.portfolio)?;
    job.set_findings(read.findings);
    job.add_notices(read.notices);
    Ok(job)
}

/// A name is found in any letter case, so it is read only once.
fn distinct_columns(book: &Book) -> Vec<String> {
    let mut seen = HashSet::new();
    let names = book
        .columns()
        .into_iter()
        .filter(|name| seen.insert(name.to_lowercase()));
    names.map(str::to_owned).collect()
}

fn is_unknown_asset(error: &anyhow::Error) -> bool {
    let Some(ReturnsError::File(file)) = error.downcast_ref() else {
        return false;
    };
    matches!(file.problem(), Problem::UnknownAsset { .. })
}
