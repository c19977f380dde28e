//! Which doubts about the data bear on figures that are made from its latest part.

use var_returns::{Date, Finding, FindingKind, Notice, PricedBook, Series, Severity};

use crate::{Caveat, History};

/// A fault may take this many hours to play out, as a spike does before it reverses.
const AFTERMATH: i64 = 10 * 24;

/// How far back some figures go, in returns.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct Reach {
    window: usize,
    furthest: usize,
}

impl Reach {
    /// That of a forecast from `window` returns.
    pub fn window(window: usize) -> Self {
        let furthest = window;
        Self { window, furthest }
    }

    /// With other figures, which go `more` returns further.
    #[must_use]
    pub fn and(self, more: usize) -> Self {
        let furthest = self.furthest.max(self.window.saturating_add(more));
        Self { furthest, ..self }
    }

    /// The notices on the data of `book`'s latest holdings, given the `findings` on all of it and
    /// some `others`.
    pub fn of_book(
        self,
        book: &PricedBook,
        findings: &[Finding],
        others: &[Notice],
    ) -> Vec<Notice> {
        let book = book.today();
        let returns = book.days() - 1;
        let reach = self.back_to_holdings(&book);
        let first = reach.first_used(returns).and_then(|day| book.date_of(day));
        let within = || book.recent(reach.furthest).findings();
        let mut notices = reach.judge(findings, returns, first, within);
        notices.extend(
            book.warnings()
                .iter()
                .map(|it| quiet_before(first, &it.into())),
        );
        notices.extend(book.lost_days(self.window).as_ref().map(Notice::from));
        notices.extend(others.iter().map(|other| quiet_before(first, other)));
        notices
    }

    /// The same for a series or portfolio.
    pub fn of_history(
        self,
        history: &History<'_>,
        findings: &[Finding],
        others: &[Notice],
    ) -> Vec<Notice> {
        let whole = history.whole();
        let returns = whole.values().len();
        let start = self.first_used(returns);
        let first = start.and_then(|start| history.window(0..start).ok()?.last_date());
        let within = || history.findings_from(start.unwrap_or(0));
        let mut notices = self.judge(findings, returns, first, within);
        if findings
            .iter()
            .all(|it| it.kind() != FindingKind::WrongKind)
        {
            notices.extend(whole.warning().iter().map(Notice::from));
        }
        notices.extend(others.iter().map(|other| quiet_before(first, other)));
        notices
    }

    /// Dated holdings get their units from the prices of their date, and keep them through any
    /// split since.
    fn back_to_holdings(self, book: &PricedBook) -> Self {
        let dates = book.dates().unwrap_or_default();
        let held_since = book.rows().iter().filter_map(|it| it.given().date()).min();
        let earlier = |since| dates.partition_point(|&date| date < since);
        let days = held_since.map_or(0, |since| dates.len() - earlier(since));
        self.and(days.saturating_sub(self.window))
    }

    /// How many returns come before those that are used, if any do.
    fn first_used(self, returns: usize) -> Option<usize> {
        Some(returns.saturating_sub(self.furthest)).filter(|&unused| unused > 0)
    }

    /// A finding from before the `first` price that is used is quiet. It may stand for later ones
    /// that are not listed, so the days that are used are checked again.
    fn judge(
        self,
        findings: &[Finding],
        returns: usize,
        first: Option<Date>,
        within: impl FnOnce() -> Vec<Finding>,
    ) -> Vec<Notice> {
        use FindingKind::{EarlyEnd, LateStart, LostRows, NotAnAsset, WrongKind};
        let is_past = |finding: &Finding| {
            let hours = finding.date().zip(first);
            let hours = hours.map(|(date, first)| first.duration_since(date).as_hours());
            !matches!(
                finding.kind(),
                EarlyEnd | LateStart | LostRows | NotAnAsset | WrongKind
            ) && hours.is_some_and(|hours| hours > AFTERMATH)
        };
        let mut unlisted = match findings.iter().any(is_past) {
            true => within(),
            false => Vec::new(),
        };
        let is_at = |a: &Finding, b: &Finding| (a.column(), a.date()) == (b.column(), b.date());
        unlisted.retain(|found| !findings.iter().any(|listed| is_at(listed, found)));
        let goes_on = |finding: &Finding| {
            let is_like =
                |it: &Finding| it.kind() == finding.kind() || it.column() == finding.column();
            unlisted.iter().any(is_like)
        };
        // Of the series that start on one day, the first speaks for all.
        let is_echo = |finding: &Finding| {
            let is_alike = |it: &&Finding| (it.kind(), it.date()) == (LateStart, finding.date());
            findings.iter().find(is_alike) != Some(finding)
        };
        let severity = |finding: &Finding| match finding.kind() {
            LateStart if is_echo(finding) => Severity::Note,
            LateStart if returns < self.window => Severity::Warning,
            LateStart if returns < self.furthest => Severity::Caution,
            LateStart => Severity::Note,
            _ if is_past(finding) && !goes_on(finding) => Severity::Note,
            _ => Severity::Warning,
        };
        let judged = |finding| Notice::from(finding).with_severity(severity(finding));
        let mut notices = Vec::from_iter(findings.iter().map(judged));
        if returns < self.window {
            let window = self.window;
            let message = format!("there are only {returns} returns for a window of {window}");
            notices.push(Notice::from(Caveat::ShortWindow).worded(message));
        }
        notices
    }
}

/// The date of a caution is the last that it bears on.
fn quiet_before(first: Option<Date>, notice: &Notice) -> Notice {
    let is_past = notice
        .date()
        .zip(first)
        .is_some_and(|(date, first)| date < first);
    match notice.severity() {
        Severity::Caution if is_past => notice.clone().with_severity(Severity::Note),
        _ => notice.clone(),
    }
}
