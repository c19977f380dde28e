//! One step: the minimum of a quadratic model over the linearised region, by an active set.
//!
//! Variables are divided by `scale`, which gives the curvature a unit diagonal.

use super::cholesky::{factorise, solve};
use super::dot;
use super::region::{MARGIN, Region};

/// A constraint with less room than this starts in the active set.
pub(super) const TOUCHING: f64 = 1e-13;
/// Added along active constraints, where it changes no step, so that the model needs to be convex
/// only on the face being searched.
const STIFFNESS: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Side {
    Free,
    Lower,
    Upper,
}

#[derive(Debug, Clone, Copy)]
enum Face {
    Bound(usize, Side),
    Constraint(usize),
}

/// The quadratic model around `x`.
pub(super) struct Quadratic<'a> {
    pub(super) x: &'a [f64],
    pub(super) gradient: &'a [f64],
    pub(super) curvature: &'a [f64],
    pub(super) correction: Option<&'a [f64]>,
    pub(super) damping: f64,
    pub(super) scale: &'a [f64],
    /// The slack of the constraints; empty to ignore them.
    pub(super) slack: &'a [f64],
}

#[derive(Debug, Clone, Default)]
pub(super) struct Step {
    /// Where the step ends, in the caller's variables.
    pub(super) target: Vec<f64>,
    /// Each constraint's Lagrange multiplier.
    pub(super) multipliers: Vec<f64>,
    matrix: Vec<f64>,
    /// The model's gradient at the end of the step so far.
    residual: Vec<f64>,
    offset: Vec<f64>,
    normals: Vec<f64>,
    lengths: Vec<f64>,
    room: Vec<f64>,
    sides: Vec<Side>,
    free: Vec<usize>,
    active: Vec<usize>,
    factor: Vec<f64>,
    direction: Vec<f64>,
    solved_normals: Vec<f64>,
    schur: Vec<f64>,
    forces: Vec<f64>,
}

fn reset(buffer: &mut Vec<f64>, len: usize) {
    buffer.clear();
    buffer.resize(len, 0.0);
}

impl Step {
    /// Finds the step and returns the fall in value that the model expects of it, or nothing if
    /// the model is not convex where the step leads.
    pub(super) fn find(&mut self, model: &Quadratic<'_>, region: &Region) -> Option<f64> {
        self.load(model, region);
        let size = model.x.len();
        for _ in 0..4 * (size + model.slack.len()) + 4 {
            self.solve_on_face()?;
            match self.advance(model, region) {
                Some(Face::Bound(j, side)) => self.sides[j] = side,
                Some(Face::Constraint(i)) => self.active.push(i),
                None => match self.face_to_leave(region) {
                    Some(Face::Bound(j, _)) => self.sides[j] = Side::Free,
                    Some(Face::Constraint(i)) => self.active.retain(|&other| other != i),
                    None => {
                        return Some(self.finish(model, region)).filter(|gain| gain.is_finite());
                    }
                },
            }
        }
        None
    }

    fn load(&mut self, model: &Quadratic<'_>, region: &Region) {
        let (size, scale) = (model.x.len(), model.scale);
        model.curvature.clone_into(&mut self.matrix);
        for (entry, extra) in self
            .matrix
            .iter_mut()
            .zip(model.correction.unwrap_or_default())
        {
            *entry += extra;
        }
        for (i, row) in self.matrix.chunks_exact_mut(size).enumerate() {
            row.iter_mut()
                .zip(scale)
                .for_each(|(entry, s)| *entry *= s * scale[i]);
            row[i] += model.damping;
        }
        self.residual.clear();
        self.residual
            .extend(model.gradient.iter().zip(scale).map(|(g, s)| g * s));
        reset(&mut self.offset, size);
        self.sides.clear();
        self.sides
            .extend(model.x.iter().enumerate().map(|(j, &x)| match x {
                _ if x <= region.lower[j] => Side::Lower,
                _ if x >= region.upper[j] => Side::Upper,
                _ => Side::Free,
            }));
        self.active.clear();
        self.normals.clear();
        self.lengths.clear();
        self.room.clear();
        for (i, (normal, &slack)) in region
            .normals
            .chunks_exact(size)
            .zip(model.slack)
            .enumerate()
        {
            let scaled = || normal.iter().zip(scale).map(|(a, s)| a * s);
            let length = scaled()
                .map(|a| a * a)
                .sum::<f64>()
                .sqrt()
                .max(f64::MIN_POSITIVE);
            self.normals.extend(scaled().map(|a| a / length));
            self.lengths.push(length);
            self.room.push((slack - MARGIN).max(0.0) / length);
            if slack < TOUCHING {
                self.active.push(i);
            }
        }
    }

