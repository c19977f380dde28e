use std::sync::OnceLock;

use var_returns::{Level, Risk, Tail};

use crate::distribution::checked_risk;
use crate::distribution::sample::worst_losses;
use crate::{ParetoTail, RiskDistribution, RiskError, Sample};

/// An empirical centre between two Pareto tails, each fitted when it is first needed.
#[derive(Debug)]
pub(super) struct Spliced {
    centre: Sample,
    count: usize,
    tails: [OnceLock<Result<ParetoTail, RiskError>>; 2],
}

impl Spliced {
    /// Each tail is that of the worst `count` values.
    pub(super) fn new(centre: Sample, count: usize) -> Self {
        let tails = Default::default();
        Self {
            centre,
            count,
            tails,
        }
    }

    /// With these for the left and the right tail.
    pub(super) fn with_tails(self, tails: [ParetoTail; 2]) -> Self {
        let tails = tails.map(|tail| Ok(tail).into());
        Self { tails, ..self }
    }

    fn pareto(&self, tail: Tail) -> Result<ParetoTail, RiskError> {
        let fit = || ParetoTail::of_worst(self.centre.values(), tail, self.count);
        let slot = &self.tails[usize::from(tail == Tail::Right)];
        slot.get_or_init(fit).clone()
    }
}

impl RiskDistribution for Spliced {
    fn risk(&self, level: Level, tail: Tail) -> Result<Risk, RiskError> {
        let (pareto, values) = (self.pareto(tail)?, self.centre.values());
        let wanted = level.tail_count(values.len());
        if wanted <= self.count as f64 {
            return pareto.risk(level);
        }
        let losses = worst_losses(values, tail, wanted.ceil() as usize);
        let var = losses[losses.len() - 1];
        let inner: f64 = losses[self.count..].iter().map(|loss| loss - var).sum();
        let outer = |mean: f64| self.count as f64 * (pareto.threshold() - var + mean);
        let es = |mean| var + (inner + outer(mean)) / wanted;
        checked_risk(var, pareto.mean_beyond(0.0).map(es))
    }

    fn loss_at(&self, level: Level, tail: Tail) -> Option<f64> {
        match level.tail_count(self.centre.values().len()) <= self.count as f64 {
            true => Some(self.pareto(tail).ok()?.risk(level).ok()?.var()),
            false => self.centre.loss_at(level, tail),
        }
    }

    fn cdf(&self, x: f64) -> Option<f64> {
        let rank = self.centre.cdf(x)?;
        let tail = if rank < 0.5 { Tail::Left } else { Tail::Right };
        let reach = (self.count + 1) as f64 / self.centre.values().len() as f64;
        let beyond = (rank.min(1.0 - rank) < reach)
            .then(|| self.pareto(tail).ok()?.survival(tail.loss(x)))
            .flatten();
        // Past a finite end point the rank still says how extreme the return was.
        Some(match (beyond.filter(|&p| p > 0.0), tail) {
            (Some(beyond), Tail::Left) => beyond,
            (Some(beyond), Tail::Right) => 1.0 - beyond,
            (None, _) => rank,
        })
    }
}
