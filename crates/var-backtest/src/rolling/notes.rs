//! A study in words.

use std::collections::HashSet;
use std::fmt;

use var_returns::{Notice, Severity};

use super::{Study, StudyRow};
use crate::Forecasts;
use crate::text::{self, Figure, place};

impl Study {
    /// What a reader should know: suspect data, failed fits, missing forecasts and caveats.
    /// [`StudyRow`] has the details.
    ///
    /// A model's past troubles are only cautions, since they are part of what the study shows.
    pub fn notices(&self) -> Vec<Notice> {
        let doubt = |text| Notice::new(Severity::Warning, "doubtful_study", text);
        let mut notices = Vec::from_iter(self.warning.iter().map(doubt));
        notices.extend(self.findings().iter().map(Notice::from));
        if !self.is_complete() {
            let message = "the run was stopped, so the study ends before the data does";
            notices.push(Notice::new(Severity::Caution, "stopped", message));
        }
        for rows in self.rows().chunk_by(|a, b| a.model() == b.model()) {
            let (model, failed) = (rows[0].model(), rows[0].failed_fits());
            let of_fits = failed.first().map(|first| {
                let (count, end) = (failed.len(), place(first.position, first.date));
                let cause = &first.cause;
                let message = format!(
                    "{count} of its fits failed, the first on the window that ends {end}: {cause}"
                );
                Notice::new(Severity::Caution, "failed_fits", message).at(None, first.date)
            });
            let mut said = HashSet::new();
            let of_rows = rows.iter().flat_map(|row| row_notices(row, self));
            let of_rows = of_rows.filter(|notice| said.insert(notice.message().to_owned()));
            let own = of_fits.into_iter().chain(of_rows);
            notices.extend(own.map(|notice| notice.of_model(model).about(model)));
        }
        notices
    }

    /// The sentences of those [notices](Self::notices).
    pub fn notes(&self) -> Vec<String> {
        Notice::warnings(&self.notices())
    }
}

fn row_notices(row: &StudyRow, study: &Study) -> Vec<Notice> {
    let span = format!("{}-{}", row.horizon(), study.period().noun());
    let mut notices = Vec::from_iter(row.gaps().first().map(|gap| {
        let (missing, start) = (row.missing(), place(gap.position, gap.date));
        let cause = &gap.cause;
        let message =
            format!("no {span} forecast for {missing} of the periods, the first {start}: {cause}");
        Notice::new(Severity::Caution, "forecast_gaps", message).at(None, gap.date)
    }));
    notices.extend(row.caveats().map(|(caveat, days)| {
        let message = format!("in {} of its {span} forecasts {caveat}", days.len());
        Notice::new(Severity::Caution, "past_caveats", message)
    }));
    let next = format!("for the next {span} period");
    let of_next = |caveat| Notice::from(caveat).worded(format_args!("{next} {caveat}"));
    notices.extend(row.next_caveats().iter().map(of_next));
    let cause = row.next_risk().err().filter(|_| study.is_complete());
    notices.extend(cause.map(|cause| {
        let message = format!("{next} there is no forecast: {cause}");
        Notice::new(Severity::Caution, "no_next_forecast", message)
    }));
    notices
}

impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.period().noun();
        let header = format!(
            "model,level,{steps}s,tail,forecasts,exceptions,mean VaR,sd VaR,next VaR,next ES"
        );
        let mut table = vec![header.split(',').map(String::from).collect::<Vec<_>>()];
        let figure = |value: Option<f64>| value.map_or("-".into(), |x| Figure(x).to_string());
        for row in self.rows() {
            let (forecasts, next) = (row.forecasts(), row.next_risk().ok());
            table.push(vec![
                row.model().into(),
                row.level().to_string(),
                row.horizon().to_string(),
                row.tail().to_string(),
                forecasts.map_or(0, Forecasts::days).to_string(),
                forecasts.map_or(0, Forecasts::exceptions).to_string(),
                figure(forecasts.map(Forecasts::mean_var)),
                figure(forecasts.and_then(|all| all.capital().standard_deviation)),
                figure(next.map(|risk| risk.var())),
                figure(next.and_then(|risk| risk.es())),
            ]);
        }
        text::table(f, &table)?;
        if let Some(date) = self.last_date().filter(|_| self.is_complete()) {
            text::paragraph(
                f,
                &format!("The next VaR and ES are from the prices up to {date}."),
            )?;
        }
        for row in self.rows() {
            let measure = format!(
                "{}, {} {}-{steps}, {} tail",
                row.model(),
                row.level(),
                row.horizon(),
                row.tail()
            );
            if let Some((error, _)) = row.next_errors() {
                text::paragraph(
                    f,
                    &format!(
                        "{measure}: the next VaR is simulated, with a standard error of {}.",
                        Figure(error)
                    ),
                )?;
            }
        }
        for rows in self.rows().chunk_by(|a, b| a.model() == b.model()) {
            if let Some(account) = rows[0].next_account() {
                text::paragraph(f, &format!("{} is now {account}.", rows[0].model()))?;
            }
        }
        let notes = self.notes();
        notes.iter().try_for_each(|note| text::paragraph(f, note))
    }
}
