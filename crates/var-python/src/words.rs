//! Arguments that are one of a few words.

use var_core::backtest::Preference;
use var_core::prelude::*;
use var_core::returns::files::{DateOrder, DecimalMark, Duplicates};
use var_core::returns::{Period, Repair};

use crate::error::{Failure, Result};

/// An argument's name, and the meaning of each word that it takes.
pub(crate) struct Words<T: 'static>(&'static str, &'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Words<T> {
    pub(crate) fn read(&self, word: &str) -> Result<T> {
        choose(self.0, word, self.1)
    }

    pub(crate) fn read_any(&self, word: Option<&str>) -> Result<Option<T>> {
        word.map(|word| self.read(word)).transpose()
    }

    pub(crate) fn word(&self, meaning: T) -> Option<&'static str> {
        Some(self.1.iter().find(|(_, own)| *own == meaning)?.0)
    }
}

fn choose<T: Copy>(argument: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices
        .iter()
        .find(|(own, _)| own.eq_ignore_ascii_case(word));
    found.map(|&(_, meaning)| meaning).ok_or_else(|| {
        let words = Vec::from_iter(choices.iter().map(|(own, _)| format!("{own:?}"))).join(", ");
        Failure::argument(format!("{argument} must be one of {words}, not {word:?}"))
    })
}

pub(crate) const TAIL: Words<Tail> = Words("tail", &[("left", Tail::Left), ("right", Tail::Right)]);
pub(crate) const TAILS: Words<&[Tail]> = Words(
    "tail",
    &[
        ("left", &[Tail::Left]),
        ("right", &[Tail::Right]),
        ("both", &[Tail::Left, Tail::Right]),
    ],
);
pub(crate) const KIND: Words<ReturnKind> = Words(
    "kind",
    &[
        ("log", ReturnKind::Log),
        ("simple", ReturnKind::Simple),
        ("difference", ReturnKind::Difference),
    ],
);
pub(crate) const UNIT: Words<Unit> = Words(
    "unit",
    &[("percent", Unit::Percent), ("fraction", Unit::Fraction)],
);
pub(crate) const PREFER: Words<Preference> = Words(
    "prefer",
    &[
        ("capital", Preference::LeastCapital),
        ("loss", Preference::LeastLoss),
    ],
);
pub(crate) const LOSS: Words<Loss> = Words(
    "loss",
    &[
        ("quantile", Loss::Quantile),
        ("fissler-ziegel", Loss::FisslerZiegel),
        ("lopez", Loss::Lopez),
    ],
);
pub(crate) const DATE_ORDER: Words<DateOrder> = Words(
    "date_order",
    &[
        ("dmy", DateOrder::DayFirst),
        ("mdy", DateOrder::MonthFirst),
        ("ymd", DateOrder::YearFirst),
    ],
);
pub(crate) const DECIMAL_MARK: Words<DecimalMark> = Words(
    "decimal_mark",
    &[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)],
);
pub(crate) const DUPLICATES: Words<Duplicates> = Words(
    "duplicates",
    &[("first", Duplicates::First), ("last", Duplicates::Last)],
);
pub(crate) const PERIOD: Words<Period> = Words(
    "resample",
    &[
        ("day", Period::TradingDay),
        ("week", Period::Week),
        ("month", Period::Month),
        ("quarter", Period::Quarter),
        ("year", Period::Year),
    ],
);

pub(crate) fn repairs(words: &[String]) -> Result<Vec<Repair>> {
    let each = Repair::ALL
        .iter()
        .map(|one| (one.name(), std::slice::from_ref(one)));
    let choices = Vec::from_iter(each.chain([("all", Repair::ALL)]));
    let chosen = words.iter().map(|word| choose("repair", word, &choices));
    Ok(chosen.collect::<Result<Vec<_>>>()?.concat())
}

pub(crate) fn level(confidence: f64) -> Result<Level> {
    Level::confidence(confidence).map_err(|cause| Failure::argument(format!("level: {cause}")))
}

pub(crate) fn levels(confidences: &[f64]) -> Result<Vec<Level>> {
    confidences.iter().copied().map(level).collect()
}

pub(crate) fn models(names: &[String]) -> Result<Vec<NamedModel>> {
    names.iter().map(|name| Ok(name.parse()?)).collect()
}
