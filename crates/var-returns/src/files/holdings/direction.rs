//! The words that say which way a position or a trade goes.

use var_tables::words::{has_word, listed, words};

pub(super) const BUYING: &str = "buy buys bought purchase purchased cover reinvest reinvestment bto btc \
    kauf koop aankoop achat compra acquisto kop kjop";
pub(super) const SELLING: &str = "sell sells sold sale short sto stc verkauf verkoop vente venta vendita \
    venda salj salg";
pub(super) const PAYMENTS: &str = "deposit withdrawal withdraw dividend dividends div cdiv interest fee \
    fees tax einzahlung auszahlung dividende zinsen";
pub(super) const DIVIDENDS: &str = "dividend dividends div dividende";

const LONG: &str = "long longs lng";
const SHORT: &str = "short shorts shrt sht shortsell sellshort shortsale leerverkauf leerverkaufe";
/// Words that may stand beside those, as in `Market sell`.
const BESIDE: &str = "position positions to open close market limit stop order exempt you";
/// With these, `long` and `short` speak of time.
pub(super) const OF_TIME: &str = "term duration dated maturity tenor horizon period gain tax";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Long,
    Short,
    Buy,
    Sell,
}

impl Direction {
    /// What a cell says, if it says nothing else, as `Short Term Bond` does.
    pub(super) fn of(text: &str) -> Option<Self> {
        let mut own = words(text);
        own.retain(|word| !listed(BESIDE, word));
        let is_known = |word: &String| {
            [LONG, SHORT, BUYING, SELLING]
                .iter()
                .any(|it| listed(it, word))
        };
        let says = |list| own.iter().any(|word| listed(list, word));
        match [LONG, SHORT, BUYING, SELLING].map(says) {
            _ if !own.iter().all(is_known) => None,
            [_, _, true, _] => Some(Self::Buy),
            [true, true, ..] => None,
            [_, true, ..] => Some(Self::Short),
            [.., true] => Some(Self::Sell),
            [true, ..] => Some(Self::Long),
            _ => None,
        }
    }

    /// What an initial says, in a column that is known to hold directions.
    pub(super) fn of_initial(text: &str) -> Option<Self> {
        match &*text.to_ascii_lowercase() {
            "l" | "+" => Some(Self::Long),
            "ss" | "sh" => Some(Self::Short),
            "b" | "bot" => Some(Self::Buy),
            "s" | "sld" => Some(Self::Sell),
            _ => None,
        }
    }

    pub(super) fn of_word_or_initial(text: &str) -> Option<Self> {
        Self::of_initial(text).or_else(|| Self::of(text))
    }

    pub(super) fn is_negative(self) -> bool {
        matches!(self, Self::Short | Self::Sell)
    }
}

/// The heading that says that the rows below it are short. It outlasts subheadings, such as sectors.
#[derive(Default)]
pub(super) struct ShortHeading(pub(super) Option<String>);

impl ShortHeading {
    pub(super) fn pass_heading(&mut self, text: &str) {
        if text.starts_with('#') || has_word(text, OF_TIME) {
            return;
        }
        if has_word(text, LONG) {
            self.0 = None;
        } else if has_word(text, SHORT) {
            self.0 = Some(text.to_owned());
        }
    }

    pub(super) fn pass_total(&mut self, text: &str) {
        if has_word(text, SHORT) {
            self.0 = None;
        }
    }
}
