use approx::assert_relative_eq;
use var_numerics::Random;
use var_quantile::{Caveat, Caviar, FittedRisk, History, Memory, RiskError, RiskModel, Sample};
use var_returns::Tail;

use crate::support::{assert_near, clustered, left, level, pair};

const KINDS: [Caviar; 3] = [
    Caviar::SymmetricAbsoluteValue,
    Caviar::AsymmetricSlope,
    Caviar::IndirectGarch,
];

/// The mean quantile loss in the left tail, straight from the definition.
fn loss(kind: Caviar, parameters: &[f64], returns: &[f64], p: f64, mut var: f64) -> f64 {
    let mut total = 0.0;
    for &r in returns {
        total += (f64::from(-r > var) - p) * (-r - var);
        var = match (kind, parameters) {
            (_, &[omega, up, down, beta]) => {
                omega + up * r.max(0.0) - down * r.min(0.0) + beta * var
            }
            (Caviar::IndirectGarch, &[omega, alpha, beta]) => {
                (omega + alpha * r * r + beta * var * var).sqrt()
            }
            (_, &[omega, alpha, beta]) => omega + alpha * r.abs() + beta * var,
            _ => unreachable!(),
        };
    }
    total / returns.len() as f64
}

/// Many random points, the best of which then take random steps of every size.
fn brute_force(kind: Caviar, size: usize, loss: impl Fn(&[f64]) -> f64) -> f64 {
    let mut random = Random::seeded(9);
    let mut points: Vec<(f64, Vec<f64>)> = (0..2000)
        .map(|_| (0..size).map(|_| random.uniform()).collect::<Vec<_>>())
        .map(|point| (loss(&point), point))
        .collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let floor = if kind == Caviar::IndirectGarch {
        0.0
    } else {
        f64::MIN
    };
    for best in &mut points[..4] {
        for _ in 0..2500 {
            let reach = 0.3 * 1e-4_f64.powf(random.uniform());
            let step = |x: &f64| (x + reach * random.normal()).max(floor);
            let mut point: Vec<f64> = best.1.iter().map(step).collect();
            point[size - 1] = point[size - 1].clamp(0.0, 0.9999);
            let value = loss(&point);
            if value < best.0 {
                *best = (value, point);
            }
        }
    }
    points.iter().map(|point| point.0).fold(f64::MAX, f64::min)
}

pub(crate) fn assert_no_worse_than_brute_force(returns: &[f64], confidence: f64) {
    let first = left(&Sample::new(returns).unwrap(), confidence).0;
    for kind in KINDS {
        let fit = kind
            .fit_quantile(returns, level(confidence), Tail::Left)
            .unwrap();
        let loss =
            |point: &[f64]| loss(kind, point, returns, level(confidence).probability(), first);
        let parameters: Vec<f64> = fit.parameters().iter().map(|named| named.1).collect();
        assert_relative_eq!(loss(&parameters), fit.quantile_loss(), max_relative = 1e-10);
        let (found, best) = (
            fit.quantile_loss(),
            brute_force(kind, parameters.len(), loss),
        );
        assert!(
            found <= best * (1.0 + 1e-8),
            "{kind:?}: {found} against {best}, {parameters:?}"
        );
    }
}

#[test]
fn no_fit_is_worse_than_a_brute_force_search() {
    for (seed, confidence) in [(1, 0.99), (2, 0.95), (3, 0.99), (4, 0.9)] {
        assert_no_worse_than_brute_force(&clustered(600, seed), confidence);
    }
}

#[test]
fn indirect_garch_converges_on_a_garch_process() {
    let returns = clustered(30_000, 7);
    let fit = Caviar::IndirectGarch.fit_quantile(&returns, level(0.95), Tail::Right);
    let variance = returns
        .iter()
        .fold(1.0, |h, r| 0.05 + 0.1 * r * r + 0.85 * h);
    let truth = (1.644854 * variance.sqrt(), 2.062713 * variance.sqrt());
    assert_near(pair(fit.unwrap().risk()), truth, 0.03);
}

#[test]
fn warm_starts_end_where_cold_ones_do() {
    let returns = clustered(530, 8);
    let (history, targets) = (History::new(&returns).unwrap(), [(level(0.95), Tail::Left)]);
    for kind in KINDS {
        let mut memory = Memory::default();
        for day in 500..530 {
            let window = history
                .window(day - 500..day)
                .unwrap()
                .with_targets(&targets);
            let warm = kind.estimate(&window, &mut memory).unwrap();
            let warm = warm.forecast(1, &history.ahead(day, 0)).unwrap();
            let cold = kind.fit_quantile(&window, level(0.95), Tail::Left).unwrap();
            assert_near(
                pair(warm.risk(level(0.95), Tail::Left)),
                pair(cold.risk()),
                1e-6,
            );
        }
    }
}

