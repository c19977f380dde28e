//! Tells the rows of cash, which exports seldom give a type.

use var_tables::words::{fold, has_word, listed, words};

use super::cells::{Cell, Cells};
use super::kind::Kind;
use super::role::Role;
use crate::book::Currency;

const CASH: &str = "cash sweep money moneymarket mmf pending liquidity geldmarkt barmittel bargeld \
    liquiditat kasse contanten liquiditeiten liquidites especes efectivo liquidez liquidita kontanter \
    likvider 现金 現金";
/// Words that may stand beside those in a label that names no company.
const BESIDE_CASH: &str = "and or other market fund funds investments equivalents equivalent balance \
    activity account available core free margin collateral usd in at on hand bank banks net \
    assets liabilities deposit deposits settled unsettled held foreign currency reserve reserves";
/// These make a name that of cash, whatever else it says.
const PHRASES: &str = "moneymarket cashfund liquidityfund cashreserve cashequivalent cashbalance \
    cashaccount cashmanagement cashcollateral cashsweep sweepaccount depositsweep banksweep geldmarkt";
/// Traders call these `cash` to tell them from derivatives.
const SECURITIES: &str = "equity equities stock stocks share shares bond bonds credit etf etfs";
const CURRENCY_NAMES: &str = "dollar dollars euro euros pound pounds sterling yen franc francs krona \
    krone yuan renminbi us u s british japanese swiss canadian australian swedish norwegian danish";
/// The codes that are better known as tickers, whose shares a broker may hold in a `Cash` account.
const TICKERS: &str = "ALL AMD BAM BBD BND COP CVE GEL KGS MRU NIO PEN SOS TOP TTD WST";

/// Makes the row cash, or no longer cash, by all that it says. True if its type did not say so.
pub(super) fn recognise(cells: &mut Cells<'_>) -> bool {
    let is_typed = cells.kind == Kind::Cash;
    if !is_typed && cells.kind != Kind::Asset {
        return false;
    }
    // In an export, a type of `Cash` may be that of the account.
    let is_account = !cells.table.is_typed() && cells.first(Role::Quantity).is_some();
    let is_plain_cash = !is_account || is_at_par(cells) || is_held(cells);
    let is_cash = is_typed && is_plain_cash || says_cash(cells);
    let is_cash = is_cash && (!has_a_price(cells) || is_held(cells));
    cells.kind = if is_cash { Kind::Cash } else { Kind::Asset };
    if is_cash && cells.asset.is_empty() {
        cells.asset = cells.first(Role::Name).map_or("cash".into(), Cell::name);
    }
    is_cash && !is_typed && !cells.asset.eq_ignore_ascii_case("cash")
}

fn says_cash(cells: &Cells<'_>) -> bool {
    let asset = &*cells.asset;
    let name = cells.first(Role::Name).map_or("", Cell::text);
    let by_class = cells
        .all(Role::Class)
        .any(|cell| has_word(cell.text(), CASH) && !has_word(cell.text(), SECURITIES));
    // A company may have such a word in its name, so that counts only beside a price of 1.
    let folded = fold(name);
    let by_name = is_cash_label(name)
        || names_currency(name)
        || PHRASES.split(' ').any(|it| folded.contains(it))
        || has_word(name, CASH) && (is_at_par(cells) || is_held(cells));
    if asset.is_empty() {
        return by_class || by_name || is_at_par(cells) || cells.row.cells().any(is_cash_label);
    }
    // A mark such as `**` refers to small print, and a money fund's ticker ends in XX.
    let is_marked = asset.ends_with("**") || asset.len() == 5 && asset.ends_with("XX");
    let lacks_units =
        cells.first(Role::Quantity).is_none() && cells.table.places.first(Role::Quantity).is_some();
    let is_fixed = is_at_par(cells) || lacks_units && !cells.table.is_typed();
    let is_currency = is_held(cells) && is_at_par(cells) && !cells.table.is_typed();
    is_cash_label(asset)
        || by_class
        || is_currency
        || (is_marked || by_name) && (is_fixed || is_held(cells))
}

/// Such as `Cash & Cash Investments` or `CASH_USD`.
fn is_cash_label(text: &str) -> bool {
    let is_known = |word: &String| {
        listed(CASH, word)
            || listed(BESIDE_CASH, word)
            || listed(CURRENCY_NAMES, word)
            || Currency::known(word).is_some()
    };
    has_word(text, CASH) && words(text).iter().all(is_known)
}

fn names_currency(text: &str) -> bool {
    fold(text).len() > 2 && words(text).iter().all(|word| listed(CURRENCY_NAMES, word))
}

/// Whether a unit is worth 1.
pub(super) fn is_at_par(cells: &Cells<'_>) -> bool {
    let value = cells.value().and_then(Cell::figure);
    match cells.figure(Role::Quantity).zip(value) {
        Some((quantity, value)) => {
            value != 0.0 && (quantity - value).abs() <= 1.0_f64.min(0.01 * value.abs())
        }
        None => cells.price().and_then(Cell::figure) == Some(1.0),
    }
}

/// Whether a unit is worth something else. Cash is also quoted at 100, as a bond at par is.
fn has_a_price(cells: &Cells<'_>) -> bool {
    let has_both =
        cells.figure(Role::Quantity).is_some_and(|it| it != 0.0) && cells.value().is_some();
    let price = cells.price().and_then(Cell::figure);
    !is_at_par(cells) && (has_both || price.is_some_and(|it| ![0.0, 100.0].contains(&it)))
}

/// Whether a row of cash names a currency, and so is no asset even if there are prices of it.
pub(super) fn is_held(cells: &Cells<'_>) -> bool {
    let code = &*cells.asset;
    let says_so = |role| cells.first(role).is_some_and(|it| it.text().contains(code));
    match listed(TICKERS, code) {
        true => says_so(Role::Rate) || says_so(Role::Currency),
        false => Currency::known(code).is_some_and(|it| it.code == code),
    }
}

/// The currency that the label of a row of cash names.
pub(super) fn currency(cells: &Cells<'_>) -> Option<Currency> {
    if cells.kind != Kind::Cash {
        return None;
    }
    let label = &*cells.asset;
    let is_code = |word: &&str| {
        word.len() == 3 && !listed(TICKERS, word) && word.bytes().all(|it| it.is_ascii_uppercase())
    };
    let mut codes = label
        .split(|it: char| !it.is_alphanumeric())
        .filter(is_code);
    match is_held(cells) {
        true => Currency::known(label),
        false => codes
            .find_map(Currency::known)
            .filter(|_| has_word(label, CASH)),
    }
}
