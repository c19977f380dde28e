//! Calls and puts.

mod american;
mod european;
mod implied;
mod normal;

use std::sync::Arc;

use jiff::civil::Date;
use var_numerics::simd::{LANES, Lanes, Simd, splat};
use var_numerics::vectorise;

use crate::forward::{Exchange, Market, UNDERLYING};
use crate::lanes::{at_least, read, write};
use crate::terms::Range;
use crate::{Factor, FactorKind, Forward, Instrument, InstrumentError, Scenarios, Source};
use european::European;

const VOLATILITY: usize = 3;

/// No smile is this steep, so the price is more likely that of a whole contract.
const MOST_SCALE: f64 = 4.0;

/// A call or a put on one unit of the underlying, with the price of Black, Scholes and Merton. At or
/// past expiry it is worth its payoff.
///
/// Its factors are the underlying, the curve, the dividend and the volatility, in that order. Of
/// each curve it reads the zero rate to expiry. Where the underlying is at 0 or less, a call is
/// worthless and a put is sure to be exercised.
///
/// ```
/// use jiff::civil::date;
/// use var_instruments::{Instrument, Scenarios, Vanilla};
///
/// let put = Vanilla::put("index", 100.0, date(2026, 1, 1), "vol").curve(5.0).dividend(4.0);
/// let scenarios = Scenarios::new(1)
///     .dated(date(2025, 1, 1), 0.0)
///     .with_series(&100.0, &[100.0])
///     .with_series(&5.0, &[5.0])
///     .with_series(&4.0, &[4.0])
///     .with_series(&35.0, &[35.0]);
/// let mut worth = [0.0];
/// put.values(&scenarios, &mut worth);
/// assert!((worth[0] - 12.808).abs() < 1e-3);
/// put.american().values(&scenarios, &mut worth);
/// assert!((worth[0] - 13.022).abs() < 1e-3);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Vanilla {
    right: Right,
    style: Style,
    forward: Forward,
    volatility: Factor,
    price: Option<f64>,
    /// What the volatility is multiplied by, to match `price`.
    scale: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Right {
    Call,
    Put,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
enum Style {
    European,
    American,
}

impl Vanilla {
    /// A European call on `underlying`, which may be given by its name, with both rates at 0.
    /// `volatility` is the name of a series in percent, or a percentage that never moves.
    pub fn call(
        underlying: impl Into<Factor>,
        strike: f64,
        expiry: Date,
        volatility: impl Into<Source>,
    ) -> Self {
        Self {
            right: Right::Call,
            style: Style::European,
            forward: Forward::new(underlying, strike, expiry),
            volatility: Factor::new(volatility, FactorKind::Volatility),
            price: None,
            scale: 1.0,
        }
    }

    /// A European put, on the same terms as a [`call`](Self::call).
    pub fn put(
        underlying: impl Into<Factor>,
        strike: f64,
        expiry: Date,
        volatility: impl Into<Source>,
    ) -> Self {
        Self {
            right: Right::Put,
            ..Self::call(underlying, strike, expiry, volatility)
        }
    }

    /// Sets the rate to discount at: a curve's name, or a continuous rate in percent.
    #[must_use]
    pub fn curve(self, curve: impl Into<Source>) -> Self {
        let forward = self.forward.curve(curve);
        Self { forward, ..self }
    }

    /// Sets the underlying's own yield, which for a currency is its interest rate: a curve's name,
    /// or a continuous rate in percent.
    #[must_use]
    pub fn dividend(self, dividend: impl Into<Source>) -> Self {
        let forward = self.forward.dividend(dividend);
        Self { forward, ..self }
    }

    /// Lets it be exercised at any time up to expiry.
    #[must_use]
    pub fn american(self) -> Self {
        let style = Style::American;
        Self { style, ..self }
    }

    /// Sets its market price. [`calibrated`](Instrument::calibrated) then scales the volatility, in
    /// every scenario, by the factor that matches that price today.
    ///
    /// Many volatilities give a price with no time value, and the one nearest to the quoted
    /// volatility is taken. On the day of expiry the option is worth its payoff whatever its price.
    #[must_use]
    pub fn at_price(self, price: f64) -> Self {
        let price = Some(price);
        Self { price, ..self }
    }

    /// Values the scenarios with the volatility multiplied by `scale`.
    fn values_at(&self, scale: f64, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        let market = self.forward.market(scenarios);
        let block = Block {
            right: self.right,
            market,
            volatilities: scenarios.levels(VOLATILITY),
            deviation_per_point: 0.01 * scale * market.years.sqrt(),
        };
        match self.style {
            _ if market.years == 0.0 => vectorise!(simd => block.payoffs(simd, out)),
            Style::European => vectorise!(simd => block.europeans(simd, out)),
            Style::American => vectorise!(simd => block.americans(simd, out)),
        }
    }
}

impl Instrument for Vanilla {
    fn factors(&self) -> Vec<Factor> {
        let mut factors = self.forward.factors();
        factors.push(self.volatility.clone());
        factors
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        self.values_at(self.scale, scenarios, out);
    }

    fn exposure(&self, today: &Scenarios<'_>) -> Option<f64> {
        Some(today.today(UNDERLYING))
    }

    fn doubt(&self) -> Option<String> {
        let reason = || {
            format!(
                "its price implies {:.2} times the volatility that it is given",
                self.scale
            )
        };
        (!(MOST_SCALE.recip()..MOST_SCALE).contains(&self.scale)).then(reason)
    }

    fn expiry(&self) -> Option<Date> {
        Some(self.forward.expiry)
    }

    fn is_option(&self) -> bool {
        true
    }

    fn terms(&self) -> String {
        let style = match self.style {
            Style::European => "",
            Style::American => "american ",
        };
        let right = match self.right {
            Right::Call => "call",
            Right::Put => "put",
        };
        let Forward { strike, expiry, .. } = self.forward;
        format!("{style}{right} {strike} {expiry}")
    }

    fn calibrated(
        &self,
        today: &Scenarios<'_>,
    ) -> Result<Option<Arc<dyn Instrument>>, InstrumentError> {
        Range::Positive.check("strike", self.forward.strike)?;
        Range::NotNegative.check_fixed("vol", &self.volatility)?;
        Range::NotNegative.check("scale of the volatility", self.scale)?;
        self.forward.check(today)?;
        let Some(price) = self.price else {
            return Ok(None);
        };
        Range::NotNegative.check("price", price)?;
        if today.years_to(self.forward.expiry) == 0.0 {
            return Ok(None);
        }
        Ok(Some(Arc::new(Self {
            scale: implied::scale(self, price, today)?,
            price: None,
            ..self.clone()
        })))
    }
}

/// An option in a block of scenarios. The kernels price puts, and a call is the reverse of one.
struct Block<'a> {
    right: Right,
    market: Market<'a>,
    volatilities: &'a [f64],
    deviation_per_point: f64,
}

