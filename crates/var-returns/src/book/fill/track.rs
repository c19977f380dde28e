//! A factor on the book's days, with holes, on a scale on which its moves add up.

use var_instruments::{Factor, FactorKind, Motion};

use crate::book::BookWarning;
use crate::{DateTime, Prices};

/// A beta is taken from no fewer moves than this.
pub(super) const FEWEST_MOVES: usize = 20;

pub(super) struct Track {
    pub(super) name: String,
    kind: FactorKind,
    is_relative: bool,
    /// Its level on each day by whose close it has had a new one, as quoted.
    quoted: Vec<Option<f64>>,
    /// The logarithms of those, if it moves by shares.
    scaled: Vec<Option<f64>>,
}

impl Track {
    pub(super) fn new(prices: &Prices, factor: &Factor, days: &[DateTime]) -> Self {
        let is_relative = factor.motion() == Motion::Relative;
        let own = prices.table.calendar().moments();
        let mut seen = 0;
        let level = |day: &DateTime| {
            let before = seen;
            seen += own[seen..].iter().take_while(|&it| it <= day).count();
            let level = (seen > before).then(|| prices.values()[seen - 1]);
            level.filter(|&level| !is_relative || level > 0.0)
        };
        let mut quoted = Vec::from_iter(days.iter().map(level));
        // All its prices come after the bulk's last day.
        if quoted.iter().all(Option::is_none) {
            quoted[days.len() - 1] = prices.values().first().copied();
        }
        let scale = |level: f64| if is_relative { level.ln() } else { level };
        Self {
            name: prices.name().unwrap_or_default().to_owned(),
            kind: factor.kind(),
            is_relative,
            scaled: quoted.iter().map(|level| level.map(scale)).collect(),
            quoted,
        }
    }

    /// It moves as the `factor` that it stands in for does.
    pub(super) fn of_proxy(
        prices: &Prices,
        inverted: bool,
        factor: &Factor,
        days: &[DateTime],
    ) -> Self {
        let mut track = Self::new(prices, factor, days);
        if inverted {
            track.scaled.iter_mut().flatten().for_each(|it| *it = -*it);
        }
        track
    }

    pub(super) fn is_whole(&self) -> bool {
        self.quoted.iter().all(Option::is_some)
    }

    /// The first day on which it has a level.
    pub(super) fn first(&self) -> usize {
        self.quoted.iter().position(Option::is_some).unwrap_or(0)
    }

    /// Its move into each day, where it has that day and the one before.
    fn moves(&self) -> Vec<Option<f64>> {
        let steps = self.scaled.windows(2).map(|pair| Some(pair[1]? - pair[0]?));
        std::iter::once(None).chain(steps).collect()
    }

    /// Its scaled level on each day from its first. A missing day follows the `lead`, by the beta of
    /// the days before it, and the next real level brings all the rest.
    pub(super) fn bridged(&self, lead: &[f64], is_proxy: bool) -> Vec<f64> {
        let first = self.first();
        let mut levels = vec![0.0; self.scaled.len()];
        let mut anchor = self.scaled[first].unwrap_or(0.0);
        let mut since = 0.0;
        let mut beta = RunningBeta::default();
        levels[first] = anchor;
        for day in first + 1..levels.len() {
            since += lead[day];
            levels[day] = match self.scaled[day] {
                Some(level) => {
                    beta.add(since, level - anchor);
                    anchor = level;
                    since = 0.0;
                    level
                }
                None => anchor + since * beta.value().unwrap_or(f64::from(is_proxy)),
            };
        }
        levels
    }

    /// Those `scaled` levels as quoted, with the real ones kept to the last digit. Adjusted prices
    /// are brought to the real close by their `ratio` to it.
    pub(super) fn levels(&self, scaled: &[f64], ratio: f64) -> Vec<f64> {
        let level = |(real, &made): (&Option<f64>, &f64)| match self.is_relative {
            true => ratio * real.unwrap_or_else(|| made.exp()),
            false => real.unwrap_or(made),
        };
        self.quoted.iter().zip(scaled).map(level).collect()
    }

