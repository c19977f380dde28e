use std::borrow::Cow;

/// A quantity to estimate: its name, the closed range it lies in, and a first guess.
///
/// ```
/// use var_numerics::{Parameter, Scale};
///
/// let nu = Parameter::new("nu", 2.1, 100.0).starting_at(8.0).searched_on(Scale::Reciprocal);
/// assert!(nu.admits(5.0) && !nu.admits(2.0));
/// assert!(nu.fixed_at(5.0).is_fixed());
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    name: Cow<'static, str>,
    lower: f64,
    upper: f64,
    start: f64,
    scale: Scale,
}

impl Parameter {
    /// A parameter between `lower` and `upper`, ends included. Either may be infinite.
    ///
    /// The first guess is the middle of a finite range, or else the admissible value nearest 0.
    pub fn new(name: impl Into<Cow<'static, str>>, lower: f64, upper: f64) -> Self {
        let middle = 0.5 * (lower + upper);
        let start = if middle.is_finite() {
            middle
        } else {
            0.0_f64.max(lower).min(upper)
        };
        Self {
            name: name.into(),
            lower,
            upper,
            start,
            scale: Scale::Linear,
        }
    }

    /// A parameter that may take any value.
    pub fn unbounded(name: impl Into<Cow<'static, str>>) -> Self {
        Self::new(name, f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Sets the first guess.
    #[must_use]
    pub fn starting_at(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// Replaces the range.
    #[must_use]
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self {
            lower,
            upper,
            start: self.start.max(lower).min(upper),
            ..self
        }
    }

    /// Holds the parameter at `value`, so that it is not estimated.
    #[must_use]
    pub fn fixed_at(self, value: f64) -> Self {
        Self {
            lower: value,
            upper: value,
            start: value,
            ..self
        }
    }

    /// Sets the scale on which the optimiser moves the parameter.
    #[must_use]
    pub fn searched_on(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// The name shown in summaries.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The least admissible value.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The greatest admissible value.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The first guess, or the value of a fixed parameter.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The scale on which the optimiser moves the parameter.
    pub fn scale(&self) -> Scale {
        self.scale
    }

    /// Whether the range is a single value.
    pub fn is_fixed(&self) -> bool {
        self.lower == self.upper
    }

    /// Whether `value` is finite and in range.
    pub fn admits(&self, value: f64) -> bool {
        value.is_finite() && self.lower <= value && value <= self.upper
    }

    fn usable_scale(&self) -> Scale {
        if self.lower > 0.0 && self.upper.is_finite() {
            self.scale
        } else {
            Scale::Linear
        }
    }

    /// The optimiser's coordinate for `value`. It rises with the value.
    pub fn coordinate(&self, value: f64) -> f64 {
        match self.usable_scale() {
            Scale::Linear => value,
            Scale::Reciprocal => -1.0 / value,
            Scale::Log => value.ln(),
        }
    }

    /// The value at a coordinate. A coordinate on a bound gives exactly that bound.
    pub fn value_at(&self, coordinate: f64) -> f64 {
        let value = match self.usable_scale() {
            Scale::Linear => return coordinate,
            Scale::Reciprocal => -1.0 / coordinate,
            Scale::Log => coordinate.exp(),
        };
        let is_near = |bound: &f64| (value - bound).abs() <= 1e-14 * bound;
        [self.lower, self.upper]
            .into_iter()
            .find(is_near)
            .unwrap_or(value)
    }

    /// The first and second derivatives of the value with respect to its coordinate, at `value`.
    pub fn stretch(&self, value: f64) -> (f64, f64) {
        match self.usable_scale() {
            Scale::Linear => (1.0, 0.0),
            Scale::Reciprocal => (value * value, 2.0 * value * value * value),
            Scale::Log => (value, value),
        }
    }
}

/// The coordinate in which the optimiser moves a parameter.
///
/// Newton steps go furthest where the likelihood is closest to a parabola. The choice affects
/// speed alone, not the optimum. A range that is not positive and finite is searched linearly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Scale {
    /// The value itself.
    #[default]
    Linear,
    /// One over the value, which suits degrees of freedom.
    Reciprocal,
    /// The logarithm, which suits ratios and ranges of several decades.
    Log,
}
