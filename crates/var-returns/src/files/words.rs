//! The words that files use for their columns and totals, in lower case without accents.

use var_tables::words::{fold, has_word, listed, words};

const INDEX_NAMES: &str = "index idx id no nr n row obs unnamed0 rownames";

const ADJUSTED_NAMES: &str = "adjclose adjustedclose closeadj adjusted adjustedprice adjprice \
    adjustmentclose adjprc adjprcwd 수정주가";
/// How words for "adjusted" begin.
const ADJUSTED_STEMS: &str = "adjust ajus aggiustat rettificat bereinigt angepasst aangepast \
    justerad justert skorygowan duzeltilmis скорр 調整 调整 复权 復權 前复权 后复权 수정";
const CLOSE_NAMES: &str = "closelast closeprice closingprice slot clsprc prccd zaroar";
/// These mean the close also as one word of several.
const CLOSE_WORDS: &str = "close closing schluss schlusskurs cloture cierre fechamento chiusura \
    slotkoers slutkurs sluttkurs stangningskurs paatoskurssi zamkniecie zamkniecia zaver kapanis \
    закрытие закрытия закриття κλείσιμο 收盘 收盘价 收盤價 終値 종가";
/// These make it another figure than the day's price.
const DERIVED_WORDS: &str = "prev previous prior change chg return returns ret pct log diff lag \
    time date anterior precedente precedent veille vortag vorige";
const PRICE_NAMES: &str = "price last lastprice pxlast settle settlement nav obsvalue value prc dlyprc \
    kurs zuletzt letzter dernier cours ultimo precio preco prezzo koers ostatnio цена \
    simdi terakhir";
const RETURN_NAMES: &str = "return returns ret logreturn logreturns logret dailyreturn rendite \
    rendement retorno dlyret dretwd";

const SYMBOL_NAMES: &str = "symbol ticker tic permno isin ric cusip sedol gvkey permco \
    stkcd tscode 股票代码 证券代码 銘柄コード 종목코드 тикер";
const LABEL_NAMES: &str = "code name stock asset instrument security company variable seriesid";
const SUMMARIES: &str = "total totals totale totaal subtotal sum summe suma summa gesamt average avg mean \
    mittelwert moyenne median count min minimum max maximum highest lowest std stdev";

/// Whether a folded word says "adjusted".
pub(super) fn is_adjusted(word: &str) -> bool {
    word == "adj" || ADJUSTED_STEMS.split(' ').any(|it| word.starts_with(it))
}

/// How obvious a choice a column of this name is for prices; the lowest rank wins.
pub(super) fn price_rank(name: &str) -> Option<usize> {
    let (folded, words) = (fold(name), words(name));
    let says = |list| words.iter().any(|word| listed(list, word));
    if says(DERIVED_WORDS) || name.contains('%') {
        return None;
    }
    // Chinese, Japanese and Korean put no spaces between words.
    let holds = |list: &str| {
        list.split(' ')
            .any(|it| it.starts_with(|c| c > '\u{3000}') && folded.contains(it))
    };
    let adjusted = (words.iter().any(|word| is_adjusted(word)) || holds(ADJUSTED_STEMS))
        && !says("not non no nicht")
        && !folded.contains(['不', '未']);
    let is_price = says(CLOSE_WORDS) || holds(CLOSE_WORDS) || words.len() == 2 && says(PRICE_NAMES);
    [
        listed(ADJUSTED_NAMES, &folded) || adjusted && is_price || name.ends_with(".Adjusted"),
        listed(CLOSE_NAMES, &folded) || listed(CLOSE_WORDS, &folded),
        says(CLOSE_WORDS),
        listed(PRICE_NAMES, &folded),
    ]
    .iter()
    .position(|&holds| holds)
}

/// The same for returns.
pub(super) fn return_rank(name: &str) -> Option<usize> {
    let ranks = [
        listed(RETURN_NAMES, &fold(name)),
        has_word(name, "return returns"),
    ];
    ranks.iter().position(|&holds| holds)
}

pub(super) fn is_index_name(name: &str) -> bool {
    name == "#" || listed(INDEX_NAMES, &fold(name))
}

pub(super) fn is_symbol_name(name: &str) -> bool {
    listed(SYMBOL_NAMES, &fold(name))
}

/// A name that means symbols only if the column holds text.
pub(super) fn is_label_name(name: &str) -> bool {
    listed(LABEL_NAMES, &fold(name))
}

pub(super) fn is_summary(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && has_word(cell, SUMMARIES)
}

pub(super) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// Whether it has a space or a small letter, as a name does and a ticker does not.
pub(super) fn is_wordy(text: &str) -> bool {
    text.contains(|it: char| it == ' ' || it.is_lowercase())
}
