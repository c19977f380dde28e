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
    /// Any of those, held at these levels.
    Still {
        tenors: Vec<f64>,
        levels: Vec<f64>,
    },
}

impl Feed {
    /// A series is a curve of one tenor.
    pub(super) fn tenors(&self) -> &[f64] {
        match self {
            Self::Curve { tenors, .. } | Self::Still { tenors, .. } => tenors,
            _ => &[0.0],
        }
    }

    /// The market's factors that it is made from.
    pub(super) fn factors(&self) -> Range<usize> {
        match self {
            Self::Series(factor) | Self::Inverse(factor) => *factor..factor + 1,
            Self::Fixed(_) | Self::Still { .. } => 0..0,
            Self::Curve { first, tenors, .. } => *first..first + tenors.len(),
        }
    }

    /// The same in a market that has only some factors, at these `places`. The others stay at
    /// their levels of `today`.
    pub(super) fn among(&self, places: &[Option<usize>], today: &[f64]) -> Self {
        let mut feed = self.clone();
        let (Self::Series(at) | Self::Inverse(at) | Self::Curve { first: at, .. }) = &mut feed
        else {
            return feed;
        };
        if let Some(place) = places[*at] {
            *at = place;
            return feed;
        }
        let mut levels = vec![0.0; self.tenors().len()];
        self.fill(&|factor, out| out.fill(today[factor]), &mut levels);
        let tenors = self.tenors().to_vec();
        Self::Still { tenors, levels }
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
            Self::Still { levels, .. } => {
                out.chunks_mut(count)
                    .zip(levels)
                    .for_each(|(out, &level)| out.fill(level));
            }
            Self::Curve {
                tenors,
                is_par: true,
                ..
            } => zero_rates_from_par(tenors, out),
            Self::Series(_) | Self::Curve { .. } => {}
        }
    }
}
