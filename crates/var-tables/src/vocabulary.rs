//! The words that files use for dates and missing values, in lower case without accents.

use crate::words::{fold, has_word, listed};

const MONTHS: [&str; 12] = [
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia ocak января январь",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego subat февраля февраль",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart марта",
    "april avril abril aprile kwiecien kwietnia nisan апреля апрель",
    "may mai mayo maggio maio mei maja mayis мая май",
    "june juni juin junio giugno junho czerwiec czerwca haziran июня июнь",
    "july juli juillet julio luglio julho lipiec lipca temmuz июля июль",
    "august aout agosto augustus augusti sierpien sierpnia agustos августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентября сентябрь",
    "october oktober octobre octubre ottobre outubro pazdziernika ekim октября октябрь",
    "november novembre noviembre novembro listopada kasim ноября ноябрь",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia aralik декабря декабрь",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday \
    montag dienstag mittwoch donnerstag freitag samstag sonntag \
    lundi mardi mercredi jeudi vendredi samedi dimanche \
    lunes martes miercoles jueves viernes sabado domingo";
const DATE_FILLERS: &str = "st nd rd th er of de del t m г 年 月 日 년 월 일 \
    火 水 木 金 土 화 수 목 금 토";

const DATE_NAMES: &str = "date dates datum data fecha dato tarih дата 日期 日付 날짜 일자 \
    tradedate tradingdate observationdate timeperiod datetime caldt datadate trddt 交易日期 paivamaara tanggal";
const TIME_NAMES: &str =
    "time timestamp unix epoch day tag jour dia period month dt ds ts t opentime";

const MISSING: [&str; 23] = [
    "", ".", "..", "...", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "#n/a", "#n/a n/a",
    "#na", "#nv", "<na>", "nan", "null", "none", "nd", "missing", "\\n",
];

/// What a cell of a workbook reads as if it holds a formula that was never calculated. Like `#REF!`,
/// it is neither a number nor a missing value.
pub const UNCALCULATED: &str = "#UNCALCULATED!";

/// Whether a cell is empty, or holds a usual marker of a missing value, such as `NA`, `-` or `#N/A`.
#[inline]
pub fn is_missing(cell: &str) -> bool {
    MISSING
        .iter()
        .any(|marker| cell.eq_ignore_ascii_case(marker))
}

/// What a word inside a date says.
pub(crate) enum DateWord {
    Month(u8),
    /// A weekday, an ordinal's ending or a preposition.
    Nothing,
}

pub(crate) fn date_word(word: &str) -> Option<DateWord> {
    let word = fold(word);
    if listed(DATE_FILLERS, &word) {
        return Some(DateWord::Nothing);
    }
    let abbreviates = |names: &str| {
        word.len() >= 3 && names.contains(&word) && names.split(' ').any(|n| n.starts_with(&word))
    };
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| abbreviates(names));
    match (months.next(), months.next()) {
        (Some((month, _)), None) => Some(DateWord::Month(month)),
        _ => abbreviates(WEEKDAYS).then_some(DateWord::Nothing),
    }
}

/// How surely a column's name says that it holds dates. The surest is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DateName {
    /// `Date`, `Datum` or `日付`.
    Exact,
    /// `Date of birth`.
    Within,
    /// `Time`, `Month` or `t`.
    Perhaps,
    /// Any other name.
    No,
}

impl DateName {
    /// What this name says.
    pub fn of(name: &str) -> Self {
        match fold(name) {
            folded if listed(DATE_NAMES, &folded) => Self::Exact,
            _ if has_word(name, "date datum fecha") => Self::Within,
            folded if listed(TIME_NAMES, &folded) || has_word(name, "timestamp") => Self::Perhaps,
            _ => Self::No,
        }
    }
}
