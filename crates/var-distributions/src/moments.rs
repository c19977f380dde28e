/// A moment of `|z|`, split by the sign of `z`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PartialMoments {
    /// The part from negative `z`.
    pub below: f64,
    /// The part from positive `z`.
    pub above: f64,
}

impl PartialMoments {
    /// The moment with these two parts.
    pub fn new(below: f64, above: f64) -> Self {
        Self { below, above }
    }

    /// The moment `total` of a symmetric law.
    pub fn symmetric(total: f64) -> Self {
        Self::new(0.5 * total, 0.5 * total)
    }

    /// The whole moment.
    pub fn total(self) -> f64 {
        self.below + self.above
    }
}
