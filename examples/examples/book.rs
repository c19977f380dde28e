//! The risk of a book in money: its total, its parts, stress tests and scenarios.

use var_core::prelude::*;

const BOOK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/book.csv");

fn main() -> var_core::Result<()> {
    let book = Book::read_csv(BOOK)?;
    let reader = CsvReader::new().assets(book.columns());
    let rates = reader.read::<Vec<Prices>>(var_examples::RATES)?;
    let book = book.priced(&rates.data)?;
    let level = Level::confidence(0.99)?;

    let risk = BookRisk::new(Auto::default(), &book, 1000)?;
    for notice in risk.notices(level, 1)? {
        eprintln!("warning: {notice}");
    }
    let parts = risk.components(level, 1)?;
    println!(
        "Worth {:.0} euros. Tomorrow: {:.0}",
        book.value(),
        parts.total
    );
    for (at, position) in parts.positions.iter().enumerate() {
        let saved = risk.incremental_var(at, level, 1)?;
        let (name, part) = (&position.name, position.component_var);
        println!("  {name}: {part:>6.0} of the VaR; closing it saves {saved:>6.0}");
    }

    let stress = Stress::new(&book);
    println!(
        "In its hardest year: {:.0}",
        stress.stressed(level, 1)?.risk
    );
    let crisis = stress.replay("2008-09-15".parse()?, "2008-12-31".parse()?)?;
    println!("The autumn of 2008 again would bring {:+.0}", crisis.profit);
    let shock = stress.shock(&[("1/USD", -0.1)], 1000)?;
    println!("A dollar 10% weaker would bring {:+.0}", shock.profit);

    // The model's scenarios by position answer questions that no figure above does.
    let profits = risk.profits(10)?;
    let both_lose = profits
        .rows()
        .into_iter()
        .filter(|it| it[0] < 0.0 && it[1] < 0.0);
    let share = 100.0 * both_lose.count() as f64 / profits.nrows() as f64;
    let names = book.names();
    println!(
        "{} and {} both lose over ten days in {share:.0}% of cases",
        names[0], names[1]
    );
    Ok(())
}
