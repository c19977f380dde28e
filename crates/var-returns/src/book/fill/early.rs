//! The days before a factor's first level.

use var_numerics::regression::LeastSquares;

use super::track::{FEWEST_MOVES, Peers};

/// Beside its lead, a factor follows at most this many others, and one for each so many of its moves.
const MOST_GUIDES: usize = 4;
const MOVES_FOR_A_GUIDE: usize = 30;

/// It is fitted to at most this many of its earliest moves.
const MOST_MOVES: usize = 1000;

pub(super) struct Early<'a> {
    /// Its scaled levels, which are known from the `first` day on.
    pub(super) levels: &'a [f64],
    pub(super) first: usize,
    pub(super) lead: &'a [f64],
    pub(super) has_proxy: bool,
    pub(super) peers: &'a Peers<'a>,
    /// Its place among them.
    pub(super) at: usize,
}

pub(super) struct Hindsight {
    pub(super) levels: Vec<f64>,
    /// The names of any factors that it follows beside its lead.
    pub(super) guides: Vec<String>,
}

impl Early<'_> {
    /// Its levels if nothing is known of it. It moves as its proxy does. Without one it moves as
    /// its peers do on average, plus what set one of them apart the day before, each in turn.
    pub(super) fn unforeseen(&self) -> Vec<f64> {
        let peers = self.peers.of(self.at);
        let apart = |day: usize| {
            let in_turn = peers.iter().cycle().skip(day % peers.len().max(1));
            let mut moves = in_turn
                .take(peers.len())
                .filter_map(|&it| self.peers.moves[it][day]);
            moves.next().map_or(0.0, |step| step - self.lead[day])
        };
        self.back(|day| self.lead[day] + if self.has_proxy { 0.0 } else { apart(day - 1) })
    }

    /// Its levels by a regression on its own days, whose residuals serve again in turn. There are
    /// none if its days are too few.
    pub(super) fn in_hindsight(&self) -> Option<Hindsight> {
        let days = self.first + 1..self.levels.len().min(self.first + 1 + MOST_MOVES);
        if days.len() < FEWEST_MOVES {
            return None;
        }
        let own = Vec::from_iter(
            days.clone()
                .map(|day| self.levels[day] - self.levels[day - 1]),
        );
        let moves_of = |factor: usize| self.peers.moves[factor].iter().map(|it| it.unwrap_or(0.0));
        let mut guides = Vec::new();
        let mut whole = vec![self.lead.to_vec()];
        let fit = loop {
            let columns = Vec::from_iter(whole.iter().map(|it| &it[days.clone()]));
            let fit = LeastSquares::fit(&columns, &own).ok()?;
            let has_room = guides.len() < MOST_GUIDES.min(days.len() / MOVES_FOR_A_GUIDE);
            let next =
                (has_room && !self.has_proxy).then(|| self.best_guide(&columns, &fit, &guides));
            let Some(next) = next.flatten() else {
                break fit;
            };
            guides.push(next);
            whole.push(moves_of(next).collect());
        };

        // The residuals get back the size that the fit took from them, and carry no drift into the past.
        let residuals = fit.residuals();
        let count = residuals.len();
        let mean = residuals.iter().sum::<f64>() / count as f64;
        let stretch = (count as f64 / (count - fit.rank() - 1) as f64).sqrt();
        let levels = self.back(|day| {
            let terms = fit.coefficients().iter().zip(&whole);
            let followed: f64 = terms
                .map(|(beta, moves)| beta.unwrap_or(0.0) * moves[day])
                .sum();
            followed + stretch * (residuals[count - 1 - (self.first - day) % count] - mean)
        });
        let names = guides.iter().map(|&at| self.peers.tracks[at].name.clone());
        Some(Hindsight {
            levels,
            guides: names.collect(),
        })
    }

    /// The older factor that explains most of what `fit` leaves, if that is more than the best of so
    /// many would by chance.
    fn best_guide(&self, columns: &[&[f64]], fit: &LeastSquares, taken: &[usize]) -> Option<usize> {
        let left = fit.residuals();
        let days = self.first + 1..self.first + 1 + left.len();
        let is_older =
            |&other: &usize| self.peers.tracks[other].first() == 0 && !taken.contains(&other);
        let candidates = Vec::from_iter((0..self.peers.tracks.len()).filter(is_older));
        let explained = |&other: &usize| {
            let moves = self.peers.moves[other][days.clone()].iter();
            let moves = Vec::from_iter(moves.map(|it| it.unwrap_or(0.0)));
            let new = LeastSquares::fit(columns, &moves).ok()?;
            let cross: f64 = new.residuals().iter().zip(left).map(|(a, b)| a * b).sum();
            let size = new.residual_sum_of_squares();
            (size > 1e-9 * new.fitted_sum_of_squares()).then(|| (other, cross * cross / size))
        };
        let (best, gain) = candidates
            .iter()
            .filter_map(explained)
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let noise =
            (fit.residual_sum_of_squares() - gain) / (left.len() - columns.len() - 1) as f64;
        // The greatest of n chi-squares is about 2 ln n.
        (gain > noise * (6.0 + 2.0 * (candidates.len() as f64).ln())).then_some(best)
    }

    /// The levels, given the move into each day up to the first.
    fn back(&self, step: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut levels = self.levels.to_vec();
        for day in (1..=self.first).rev() {
            levels[day - 1] = levels[day] - step(day);
        }
        levels
    }
}
