use var_numerics::special::{ln_beta, student_t_cdf, student_t_quantile};
use var_numerics::{Parameter, Scale};

use crate::ErrorDistribution;

/// Student's t, scaled to variance 1, named `t`.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct StudentT {
    nu: Option<f64>,
}

impl StudentT {
    /// The law with `nu` to be estimated.
    pub fn estimated() -> Self {
        Self::default()
    }

    /// The law with `nu` held at a value above 2.
    pub fn fixed(nu: f64) -> Self {
        Self { nu: Some(nu) }
    }
}

impl ErrorDistribution for StudentT {
    fn name(&self) -> String {
        self.nu.map_or("t".into(), |nu| format!("t({nu})"))
    }

    fn parameters(&self) -> Vec<Parameter> {
        let nu = Parameter::new("nu", 2.1, 100.0)
            .starting_at(8.0)
            .searched_on(Scale::Reciprocal);
        vec![self.nu.map_or(nu.clone(), |value| nu.fixed_at(value))]
    }

    fn ln_density(&self, shape: &[f64], z: f64) -> f64 {
        let nu = shape[0];
        -0.5 * ((nu + 1.0) * (z * z / (nu - 2.0)).ln_1p() + (nu - 2.0).ln())
            - ln_beta(0.5 * nu, 0.5)
    }

    fn cdf(&self, shape: &[f64], z: f64) -> f64 {
        student_t_cdf(z / (1.0 - 2.0 / shape[0]).sqrt(), shape[0])
    }

    fn quantile(&self, shape: &[f64], p: f64) -> f64 {
        student_t_quantile(p, shape[0]) * (1.0 - 2.0 / shape[0]).sqrt()
    }
}
