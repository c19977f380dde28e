//! A result in plain words, for the head of the page.

use var_backtest::Status;
use var_returns::Severity;

use super::author::{Author, Base};
use super::remarks::{failed_tests, worst_loss};
use crate::book::{RiskResult, TrackRecord};
use crate::document::{Ruling, Tone};
use crate::text::{count, list, percentage};

impl Author<'_> {
    pub(super) fn verdict(&self, result: &RiskResult) -> Ruling {
        let chance = percentage(result.level.probability());
        let var = self.with_share(result.risk.var());
        let span = count(result.horizon, self.noun);
        let record = self.report.track_record_of(result);
        let facts = [
            self.shortfall_and_interval(result),
            self.use_of_limit(result),
            self.causes_of_change(result),
            record.map(|it| self.past_exceptions(it)),
        ];
        Ruling {
            title: format!(
                "Value at Risk (VaR) at {}, by the model {}",
                result.level, result.model
            ),
            tone: self.tone(record),
            lead: format!("There is a {chance} chance of losing more than {var} in {span}."),
            facts: facts.into_iter().flatten().collect(),
            evidence: None,
        }
    }

    fn tone(&self, record: Option<&TrackRecord>) -> Tone {
        let has_failed = record.is_some_and(|it| it.status == Status::Failed);
        let mut notices = self.report.notices().iter();
        if self.report.is_breached() {
            Tone::Bad
        } else if has_failed || notices.any(|it| it.severity() == Severity::Warning) {
            Tone::Doubtful
        } else {
            Tone::Good
        }
    }

    fn with_share(&self, amount: f64) -> String {
        let money = self.money(amount);
        match self.base {
            Some(Base { size, name }) => {
                format!("{money} ({:.2}% of {name})", 100.0 * amount / size)
            }
            None => money,
        }
    }

    /// They share a line, since the sheet has none to spare.
    fn shortfall_and_interval(&self, result: &RiskResult) -> Option<String> {
        let mut sentences = Vec::new();
        if let Some(es) = result.risk.es() {
            let es = self.with_share(es);
            sentences.push(format!("If that happens, the mean loss (ES) is {es}."));
        }
        if let Some(interval) = result.interval {
            let bounds = self.bounds(interval.var);
            sentences.push(format!("The VaR's 90% interval is {bounds}."));
        }
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    fn use_of_limit(&self, result: &RiskResult) -> Option<String> {
        let limit = self.money(result.desk.limit?);
        let used = result.limit_used()?;
        let state = match self.report.breaching().count() {
            _ if used > 1.0 => ": the limit is BREACHED".to_owned(),
            0 => String::new(),
            others => format!(", but it is BREACHED by {}", count(others, "other figure")),
        };
        let percent = 100.0 * used;
        Some(format!(
            "The VaR uses {percent:.1}% of its limit of {limit}{state}."
        ))
    }

    fn causes_of_change(&self, result: &RiskResult) -> Option<String> {
        let (date, change) = result.desk.change?;
        let effect = |cause: &str, by: f64| match by {
            0.0 => None,
            0.0.. => Some(format!("{cause} raised it by {}", self.amount(by))),
            _ => Some(format!("{cause} lowered it by {}", self.amount(-by))),
        };
        let effects = [
            effect("trades", change.trades),
            effect("new prices", change.prices),
            effect("the market's risk", change.market),
        ];
        let effects = Vec::from_iter(effects.into_iter().flatten());
        let mut text = format!("On {date} it was {}.", self.money(change.var_before));
        if !effects.is_empty() {
            text += &format!(" Since then {}.", list(effects));
        }
        Some(text)
    }

    fn past_exceptions(&self, record: &TrackRecord) -> String {
        let verdict = match record.status {
            Status::Passed => "It passes the backtests.".into(),
            Status::Failed => format!("It FAILS the backtests: {}.", failed_tests(record)),
            _ => "That gives no verdict.".into(),
        };
        format!(
            "In the last {} this model's VaR was exceeded {} times, with {:.0} to be expected. {verdict}{}",
            count(record.forecasts, self.noun),
            record.exceptions,
            record.expected(),
            worst_loss(record),
        )
    }
}
