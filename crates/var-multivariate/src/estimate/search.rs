//! Finding the highest maximum, from nothing or from those of a window just before.

use var_numerics::optimise::{Minimiser, Stop};

use super::Likelihood;
use super::ladder::{Ladder, Top};
use super::surface::{Curvature, Surface};

/// A climb ends with a Newton step that expects to gain less than its tolerance and is borne out,
/// which leaves a small part of that.
const COLD_TOLERANCE: f64 = 1e-5;
const WARM_TOLERANCE: f64 = 0.025;
/// A tall peak is a parabola over a longer step. After several new days, the last one may gain this
/// share of its height, up to the loosest tolerance.
const TOLERATED_SHARE: f64 = 0.004;
const LOOSEST_TOLERANCE: f64 = 0.25;

const ITERATION_LIMIT: usize = 100;

/// How many assets stand for a wide panel in the scan of a composite likelihood.
const SUBSET: usize = 100;

/// The ridge is scanned again once this share of a window's days is new,
const STALE_SHARE: f64 = 0.025;
/// or the best maximum has moved so far that the old one would lose this much likelihood,
const STALE_DRIFT: f64 = 0.3;
/// and on every window while the best is less than this above constant correlation.
const FLAT_GAIN: f64 = 4.0;
/// The share and the drift grow up to this many times, if the best is far above all distant rungs.
const MOST_PATIENCE: f64 = 16.0;

/// A local maximum of the likelihood.
#[derive(Debug, Clone)]
pub(crate) struct Peak {
    pub(crate) point: Vec<f64>,
    /// Minus the log-likelihood.
    pub(crate) loss: f64,
    pub(crate) stop: Stop,
    curvature: Curvature,
}

impl Peak {
    /// A point that was not searched for.
    fn at(likelihood: &mut Likelihood, point: Vec<f64>) -> Self {
        let loss = likelihood.loss(&point);
        let stop = if loss.is_finite() {
            Stop::Converged
        } else {
            Stop::InadmissibleStart
        };
        Self {
            point,
            loss,
            stop,
            curvature: Curvature::default(),
        }
    }

    fn is_near(&self, other: &Self) -> bool {
        let is_close = |(x, y): (&f64, &f64)| (x - y).abs() < 2e-3;
        self.point.iter().zip(&other.point).all(is_close) && (self.loss - other.loss).abs() < 0.01
    }
}

/// The maxima that are, or may soon become, the highest.
#[derive(Debug, Clone)]
pub(crate) struct Summits {
    /// At least one, the highest first.
    peaks: Vec<Peak>,
    scanned: Scanned,
    days_since_scan: usize,
}

/// What the last scan found.
#[derive(Debug, Clone)]
struct Scanned {
    /// Where the highest maximum stood,
    point: Vec<f64>,
    /// and how far above constant correlation.
    gain: f64,
    /// How many times the usual change the window may undergo before the next.
    patience: f64,
}

impl Summits {
    pub(crate) fn best(&self) -> &Peak {
        &self.peaks[0]
    }

    /// Searches with no earlier knowledge. Each order is reached through those that it nests, so its
    /// likelihood is never below theirs.
    pub(crate) fn scan(likelihood: &mut Likelihood) -> Self {
        Self::from_subset(likelihood).unwrap_or_else(|| Self::scan_whole(likelihood))
    }

    /// The composite likelihood of many assets has its maxima near those of a few of them, whose
    /// pairs cost far less. Unless those few show no clear dynamics, only the last steps need all.
    fn from_subset(likelihood: &mut Likelihood) -> Option<Self> {
        let width = likelihood.sample.values.width();
        if !likelihood.shape.is_composite || width < 2 * SUBSET {
            return None;
        }
        let few = Self::scan_whole(&mut likelihood.subset(SUBSET)?);
        if few.scanned.gain < FLAT_GAIN || !few.best().stop.is_converged() {
            return None;
        }
        let factor = width as f64 / SUBSET as f64;
        let moving = few
            .peaks
            .iter()
            .filter(|peak| !likelihood.shape.is_still(&peak.point));
        let starts: Vec<_> = moving.collect();
        let on_all = |peak: &Peak| {
            let curvature = peak.curvature.clone().scaled(factor);
            resume(likelihood, &peak.point, curvature, WARM_TOLERANCE)
        };
        let peaks = contenders(
            starts.into_iter().map(on_all).collect(),
            factor * few.scanned.gain,
        );
        let best = peaks
            .first()
            .filter(|best| best.stop.is_converged() && !likelihood.shape.is_still(&best.point))?;
        let scanned = Scanned {
            point: best.point.clone(),
            gain: factor * few.scanned.gain,
            patience: 1.0,
        };
        Some(Self {
            peaks,
            scanned,
            days_since_scan: 0,
        })
    }

