//! Rolling studies, and backtests of forecasts made elsewhere.

use pyo3::prelude::*;
use var_core::backtest::{Warning, frtb_tests};
use var_core::prelude::{self as library, *};
use var_core::report::ForecastLog;

use crate::error::{Failure, Result};
use crate::fit::drawn;
use crate::job::Job;
use crate::json::{from_json, to_json};
use crate::table::{Table, bytes, stamps};
use crate::task::Task;
use crate::words::{self, LOSS, PREFER, TAIL, TAILS, models};

/// A notebook shows the plots of this many combinations of level, horizon and tail.
const MOST_PLOTTED: usize = 3;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    models: Vec<String>,
    levels: Vec<f64>,
    horizons: Vec<usize>,
    tail: String,
    window: usize,
    expanding: bool,
    refit: usize,
    overlapping: bool,
    seed: u64,
    judging: Judging,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Judging {
    all_tests: bool,
    frtb: bool,
    prefer: String,
    loss: String,
}

impl Judging {
    pub(crate) fn usual(all_tests: bool) -> Self {
        let (prefer, loss) = ("capital".into(), "quantile".into());
        Self {
            all_tests,
            frtb: false,
            prefer,
            loss,
        }
    }

    fn criteria(&self) -> Result<Criteria<'static>> {
        let mut tests = if self.all_tests {
            all_tests()
        } else {
            default_tests()
        };
        tests.extend(frtb_tests().into_iter().filter(|_| self.frtb));
        let (preference, loss) = (PREFER.read(&self.prefer)?, LOSS.read(&self.loss)?);
        Ok(Criteria::default()
            .report(&tests)
            .prefer(preference)
            .loss(loss))
    }
}

#[pyclass(frozen, module = "var_core._native")]
pub(crate) struct Study {
    work: Work,
    pub(crate) report: Box<Report>,
}

enum Work {
    /// With the notices that the study itself does not keep.
    Rolled(Box<library::Study>, Vec<Notice>),
    Given(Vec<Forecasts>),
}

/// A saved study and its notes, or each of some saved forecasts.
type State = (Vec<String>, Option<Vec<String>>);

/// Model, level, horizon and tail; dates and positions; returns, VaR and ES; exceptions.
type Track = (
    (String, f64, usize, String),
    Option<Vec<u8>>,
    Option<Vec<usize>>,
    [Vec<u8>; 3],
    Vec<bool>,
);

#[pymethods]
impl Study {
    #[staticmethod]
    fn roll(
        py: Python<'_>,
        job: &Job,
        settings: Settings,
        earlier: Option<&Self>,
        task: &Task,
    ) -> Result<Self> {
        // A wrong word is better refused before a long run.
        settings.judging.criteria()?;
        let meter = task.meter();
        let start = if settings.expanding {
            Rolling::expanding
        } else {
            Rolling::window
        };
        let mut rolling = start(settings.window)
            .models(models(&settings.models)?)
            .levels(words::levels(&settings.levels)?)
            .horizons(settings.horizons)
            .tails(TAILS.read(&settings.tail)?.iter().copied())
            .refit(settings.refit)
            .overlapping(settings.overlapping)
            .seed(settings.seed)
            .progress(move |it| meter(it.done as f64 / it.total.max(1) as f64))
            .stop_when(task.stopper());
        match earlier.map(|it| &it.work) {
            Some(Work::Rolled(study, _)) => rolling = rolling.appending_to(study),
            Some(Work::Given(_)) => {
                return Err(Failure::argument("earlier must be a study from compare()"));
            }
            None => {}
        }
        py.detach(|| {
            let study = job.job.study(&rolling)?;
            if !study.is_complete() {
                return Err(var_core::backtest::BacktestError::Stopped.into());
            }
            let mut notices = job.job.notices();
            notices.drain(..job.job.findings().len());
            Self::rolled(study, &settings.judging, notices)
        })
    }

    #[staticmethod]
    fn validate(
        py: Python<'_>,
        pnl: Table,
        figures: Vec<(String, Table, Option<Table>)>,
        level: f64,
        tail: &str,
        horizon: (usize, bool),
        judging: Judging,
    ) -> Result<Self> {
        let (level, tail) = (words::level(level)?, TAIL.read(tail)?);
        let present = |table: Table| table.column()?.returns();
        let (pnl, mut all) = (present(pnl)?, Vec::new());
        for (name, var, es) in figures {
            let (var, es) = (present(var)?, es.map(present).transpose()?);
            let forecasts = Forecasts::paired(name, &pnl, &var, es.as_ref(), level, tail)?;
            all.push(forecasts.with_horizon(horizon.0)?.with_overlap(horizon.1));
        }
        py.detach(|| Self::given(all, &judging))
    }

    #[staticmethod]
    fn of_log(
        py: Python<'_>,
        text: &str,
        book: Option<&str>,
        pnl: Table,
        judging: Judging,
    ) -> Result<Self> {
        let log = book
            .into_iter()
            .try_fold(ForecastLog::parse(text)?, ForecastLog::of_book)?;
        let profits = pnl.column()?.returns()?;
        let mut study = py.detach(|| Self::given(log.joined(&profits)?, &judging))?;
        *study.report = study.report.with_notices(log.notices(&profits));
        Ok(study)
    }

