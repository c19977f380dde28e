//! Exact quantile regression on three columns, by descent from vertex to vertex.
//!
//! The loss is convex and piecewise linear, so it is least where three rows fit exactly. Those rows
//! are the basis. Neighbouring problems have nearly the same one, which makes a warm start cheap.

use std::array::from_fn;

pub(super) type Vector = [f64; 3];

/// For each coefficient, a row that fits exactly, or `None` to hold that coefficient at 0.
pub(super) type Basis = [Option<usize>; 3];

/// Far more than a problem needs; it only stops a cycle among tied rows.
const MAX_PIVOTS: usize = 200;

/// A slope that is only rounding.
const FLAT: f64 = 1e-9;

/// A residual `y - x·b` costs `weight` for each unit over 0.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub(super) x: Vector,
    pub(super) y: f64,
    pub(super) weight: f64,
}

/// The coefficients `b` for which `tilt·b` plus the cost of the rows is least, starting from `basis`
/// and leaving it at the solution. `None` if too few rows are given to stop it falling for ever.
pub(super) fn solve(rows: &[Row], tilt: Vector, basis: &mut Basis) -> Option<Vector> {
    let mut best = [0.0; 3];
    for pivot in 0..MAX_PIVOTS {
        let Some(vertex) = Vertex::at(rows, basis) else {
            if pivot > 0 {
                break;
            }
            *basis = [None; 3];
            continue;
        };
        best = vertex.coefficients;
        let Some((slot, direction, slope)) = vertex.steepest_edge(rows, tilt, basis) else {
            break;
        };
        basis[slot] = Some(entering_row(rows, basis, best, direction, slope)?);
    }
    Some(best)
}

/// The coefficients that fit the rows of `basis` exactly, if it is one.
pub(super) fn coefficients(rows: &[Row], basis: &Basis) -> Option<Vector> {
    Vertex::at(rows, basis).map(|vertex| vertex.coefficients)
}

struct Vertex {
    coefficients: Vector,
    /// Each edge raises the fit of one basis row by 1 and keeps the other two exact.
    edges: [Vector; 3],
}

impl Vertex {
    fn at(rows: &[Row], basis: &Basis) -> Option<Self> {
        let equation = |slot: usize| match basis[slot] {
            Some(row) => rows.get(row).map(|row| (row.x, row.y)),
            None => Some((unit(slot), 0.0)),
        };
        let [(a, ya), (b, yb), (c, yc)] = [equation(0)?, equation(1)?, equation(2)?];
        let volume = dot(a, cross(b, c));
        let size = (dot(a, a) * dot(b, b) * dot(c, c)).sqrt();
        let inverse = volume.recip();
        let edge = |u, v| cross(u, v).map(|x| x * inverse);
        let edges = [edge(b, c), edge(c, a), edge(a, b)];
        let coefficient = |j: usize| edges[0][j] * ya + edges[1][j] * yb + edges[2][j] * yc;
        (volume.abs() > 1e-14 * size).then(|| Self {
            coefficients: from_fn(coefficient),
            edges,
        })
    }

    /// The slot to free, the direction to move in and the loss's slope there, if any is downhill.
    fn steepest_edge(
        &self,
        rows: &[Row],
        tilt: Vector,
        basis: &Basis,
    ) -> Option<(usize, Vector, f64)> {
        let pull = |row: &Row| {
            let over = row.y > dot(row.x, self.coefficients);
            let weight = std::hint::select_unpredictable(over, -row.weight, 0.0);
            row.x.map(|x| weight * x)
        };
        let add = |sum: Vector, term: Vector| [0, 1, 2].map(|j| sum[j] + term[j]);
        let all = rows.iter().map(pull).fold(tilt, add);
        let exact = basis.iter().flatten().map(|&row| pull(&rows[row]));
        let gradient = exact.map(|term| term.map(|x| -x)).fold(all, add);
        let moves = (0..3).flat_map(|slot| {
            let kink = basis[slot].map_or(0.0, |row| rows[row].weight);
            let (edge, slope) = (self.edges[slot], dot(gradient, self.edges[slot]));
            [(slot, edge, slope), (slot, edge.map(|x| -x), kink - slope)]
        });
        let downhill = moves.filter(|&(.., slope)| slope < -FLAT);
        downhill.min_by(|a, b| a.2.total_cmp(&b.2))
    }
}

/// The row at whose kink the loss stops falling along `direction`.
fn entering_row(
    rows: &[Row],
    basis: &Basis,
    from: Vector,
    direction: Vector,
    mut slope: f64,
) -> Option<usize> {
    let mut kinks = vec![(0.0, 0); rows.len() + 1];
    let mut count = 0;
    for (at, row) in rows.iter().enumerate() {
        let (residual, rate) = (row.y - dot(row.x, from), dot(row.x, direction));
        kinks[count] = (residual / rate, at);
        count += usize::from(((residual > 0.0) == (rate > 0.0)) & (rate != 0.0));
    }
    // The walk seldom passes many kinks, so they are sorted a growing batch at a time.
    let nearer = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    let (mut rest, mut batch) = (&mut kinks[..count], 8);
    while !rest.is_empty() {
        let size = batch.min(rest.len());
        rest.select_nth_unstable_by(size - 1, nearer);
        let (nearest, farther) = rest.split_at_mut(size);
        nearest.sort_unstable_by(nearer);
        for &(_, at) in nearest.iter().filter(|kink| !basis.contains(&Some(kink.1))) {
            let row = &rows[at];
            slope += row.weight * dot(row.x, direction).abs();
            if slope >= -FLAT {
                return Some(at);
            }
        }
        (rest, batch) = (farther, 4 * batch);
    }
    None
}

pub(super) fn unit(slot: usize) -> Vector {
    [0, 1, 2].map(|j| f64::from(j == slot))
}

#[inline]
pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
fn cross(a: Vector, b: Vector) -> Vector {
    let term = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
    [term(1, 2), term(2, 0), term(0, 1)]
}
