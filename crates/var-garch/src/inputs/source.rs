//! A model's claim on a regressor or an input, and that variable over one window.

use std::sync::Arc;

use var_numerics::optimise::invert_positive_definite;
use var_numerics::regression::LeastSquares;
use var_returns::{Place, Series};

use super::InputRows;
use super::gaps::{LONGEST_GAP, bridge};
use crate::ModelError;
use crate::sums::{long_dot, mean_of};

/// How a volatility model reads an input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Reading {
    /// Any number, which stays the same when the returns change their unit.
    AsGiven,
    /// A variance: never negative, and changing with the square of the returns' unit.
    Variance,
    /// The logarithm of such a variance. A variance of zero counts as missing.
    LogVariance,
}

impl Reading {
    /// What the model sees of `value`: NaN for a gap, and nothing if it cannot be a variance.
    pub(crate) fn read(self, value: f64) -> Option<f64> {
        match self {
            Self::AsGiven => Some(value),
            _ if value < 0.0 => None,
            Self::Variance => Some(value),
            Self::LogVariance if value == 0.0 => Some(f64::NAN),
            Self::LogVariance => Some(value.ln()),
        }
    }

    /// What the model sees in place of `seen` when the returns are multiplied by `factor`.
    pub(crate) fn rescaled(self, factor: f64) -> impl Fn(f64) -> f64 {
        let (slope, shift) = match self {
            Self::AsGiven => (1.0, 0.0),
            Self::Variance => (factor * factor, 0.0),
            Self::LogVariance => (1.0, 2.0 * factor.ln()),
        };
        move |seen| slope * seen + shift
    }

    /// What the model sees on a day whose input is as large as its `variance`.
    pub(crate) fn typical(self, variance: f64) -> f64 {
        match self {
            Self::AsGiven => 0.0,
            Self::Variance => variance,
            Self::LogVariance => variance.ln(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Mean,
    Intercept,
    /// Read by the volatility model itself.
    Own,
}

/// One outside variable of a model.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) reading: Reading,
    /// A regressor's rows. There are none for an input, which the data carries.
    pub(crate) rows: Arc<[f64]>,
}

/// An outside variable over one window.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Outside {
    /// What acts on each day, and last on the day after the window.
    pub(crate) acting: Vec<f64>,
    /// What is known to act on the days after that.
    pub(crate) later: Vec<f64>,
    pub(crate) reading: Reading,
    pub(crate) is_observed: bool,
    /// The days for which an earlier value stands in, and how many of them end the window.
    pub(crate) bridged: (usize, usize),
    /// Rows beyond those that the returns need, where no dates say which belong to them.
    pub(crate) surplus: usize,
}

impl Outside {
    /// What acts on each day of the window.
    pub(crate) fn within(&self) -> &[f64] {
        &self.acting[..self.acting.len() - 1]
    }
}

impl Source {
    /// The variable over `window`, whose first return is in row `first`.
    pub(crate) fn over(
        &self,
        window: &dyn Series,
        inputs: &InputRows,
        first: usize,
    ) -> Result<Outside, ModelError> {
        let end = first.saturating_add(window.values().len());
        let plain = |acting: &[f64], later: &[f64]| Outside {
            acting: acting.to_vec(),
            later: Vec::from_iter(later.iter().copied().take_while(|x| x.is_finite())),
            reading: Reading::AsGiven,
            is_observed: false,
            bridged: (0, 0),
            surplus: 0,
        };
        if !self.rows.is_empty() {
            let acting = self.rows.get(first..=end).ok_or(self.lacks_row(end))?;
            // Within a longer series a later row may derive from a return that is yet to come.
            let later = &self.rows[end + 1..];
            let is_last = inputs.days.is_some_and(|days| end >= days);
            let needed = inputs.days.map_or(usize::MAX, |days| days + 1);
            return Ok(Outside {
                surplus: self.rows.len().saturating_sub(needed),
                ..plain(acting, if is_last { later } else { &[] })
            });
        }
        let column = inputs.column(&self.name);
        let column = column.ok_or_else(|| self.absent_from(inputs))?;
        let place = |at: usize| {
            let date = window.dates().and_then(|dates| dates.get(at).copied());
            Place::new(first + at, date, None)
        };
        let reading = match self.role {
            Role::Intercept if column.is_scheduled => Reading::AsGiven,
            _ => self.reading,
        };
        let rows = first..end.saturating_add(usize::from(column.is_scheduled));
        let Some(values) = column.values.get(rows.clone()) else {
            return Err(self.fault("ends too soon: it must reach the day to be forecast".into()));
        };
        let mut seen = Vec::with_capacity(values.len() + 1);
        if reading != Reading::AsGiven
            && let Some(at) = values.iter().position(|&x| x < 0.0)
        {
            let (value, place) = (values[at], place(at));
            return Err(self.fault(format!("is {value} at {place}, but stands for a variance")));
        }
        match reading {
            Reading::LogVariance => {
                seen.extend(values.iter().map(|&x| reading.read(x).unwrap_or(f64::NAN)))
            }
            _ => seen.extend_from_slice(values),
        }
        if column.is_scheduled {
            if let Some(at) = seen.iter().position(|value| value.is_nan()) {
                return Err(self.fault(format!("has no value for {}", place(at))));
            }
            let later = column.values[rows.end..].iter();
            let later = later.map(|&value| reading.read(value).unwrap_or(f64::NAN));
            return Ok(Outside {
                reading,
                ..plain(&seen, &Vec::from_iter(later))
            });
        }
        let bridged = bridge(&mut seen).map_err(|at| {
            let kind = match reading {
                Reading::LogVariance => "positive value",
                _ => "value",
            };
            self.fault(format!(
                "has no {kind} at {}, nor on too many other days (more than {LONGEST_GAP} in a \
                 row, or a tenth of all)",
                place(at)
            ))
        })?;
        // Like the shock, an input is at its mean before the sample.
        seen.insert(0, mean_of(&seen, |value| value));
        Ok(Outside {
            acting: seen,
            reading,
            is_observed: true,
            bridged,
            ..plain(&[], &[])
        })
    }

