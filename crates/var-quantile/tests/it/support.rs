use var_distributions::{LawEstimator, Nig, StudentT};
use var_garch::Model;
use var_numerics::Random;
use var_quantile::{
    CornishFisher, Evt, Fhs, Filtered, HorizonMethod, QuantileMethod, RiskDistribution, RiskError,
};
use var_returns::{Level, Risk, Tail};

pub(crate) const TAILS: [Tail; 2] = [Tail::Left, Tail::Right];

pub(crate) fn level(confidence: f64) -> Level {
    Level::confidence(confidence).unwrap()
}

pub(crate) fn left(distribution: &(impl RiskDistribution + ?Sized), confidence: f64) -> (f64, f64) {
    pair(distribution.risk(level(confidence), Tail::Left))
}

pub(crate) fn pair(risk: Result<Risk, RiskError>) -> (f64, f64) {
    let risk = risk.unwrap();
    (risk.var(), risk.es().unwrap())
}

#[track_caller]
pub(crate) fn assert_near(found: (f64, f64), expected: (f64, f64), relative: f64) {
    let near = |a: f64, b: f64| (a - b).abs() <= relative * b.abs();
    assert!(
        near(found.0, expected.0) && near(found.1, expected.1),
        "{found:?} is not within {relative} of {expected:?}"
    );
}

/// ES is at least VaR, and neither falls as the level rises from 50% to `highest`.
#[track_caller]
pub(crate) fn assert_coherent(risk: impl Fn(Level, Tail) -> Result<Risk, RiskError>, highest: f64) {
    for tail in TAILS {
        let probabilities = std::iter::successors(Some(0.5), |p| Some(0.93 * p));
        let mut before = (f64::MIN, f64::MIN);
        for probability in probabilities.take_while(|&p| p >= 1.0 - highest) {
            let now = pair(risk(Level::tail_probability(probability).unwrap(), tail));
            let rises = now.0 >= before.0 - 1e-12 && now.1 >= before.1 - 1e-12;
            assert!(
                now.1 >= now.0 && rises,
                "{before:?}, then {now:?} at {probability}"
            );
            before = now;
        }
    }
}

/// Returns of the GARCH(1,1) process with omega 0.05, alpha 0.1 and beta 0.85.
pub(crate) struct Process {
    pub(crate) variance: f64,
}

impl Process {
    pub(crate) fn step(&mut self, shock: f64) -> f64 {
        let value = self.variance.sqrt() * shock;
        self.variance = 0.05 + 0.1 * value * value + 0.85 * self.variance;
        value
    }
}

pub(crate) fn clustered(days: usize, seed: u64) -> Vec<f64> {
    let (mut random, mut process) = (Random::seeded(seed), Process { variance: 1.0 });
    (0..days).map(|_| process.step(random.normal())).collect()
}

/// Every quantile method on `model`, starting with its own law.
pub(crate) fn every_method(model: &Model) -> Vec<Filtered> {
    let base = Filtered::new(model.clone());
    let methods: [Box<dyn QuantileMethod>; 6] = [
        Box::new(Fhs::default()),
        Box::new(Fhs::time_weighted(3.0).unwrap()),
        Box::new(Evt::default()),
        Box::new(CornishFisher),
        Box::new(LawEstimator::new(StudentT::estimated())),
        Box::new(LawEstimator::new(Nig::estimated())),
    ];
    let others = methods.map(|method| base.clone().quantile(method));
    [base].into_iter().chain(others).collect()
}

pub(crate) const HORIZON_METHODS: [HorizonMethod; 4] = [
    HorizonMethod::RootTime,
    HorizonMethod::Overlapping,
    HorizonMethod::SummedVariance,
    HorizonMethod::Simulated(2000),
];
