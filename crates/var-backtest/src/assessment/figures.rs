//! Works out what is asked.

use std::sync::Arc;

use var_quantile::{BookRisk, FittedRisk, Forecast, History, RiskError, Stress, StressedRisk};
use var_returns::{Level, Notice, PricedBook, ReturnsError, Series, Severity, Tail, list_of_names};

use super::questions::TESTED;
use super::{Assessment, Background, Desk, Questions, Refusal, RiskResult, Subject, record};

const WORST_PERIODS: usize = 5;

impl Questions {
    /// The answers for each book's latest holdings. They are what each would get alone.
    ///
    /// # Errors
    ///
    /// If a model gives no figure, or a replay or shock does not suit a book.
    pub fn of_books(
        &self,
        books: &[(&PricedBook, &Background)],
    ) -> Result<Vec<Assessment>, Refusal> {
        let asked = &self.completed();
        let each = books
            .iter()
            .map(|(book, given)| Assessment::of_book(asked, &book.today(), given));
        let mut all = each.collect::<Result<Vec<_>, _>>()?;
        let of_data = Vec::from_iter(all.iter().map(|one| one.notices.clone()));

        let fits = (asked.models.len() * books.len()) as f64;
        let share = if asked.track_record { 0.5 } else { 1.0 } / fits;
        let mut done = 0.0;
        for model in &asked.models {
            // One book's covariance fit serves the next, if that has the same prices and no inputs.
            let mut before: Option<Arc<BookRisk>> = None;
            for (((book, given), one), notices) in books.iter().zip(&mut all).zip(&of_data) {
                let lacks_inputs = given.inputs.names().next().is_none();
                let risk = match before.take().filter(|_| lacks_inputs) {
                    Some(before) => before.for_book(book),
                    None => BookRisk::at_levels(
                        model.clone(),
                        book,
                        asked.window,
                        &given.inputs,
                        &asked.levels,
                    ),
                };
                let risk = risk.map_err(Refusal::of_model(&model.name()))?;
                let risk = Arc::new(risk.seed(asked.seed).checked(notices.clone()));
                let first = one.results.len();
                one.add_results(
                    asked,
                    risk.name(),
                    &|horizon| risk.forecast(horizon),
                    &|_, level, horizon| risk.forecast_for(level, horizon),
                )?;
                one.add_intervals(asked, first, &|| risk.is_redrawable(), &|| {
                    risk.refits_until(&*asked.is_stopped)
                })?;
                one.add_parts(asked, &risk, first, &|part| {
                    (asked.progress)(done + share * part)
                })?;
                done += share;
                before = lacks_inputs.then_some(risk);
            }
        }
        for ((book, _), one) in books.iter().zip(&mut all).filter(|_| asked.stress) {
            let stress = Stress::new(book);
            one.add_stressed(|level, horizon| stress.stressed(level, horizon));
        }
        if asked.track_record {
            let recent = |(book, given): &(&PricedBook, &Background)| {
                let tested = book.recent(asked.window.saturating_add(TESTED));
                History::todays_book(&tested.without_hindsight())?.with_inputs(&given.inputs)
            };
            let histories = books.iter().map(recent).collect::<Result<Vec<_>, _>>()?;
            record::add(asked, &histories, &mut all)?;
        }
        Ok(all)
    }

    /// The answers for a long position in a series or portfolio, which carries its own inputs.
    ///
    /// # Errors
    ///
    /// If a model gives no figure, or a replay or shock is asked for.
    pub fn of_history(
        &self,
        history: &History<'_>,
        given: &Background,
    ) -> Result<Assessment, Refusal> {
        let asked = &self.completed();
        if !(asked.replays.is_empty() && asked.shocks.is_empty() && asked.desk.is_empty()) {
            return Err(Refusal::NoBook);
        }
        if asked.window == 0 {
            return Err(RiskError::setting("the window", 0.0, "at least 1").into());
        }
        let whole = history.whole();
        let days = whole.values().len();
        let targets = Vec::from_iter(asked.levels.iter().map(|&level| (level, Tail::Left)));
        let window = history.window(days.saturating_sub(asked.window)..days)?;
        let window = window.with_targets(&targets);
        let findings = given.findings.clone().unwrap_or_else(|| history.findings());
        let reach = asked.reach(whole.dates());
        let mut one = Assessment {
            date: whole.last_date(),
            period: whole.period().unwrap_or_default(),
            observations: days.min(asked.window),
            notices: reach.of_history(history, &findings, &given.notices),
            findings,
            ..Assessment::blank(Subject::Series {
                name: whole.name().map(str::to_owned),
                convention: whole.convention(),
            })
        };
        for model in &asked.models {
            asked.go_on()?;
            let fitted = FittedRisk::new(&**model, &window);
            let fitted = fitted.map_err(Refusal::of_model(&model.name()))?;
            let fitted = fitted.seed(asked.seed);
            let first = one.results.len();
            one.add_results(
                asked,
                fitted.name(),
                &|horizon| fitted.forecast(horizon),
                &|usual, level, horizon| fitted.reaching(usual, level, horizon),
            )?;
            let is_cheap = || fitted.is_redrawable(window.positions().len());
            one.add_intervals(asked, first, &is_cheap, &|| {
                fitted.refits_until(&**model, &window, &*asked.is_stopped)
            })?;
        }
        if asked.stress {
            one.add_stressed(|level, horizon| StressedRisk::of(history, level, horizon));
        }
        if asked.track_record {
            record::add(
                asked,
                std::slice::from_ref(history),
                std::slice::from_mut(&mut one),
            )?;
        }
        Ok(one)
    }
}

