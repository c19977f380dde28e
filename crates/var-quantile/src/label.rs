use std::fmt;

use var_returns::{Level, Period};

/// What tells one figure from the others. It prints as `auto, 99%, 10-day`.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub struct FigureLabel<'a> {
    /// The model's name.
    pub model: &'a str,
    /// The level.
    pub level: Level,
    /// The number of periods.
    pub horizon: usize,
    /// What a period is.
    pub period: Period,
}

impl fmt::Display for FigureLabel<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = self.period.noun();
        write!(f, "{}, {}, {}-{noun}", self.model, self.level, self.horizon)
    }
}
