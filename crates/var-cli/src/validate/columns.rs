//! Which columns of a desk's file hold its profits, VaR and ES.

use anyhow::{Result, bail, ensure};
use var_core::backtest::Warning;
use var_core::returns::{Notice, Severity};

use super::Options;
use super::names::{flag_for, horizon_in, level_in, numbers};
use crate::input::quoted;

pub(super) struct Columns {
    pnl: String,
    pub(super) var: Vec<String>,
    es: Vec<String>,
    /// Some name is neither the user's nor the default.
    is_guess: bool,
}

impl Columns {
    /// Those that the options name, or else those among `all` whose names say what they hold.
    pub(super) fn find(options: &Options, all: &[String]) -> Result<Self> {
        let pnl = match &options.pnl {
            Some(name) => name.clone(),
            None => one_for("pnl", all)?,
        };
        let var = match options.var.as_slice() {
            [] => vec![one_for("var", all)?],
            names => names.to_vec(),
        };
        let is_var_guess = options.var.is_empty() && var != ["var"];
        let mut es = options.es.clone();
        if es.is_empty() && (is_var_guess || var == ["var"]) {
            es.extend(es_beside(&var[0], all));
        }
        ensure!(
            es.is_empty() || es.len() == var.len(),
            "give --es once for each --var, or not at all"
        );
        let is_guess = is_var_guess || options.pnl.is_none() && pnl != "pnl";
        Ok(Self {
            pnl,
            var,
            es,
            is_guess,
        })
    }

    /// The profits, each VaR and then each ES.
    pub(super) fn names(&self) -> Vec<&String> {
        self.flagged().map(|(_, name)| name).collect()
    }

    /// The flag that names this column.
    pub(super) fn flag_of(&self, name: &str) -> &'static str {
        let found = self.flagged().find(|(_, own)| *own == name);
        found.map_or("pnl, --var or --es", |(flag, _)| flag)
    }

    fn flagged(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let var = self.var.iter().map(|name| ("var", name));
        let es = self.es.iter().map(|name| ("es", name));
        [("pnl", &self.pnl)].into_iter().chain(var).chain(es)
    }

    fn flags(&self) -> String {
        let flag = |(flag, name): (_, &String)| format!("--{flag} {}", quoted(name));
        Vec::from_iter(self.flagged().map(flag)).join(" ")
    }

    pub(super) fn note(&self) -> Option<Notice> {
        let message = format!("read the columns as with {}", self.flags());
        self.is_guess
            .then(|| Notice::new(Severity::Note, "chose_column", message))
    }

    /// Refuses a guess that needs a second one to be read rightly, and gives the flags for both.
    pub(super) fn confirm(&self, options: &Options, warnings: &[Warning]) -> Result<()> {
        let name = &self.var[0];
        let mut reasons = Vec::new();
        let mut flags = Vec::new();
        if warnings.contains(&Warning::NegativeVar) && !options.negative_var {
            reasons.push(format!("`{name}` is mostly negative"));
            flags.push("--negative-var".to_owned());
        }
        if warnings.contains(&Warning::NamedAsLosses) {
            reasons.push(format!("`{}` is named as a loss", self.pnl));
            flags.push("--tail right".to_owned());
        }
        let differs = |level: &f64| (level - options.level.confidence_level()).abs() > 1e-9;
        if let Some(level) = level_in(name).filter(differs) {
            reasons.push(format!("`{name}` names another level"));
            flags.push(format!("--level {level}"));
        }
        if let Some(days) = horizon_in(name).filter(|&days| days != options.horizon) {
            reasons.push(format!("`{name}` names another horizon"));
            flags.push(format!("--horizon {days}"));
        }
        if reasons.is_empty() || !self.is_guess {
            return Ok(());
        }
        bail!(
            "the columns were told by their names, and {} (settle it with {} {})",
            reasons.join(", and "),
            self.flags(),
            flags.join(" ")
        )
    }
}

/// The column for `flag`. If none is likely it is the flag's own name, which the reader then lacks.
fn one_for(flag: &str, all: &[String]) -> Result<String> {
    let bare = |name: &String| {
        name.to_lowercase()
            .replace(|it: char| !it.is_alphanumeric(), "")
    };
    if all.iter().any(|name| bare(name) == flag) {
        return Ok(flag.to_owned());
    }
    let likely = Vec::from_iter(all.iter().filter(|name| flag_for(name) == Some(flag)));
    match likely.as_slice() {
        [] => Ok(flag.to_owned()),
        [only] => Ok(only.to_string()),
        [first, ..] => {
            let names = Vec::from_iter(likely.iter().map(|name| format!("`{name}`")));
            bail!(
                "several columns could be meant: {} (settle it with --{flag} {}, or with another)",
                names.join(", "),
                quoted(first)
            )
        }
    }
}

/// The column `es`, or else the one ES whose name has the level and horizon of the VaR's.
fn es_beside(var: &str, all: &[String]) -> Option<String> {
    let plain = all.iter().find(|name| name.eq_ignore_ascii_case("es"));
    let fits = |name: &&String| flag_for(name) == Some("es") && numbers(name) == numbers(var);
    match Vec::from_iter(all.iter().filter(fits)).as_slice() {
        [only] if var != "var" => Some(only.to_string()),
        _ => plain.cloned(),
    }
}
