use var_returns::{Level, Risk};

/// The figures of several levels, sorted so that VaR and expected shortfall rise with the level.
/// They can cross where each level has a fit of its own.
pub(crate) struct Rearranged(Vec<(Level, Risk)>);

impl Rearranged {
    pub(crate) fn new(figures: impl IntoIterator<Item = (Level, Risk)>) -> Self {
        let mut figures = Vec::from_iter(figures);
        figures.sort_by_key(|&(level, _)| level);
        figures.dedup_by_key(|&mut (level, _)| level);
        let rising = |figure: fn(&Risk) -> Option<f64>| {
            let mut values = Vec::from_iter(figures.iter().filter_map(|(_, risk)| figure(risk)));
            values.sort_by(f64::total_cmp);
            values.into_iter()
        };
        let (vars, mut shortfalls) = (rising(|risk| Some(risk.var())), rising(Risk::es));
        for ((_, risk), var) in figures.iter_mut().zip(vars) {
            *risk = Risk::new(var, risk.es().and_then(|_| shortfalls.next()));
        }
        Self(figures)
    }

    pub(crate) fn get(&self, level: Level) -> Option<Risk> {
        let rank = self.0.binary_search_by_key(&level, |&(level, _)| level);
        Some(self.0[rank.ok()?].1)
    }
}
