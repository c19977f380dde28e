//! Each kernel on a block of scenarios, and on one, which shows the cost of a call.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use jiff::civil::{Date, date};
use var_instruments::{Bond, Forward, Instrument, Scenarios, Vanilla, zero_rates_from_par};
use var_numerics::Random;

const TODAY: Date = date(2025, 1, 15);
const EXPIRY: Date = date(2025, 7, 18);
const TENORS: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

fn kernels(criterion: &mut Criterion, count: usize) {
    let mut random = Random::seeded(1);
    let mut near = |level: f64| -> Vec<f64> {
        let moves = (0..count).map(|_| (0.03 * random.normal()).exp());
        moves.map(|ratio| level * ratio).collect()
    };
    let usual = [100.0, 4.0, 2.0, 25.0].map(&mut near);
    let negative = [100.0, -0.5, -1.0, 25.0].map(&mut near);
    let curve = TENORS.map(|tenor| near(3.0 + 0.05 * tenor)).concat();

    let empty = Scenarios::new(count).dated(TODAY, 1.0);
    let [usual, negative] = [&usual, &negative].map(|factors| {
        let factors = factors.iter();
        factors.fold(empty.clone(), |all, one| all.with_series(&one[0], one))
    });
    let rates = empty.with_curve(&TENORS, &[], &curve);
    let european = Vanilla::put("spot", 100.0, EXPIRY, "vol");
    let american = european.clone().american();
    let bond = Bond::new(4.0, date(2034, 11, 15), "curve");
    let cases: [(&str, &dyn Instrument, &Scenarios<'_>); 5] = [
        ("forward", &Forward::new("spot", 100.0, EXPIRY), &usual),
        ("european", &european, &usual),
        ("american", &american, &usual),
        ("american with two boundaries", &american, &negative),
        ("ten-year bond", &bond, &rates),
    ];

    let mut group = criterion.benchmark_group(format!("block of {count}"));
    group.throughput(Throughput::Elements(count as u64));
    let mut out = vec![0.0; count];
    for (name, instrument, scenarios) in cases {
        group.bench_function(name, |b| {
            b.iter(|| instrument.values(black_box(scenarios), black_box(&mut out)));
        });
    }
    let mut zeros = curve.clone();
    group.bench_function("par curve", |b| {
        b.iter(|| {
            zeros.copy_from_slice(&curve);
            zero_rates_from_par(&TENORS, black_box(&mut zeros));
        });
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for count in [256, 1] {
        kernels(&mut criterion, count);
    }
    criterion.final_summary();
}
