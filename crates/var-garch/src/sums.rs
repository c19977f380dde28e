//! Sums over a series, arranged so that the compiler can vectorise them.

/// The mean of `term` over `values`.
#[inline]
pub(crate) fn mean_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    // Several registers of sums hide the wait for each addition.
    let (rows, rest) = values.as_chunks::<32>();
    let sums = var_numerics::vectorise_lean!(_ => {
        let mut sums = [0.0; 32];
        for row in rows {
            for (sum, &value) in sums.iter_mut().zip(row) {
                *sum += term(value);
            }
        }
        sums
    });
    let folded: [f64; 8] =
        std::array::from_fn(|at| (sums[at] + sums[at + 8]) + (sums[at + 16] + sums[at + 24]));
    (folded.iter().sum::<f64>() + rest.iter().map(|&value| term(value)).sum::<f64>())
        / values.len() as f64
}

#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// [`dot`] for a whole series.
pub(crate) fn long_dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        sums = std::array::from_fn(|at| sums[at] + left[at] * right[at]);
    }
    sums.iter().sum::<f64>() + dot(left_rest, right_rest)
}

/// How many of `values` pass `test`.
#[inline]
pub(crate) fn count_of(values: &[f64], test: impl Fn(f64) -> bool) -> usize {
    var_numerics::vectorise!(_ => {
        let mut count = 0;
        for &value in values {
            count += usize::from(test(value));
        }
        count
    })
}
