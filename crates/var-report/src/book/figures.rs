//! Works out what a request asks for.

use var_quantile::{BookRisk, FittedRisk, Forecast, History, RiskError, Stress, StressedRisk};
use var_returns::{Level, PricedBook, Series, Tail};

use super::record::{self, TESTED};
use super::{RiskReport, RiskRequest, RiskResult, Subject, by_importance};
use crate::ReportError;
use crate::report::unit_name;
use crate::text::{list, percentage};

const WORST_PERIODS: usize = 5;

pub(super) fn of_books(
    request: &RiskRequest,
    books: &[PricedBook],
) -> Result<Vec<RiskReport>, ReportError> {
    let reports = books
        .iter()
        .map(|book| RiskReport::of_book(request, &book.today()));
    let mut reports = reports.collect::<Result<Vec<_>, _>>()?;
    let (models, mut done) = (request.chosen_models(), 0.0);
    let share = if request.track_record { 0.5 } else { 1.0 } / (models.len() * books.len()) as f64;
    for model in &models {
        let naming = naming(model.name());
        let mut first: Option<BookRisk> = None;
        for (book, report) in books.iter().zip(&mut reports) {
            let risk = match &first {
                Some(first) => first.for_book(book),
                None => BookRisk::at_levels(
                    model.clone(),
                    book,
                    request.window,
                    &request.inputs,
                    &request.chosen_levels(),
                ),
            };
            let risk = risk.map_err(&naming)?.seed(request.seed);
            let tell = |part: f64| (request.progress)(done + share * part);
            report.add_book_results(request, &risk, &tell)?;
            done += share;
            first.get_or_insert(risk);
        }
    }
    for (book, report) in books.iter().zip(&mut reports).filter(|_| request.stress) {
        let stress = Stress::new(book);
        report.add_stressed(|level, horizon| stress.stressed(level, horizon));
    }
    if request.track_record {
        let recent = |book: &PricedBook| {
            History::todays_book(&book.recent(request.window.saturating_add(TESTED)))?
                .with_inputs(&request.inputs)
        };
        let histories = books.iter().map(recent).collect::<Result<Vec<_>, _>>()?;
        record::add(request, &histories, &mut reports)?;
    }
    Ok(reports)
}

pub(super) fn of_history(
    request: &RiskRequest,
    history: &History<'_>,
) -> Result<RiskReport, ReportError> {
    if !(request.replays.is_empty() && request.shocks.is_empty()) {
        return Err(ReportError::NoBook);
    }
    let whole = history.whole();
    let days = whole.values().len();
    let window = history.window(days.saturating_sub(request.window)..days)?;
    let targets = Vec::from_iter(
        request
            .chosen_levels()
            .into_iter()
            .map(|it| (it, Tail::Left)),
    );
    let window = window.with_targets(&targets);
    let subject = Subject::Series {
        name: whole.name().map(str::to_owned),
        unit: unit_name(whole.convention()),
    };
    let mut report = RiskReport::new(request, subject, days);
    (report.date, report.period) = (whole.last_date(), whole.period().unwrap_or_default());
    report.findings = request
        .findings
        .clone()
        .unwrap_or_else(|| history.findings());
    report
        .warnings
        .extend(whole.warning().map(|it| it.to_string()));
    for model in request.chosen_models() {
        request.go_on()?;
        let naming = naming(model.name());
        let fitted = FittedRisk::new(&*model, &window)
            .map_err(&naming)?
            .seed(request.seed);
        report.add_results(request, fitted.name(), |horizon| fitted.forecast(horizon))?;
    }
    if request.stress {
        report.add_stressed(|level, horizon| StressedRisk::of(history, level, horizon));
    }
    if request.track_record {
        record::add(
            request,
            std::slice::from_ref(history),
            std::slice::from_mut(&mut report),
        )?;
    }
    Ok(report)
}

fn naming(model: String) -> impl Fn(RiskError) -> ReportError {
    move |cause| ReportError::NoFigure {
        model: model.clone(),
        cause: Box::new(cause),
    }
}

impl RiskReport {
    fn new(request: &RiskRequest, subject: Subject, returns: usize) -> Self {
        let window = request.window;
        let is_short = (returns < window)
            .then(|| format!("there are only {returns} returns for a window of {window}"));
        Self {
            title: None,
            date: None,
            period: Default::default(),
            observations: returns.min(window),
            subject,
            findings: Vec::new(),
            warnings: Vec::from_iter(is_short),
            results: Vec::new(),
            records: Vec::new(),
            worst: Vec::new(),
            scenarios: Vec::new(),
        }
    }

