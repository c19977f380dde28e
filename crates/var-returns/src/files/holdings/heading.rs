//! A column's name, and the unit that may follow it, as in `Value (x$1000)` or `Waarde in EUR`.

use var_tables::words::{fold, listed, words};

use super::role::{Role, Sense, senses};
use super::scale::{self, BASIS_POINTS, PENCE, Scale};
use crate::book::Currency;

const LOCAL: &str = "local lokal lc";
const OTHER_UNITS: &str = "in en em i x base percent pct";

pub(super) struct Heading {
    /// Folded, and without its unit.
    pub(super) name: String,
    pub(super) currency: Option<Currency>,
    /// What its figures are to be multiplied by.
    pub(super) scale: f64,
    /// False if its unit has words that might change that.
    pub(super) is_understood: bool,
    pub(super) is_percent: bool,
    /// The kind of value that its unit makes it.
    value_role: Role,
}

impl Heading {
    pub(super) fn of(cell: &str) -> Self {
        let cell = &cell
            .replace("basis point", "bp")
            .replace("Basis Point", "bp");
        let (before, brackets) = cell.split_once(['(', '[', '（']).unwrap_or((cell, ""));
        let mut own = words(before);
        let mut unit = words(brackets);
        unit.splice(..0, own.split_off(name_length(&own)));
        // The user may give a role to a name that is not known, such as `Exposure USDm`.
        if senses(&own.concat()).is_empty() {
            let last = own.iter().skip(1).rev().take_while(|word| is_unit(word));
            unit.splice(..0, own[own.len() - last.count()..].iter().cloned());
        }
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
        let currency = code
            .or_else(|| unit.iter().find_map(|word| scale::currency_in(word)))
            .or_else(|| signs.find_map(Currency::of_sign));
        let has_sign = cell.contains(['$', '€', '£', '¥']);
        let scale = Scale::of(&unit, has_sign || currency.is_some());
        // `GBp` has lost its small letter among the words.
        let is_pence = says(PENCE) && scale.is_understood || cell.contains("GBp");
        Self {
            name: own.concat(),
            currency: is_pence.then(|| Currency::parse("GBp")).or(currency),
            scale: scale.factor,
            is_understood: scale.is_understood,
            is_percent: cell.contains('%')
                || says("percent pct")
                || says(BASIS_POINTS)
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
    [LOCAL, OTHER_UNITS, PENCE]
        .iter()
        .any(|list| listed(list, word))
        || scale::is_scale(word)
        || Currency::known(word).is_some()
}

/// The plainest name for a column of holdings that is called `name`, and what its figures are to be
/// multiplied by. Weights are then fractions.
pub fn holdings_meaning(name: &str) -> Option<(&'static str, f64)> {
    let heading = Heading::of(name);
    let role = heading.senses().next()?.role;
    Some(match role {
        _ if !Role::WEIGHTS.contains(&role) => (role.name(), heading.scale),
        _ if heading.is_percent || role == Role::Percent => {
            (Role::Weight.name(), 0.01 * heading.scale)
        }
        _ => (Role::Weight.name(), heading.scale),
    })
}
