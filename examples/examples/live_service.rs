//! A service that checks orders against a limit. Threads ask "what if" of one live book, while prices
//! and trades arrive, and it carries on after a restart.

use std::sync::RwLock;
use std::thread;

use var_core::prelude::*;

const LIMIT: f64 = 14_000.0;
const POISONED: &str = "no thread panics while it holds the lock";

/// The lock is held only to copy or replace the book, which is a pair of pointers.
struct Service {
    book: RwLock<LiveBook>,
    level: Level,
}

impl Service {
    fn now(&self) -> LiveBook {
        self.book.read().expect(POISONED).clone()
    }

    /// Only one thread may make changes, or one's would replace another's.
    fn change<E>(&self, change: impl FnOnce(&mut LiveBook) -> Result<(), E>) -> Result<(), E> {
        let mut next = self.now();
        change(&mut next)?;
        *self.book.write().expect(POISONED) = next;
        Ok(())
    }

    fn allows(&self, order: &Position) -> var_core::Result<bool> {
        let after = self.now().what_if([order.clone()])?;
        let var = after.risk(self.level, 1)?.var();
        println!(
            "An order in {} would leave a VaR of {var:.0}",
            order.asset()
        );
        let notices = after.notices(self.level, 1)?;
        notices
            .iter()
            .filter(|it| !it.is_quiet())
            .for_each(|it| println!("  {it}"));
        Ok(var <= LIMIT)
    }
}

fn main() -> var_core::Result<()> {
    let reader = CsvReader::new().assets(["USD", "GBP", "JPY"]);
    let data = MarketData::new(reader.read::<Vec<Prices>>(var_examples::RATES)?.data);
    let holdings = Book::new([Position::value("1/USD", 1e6), Position::value("1/GBP", 5e5)])?;
    let service = Service {
        book: RwLock::new(LiveBook::new(Auto::default(), &holdings, &data, 1000)?),
        level: Level::confidence(0.99)?,
    };
    println!(
        "At the last close: {:.0}",
        service.now().risk().risk(service.level, 1)?
    );

    // A made-up day. The dollar moves while two desks send orders.
    let today = Date::constant(2026, 1, 2);
    let orders = [Position::value("1/GBP", 1e5), Position::value("1/USD", 9e5)];
    let verdicts = thread::scope(|scope| {
        let checks = orders
            .each_ref()
            .map(|order| scope.spawn(|| service.allows(order)));
        service.change(|book| book.mark(today, &[("USD", 1.179)]))?;
        checks
            .into_iter()
            .map(|check| check.join().expect(POISONED))
            .collect::<var_core::Result<Vec<_>>>()
    })?;
    for (order, is_allowed) in orders.into_iter().zip(verdicts) {
        // The book may have changed since, so the thread that trades looks again.
        match is_allowed && service.allows(&order)? {
            true => service.change(|book| book.trade([order]))?,
            false => println!(
                "The order in {} is refused: the limit is {LIMIT}",
                order.asset()
            ),
        }
    }
    service.change(|book| book.close(today, &[("USD", 1.172), ("GBP", 0.872), ("JPY", 183.9)]))?;

    // `write_json` and `read_json` do the same with a file.
    let stored = Saved::new(&service.now())?.to_json()?;
    let restarted: LiveBook = Saved::from_json(&stored)?.load()?;
    let risk = restarted.risk().risk(service.level, 1)?;
    assert_eq!(risk, service.now().risk().risk(service.level, 1)?);
    println!(
        "After a restart from {} bytes, to the bit: {risk:.0}",
        stored.len()
    );
    Ok(())
}
