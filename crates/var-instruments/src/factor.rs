/// Something in the market that an instrument reads, as it is quoted.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Factor {
    source: Source,
    kind: FactorKind,
    motion: Motion,
}

/// Where a [`Factor`]'s level comes from. Text and numbers convert into it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Source {
    /// The series or curve of this name. A leading `1/` inverts a series.
    Named(String),
    /// This level, which never moves.
    Fixed(f64),
}

/// What a [`Factor`] measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum FactorKind {
    /// The price of an asset or a future.
    Price,
    /// The price of one currency in another.
    ExchangeRate,
    /// Rates in percent a year. An instrument names a whole [`Curve`](crate::Curve), and in a book
    /// each of its tenors is a factor.
    InterestRate,
    /// A rate in percent that is added to a curve.
    Spread,
    /// An implied volatility in percent.
    Volatility,
}

impl std::fmt::Display for FactorKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Price => "price",
            Self::ExchangeRate => "exchange rate",
            Self::InterestRate => "interest rate",
            Self::Spread => "spread",
            Self::Volatility => "volatility",
        })
    }
}

/// How a past move is applied to today's level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Motion {
    /// It changes by the same share.
    Relative,
    /// It changes by the same amount, and so may be 0 or less.
    Absolute,
}

impl Factor {
    /// Rates and spreads move by amounts, and all else by shares.
    pub fn new(source: impl Into<Source>, kind: FactorKind) -> Self {
        let motion = match kind {
            FactorKind::InterestRate | FactorKind::Spread => Motion::Absolute,
            _ => Motion::Relative,
        };
        Self {
            source: source.into(),
            kind,
            motion,
        }
    }

    /// The same factor with another `motion`.
    #[must_use]
    pub fn moving(self, motion: Motion) -> Self {
        Self { motion, ..self }
    }

    /// Where its level comes from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The name of its series or curve, which is empty if it is fixed.
    pub fn name(&self) -> &str {
        match &self.source {
            Source::Named(name) => name,
            Source::Fixed(_) => "",
        }
    }

    /// What it measures.
    pub fn kind(&self) -> FactorKind {
        self.kind
    }

    /// How it moves.
    pub fn motion(&self) -> Motion {
        self.motion
    }
}

/// A name alone is that of a price.
impl From<&str> for Factor {
    fn from(name: &str) -> Self {
        Self::new(name, FactorKind::Price)
    }
}

impl From<&str> for Source {
    fn from(name: &str) -> Self {
        Self::Named(name.to_owned())
    }
}

impl From<String> for Source {
    fn from(name: String) -> Self {
        Self::Named(name)
    }
}

impl From<f64> for Source {
    fn from(level: f64) -> Self {
        Self::Fixed(level)
    }
}
