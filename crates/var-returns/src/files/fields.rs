//! Which of an asset's figures a column holds, and which columns belong to one asset.

use var_tables::words::{fold, listed, words};

use super::header::Name;
use super::words::{is_adjusted, price_rank, return_rank};
use crate::resample::Merge;

/// One of the figures that a download gives for an asset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Open,
    High,
    Low,
    Close,
    Adjusted,
    Return,
    Volume,
    /// Dividends, changes and other figures that are no price of their own.
    Detail,
}

const OPEN: &str = "open opening opnprc openprc eroffnung erster ouverture apertura abertura \
    otwarcie acilis открытие откр 开盘 开盘价 開盤價 始値 시가";
const HIGH: &str = "high hiprc askhi hoch tageshoch haut plushaut maximo maxima massimo hoog hogsta \
    najwyzszy yuksek максимум макс 最高 最高价 最高價 高値 고가";
const LOW: &str = "low loprc bidlo tief tagestief bas plusbas minimo minima laag lagsta najnizszy \
    dusuk минимум мин 最低 最低价 最低價 安値 저가";
const VOLUME: &str = "volume vol volumen volym wolumen umsatz hacim turnover shrout stuck stuecke sharestraded объем объём \
    成交量 成交额 成交金额 出来高 거래량";
const DETAIL: &str = "dividends dividend splits stocksplits capitalgains change chg vwap openint \
    openinterest trades marketcap 涨跌幅 涨跌额 前日比";
/// Words that say which figure a column holds, and nothing of whose it is.
const QUALIFIERS: &str = "unadjusted close closing last price px return returns daily";

impl Field {
    /// The first label that names a field, since the symbol in a second may be `LOW`.
    pub(super) fn labelled(name: &Name) -> Option<(&str, Self)> {
        let mut labels = name.labels.iter();
        labels.find_map(|label| Some((label.as_str(), Self::of(label)?)))
    }

    /// How the figures of several bars make that of a longer one.
    pub(super) fn merge(self) -> Option<Merge> {
        match self {
            Self::Open => Some(Merge::First),
            Self::High => Some(Merge::Highest),
            Self::Low => Some(Merge::Lowest),
            Self::Close | Self::Adjusted => Some(Merge::Last),
            Self::Volume => Some(Merge::Sum),
            Self::Return | Self::Detail => None,
        }
    }

    pub(super) fn of(name: &str) -> Option<Self> {
        let (whole, words) = (fold(name), words(name));
        // A short word, as in `BAS.DE`, is more likely part of a ticker.
        let says = |list, english: &str| {
            let counts = |word: &String| word == english || word.len() > 5 && listed(list, word);
            listed(list, &whole) || words.iter().any(counts)
        };
        Some(match price_rank(name) {
            Some(0) => Self::Adjusted,
            Some(_) => Self::Close,
            None if return_rank(name).is_some() => Self::Return,
            None if says(VOLUME, "volume") => Self::Volume,
            None if listed(DETAIL, &whole) => Self::Detail,
            None if says(OPEN, "open") => Self::Open,
            None if says(HIGH, "high") => Self::High,
            None if says(LOW, "low") => Self::Low,
            None => return None,
        })
    }
}

/// What is left of a name without its field: `aapl` for `AAPL.High`, nothing for `2. high`.
pub(super) fn owner(name: &Name) -> String {
    let field = Field::labelled(name).map(|(label, _)| label);
    let rest = |label: &String| -> String {
        if Some(label.as_str()) != field {
            return fold(label);
        }
        let numbered = matches!(label.as_bytes(), [b'1'..=b'9', b'.', b' ', ..]);
        let words = words(label).into_iter().skip(usize::from(numbered));
        let is_whole = [OPEN, HIGH, LOW].iter().any(|it| listed(it, &fold(label)));
        let own = words
            .filter(|it| !listed(QUALIFIERS, it) && !is_adjusted(it) && Field::of(it).is_none());
        own.filter(|_| !is_whole).collect()
    };
    name.labels.iter().map(rest).collect()
}

/// Whether numeric columns with these fields are the figures of one asset, and not an asset each.
pub(super) fn are_one_asset(fields: &[Option<Field>]) -> bool {
    let has = |field| fields.contains(&Some(field));
    let is_priced = has(Field::Close) || has(Field::Adjusted) || has(Field::Return);
    let is_bar = has(Field::Open) && has(Field::High) && has(Field::Low);
    is_priced && (is_bar || !fields.contains(&None))
}