    /// All that needs no model.
    fn of_book(request: &RiskRequest, book: &PricedBook) -> Result<Self, ReportError> {
        let recent = book.recent(request.window);
        let period = recent.period().or(book.period()).unwrap_or_default();
        let mut report = Self::new(request, Subject::Book(recent), book.days() - 1);
        (report.date, report.period) = (book.date(), period);
        let checked = || {
            book.panel()
                .map(|prices| prices.findings())
                .unwrap_or_default()
        };
        report.findings = request.findings.clone().unwrap_or_else(checked);
        report
            .warnings
            .extend(book.warnings().iter().map(ToString::to_string));

        let stress = Stress::new(book);
        if request.stress && book.gross_value() > 0.0 {
            report.worst = stress.worst(WORST_PERIODS, 1)?;
        }
        for &(from, to) in &request.replays {
            report
                .scenarios
                .push((format!("{from} to {to}"), stress.replay(from, to)?));
        }
        for shock in &request.shocks {
            let label = list(
                shock
                    .iter()
                    .map(|(name, by)| format!("{name} {}", percentage(*by))),
            );
            report
                .scenarios
                .push((label, stress.shock(shock, request.window)?));
        }
        Ok(report)
    }

    fn add_results(
        &mut self,
        request: &RiskRequest,
        model: &str,
        forecast: impl Fn(usize) -> Result<Forecast, RiskError>,
    ) -> Result<(), ReportError> {
        let (naming, horizons) = (naming(model.into()), request.chosen_horizons());
        let forecasts: Result<Vec<Forecast>, _> = horizons.iter().map(|&it| forecast(it)).collect();
        let forecasts = forecasts.map_err(&naming)?;
        for level in request.chosen_levels() {
            for (&horizon, forecast) in horizons.iter().zip(&forecasts) {
                let result = RiskResult {
                    model: model.into(),
                    level,
                    horizon,
                    risk: forecast.risk(level, Tail::Left).map_err(&naming)?,
                    forecast: forecast.clone(),
                    positions: Vec::new(),
                    incremental_var: Vec::new(),
                    stressed: None,
                };
                let (label, caveats) =
                    (self.label(&result), forecast.caveats_at(level, Tail::Left));
                self.warnings
                    .extend(caveats.iter().map(|caveat| format!("{label}: {caveat}")));
                self.results.push(result);
            }
        }
        Ok(())
    }

    fn add_book_results(
        &mut self,
        request: &RiskRequest,
        risk: &BookRisk,
        tell: &dyn Fn(f64),
    ) -> Result<(), ReportError> {
        let first = self.results.len();
        self.add_results(request, risk.name(), |horizon| risk.forecast(horizon))?;
        let positions = risk.book().names().len();
        // For each position, the results that want its incremental VaR.
        let mut wanted: Vec<Vec<usize>> = vec![Vec::new(); positions];
        for (nth, result) in self.results.iter_mut().enumerate().skip(first) {
            let components = risk.components(result.level, result.horizon);
            result.positions = components.map_err(naming(risk.name().into()))?.positions;
            result.incremental_var = vec![None; positions];
            for at in by_importance(&result.positions)
                .into_iter()
                .take(request.incremental)
            {
                wanted[at].push(nth);
            }
        }
        for (at, wanted) in wanted
            .iter()
            .enumerate()
            .filter(|(_, wanted)| !wanted.is_empty())
        {
            request.go_on()?;
            if let Err(cause) = self.add_incremental(risk, at, wanted) {
                let (model, name) = (risk.name(), &risk.book().names()[at]);
                self.warnings
                    .push(format!("{model}: no incremental VaR for `{name}`: {cause}"));
            }
            tell((at + 1) as f64 / positions as f64);
        }
        Ok(())
    }

    fn add_incremental(
        &mut self,
        risk: &BookRisk,
        at: usize,
        wanted: &[usize],
    ) -> Result<(), RiskError> {
        let is_held = self.results[wanted[0]].positions[at].value != 0.0;
        let smaller = is_held.then(|| risk.without(at)).transpose()?;
        for &nth in wanted {
            let result = &mut self.results[nth];
            let rest = smaller
                .as_ref()
                .unwrap_or(risk)
                .risk(result.level, result.horizon)?;
            result.incremental_var[at] = Some(result.risk.var() - rest.var());
        }
        Ok(())
    }

    /// The model's figures stand without these, so a failure is a warning.
    fn add_stressed(&mut self, stressed: impl Fn(Level, usize) -> Result<StressedRisk, RiskError>) {
        let mut known = Vec::new();
        for result in &mut self.results {
            let (level, horizon) = (result.level, result.horizon);
            let at = known.iter().position(|(key, _)| *key == (level, horizon));
            let at = at.unwrap_or_else(|| {
                let figures = stressed(level, horizon);
                if let Err(cause) = &figures {
                    let noun = self.period.noun();
                    self.warnings.push(format!(
                        "no stressed {level} {horizon}-{noun} figures: {cause}"
                    ));
                }
                known.push(((level, horizon), figures.ok()));
                known.len() - 1
            });
            result.stressed = known[at].1;
        }
    }
}
