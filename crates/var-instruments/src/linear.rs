//! Instruments that move one for one with a price, or not at all.

use crate::{Factor, Instrument, Scenarios};

/// A share, a fund, a currency, or anything else that is worth its price.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Asset {
    price: Factor,
}

impl Asset {
    /// The asset with this `price`, which may be given by its name.
    pub fn new(price: impl Into<Factor>) -> Self {
        let price = price.into();
        Self { price }
    }
}

impl Instrument for Asset {
    fn factors(&self) -> Vec<Factor> {
        vec![self.price.clone()]
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        for (worth, price) in out.iter_mut().zip(scenarios.levels(0)) {
            *worth = *price;
        }
    }
}

/// Money. A unit is worth 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cash;

impl Instrument for Cash {
    fn factors(&self) -> Vec<Factor> {
        Vec::new()
    }

    fn values(&self, _: &Scenarios<'_>, out: &mut [f64]) {
        out.fill(1.0);
    }
}

/// A future. It is settled daily, so a unit is worth its price less today's, and only its profit is
/// exposed to its currency.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Future {
    price: Factor,
}

impl Future {
    /// The future with this `price`, which may be given by its name.
    pub fn new(price: impl Into<Factor>) -> Self {
        let price = price.into();
        Self { price }
    }
}

impl Instrument for Future {
    fn factors(&self) -> Vec<Factor> {
        vec![self.price.clone()]
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        let today = scenarios.today(0);
        for (worth, price) in out.iter_mut().zip(scenarios.levels(0)) {
            *worth = price - today;
        }
    }

    fn exposure(&self, today: &Scenarios<'_>) -> Option<f64> {
        Some(today.today(0))
    }

    fn terms(&self) -> String {
        "future".into()
    }
}
