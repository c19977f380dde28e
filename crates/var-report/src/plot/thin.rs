//! Fewer points that look the same. They are in drawing units by now.

use std::collections::BTreeSet;

use super::paint::{Dot, FINE};

fn same_pixel(a: i32, b: i32) -> bool {
    a / FINE == b / FINE
}

/// The ends of a line, and its highest and lowest point in each column of pixels, in their order.
pub(super) fn line(dots: &[Dot]) -> Vec<Dot> {
    let mut kept = Vec::from_iter(dots.first().copied());
    for column in dots.chunk_by(|a, b| same_pixel(a.0, b.0)) {
        let by_height = |&index: &usize| column[index].1;
        let indices = 0..column.len();
        let mut extremes = [
            indices.clone().min_by_key(by_height),
            indices.max_by_key(by_height),
        ];
        extremes.sort_unstable();
        kept.extend(extremes.into_iter().flatten().map(|index| column[index]));
    }
    kept.extend(dots.last());
    kept.dedup();
    let flats = kept.chunk_by(|a, b| a.1 == b.1);
    let mut corners: Vec<Dot> = flats
        .flat_map(|flat| [flat[0], flat[flat.len() - 1]])
        .collect();
    corners.dedup();
    corners
}

/// One of the marks in each pixel. A mark is several pixels wide, so it covers the others.
pub(super) fn marks(dots: &[Dot]) -> Vec<Dot> {
    let mut taken = BTreeSet::new();
    let is_first = |&(x, y): &Dot| taken.insert((x / FINE, y / FINE));
    dots.iter().copied().filter(is_first).collect()
}

/// The runs of a series through time, apart wherever it skips far more than its usual step.
pub(super) fn runs<T>(points: &[T], time: impl Fn(&T) -> f64) -> Vec<&[T]> {
    let mut steps: Vec<f64> = points
        .windows(2)
        .map(|pair| time(&pair[1]) - time(&pair[0]))
        .collect();
    steps.sort_unstable_by(f64::total_cmp);
    let usual = steps
        .get(steps.len().saturating_sub(1) / 2)
        .copied()
        .unwrap_or_default();
    // The share of the span bounds the number of runs.
    let gap = f64::max(8.0 * usual, steps.iter().sum::<f64>() / 200.0);
    points.chunk_by(|a, b| time(b) - time(a) <= gap).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_keeps_its_ends_and_every_spike() {
        let height = |day| match day {
            777 => 900,
            778 => -900,
            day => day % 7,
        };
        let dots: Vec<Dot> = (0..40_000).map(|day| (day / 100, height(day))).collect();
        let kept = line(&dots);
        assert!(kept.len() <= 2 * 400 / FINE as usize + 2);
        assert!(kept.windows(2).any(|pair| pair == [(7, 900), (7, -900)]));
        assert_eq!((kept.first(), kept.last()), (dots.first(), dots.last()));
    }

    #[test]
    fn a_series_breaks_at_a_gap_but_not_at_a_weekend() {
        let days = [1.0, 2.0, 3.0, 6.0, 7.0, 40.0, 41.0];
        assert_eq!(runs(&days, |&day| day), [&days[..5], &days[5..]]);
    }
}