    fn scan_whole(likelihood: &mut Likelihood) -> Self {
        let shape = likelihood.shape;
        let floor = fit_law(likelihood, vec![0.0; shape.weights()]);
        let mut search = Search {
            is_wild: likelihood.has_wild_day(),
            likelihood,
            floor: &floor,
            far_gain: f64::INFINITY,
        };
        let mut peaks = vec![floor.clone()];
        if search.likelihood.sample.values.width() > 1 && floor.loss.is_finite() {
            let memories: Vec<_> = shape.memories().collect();
            // The best fit of each number of memory lags, with the shock lags so far.
            let mut nested = vec![floor.clone(); memories.len().max(1)];
            for shock in 0..shape.negatives().end {
                for count in 0..nested.len() {
                    let starts = [&nested[count], &nested[count.saturating_sub(1)]];
                    peaks =
                        search.extend(shock, &memories[..memories.len().min(count + 1)], starts);
                    nested[count] = peaks[0].clone();
                }
            }
        }
        let gain = floor.loss - peaks[0].loss;
        // One ridge shows all the rivals only if a shock and a past matrix have the only weights.
        let has_one_ridge = shape.weights() == 2 && shape.memory_lags == 1;
        let is_surveyed = has_one_ridge && peaks.len() == 1 && !shape.is_composite;
        let scanned = Scanned {
            point: peaks[0].point.clone(),
            gain,
            patience: if is_surveyed {
                patience(gain, search.far_gain)
            } else {
                1.0
            },
        };
        Self {
            peaks,
            scanned,
            days_since_scan: 0,
        }
    }

    /// Follows the maxima into a window that ends `new_days` later, and scans it as well if another
    /// may have risen.
    pub(crate) fn follow(&self, likelihood: &mut Likelihood, new_days: usize) -> Self {
        let days_since_scan = self.days_since_scan + new_days;
        let share = days_since_scan as f64 / likelihood.sample.values.days() as f64;
        let patience = match self.scanned.patience > 1.0 && likelihood.has_wild_day() {
            true => 1.0,
            false => self.scanned.patience,
        };
        if share > STALE_SHARE * patience || self.scanned.gain < FLAT_GAIN {
            return Self::scan(likelihood);
        }
        let tolerance = (TOLERATED_SHARE * self.scanned.gain / likelihood.unit())
            .min(WARM_TOLERANCE * new_days as f64)
            .clamp(WARM_TOLERANCE, LOOSEST_TOLERANCE);
        let moved =
            |peak: &Peak| resume(likelihood, &peak.point, peak.curvature.clone(), tolerance);
        let peaks = contenders(self.peaks.iter().map(moved).collect(), self.scanned.gain);
        let best = &peaks[0];
        let has_moved = best.curvature.drop(&best.point, &self.scanned.point)
            > STALE_DRIFT * patience * likelihood.unit()
            || likelihood.shape.is_still(&best.point);
        if has_moved || !best.stop.is_converged() {
            return Self::scan(likelihood);
        }
        Self {
            peaks,
            scanned: self.scanned.clone(),
            days_since_scan,
        }
    }
}

struct Search<'a> {
    likelihood: &'a mut Likelihood,
    floor: &'a Peak,
    /// With a wild day, a rung says little of how high its maximum is.
    is_wild: bool,
    /// The greatest gain on the last ridge that is far from its highest top.
    far_gain: f64,
}

