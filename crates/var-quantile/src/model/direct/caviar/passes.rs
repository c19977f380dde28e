//! Passes over the window for eight CAViaR recursions at once, one to a lane.

use std::array::from_fn;

use var_numerics::simd::{LANES, Row as Each, Simd, inverse_sqrt, load, prelude::*, splat};
use var_numerics::vectorise;

use super::Recursion;

/// Keeps decayed terms from turning subnormal, where arithmetic is slow.
pub(super) const FLOOR: f64 = 1e-100;

/// What the passes read of a day.
#[derive(Debug, Clone, Copy)]
pub(super) struct News {
    /// What the second and third coefficients multiply. The first multiplies 1.
    pub(super) terms: [f64; 2],
    /// A state under this is close to the day's loss, or below it.
    pub(super) bar: f64,
}

/// The coefficients and then the persistence, by lane.
fn by_lane(recursions: &[Recursion; LANES]) -> [Each; 4] {
    let column = |j: usize| from_fn(|lane| recursions[lane].coefficients[j]);
    let persistence = from_fn(|lane| recursions[lane].persistence);
    [column(0), column(1), column(2), persistence]
}

/// Lists in `close` the days on which some recursion, from the state `first`, is under the bar.
pub(super) fn find_close(
    days: &[News],
    recursions: &[Recursion; LANES],
    first: f64,
    close: &mut Vec<usize>,
) {
    let lanes = by_lane(recursions);
    close.resize(days.len() + 1, 0);
    let count = vectorise!(simd => scan(simd, days, &lanes, first, close));
    close.truncate(count);
}

#[inline(always)]
fn scan<S: Simd>(
    simd: S,
    days: &[News],
    lanes: &[Each; 4],
    first: f64,
    out: &mut [usize],
) -> usize {
    let (omega, beta) = (load(simd, &lanes[0]) + FLOOR, load(simd, &lanes[3]));
    let (up, down) = (load(simd, &lanes[1]), load(simd, &lanes[2]));
    let (mut state, mut count) = (splat(simd, first), 0);
    for (at, day) in days.iter().enumerate() {
        out[count] = at;
        count += usize::from(state.simd_lt(day.bar).any_true());
        let news = up.mul_add(day.terms[0], down.mul_add(day.terms[1], omega));
        state = state.mul_add(beta, news);
    }
    count
}

/// What each coefficient has added to the state by the eve of each of `wanted`, which rise, and by
/// the end of the window.
pub(super) fn regressors(days: &[News], beta: &Each, wanted: &[usize], out: &mut Vec<[Each; 3]>) {
    out.clear();
    vectorise!(simd => {
        let (beta, mut x, mut from) = (load(simd, beta), [splat(simd, 0.0); 3], 0);
        for &until in wanted.iter().chain(&[days.len()]) {
            for day in &days[from..until] {
                x[0] = x[0].mul_add(beta, 1.0);
                x[1] = x[1].mul_add(beta, day.terms[0]);
                x[2] = x[2].mul_add(beta, day.terms[1]);
            }
            out.push([x[0].to_array(), x[1].to_array(), x[2].to_array()]);
            from = until;
        }
    });
}

/// [`find_close`] for recursions in the squared VaR. It also gives the sums over the window of the
/// first two regressors over the VaR, which counts as `least` or more, and the sum of the VaR.
pub(super) fn root_sums(
    days: &[News],
    recursions: &[Recursion; LANES],
    first: f64,
    least: f64,
    close: &mut Vec<usize>,
) -> [Each; 3] {
    // A block's close days are marked in the bits of one word, so the loop has no branch or store.
    const BLOCK: usize = u32::BITS as usize;
    let lanes = by_lane(recursions);
    close.clear();
    vectorise!(simd => {
        let (omega, alpha) = (load(simd, &lanes[0]) + FLOOR, load(simd, &lanes[1]));
        let (beta, zero) = (load(simd, &lanes[3]), splat(simd, 0.0));
        let (mut state, mut x, mut sums) = (splat(simd, first), [zero; 2], [zero; 3]);
        for (index, block) in days.chunks(BLOCK).enumerate() {
            let mut marks = 0_u32;
            for (at, day) in block.iter().enumerate() {
                marks |= u32::from(state.simd_lt(day.bar).any_true()) << at;
                let inverse = inverse_sqrt(state.abs() + FLOOR);
                sums[2] = state.mul_add(inverse, sums[2]);
                let weight = inverse.min(least.recip());
                sums[0] = x[0].mul_add(weight, sums[0]);
                sums[1] = x[1].mul_add(weight, sums[1]);
                x = [x[0].mul_add(beta, 1.0), x[1].mul_add(beta, day.terms[0])];
                state = state.mul_add(beta, alpha.mul_add(day.terms[0], omega));
            }
            while marks != 0 {
                close.push(index * BLOCK + marks.trailing_zeros() as usize);
                marks &= marks - 1;
            }
        }
        [sums[0].to_array(), sums[1].to_array(), sums[2].to_array()]
    })
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use var_numerics::Random;

    use super::*;
    use crate::Caviar;

    #[test]
    fn the_passes_follow_the_plain_recursion() {
        let (kind, mut random) = (Caviar::IndirectGarch, Random::seeded(1));
        let returns: Vec<f64> = (0..150).map(|_| random.normal()).collect();
        let news = |value: &f64| News {
            terms: [value * value, 0.0],
            bar: 2.0 * value,
        };
        let days: Vec<News> = returns.iter().map(news).collect();
        let recursions: [_; LANES] = from_fn(|lane| Recursion {
            kind,
            persistence: lane as f64 / 8.0,
            coefficients: [1.0 + random.uniform(), random.uniform(), 0.0],
        });
        let (mut close, mut rows, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        find_close(&days, &recursions, 3.0, &mut close);
        regressors(&days, &by_lane(&recursions)[3], &[70], &mut rows);
        let mut also_close = Vec::new();
        let sums = root_sums(&days, &recursions, 3.0, 1e-3, &mut also_close);
        assert_eq!(close, also_close);
        for (lane, recursion) in recursions.iter().enumerate() {
            let (mut state, mut x, mut plain) = (3.0, [0.0; 2], [0.0; 3]);
            for (at, &value) in returns.iter().enumerate() {
                expected.extend((state < 2.0 * value).then_some(at));
                if at == 70 {
                    assert_relative_eq!(rows[0][1][lane], x[1], max_relative = 1e-13);
                }
                plain = from_fn(|j| plain[j] + [x[0], x[1], state][j] / f64::sqrt(state));
                x = from_fn(|j| recursion.persistence * x[j] + kind.news(value)[j]);
                state = recursion.step(state, value);
            }
            assert_relative_eq!(rows[1][0][lane], x[0], max_relative = 1e-13);
            (0..3).for_each(|j| assert_relative_eq!(sums[j][lane], plain[j], max_relative = 1e-12));
        }
        expected.sort_unstable();
        expected.dedup();
        assert!(close == expected && close.len() > 5);
    }
}
