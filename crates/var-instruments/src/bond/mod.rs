//! Bonds with a fixed coupon.

mod schedule;

use std::sync::Arc;

use jiff::civil::Date;
use var_numerics::roots::bracketed_root;
use var_numerics::simd::{LANES, Simd, exp, prelude::*, splat};
use var_numerics::vectorise;

use crate::lanes::{Growth, read, write};
use crate::terms::{Range, check_expiry};
use crate::{Factor, FactorKind, Instrument, InstrumentError, Scenarios, Source};
use schedule::Schedule;

const CURVE: usize = 0;
const SPREAD: usize = 1;

/// In percent. Beyond these a price is more likely in another unit, or the bond is near default.
const USUAL_MARGINS: std::ops::Range<f64> = -5.0..20.0;

/// A bond with a fixed coupon. A unit is 1 of face, and is worth its discounted payments, accrued
/// interest included.
///
/// Each date is counted back from the maturity in whole months, with no shift for holidays. The
/// payments after today count, and those that fall due by the scenarios' date count at their face.
/// Its factors are the curve and, if it has one, the spread.
///
/// ```
/// use jiff::civil::date;
/// use var_instruments::{Bond, Instrument, Scenarios};
///
/// let bond = Bond::new(4.0, date(2027, 1, 1), "usd").frequency(1);
/// let scenarios = Scenarios::new(2).dated(date(2025, 1, 1), 0.0).with_series(&4.0, &[0.0, 4.0]);
/// let mut worth = [0.0; 2];
/// bond.values(&scenarios, &mut worth);
/// assert!((worth[0] - 1.08).abs() < 1e-12 && (worth[1] - 0.9985).abs() < 1e-4);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bond {
    coupon: f64,
    maturity: Date,
    frequency: u32,
    curve: Factor,
    spread: Option<Factor>,
    price: Option<f64>,
    /// What is added to the curve, in percent, to match `price`.
    margin: f64,
}

#[derive(Clone, Copy, Debug)]
struct Payment {
    years: f64,
    amount: f64,
}

impl Bond {
    /// A bond that pays `coupon_percent` a year in two parts. `curve` is the rate to discount at: a
    /// curve's name, or a continuous rate in percent.
    pub fn new(coupon_percent: f64, maturity: Date, curve: impl Into<Source>) -> Self {
        Self {
            coupon: coupon_percent,
            maturity,
            frequency: 2,
            curve: Factor::new(curve, FactorKind::InterestRate),
            spread: None,
            price: None,
            margin: 0.0,
        }
    }

    /// Sets the number of payments a year, which must divide 12.
    #[must_use]
    pub fn frequency(self, frequency: u32) -> Self {
        Self { frequency, ..self }
    }

    /// Sets what is added to the curve's zero rates: a series' name, or a percentage.
    #[must_use]
    pub fn spread(self, spread: impl Into<Source>) -> Self {
        let spread = Some(Factor::new(spread, FactorKind::Spread));
        Self { spread, ..self }
    }

    /// Sets its market price, without accrued interest and for 100 of face.
    /// [`calibrated`](Instrument::calibrated) then adds the constant spread that matches it today.
    ///
    /// Accrued interest is the next coupon times the share of its period's actual days that have
    /// passed by today, with no delay for settlement. On the day of maturity no payment is left,
    /// and the bond is worth 0 whatever its price.
    #[must_use]
    pub fn at_price(self, clean_per_100: f64) -> Self {
        let price = Some(clean_per_100);
        Self { price, ..self }
    }

    fn each_coupon(&self) -> f64 {
        self.coupon / (100.0 * f64::from(self.frequency))
    }

    /// Latest first. `None` if there is no date or the frequency is out of range.
    fn payments(&self, scenarios: &Scenarios<'_>) -> Option<impl Iterator<Item = Payment>> {
        let dates = Schedule::new(self.maturity, self.frequency)?.after(scenarios.date()?);
        let coupon = self.each_coupon();
        let payments = dates.map(move |date| Payment {
            years: scenarios.years_to(date),
            amount: coupon + f64::from(date == self.maturity),
        });
        // Coupons of 0 are left out.
        Some(payments.take_while(|payment| payment.amount != 0.0))
    }

