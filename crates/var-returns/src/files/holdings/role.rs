//! What a column of holdings means, by its name.

use std::collections::HashMap;
use std::sync::LazyLock;

use var_tables::words::fold;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Asset,
    Quantity,
    Value,
    /// A value in the row's own currency.
    LocalValue,
    /// A value in the book's.
    BaseValue,
    Weight,
    /// Weights whose unit is stated.
    Percent,
    Fraction,
    Rate,
    Date,
    Side,
    /// Whether the row is a purchase, a sale or a payment.
    Transaction,
    Currency,
    /// That in which the asset trades, where values are in one currency for all.
    MarketCurrency,
    BaseCurrency,
    Type,
    /// Whether an option is a put or a call.
    Right,
    Multiplier,
    Strike,
    Expiry,
    Vol,
    Style,
    Coupon,
    Frequency,
    Curve,
    Dividend,
    Spread,
    Price,
    Moves,
    Proxy,
    // These stand for another role if the cells bear that out.
    Amount,
    AsOf,
    Action,
    // These show what a table or a row is.
    LastPrice,
    Quote,
    TradeDate,
    Settlement,
    Detail,
    Name,
    Identifier,
    Venue,
    Account,
    // The rest are never read, but may show that a row is not what it is taken for.
    Class,
    Scale,
    Delta,
    Notional,
    LotSize,
    ExchangeRate,
    Underlying,
    Barrier,
    InterestRate,
    CouponType,
    // These have no names, and are found by the cells or by the other columns.
    /// The sizes of long rows, where short ones have a column of their own.
    LongSize,
    ShortSize,
    LotDate,
    PerhapsSide,
    PerhapsShortSize,
    PerhapsCurrency,
}

/// The folded names of each role, the plainest first.
#[rustfmt::skip]
const NAMES: [(Role, &str); 52] = [
    (Role::Asset, "asset assets symbol ticker instrument security symbols tickers tickersymbol \
        holdingticker holdingsticker issuerticker stockticker securityticker stocksymbol securitysymbol \
        tradingsymbol symbolisin symbolcusip tickerisin emittententicker symbool symboolisin symbole \
        symboleisin simbolo simboloisin kurzel tickercode stockcode epic tidm ric financialinstrument \
        銘柄コード 证券代码 股票代码 종목코드 тикер stock code isin wkn cusip sedol"),
    (Role::Quantity, "quantity quantities qty shares units sharesheld unitsheld quantityheld \
        numberofshares noofshares numshares sharecount numberofunits sharesowned ownedquantity \
        sharesparvalue sharespar sharesface sharequantity sshprnamt shrsorprnamt contracts \
        anzahl stuck stucke stuckzahl stucknominale menge nominale aantal antal antall maara quantite \
        qte cantidad titulos quantita quantidade ilosc liczba adet количество 数量 保有数量 持仓数量 수량"),
    (Role::Value, "value values marketvalue currentvalue totalvalue positionvalue holdingvalue \
        mktvalue mktval marketval curval currentmarketvalue totalmarketvalue fairvalue valuation \
        marktwert kurswert wert waarde marktwaarde valeur valeurdemarche valeurboursiere valorisation \
        valor valordemercado valore valoredimercato controvalore varde marknadsvarde verdi \
        markedsverdi værdi markedsværdi markkinaarvo wartosc стоимость 評価額 市值 평가금액"),
    (Role::LocalValue, "localvalue localmarketvalue lokalewaarde lokalerwert valeurlocale valorlocal \
        valorelocale"),
    (Role::BaseValue, "basevalue basemarketvalue"),
    (Role::Weight, "weight weights weighting portfolioweight indexweight allocation ofnetassets \
        percentofnetassets ofportfolio percentofportfolio offund offunds percentoffund ofaccount \
        percentofaccount ofassets percentofassets ofnav percentofnav gewichtung gewicht weging poids \
        ponderation peso ponderacion vikt vekt waga"),
    (Role::Percent, "percent pct"),
    (Role::Fraction, "fraction"),
    (Role::Rate, "rate"),
    (Role::Date, "date"),
    (Role::Side, "side direction position longshort ls buysell type"),
    (Role::Transaction, "transaction transactiontype transtype transcode tradetype transaktion \
        transaktionstyp transactie"),
    (Role::Currency, "currency ccy currencycode currencyprimary crncy instrumentcurrency \
        securitycurrency wahrung valuta devise divisa \
        moneda moeda waluta valuutta валюта 通貨 币种"),
    (Role::MarketCurrency, "marketcurrency localcurrency tradingcurrency pricecurrency \
        quotecurrency listingcurrency marktwahrung handelswahrung marktvaluta devisedemarche \
        divisademercado valutadimercato"),
    (Role::BaseCurrency, "basecurrency reportingcurrency fundcurrency portfoliocurrency \
        accountcurrency basiswahrung"),
    (Role::Type, "type"),
    (Role::Right, "putcall callput putorcall callorput optiontype right"),
    (Role::Multiplier, "multiplier mult contractmultiplier contractsize pointvalue"),
    (Role::Strike, "strike strikeprice exerciseprice"),
    (Role::Expiry, "expiry expirydate expiration expirationdate maturity maturitydate"),
    (Role::Vol, "vol volatility impliedvol impliedvolatility iv"),
    (Role::Style, "style exercise exercisestyle"),
    (Role::Coupon, "coupon couponrate cpn"),
    (Role::Frequency, "frequency freq couponfrequency"),
    (Role::Curve, "curve discountcurve"),
    (Role::Dividend, "dividend dividendyield divyield"),
    (Role::Spread, "spread creditspread"),
    (Role::Price, "price cleanprice"),
    (Role::Moves, "moves"),
    (Role::Proxy, "proxy"),
    (Role::Amount, "amount position pos holding holdings balance size nominal number nombre bestand"),
    (Role::AsOf, "asof asofdate reportdate positiondate holdingsdate valuationdate stichtag datum fecha"),
    (Role::Action, "action activity"),
    (Role::LastPrice, "lastprice currentprice marketprice markprice shareprice closeprice \
        closingprice unitprice last close closing ltp kurs aktuellerkurs schlusskurs schlußkurs koers \
        slotkoers cours cloture precio prezzo preco sistekurs senastekurs"),
    (Role::Quote, "open high low volume bid ask change time"),
    (Role::TradeDate, "tradedate purchasedate dateacquired acquired opendate datetime exdate paydate"),
    (Role::Settlement, "settlementdate settledate proceeds netamount"),
    (Role::Detail, "levelofdetail datadiscriminator"),
    (Role::Name, "name securityname investmentname holdingname company companyname issuer issuername \
        nameofissuer description securitydescription product produkt produit producto prodotto \
        bezeichnung naam nom nombre nome navn namn"),
    (Role::Identifier, "isin cusip sedol wkn identifier securityidentifier"),
    (Role::Venue, "exchange listingexchange borse beurs bourse location standort"),
    (Role::Account, "account accountname accountnumber accountid konto depot"),
    (Role::Class, "securitytype sectype assettype instrumenttype producttype assetclass assetcategory \
        kind anlageklasse beleggingscategorie classedactifs shprn sshprnamttype"),
    (Role::Scale, "leverage gearing factor pricefactor poolfactor indexratio conversionratio"),
    (Role::Delta, "delta"),
    (Role::Notional, "notional notionalvalue notionalamount face facevalue"),
    (Role::LotSize, "lotsize"),
    (Role::ExchangeRate, "fx fxrate exchangerate"),
    (Role::Underlying, "underlying underlyingsymbol"),
    (Role::Barrier, "barrier knockout knockin"),
    (Role::InterestRate, "interestrate riskfreerate riskfree discountrate"),
    (Role::CouponType, "coupontype cpntype ratetype interesttype"),
];

