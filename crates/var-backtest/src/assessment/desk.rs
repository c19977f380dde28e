//! A risk desk's further questions: where, what if, within the limit, and why it moved.

use var_quantile::{BookRisk, Change, Components, Group, RiskError};
use var_returns::{Book, Date, Level, Notice, Position, Risk, Severity};

/// The most VaR that a book may have.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// In the book's currency.
    Amount(f64),
    /// As a fraction of its [worth](BookRisk::worth).
    Share(f64),
}

/// `RiskRequest` has a method for each field, which says what it means.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct DeskQuestions {
    pub by: Vec<String>,
    pub trade: Option<Book>,
    pub hedge: Option<String>,
    pub limit: Option<Limit>,
    pub benchmark: Option<Book>,
    pub since: Option<Date>,
}

/// The answers, for one model, level and horizon, to those of a desk's questions that were asked.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Desk {
    /// For each tag asked for, its groups.
    pub groups: Vec<Group>,
    /// The risk with the trade.
    pub after_trade: Option<Risk>,
    /// The best hedge.
    pub hedge: Option<BestHedge>,
    /// The limit, in money.
    pub limit: Option<f64>,
    /// The benchmark's risk at the book's worth.
    pub benchmark: Option<Risk>,
    /// The book's VaR over that, on the days that the two share.
    pub ratio: Option<f64>,
    /// The risk of the book less that benchmark.
    pub relative: Option<Risk>,
    /// The change in VaR since the earlier date.
    pub change: Option<(Date, Change)>,
}

/// The figures of a [`Hedge`](var_quantile::Hedge).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BestHedge {
    /// The name of the position that is traded.
    pub name: String,
    /// How much to add.
    pub quantity: f64,
    /// What that much controls.
    pub exposure: f64,
    /// The book's risk then.
    pub risk: Risk,
}

impl DeskQuestions {
    /// The series, among those `available`, that the answers may need beside the book's own.
    pub fn series_among(&self, available: &[String]) -> Vec<String> {
        let books = self.trade.iter().chain(&self.benchmark);
        let mut names = Vec::from_iter(books.flat_map(Book::columns).map(str::to_owned));
        if let Some(hedge) = &self.hedge {
            // It may instead be the name of a position. If it is neither, its error lists all names.
            let own = Book::new([Position::quantity(hedge, 1.0)]).ok();
            match own.filter(|it| it.check_names(available).is_ok()) {
                Some(own) => names.extend(own.columns().into_iter().map(str::to_owned)),
                None => names.extend_from_slice(available),
            }
        }
        names
    }

    pub(super) fn is_empty(&self) -> bool {
        let books = self.trade.as_ref().or(self.benchmark.as_ref());
        self.by.is_empty()
            && books.is_none()
            && self.hedge.is_none()
            && self.limit.is_none()
            && self.since.is_none()
    }

