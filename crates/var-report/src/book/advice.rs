//! Remedies in the words of a front end.

use var_returns::{Notice, Remedy, Repair};

use super::RiskReport;

impl RiskReport {
    /// Rewords the remedies that name Rust's items, where `advice` has other words for them.
    ///
    /// A front end words the findings that it makes on reading. Those on the prices of a trade, a
    /// hedge or a benchmark are made later, when a figure rests on them.
    ///
    /// # Errors
    ///
    /// The first error of `advice`.
    #[doc(hidden)]
    pub fn advised<E>(
        mut self,
        advice: impl Fn(&Remedy) -> Result<Option<String>, E>,
    ) -> Result<Self, E> {
        for notice in &mut self.figures.notices {
            let Some(remedy) = remedy_in_rust(notice) else {
                continue;
            };
            if let Some(words) = advice(&remedy)? {
                let message = format!("{} ({words})", notice.message());
                *notice = notice.clone().worded(message).with_remedy(words);
            }
        }
        Ok(self)
    }
}

/// A notice keeps only the text of its remedy, so this looks for the one that prints so.
fn remedy_in_rust(notice: &Notice) -> Option<Remedy> {
    let text = notice.remedy()?;
    let repairs = Repair::ALL.iter().copied().map(Remedy::Repair);
    let quoted = text.split('"').nth(1);
    let missing = quoted.map(|marker| Remedy::Missing(marker.into()));
    repairs.chain(missing).find(|it| it.to_string() == text)
}
