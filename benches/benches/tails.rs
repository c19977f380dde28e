//! Quantile methods and horizons: one simulated forecast, and what each adds to a rolling study.

use criterion::Criterion;
use var_benches::{WINDOW, series};
use var_core::backtest::Rolling;
use var_core::garch::Garch;
use var_core::quantile::{
    AgeWeighted, Caviar, CornishFisher, Evt, Fhs, Historical, IntoRiskModel, IntoScaleModel,
    RiskModel,
};
use var_core::returns::{Level, Tail};

const TEST_DAYS: usize = 1023;

fn simulation(criterion: &mut Criterion, returns: &[f64]) -> anyhow::Result<()> {
    let fitted = Garch::new(1, 1).quantile(Fhs::default()).fit(returns)?;
    let level = Level::confidence(0.99)?;
    let ten_days = || fitted.forecast(10)?.risk(level, Tail::Left);
    ten_days()?;
    criterion.bench_function("tails/5000 paths of 10 days", |b| b.iter(ten_days));
    Ok(())
}

fn rolling(criterion: &mut Criterion, returns: &[f64]) -> anyhow::Result<()> {
    let garch = Garch::new(1, 1);
    let filtered = [
        garch.into_risk_model(),
        garch.quantile(Fhs::default()).into_risk_model(),
        garch.quantile(CornishFisher).into_risk_model(),
        garch.quantile(Evt::default()).into_risk_model(),
    ];
    let direct = [
        Historical::default().into_risk_model(),
        AgeWeighted::new(0.98)?.into_risk_model(),
        Caviar::AsymmetricSlope.into_risk_model(),
        Caviar::IndirectGarch.into_risk_model(),
    ];
    let alone = filtered.iter().chain(&direct);
    let studies = alone.map(|model| (model.name(), std::slice::from_ref(model)));
    let mut group = criterion.benchmark_group("tails/daily refits");
    group.sample_size(10);
    for (name, models) in studies.chain([("four on one fit".into(), &filtered[..])]) {
        let rolling = Rolling::window(WINDOW).models(models.to_vec()).threads(1);
        rolling.run(&returns[..=WINDOW])?;
        group.bench_function(name, |b| b.iter(|| rolling.run(returns)));
    }
    Ok(())
}

fn main() -> anyhow::Result<()> {
    let returns = series(WINDOW + TEST_DAYS)?;
    let mut criterion = Criterion::default().configure_from_args();
    simulation(&mut criterion, &returns[..WINDOW])?;
    rolling(&mut criterion, &returns)?;
    criterion.final_summary();
    Ok(())
}