    pub(crate) fn fault(&self, reason: String) -> ModelError {
        ModelError::input(&self.name, reason)
    }

    pub(crate) fn lacks_row(&self, row: usize) -> ModelError {
        ModelError::MissingRegressors {
            found: self.rows.len(),
            needed: row.saturating_add(1),
        }
    }

    fn absent_from(&self, inputs: &InputRows) -> ModelError {
        let names = Vec::from_iter(inputs.names()).join(", ");
        self.fault(match names.is_empty() {
            true => "is needed, but the returns came with no inputs".into(),
            false => format!("is needed, but the returns came only with: {names}"),
        })
    }
}

/// Names the first of `columns` that is a combination of those before it, and those.
pub(crate) fn refuse_collinear(columns: &[(&str, &[f64])]) -> Result<(), ModelError> {
    // Columns that are clearly independent, as nearly all are, need no regression.
    let with_each = |(_, own): &(&str, &[f64])| {
        Vec::from_iter(columns.iter().map(|(_, other)| long_dot(own, other)))
    };
    if invert_positive_definite(&Vec::from_iter(columns.iter().flat_map(with_each))).is_some() {
        return Ok(());
    }
    let size = |values: &[f64]| mean_of(values, |value| value * value).sqrt();
    for (at, &(name, column)) in columns.iter().enumerate().skip(1) {
        let earlier: Vec<&[f64]> = columns[..at].iter().map(|(_, values)| *values).collect();
        let Ok(fit) = LeastSquares::fit(&earlier, column) else {
            continue;
        };
        // A column of zeros has no effect, and gets no standard error.
        if size(fit.residuals()) < 1e-7 * size(column) {
            let takes_part = |((_, values), weight): &(&(&str, &[f64]), &Option<f64>)| {
                weight.is_some_and(|weight| weight.abs() * size(values) > 1e-6 * size(column))
            };
            let others = columns.iter().zip(fit.coefficients()).filter(takes_part);
            let names = others.map(|((name, _), _)| *name).chain([name]);
            return Err(ModelError::Collinear {
                names: names.map(String::from).collect(),
            });
        }
    }
    Ok(())
}
