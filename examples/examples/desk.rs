//! A risk desk's day on the sample fund: where the risk is, what a trade would do, the best hedge,
//! the limit, why the figure moved, and whether past forecasts held.

use var_core::instruments::Future;
use var_core::output::write_file;
use var_core::prelude::*;
use var_core::report::{ForecastLog, Limit};

fn main() -> var_core::Result<()> {
    // A book that is priced on `MarketData` can take a trade in any of it, or go back to a date.
    let holdings = Book::read_csv(var_examples::FUND)?.in_currency("EUR");
    let book = var_examples::market_data()?.price(&holdings)?;
    let order = Position::quantity("INDEX", -10.0).instrument(Future::new("INDEX"));

    // All the questions at once, as `var risk` asks them.
    let report = RiskRequest::default()
        .by("desk")
        .by("factor")
        .trade(Book::new([order.multiplier(10.0)])?)
        .hedge("INDEX")
        .limit(Limit::Share(0.02))
        .benchmark(Book::new([Position::value("INDEX", 1.0)])?)
        .since(Date::constant(2025, 11, 28))
        .run(&book)?;
    println!("{report}");
    write_file("desk.html", report.html()?)?;
    println!(
        "The page to send is desk.html. Limit breached: {}.\n",
        report.is_breached()
    );

    // Or one at a time, from a fitted model.
    let level = Level::confidence(0.99)?;
    let risk = BookRisk::new(Historical::default(), &book, 1000)?;
    for group in risk.groups("currency", level, 10)? {
        println!("In {}, over ten days: {:.0}", group.name, group.risk);
    }

    // Each evening's forecast goes into a log. Here the last year is played again.
    let dates = book.dates().unwrap_or_default();
    let evening = RiskRequest::default()
        .model(Historical::default())
        .track_record(false);
    let mut log = ForecastLog::default();
    for &date in &dates[dates.len() - 251..] {
        log.add("", &evening.run(&book.as_of(date)?)?)?;
    }
    // A desk has its profits from its accounts. These are what the holdings earned, in hindsight.
    let study = Rolling::window(dates.len() - 251)
        .model(Historical::default())
        .run_book(&book)?;
    let earned = study.forecasts().flat_map(|it| it.returns()).copied();
    let profits = dates[dates.len() - 250..].iter().copied().zip(earned);
    let tested = log.joined(&Returns::dated(profits)?)?;
    println!("\n{}", Comparison::new(&tested)?);
    Ok(())
}
