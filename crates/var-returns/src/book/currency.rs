//! Currencies, and the series that convert one to another.

use std::fmt;

/// The codes of ISO 4217 for money, with some lately withdrawn and the offshore yuan.
const CODES: &str = "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL \
    BSD BTN BWP BYN BZD CAD CDF CHF CLP CNH CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR \
    FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY \
    KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR \
    MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF \
    SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS \
    UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG";

/// The currencies whose shares are quoted in hundredths, with the codes of those, the usual first.
const HUNDREDTHS: [(&str, &str); 4] = [
    ("GBP", "GBp GBX"),
    ("ZAR", "ZAc ZAC ZAX"),
    ("ILS", "ILA ILs"),
    ("USD", "USX USc"),
];

/// The signs that stand for one currency. A bare `$` stands for itself, until it is known whose it is.
#[rustfmt::skip]
const SIGNS: [(&str, &str); 17] = [
    ("$", "$"), ("US$", "USD"), ("HK$", "HKD"), ("NZ$", "NZD"), ("CA$", "CAD"), ("C$", "CAD"),
    ("AU$", "AUD"), ("A$", "AUD"), ("S$", "SGD"), ("R$", "BRL"), ("€", "EUR"), ("£", "GBP"),
    ("₹", "INR"), ("₩", "KRW"), ("円", "JPY"), ("zł", "PLN"), ("Kč", "CZK"),
];

/// What vendors write around the two codes of a pair.
const AROUND_PAIRS: [&str; 8] = [
    "X", "C", "FX", "CURNCY", "CURRENCY", "FOREX", "SPOT", "RATE",
];

/// A currency, or a hundredth of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Currency {
    /// That of the whole unit, in capitals.
    pub(crate) code: String,
    pub(crate) is_hundredth: bool,
}

impl Currency {
    pub(crate) fn parse(text: &str) -> Self {
        let text = text.trim();
        let text = code_of_sign(text).unwrap_or(text);
        let capitals = text.to_uppercase();
        let is_meant = |name: &str| name == text || name == capitals;
        let whole = HUNDREDTHS
            .iter()
            .find(|(_, codes)| codes.split(' ').any(is_meant));
        Self {
            is_hundredth: whole.is_some(),
            code: whole.map_or(capitals, |&(code, _)| code.to_owned()),
        }
    }

    pub(crate) fn is_known(&self) -> bool {
        self.code.len() == 3 && CODES.split(' ').any(|code| code == self.code)
    }

    /// The rate from this to `other`, as a position takes it, out of the series called `names`.
    pub(super) fn rate_to(&self, other: &Self, names: &[&str]) -> Option<String> {
        let mut parts = match (self.is_hundredth, other.is_hundredth) {
            (true, false) => vec!["0.01".to_owned()],
            (false, true) => vec!["100".to_owned()],
            _ => Vec::new(),
        };
        if self.code != other.code {
            let pairs = Vec::from_iter(names.iter().filter_map(|name| Pair::named(name)));
            let step = |from: &str, to: &str| pairs.iter().find_map(|pair| pair.rate(from, to));
            let by_way_of = |third: &String| {
                let first = step(&self.code, third)?;
                Some(format!("{first}*{}", step(third, &other.code)?))
            };
            let mut thirds = pairs.iter().flat_map(|pair| [&pair.base, &pair.quote]);
            parts.push(step(&self.code, &other.code).or_else(|| thirds.find_map(by_way_of))?);
        }
        Some(parts.join("*"))
    }
}

#[cfg(feature = "files")]
impl Currency {
    /// The one of which `text` is the code.
    pub(crate) fn known(text: &str) -> Option<Self> {
        let is_code = text.len() == 3 && text.bytes().all(|it| it.is_ascii_alphabetic());
        is_code.then(|| Self::parse(text)).filter(Self::is_known)
    }

    pub(crate) fn of_sign(sign: &str) -> Option<Self> {
        code_of_sign(sign).map(Self::parse)
    }

    pub(crate) fn dollar_sign() -> Self {
        Self::parse("$")
    }

    /// Whether it is written with `$` at home.
    pub(crate) fn is_dollar(&self) -> bool {
        ["USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"].contains(&&*self.code)
    }

    /// The pound, for the pound and the penny.
    pub(crate) fn whole(&self) -> Self {
        Self {
            code: self.code.clone(),
            is_hundredth: false,
        }
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_own = |(whole, _): &&(&str, &str)| self.is_hundredth && *whole == self.code;
        let hundredth = HUNDREDTHS.iter().find(is_own);
        f.write_str(hundredth.map_or(&*self.code, |(_, codes)| &codes[..3]))
    }
}

fn code_of_sign(text: &str) -> Option<&'static str> {
    let found = SIGNS.iter().find(|&&(sign, _)| sign == text);
    found.map(|&(_, code)| code)
}

/// A series of the price of `base` in `quote`.
struct Pair<'a> {
    name: &'a str,
    base: String,
    quote: String,
}

impl<'a> Pair<'a> {
    /// From a name such as `EURUSD`, `EUR/USD` or `EURUSD=X`. `JPY=X` is the dollar's price.
    fn named(name: &'a str) -> Option<Self> {
        let capitals = name.to_ascii_uppercase();
        let words = capitals.split(|c: char| !c.is_alphanumeric());
        let mut codes = String::from_iter(words.filter(|word| !AROUND_PAIRS.contains(word)));
        if codes.len() == 3 && capitals.ends_with("=X") {
            codes.insert_str(0, "USD");
        }
        let (base, quote) = codes.split_at_checked(3)?;
        let is_code = |code| Currency::parse(code).is_known();
        (is_code(base) && is_code(quote)).then(|| Self {
            name,
            base: base.to_owned(),
            quote: quote.to_owned(),
        })
    }

    fn rate(&self, from: &str, to: &str) -> Option<String> {
        if self.base == from && self.quote == to {
            return Some(self.name.to_owned());
        }
        (self.base == to && self.quote == from).then(|| format!("1/{}", self.name))
    }
}