/// A role that a name may have, and how far down its list the name is.
#[derive(Clone, Copy)]
pub(super) struct Sense {
    pub(super) role: Role,
    pub(super) rank: usize,
}

static SENSES: LazyLock<HashMap<&str, Vec<Sense>>> = LazyLock::new(|| {
    let mut senses: HashMap<_, Vec<_>> = HashMap::new();
    for (role, names) in NAMES {
        for (rank, name) in names.split(' ').enumerate() {
            senses.entry(name).or_default().push(Sense { role, rank });
        }
    }
    senses
});

/// What a folded name may mean.
pub(super) fn senses(name: &str) -> &'static [Sense] {
    SENSES.get(name).map_or(&[], Vec::as_slice)
}

impl Role {
    /// The roles that every row reads, of which each has one column.
    pub(super) const BASIC: [Self; 7] = [
        Self::Asset,
        Self::Quantity,
        Self::Value,
        Self::LocalValue,
        Self::BaseValue,
        Self::Rate,
        Self::Date,
    ];
    pub(super) const VALUES: [Self; 3] = [Self::LocalValue, Self::BaseValue, Self::Value];
    pub(super) const WEIGHTS: [Self; 3] = [Self::Weight, Self::Percent, Self::Fraction];

    /// The one whose plainest name this is.
    pub(super) fn called(meaning: &str) -> Option<Self> {
        let plainest = senses(&fold(meaning)).iter().find(|sense| sense.rank == 0);
        plainest.map(|sense| sense.role)
    }

    /// Its plainest name.
    pub(super) fn name(self) -> &'static str {
        let names = NAMES.iter().find(|(role, _)| *role == self);
        names.and_then(|it| it.1.split(' ').next()).unwrap_or("")
    }

    /// Whether it says how much is held.
    pub(super) fn is_size(self) -> bool {
        self == Self::Quantity || Self::VALUES.contains(&self) || Self::WEIGHTS.contains(&self)
    }

    /// Whether only the best named column counts. A term may have several, as when options have an
    /// `expiry` and bonds a `maturity`.
    pub(super) fn has_one_column(self) -> bool {
        use Role::{Currency, Identifier, MarketCurrency, Name, Side, Transaction, Type};
        let is_label = matches!(
            self,
            Side | Transaction | Currency | MarketCurrency | Type | Name | Identifier
        );
        is_label || self.is_size() || Self::BASIC.contains(&self)
    }
}
