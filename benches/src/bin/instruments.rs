//! The league of books of instruments, on the data in `VAR_CORE_DATA`, and how time grows with size.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};
use var_core::instruments::{Factor, Future, Motion};
use var_core::prelude::*;
use var_core::returns::files::Origin;

/// The worth of the underlying that each leg of a book controls.
const NOTIONAL: f64 = 1e6;

#[derive(Parser)]
struct Options {
    #[arg(value_enum)]
    job: Task,
    /// The horizon of the league
    #[arg(long, default_value_t = 1)]
    horizon: usize,
}

#[derive(Clone, ValueEnum)]
enum Task {
    /// Backtest `auto` and `hs` on books that are renewed as they age
    League,
    /// Time the whole report on 1000 and 10,000 options and bonds
    Sizes,
}

/// A number of contracts, and for an option whether it is a call and its strike over the price.
type Leg = (f64, Option<(bool, f64)>);

const OPTION_BOOKS: [(&str, &[Leg]); 6] = [
    ("long call", &[(1.0, Some((true, 1.0)))]),
    ("short put", &[(-1.0, Some((false, 0.95)))]),
    (
        "long straddle",
        &[(1.0, Some((true, 1.0))), (1.0, Some((false, 1.0)))],
    ),
    (
        "short strangle",
        &[(-1.0, Some((true, 1.05))), (-1.0, Some((false, 0.95)))],
    ),
    ("covered call", &[(1.0, None), (-1.0, Some((true, 1.03)))]),
    ("protective put", &[(1.0, None), (1.0, Some((false, 0.97)))]),
];

fn main() -> Result<()> {
    let options = Options::parse();
    match options.job {
        Task::League => league(options.horizon),
        Task::Sizes => sizes(),
    }
}

fn data(file: &str) -> Result<PathBuf> {
    let folder = std::env::var_os("VAR_CORE_DATA").context("set VAR_CORE_DATA")?;
    Ok(PathBuf::from(folder).join(file))
}

fn series(file: &str, column: Option<&str>, name: &str) -> Result<Prices> {
    let reader = CsvReader::new().columns(column).unchecked();
    Ok(reader.read::<Prices>(data(file)?)?.data.with_name(name))
}

fn league(horizon: usize) -> Result<()> {
    println!("book,days,loss of auto over hs,exceptions over due: auto,hs");
    let underlyings = [
        ("S&P 500", ("sp500.csv", None), ("vix.csv", None)),
        (
            "EURO STOXX 50",
            ("sx5e_vstoxx.csv", Some("SX5E")),
            ("sx5e_vstoxx.csv", Some("VSTOXX")),
        ),
        (
            "gold",
            ("gld_gvz.csv", Some("GLD")),
            ("gld_gvz.csv", Some("GVZ")),
        ),
    ];
    for (title, price, volatility) in underlyings {
        let both = [
            series(price.0, price.1, "S")?,
            series(volatility.0, volatility.1, "V")?,
        ];
        let panel = PricePanel::align(&both)?;
        for (name, legs) in OPTION_BOOKS {
            let book = options_book(&panel, legs)?.priced(panel.columns())?;
            judge(&format!("{title}: {name}"), &book, horizon)?;
        }
    }
    for (file, is_par) in [("ecb_aaa_spot.csv", false), ("ust_cmt.csv", true)] {
        let tenors = CsvReader::new()
            .read_tenors(&[Origin::path(data(file)?)])?
            .data;
        let curve = [if is_par {
            RateCurve::par("C", tenors)?
        } else {
            RateCurve::zero("C", tenors)?
        }];
        for (name, legs) in [
            ("ten-year bond", &[(1.0, 10)][..]),
            ("steepener", &[(4.5, 2), (-1.0, 10)]),
        ] {
            let book = bonds_book(&curve[0], legs)?.priced_with(Vec::<Prices>::new(), &curve)?;
            judge(&format!("{file}: {name}"), &book, horizon)?;
        }
    }
    let months = ["second", "third"];
    let prices = months.map(|month| series("wti_futures.csv", Some(month), month));
    let leg = |(month, contracts): (&str, f64)| {
        let future = Future::new(Factor::from(month).moving(Motion::Absolute));
        Position::quantity(month, contracts)
            .instrument(future)
            .multiplier(1000.0)
    };
    let spread = Book::new(months.into_iter().zip([10.0, -10.0]).map(leg))?;
    judge(
        "oil: futures spread",
        &spread.priced(Result::<Vec<_>>::from_iter(prices)?)?,
        horizon,
    )
}

