//! The currencies of a book's rows.

use var_tables::words::listed;

use super::cells::Cells;
use super::kind::Kind;
use super::role::Role;
use crate::book::Doubt;
use crate::files::Problem;

/// The codes of ISO 4217 for money, with some lately withdrawn and the offshore yuan.
const CODES: &str = "AED AFN ANG AOA ARS AUD AWG AZN BDT BGN BHD BIF BMD BOB BRL BSD BTN BWP BYN \
    BZD CAD CDF CHF CLP CNH CNY CRC CUP CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GHS GIP GMD \
    GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KHR KMF KPW KRW KWD KYD \
    KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MUR MVR MWK MXN MYR MZN NAD NGN NOK NPR \
    NZD OMR PAB PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SRD SSP STN \
    SVC SYP SZL THB TJS TMT TND TRY TWD TZS UAH UGX USD UYU UZS VES VND VUV XAF XCD XCG XOF XPF \
    YER ZAR ZMW ZWG";
/// The codes that are better known as tickers, whose shares a broker may hold in a `Cash` account.
const TICKERS: &str = "ALL AMD BAM BBD BND COP CVE GEL KGS MRU NIO PEN SOS TOP TTD WST";

/// Whether a row of cash names a currency, and so is no asset even if there are prices of it.
pub(super) fn is_held(cells: &Cells<'_>) -> bool {
    let code = &*cells.asset;
    let says_so = |role| cells.first(role).is_some_and(|it| it.text().contains(code));
    match listed(TICKERS, code) {
        true => says_so(Role::Rate) || says_so(Role::Currency),
        false => listed(CODES, code),
    }
}

/// The currencies of the quantities so far that have no rate.
#[derive(Default)]
pub(super) struct Unconverted {
    of_prices: Option<String>,
    of_cash: Option<String>,
}

impl Unconverted {
    /// Without a column of rates, quantities add up only if all the prices are in one currency.
    pub(super) fn check(&mut self, cells: &Cells<'_>) -> Result<(), Problem> {
        let (None, Some(_), Some(own)) = (
            cells.table.places.first(Role::Rate),
            cells.first(Role::Quantity),
            cells.first(Role::Currency),
        ) else {
            return Ok(());
        };
        let other = own.excerpt();
        match self.of_prices.get_or_insert_with(|| other.clone()) {
            one if one.eq_ignore_ascii_case(&other) => Ok(()),
            one => Err(Problem::SeveralCurrencies {
                one: one.clone(),
                other,
            }),
        }
    }

    /// Cash in only one currency, the book's, needs no rate.
    pub(super) fn doubt(&mut self, cells: &Cells<'_>) -> Option<Doubt> {
        let is_money = cells.kind == Kind::Cash && is_held(cells);
        if !is_money || cells.first(Role::Quantity).is_none() || cells.first(Role::Rate).is_some() {
            return None;
        }
        let first = self.of_cash.get_or_insert_with(|| cells.asset.clone());
        let reason = format!("it has no rate, so it is added one for one to the cash in `{first}`");
        let remedy = "give a `rate` to cash that is not in the book's currency";
        (*first != cells.asset).then(|| Doubt::new("unconverted_cash", reason, remedy))
    }
}
