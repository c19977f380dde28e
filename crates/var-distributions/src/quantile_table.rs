//! A law's quantile function as a table, which turns uniform points into draws.

use var_numerics::vectorise_lean;

use crate::ErrorDistribution;

/// A point's distance from its end of the range lies between ½ and 2³¹. Each doubling of that is cut
/// into 32 cells, so the leading bits of the distance, as a float, say which cell it is in.
const CELL_BITS: u32 = 47;
const CELLS_PER_SIDE: usize = 32 * 32;
const CELLS: usize = 2 * CELLS_PER_SIDE;

/// The number of points. Distances from the upper end are multiplied by it, to have cells of their own.
const POINTS: f64 = (1_u64 << 32) as f64;

/// Knots are interpolated, over at most this many cells, where that misses by less than this.
const LONGEST_SPAN: usize = 128;
const TOLERANCE: f64 = 1e-4;

/// The quantiles of 2³² evenly spaced probabilities, to about one part in 10,000.
#[derive(Debug)]
pub struct QuantileTable {
    lines: Box<[Line; CELLS]>,
}

/// The quantile within one cell, as a function of the distance.
#[derive(Debug, Clone, Copy, Default)]
struct Line {
    intercept: f64,
    slope: f64,
}

impl QuantileTable {
    /// There is none if a quantile cannot be computed.
    pub(crate) fn new(law: &dyn ErrorDistribution, shape: &[f64]) -> Option<Self> {
        let mut lines = Box::new([Line::default(); CELLS]);
        for (is_upper, unit) in [(false, 1.0), (true, POINTS)] {
            let quantiles = Half {
                law,
                shape,
                is_upper,
            }
            .quantiles()?;
            for (cell, ends) in quantiles.windows(2).enumerate() {
                let start = unit * distance_of(cell);
                let slope = (ends[1] - ends[0]) / (unit * distance_of(cell + 1) - start);
                let intercept = ends[0] - slope * start;
                lines[cell_of(start)] = Line { intercept, slope };
            }
        }
        Some(Self { lines })
    }

    /// Writes the quantile at `(point + ½) / 2³²` for each of `points`.
    pub fn fill(&self, points: &[u32], out: &mut [f64]) {
        vectorise_lean!(_ => for (distance, &point) in out.iter_mut().zip(points) {
            let upper = point.cast_signed() >> 31;
            let unit = if upper == 0 { 1.0 } else { POINTS };
            *distance = unit * (f64::from(point.cast_signed() ^ upper) + 0.5);
        });
        for value in out {
            let line = self.lines[cell_of(*value)];
            *value = line.intercept + line.slope * *value;
        }
    }
}

fn cell_of(distance: f64) -> usize {
    (distance.to_bits() >> CELL_BITS) as usize % CELLS
}

/// The distance at which a side's cell begins.
fn distance_of(cell: usize) -> f64 {
    f64::from_bits(0.5_f64.to_bits() + ((cell as u64) << CELL_BITS))
}

/// A law on one side of its median.
struct Half<'a> {
    law: &'a dyn ErrorDistribution,
    shape: &'a [f64],
    is_upper: bool,
}

/// An exact quantile at the start of a cell.
#[derive(Clone, Copy)]
struct Knot {
    cell: usize,
    quantile: f64,
    /// The derivative by the logarithm of the distance.
    slope: f64,
}

impl Half<'_> {
    /// The quantile at each cell's start, and at the median. Few are computed, as they are dear.
    fn quantiles(&self) -> Option<Vec<f64>> {
        let mut outer = self.knot(0)?;
        let mut quantiles = Vec::with_capacity(CELLS_PER_SIDE + 1);
        while outer.cell < CELLS_PER_SIDE {
            let inner = self.knot(outer.cell + LONGEST_SPAN)?;
            self.tabulate(outer, inner, &mut quantiles)?;
            outer = inner;
        }
        quantiles.push(outer.quantile);
        Some(quantiles)
    }

    fn knot(&self, cell: usize) -> Option<Knot> {
        let probability = distance_of(cell) / POINTS;
        let (quantile, sign) = match self.is_upper {
            true => (self.law.upper_quantile(self.shape, probability), -1.0),
            false => (self.law.quantile(self.shape, probability), 1.0),
        };
        quantile.is_finite().then(|| Knot {
            cell,
            quantile,
            slope: sign * probability / self.law.ln_density(self.shape, quantile).exp(),
        })
    }

    /// Appends the quantiles from `outer` to just before `inner`, halving until a cubic will do.
    fn tabulate(&self, outer: Knot, inner: Knot, quantiles: &mut Vec<f64>) -> Option<()> {
        if inner.cell == outer.cell + 1 {
            quantiles.push(outer.quantile);
            return Some(());
        }
        let middle = self.knot(outer.cell.midpoint(inner.cell))?;
        let miss = (cubic(outer, inner)(middle.cell) - middle.quantile).abs();
        let is_smooth = miss <= TOLERANCE * middle.quantile.abs().max(0.1);
        for (from, to) in [(outer, middle), (middle, inner)] {
            match is_smooth {
                true => quantiles.extend((from.cell..to.cell).map(cubic(from, to))),
                false => self.tabulate(from, to, quantiles)?,
            }
        }
        Some(())
    }
}

/// Hermite's cubic between two knots, in the logarithm of the distance.
fn cubic(from: Knot, to: Knot) -> impl Fn(usize) -> f64 {
    let origin = distance_of(from.cell).ln();
    let width = distance_of(to.cell).ln() - origin;
    let rise = to.quantile - from.quantile;
    move |cell| {
        let along = (distance_of(cell).ln() - origin) / width;
        let bend = (1.0 - along) * (from.slope * width - rise) - along * (to.slope * width - rise);
        from.quantile + along * (rise + (1.0 - along) * bend)
    }
}

#[cfg(test)]
mod tests {
    use var_numerics::Random;

    use super::*;
    use crate::{Law, named};

    #[test]
    fn the_table_has_the_laws_own_quantiles() {
        let mut random = Random::seeded(1);
        let mut points = vec![0, 1, u32::MAX / 2, u32::MAX / 2 + 1, u32::MAX];
        for shift in (0..4).chain(0..32).cycle().take(144) {
            let point = random.index(1 << 31) as u32 >> shift;
            points.extend([point, !point]);
        }
        for (name, shape) in [
            ("normal", &[][..]),
            ("t", &[2.1]),
            ("t", &[100.0]),
            ("skewt", &[5.0, 0.8]),
            ("skewt", &[3.0, 4.0]),
            ("ged", &[0.7]),
            ("ged", &[8.0]),
            ("skewged", &[1.2, 1.3]),
            ("jsu", &[1.5, 1.5]),
            ("nig", &[-0.3, 1.0]),
            ("gh", &[0.2, 0.5, -2.0]),
        ] {
            let law = Law::shared(named(name).unwrap(), shape).unwrap();
            let mut found = vec![0.0; points.len()];
            law.quantile_table().unwrap().fill(&points, &mut found);
            for (&point, found) in points.iter().zip(found) {
                let exact = match point <= u32::MAX / 2 {
                    true => law.quantile((f64::from(point) + 0.5) / POINTS),
                    false => law.upper_quantile((f64::from(!point) + 0.5) / POINTS),
                };
                let exact = exact.unwrap();
                let miss = (found - exact).abs() / exact.abs().max(1.0);
                assert!(miss < 2e-4, "{law} at {point}: {found} for {exact}");
            }
        }
    }
}
