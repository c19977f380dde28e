//! Times `BookRisk::for_book` after a trade of a tenth of a book of 30 stocks. It needs nothing
//! that the second release lacks, so it can be copied there, to be timed beside `live`.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result};
use var_core::prelude::*;

fn main() -> Result<()> {
    let path = std::env::args()
        .nth(1)
        .context("give a file of 30 or more stocks")?;
    let panel = PricePanel::read_csv(path)?;
    let names = panel
        .names()
        .get(..30)
        .context("the file has too few stocks")?;
    let prices: Result<Vec<_>, _> = names.iter().map(|name| panel.column(name)).collect();
    let book = Book::new(names.iter().map(|name| Position::value(name, 1e5)))?.priced(&prices?)?;
    let level = Level::confidence(0.99)?;
    for model in ["hs", "auto"] {
        let risk = BookRisk::new(NamedModel::new(model)?, &book, 1000)?;
        let mut fastest = f64::INFINITY;
        for _ in 0..20 {
            let start = Instant::now();
            for traded in 0..names.len() {
                let mut values = risk.book().values();
                values[traded] += 3e5;
                black_box(
                    risk.for_book(&risk.book().with_values(&values)?)?
                        .risk(level, 1)?,
                );
            }
            fastest = fastest.min(start.elapsed().as_secs_f64());
        }
        println!(
            "{model}: for_book takes {:.0} µs",
            1e6 * fastest / names.len() as f64
        );
    }
    Ok(())
}
