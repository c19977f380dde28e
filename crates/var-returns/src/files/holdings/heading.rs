//! A column's name, and the unit that may follow it, as in `Value (x$1000)` or `Waarde in EUR`.

use var_tables::words::{fold, listed, words};

use super::role::{Role, Sense, senses};
use crate::book::Currency;

const THOUSANDS: &str = "k thousand thousands tsd tausend milliers";
const MILLIONS: &str = "m mm mn mio mln million millions";
const LOCAL: &str = "local lokal lc";
const OTHER_UNITS: &str = "in en em i x base percent pct";

pub(super) struct Heading {
    /// Folded, and without its unit.
    pub(super) name: String,
    pub(super) currency: Option<Currency>,
    /// What its figures are to be multiplied by.
    pub(super) scale: f64,
    pub(super) is_percent: bool,
    /// The kind of value that its unit makes it.
    value_role: Role,
}

impl Heading {
    pub(super) fn of(cell: &str) -> Self {
        let (before, brackets) = cell.split_once(['(', '[']).unwrap_or((cell, ""));
        let mut own = words(before);
        let mut unit = words(brackets);
        unit.splice(..0, own.split_off(name_length(&own)));
        let says = |list| unit.iter().any(|word| listed(list, word));
        let sign = cell.split(|it: char| it.is_whitespace() || "([x)]".contains(it));
        let mut signs = sign.map(|it| it.trim_end_matches(|it: char| it.is_ascii_alphanumeric()));
        // `all` and `top` are also codes.
        let is_code =
            |word: &&String| cell.contains(&word.to_uppercase()) || !listed("all top", word);
        let code = unit
            .iter()
            .filter(is_code)
            .find_map(|word| Currency::known(word));
        let digits = String::from_iter(unit.concat().chars().filter(char::is_ascii_digit));
        Self {
            name: own.concat(),
            currency: code.or_else(|| signs.find_map(Currency::of_sign)),
            scale: match &*digits {
                "000" | "1000" => 1e3,
                "000000" | "1000000" => 1e6,
                "" if says(THOUSANDS) => 1e3,
                "" if says(MILLIONS) => 1e6,
                _ => 1.0,
            },
            is_percent: cell.contains('%')
                || says("percent pct")
                || fold(cell).starts_with("percent"),
            value_role: match (says(LOCAL), says("base")) {
                (true, _) => Role::LocalValue,
                (_, true) => Role::BaseValue,
                _ => Role::Value,
            },
        }
    }

    /// What it may mean.
    pub(super) fn senses(&self) -> impl Iterator<Item = Sense> {
        senses(&self.name).iter().filter_map(|&sense| {
            Some(match sense.role {
                Role::Value if self.is_percent => Sense {
                    role: Role::Weight,
                    rank: usize::MAX,
                },
                Role::Value => Sense {
                    role: self.value_role,
                    ..sense
                },
                Role::Quantity | Role::Asset if self.is_percent => return None,
                _ => sense,
            })
        })
    }
}

/// How many of `words` are the name. Only that of an amount can be followed by a unit.
fn name_length(words: &[String]) -> usize {
    let is_known = |length: &usize| !senses(&words[..*length].concat()).is_empty();
    let ends_in_currency = matches!(words, [.., kind, last] if listed("local base", kind) && listed("currency ccy", last));
    let rest = &words[..words.len() - usize::from(ends_in_currency)];
    let units = rest
        .iter()
        .rev()
        .take(4)
        .take_while(|word| is_unit(word))
        .count();
    let is_amount = |length: &usize| {
        let mut roles = senses(&words[..*length].concat()).iter().map(|it| it.role);
        roles.any(|role| role.is_size() || matches!(role, Role::Price | Role::LastPrice))
    };
    let longest = (rest.len() - units..=words.len()).rfind(is_known);
    longest.filter(is_amount).unwrap_or(words.len())
}

fn is_unit(word: &str) -> bool {
    let lists = [THOUSANDS, MILLIONS, LOCAL, OTHER_UNITS];
    let digits = word.trim_start_matches('x').trim_end_matches('s');
    lists.iter().any(|list| listed(list, word))
        || listed("1 000 1000 1000000", digits)
        || Currency::known(word).is_some()
}