    /// The answers by level, then horizon. What is new in the notices of the other books that they
    /// rest on is added to `notices`.
    pub(super) fn answers(
        &self,
        risk: &BookRisk,
        levels: &[Level],
        horizons: &[usize],
        components: &[Components],
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Desk>, RiskError> {
        let mut all = vec![Desk::default(); components.len()];
        for by in &self.by {
            let each = risk.groups_at(by, levels, horizons, components)?;
            for (desk, groups) in all.iter_mut().zip(each) {
                for Group { name, caveats, .. } in &groups {
                    let own = caveats
                        .iter()
                        .map(|it| Notice::from(it).of_model(risk.name()));
                    add_new(notices, own, &format!("{} on `{name}` alone", risk.name()));
                }
                desk.groups.extend(groups);
            }
        }
        let traded = |rows: &Book| {
            risk.book().check_trade(rows)?;
            risk.for_book(&risk.book().with_rows(rows.positions().to_vec())?)
        };
        let traded = self.trade.as_ref().map(traded).transpose()?;
        let benchmarked = self
            .benchmark
            .as_ref()
            .map(|it| risk.against(it))
            .transpose()?;
        let beside = |rows: &Book| risk.on_days_shared_with(&rows.latest());
        let beside_trade = self.trade.as_ref().map(beside).transpose()?.flatten();
        let beside_benchmark = self.benchmark.as_ref().map(beside).transpose()?.flatten();
        // A hedge that is no series is held already, or else is refused below.
        let beside_hedge = (self.hedge.as_ref()).and_then(|asset| {
            risk.on_days_shared_with(&[risk.book().unit_of(asset)])
                .ok()?
        });
        let since = self.since.map(|date| risk.since(date)).transpose()?;
        let limit = self.limit.map(|it| it.in_money(risk)).transpose()?;

        let measures = levels
            .iter()
            .flat_map(|&level| horizons.iter().map(move |&it| (level, it)));
        for (desk, (level, horizon)) in all.iter_mut().zip(measures) {
            let var = risk.risk(level, horizon)?.var();
            let mut var_on = |shared: &Option<BookRisk>, other: &str| {
                let Some(shared) = shared else { return Ok(var) };
                let own = shared.risk(level, horizon)?.var();
                let label = format!("{} at {level} over {horizon}", risk.name());
                notices.extend(
                    other_days(var, own, other).map(|it| it.of_model(risk.name()).about(label)),
                );
                Ok::<_, RiskError>(own)
            };
            var_on(&beside_trade, "trade")?;
            var_on(&beside_hedge, "hedge")?;
            let var_beside_benchmark = var_on(&beside_benchmark, "benchmark")?;
            let mut read = |other: &BookRisk, about: &str| {
                add_new(notices, other.notices(level, horizon)?.into_iter(), about);
                other.risk(level, horizon)
            };
            desk.limit = limit;
            desk.after_trade = traded
                .as_ref()
                .map(|it| read(it, "after the trade"))
                .transpose()?;
            if let Some(asset) = &self.hedge {
                let hedge = risk.hedge(asset, level, horizon)?;
                desk.hedge = Some(BestHedge {
                    risk: read(&hedge.after, "after the hedge")?,
                    name: hedge.name,
                    quantity: hedge.quantity,
                    exposure: hedge.exposure,
                });
            }
            if let Some(both) = &benchmarked {
                desk.benchmark = Some(read(&both.alone, "the benchmark")?);
                desk.ratio = desk.benchmark.map(|it| var_beside_benchmark / it.var());
                desk.relative = Some(read(&both.difference, "the book less the benchmark")?);
            }
            if let Some((date, since)) = self.since.zip(since.as_ref()) {
                read(since.before(), &format!("on {date}"))?;
                desk.change = Some((date, since.change(level, horizon)?));
            }
        }
        Ok(all)
    }
}

impl Limit {
    fn in_money(self, risk: &BookRisk) -> Result<f64, RiskError> {
        let (Self::Amount(size) | Self::Share(size)) = self;
        if !(size > 0.0 && size.is_finite()) {
            return Err(RiskError::setting("a limit", size, "a number above 0"));
        }
        match self {
            Self::Amount(amount) => Ok(amount),
            Self::Share(share) => Ok(share * risk.worth()?),
        }
    }
}

/// The warning if the book's `var` is not what it has on the days that it shares with `other` rows.
fn other_days(var: f64, on_shared_days: f64, other: &str) -> Option<Notice> {
    const BY_HOLIDAYS: f64 = 0.02;
    let message = format!(
        "the {other} lacks some of the book's days, and on the rest the book's VaR is {on_shared_days:.0}, not {var:.0}, so compare with that"
    );
    let notice = Notice::new(Severity::Warning, "other_days", message)
        .with_remedy("keep all days with --fill or a `proxy`");
    ((on_shared_days - var).abs() > BY_HOLIDAYS * var.abs()).then_some(notice)
}

/// A fault in the data that is known already is not told again.
fn add_new(known: &mut Vec<Notice>, others: impl Iterator<Item = Notice>, about: &str) {
    for other in others.filter(|it| !it.is_quiet()) {
        let worded = other.about(about);
        let is_same = |it: &Notice| match worded.model() {
            Some(_) => *it == worded,
            None => {
                (it.code(), it.column(), it.date())
                    == (worded.code(), worded.column(), worded.date())
            }
        };
        known.retain(|it| !(it.is_quiet() && is_same(it)));
        if !known.iter().any(is_same) {
            known.push(worded);
        }
    }
}