    /// From what `state` gave.
    #[staticmethod]
    fn restore(py: Python<'_>, state: State, judging: Judging) -> Result<Self> {
        py.detach(|| match state {
            (saved, Some(notes)) => {
                // The first release kept only sentences.
                let plain = |note| Notice::new(Severity::Caution, "note", note);
                let notice = |note: String| from_json(&note).unwrap_or_else(|_| plain(note));
                let study = Saved::from_json(saved.concat())?.load()?;
                Self::rolled(study, &judging, notes.into_iter().map(notice).collect())
            }
            (saved, None) => {
                let each = saved.iter().map(|one| Ok(Saved::from_json(one)?.load()?));
                Self::given(each.collect::<Result<_>>()?, &judging)
            }
        })
    }

    #[getter]
    fn is_given(&self) -> bool {
        matches!(self.work, Work::Given(_))
    }

    fn json(&self, py: Python<'_>) -> String {
        py.detach(|| self.report.json())
    }

    fn text(&self, py: Python<'_>) -> String {
        py.detach(|| self.report.to_string())
    }

    fn html(&self, py: Python<'_>) -> Result<String> {
        Ok(py.detach(|| self.report.html())?)
    }

    fn plots(&self, py: Python<'_>) -> Vec<String> {
        let measure = |it: &Forecasts| (it.level(), it.horizon(), it.tail());
        let (all, mut measures) = (self.all(), Vec::new());
        for own in all.iter().map(|it| measure(it)) {
            if !measures.contains(&own) && measures.len() < MOST_PLOTTED {
                measures.push(own);
            }
        }
        let plots_of = |own| {
            let rivals = all.iter().copied().filter(move |it| measure(it) == own);
            [
                Plot::var_by_model(rivals.clone()),
                Plot::cumulative_exceptions_by_model(rivals, 0.95),
            ]
        };
        py.detach(|| drawn(measures.into_iter().flat_map(plots_of).flatten()))
    }

    fn tracks(&self) -> Vec<Track> {
        let track = |it: &Forecasts| {
            let es = (0..it.days()).map(|day| it.es().and_then(|all| all[day]).unwrap_or(f64::NAN));
            (
                (
                    it.name().to_owned(),
                    it.level().confidence_level(),
                    it.horizon(),
                    it.tail().to_string(),
                ),
                stamps(it.dates(), None),
                it.positions().map(<[_]>::to_vec),
                [it.returns(), it.var(), &Vec::from_iter(es)].map(bytes),
                it.hits().collect(),
            )
        };
        self.all().into_iter().map(track).collect()
    }

    fn state(&self, py: Python<'_>) -> Result<State> {
        py.detach(|| match &self.work {
            Work::Rolled(study, notes) => {
                let notes = notes.iter().map(to_json).collect::<Result<_>>()?;
                Ok((vec![Saved::new(&**study)?.to_json()?], Some(notes)))
            }
            Work::Given(all) => {
                let each = all.iter().map(|one| Ok(Saved::new(one)?.to_json()?));
                Ok((each.collect::<Result<_>>()?, None))
            }
        })
    }
}

/// The arguments that answer the warnings on forecasts made elsewhere.
fn advice(all: &[Forecasts]) -> Vec<Notice> {
    let advice = |warning| match warning {
        Warning::NegativeVar => Some("if a loss is given as a negative VaR, pass -var"),
        Warning::Overlap => Some("if the periods overlap, pass overlapping=True"),
        Warning::NamedAsLosses => {
            Some("if a loss is given as positive, pass tail=\"right\", or else rename pnl")
        }
        _ => None,
    };
    let mut texts = Vec::from_iter(all.iter().flat_map(Forecasts::warnings).filter_map(advice));
    texts.sort_unstable();
    texts.dedup();
    let notice = |text| Notice::new(Severity::Caution, "advice", text);
    texts.into_iter().map(notice).collect()
}

#[pyfunction]
pub(crate) fn usual_models() -> Vec<&'static str> {
    Rolling::USUAL_MODELS.to_vec()
}

impl Study {
    pub(crate) fn rolled(
        study: library::Study,
        judging: &Judging,
        notes: Vec<Notice>,
    ) -> Result<Self> {
        let report = Report::with_criteria(&study, &judging.criteria()?)?;
        let report = Box::new(report.with_notices(notes.clone()));
        let work = Work::Rolled(Box::new(study), notes);
        Ok(Self { work, report })
    }

    pub(crate) fn given(all: Vec<Forecasts>, judging: &Judging) -> Result<Self> {
        let report = Report::from(judging.criteria()?.compare(&all)?);
        let report = Box::new(report.with_notices(advice(&all)));
        let work = Work::Given(all);
        Ok(Self { work, report })
    }

    fn all(&self) -> Vec<&Forecasts> {
        match &self.work {
            Work::Rolled(study, _) => study.forecasts().collect(),
            Work::Given(all) => all.iter().collect(),
        }
    }
}
