//! Tomorrow's Value at Risk on a million dollars' worth of euros.

use var_core::prelude::*;

fn main() -> var_core::Result<()> {
    let rates = PricePanel::read_csv(var_examples::RATES)?;
    let returns = rates.column("USD")?.log_returns()?;
    let model = Garch::new(1, 1).errors(StudentT::estimated());
    let level = Level::confidence(0.99)?;
    let risk = model.fit(&returns)?.risk(level, Tail::Left)?;
    let loss = risk.in_money(1e6, Tail::Left, returns.convention())?.var();
    println!("One day in a hundred should lose more than ${loss:.0}.");
    Ok(())
}
