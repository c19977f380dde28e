//! A user's program, built against the packages alone.

use var_core::prelude::*;

fn main() -> var_core::Result<()> {
    let path = std::env::args().nth(1).expect("the path of the rates");
    let prices: Prices = CsvReader::new().column("USD").read(path)?.data;
    let returns = prices.log_returns()?.slice(..1500)?;
    let study = Rolling::window(1000)
        .refit(20)
        .model(Historical::default())
        .model(NamedModel::new("garch-t/evt")?)
        .run(&returns)?;
    let days: Vec<usize> = study.forecasts().map(Forecasts::days).collect();
    assert_eq!(days, [500, 500]);
    println!("{}", study.compare()?);
    Ok(())
}
