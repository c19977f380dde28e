//! How forecasts are judged and where the report goes, for `var compare` and `var validate`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use var_core::backtest::{Preference, Status, frtb_tests};
use var_core::output::{FileUses, write_file};
use var_core::prelude::*;
use var_core::report::Survey;

use crate::output::Failing;
use crate::{Input, print};

#[derive(Debug, Args)]
#[command(next_help_heading = "Verdict and output")]
pub(crate) struct Reporting {
    /// What decides among the models that pass and cannot be told from the best: the least
    #[arg(long, value_enum, default_value_t = Least::Capital)]
    prefer: Least,
    /// The loss by which models are ranked
    #[arg(long, value_enum, default_value_t = Score::Quantile)]
    loss: Score,
    /// Add the FRTB's multiplier and its limits for a desk
    #[arg(long)]
    frtb: bool,
    /// End with status 3 if a model fails the backtests, or misses too many forecasts to be judged
    #[arg(long)]
    must_pass: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Write every forecast to this file, or for several series or books a row for each model
    #[arg(long, value_name = "PATH")]
    csv: Option<PathBuf>,
    /// Write the report, with plots, to this file
    #[arg(long, value_name = "PATH")]
    html: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Least {
    Capital,
    Loss,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Score {
    Quantile,
    #[value(alias = "fz")]
    FisslerZiegel,
    Lopez,
}

impl Reporting {
    pub(crate) fn criteria(&self, every_test: bool) -> Criteria<'static> {
        let mut tests = if every_test {
            all_tests()
        } else {
            default_tests()
        };
        tests.extend(frtb_tests().into_iter().filter(|_| self.frtb));
        Criteria::default()
            .report(&tests)
            .prefer(match self.prefer {
                Least::Capital => Preference::LeastCapital,
                Least::Loss => Preference::LeastLoss,
            })
            .loss(match self.loss {
                Score::Quantile => Loss::Quantile,
                Score::FisslerZiegel => Loss::FisslerZiegel,
                Score::Lopez => Loss::Lopez,
            })
    }

    /// `uses` with the files that the report goes to.
    pub(crate) fn writing(&self, uses: FileUses) -> FileUses {
        uses.writes("--csv", &self.csv).writes("--html", &self.html)
    }

    /// Writes and prints `report`, which is on the data of `input`.
    pub(crate) fn deliver(&self, report: &Report, input: &Input) -> Result<()> {
        input.accompany(&report.notices(), self.json || self.markdown)?;
        if let Some(path) = &self.csv {
            let mut table = Vec::new();
            report.write_forecasts_csv(&mut table)?;
            write_file(path, table)?;
        }
        if let Some(path) = &self.html {
            write_file(path, report.html()?)?;
        }
        print(match self {
            Self { json: true, .. } => report.json(),
            Self { markdown: true, .. } => report.markdown(),
            _ => report.to_string(),
        })?;
        self.require_passes([report])
    }

    fn require_passes<'a>(&self, reports: impl IntoIterator<Item = &'a Report>) -> Result<()> {
        let entries = reports.into_iter().flat_map(|it| it.comparison().entries());
        let failed = entries.filter(|it| matches!(it.status(), Status::Failed | Status::SetAside));
        let failed = BTreeSet::from_iter(failed.map(|it| it.name()));
        match self.must_pass && !failed.is_empty() {
            true => Err(Failing(format!(
                "the backtests are not passed by {}",
                Vec::from_iter(failed).join(", ")
            ))
            .into()),
            false => Ok(()),
        }
    }

    pub(super) fn deliver_survey(&self, survey: &Survey, input: &Input) -> Result<()> {
        // As in the text, the cautions on single models would bury the rest.
        let mut notices = survey.notices();
        notices.retain(|it| it.severity() == Severity::Warning || it.code() == "no_study");
        input.accompany(&notices, self.json || self.markdown)?;
        if let Some(path) = &self.csv {
            write_file(path, survey.summary_csv())?;
        }
        if let Some(path) = &self.html {
            write_file(path, survey.html())?;
        }
        print(match self {
            Self { json: true, .. } => survey.json(),
            Self { markdown: true, .. } => survey.markdown(),
            _ => survey.to_string(),
        })?;
        self.require_passes(survey.reports().map(|(_, report)| report))
    }
}
