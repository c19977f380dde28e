use std::ops::Range;

use var_instruments::zero_rates_from_par;

/// What an instrument is given for one of its factors, and how that is made from the market's.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Feed {
    Series(usize),
    Inverse(usize),
    Fixed(f64),
    /// The tenors are the market's factors from `first` on.
    Curve {
        first: usize,
        tenors: Vec<f64>,
        is_par: bool,
    },
}

impl Feed {
    /// A series is a curve of one tenor.
    pub(super) fn tenors(&self) -> &[f64] {
        match self {
            Self::Curve { tenors, .. } => tenors,
            _ => &[0.0],
        }
    }

    /// The market's factors that it is made from.
    pub(super) fn factors(&self) -> Range<usize> {
        match self {
            Self::Series(factor) | Self::Inverse(factor) => *factor..factor + 1,
            Self::Fixed(_) => 0..0,
            Self::Curve { first, tenors, .. } => *first..first + tenors.len(),
        }
    }

    /// Writes its levels in some scenarios, tenor after tenor. `quoted` writes those of a factor.
    pub(super) fn fill(&self, quoted: &impl Fn(usize, &mut [f64]), out: &mut [f64]) {
        let count = out.len() / self.tenors().len();
        for (factor, levels) in self.factors().zip(out.chunks_mut(count)) {
            quoted(factor, levels);
        }
        match self {
            Self::Inverse(_) => out.iter_mut().for_each(|level| *level = level.recip()),
            Self::Fixed(level) => out.fill(*level),
            Self::Curve {
                tenors,
                is_par: true,
                ..
            } => zero_rates_from_par(tenors, out),
            Self::Series(_) | Self::Curve { .. } => {}
        }
    }
}
