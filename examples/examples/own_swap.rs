//! An instrument of your own: an interest-rate swap, its risk, and a backtest of that.
//!
//! The curve is simulated.

use var_core::instruments::{Factor, FactorKind, Scenarios};
use var_core::prelude::*;
use var_core::returns::files::Origin;

/// Receives a fixed rate once a year, and pays a floating one that is reset every day.
#[derive(Debug)]
struct Swap {
    curve: &'static str,
    /// As a fraction.
    fixed: f64,
    /// The dates of the fixed payments. The last is the maturity.
    dates: Vec<Date>,
}

impl Instrument for Swap {
    fn factors(&self) -> Vec<Factor> {
        vec![Factor::new(self.curve, FactorKind::InterestRate)]
    }

    /// The swap is a bond at the fixed rate, less a floating note, which is always worth its face.
    fn values(&self, scenarios: &Scenarios<'_>, out: &mut [f64]) {
        let curve = scenarios.curve(0);
        // The note's interest runs on while time passes.
        let passed = scenarios.days_on() / 365.0;
        let overnight = scenarios.todays_curve(0).rates(0.0).sum::<f64>();
        out.fill(-(overnight * passed).exp());
        for date in self.dates.iter().filter(|&&it| Some(it) > scenarios.date()) {
            let amount = self.fixed + f64::from(Some(date) == self.dates.last());
            let discounts = curve.discounts(scenarios.years_to(*date));
            for (worth, discount) in out.iter_mut().zip(discounts) {
                *worth += amount * discount;
            }
        }
    }

    /// A unit is 1 of notional, while its worth is near 0.
    fn exposure(&self, _: &Scenarios<'_>) -> Option<f64> {
        Some(1.0)
    }

    fn expiry(&self) -> Option<Date> {
        self.dates.last().copied()
    }
}

fn main() -> var_core::Result<()> {
    let tenors = CsvReader::new().read_tenors(&[Origin::path(var_examples::CURVE)])?;
    let curves = [RateCurve::zero("eur", tenors.data)?];
    let swap = Swap {
        curve: "eur",
        fixed: 0.025,
        dates: (2021..=2031)
            .map(|year| Date::constant(year, 6, 15))
            .collect(),
    };
    let position = Position::quantity("receiver", 1e7).instrument(swap);
    let holdings = Book::new([position.dated(Date::constant(2020, 6, 15))])?;
    let book = holdings.priced_with(Vec::<Prices>::new(), &curves)?;
    println!("{}", RiskRequest::default().track_record(false).run(&book)?);

    // Each day's forecast is for the swap as old as it was then.
    let rolling = Rolling::window(1000).refit(20);
    let rolling = rolling.model(Historical::default()).model(Auto::default());
    println!("{}", rolling.run_book(&book)?.compare()?);
    Ok(())
}