    /// The Newton direction of the free variables along the active constraints, and their forces.
    fn solve_on_face(&mut self) -> Option<()> {
        let size = self.sides.len();
        self.free.clear();
        self.free
            .extend((0..size).filter(|&j| self.sides[j] == Side::Free));
        let (free, count) = (&self.free, self.free.len());
        // A constraint on none but bound variables is kept by those bounds.
        self.active
            .retain(|i| free.iter().any(|j| self.normals[i * size + j].abs() > 1e-9));
        self.factor.clear();
        for i in free {
            self.factor
                .extend(free.iter().map(|j| self.matrix[i * size + j]));
        }
        self.solved_normals.clear();
        for i in &self.active {
            let first = self.solved_normals.len();
            self.solved_normals
                .extend(free.iter().map(|j| self.normals[i * size + j]));
            let normal = &self.solved_normals[first..];
            for (row, a) in self.factor.chunks_exact_mut(count).zip(normal) {
                row.iter_mut()
                    .zip(normal)
                    .for_each(|(entry, b)| *entry += STIFFNESS * a * b);
            }
        }
        factorise(&mut self.factor, count, 1e-13).then_some(())?;
        self.direction.clear();
        self.direction
            .extend(free.iter().map(|&j| -self.residual[j]));
        solve(&self.factor, &mut self.direction);
        self.forces.clear();
        if self.active.is_empty() {
            return Some(());
        }

        self.solved_normals
            .chunks_exact_mut(count)
            .for_each(|normal| solve(&self.factor, normal));
        let along = |i: usize, v: &[f64]| -> f64 {
            free.iter()
                .zip(v)
                .map(|(j, v)| self.normals[i * size + j] * v)
                .sum()
        };
        self.schur.clear();
        for (at, &i) in self.active.iter().enumerate() {
            self.schur
                .extend(self.solved_normals.chunks_exact(count).map(|v| along(i, v)));
            // Keeps the system solvable when active constraints depend on each other.
            self.schur[at * (self.active.len() + 1)] *= 1.0 + 1e-13;
            self.forces.push(-along(i, &self.direction));
        }
        factorise(&mut self.schur, self.active.len(), 0.0).then_some(())?;
        solve(&self.schur, &mut self.forces);
        for (solved, force) in self.solved_normals.chunks_exact(count).zip(&self.forces) {
            self.direction
                .iter_mut()
                .zip(solved)
                .for_each(|(d, v)| *d += force * v);
        }
        Some(())
    }

    /// Follows the direction to its end, or to the first face in the way, which it returns.
    fn advance(&mut self, model: &Quadratic<'_>, region: &Region) -> Option<Face> {
        let size = self.sides.len();
        let (mut length, mut blocker) = (1.0, None);
        for (&j, &d) in self.free.iter().zip(&self.direction) {
            let (bound, side) = if d < 0.0 {
                (region.lower[j], Side::Lower)
            } else {
                (region.upper[j], Side::Upper)
            };
            let room = ((bound - model.x[j]) - self.offset[j] * model.scale[j]).abs();
            let speed = d.abs() * model.scale[j];
            if room < length * speed {
                (length, blocker) = (room / speed, Some(Face::Bound(j, side)));
            }
        }
        for (i, normal) in self.normals.chunks_exact(size).enumerate() {
            let speed = -self
                .free
                .iter()
                .zip(&self.direction)
                .map(|(&j, d)| normal[j] * d)
                .sum::<f64>();
            let room = (self.room[i] + dot(normal, &self.offset)).max(0.0);
            let can_block = self.free.iter().any(|&j| normal[j].abs() > 1e-9);
            if can_block && !self.active.contains(&i) && room < length * speed {
                (length, blocker) = (room / speed, Some(Face::Constraint(i)));
            }
        }
        for (&j, d) in self.free.iter().zip(&self.direction) {
            self.offset[j] += length * d;
            let column = &self.matrix[j * size..][..size];
            self.residual
                .iter_mut()
                .zip(column)
                .for_each(|(r, b)| *r += length * d * b);
        }
        blocker
    }

    /// The face whose multiplier most wants the step to leave it.
    fn face_to_leave(&self, region: &Region) -> Option<Face> {
        let size = self.sides.len();
        let forces = || self.active.iter().zip(&self.forces);
        let bounds =
            (0..size).filter(|&j| self.sides[j] != Side::Free && region.lower[j] < region.upper[j]);
        let of_bounds = bounds.map(|j| {
            let pull = self.residual[j]
                - forces()
                    .map(|(i, f)| f * self.normals[i * size + j])
                    .sum::<f64>();
            (
                if self.sides[j] == Side::Lower {
                    pull
                } else {
                    -pull
                },
                Face::Bound(j, self.sides[j]),
            )
        });
        let of_constraints = forces().map(|(&i, &force)| (force, Face::Constraint(i)));
        let weakest = of_bounds
            .chain(of_constraints)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        weakest
            .filter(|(multiplier, _)| *multiplier < -1e-9)
            .map(|(_, face)| face)
    }

    fn finish(&mut self, model: &Quadratic<'_>, region: &Region) -> f64 {
        self.target.clear();
        self.target
            .extend(self.sides.iter().enumerate().map(|(j, side)| match side {
                Side::Free => model.x[j] + self.offset[j] * model.scale[j],
                Side::Lower => region.lower[j],
                Side::Upper => region.upper[j],
            }));
        region.clamp(&mut self.target);
        reset(&mut self.multipliers, model.slack.len());
        for (&i, force) in self.active.iter().zip(&self.forces) {
            self.multipliers[i] = force / self.lengths[i];
        }
        let slopes =
            (0..self.sides.len()).map(|j| model.gradient[j] * model.scale[j] + self.residual[j]);
        -0.5 * slopes
            .zip(&self.offset)
            .map(|(slope, d)| slope * d)
            .sum::<f64>()
    }
}
