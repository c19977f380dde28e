//! Our side of `benches/instruments.py`. Reads an instrument and its scenarios as JSON, and writes
//! its values and the least time that they took.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use jiff::civil::Date;
use serde_json::{Value, from_value, json};
use var_instruments::{Bond, Instrument, Scenarios, Vanilla};

/// As many scenarios as a book values at once.
const BLOCK: usize = 256;
const RUNS: usize = 20;

fn main() -> Result<()> {
    let question: Value = serde_json::from_reader(std::io::stdin().lock())?;
    let date =
        |name: &str| -> Result<Date> { Ok(question[name].as_str().context("no date")?.parse()?) };
    let number = |name: &str| question[name].as_f64().context("no number");
    let put = || {
        anyhow::Ok(Vanilla::put(
            "spot",
            number("strike")?,
            date("expiry")?,
            "vol",
        ))
    };
    let (instrument, units): (Box<dyn Instrument>, f64) = match question["type"].as_str() {
        Some("european") => (Box::new(put()?), 1.0),
        Some("american") => (Box::new(put()?.american()), 1.0),
        Some("bond") => (
            Box::new(Bond::new(number("coupon")?, date("expiry")?, "curve")),
            100.0,
        ),
        other => bail!("unknown type {other:?}"),
    };
    let tenors: Option<Vec<f64>> = from_value(question["tenors"].clone())?;
    let tenors = tenors.unwrap_or(vec![0.0]);
    let levels: Vec<Vec<f64>> = from_value(question["levels"].clone())?;
    let count = levels.first().context("no levels")?.len();
    ensure!(levels.iter().all(|row| row.len() == count), "ragged levels");

    let block = |first: usize| -> Vec<f64> {
        let rows = levels
            .iter()
            .map(|row| &row[first..count.min(first + BLOCK)]);
        rows.flatten().copied().collect()
    };
    let blocks: Vec<_> = (0..count).step_by(BLOCK).map(block).collect();
    let today = date("today")?;
    let mut values = vec![0.0; count];
    let mut seconds = f64::INFINITY;
    for _ in 0..RUNS {
        let start = Instant::now();
        for (block, out) in blocks.iter().zip(values.chunks_mut(BLOCK)) {
            let mut scenarios = Scenarios::new(out.len()).dated(today, 0.0);
            for factor in block.chunks(tenors.len() * out.len()) {
                scenarios = scenarios.with_curve(&tenors, &[], factor);
            }
            instrument.values(&scenarios, black_box(out));
        }
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    let values: Vec<f64> = values.iter().map(|value| units * value).collect();
    println!("{}", json!({ "seconds": seconds, "values": values }));
    Ok(())
}
