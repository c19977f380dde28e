//! Works out the answers to a desk's questions.

use var_quantile::{Benchmarked, BookRisk, Components, Group, RiskError, Since};
use var_returns::{Book, Level, Notice, Risk, Severity};

use super::{BestHedge, Desk, DeskQuestions, Limit};

/// The other books that the answers rest on, which serve every level and horizon.
struct OtherBooks<'a> {
    traded: Option<BookRisk>,
    benchmarked: Option<Benchmarked>,
    /// The book itself on the days that it shares with each, where those are not all its own.
    beside_trade: Option<BookRisk>,
    beside_benchmark: Option<BookRisk>,
    beside_hedge: Option<BookRisk>,
    since: Option<Since<'a>>,
}

impl<'a> OtherBooks<'a> {
    fn of(asked: &DeskQuestions, risk: &'a BookRisk) -> Result<Self, RiskError> {
        let traded = |rows: &Book| {
            risk.book().check_trade(rows)?;
            risk.for_book(&risk.book().with_rows(rows.positions().to_vec())?)
        };
        let beside = |rows: Option<&Book>| match rows {
            Some(rows) => risk.on_days_shared_with(&rows.latest()),
            None => Ok(None),
        };
        // A hedge that is no series is held already, or else is refused when it is sought.
        let beside_hedge = |asset: &str| {
            let unit = risk.book().unit_of(asset);
            risk.on_days_shared_with(&[unit]).ok()?
        };
        let trade = asked.trade.as_ref();
        let benchmark = asked.benchmark.as_ref();
        Ok(Self {
            traded: trade.map(traded).transpose()?,
            benchmarked: benchmark.map(|it| risk.against(it)).transpose()?,
            beside_trade: beside(trade)?,
            beside_benchmark: beside(benchmark)?,
            beside_hedge: asked.hedge.as_deref().and_then(beside_hedge),
            since: asked.since.map(|date| risk.since(date)).transpose()?,
        })
    }
}

impl DeskQuestions {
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
        let others = OtherBooks::of(self, risk)?;
        let limit = self.limit.map(|it| it.in_money(risk)).transpose()?;

        let measures = levels
            .iter()
            .flat_map(|&level| horizons.iter().map(move |&it| (level, it)));
        for (desk, (level, horizon)) in all.iter_mut().zip(measures) {
            desk.limit = limit;
            self.fill_in(desk, risk, &others, level, horizon, notices)?;
        }
        Ok(all)
    }

    /// The answers that compare `risk` with `others`, at one level and horizon.
    fn fill_in(
        &self,
        desk: &mut Desk,
        risk: &BookRisk,
        others: &OtherBooks<'_>,
        level: Level,
        horizon: usize,
        notices: &mut Vec<Notice>,
    ) -> Result<(), RiskError> {
        let var = risk.risk(level, horizon)?.var();
        let mut var_on = |shared: &Option<BookRisk>, other: &str| -> Result<f64, RiskError> {
            let Some(shared) = shared else { return Ok(var) };
            let own = shared.risk(level, horizon)?.var();
            if let Some(notice) = other_days(var, own, other) {
                let label = format!("{} at {level} over {horizon}", risk.name());
                notices.push(notice.of_model(risk.name()).about(label));
            }
            Ok(own)
        };
        var_on(&others.beside_trade, "trade")?;
        var_on(&others.beside_hedge, "hedge")?;
        let var_beside_benchmark = var_on(&others.beside_benchmark, "benchmark")?;

        let mut read = |other: &BookRisk, about: &str| -> Result<Risk, RiskError> {
            add_new(notices, other.notices(level, horizon)?.into_iter(), about);
            other.risk(level, horizon)
        };
        if let Some(traded) = &others.traded {
            desk.after_trade = Some(read(traded, "after the trade")?);
        }
        if let Some(asset) = &self.hedge {
            let hedge = risk.hedge(asset, level, horizon)?;
            desk.hedge = Some(BestHedge {
                risk: read(&hedge.after, "after the hedge")?,
                name: hedge.name,
                quantity: hedge.quantity,
                exposure: hedge.exposure,
            });
        }
        if let Some(both) = &others.benchmarked {
            desk.benchmark = Some(read(&both.alone, "the benchmark")?);
            desk.ratio = desk.benchmark.map(|it| var_beside_benchmark / it.var());
            desk.relative = Some(read(&both.difference, "the book less the benchmark")?);
        }
        if let Some((date, since)) = self.since.zip(others.since.as_ref()) {
            read(since.before(), &format!("on {date}"))?;
            desk.change = Some((date, since.change(level, horizon)?));
        }
        Ok(())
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
