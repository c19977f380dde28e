use var_numerics::Random;

use super::ErrorDistribution;
use crate::numerical::{Density, Side};

/// A cell is halved if a straight density across it misses more probability than this.
const TOLERANCE: f64 = 1e-7;
/// Draws this far into a tail come from the law's own quantile function.
const RARE: f64 = 1e-6;
const MOST_CELLS: usize = 100_000;

/// A stretch over which the density is taken to be straight.
struct Cell {
    ends: [f64; 2],
    densities: [f64; 2],
    /// The probability from the start of the table to the end of this cell.
    cumulative: f64,
}

impl Cell {
    /// The point with this share of the cell's probability below it.
    fn point(&self, share: f64) -> f64 {
        let [left, right] = self.densities;
        let density = (left * left + share * (right * right - left * left)).sqrt();
        let along = share * (left + right) / (left + density);
        self.ends[0] + (self.ends[1] - self.ends[0]) * if along.is_nan() { share } else { along }
    }
}

/// Appends cells between `ends`, halving until the density is straight across each.
fn tabulate(density: &Density<'_>, ends: [f64; 2], densities: [f64; 2], cells: &mut Vec<Cell>) {
    let (middle, width) = (0.5 * (ends[0] + ends[1]), ends[1] - ends[0]);
    let (centre, chord) = (
        density.ln_at(middle).exp(),
        0.5 * (densities[0] + densities[1]),
    );
    let is_bent = (centre - chord).abs() * width > TOLERANCE;
    if is_bent && width > 1e-13 * (1.0 + middle.abs()) && cells.len() < MOST_CELLS {
        tabulate(density, [ends[0], middle], [densities[0], centre], cells);
        tabulate(density, [middle, ends[1]], [centre, densities[1]], cells);
        return;
    }
    let simpson = width * (2.0 * centre + chord) / 3.0;
    cells.push(Cell {
        ends,
        densities,
        cumulative: cells.last().map_or(0.0, |cell| cell.cumulative) + simpson,
    });
}

/// Draws by inverting a table of the cdf.
pub(super) fn sample<D: ErrorDistribution + ?Sized>(
    law: &D,
    shape: &[f64],
    random: &mut Random,
    out: &mut [f64],
) {
    const FIRST_CELLS: u32 = 256;
    let density = Density(&|z| law.ln_density(shape, z));
    // By Chebyshev's inequality, less than `RARE` lies beyond.
    let reach = RARE.sqrt().recip().asinh();
    let knot = |i: u32| (reach * (2.0 * f64::from(i) / f64::from(FIRST_CELLS) - 1.0)).sinh();
    let mut cells = Vec::new();
    for i in 0..FIRST_CELLS {
        let ends = [knot(i), knot(i + 1)];
        let densities = ends.map(|z| density.ln_at(z).exp());
        tabulate(&density, ends, densities, &mut cells);
    }
    let below = density.probability(Side::Below, knot(0));
    let above = density.probability(Side::Above, knot(FIRST_CELLS));
    let total = cells[cells.len() - 1].cumulative;
    for draw in out {
        let p = random.uniform();
        if p.min(1.0 - p) < RARE {
            *draw = law.quantile(shape, p);
            continue;
        }
        let target = total * (p - below) / (1.0 - below - above);
        let index = cells.partition_point(|cell| cell.cumulative < target);
        let cell = &cells[index.min(cells.len() - 1)];
        let before = index.checked_sub(1).map_or(0.0, |i| cells[i].cumulative);
        *draw = cell.point((target - before) / (cell.cumulative - before));
    }
}
