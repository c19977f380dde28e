/// The default limit on persistence.
pub(crate) const PERSISTENCE_CAP: f64 = 0.9999;
const CAP_RULE: &str = "persistence <= its cap";

/// Collects a model's joint constraints at one set of parameters.
#[derive(Debug, Clone)]
pub struct Constraints {
    cap: f64,
    pub(crate) rooms: Vec<(&'static str, f64)>,
    pub(crate) guard: Option<(&'static str, f64)>,
}

/// None yet, and the usual cap on persistence.
impl Default for Constraints {
    fn default() -> Self {
        Self::new(PERSISTENCE_CAP)
    }
}

impl Constraints {
    pub(crate) fn new(cap: f64) -> Self {
        Self {
            cap,
            rooms: Vec::new(),
            guard: None,
        }
    }

    /// Requires `room`, a smooth function of the parameters, to be at least 0. The `rule`, such as
    /// `"alpha + gamma >= 0"`, is shown when a fit ends on it.
    pub fn require(&mut self, rule: &'static str, room: f64) {
        self.rooms.push((rule, room));
    }

    /// Like [`require`](Self::require), but in force only for a search that would otherwise
    /// keep rising into a region where the recursion is chaotic.
    pub fn require_against_chaos(&mut self, rule: &'static str, room: f64) {
        self.guard = Some((rule, room));
    }

    /// Requires `persistence` to be at most the cap, which is 0.9999 unless the user changes it.
    pub fn cap_persistence(&mut self, persistence: f64) {
        self.require(CAP_RULE, self.cap - persistence);
    }

    /// The room that each constraint has, which is negative where it is broken. The one against
    /// chaos comes last.
    pub fn rooms(&self) -> impl Iterator<Item = f64> {
        self.rooms.iter().chain(&self.guard).map(|(_, room)| *room)
    }

    pub(crate) fn caps_persistence(&self) -> bool {
        self.rooms.iter().any(|(rule, _)| *rule == CAP_RULE)
    }
}

/// The largest partial autocorrelation, in size, of an autoregression with these coefficients.
/// It is below 1 exactly when the autoregression is stationary.
pub(crate) fn largest_reflection(coefficients: impl Iterator<Item = f64>) -> f64 {
    let mut coefficients: Vec<f64> = coefficients.collect();
    let mut largest = 0.0_f64;
    while let Some(last) = coefficients.pop() {
        largest = largest.max(last.abs());
        if largest >= 1.0 {
            break;
        }
        let pairs = coefficients.iter().zip(coefficients.iter().rev());
        coefficients = pairs
            .map(|(own, mirror)| (own + last * mirror) / (1.0 - last * last))
            .collect();
    }
    largest
}

#[cfg(test)]
mod tests {
    use super::largest_reflection;

    #[test]
    fn reflections_mark_the_stationary_triangle() {
        for (pair, is_stationary) in [
            ([1.2, -0.3], true),
            ([0.6, 0.5], false),
            ([-1.5, -0.4], false),
            ([0.1, -1.1], false),
        ] {
            assert_eq!(
                largest_reflection(pair.into_iter()) < 1.0,
                is_stationary,
                "{pair:?}"
            );
        }
    }
}
