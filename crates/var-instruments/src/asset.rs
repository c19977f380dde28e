use crate::{Factor, FactorKind, Instrument, Scenarios};

/// A share, a fund, a currency, or anything else that is worth its price.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Asset {
    price: Factor,
    is_inverse: bool,
}

impl Asset {
    /// The asset whose price is the series called `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            price: Factor::new(name, FactorKind::Price),
            is_inverse: false,
        }
    }

    /// The currency whose price is 1 over the series called `name`.
    pub fn inverse_of(name: impl Into<String>) -> Self {
        Self {
            price: Factor::new(name, FactorKind::ExchangeRate),
            is_inverse: true,
        }
    }
}

impl Instrument for Asset {
    fn factors(&self) -> Vec<Factor> {
        vec![self.price.clone()]
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        let pairs = out.iter_mut().zip(scenarios.levels(0));
        match self.is_inverse {
            true => pairs.for_each(|(worth, price)| *worth = price.recip()),
            false => pairs.for_each(|(worth, price)| *worth = *price),
        }
    }
}
