//! Times a live book's what-if for a trade of a tenth of a book of 30 stocks, and compares its VaR
//! with that of a new fit.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result};
use var_core::prelude::*;

const STOCKS: usize = 30;

fn main() -> Result<()> {
    let path = std::env::args()
        .nth(1)
        .context("give a file of 30 or more stocks")?;
    let panel = PricePanel::read_csv(path)?;
    let level = Level::confidence(0.99)?;
    for model in ["hs", "auto"] {
        let mut gaps = Vec::new();
        for (nth, names) in panel.names().chunks_exact(STOCKS).enumerate() {
            let prices: Result<Vec<_>, _> = names.iter().map(|name| panel.column(name)).collect();
            let book = Book::new(names.iter().map(|name| Position::value(name, 1e5)))?;
            let live = LiveBook::new(
                NamedModel::new(model)?,
                &book,
                &MarketData::new(prices?),
                1000,
            )?;
            if nth == 0 {
                println!(
                    "{model}: a what-if takes {:.0} µs",
                    1e6 * seconds(&live, names, level)?
                );
            }
            for order in names
                .iter()
                .flat_map(|name| [3e5, -3e5].map(|it| Position::value(name, it)))
            {
                let after = live.what_if([order])?;
                let refitted = live.risk().for_book(after.book())?.risk(level, 1)?.var();
                gaps.push(100.0 * (after.risk(level, 1)?.var() / refitted - 1.0).abs());
            }
        }
        gaps.sort_by(f64::total_cmp);
        let [median, high, worst] = [50, 99, 100].map(|share| gaps[(gaps.len() - 1) * share / 100]);
        let count = gaps.len();
        println!(
            "  {count} trades are a median {median:.2}% from a new fit, 99 in 100 within {high:.2}%, and all within {worst:.2}%"
        );
    }
    Ok(())
}

fn seconds(live: &LiveBook, names: &[String], level: Level) -> Result<f64> {
    let mut fastest = f64::INFINITY;
    for _ in 0..20 {
        let start = Instant::now();
        for name in names {
            black_box(live.what_if([Position::value(name, 3e5)])?.risk(level, 1)?);
        }
        fastest = fastest.min(start.elapsed().as_secs_f64());
    }
    Ok(fastest / names.len() as f64)
}
