//! The table that `Display` prints.

use std::fmt;

use super::RegimeFit;

/// Six significant digits, with an exponent only for extreme sizes.
fn digits(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-4..1e6 => format!("{value:.*}", (5.0 - size.log10().floor()) as usize),
        _ => format!("{value:.5e}"),
    }
}

impl fmt::Display for RegimeFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} on {} returns\n", self.model(), self.observations())?;
        for (name, value) in self.parameters() {
            writeln!(f, "{name:<20}{:>14}", digits(value))?;
        }
        writeln!(f)?;
        for (label, value) in [
            ("log-likelihood", self.log_likelihood()),
            ("AIC", self.aic()),
            ("BIC", self.bic()),
        ] {
            writeln!(f, "{label:<20}{value:>14.4}")?;
        }
        write!(f, "\n{:<20}{:>14}{:>14}", "", "regime 1", "regime 2")?;
        let chain = self.process.chain();
        let both = |probability: f64| [probability, 1.0 - probability];
        for (label, values) in [
            ("share of periods", both(chain.stationary())),
            ("mean spell", [1.0 / (1.0 - chain.p11), 1.0 / chain.p21]),
            ("next probability", both(self.next_probability())),
            ("next variance", self.state.variances()),
        ] {
            let [first, second] = values.map(digits);
            write!(f, "\n{label:<20}{first:>14}{second:>14}")?;
        }
        let mut caveats = self.caveats.iter();
        caveats.try_for_each(|caveat| write!(f, "\nwarning: {caveat}"))
    }
}
