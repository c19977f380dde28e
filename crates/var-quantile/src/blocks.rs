//! Redrawing a series in blocks, which keep its days' dependence on each other.

/// Positions for a series of `count` values, in circular blocks that start at the random `days`.
/// Each value may cover `span` days, so that it overlaps its neighbours.
pub(crate) fn in_blocks(days: &[usize], count: usize, span: usize) -> Vec<usize> {
    // Volatility lasts for weeks, and the root leaves as many blocks as a block has days.
    let length = count.isqrt().max(2 * span);
    let block = |day: &usize| {
        let start = day % days.len() * count / days.len();
        (start..start + length).map(move |at| at % count.max(1))
    };
    days.iter().cycle().flat_map(block).take(count).collect()
}
