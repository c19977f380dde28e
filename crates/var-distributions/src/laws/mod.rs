//! The built-in laws.

mod ged;
mod hyperbolic;
mod jsu;
mod normal;
mod skewed;
mod student;
mod symmetric;

pub use ged::{Ged, SkewGed};
pub use hyperbolic::{Gh, Nig};
pub(crate) use hyperbolic::{Hyperbolic, NIG_LAMBDA};
pub use jsu::Jsu;
pub use normal::Normal;
pub use student::{SkewT, StudentT};

/// Declares a family from its kernel, the ranges in which its parameters are estimated and the
/// condition for it to exist. Further methods of the trait may follow.
macro_rules! family {
    (
        $(#[$docs:meta])*
        $family:ident($name:literal, $kernel:ident, $count:literal) {
            $($parameter:ident: $range:expr),+;
            exists if $exists:expr;
            $($methods:item)*
        }
    ) => {
        $(#[$docs])*
        #[derive(Debug, Clone, Copy, PartialEq, Default)]
        pub struct $family {
            fixed: Option<[f64; $count]>,
        }

        impl $family {
            /// The family, with every parameter to be estimated.
            pub fn estimated() -> Self {
                Self::default()
            }

            /// The family with nothing left to estimate. Values at which the law does not exist
            /// are refused when it is used.
            pub fn fixed($($parameter: f64),+) -> Self {
                Self { fixed: Some([$($parameter),+]) }
            }
        }

        // The block keeps these names out of the module that declares the family.
        const _: () = {
            use var_numerics::{Parameter, Random};
            use $crate::kernel::{self, Kernel, Member};
            use $crate::numerical::Side;
            use $crate::{Derivatives, ErrorDistribution, LawError, PartialMoments};

            impl ErrorDistribution for $family {
                fn name(&self) -> String {
                    match self.fixed {
                        None => $name.into(),
                        Some(shape) => format!("{}({})", $name, shape.map(|x| x.to_string()).join(",")),
                    }
                }

                fn parameters(&self) -> Vec<Parameter> {
                    match self.fixed {
                        None => vec![$($range),+],
                        Some([$($parameter),+]) => vec![$($range.fixed_at($parameter)),+],
                    }
                }

                fn admits(&self, shape: &[f64]) -> bool {
                    matches!(*shape, [$($parameter),+] if $exists)
                        && self.fixed.is_none_or(|fixed| fixed == shape)
                }

                fn verify(&self) -> Result<(), LawError> {
                    $crate::distribution::starting_shape(self).map(drop)
                }

                fn ln_density(&self, shape: &[f64], z: f64) -> f64 {
                    $kernel::<0>::new(shape).ln_density(z)
                }

                fn cdf(&self, shape: &[f64], z: f64) -> f64 {
                    $kernel::<0>::new(shape).probability(Side::Below, z)
                }

                fn survival(&self, shape: &[f64], z: f64) -> f64 {
                    $kernel::<0>::new(shape).probability(Side::Above, z)
                }

                fn quantile(&self, shape: &[f64], p: f64) -> f64 {
                    $kernel::<0>::new(shape).quantile(Side::Below, p)
                }

                fn upper_quantile(&self, shape: &[f64], p: f64) -> f64 {
                    $kernel::<0>::new(shape).quantile(Side::Above, p)
                }

                fn partial_mean(&self, shape: &[f64], z: f64) -> f64 {
                    $kernel::<0>::new(shape).partial_mean(z)
                }

                fn partial_moments(&self, shape: &[f64], power: f64) -> PartialMoments {
                    $kernel::<0>::new(shape).partial_moments(power)
                }

                fn exponential_moment(&self, shape: &[f64], below: f64, above: f64) -> f64 {
                    $kernel::<0>::new(shape).exponential_moment(below, above)
                }

                fn sample(&self, shape: &[f64], random: &mut Random, out: &mut [f64]) {
                    $kernel::<0>::new(shape).sample(random, out);
                }

                fn is_worth_tabulating(&self) -> bool {
                    true
                }

                fn ln_densities(&self, shape: &[f64], z: &[f64], out: &mut [f64]) {
                    kernel::ln_densities(&$kernel::<0>::for_window(shape, z), z, out);
                }

                fn log_likelihood(&self, shape: &[f64], z: &[f64], weights: Option<&[f64]>) -> f64 {
                    kernel::log_likelihood(&$kernel::<0>::for_window(shape, z), z, weights)
                }

                fn differentiate(
                    &self,
                    shape: &[f64],
                    z: &[f64],
                    weights: Option<&[f64]>,
                    out: &mut Derivatives<'_>,
                ) -> f64 {
                    kernel::differentiate(&$kernel::<$count>::for_window(shape, z), z, weights, out)
                }

                fn scorer(&self, shape: &[f64]) -> Option<$crate::Scorer> {
                    let kernel = $kernel::<$count>::new(shape);
                    Some($crate::Scorer::of(move |z| kernel::scores(&kernel, z)))
                }

                $($methods)*
            }
        };
    };
}
use family;