    /// `own_returns` are all that it has, if they are too few to learn from.
    pub(super) fn warning(
        &self,
        days: &[DateTime],
        source: String,
        own_returns: Option<usize>,
    ) -> BookWarning {
        let lacked = self
            .quoted
            .iter()
            .zip(days)
            .filter(|(level, _)| level.is_none());
        let lacked = Vec::from_iter(lacked.map(|(_, day)| day.date()));
        BookWarning::Filled {
            name: self.name.clone(),
            days: lacked.len(),
            first: lacked[0],
            last: lacked[lacked.len() - 1],
            source,
            own_returns,
        }
    }
}

#[derive(Default)]
struct RunningBeta {
    count: usize,
    cross: f64,
    square: f64,
}

impl RunningBeta {
    fn add(&mut self, lead: f64, own: f64) {
        self.count += 1;
        self.cross += lead * own;
        self.square += lead * lead;
    }

    fn value(&self) -> Option<f64> {
        (self.count >= FEWEST_MOVES && self.square > 0.0).then(|| self.cross / self.square)
    }
}

/// The real moves of all factors, and their sums by kind.
pub(super) struct Peers<'a> {
    pub(super) tracks: &'a [Track],
    pub(super) moves: Vec<Vec<Option<f64>>>,
    /// For each factor, the place of its kind among `sums`.
    groups: Vec<usize>,
    /// For each kind and day.
    sums: Vec<Vec<Sum>>,
}

/// Some moves added up.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    count: usize,
}

impl Sum {
    fn add(&mut self, step: Option<f64>) {
        self.total += step.unwrap_or(0.0);
        self.count += usize::from(step.is_some());
    }

    fn mean_without(self, own: Option<f64>) -> f64 {
        match self.count - usize::from(own.is_some()) {
            0 => 0.0,
            others => (self.total - own.unwrap_or(0.0)) / others as f64,
        }
    }
}

impl<'a> Peers<'a> {
    pub(super) fn new(tracks: &'a [Track]) -> Self {
        let moves = Vec::from_iter(tracks.iter().map(Track::moves));
        let mut kinds = Vec::new();
        let mut groups = Vec::new();
        let mut sums: Vec<Vec<Sum>> = Vec::new();
        for (track, own) in tracks.iter().zip(&moves) {
            let kind = (track.kind, track.is_relative);
            let group = kinds.iter().position(|&it| it == kind).unwrap_or_else(|| {
                kinds.push(kind);
                sums.push(vec![Sum::default(); own.len()]);
                kinds.len() - 1
            });
            for (sum, &step) in sums[group].iter_mut().zip(own) {
                sum.add(step);
            }
            groups.push(group);
        }
        Self {
            tracks,
            moves,
            groups,
            sums,
        }
    }

    /// The other factors of the kind of the one `at` that place.
    pub(super) fn of(&self, at: usize) -> Vec<usize> {
        let is_peer = |&other: &usize| other != at && self.groups[other] == self.groups[at];
        (0..self.groups.len()).filter(is_peer).collect()
    }

    /// The mean move of those into each day.
    pub(super) fn mean(&self, at: usize) -> Vec<f64> {
        let days = self.sums[self.groups[at]].iter().zip(&self.moves[at]);
        days.map(|(sum, &own)| sum.mean_without(own)).collect()
    }

    /// What that factor follows: its `proxy` once that has begun, and otherwise the mean.
    pub(super) fn lead(&self, at: usize, proxy: Option<&Track>) -> Vec<f64> {
        let mut lead = self.mean(at);
        if let Some(proxy) = proxy {
            let levels = proxy.bridged(&lead, false);
            for day in proxy.first() + 1..lead.len() {
                lead[day] = levels[day] - levels[day - 1];
            }
        }
        lead
    }
}
