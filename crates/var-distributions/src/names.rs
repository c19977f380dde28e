use std::sync::Arc;

use crate::{ErrorDistribution, Ged, Gh, Jsu, LawError, Nig, Normal, SkewGed, SkewT, StudentT};

/// The built-in family with this name, in any letter case: the inverse of
/// [`ErrorDistribution::name`].
///
/// The names are `normal`, `t`, `skewt`, `ged`, `skewged`, `jsu`, `nig` and `gh`. Values in brackets,
/// one for each parameter, fix the shape.
///
/// ```
/// assert_eq!(var_distributions::named("SkewT(5, 0.9)")?.name(), "skewt(5,0.9)");
/// # Ok::<(), var_distributions::LawError>(())
/// ```
///
/// # Errors
///
/// If the name is not one of these, or the law does not exist at the values given.
pub fn named(name: &str) -> Result<Arc<dyn ErrorDistribution>, LawError> {
    const LONGEST_ECHO: usize = 80;
    let unknown = || LawError::UnknownName(name.chars().take(LONGEST_ECHO).collect());
    let (family, values) = match name
        .trim()
        .strip_suffix(')')
        .and_then(|x| x.split_once('('))
    {
        Some((family, list)) => {
            // No law takes as many as are read, so a longer list is still refused.
            let values = list.splitn(8, ',').map(|value| value.trim().parse::<f64>());
            (
                family,
                values.collect::<Result<_, _>>().map_err(|_| unknown())?,
            )
        }
        None => (name, Vec::new()),
    };
    let family = family.trim().to_ascii_lowercase();
    let Some(law) = build(&family, &values) else {
        return Err(LawError::ParameterCount {
            expected: build(&family, &[]).ok_or_else(unknown)?.parameters().len(),
            given: values.len(),
            law: family,
        });
    };
    law.verify().map(|()| law)
}

fn build(family: &str, values: &[f64]) -> Option<Arc<dyn ErrorDistribution>> {
    Some(match (family, values) {
        ("normal", []) => Arc::new(Normal),
        ("t", []) => Arc::new(StudentT::estimated()),
        ("t", &[nu]) => Arc::new(StudentT::fixed(nu)),
        ("skewt", []) => Arc::new(SkewT::estimated()),
        ("skewt", &[nu, xi]) => Arc::new(SkewT::fixed(nu, xi)),
        ("ged", []) => Arc::new(Ged::estimated()),
        ("ged", &[nu]) => Arc::new(Ged::fixed(nu)),
        ("skewged", []) => Arc::new(SkewGed::estimated()),
        ("skewged", &[nu, xi]) => Arc::new(SkewGed::fixed(nu, xi)),
        ("jsu", []) => Arc::new(Jsu::estimated()),
        ("jsu", &[gamma, delta]) => Arc::new(Jsu::fixed(gamma, delta)),
        ("nig", []) => Arc::new(Nig::estimated()),
        ("nig", &[rho, zeta]) => Arc::new(Nig::fixed(rho, zeta)),
        ("gh", []) => Arc::new(Gh::estimated()),
        ("gh", &[rho, zeta, lambda]) => Arc::new(Gh::fixed(rho, zeta, lambda)),
        _ => return None,
    })
}
