//! Random days of exceptions, at a cost that grows with their number and not with that of the days.

use var_numerics::Random;

use crate::Forecasts;

/// Each day is an exception with the probability of the level, independently.
pub(crate) struct Independent {
    days: usize,
    mean_gap: f64,
    drawn: Vec<usize>,
}

impl Independent {
    pub(crate) fn like(forecasts: &Forecasts) -> Self {
        Self {
            days: forecasts.days(),
            mean_gap: -1.0 / (-forecasts.level().probability()).ln_1p(),
            drawn: Vec::new(),
        }
    }

    /// The days, rising.
    pub(crate) fn draw(&mut self, random: &mut Random) -> &[usize] {
        self.drawn.clear();
        let mut day = 0_usize;
        loop {
            // The whole part of an exponential draw is geometric.
            day = day.saturating_add((random.exponential() * self.mean_gap) as usize);
            if day >= self.days {
                return &self.drawn;
            }
            self.drawn.push(day);
            day += 1;
        }
    }
}

/// The observed number of exceptions on any days: the null of a test of clustering alone, which a
/// wrong level must not disturb.
pub(crate) struct Shuffled {
    days: usize,
    count: usize,
    taken: Vec<u64>,
    drawn: Vec<usize>,
}

impl Shuffled {
    pub(crate) fn new(days: usize, count: usize) -> Self {
        Self {
            days,
            count,
            taken: vec![0; days.div_ceil(64)],
            drawn: Vec::with_capacity(count),
        }
    }

    /// The days, rising, by Floyd's algorithm.
    pub(crate) fn draw(&mut self, random: &mut Random) -> &[usize] {
        for last in self.days - self.count..self.days {
            let pick = random.index(last + 1);
            let is_taken = self.taken[pick / 64] >> (pick % 64) & 1 == 1;
            let day = if is_taken { last } else { pick };
            self.taken[day / 64] |= 1 << (day % 64);
        }
        self.drawn.clear();
        for (word, bits) in self.taken.iter_mut().enumerate() {
            while *bits != 0 {
                self.drawn.push(64 * word + bits.trailing_zeros() as usize);
                *bits &= *bits - 1;
            }
        }
        &self.drawn
    }
}
