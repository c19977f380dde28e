/// A series that moves, as the market quotes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factor {
    name: String,
    kind: FactorKind,
}

/// What a [`Factor`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FactorKind {
    /// The price of an asset.
    Price,
    /// The price of one currency in another.
    ExchangeRate,
}

impl Factor {
    /// The series called `name`.
    pub fn new(name: impl Into<String>, kind: FactorKind) -> Self {
        let name = name.into();
        Self { name, kind }
    }

    /// The name of its series.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it measures.
    pub fn kind(&self) -> FactorKind {
        self.kind
    }
}