impl Search<'_> {
    /// The maxima when the weights up to `shock`, and `memories`, are free. They are sought from the
    /// `nested` fits, and from the ridge of the newest two weights alone.
    fn extend(&mut self, shock: usize, memories: &[usize], nested: [&Peak; 2]) -> Vec<Peak> {
        let shape = self.likelihood.shape;
        let law = shape.weights()..shape.len();
        let free: Vec<_> = (0..=shock)
            .chain(memories.iter().copied())
            .chain(law)
            .collect();
        let mut peaks = vec![self.floor.clone()];
        for (count, start) in nested.iter().enumerate() {
            if !shape.is_still(&start.point) && (count == 0 || start.point != nested[0].point) {
                peaks.push(climb(
                    self.likelihood,
                    &free,
                    &start.point,
                    Curvature::default(),
                    COLD_TOLERANCE,
                ));
            }
        }
        let mut ladder = Ladder {
            likelihood: self.likelihood,
            floor: &self.floor.point,
            floor_loss: self.floor.loss,
            shock,
            memory: memories.last().copied(),
        };
        let tops = if self.is_wild {
            ladder.grid_tops()
        } else {
            ladder.tops()
        };
        let highest = tops.iter().fold(0.0_f64, |most, top| most.max(top.gain));
        let is_close = |top: &&Top| self.is_wild || top.gain > highest - reach(highest);
        for top in tops.iter().filter(is_close) {
            if top.gain == highest {
                self.far_gain = top.far_gain;
            }
            let curvature = match (top.curvature, memories) {
                (Some(block), &[memory]) if shock == 0 && self.likelihood.has_slopes() => {
                    Curvature::of_two(&top.point, [shock, memory], block, &self.floor.curvature)
                }
                _ => Curvature::default(),
            };
            peaks.push(climb(
                self.likelihood,
                &free,
                &top.point,
                curvature,
                COLD_TOLERANCE,
            ));
        }
        // A climb that ends with no weight on shocks has only found the floor again.
        peaks.retain(|peak| peak.point == self.floor.point || !shape.is_still(&peak.point));
        contenders(peaks, highest)
    }
}

/// The best fit with given weights, in which only a joint t law has anything to estimate.
pub(crate) fn fit_law(likelihood: &mut Likelihood, mut point: Vec<f64>) -> Peak {
    let shape = likelihood.shape;
    if shape.len() == shape.weights() {
        return Peak::at(likelihood, point);
    }
    if likelihood.copula.is_some() && likelihood.sample.values.width() == 1 {
        // One margin has no copula to speak of, so its law is left nearest the normal.
        point.push(shape.bounds(shape.weights()).0);
        return Peak::at(likelihood, point);
    }
    point.push(1.0 / 8.0);
    let free = [shape.weights()];
    climb(
        likelihood,
        &free,
        &point,
        Curvature::default(),
        COLD_TOLERANCE,
    )
}

/// The root of twice a gain is a score, which a share `s` of new days moves by about `√(2 s)`. This
/// is the share, in units of [`STALE_SHARE`], at which the lead of `gain` over `far_gain` is four
/// such moves.
fn patience(gain: f64, far_gain: f64) -> f64 {
    let lead = ((2.0 * gain).sqrt() - (2.0 * far_gain).sqrt()).max(0.0);
    (0.5 * (lead / 4.0).powi(2) / STALE_SHARE).clamp(1.0, MOST_PATIENCE)
}

/// How far a rival may lie below a maximum that is `gain` above constant correlation, and still
/// turn out to be the higher.
fn reach(gain: f64) -> f64 {
    2.0 + 0.15 * gain
}

/// The distinct peaks within reach of the highest, in order.
fn contenders(mut peaks: Vec<Peak>, gain: f64) -> Vec<Peak> {
    peaks.sort_by(|a, b| a.loss.total_cmp(&b.loss));
    let mut kept: Vec<Peak> = Vec::new();
    for peak in peaks {
        let is_in_reach = kept
            .first()
            .is_none_or(|best| peak.loss < best.loss + reach(gain));
        if is_in_reach && !kept.iter().any(|higher| higher.is_near(&peak)) {
            kept.push(peak);
        }
    }
    kept
}

/// Climbs from the peak of a neighbouring window. With its `curvature` it is only a step or two
/// away, and the `warm` tolerance serves.
fn resume(likelihood: &mut Likelihood, start: &[f64], curvature: Curvature, warm: f64) -> Peak {
    let free = Vec::from_iter(0..likelihood.shape.len());
    let tolerance = match curvature.serves(start, &free, likelihood.unit()) {
        true => warm * likelihood.unit(),
        false => COLD_TOLERANCE,
    };
    climb(likelihood, &free, start, curvature, tolerance)
}

/// Newton's method over the `free` parameters.
fn climb(
    likelihood: &mut Likelihood,
    free: &[usize],
    start: &[f64],
    curvature: Curvature,
    tolerance: f64,
) -> Peak {
    let shape = likelihood.shape;
    let bounds = |(index, &x): (usize, &f64)| {
        if free.contains(&index) {
            shape.bounds(index)
        } else {
            (x, x)
        }
    };
    let mut minimiser = Minimiser::new(start.iter().enumerate().map(bounds));
    minimiser.set_tolerance(tolerance);
    minimiser.set_iteration_limit(ITERATION_LIMIT);
    let mut surface = Surface::new(likelihood, free, curvature);
    let minimum = minimiser.minimise(&mut surface, start);
    Peak {
        point: minimum.point().to_vec(),
        loss: minimum.value(),
        stop: minimum.stop(),
        curvature: surface.curvature,
    }
}