/// The places of the first day of each month.
fn months(dates: &[Date]) -> impl Iterator<Item = usize> {
    (1..dates.len()).filter(|&day| dates[day].month() != dates[day - 1].month())
}

/// The legs are bought anew each month, to expire in the middle of the month after the next.
fn options_book(panel: &PricePanel, legs: &[Leg]) -> Result<Book> {
    let dates = panel.dates().context("the prices need dates")?;
    let mut rows = Vec::new();
    for day in months(dates) {
        let (date, price) = (dates[day], panel.values()[(day, 0)]);
        let expiry = date
            .series(jiff::Span::new().days(75))
            .nth(1)
            .context("too late a date")?;
        for &(contracts, option) in legs {
            let row = Position::quantity("S", contracts * NOTIONAL / price).dated(date);
            rows.push(match option {
                None => row,
                Some((true, strike)) => {
                    row.instrument(Vanilla::call("S", strike * price, expiry, "V"))
                }
                Some((false, strike)) => {
                    row.instrument(Vanilla::put("S", strike * price, expiry, "V"))
                }
            });
        }
    }
    Ok(Book::new(rows)?)
}

/// Bonds of so many years, with a coupon of 3%, bought anew each half year.
fn bonds_book(curve: &RateCurve, legs: &[(f64, i16)]) -> Result<Book> {
    let dates = curve.series()[0].dates().context("a curve has dates")?;
    let mut rows = Vec::new();
    for date in months(dates).step_by(6).map(|day| dates[day]) {
        for &(size, years) in legs {
            let bond = Bond::new(3.0, Date::new(date.year() + years, date.month(), 15)?, "C");
            rows.push(
                Position::quantity("bond", size * NOTIONAL)
                    .instrument(bond)
                    .dated(date),
            );
        }
    }
    Ok(Book::new(rows)?)
}

fn judge(name: &str, book: &PricedBook, horizon: usize) -> Result<()> {
    let rolling = Rolling::window(1000).refit(20).horizons([horizon]);
    let study = rolling
        .model(Auto::default())
        .model(Historical::default())
        .run_book(book)?;
    let [auto, hs] = Vec::from_iter(study.forecasts())[..] else {
        anyhow::bail!("{name}: {}", study.notes().join("; "));
    };
    let loss = Loss::Quantile.mean(auto)? / Loss::Quantile.mean(hs)?;
    let ratio = |it: &Forecasts| it.exceptions() as f64 / it.expected_exceptions();
    println!(
        "{name},{},{loss:.3},{:.2},{:.2}",
        auto.days(),
        ratio(auto),
        ratio(hs)
    );
    Ok(())
}

fn sizes() -> Result<()> {
    let reader = CsvReader::new().all_columns().unchecked();
    let prices = reader.read::<Vec<Prices>>(var_examples::INDEX)?.data;
    let tenors = CsvReader::new().read_tenors(&[Origin::path(var_examples::CURVE)])?;
    let curves = [RateCurve::zero("eur", tenors.data)?];
    let price = prices[0].values()[prices[0].len() - 1];
    for count in [1000, 10_000] {
        let row = |nth: i32| {
            let (year, month) = (2026 + (nth % 10) as i16, 2 + (nth % 11) as i8);
            let (date, size) = (Date::constant(year, month, 15), f64::from(nth % 7 - 2));
            let strike = price * (0.7 + 0.6 * f64::from(nth) / f64::from(count));
            match nth % 4 {
                0 => Position::quantity("bond", 1e4 * size).instrument(Bond::new(2.0, date, "eur")),
                _ => Position::quantity("INDEX", size)
                    .instrument(Vanilla::put("INDEX", strike, date, "INDEX_VOL").curve("eur")),
            }
        };
        let start = Instant::now();
        let book = Book::new((0..count).map(row))?.priced_with(&prices, &curves)?;
        let length = RiskRequest::default().run(&book)?.json().len();
        let (seconds, memory) = (
            start.elapsed().as_secs_f64(),
            var_benches::peak_megabytes().unwrap_or(f64::NAN),
        );
        println!(
            "{count} positions: {seconds:.2} s, {memory:.0} MB at most, {length} bytes of JSON"
        );
    }
    Ok(())
}
