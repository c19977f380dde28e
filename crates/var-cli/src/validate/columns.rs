//! Which columns of a desk's file hold its profits, VaR and ES.

use anyhow::{Result, bail, ensure};
use var_core::backtest::Warning;
use var_core::returns::{Notice, Severity};

use super::Options;
use crate::input::quoted;

const PROFITS: &str = "pnl pl pandl profit profits return returns ret actual hypothetical realised \
    realized gain loss losses";
const VAR: &str = "var valueatrisk";
const ES: &str = "es cvar tvar etl shortfall expectedshortfall";
/// These make it another figure, such as a count of exceptions.
const OTHERS: &str = "breach breaches exception exceptions exceedance violation violations hit \
    flag limit cum cumulative ytd mtd";

/// Words whose usual capitals start no word.
const SPELLINGS: [(&str, &str); 4] = [
    ("PnL", "Pnl"),
    ("PandL", "Pandl"),
    ("VaR", "Var"),
    ("ValueAtRisk", "Var"),
];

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
        let mut needs = Vec::new();
        let mut need = |reason: String, flag: String| needs.push((reason, flag));
        if warnings.contains(&Warning::NegativeVar) && !options.negative_var {
            need(
                format!("`{name}` is mostly negative"),
                "--negative-var".into(),
            );
        }
        if warnings.contains(&Warning::NamedAsLosses) {
            need(
                format!("`{}` is named as a loss", self.pnl),
                "--tail right".into(),
            );
        }
        let differs = |level: &f64| (level - options.level.confidence_level()).abs() > 1e-9;
        if let Some(level) = level_in(name).filter(differs) {
            need(
                format!("`{name}` names another level"),
                format!("--level {level}"),
            );
        }
        if let Some(days) = horizon_in(name).filter(|&days| days != options.horizon) {
            need(
                format!("`{name}` names another horizon"),
                format!("--horizon {days}"),
            );
        }
        if needs.is_empty() || !self.is_guess {
            return Ok(());
        }
        let (reasons, flags): (Vec<_>, Vec<_>) = needs.into_iter().unzip();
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
    let likely = Vec::from_iter(all.iter().filter(|name| flag_for(name) == Some(flag)));
    match likely.as_slice() {
        _ if all.iter().any(|name| {
            name.to_lowercase()
                .replace(|it: char| !it.is_alphanumeric(), "")
                == flag
        }) =>
        {
            Ok(flag.to_owned())
        }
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

/// The flag whose column has a name like this.
fn flag_for(name: &str) -> Option<&'static str> {
    let mut words = words(name);
    words.push(words.concat());
    let says = |list: &str| {
        list.split(' ')
            .any(|word| words.iter().any(|it| it == word))
    };
    let flags = [
        (OTHERS, None),
        (ES, Some("es")),
        (VAR, Some("var")),
        (PROFITS, Some("pnl")),
    ];
    flags.into_iter().find(|(list, _)| says(list))?.1
}

/// The words of a name in lower case, be it `daily_pnl` or `DailyPnL`. `P&L` and `P/L` are one each.
fn words(name: &str) -> Vec<String> {
    let plain = |name: String, (usual, word): (&str, &str)| name.replace(usual, word);
    let name = SPELLINGS.into_iter().fold(name.to_owned(), plain);
    let name = camel_case_apart(&name).to_lowercase();
    let name = name.replace("p&l", "pl").replace("p/l", "pl");
    let words = name.split(|it: char| !it.is_alphabetic());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// `name` with a space before each capital that starts a word. The `C` of `CVar` stays with it.
fn camel_case_apart(name: &str) -> String {
    let letters = Vec::from_iter(name.chars());
    let mut apart = String::new();
    let mut capitals = 0;
    for (at, &letter) in letters.iter().enumerate() {
        let follows_small = at > 0 && letters[at - 1].is_lowercase();
        let ends_capitals = capitals > 1 && letters.get(at + 1).is_some_and(|it| it.is_lowercase());
        if letter.is_uppercase() && (follows_small || ends_capitals) {
            apart.push(' ');
        }
        capitals = if letter.is_uppercase() {
            capitals + 1
        } else {
            0
        };
        apart.push(letter);
    }
    apart
}

/// A number in a name.
#[derive(PartialEq)]
struct Quantity {
    digits: String,
    is_days: bool,
}

fn numbers(name: &str) -> Vec<Quantity> {
    let name = name.to_lowercase().replace(',', ".");
    let mut rest = name.as_str();
    let mut numbers = Vec::new();
    while let Some(start) = rest.find(|it: char| it.is_ascii_digit()) {
        let number = &rest[start..];
        rest = number.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
        let after = rest.trim_start_matches([' ', '-', '_']).chars();
        let unit: String = after.take_while(|it| it.is_alphabetic()).collect();
        numbers.push(Quantity {
            digits: number[..number.len() - rest.len()].to_owned(),
            is_days: matches!(unit.as_str(), "d" | "day" | "days"),
        });
    }
    numbers
}

/// That of `VaR 95`, `var975`, `var_0.05` or `VaR 5%`.
fn level_in(name: &str) -> Option<f64> {
    let level = |number: Quantity| match number.digits.as_str() {
        _ if number.is_days => None,
        "90" | "0.9" | "0.90" => Some(0.9),
        "95" | "0.95" | "0.05" | "05" | "5" => Some(0.95),
        "97.5" | "975" | "0.975" | "0.025" | "2.5" => Some(0.975),
        "99" | "0.99" | "0.01" => Some(0.99),
        "99.5" | "995" | "0.995" => Some(0.995),
        "99.9" | "999" | "0.999" => Some(0.999),
        _ => None,
    };
    numbers(name).into_iter().find_map(level)
}

/// That of `VaR 10d` or `10-day VaR`.
fn horizon_in(name: &str) -> Option<usize> {
    let days = numbers(name).into_iter().find(|it| it.is_days)?;
    days.digits.parse().ok()
}