impl Block<'_> {
    #[inline(always)]
    fn as_put<S: Simd>(&self, simd: S, row: usize) -> Exchange<S> {
        let exchange = self.market.read(simd, row * LANES);
        match self.right {
            Right::Call => exchange.reversed(),
            Right::Put => exchange,
        }
    }

    #[inline(always)]
    fn deviation<S: Simd>(&self, simd: S, row: usize) -> Lanes<S> {
        read(simd, self.volatilities, row * LANES) * self.deviation_per_point
    }

    #[inline(always)]
    fn payoffs<S: Simd>(&self, simd: S, out: &mut [f64]) {
        for (row, out) in out.chunks_mut(LANES).enumerate() {
            let put = self.as_put(simd, row);
            write(at_least(put.strike - put.spot, 0.0), out);
        }
    }

    /// A price is one long chain of operations. Cut into three loops, the processor can work on
    /// several rows at once.
    #[inline(always)]
    fn europeans<S: Simd>(&self, simd: S, out: &mut [f64]) {
        const BATCH: usize = 8;
        let one = splat(simd, 1.0);
        let mut given = [one; BATCH];
        let mut taken = [one; BATCH];
        let mut options = [European::new(one, one, one); BATCH];
        for (batch, out) in out.chunks_mut(BATCH * LANES).enumerate() {
            let rows = out.len().div_ceil(LANES);
            for at in 0..rows {
                let put = self.as_put(simd, batch * BATCH + at);
                given[at] = put.spot_leg();
                taken[at] = put.strike_leg();
            }
            for at in 0..rows {
                let deviation = self.deviation(simd, batch * BATCH + at);
                options[at] = European::new(given[at], taken[at], deviation);
            }
            for (option, out) in options.iter().zip(out.chunks_mut(LANES)) {
                write(option.price(), out);
            }
        }
    }

    #[inline(always)]
    fn americans<S: Simd>(&self, simd: S, out: &mut [f64]) {
        for (row, out) in out.chunks_mut(LANES).enumerate() {
            let price = american::put(&self.as_put(simd, row), self.deviation(simd, row));
            write(price, out);
        }
    }
}
