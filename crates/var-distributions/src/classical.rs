use crate::kernel::Kernel;
use crate::laws::{Gh, Hyperbolic, NIG_LAMBDA, Nig};
use crate::{Law, LawError};

/// A generalised hyperbolic law in its classical parameters, with any mean and variance.
///
/// It is the law of `mean() + standard_deviation() · z`, where `z` follows [`law`](Self::law).
///
/// ```
/// use var_distributions::HyperbolicParameters;
///
/// let nig = HyperbolicParameters::nig(0.72873077, -0.0394378, 0.67966102, 0.03683542)?;
/// let quantile = nig.mean() + nig.standard_deviation() * nig.law().quantile(0.01)?;
/// assert!((quantile + 2.85831).abs() < 1e-5);
///
/// let doubled = HyperbolicParameters::from_law(nig.law(), 0.0, 2.0 * nig.standard_deviation())?;
/// assert!((doubled.delta() - 2.0 * nig.delta()).abs() < 1e-12);
/// # Ok::<(), var_distributions::LawError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct HyperbolicParameters {
    law: Law,
    delta: f64,
    mu: f64,
}

impl HyperbolicParameters {
    /// The normal inverse Gaussian law with these parameters.
    ///
    /// # Errors
    ///
    /// Unless `|beta| < alpha`, `delta > 0` and all are finite, or if the shape is more extreme than
    /// [`Nig`] allows.
    pub fn nig(alpha: f64, beta: f64, delta: f64, mu: f64) -> Result<Self, LawError> {
        let law = Law::new(Nig::estimated(), &invariants(alpha, beta, delta, mu)?)?;
        Ok(Self { law, delta, mu })
    }

    /// The generalised hyperbolic law with these parameters.
    ///
    /// # Errors
    ///
    /// As for [`HyperbolicParameters::nig`].
    pub fn gh(alpha: f64, beta: f64, delta: f64, mu: f64, lambda: f64) -> Result<Self, LawError> {
        let [rho, zeta] = invariants(alpha, beta, delta, mu)?;
        let law = Law::new(Gh::estimated(), &[rho, zeta, lambda])?;
        Ok(Self { law, delta, mu })
    }

    /// The parameters of `mean + standard_deviation · z`, where `z` follows a [`Nig`] or [`Gh`] law.
    ///
    /// # Errors
    ///
    /// If `law` is another, `mean` is not finite or `standard_deviation` is not positive and finite.
    pub fn from_law(law: &Law, mean: f64, standard_deviation: f64) -> Result<Self, LawError> {
        if !law.is::<Nig>() && !law.is::<Gh>() {
            return Err(LawError::NotHyperbolic(law.name()));
        }
        require("the mean", mean, mean.is_finite(), "finite")?;
        require_positive("the standard deviation", standard_deviation)?;
        let frame = Hyperbolic::<0>::new(law.shape()).frame;
        let delta = standard_deviation / frame.scale.value;
        Ok(Self {
            law: law.clone(),
            delta,
            mu: mean - delta * frame.shift.value,
        })
    }

    /// The standardised law, with the parameters `rho`, `zeta` and perhaps `lambda`.
    pub fn law(&self) -> &Law {
        &self.law
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.mu + self.delta * self.kernel().frame.shift.value
    }

    /// The standard deviation.
    pub fn standard_deviation(&self) -> f64 {
        self.delta * self.kernel().frame.scale.value
    }

    /// The steepness α.
    pub fn alpha(&self) -> f64 {
        self.kernel().a.value / self.delta
    }

    /// The asymmetry β.
    pub fn beta(&self) -> f64 {
        self.kernel().b.value / self.delta
    }

    /// The scale δ.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The location μ.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// The index λ, which is -1/2 for a normal inverse Gaussian law.
    pub fn lambda(&self) -> f64 {
        self.law.shape().get(2).copied().unwrap_or(NIG_LAMBDA)
    }

    fn kernel(&self) -> Hyperbolic<0> {
        Hyperbolic::new(self.law.shape())
    }
}

/// `rho` and `zeta`.
fn invariants(alpha: f64, beta: f64, delta: f64, mu: f64) -> Result<[f64; 2], LawError> {
    require_positive("alpha", alpha)?;
    require(
        "beta",
        beta,
        beta.abs() < alpha,
        "smaller in size than alpha",
    )?;
    require_positive("delta", delta)?;
    require("mu", mu, mu.is_finite(), "finite")?;
    let rho = beta / alpha;
    Ok([rho, delta * alpha * ((1.0 - rho) * (1.0 + rho)).sqrt()])
}

fn require_positive(name: &'static str, value: f64) -> Result<(), LawError> {
    let holds = value > 0.0 && value.is_finite();
    require(name, value, holds, "positive and finite")
}

fn require(
    name: &'static str,
    value: f64,
    holds: bool,
    condition: &'static str,
) -> Result<(), LawError> {
    holds.then_some(()).ok_or(LawError::OutOfRange {
        name,
        value,
        condition,
    })
}
