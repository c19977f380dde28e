//! Tomorrow's Value at Risk on a million held in euros, by a dollar investor.

use var_core::prelude::*;

fn main() -> var_core::Result<()> {
    let prices: Prices = CsvReader::new()
        .column("USD")
        .read(var_examples::RATES)?
        .data;
    let returns = prices.log_returns()?;
    let fit = Garch::new(1, 1)
        .errors(StudentT::estimated())
        .fit(&returns)?;
    let risk = fit.risk(Level::confidence(0.99)?, Tail::Left)?;
    let money = risk.in_money(1_000_000.0, Tail::Left, returns.convention())?;
    println!(
        "One day in a hundred should lose more than {:.0}.",
        money.var()
    );
    Ok(())
}
