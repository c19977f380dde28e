//! The slope of a law's log density, for recursions that are driven by it.

use std::fmt;
use std::sync::Arc;

use var_numerics::simd::{LANES, Row};

use super::{Derivatives, ErrorDistribution};

/// Derivatives of `ln f` at eight points.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Scores {
    /// By `z`.
    pub slope: Row,
    /// Twice by `z`.
    pub curvature: Row,
    /// By `z` and by each of the law's first three parameters.
    pub cross: [Row; 3],
}

/// A law at one shape, ready to give its [`Scores`] many times over.
pub struct Scorer(Box<dyn Fn(&Row) -> Scores + Send + Sync>);

impl Scorer {
    /// The scorer of any law, at a shape that it admits.
    pub fn new(law: Arc<dyn ErrorDistribution>, shape: &[f64]) -> Self {
        let shape = shape.to_vec();
        law.scorer(&shape).unwrap_or_else(|| {
            Self::of(move |z| {
                let (mut out, count) = (Scores::default(), shape.len());
                let mut buffer = vec![0.0; count * (2 * LANES + count)];
                let (scores, rest) = buffer.split_at_mut(count * LANES);
                let (cross, hessian) = rest.split_at_mut(count * LANES);
                let mut derivatives =
                    Derivatives::new(&mut out.slope, &mut out.curvature, scores, cross, hessian);
                law.differentiate(&shape, z, None, &mut derivatives);
                (out.cross.iter_mut().zip(cross.as_chunks().0)).for_each(|(out, row)| *out = *row);
                out
            })
        })
    }

    pub(crate) fn of(scores: impl Fn(&Row) -> Scores + Send + Sync + 'static) -> Self {
        Self(Box::new(scores))
    }

    /// The derivatives at each of `z`.
    #[inline]
    pub fn at(&self, z: &Row) -> Scores {
        self.0(z)
    }
}

impl fmt::Debug for Scorer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Scorer")
    }
}
