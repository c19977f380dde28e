/// Continuous zero rates in each of some scenarios: linear in time between tenors, and flat outside
/// them.
#[derive(Clone, Copy, Debug)]
pub struct Curve<'a> {
    tenors: &'a [f64],
    /// In percent, with all the scenarios of one tenor before those of the next.
    rates: &'a [f64],
    count: usize,
}

impl<'a> Curve<'a> {
    pub(crate) fn new(tenors: &'a [f64], rates: &'a [f64], count: usize) -> Self {
        Self {
            tenors,
            rates,
            count,
        }
    }

    /// The rates in percent at the tenors before and after `years`, and the weight of the later.
    pub fn around(&self, years: f64) -> (&'a [f64], &'a [f64], f64) {
        let passed = self.tenors.partition_point(|&tenor| tenor <= years);
        let before = passed.saturating_sub(1);
        let after = passed.min(self.tenors.len().saturating_sub(1));
        let weight = match before == after {
            true => 0.0,
            false => (years - self.tenors[before]) / (self.tenors[after] - self.tenors[before]),
        };
        let at = |tenor: usize| self.rates.get(tenor * self.count..(tenor + 1) * self.count);
        let [before, after] = [before, after].map(|tenor| at(tenor).unwrap_or_default());
        (before, after, weight)
    }

    /// The rate to `years` in each scenario, as a fraction.
    pub fn rates(&self, years: f64) -> impl Iterator<Item = f64> + use<'a> {
        let (before, after, weight) = self.around(years);
        let pairs = before.iter().zip(after);
        pairs.map(move |(before, after)| (before + weight * (after - before)) / 100.0)
    }

    /// What 1 that is due in `years` is worth in each scenario.
    pub fn discounts(&self, years: f64) -> impl Iterator<Item = f64> + use<'a> {
        self.rates(years).map(move |rate| (-rate * years).exp())
    }
}
