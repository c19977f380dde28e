use std::sync::Arc;

use jiff::civil::Date;
use var_numerics::simd::{LANES, Lanes, Simd, exp, splat};
use var_numerics::vectorise;

use crate::lanes::{Growth, read, write};
use crate::terms::{Range, check_expiry};
use crate::{Factor, FactorKind, Instrument, InstrumentError, Scenarios, Source};

pub(crate) const UNDERLYING: usize = 0;
pub(crate) const CURVE: usize = 1;
pub(crate) const DIVIDEND: usize = 2;

/// A contract to buy a unit of the underlying for the strike at expiry. It is worth
/// `S exp(-q T) - K exp(-r T)`, and `S - K` at or past expiry.
///
/// Its factors are the underlying, the curve and the dividend, in that order.
///
/// ```
/// use jiff::civil::date;
/// use var_instruments::{Forward, Instrument};
///
/// let dollars = Forward::new("1/USD", 0.86, date(2026, 9, 30)).curve("eur").dividend(3.7);
/// assert_eq!(dollars.terms(), "forward 0.86 2026-09-30");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Forward {
    underlying: Factor,
    pub(crate) strike: f64,
    pub(crate) expiry: Date,
    curve: Factor,
    dividend: Factor,
}

impl Forward {
    /// The forward on `underlying`, which may be given by its name, with both rates at 0.
    pub fn new(underlying: impl Into<Factor>, strike: f64, expiry: Date) -> Self {
        Self {
            underlying: underlying.into(),
            strike,
            expiry,
            curve: Factor::new(0.0, FactorKind::InterestRate),
            dividend: Factor::new(0.0, FactorKind::InterestRate),
        }
    }

    /// Sets the rate to discount at: a curve's name, or a continuous rate in percent.
    #[must_use]
    pub fn curve(self, curve: impl Into<Source>) -> Self {
        let curve = Factor::new(curve, FactorKind::InterestRate);
        Self { curve, ..self }
    }

    /// Sets the underlying's own yield, which for a currency is its interest rate: a curve's name,
    /// or a continuous rate in percent.
    #[must_use]
    pub fn dividend(self, dividend: impl Into<Source>) -> Self {
        let dividend = Factor::new(dividend, FactorKind::InterestRate);
        Self { dividend, ..self }
    }

    pub(crate) fn check(&self, today: &Scenarios<'_>) -> Result<(), InstrumentError> {
        Range::Finite.check("strike", self.strike)?;
        Range::Finite.check_fixed("asset", &self.underlying)?;
        Range::Finite.check_fixed("curve", &self.curve)?;
        Range::Finite.check_fixed("dividend", &self.dividend)?;
        check_expiry(self.expiry, today)
    }

    pub(crate) fn market<'a>(&self, scenarios: &Scenarios<'a>) -> Market<'a> {
        let years = scenarios.years_to(self.expiry);
        Market {
            years,
            spots: scenarios.levels(UNDERLYING),
            strike: self.strike,
            interest: Growth::new(scenarios.curve(CURVE), years),
            income: Growth::new(scenarios.curve(DIVIDEND), years),
        }
    }
}

impl Instrument for Forward {
    fn factors(&self) -> Vec<Factor> {
        let factors = [&self.underlying, &self.curve, &self.dividend];
        factors.into_iter().cloned().collect()
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        let market = self.market(scenarios);
        vectorise!(simd => {
            for (row, out) in out.chunks_mut(LANES).enumerate() {
                let exchange = market.read(simd, row * LANES);
                write(exchange.spot_leg() - exchange.strike_leg(), out);
            }
        });
    }

    fn exposure(&self, today: &Scenarios<'_>) -> Option<f64> {
        Some(today.today(UNDERLYING))
    }

    fn expiry(&self) -> Option<Date> {
        Some(self.expiry)
    }

    fn terms(&self) -> String {
        format!("forward {} {}", self.strike, self.expiry)
    }

    fn calibrated(
        &self,
        today: &Scenarios<'_>,
    ) -> Result<Option<Arc<dyn Instrument>>, InstrumentError> {
        self.check(today).map(|()| None)
    }
}

/// What a forward, or an option on its terms, reads from a block of scenarios.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Market<'a> {
    pub(crate) years: f64,
    spots: &'a [f64],
    strike: f64,
    interest: Growth<'a>,
    income: Growth<'a>,
}

impl Market<'_> {
    /// The scenarios from number `first` on.
    #[inline(always)]
    pub(crate) fn read<S: Simd>(&self, simd: S, first: usize) -> Exchange<S> {
        Exchange {
            spot: read(simd, self.spots, first),
            strike: splat(simd, self.strike),
            interest: self.interest.read_bounded(simd, first),
            income: self.income.read_bounded(simd, first),
        }
    }
}

/// The underlying for the strike, in eight scenarios. The unit of time is the time to expiry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange<S: Simd> {
    pub(crate) spot: Lanes<S>,
    pub(crate) strike: Lanes<S>,
    /// What the strike earns, `r T`.
    pub(crate) interest: Lanes<S>,
    /// What the underlying earns, `q T`.
    pub(crate) income: Lanes<S>,
}

impl<S: Simd> Exchange<S> {
    /// What the underlying at expiry is worth now.
    #[inline(always)]
    pub(crate) fn spot_leg(&self) -> Lanes<S> {
        self.spot * exp(-self.income)
    }

    /// What the strike at expiry is worth now.
    #[inline(always)]
    pub(crate) fn strike_leg(&self) -> Lanes<S> {
        self.strike * exp(-self.interest)
    }

    /// The other side's view. A call on one exchange is a put on its reverse.
    #[inline(always)]
    pub(crate) fn reversed(self) -> Self {
        Self {
            spot: self.strike,
            strike: self.spot,
            interest: self.income,
            income: self.interest,
        }
    }
}
