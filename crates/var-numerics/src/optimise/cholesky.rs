//! The small symmetric systems of a Newton step, solved in place without allocating.

use super::dot;

/// Overwrites the lower triangle with `L D Lᵀ`, keeping `1/D` on the diagonal.
/// Fails unless every pivot exceeds `least_pivot`.
pub(super) fn factorise(matrix: &mut [f64], size: usize, least_pivot: f64) -> bool {
    for i in 0..size {
        let (above, rest) = matrix.split_at_mut(i * size);
        let row = &mut rest[..=i];
        for j in 1..i {
            row[j] -= dot(&row[..j], &above[j * size..]);
        }
        for j in 0..i {
            let ratio = row[j] * above[j * size + j];
            row[i] -= ratio * row[j];
            row[j] = ratio;
        }
        if row[i].is_nan() || row[i] <= least_pivot {
            return false;
        }
        row[i] = 1.0 / row[i];
    }
    true
}

/// Replaces `vector` by the solution of the factorised system.
pub(super) fn solve(factor: &[f64], vector: &mut [f64]) {
    let size = vector.len();
    for i in 1..size {
        vector[i] -= dot(&vector[..i], &factor[i * size..]);
    }
    for i in (0..size).rev() {
        let later: f64 = (i + 1..size)
            .map(|j| factor[j * size + i] * vector[j])
            .sum();
        vector[i] = vector[i] * factor[i * size + i] - later;
    }
}

/// The inverse of a small symmetric matrix stored by rows, such as a Hessian.
///
/// There is none if the matrix is not square, or, once scaled to a unit diagonal, not positive
/// definite by a margin of 1e-11.
pub fn invert_positive_definite(matrix: &[f64]) -> Option<Vec<f64>> {
    let size = matrix.len().isqrt();
    if size * size != matrix.len() {
        return None;
    }
    let scale: Vec<f64> = (0..size)
        .map(|i| 1.0 / matrix[i * size + i].sqrt())
        .collect();
    let scaled = |(at, entry): (usize, &f64)| entry * scale[at / size] * scale[at % size];
    let mut factor: Vec<f64> = matrix.iter().enumerate().map(scaled).collect();
    if !factorise(&mut factor, size, 1e-11) {
        return None;
    }
    let mut inverse = vec![0.0; size * size];
    for (i, row) in inverse.chunks_exact_mut(size.max(1)).enumerate() {
        row[i] = 1.0;
        solve(&factor, row);
    }
    Some(inverse.iter().enumerate().map(scaled).collect())
}
