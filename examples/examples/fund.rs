//! A fund of shares, a future, puts, a bond, cash and a forward, by full revaluation.
//!
//! The index, its volatility and the curve are simulated. The dollar rate is real.

use var_core::prelude::*;
use var_core::returns::files::Origin;
use var_examples::{CURVE, FUND, INDEX, RATES};

fn main() -> var_core::Result<()> {
    let holdings = Book::read_csv(FUND)?;
    let reader = CsvReader::new().assets(holdings.columns());
    let prices = reader.read_files::<Vec<Prices>>(&[INDEX, RATES].map(Origin::path))?;
    let tenors = CsvReader::new().read_tenors(&[Origin::path(CURVE)])?;
    let curves = [RateCurve::zero("eur", tenors.data)?];
    let book = holdings.priced_with(&prices.data, &curves)?;

    // All that `var risk` prints.
    let request = RiskRequest::default().horizons([1, 10]);
    let request = request.shock([("INDEX", -0.2), ("eur", 0.01)]);
    println!("{}", request.run(&book)?);

    // What do the puts buy, and what do they cost?
    let level = Level::confidence(0.99)?;
    let risk = BookRisk::new(Historical::default(), &book, 1000)?;
    let puts = book.names().iter().position(|name| name.contains("put"));
    let bare = risk.without(puts.unwrap_or_default())?;
    for (label, risk) in [("With the puts", &risk), ("Without them", &bare)] {
        let (figures, theta) = (risk.risk(level, 10)?, risk.theta(10));
        println!("{label}, over ten days: {figures:.0}, and {theta:+.0} if nothing moves");
    }
    Ok(())
}
