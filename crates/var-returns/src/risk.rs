//! Value at Risk and expected shortfall, as returns or in money.

use std::fmt;

use crate::{Convention, ReturnKind, ReturnsError};

/// The side of the return distribution on which a position loses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Tail {
    /// Falling prices: the risk of a long position.
    #[default]
    Left,
    /// Rising prices: the risk of a short position.
    Right,
}

impl Tail {
    /// The factor that turns a return into a loss: -1 on the left, 1 on the right.
    pub fn sign(self) -> f64 {
        match self {
            Self::Left => -1.0,
            Self::Right => 1.0,
        }
    }

    /// The loss that a return brings on this side; negative for a gain.
    #[inline]
    pub fn loss(self, value: f64) -> f64 {
        self.sign() * value
    }
}

impl fmt::Display for Tail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Left => "left",
            Self::Right => "right",
        })
    }
}

/// Value at Risk and expected shortfall, both positive for a loss, in the unit of the returns.
///
/// ```
/// use var_returns::{Convention, Risk, Tail, Unit};
///
/// let risk = Risk::new(2.0, Some(2.5));
/// let money = risk.in_money(50_000.0, Tail::Left, Convention::simple(Unit::Percent))?;
/// assert_eq!((money.var(), money.es()), (1000.0, Some(1250.0)));
/// # Ok::<(), var_returns::ReturnsError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Risk {
    var: f64,
    es: Option<f64>,
}

impl Risk {
    /// A VaR with its ES, or with `None` where the tail has no mean.
    pub fn new(var: f64, es: Option<f64>) -> Self {
        Self { var, es }
    }

    /// The loss that is exceeded with the level's tail probability.
    pub fn var(&self) -> f64 {
        self.var
    }

    /// The mean loss beyond the VaR, or `None` where it is undefined.
    pub fn es(&self) -> Option<f64> {
        self.es
    }

    /// The risk in money of a position worth `value`: long for the left tail, short for the right.
    ///
    /// For simple returns both figures are exact. For log returns the VaR is exact, and the ES is
    /// the loss at the mean log return of the tail, because the exact figure depends on the tail's
    /// whole shape. That overstates a long position's ES and understates a short one's, by about
    /// `value` times half the variance of the log returns in the tail.
    ///
    /// # Errors
    ///
    /// If the convention is not known, if it is that of price differences (see
    /// [`Risk::for_units`]), or if `value` is negative or not finite. Also
    /// [`ReturnsError::WeightedLogReturns`] and [`ReturnsError::LossBeyondValue`].
    pub fn in_money(
        &self,
        value: f64,
        tail: Tail,
        convention: Convention,
    ) -> Result<Self, ReturnsError> {
        let kind = convention.known_kind()?;
        let whole = convention.known_unit()?.whole();
        let money = self.scaled(value, |loss| match kind {
            ReturnKind::Log => tail.loss(tail.loss(loss / whole).exp_m1()),
            _ => loss / whole,
        })?;
        if kind == ReturnKind::Simple && tail == Tail::Left && self.var > whole {
            let share = self.var / whole;
            return Err(ReturnsError::LossBeyondValue { share });
        }
        Ok(money)
    }

    /// The risk in money of holding `units` of an asset whose returns are price differences. Both
    /// figures are exact.
    ///
    /// # Errors
    ///
    /// If the convention is not that of price differences, or `units` is negative or not finite.
    pub fn for_units(&self, units: f64, convention: Convention) -> Result<Self, ReturnsError> {
        match convention.known_kind()? {
            ReturnKind::Difference => self.scaled(units, |loss| loss),
            _ => Err(ReturnsError::NotDifferences),
        }
    }

    fn scaled(&self, size: f64, loss_of_one: impl Fn(f64) -> f64) -> Result<Self, ReturnsError> {
        let var = size * loss_of_one(self.var);
        let es = self.es.map(|es| size * loss_of_one(es));
        if size >= 0.0 && var.is_finite() && es.is_none_or(f64::is_finite) {
            Ok(Self { var, es })
        } else {
            Err(ReturnsError::PositionSize { value: size })
        }
    }
}

/// Four decimals unless the format asks for another precision.
impl fmt::Display for Risk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(4);
        write!(f, "VaR {:.digits$}, ", self.var)?;
        match self.es {
            Some(es) => write!(f, "ES {es:.digits$}"),
            None => write!(f, "ES undefined"),
        }
    }
}
