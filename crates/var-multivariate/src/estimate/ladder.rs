//! A coarse scan for the likelihood's maxima.
//!
//! For a given weight on the past matrix the likelihood has nearly always one maximum in the weight
//! on the shock. Along that ridge it can have several, at short and at long memory.

use super::Likelihood;

/// Weights on the past matrix, whose half-lives roughly double from one to the next.
const RUNGS: [f64; 10] = [0.0, 0.5, 0.75, 0.88, 0.94, 0.97, 0.985, 0.993, 0.997, 0.999];
/// Neighbouring rungs weigh much the same days, so between two maxima the ridge keeps at least about
/// this share of the lower one's height. Below that there is no higher one further on.
const DEEPEST_VALLEY: f64 = 0.3;
const MOST_REFINEMENTS: usize = 4;

/// A point on the ridge.
#[derive(Debug, Clone)]
pub(super) struct Rung {
    pub(super) point: Vec<f64>,
    /// About how far its log-likelihood is above that of constant correlation.
    pub(super) gain: f64,
}

/// The ridge of the model that has one weight on a shock and at most one on a past matrix.
pub(super) struct Ladder<'a> {
    pub(super) likelihood: &'a mut Likelihood,
    /// The fit with constant correlation, and its loss.
    pub(super) floor: (&'a [f64], f64),
    pub(super) shock: usize,
    pub(super) memory: Option<usize>,
}

impl Ladder<'_> {
    /// The rungs that are above constant correlation and no lower than their neighbours.
    pub(super) fn tops(&mut self) -> Vec<Rung> {
        let shape = self.likelihood.shape;
        // The more correlations one weight moves together, the smaller its estimate tends to be.
        let together = if shape.is_composite {
            4
        } else {
            self.likelihood.sample.values.width()
        };
        let mut rungs: Vec<Rung> = Vec::new();
        for &memory in &RUNGS[..if self.memory.is_some() {
            RUNGS.len()
        } else {
            1
        }] {
            let mut point = self.floor.0.to_vec();
            if let Some(index) = self.memory {
                point[index] = memory;
            }
            let usual = 0.1 * ((1.0 - memory * memory) / together as f64).sqrt();
            let guess = rungs.last().map_or(usual, |below| {
                (0.6 * below.point[self.shock]).max(0.1 * usual)
            });
            let rung = self.best_shock(point, guess);
            let is_hopeless = rungs
                .iter()
                .any(|below| rung.gain < DEEPEST_VALLEY * below.gain - 3.0);
            rungs.push(rung);
            if is_hopeless {
                break;
            }
        }
        let gain = |index: usize| rungs.get(index).map_or(0.0, |rung| rung.gain);
        let is_top = |&i: &usize| gain(i) > gain(i + 1) && gain(i) >= gain(i.wrapping_sub(1));
        (0..rungs.len())
            .filter(is_top)
            .map(|i| between(&rungs, i))
            .collect()
    }

    /// Fits parabolas through zero and two trials until the vertex lies near the trials.
    fn best_shock(&mut self, mut point: Vec<f64>, guess: f64) -> Rung {
        let is_negative = self.likelihood.shape.negatives().contains(&self.shock);
        let cost = if is_negative {
            self.likelihood.negative_cost.max(0.1)
        } else {
            1.0
        };
        let most = 0.999 * self.likelihood.room(&point) / cost;
        let mut trial = |weight: f64| {
            point[self.shock] = weight;
            let gain = self.floor.1 - self.likelihood.loss(&point);
            (weight, if gain.is_finite() { gain } else { -1e30 })
        };
        let mut low = trial(guess.min(0.5 * most));
        let mut high = trial(low.0 * if low.1 > 0.0 { 2.0 } else { 0.25 });
        if high.0 < low.0 {
            std::mem::swap(&mut low, &mut high);
        }
        let mut best = vertex(low, high, most);
        for _ in 0..MOST_REFINEMENTS {
            if best.0 > 1.3 * high.0 {
                (low, high) = (high, trial(best.0.min(4.0 * high.0)));
            } else if best.0 < 0.6 * low.0 && (best.0 > 0.0 || low.1 < -0.2) {
                (low, high) = (trial(best.0.max(0.2 * low.0)), low);
            } else {
                break;
            }
            best = vertex(low, high, most);
        }
        point[self.shock] = best.0;
        Rung {
            point,
            gain: best.1,
        }
    }
}

/// Moves a top towards its higher neighbour, as far as a parabola through the three says.
fn between(rungs: &[Rung], top: usize) -> Rung {
    let Some([below, own, above]) = rungs.get(top.wrapping_sub(1)..top + 2) else {
        return rungs[top].clone();
    };
    let offset = 0.5 * (above.gain - below.gain) / (2.0 * own.gain - above.gain - below.gain);
    let towards = if offset > 0.0 { above } else { below };
    let mix = |(own, other): (&f64, &f64)| own + offset.abs() * (other - own);
    Rung {
        point: own.point.iter().zip(&towards.point).map(mix).collect(),
        gain: own.gain,
    }
}

/// The highest point from 0 to `most` of the parabola through the origin and two `(x, y)`.
fn vertex(low: (f64, f64), high: (f64, f64), most: f64) -> (f64, f64) {
    let bend = (low.1 / low.0 - high.1 / high.0) / (high.0 - low.0);
    let slope = low.1 / low.0 + bend * low.0;
    let x = match bend > 0.0 {
        true => (0.5 * slope / bend).clamp(0.0, most),
        false if high.1 > 0.0 => most.min(4.0 * high.0),
        false => 0.0,
    };
    (x, x * (slope - bend * x))
}
