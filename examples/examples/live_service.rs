//! A risk service: threads answer queries from one fit while another feeds it returns, and the
//! service carries on after a restart exactly where it stopped.

use std::sync::RwLock;
use std::thread;

use var_core::prelude::*;
use var_core::saved::Saved;

const POISONED: &str = "no thread panics while it holds the lock";

fn main() -> var_core::Result<()> {
    let prices = PricePanel::read_csv(var_examples::RATES)?.column("USD")?;
    let returns = prices.log_returns()?.in_percent()?;
    let (history, recent) = returns.values().split_at(returns.len() - 40);
    let (before_restart, after_restart) = recent.split_at(20);
    let level = Level::confidence(0.99)?;

    // An update costs the same however long the history is, so the lock is held only briefly.
    let model = Gjr::new(1, 1)
        .errors(StudentT::estimated())
        .quantile(Evt::default());
    let service = RwLock::new(model.fit(history)?);
    thread::scope(|scope| -> var_core::Result<()> {
        let service = &service;
        let desks = [Tail::Left, Tail::Right].map(|tail| {
            let query = move || service.read().expect(POISONED).risk(level, tail);
            (tail, scope.spawn(query))
        });
        for &value in before_restart {
            service.write().expect(POISONED).update(value)?;
        }
        for (tail, desk) in desks {
            let risk = desk.join().expect(POISONED)?;
            println!("While returns arrive, the {tail} tail has {risk}");
        }
        Ok(())
    })?;
    let mut running = service.into_inner().expect(POISONED);

    // `write_json` and `read_json` do the same with a file.
    let stored = Saved::new(&running)?.to_json()?;
    let mut restarted: FittedRisk = Saved::from_json(&stored)?.load()?;
    for &value in after_restart {
        running.update(value)?;
        restarted.update(value)?;
    }
    let risk = restarted.risk(level, Tail::Left)?;
    assert_eq!(risk, running.risk(level, Tail::Left)?);
    println!(
        "After a restart from {} bytes, to the bit: {risk}",
        stored.len()
    );
    Ok(())
}
