//! The worst few values of a sample, without sorting the rest.

use var_returns::Tail;

/// The `count` greatest losses among `values`, greatest first.
pub(crate) fn worst_losses(values: &[f64], tail: Tail, count: usize) -> Vec<f64> {
    worst(values, tail, count, |_, loss| loss, |&loss| loss)
}

/// The `count` greatest losses with their positions in `values`, greatest first.
pub(super) fn worst_with_positions(values: &[f64], tail: Tail, count: usize) -> Vec<(usize, f64)> {
    worst(values, tail, count, |at, loss| (at, loss), |pair| pair.1)
}

fn worst<T: Copy + Default>(
    values: &[f64],
    tail: Tail,
    count: usize,
    item: impl Fn(usize, f64) -> T,
    loss_of: impl Fn(&T) -> f64,
) -> Vec<T> {
    let bar = bar_passed_by(values, tail, count);
    let mut kept = vec![T::default(); values.len() + 1];
    let mut length = 0;
    for (at, &value) in values.iter().enumerate() {
        // Always writing, and sometimes advancing, leaves no branch to mispredict.
        let loss = tail.loss(value);
        kept[length] = item(at, loss);
        length += usize::from(loss >= bar);
    }
    kept.truncate(length);
    let worse = |a: &T, b: &T| loss_of(b).total_cmp(&loss_of(a));
    if count < length {
        kept.select_nth_unstable_by(count, worse);
        kept.truncate(count);
    }
    kept.sort_unstable_by(worse);
    kept
}

/// A loss that at least `count` of the values reach, and usually not many more.
fn bar_passed_by(values: &[f64], tail: Tail, count: usize) -> f64 {
    let groups = (2 * count).max(16);
    if 4 * groups > values.len() {
        return f64::NEG_INFINITY;
    }
    let mut greatest = vec![f64::NEG_INFINITY; groups];
    for row in values.chunks(groups) {
        for (greatest, &value) in greatest.iter_mut().zip(row) {
            let loss = tail.loss(value);
            *greatest = if loss > *greatest { loss } else { *greatest };
        }
    }
    *greatest
        .select_nth_unstable_by(count, |a, b| b.total_cmp(a))
        .1
}

#[cfg(test)]
mod tests {
    use super::*;
    use var_numerics::Random;

    #[test]
    fn selection_agrees_with_a_full_sort() {
        let mut random = Random::seeded(1);
        for (size, grain) in [(1, 1e9), (63, 1e9), (1000, 1e9), (1000, 1.0), (5001, 1e9)] {
            let draw = |_| (random.normal() * grain).round() / grain;
            let values: Vec<f64> = (0..size).map(draw).collect();
            for tail in [Tail::Left, Tail::Right] {
                let mut sorted: Vec<f64> = values.iter().map(|&x| tail.loss(x)).collect();
                sorted.sort_by(|a, b| b.total_cmp(a));
                for count in [1, 2, 10, 51, 250, size, size + 1] {
                    let expected = &sorted[..count.min(size)];
                    assert_eq!(worst_losses(&values, tail, count), expected);
                }
            }
        }
    }
}
