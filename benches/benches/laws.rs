//! The error laws: the pass behind every fit, the moments and tails, and fits to a plain sample.

use std::hint::black_box;

use criterion::Criterion;
use var_core::distributions::{Derivatives, Law, LawEstimator, named};
use var_core::numerics::Random;

const WINDOW: usize = 1000;
const LAWS: [(&str, &[f64]); 8] = [
    ("normal", &[]),
    ("t", &[6.0]),
    ("skewt", &[7.0, 0.85]),
    ("ged", &[1.4]),
    ("skewged", &[1.5, 1.2]),
    ("jsu", &[0.3, 1.7]),
    ("nig", &[-0.2, 1.2]),
    ("gh", &[0.25, 0.8, -1.5]),
];

fn measure(criterion: &mut Criterion, law: &Law) -> anyhow::Result<()> {
    let mut group = criterion.benchmark_group(format!("law/{}", law.name()));
    let mut z = vec![0.0; WINDOW + 1];
    law.sample(&mut Random::seeded(1), &mut z);
    let (window, next_window) = (&z[..WINDOW], &z[1..]);

    let k = law.shape().len();
    let mut buffers = [WINDOW, WINDOW, k * WINDOW, k * WINDOW, k * k].map(|len| vec![0.0; len]);
    let [slope, curvature, scores, cross, hessian] = &mut buffers;
    let mut out = Derivatives::new(slope, curvature, scores, cross, hessian);
    group.bench_function("differentiate", |b| {
        b.iter(|| {
            law.distribution()
                .differentiate(law.shape(), window, None, &mut out)
        });
    });
    for power in [2.0, 1.3] {
        group.bench_function(format!("moment {power}"), |b| {
            b.iter(|| law.partial_moments(black_box(power)));
        });
    }
    group.bench_function("tail", |b| b.iter(|| law.lower_tail(black_box(0.01))));

    let estimator = LawEstimator::shared(law.distribution().clone());
    let earlier = estimator.fit(window)?;
    group.bench_function("fit", |b| b.iter(|| estimator.fit(window)));
    group.bench_function("refit", |b| {
        b.iter(|| estimator.refit(next_window, &earlier))
    });
    group.finish();
    Ok(())
}

fn main() -> anyhow::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, shape) in LAWS {
        measure(&mut criterion, &Law::shared(named(name)?, shape)?)?;
    }
    criterion.final_summary();
    Ok(())
}
