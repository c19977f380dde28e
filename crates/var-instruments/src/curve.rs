/// Continuous zero rates in each of some scenarios: linear in time between tenors, and flat outside
/// them.
#[derive(Clone, Copy, Debug)]
pub struct Curve<'a> {
    tenors: &'a [f64],
    /// In percent, with all the scenarios of one tenor before those of the next.
    rates: &'a [f64],
    count: usize,
}

/// The rates in percent at the tenors on either side of some time.
pub(crate) struct Neighbours<'a> {
    pub(crate) before: &'a [f64],
    pub(crate) after: &'a [f64],
    /// That of the later.
    pub(crate) weight: f64,
}

impl<'a> Curve<'a> {
    pub(crate) fn new(tenors: &'a [f64], rates: &'a [f64], count: usize) -> Self {
        Self {
            tenors,
            rates,
            count,
        }
    }

    pub(crate) fn around(&self, years: f64) -> Neighbours<'a> {
        let passed = self.tenors.partition_point(|&tenor| tenor <= years);
        let before = passed.saturating_sub(1);
        let after = passed.min(self.tenors.len().saturating_sub(1));
        let weight = match before == after {
            true => 0.0,
            false => (years - self.tenors[before]) / (self.tenors[after] - self.tenors[before]),
        };
        let at = |tenor: usize| self.rates.get(tenor * self.count..(tenor + 1) * self.count);
        Neighbours {
            before: at(before).unwrap_or_default(),
            after: at(after).unwrap_or_default(),
            weight,
        }
    }

    /// The rate to `years` in each scenario, as a fraction.
    pub fn rates(&self, years: f64) -> impl Iterator<Item = f64> + use<'a> {
        let Neighbours {
            before,
            after,
            weight,
        } = self.around(years);
        let pairs = before.iter().zip(after);
        pairs.map(move |(before, after)| (before + weight * (after - before)) / 100.0)
    }

    /// What 1 that is due in `years` is worth in each scenario.
    pub fn discounts(&self, years: f64) -> impl Iterator<Item = f64> + use<'a> {
        self.rates(years).map(move |rate| (-rate * years).exp())
    }
}
