//! A coarse scan for the likelihood's maxima.
//!
//! For a given weight on the past matrix the likelihood has nearly always one maximum in the weight
//! on the shock. Along that ridge it can have several, at short and at long memory.

use std::iter::successors;

use super::Likelihood;

/// Weights on the past matrix, whose half-lives roughly double from one to the next.
const RUNGS: [f64; 10] = [0.0, 0.5, 0.75, 0.88, 0.94, 0.97, 0.985, 0.993, 0.997, 0.999];
/// Neighbouring rungs weigh much the same days, so between two maxima the ridge keeps at least about
/// this share of the lower one's height. Below that there is no higher one further on.
const DEEPEST_VALLEY: f64 = 0.3;
/// A rung with this share of the highest one's gain may hide a maximum that the rungs do not show.
const SHOULDER: f64 = 0.95;
const MOST_REFINEMENTS: usize = 4;
/// One trial stands for a rung if the vertex that it suggests is within this factor of it.
const NEAR_TRIAL: f64 = 1.3;
/// Rungs this far apart weigh different days, so a maximum can arise at one unseen from the other.
const FAR_RUNGS: usize = 3;
/// A rung of the grid tries this many weights on the shock, each this share of the last.
const GRID_TRIALS: usize = 6;
const GRID_RATIO: f64 = 0.3;

/// The highest point for one weight on the past matrix.
#[derive(Debug, Clone, Copy)]
struct Rung {
    memory: f64,
    shock: f64,
    /// About how far its log-likelihood is above that of constant correlation.
    gain: f64,
    /// What the gain falls by, over the square of a change in the weight on the shock.
    bend: f64,
}

impl Rung {
    /// How much the matrix varies, which changes slowly along the ridge.
    fn size(self) -> f64 {
        self.shock / spread(self.memory)
    }

    /// The bend that it suggests at another weight on the past matrix.
    fn bend_at(self, memory: f64) -> f64 {
        self.bend * (spread(self.memory) / spread(memory)).powi(2)
    }
}

/// A maximum along the ridge.
#[derive(Debug, Clone)]
pub(super) struct Top {
    pub(super) point: Vec<f64>,
    pub(super) gain: f64,
    /// The gain of the highest rung that is far from it.
    pub(super) far_gain: f64,
    /// The loss's second derivatives by the weights on the shock and on the past, if the rungs on
    /// both sides tell them.
    pub(super) curvature: Option<[[f64; 2]; 2]>,
}

/// The ridge of the model that has one weight on a shock and at most one on a past matrix.
pub(super) struct Ladder<'a> {
    pub(super) likelihood: &'a mut Likelihood,
    /// The fit with constant correlation.
    pub(super) floor: &'a [f64],
    pub(super) floor_loss: f64,
    pub(super) shock: usize,
    pub(super) memory: Option<usize>,
}

/// A weight on the shock, and the gain that it gives.
#[derive(Clone, Copy)]
struct Trial {
    shock: f64,
    gain: f64,
}