    /// Values the scenarios with `margin` added to the curve.
    fn values_at(&self, margin: f64, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        let Some(payments) = self.payments(scenarios) else {
            return out.fill(f64::NAN);
        };
        let spreads = self.spread.as_ref().map(|_| scenarios.levels(SPREAD));
        out.fill(0.0);
        vectorise!(simd => {
            for payment in payments {
                let growth = Growth::new(scenarios.curve(CURVE), payment.years);
                add_discounted(simd, payment, growth, spreads, margin, out);
            }
        });
    }

    fn check(&self, today: &Scenarios<'_>) -> Result<Schedule, InstrumentError> {
        Range::NotNegative.check("coupon", self.coupon)?;
        Range::Finite.check_fixed("curve", &self.curve)?;
        if let Some(spread) = &self.spread {
            Range::Finite.check_fixed("spread", spread)?;
        }
        if let Some(price) = self.price {
            Range::Positive.check("price", price)?;
        }
        check_expiry(self.maturity, today)?;
        Schedule::new(self.maturity, self.frequency).ok_or(InstrumentError::Term {
            name: "frequency",
            value: self.frequency.into(),
            range: "1, 2, 3, 4, 6 or 12",
        })
    }

    /// The margin at which a unit is worth `target` today.
    fn margin_for(&self, target: f64, today: &Scenarios<'_>) -> Option<f64> {
        let log_excess = |margin| {
            let mut worth = [f64::NAN];
            self.values_at(margin, today, &mut worth);
            (worth[0] / target).ln()
        };
        // A margin changes the worth by at least as large a share as it does the next payment's.
        let soonest = self.payments(today)?.last()?.years;
        let reach = 1.0 + 100.0 * log_excess(0.0).abs() / soonest;
        bracketed_root(log_excess, -reach, reach)
    }
}

impl Instrument for Bond {
    fn factors(&self) -> Vec<Factor> {
        let factors = std::iter::once(&self.curve).chain(&self.spread);
        factors.cloned().collect()
    }

    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        self.values_at(self.margin, scenarios, out);
    }

    fn doubt(&self) -> Option<String> {
        let reason = || {
            format!(
                "its price puts it {:.1} points of yield from its curve",
                self.margin
            )
        };
        (!USUAL_MARGINS.contains(&self.margin)).then(reason)
    }

    fn expiry(&self) -> Option<Date> {
        Some(self.maturity)
    }

    fn calibrated(
        &self,
        today: &Scenarios<'_>,
    ) -> Result<Option<Arc<dyn Instrument>>, InstrumentError> {
        let schedule = self.check(today)?;
        let date = today.date().filter(|&date| date < self.maturity);
        let (Some(price), Some(date)) = (self.price, date) else {
            return Ok(None);
        };
        let margin = schedule
            .accrued(date)
            .and_then(|share| self.margin_for(price / 100.0 + share * self.each_coupon(), today))
            .ok_or_else(|| {
                InstrumentError::Other(format!("no spread gives its price of {price}"))
            })?;
        Ok(Some(Arc::new(Self {
            margin,
            price: None,
            ..self.clone()
        })))
    }
}

#[inline(always)]
fn add_discounted<S: Simd>(
    simd: S,
    payment: Payment,
    growth: Growth<'_>,
    spreads: Option<&[f64]>,
    margin: f64,
    totals: &mut [f64],
) {
    let per_point = -0.01 * payment.years;
    for (row, totals) in totals.chunks_mut(LANES).enumerate() {
        let first = row * LANES;
        let spread = match spreads {
            Some(spreads) => read(simd, spreads, first) + margin,
            None => splat(simd, margin),
        };
        let discount = exp(spread.mul_sub(per_point, growth.read(simd, first)));
        write(
            discount.mul_add(payment.amount, read(simd, totals, 0)),
            totals,
        );
    }
}
