//! `var compare`.

mod options;
pub(crate) mod reporting;
mod watch;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::prelude::*;
use var_core::backtest::BacktestError;
use var_core::output::write_file;
use var_core::prelude::*;
use var_core::report::Survey;

use crate::input::NamedJob;
use crate::{exit, note, use_threads};
pub use options::Options;
use watch::{INTERRUPTED, watched};

/// Runs the command. After Ctrl-C it reports what is done, and ends the program.
///
/// # Errors
///
/// If the data cannot be read, the study cannot be run, or a file cannot be written.
pub fn run(options: &Options) -> Result<()> {
    let is_saved = options.save.is_some() || options.append.is_some();
    ensure!(
        options.holdings.len() < 2 || !is_saved,
        "--save and --append take one study, so give one --holdings"
    );
    options.check_files()?;
    let earlier = options.append.as_deref().map(load).transpose()?;
    let models = options.models(earlier.as_ref())?;
    let rolling = options.rolling(earlier.as_ref()).models(models.clone());
    use_threads(options.threads)?;
    let mut jobs = options.input.holding_back(|| jobs(options, &models))?;
    // A study rests on all its data, so `--strict` need not wait for it.
    let doubts = jobs.iter().flat_map(|(_, job)| job).flat_map(Job::notices);
    let doubts = Vec::from_iter(doubts);
    options.input.admit(&doubts)?;
    let (outcome, was_interrupted) = match jobs.len() > 1 || options.each {
        true => survey(options, rolling, &jobs)?,
        false => single(options, rolling, &models, &jobs.remove(0).1?)?,
    };
    let outcome = outcome.inspect_err(|_| options.input.tell(&doubts));
    if was_interrupted {
        exit(outcome);
        std::process::exit(INTERRUPTED);
    }
    outcome
}

fn jobs(options: &Options, models: &[NamedModel]) -> Result<Vec<NamedJob>> {
    let input = &options.input;
    options.valuing.check_curves(&options.holdings)?;
    if options.holdings.is_empty() {
        options.valuing.require_none()?;
    }
    if options.each {
        return input.job_of_each(models);
    }
    if options.holdings.is_empty() {
        return Ok(vec![(String::new(), Ok(input.job(models)?))]);
    }
    let books = input
        .book_jobs(&options.holdings, &options.valuing, &[], models)?
        .into_iter();
    Ok(books.map(|(title, job)| (title, Ok(job))).collect())
}

/// How the report went, and whether the run was interrupted.
type Ending = (Result<()>, bool);

fn single(options: &Options, rolling: Rolling, models: &[NamedModel], job: &Job) -> Result<Ending> {
    let value = options.value.filter(|_| job.book().is_none());
    if let Some(value) = value {
        check_value(value, job.returns()?.convention())?;
    }
    let (study, was_interrupted) = watched(rolling, |rolling| job.study(rolling))?;
    let deliver = |study: Study| {
        match options.save.as_ref().or(options.append.as_ref()) {
            Some(path) => save(&study, path)?,
            None if !study.is_complete() => {
                note("note", "with --save, a stopped run can be taken up again")
            }
            None => {}
        }
        let mut report = job.report(&study, &options.reporting.criteria(options.all_tests))?;
        if let Some(value) = value {
            let models = Vec::from_iter(models.iter().map(|it| it.clone().into_risk_model()));
            let figures = job.next_in_money(value, &study, &models);
            let mut figures = figures.context("--value")?.into_iter();
            report = report.in_money(value, |_| anyhow::Ok(figures.next().flatten()))?;
        }
        options.reporting.deliver(&report, &options.input)
    };
    Ok((
        study.map_err(naming_the_flag).and_then(deliver),
        was_interrupted,
    ))
}

/// Better to hear of an unknown unit now than after a long run.
fn check_value(value: f64, convention: Convention) -> Result<()> {
    let nothing = Risk::new(0.0, None);
    let money = match convention.kind() {
        Some(ReturnKind::Difference) => nothing.for_units(value, convention),
        Some(_) => nothing.in_money(value, Tail::Left, convention),
        None => bail!("--value needs the --kind and --unit of the returns given"),
    };
    money.map(drop).context("--value")
}

fn survey(options: &Options, rolling: Rolling, jobs: &[NamedJob]) -> Result<Ending> {
    let sound = Vec::from_iter(jobs.iter().flat_map(|(_, job)| job));
    let (studies, was_interrupted) = watched(rolling, |rolling| Job::study_each(&sound, rolling))?;
    let criteria = options.reporting.criteria(options.all_tests);
    let judge = |(job, study): (&Job, Result<Study, _>)| {
        Ok(job.report(&study.map_err(naming_the_flag)?, &criteria)?)
    };
    let reports: Vec<Result<Report>> = sound.into_par_iter().zip(studies).map(judge).collect();
    let mut reports = reports.into_iter();
    let named = jobs.iter().map(|(name, job)| match job {
        Ok(_) => (name, reports.next().expect("each job has a report")),
        Err(error) => (name, Err(anyhow!("{error}"))),
    });
    let survey = Survey::new(named);
    let outcome = match survey
        .failures()
        .next()
        .filter(|_| survey.reports().next().is_none())
    {
        Some(first) => Err(anyhow!("{first}")),
        None => options.reporting.deliver_survey(&survey, &options.input),
    };
    Ok((outcome, was_interrupted))
}

fn naming_the_flag(error: BacktestError) -> anyhow::Error {
    match error {
        BacktestError::NoTestDays {
            returns, horizon, ..
        } if returns > 2 * horizon => {
            anyhow!(
                "{error} (a shorter --window, such as {}, leaves some to test)",
                returns / 2
            )
        }
        BacktestError::OtherStudy(_) => anyhow!("{error} (--save in place of --append does that)"),
        other => other.into(),
    }
}

fn load(path: &Path) -> Result<Study> {
    let study = Saved::read_json(path).and_then(|saved| saved.load());
    study.context("--append needs a study that was written by --save")
}

fn save(study: &Study, path: &Path) -> Result<()> {
    write_file(path, Saved::new(study)?.to_json()?)?;
    if !study.is_complete() {
        note(
            "note",
            format_args!("--append {} takes the run up again", path.display()),
        );
    }
    Ok(())
}