impl Ladder<'_> {
    /// The rungs that are above constant correlation and no lower than their neighbours, or are
    /// nearly as high as the best.
    pub(super) fn tops(&mut self) -> Vec<Top> {
        let rungs = self.rungs();
        let gain = |index: usize| rungs.get(index).map_or(0.0, |rung| rung.gain);
        let best = (0..rungs.len()).max_by(|&i, &j| gain(i).total_cmp(&gain(j)));
        let is_shoulder = |i: usize, best: usize| {
            (i == 0 || i.abs_diff(best) > 1) && gain(i) > SHOULDER * gain(best).max(0.0)
        };
        let is_peak = |i: usize| gain(i) > gain(i + 1) && gain(i) >= gain(i.wrapping_sub(1));
        let is_top = |&i: &usize| is_peak(i) || best.is_some_and(|best| is_shoulder(i, best));
        let top = |index: usize| {
            let (rung, curvature) = match rungs.get(index.wrapping_sub(1)..index + 2) {
                Some(&[below, own, above]) if is_peak(index) => between(below, own, above),
                _ => (rungs[index], None),
            };
            let far = (0..rungs.len()).filter(|other| other.abs_diff(index) >= FAR_RUNGS);
            // Between rungs that are at the cap on persistence, a parabola can pass beyond it.
            let shock = rung.shock.min(self.most_shock(rung.memory));
            Top {
                point: self.point(shock, rung.memory),
                gain: rung.gain,
                far_gain: far.map(gain).fold(0.0, f64::max),
                curvature,
            }
        };
        (0..rungs.len()).filter(is_top).map(top).collect()
    }

    /// Starts for a likelihood that is nothing like a parabola: on every rung, the best point of a
    /// grid and the point at the cap on persistence, where a narrow maximum often lies.
    pub(super) fn grid_tops(&mut self) -> Vec<Top> {
        let mut tops = Vec::new();
        for &memory in self.memories() {
            let at_cap = self.trial(self.most_shock(memory), memory);
            let first = Some(0.9 * at_cap.shock);
            let shocks = successors(first, |shock| Some(GRID_RATIO * shock)).take(GRID_TRIALS);
            let trials = shocks.map(|shock| self.trial(shock, memory));
            let best = trials.max_by(|a, b| a.gain.total_cmp(&b.gain));
            let starts = best.into_iter().chain([at_cap]).filter(|it| it.gain > 0.0);
            tops.extend(starts.map(|start| Top {
                point: self.point(start.shock, memory),
                gain: start.gain,
                far_gain: f64::INFINITY,
                curvature: None,
            }));
        }
        tops
    }

    fn memories(&self) -> &'static [f64] {
        &RUNGS[..self.memory.map_or(1, |_| RUNGS.len())]
    }

    fn rungs(&mut self) -> Vec<Rung> {
        // The more correlations one weight moves together, the smaller its estimate tends to be.
        let together = match self.likelihood.shape.is_composite {
            true => 4,
            false => self.likelihood.sample.values.width(),
        };
        let usual = 0.1 / (together as f64).sqrt();
        let mut rungs: Vec<Rung> = Vec::new();
        for &memory in self.memories() {
            let guess = match &rungs[..] {
                [] => 0.25 * usual,
                [below] => 1.2 * below.size(),
                [.., lower, below] => {
                    (1.7 * below.size() - 0.7 * lower.size()).max(0.5 * below.size())
                }
            };
            let rung = self.best_shock(memory, guess.max(0.1 * usual) * spread(memory), &rungs);
            let is_hopeless = rungs
                .iter()
                .any(|below| rung.gain < DEEPEST_VALLEY * below.gain - 3.0);
            rungs.push(rung);
            if is_hopeless {
                break;
            }
        }
        rungs
    }

    fn point(&self, shock: f64, memory: f64) -> Vec<f64> {
        let mut point = self.floor.to_vec();
        point[self.shock] = shock;
        if let Some(index) = self.memory {
            point[index] = memory;
        }
        point
    }

    /// The greatest weight on the shock that leaves a little persistence to spare.
    fn most_shock(&self, memory: f64) -> f64 {
        let cost = match self.likelihood.shape.negatives().contains(&self.shock) {
            true => self.likelihood.negative_cost.max(0.1),
            false => 1.0,
        };
        0.999 * self.likelihood.room(&self.point(0.0, memory)) / cost
    }

    fn trial(&mut self, shock: f64, memory: f64) -> Trial {
        let gain = self.floor_loss - self.likelihood.loss(&self.point(shock, memory));
        let gain = if gain.is_finite() { gain } else { -1e30 };
        Trial { shock, gain }
    }

    /// Fits parabolas through zero and the trials until the vertex lies near them. The first takes
    /// its bend from the rungs `below`.
    fn best_shock(&mut self, memory: f64, guess: f64, below: &[Rung]) -> Rung {
        let most = self.most_shock(memory);
        let vertex = |trial: Trial, bend: f64| {
            let slope = trial.gain / trial.shock + bend * trial.shock;
            let shock = match bend > 0.0 {
                true => (0.5 * slope / bend).clamp(0.0, most),
                false if trial.gain > 0.0 => most.min(4.0 * trial.shock),
                false => 0.0,
            };
            Rung {
                memory,
                shock,
                gain: shock * (slope - bend * shock),
                bend,
            }
        };
        let mut low = self.trial(guess.min(0.5 * most), memory);
        if let Some(last) = below.last().filter(|last| last.bend > 0.0) {
            let rung = vertex(low, last.bend_at(memory));
            let is_near = (1.0 / NEAR_TRIAL..NEAR_TRIAL).contains(&(rung.shock / low.shock));
            let is_low = |other: &Rung| rung.gain < DEEPEST_VALLEY * other.gain - 1.0;
            if is_near || (rung.shock < low.shock && below.iter().any(is_low)) {
                return rung;
            }
        }
        let mut high = self.trial(low.shock * if low.gain > 0.0 { 1.7 } else { 0.4 }, memory);
        if high.shock < low.shock {
            std::mem::swap(&mut low, &mut high);
        }
        let through = |low: Trial, high: Trial| {
            let bend = (low.gain / low.shock - high.gain / high.shock) / (high.shock - low.shock);
            vertex(high, bend)
        };
        let mut best = through(low, high);
        for _ in 0..MOST_REFINEMENTS {
            // Far days make the gain rise fast at first, so a vertex is believed only between trials.
            if best.shock > 0.9 * high.shock && high.shock < most {
                low = high;
                high = self.trial((1.6 * best.shock).min(4.0 * high.shock).min(most), memory);
            } else if best.shock < 0.6 * low.shock && (best.shock > 0.0 || low.gain < -0.2) {
                high = low;
                low = self.trial(best.shock.max(0.2 * low.shock), memory);
            } else {
                break;
            }
            best = through(low, high);
        }
        best
    }
}

/// The weight on the shock that makes the matrix vary by a given amount is in proportion to this.
fn spread(memory: f64) -> f64 {
    (1.0 - memory * memory).sqrt()
}

/// Moves a top towards its higher neighbour, as far as a parabola through the three says, and gives
/// the loss's curvature there.
fn between(below: Rung, own: Rung, above: Rung) -> (Rung, Option<[[f64; 2]; 2]>) {
    let fall = 2.0 * own.gain - above.gain - below.gain;
    let offset = 0.5 * (above.gain - below.gain) / fall;
    let mixed = |of: fn(Rung) -> f64| {
        let slope = of(above) - of(below);
        let bend = of(above) + of(below) - 2.0 * of(own);
        of(own) + 0.5 * offset * (slope + offset * bend)
    };
    let forgetting = mixed(|rung| (1.0 - rung.memory).ln()).exp();
    let memory = 1.0 - forgetting;
    let top = Rung {
        memory,
        shock: spread(memory) * mixed(Rung::size).max(0.0),
        gain: own.gain,
        bend: own.bend_at(memory),
    };
    // Near a top the gain is level, so the weight on the shock keeps in step with the spread.
    let ridge = -top.shock * memory / spread(memory).powi(2);
    let rung_length = 0.5 * forgetting * ((1.0 - below.memory) / (1.0 - above.memory)).ln();
    let across = 2.0 * top.bend;
    let curvature = [
        [across, -across * ridge],
        [
            -across * ridge,
            across * ridge * ridge + fall / rung_length.powi(2),
        ],
    ];
    (top, (top.bend > 0.0).then_some(curvature))
}
