//! What the unit in a heading multiplies its figures by.

use var_tables::words::listed;

use super::role::senses;
use crate::book::Currency;

#[rustfmt::skip]
const SCALES: [(f64, &str); 9] = [
    (1e3, "k thousand thousands ths tsd tausend milliers migliaia miles tusen tkr тыс 千 천"),
    (1e4, "万 萬 만"),
    (1e5, "lakh lakhs lac lacs"),
    (1e6, "m mm mn mio mln million millions millionen millones milioni miljoen mkr млн 百万 百萬 백만"),
    (1e7, "cr crore crores 千万"),
    (1e8, "亿 億 억"),
    (1e9, "bn bln billion billions mrd mld milliarden milliards млрд 十亿 十億"),
    (1e12, "tn trn trillion trillions"),
    (0.01, BASIS_POINTS),
];
/// They are read as hundredths of a percent.
pub(super) const BASIS_POINTS: &str = "bp bps";
pub(super) const PENCE: &str = "p pence";

/// Words that leave the figures as they are.
const NEUTRAL: &str = "in en em i x of as at on the to and base local lokal lc percent pct points \
    net gross total market book held current reporting fund portfolio account nav end day today \
    unaudited note rounded est estimated approx mv eod us u hk nz ca c au a s r rs kr fr rmb zl kc \
    pcs pieces settled signed mid bid ask close last clean dirty mtm basis trade date settlement \
    incl excl q1 q2 q3 q4 dollar dollars euro euros pound pounds sterling yen franc francs rupees руб 円 元 원 株 股 \
    jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july \
    august september october november december";

pub(super) struct Scale {
    pub(super) factor: f64,
    /// False if some word is unknown, or two disagree.
    pub(super) is_understood: bool,
}

impl Scale {
    /// Of the folded words of a unit.
    pub(super) fn of(unit: &[String], has_currency: bool) -> Self {
        let is_digits = |word: &str| word.bytes().all(|it| it.is_ascii_digit());
        let is_year = |word: &String| word.parse().is_ok_and(|it: u16| (1900..2100).contains(&it));
        let has_date = unit.iter().any(is_year);
        let mut factors = Vec::new();
        let mut initials = Vec::new();
        let mut zeros = 0;
        let mut is_understood = true;
        for word in unit {
            if let Some(count) = zeros_in(word) {
                zeros += count;
            } else if let Some(factor) = factor_of(word) {
                match word.is_ascii() && word.len() < 3 {
                    true => initials.push(factor),
                    false => factors.push(factor),
                }
            } else if word == "b" && has_currency {
                // Alone it is as likely the mark of a footnote.
                initials.push(1e9);
            } else {
                is_understood &= has_date && is_digits(word) || is_neutral(word);
            }
        }
        // Among unknown words, as in `Dr/Cr` or `m-t-m`, a letter or two may stand for anything.
        if is_understood {
            factors.extend(initials);
        }
        factors.extend((zeros > 0).then(|| 10_f64.powi(zeros.min(12))));
        factors.dedup();
        Self {
            factor: factors.first().copied().unwrap_or(1.0),
            is_understood: factors.len() < 2
                && (is_understood || !senses(&unit.concat()).is_empty()),
        }
    }
}

/// Whether the word says how large the figures are.
pub(super) fn is_scale(word: &str) -> bool {
    zeros_in(word).is_some() || factor_of(word).is_some()
}

/// The currency in a word such as `TEUR`, `USDm` or `千円`.
pub(super) fn currency_in(word: &str) -> Option<Currency> {
    let of_sign = || Currency::of_sign("円").filter(|_| word.ends_with('円'));
    around_code(word)
        .map(|(currency, _)| currency)
        .or_else(of_sign)
}

/// Those of `000s` or `x1000`, and none for the `1` of `1,000`.
fn zeros_in(word: &str) -> Option<i32> {
    match word.trim_start_matches('x').trim_end_matches('s') {
        "1" => Some(0),
        "000" | "1000" => Some(3),
        "000000" | "1000000" => Some(6),
        _ => None,
    }
}

fn factor_of(word: &str) -> Option<f64> {
    let bare = word.trim_end_matches(['円', '元', '원', '株', '股']);
    listed_factor(bare).or_else(|| Some(around_code(word)?.1))
}

fn listed_factor(word: &str) -> Option<f64> {
    let found = SCALES.iter().find(|(_, names)| listed(names, word));
    found.map(|&(factor, _)| factor)
}

/// A scale that is joined to the code of a currency.
fn around_code(word: &str) -> Option<(Currency, f64)> {
    // `tall` and `mall` are no Albanian money.
    let code = |text: &str| Currency::known(text).filter(|_| !listed("all top", text));
    let factor = |text: &str| match text {
        "000" => Some(1e3),
        "b" => Some(1e9),
        _ => listed_factor(text),
    };
    let after = || {
        let (first, rest) = word.split_at_checked(3)?;
        code(first).zip(factor(rest))
    };
    let before = || {
        let (first, rest) = word.split_at_checked(word.len().checked_sub(3)?)?;
        code(rest).zip(factor(first).or((first == "t").then_some(1e3)))
    };
    after().or_else(before)
}

fn is_neutral(word: &str) -> bool {
    let is_name = senses(word).iter().any(|it| it.role.is_size()) || listed("currency ccy", word);
    listed(NEUTRAL, word) || listed(PENCE, word) || is_name || Currency::known(word).is_some()
}
