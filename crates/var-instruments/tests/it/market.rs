//! Markets for options and forwards to be tested in.

use jiff::ToSpan;
use jiff::civil::{Date, date};
use var_instruments::{Instrument, InstrumentError, Scenarios, Vanilla};
use var_numerics::Random;
use var_numerics::special::normal_cdf;

pub(crate) const TODAY: Date = date(2024, 2, 29);

pub(crate) fn between(random: &mut Random, low: f64, high: f64) -> f64 {
    low + (high - low) * random.uniform()
}

/// An option and its market, with rates and the volatility in percent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) is_call: bool,
    pub(crate) spot: f64,
    pub(crate) strike: f64,
    pub(crate) days: i32,
    pub(crate) vol: f64,
    pub(crate) rate: f64,
    pub(crate) dividend: f64,
}

impl Case {
    pub(crate) const PUT: Self = Self {
        is_call: false,
        spot: 100.0,
        strike: 100.0,
        days: 365,
        vol: 25.0,
        rate: 5.0,
        dividend: 2.0,
    };

    /// From a day to five years, with rates that are often 0 or negative.
    pub(crate) fn random(random: &mut Random) -> Self {
        let mut rate = || match random.index(6) {
            0 => 0.0,
            1 | 2 => between(random, -3.0, 0.0),
            _ => between(random, 0.0, 12.0),
        };
        Self {
            rate: rate(),
            dividend: rate(),
            is_call: random.index(2) == 0,
            spot: 100.0,
            strike: between(random, 60.0, 150.0),
            days: 1 + (1825.0 * random.uniform().powi(2)) as i32,
            vol: 5.0 * 20.0_f64.powf(random.uniform()),
        }
    }

    pub(crate) fn years(&self) -> f64 {
        f64::from(self.days) / 365.0
    }

    pub(crate) fn expiry(&self) -> Date {
        TODAY + self.days.days()
    }

    pub(crate) fn european(&self) -> Vanilla {
        match self.is_call {
            true => Vanilla::call("spot", self.strike, self.expiry(), "vol"),
            false => Vanilla::put("spot", self.strike, self.expiry(), "vol"),
        }
    }

    pub(crate) fn american(&self) -> Vanilla {
        self.european().american()
    }

    pub(crate) fn today(&self) -> Scenarios<'_> {
        let levels = [&self.spot, &self.rate, &self.dividend, &self.vol];
        let empty = Scenarios::new(1).dated(TODAY, 0.0);
        levels.into_iter().fold(empty, |scenarios, level| {
            scenarios.with_series(level, std::slice::from_ref(level))
        })
    }

    pub(crate) fn worth(&self, instrument: &dyn Instrument) -> f64 {
        values(instrument, &self.today())[0]
    }

    /// What `option` is worth once it is calibrated to `price`.
    pub(crate) fn repriced(&self, option: Vanilla, price: f64) -> Result<f64, InstrumentError> {
        let calibrated = option.at_price(price).calibrated(&self.today())?;
        Ok(self.worth(&*calibrated.unwrap()))
    }

    pub(crate) fn sign(&self) -> f64 {
        if self.is_call { 1.0 } else { -1.0 }
    }

    pub(crate) fn payoff(&self) -> f64 {
        (self.sign() * (self.spot - self.strike)).max(0.0)
    }

    pub(crate) fn spot_leg(&self) -> f64 {
        self.spot * (-self.dividend / 100.0 * self.years()).exp()
    }

    pub(crate) fn strike_leg(&self) -> f64 {
        self.strike * (-self.rate / 100.0 * self.years()).exp()
    }

    /// The plain twin of the European kernel.
    pub(crate) fn black_scholes(&self) -> f64 {
        let deviation = self.vol / 100.0 * self.years().sqrt();
        let high = (self.spot_leg() / self.strike_leg()).ln() / deviation + deviation / 2.0;
        let spot = self.spot_leg() * normal_cdf(self.sign() * high);
        let strike = self.strike_leg() * normal_cdf(self.sign() * (high - deviation));
        self.sign() * (spot - strike)
    }
}

pub(crate) fn values(instrument: &dyn Instrument, scenarios: &Scenarios<'_>) -> Vec<f64> {
    let mut out = vec![-1.0; scenarios.count()];
    instrument.values(scenarios, &mut out);
    out
}

/// Values `instrument` in one block that has the market of each of `cases`.
pub(crate) fn block_values(instrument: &dyn Instrument, cases: &[Case]) -> Vec<f64> {
    let column = |level: fn(&Case) -> f64| cases.iter().map(level).collect::<Vec<_>>();
    let columns = [
        column(|case| case.spot),
        column(|case| case.rate),
        column(|case| case.dividend),
        column(|case| case.vol),
    ];
    let empty = Scenarios::new(cases.len()).dated(TODAY, 0.0);
    let scenarios = columns.iter().fold(empty, |scenarios, levels| {
        scenarios.with_series(&levels[0], levels)
    });
    values(instrument, &scenarios)
}