impl Assessment {
    fn blank(subject: Subject) -> Self {
        Self {
            subject,
            date: None,
            period: Default::default(),
            observations: 0,
            findings: Vec::new(),
            notices: Vec::new(),
            results: Vec::new(),
            records: Vec::new(),
            tested: Vec::new(),
            worst: Vec::new(),
            scenarios: Vec::new(),
        }
    }

    /// All that needs no model.
    fn of_book(
        asked: &Questions,
        book: &PricedBook,
        given: &Background,
    ) -> Result<Self, RiskError> {
        let recent = book.recent(asked.window);
        let findings = given.findings.clone().unwrap_or_else(|| book.findings());
        let mut one = Self {
            date: book.date(),
            period: recent.period().or(book.period()).unwrap_or_default(),
            observations: recent.days() - 1,
            notices: asked
                .reach(book.dates())
                .of_book(book, &findings, &given.notices),
            findings,
            ..Self::blank(Subject::Book(recent))
        };
        let stress = Stress::new(book);
        if asked.stress && book.gross_exposure() > 0.0 {
            one.worst = stress.worst(WORST_PERIODS, 1)?;
        }
        for &(from, to) in &asked.replays {
            one.scenarios.push(stress.replay(from, to)?);
        }
        for shock in &asked.shocks {
            let scenario = stress.shock(shock, asked.window);
            one.scenarios.push(scenario.map_err(blaming_the_book)?);
        }
        Ok(one)
    }

    fn add_results(
        &mut self,
        asked: &Questions,
        model: &str,
        forecast: &dyn Fn(usize) -> Result<Forecast, RiskError>,
        reaching: &dyn Fn(Forecast, Level, usize) -> Result<Forecast, RiskError>,
    ) -> Result<(), Refusal> {
        let naming = Refusal::of_model(model);
        let forecasts = asked.horizons.iter().map(|&horizon| forecast(horizon));
        let forecasts = forecasts.collect::<Result<Vec<_>, _>>().map_err(&naming)?;
        for &level in &asked.levels {
            for (&horizon, usual) in asked.horizons.iter().zip(&forecasts) {
                let forecast = reaching(usual.clone(), level, horizon).map_err(&naming)?;
                let result = RiskResult {
                    model: model.into(),
                    level,
                    horizon,
                    risk: forecast.risk(level, Tail::Left).map_err(&naming)?,
                    interval: None,
                    theta: 0.0,
                    forecast,
                    positions: Vec::new(),
                    incremental_var: Vec::new(),
                    stressed: None,
                    desk: Desk::default(),
                    fitted: None,
                };
                let label = result.label(self.period);
                self.notices.extend(result.forecast.notices(&label));
                self.results.push(result);
            }
        }
        Ok(())
    }

    /// The model's figures stand without these, so a failure is only a caution.
    fn add_stressed(&mut self, stressed: impl Fn(Level, usize) -> Result<StressedRisk, RiskError>) {
        let mut known = Vec::new();
        for result in &mut self.results {
            let (level, horizon) = (result.level, result.horizon);
            let at = known.iter().position(|(key, _)| *key == (level, horizon));
            let at = at.unwrap_or_else(|| {
                let figures = stressed(level, horizon);
                if let Err(cause) = &figures {
                    let noun = self.period.noun();
                    let message = format!("no stressed {level} {horizon}-{noun} figures: {cause}");
                    self.notices
                        .push(Notice::new(Severity::Caution, "no_stressed", message));
                }
                known.push(((level, horizon), figures.ok()));
                known.len() - 1
            });
            result.stressed = known[at].1;
        }
    }
}

/// A shock looks only among the book's factors, so the data may well have the column that it lacks.
fn blaming_the_book(cause: RiskError) -> RiskError {
    let RiskError::Returns(ReturnsError::UnknownColumn { name, available }) = &cause else {
        return cause;
    };
    let factors = match available.is_empty() {
        true => "none".to_owned(),
        false => list_of_names(available),
    };
    RiskError::Other(format!(
        "the shock names {}, which is no factor of the book: it has {factors}; to shock another series, \
         give the book a position of 0 in it",
        list_of_names(std::slice::from_ref(name))
    ))
}