#[test]
fn the_fit_ignores_the_unit_and_mirrors_with_the_returns() {
    let returns = clustered(500, 10);
    let mirrored: Vec<f64> = returns.iter().map(|r| -1e-4 * r).collect();
    for kind in KINDS {
        let (mut one, mut other) = (kind.fit(&returns).unwrap(), kind.fit(&mirrored).unwrap());
        one.update(-2.0).unwrap();
        other.update(2e-4).unwrap();
        let (var, es) = pair(one.risk(level(0.95), Tail::Left));
        assert_near(
            pair(other.risk(level(0.95), Tail::Right)),
            (1e-4 * var, 1e-4 * es),
            1e-6,
        );
    }
}

#[test]
fn levels_that_cross_are_sorted_and_flagged() {
    let returns = clustered(500, 11);
    let targets = [0.96, 0.95, 0.97].map(|confidence| (level(confidence), Tail::Left));
    let history = History::new(&returns).unwrap();
    let window = history.window(0..300).unwrap().with_targets(&targets);
    let mut fitted = FittedRisk::new(&Caviar::AsymmetricSlope, &window).unwrap();
    let mut flagged = 0;
    for &value in &returns[300..] {
        let forecast = fitted.forecast(1).unwrap();
        let risks = [0.95, 0.96, 0.97].map(|c| pair(forecast.risk(level(c), Tail::Left)));
        assert!(risks.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1));
        assert!(risks.iter().all(|(var, es)| es >= var));
        flagged += usize::from(forecast.caveats().contains(Caveat::Rearranged));
        fitted.update(value).unwrap();
    }
    assert!((1..200).contains(&flagged), "{flagged}");
}

#[test]
fn a_term_structure_rises_with_the_level() {
    let fitted = Caviar::AsymmetricSlope.fit(&clustered(300, 11)).unwrap();
    let levels: [_; 20] = std::array::from_fn(|step| level(0.98 - 0.004 * step as f64));
    let falls = |a: &(f64, f64), b: &(f64, f64)| a.0 >= b.0 && a.1 >= b.1;
    let alone = levels.map(|level| pair(fitted.risk(level, Tail::Left)));
    assert!(!alone.is_sorted_by(falls));

    let terms = fitted.term_structure(&levels, Tail::Left, 2).unwrap();
    for points in terms.points().chunks(levels.len()) {
        assert!(
            points
                .iter()
                .map(|it| pair(Ok(it.risk)))
                .collect::<Vec<_>>()
                .is_sorted_by(falls)
        );
        assert!(
            points
                .iter()
                .any(|it| it.caveats.contains(Caveat::Rearranged))
        );
    }
}

#[test]
fn a_tail_without_losses_leaves_the_other_be() {
    let gains: Vec<f64> = clustered(200, 1).iter().map(|r| 20.0 + r).collect();
    let history = History::new(&gains).unwrap();
    let targets = [Tail::Left, Tail::Right].map(|tail| (level(0.95), tail));
    let fit = |targets| {
        FittedRisk::new(
            &Caviar::IndirectGarch,
            &history.whole().with_targets(targets),
        )
    };
    let both = fit(&targets).unwrap();
    assert!(both.risk(level(0.95), Tail::Right).unwrap().var() > 20.0);
    assert!(matches!(
        both.risk(level(0.95), Tail::Left),
        Err(RiskError::NotALoss(_))
    ));
    assert!(matches!(fit(&targets[..1]), Err(RiskError::NotALoss(_))));
}

#[test]
fn unusable_windows_are_refused() {
    let fit =
        |returns: &[f64]| Caviar::IndirectGarch.fit_quantile(returns, level(0.99), Tail::Left);
    assert_eq!(fit(&[0.5; 200]), Err(RiskError::Constant("returns")));
    assert!(matches!(
        fit(&clustered(20, 1)),
        Err(RiskError::TooFew { .. })
    ));
    assert!(matches!(
        fit(&clustered(80, 1)),
        Err(RiskError::SampleTooShort { .. })
    ));
    let gains: Vec<f64> = clustered(200, 1).iter().map(|r| 20.0 + r).collect();
    assert!(matches!(fit(&gains), Err(RiskError::NotALoss(_))));
}
