//! Each fast pass against the plain recursion, one day and one dense factorisation at a time.

use approx::assert_relative_eq;
use ndarray::{Array1, Array2};
use var_numerics::simd::LANES;
use var_numerics::{Random, dense::Cholesky};

use super::*;

fn lag(shock: f64, negative: f64, memory: f64) -> Lag {
    Lag {
        shock,
        negative,
        memory,
    }
}

fn correlated(days: usize, width: usize) -> Segments {
    let mut random = Random::seeded((days * width) as u64);
    let common: Vec<f64> = (0..days).map(|_| random.normal()).collect();
    let column = |_| {
        common
            .iter()
            .map(|c| 0.6 * c + 0.8 * random.normal())
            .collect::<Vec<_>>()
    };
    Segments::new(days, (0..width).map(column))
}

/// Every kind and shape of recursion, on sizes that leave lanes and tiles part empty.
fn filters() -> Vec<Filter> {
    let mut filters = Vec::new();
    for (days, width) in [(3, 1), (10, 2), (64, 4), (77, 5), (90, 19)] {
        let sample = Sample::new(correlated(days, width));
        let asymmetric = sample.clone().with_negative_moments();
        let two = vec![lag(0.03, 0.0, 0.5), lag(0.02, 0.0, 0.4)];
        let three = vec![
            lag(0.02, 0.01, 0.4),
            lag(0.01, 0.02, 0.0),
            lag(0.03, 0.0, 0.4),
        ];
        filters.extend([
            sample.filter(Kind::Covariance, vec![lag(0.03, 0.0, 0.97)]),
            sample.filter(Kind::Correlation, vec![Lag::default()]),
            sample.filter(Kind::Correlation, vec![lag(0.05, 0.0, 0.9)]),
            sample.filter(Kind::Correlation, two.clone()),
            sample.filter(Kind::Corrected, vec![lag(0.05, 0.0, 0.9)]),
            sample.filter(Kind::Corrected, two),
            asymmetric.filter(Kind::Correlation, vec![lag(0.02, 0.03, 0.9)]),
            asymmetric.filter(Kind::Correlation, three),
        ]);
    }
    filters
}

/// A day's covariance and values.
type Day = (Array2<f64>, Array1<f64>);

/// Each day, and the state after the last.
fn plainly(filter: &Filter) -> (Vec<Day>, Moments) {
    let mut moments = Moments::new(filter.recursion.clone());
    let mut days = Vec::new();
    for values in filter.values.to_array().rows() {
        days.push((moments.next(), values.to_owned()));
        moments.update(&values.to_vec());
    }
    (days, moments)
}

fn assert_close(fast: f64, plain: f64) {
    assert_relative_eq!(fast, plain, epsilon = 1e-10, max_relative = 1e-10);
}

#[test]
fn the_plain_recursion_is_the_textbook_one() {
    let sample = Sample::new(correlated(20, 2)).with_negative_moments();
    let lags = vec![
        lag(0.02, 0.01, 0.4),
        lag(0.01, 0.02, 0.1),
        lag(0.03, 0.0, 0.3),
    ];
    let filter = sample.filter(Kind::Covariance, lags.clone());
    let (s, n) = (
        sample.moments[[0, 1]],
        sample.negative_moments.unwrap()[[0, 1]],
    );
    let mut past = vec![(s, n, s); 3];
    for (matrix, z) in plainly(&filter).0 {
        let term = |(lag, (all, negative, q)): (&Lag, &(f64, f64, f64))| {
            lag.shock * (all - s) + lag.negative * (negative - n) + lag.memory * (q - s)
        };
        let q = s + lags.iter().zip(past.iter().rev()).map(term).sum::<f64>();
        assert_close(matrix[[0, 1]], q);
        past.push((z[0] * z[1], z[0].min(0.0) * z[1].min(0.0), q));
    }
}

#[test]
fn distances_and_final_states_match() {
    for filter in filters() {
        let ((days, end), fast) = (plainly(&filter), filter.distances());
        assert_eq!(fast.squares.len(), days.len());
        for (day, (matrix, z)) in days.iter().enumerate() {
            let factor = Cholesky::new(matrix.view()).unwrap();
            assert_close(fast.log_determinants[day], factor.log_determinant());
            assert_close(fast.squares[day], z.dot(&factor.inverse().dot(z)));
        }
        for (fast, plain) in filter.end().stages.iter().zip(&end.stages) {
            fast.iter()
                .zip(plain)
                .for_each(|(&fast, &plain)| assert_close(fast, plain));
        }
    }
}

#[test]
fn pair_sums_match() {
    let mut filters = filters();
    filters.retain(|filter| filter.recursion.kind != Kind::Covariance);
    // This one is wide enough to be shared among threads.
    filters.push(
        Sample::new(correlated(12, 260)).filter(Kind::Correlation, vec![lag(0.05, 0.0, 0.9)]),
    );
    for filter in &filters {
        let (normal, student) = (filter.pair_sums(None), filter.pair_sums(Some(3.0)));
        for (day, (matrix, z)) in plainly(filter).0.iter().enumerate() {
            let mut sums = [0.0; 3];
            for ((i, j), rho) in matrix.indexed_iter().filter(|((i, j), _)| j < i) {
                let distance =
                    (z[i] * z[i] + z[j] * z[j] - 2.0 * rho * z[i] * z[j]) / (1.0 - rho * rho);
                sums[0] += (1.0 - rho * rho).ln();
                sums[1] += distance;
                sums[2] += (distance / 3.0).ln_1p();
            }
            assert_close(normal.log_determinants[day], sums[0]);
            assert_close(normal.distances[day], sums[1]);
            assert_close(student.distances[day], sums[2]);
        }
    }
}

#[test]
fn weighted_variances_match() {
    for filter in filters() {
        let weights = correlated(filter.values.days(), filter.values.width()).negative_part();
        let (fast, weights) = (filter.weighted_variances(&weights), weights.to_array());
        for (day, (matrix, _)) in plainly(&filter).0.iter().enumerate() {
            assert_close(
                fast[day],
                weights.row(day).dot(&matrix.dot(&weights.row(day))),
            );
        }
    }
}

#[test]
fn drawing_the_innovations_gives_back_the_sample() {
    for filter in filters() {
        let mut lanes = LaneMoments::new(&filter.recursion);
        lanes.reset(&Moments::new(filter.recursion.clone()));
        let (innovations, values) = (filter.innovations().to_array(), filter.values.to_array());
        for (innovations, values) in innovations.rows().into_iter().zip(values.rows()) {
            let mut draws: Vec<_> = innovations.iter().map(|&draw| [draw; LANES]).collect();
            lanes.draw(&mut draws);
            draws
                .iter()
                .zip(values)
                .for_each(|(row, &value)| assert_close(row[3], value));
        }
    }
}
