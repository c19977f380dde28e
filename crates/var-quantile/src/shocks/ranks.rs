//! Rough ranks of many values at once, by a counting sort.

use var_numerics::vectorise_lean;

/// Values are ranked only by which of 256 cells they fall in, this many to a standard deviation.
const CELLS_PER_DEVIATION: f64 = 24.0;

/// Adding one of these leaves a whole number in the low bits, at a fraction of the cost of a cast.
const TWO_TO_52: f64 = (1_u64 << 52) as f64;
const TWO_TO_23: f32 = (1 << 23) as f32;

/// Where values are centred, and how widely they lie.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spread {
    pub(super) mean: f64,
    pub(super) deviation: f64,
}

impl Spread {
    /// That of the sum of `days` independent values.
    pub(super) fn summed_over(self, days: usize) -> Self {
        Self {
            mean: days as f64 * self.mean,
            deviation: (days as f64).sqrt() * self.deviation,
        }
    }

    /// Gives standardised `values` this spread.
    pub(super) fn stretch(self, values: &mut [f64]) {
        if self.mean != 0.0 || self.deviation != 1.0 {
            values
                .iter_mut()
                .for_each(|z| *z = self.mean + self.deviation * *z);
        }
    }
}

/// Values in one cell keep their order.
#[derive(Default)]
pub(super) struct Ranks {
    cells: Vec<u32>,
    ranks: Vec<u32>,
}

impl Ranks {
    /// The rank of each of `values`, from 0.
    pub(super) fn of(&mut self, values: &[f64], spread: Spread) -> &mut [u32] {
        if spread.deviation == 0.0 {
            return self.in_order(values.len());
        }
        let factor = CELLS_PER_DEVIATION / spread.deviation;
        self.cells.resize(values.len(), 0);
        vectorise_lean!(_ => for (cell, value) in self.cells.iter_mut().zip(values) {
            let place = ((value - spread.mean) * factor + 128.0).clamp(0.0, 255.0);
            *cell = (place + TWO_TO_52).to_bits() as u32;
        });
        self.of_cells()
    }

    /// The same for single-precision values that are centred on 0.
    pub(super) fn of_centred(&mut self, values: &[f32], deviation: f32) -> &mut [u32] {
        if deviation == 0.0 {
            return self.in_order(values.len());
        }
        let factor = CELLS_PER_DEVIATION as f32 / deviation;
        self.cells.resize(values.len(), 0);
        vectorise_lean!(_ => for (cell, value) in self.cells.iter_mut().zip(values) {
            *cell = ((value * factor + 128.0).clamp(0.0, 255.0) + TWO_TO_23).to_bits();
        });
        self.of_cells()
    }

    /// Puts `values` into `sorted` in the order of their ranks.
    pub(super) fn sort(&mut self, values: &[f64], spread: Spread, sorted: &mut Vec<f64>) {
        sorted.resize(values.len(), 0.0);
        for (&value, rank) in values.iter().zip(self.of(values, spread)) {
            sorted[*rank as usize] = value;
        }
    }

    fn in_order(&mut self, count: usize) -> &mut [u32] {
        self.ranks.clear();
        self.ranks.extend(0..count as u32);
        &mut self.ranks
    }

    fn of_cells(&mut self) -> &mut [u32] {
        self.ranks.resize(self.cells.len(), 0);
        let mut counts = [0_u32; 256];
        for (rank, &cell) in self.ranks.iter_mut().zip(&self.cells) {
            let count = &mut counts[usize::from(cell as u8)];
            *rank = *count;
            *count += 1;
        }
        let mut below = 0;
        for count in &mut counts {
            below += std::mem::replace(count, below);
        }
        for (rank, &cell) in self.ranks.iter_mut().zip(&self.cells) {
            *rank += counts[usize::from(cell as u8)];
        }
        &mut self.ranks
    }
}

#[cfg(test)]
mod tests {
    use var_numerics::Random;

    use super::*;

    const SPREAD: Spread = Spread {
        mean: 3.0,
        deviation: 2.0,
    };

    fn draws() -> Vec<f64> {
        let mut random = Random::seeded(1);
        (0..1000).map(|_| 3.0 + 2.0 * random.normal()).collect()
    }

    fn sorted(values: &[f64]) -> Vec<f64> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted
    }

    #[test]
    fn the_order_is_that_of_a_full_sort_to_within_a_cell() {
        let values = draws();
        let exact = sorted(&values);
        let centred = Vec::from_iter(values.iter().map(|value| (value - 3.0) as f32));
        for ranks in [
            Ranks::default().of(&values, SPREAD),
            Ranks::default().of_centred(&centred, 2.0),
        ] {
            for (value, &rank) in values.iter().zip(&*ranks) {
                assert!((value - exact[rank as usize]).abs() <= 2.0 / 24.0);
            }
            ranks.sort_unstable();
            assert!(ranks.iter().copied().eq(0..1000));
        }
    }

    #[test]
    fn values_that_are_far_out_or_no_numbers_are_kept() {
        let mut values = draws();
        values[..3].copy_from_slice(&[f64::NAN, f64::INFINITY, -1e300]);
        let mut rough = Vec::new();
        Ranks::default().sort(&values, SPREAD, &mut rough);
        let bits = |values: &[f64]| Vec::from_iter(sorted(values).into_iter().map(f64::to_bits));
        assert_eq!(bits(&rough), bits(&values));
    }
}
