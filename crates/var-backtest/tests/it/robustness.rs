//! Any finite input gives a finite outcome or a reason.

use var_backtest::*;
use var_distributions::Law;
use var_numerics::Random;
use var_returns::Tail;

use crate::fixtures::level;

fn series(random: &mut Random, days: usize) -> Vec<f64> {
    let sizes = [0.0, 5e-324, 1e-160, 1.0, 1.0, 1.0, 1e97];
    let (size, kind) = (sizes[random.index(7)], random.index(4));
    let value = |_| match kind {
        0 => size,
        1 => size * random.normal(),
        2 => size * random.exponential(),
        _ => sizes[random.index(7)] * random.normal(),
    };
    (0..days).map(value).collect()
}

#[test]
fn extreme_forecasts_never_panic_or_give_nan() {
    let mut random = Random::seeded(5);
    for case in 0..240 {
        let days = [1, 2, 3, 7, 12, 40, 64, 260][case % 8];
        let p = [1e-300, 1e-9, 0.01, 0.1, 0.5][case % 5];
        let returns = series(&mut random, days);
        let models = ["a", "b"].map(|name| {
            let [var, es, scales, locations] = [(); 4].map(|()| series(&mut random, days));
            let scales: Vec<f64> = scales.iter().map(|scale| scale.abs()).collect();
            Forecasts::new(name, &returns, &var, level(p), Tail::Left)
                .and_then(|f| f.with_es(es)?.with_law(&Law::normal(), &locations, &scales))
                .unwrap()
        });
        let loss = [Loss::Quantile, Loss::Lopez, Loss::FisslerZiegel][case % 3];
        let comparison = Criteria::default().loss(loss).compare(&models).unwrap();
        let outcomes: Vec<_> = all_tests()
            .iter()
            .map(|test| test.run(&models[0]))
            .collect();
        let band = models[0].cumulative_exceptions(0.95).unwrap();
        let everything = format!("{comparison} {comparison:?} {outcomes:?} {band:?}");
        assert!(
            !everything.contains("NaN") && !everything.contains("inf"),
            "case {case}"
        );
    }
}
