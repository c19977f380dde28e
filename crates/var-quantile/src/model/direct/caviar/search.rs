//! The search for the CAViaR parameters of least quantile loss.
//!
//! With the persistence held, the recursion is linear in the other coefficients, and quantile
//! regression finds them exactly. That leaves one dimension, with many local minima: it is scanned
//! on a grid, and the hollows that could hold the best are narrowed down.

use std::array::from_fn;

use var_numerics::simd::LANES;

use super::profile::{Profile, Trial, renumbered};
use super::{Caviar, Recursion};

/// Grid points, evenly spaced in the memory `-ln(1 - persistence)`. Each lane walks a stretch.
const STRETCH: usize = 6;
const GRID: usize = STRETCH * LANES;
const MAX_PERSISTENCE: f64 = 0.9999;
/// Hollows of the grid whose loss is within this factor of the best are narrowed down.
const RIVAL: f64 = 1.003;
/// A bracket is left when it is this narrow, or can gain less than this share of the loss.
const NARROWEST: f64 = 2e-6;
const LEAST_GAIN: f64 = 1e-10;
const MOST_NARROWINGS: usize = 60;

/// Each grid point's solution in the last window searched.
#[derive(Debug, Clone, Default)]
pub(super) struct Optima {
    first_day: usize,
    grid: Vec<Trial>,
}

impl Optima {
    /// Renumbers the rows for a window that starts at `first_day`.
    pub(super) fn move_to(&mut self, first_day: usize) {
        for trial in &mut self.grid {
            let number = |day: usize| (day + self.first_day).checked_sub(first_day);
            trial.basis = renumbered(trial.basis, number);
        }
        self.first_day = first_day;
    }
}

/// A trial with its memory.
type Point = (f64, Trial);

/// A stretch of memory that holds a minimum.
struct Bracket {
    ends: [Point; 2],
    lowest: Trial,
    /// About the least loss that there can be inside, to judge by the slopes around.
    floor: f64,
}

pub(super) fn search(profile: &mut Profile, warm: &mut Optima) -> Recursion {
    let grid = scan(profile, warm);
    let lower = |one: Trial, other: &Point| {
        if other.1.loss < one.loss {
            other.1
        } else {
            one
        }
    };
    let mut best = grid.iter().fold(grid[0].1, lower);
    let mut brackets = Vec::new();
    for at in hollows(&grid).filter(|&at| grid[at].1.loss <= RIVAL * best.loss) {
        // A kink can hide a second hollow on the other side, so each is searched alone.
        let sides = [at.wrapping_sub(1), at + 1].into_iter();
        brackets.extend(sides.filter(|&side| side < GRID).map(|side| Bracket {
            ends: [grid[at.min(side)], grid[at.max(side)]],
            lowest: grid[at].1,
            floor: grid[at].1.loss / RIVAL - (grid[side].1.loss - grid[at].1.loss),
        }));
    }
    for _ in 0..MOST_NARROWINGS {
        brackets.retain(|it| it.floor < (1.0 - LEAST_GAIN) * best.loss);
        brackets.sort_by(|a, b| b.floor.total_cmp(&a.floor));
        let Some(bracket) = brackets.pop() else {
            break;
        };
        let points = subdivide(profile, &bracket);
        best = points.iter().fold(best, lower);
        let inner = hollows(&points).map(|at| Bracket::around(&points, at));
        brackets.extend(inner.filter(|it| it.ends[1].0 - it.ends[0].0 > NARROWEST));
    }
    best.recursion
}

fn scan(profile: &mut Profile, warm: &mut Optima) -> Vec<Point> {
    let spacing = -(1.0 - MAX_PERSISTENCE).ln() / (GRID - 1) as f64;
    // Indirect GARCH is not convex at a given persistence, so an old basis could hold it in a stale
    // minimum. Its points start from their neighbours, and lanes walk on while they find better ones.
    let is_convex = profile.kind != Caviar::IndirectGarch;
    let mut trials = [profile.constant(); LANES];
    let mut grid = Vec::from_iter((0..GRID).map(|at| (at as f64 * spacing, trials[0])));
    for step in 0..GRID {
        let places = from_fn::<_, LANES, _>(|lane| (lane * STRETCH + step).min(GRID - 1));
        for (at, trial) in places.into_iter().zip(&mut trials) {
            let start = warm.grid.get(at).unwrap_or(trial);
            *trial = start.moved_to(persistence(grid[at].0));
        }
        profile.minimise(&mut trials);
        let mut has_gained = false;
        for (at, trial) in places.into_iter().zip(trials) {
            if trial.loss < (1.0 - LEAST_GAIN) * grid[at].1.loss {
                (grid[at].1, has_gained) = (trial, true);
            }
        }
        if step + 1 >= STRETCH && (is_convex || !has_gained) {
            break;
        }
    }
    if is_convex {
        warm.grid = grid.iter().map(|point| point.1).collect();
    }
    grid
}

/// Evenly spaced points from end to end, which kinks do not mislead as they do interpolation.
fn subdivide(profile: &mut Profile, bracket: &Bracket) -> [Point; LANES + 2] {
    let [first, last] = bracket.ends;
    let memory = |at: usize| first.0 + (last.0 - first.0) * at as f64 / (LANES + 1) as f64;
    let mut trials = from_fn(|lane| bracket.lowest.moved_to(persistence(memory(lane + 1))));
    profile.minimise(&mut trials);
    from_fn(|at| match at {
        0 => first,
        1..=LANES => (memory(at), trials[at - 1]),
        _ => last,
    })
}

impl Bracket {
    fn around(points: &[Point], at: usize) -> Self {
        let span =
            |reach: usize| &points[at.saturating_sub(reach)..points.len().min(at + reach + 1)];
        let (sides, lowest) = (span(1), points[at].1);
        let rim = span(2)
            .iter()
            .map(|point| point.1.loss)
            .fold(lowest.loss, f64::max);
        Self {
            ends: [sides[0], sides[sides.len() - 1]],
            lowest,
            floor: 2.0 * lowest.loss - rim,
        }
    }
}

/// The points that are lower than the one before and no higher than the one after.
fn hollows(points: &[Point]) -> impl Iterator<Item = usize> {
    let loss = |at: usize| points.get(at).map_or(f64::INFINITY, |point| point.1.loss);
    (0..points.len())
        .filter(move |&at| loss(at) < loss(at.wrapping_sub(1)) && loss(at) <= loss(at + 1))
}

fn persistence(memory: f64) -> f64 {
    (-(-memory).exp_m1()).clamp(0.0, MAX_PERSISTENCE)
}
