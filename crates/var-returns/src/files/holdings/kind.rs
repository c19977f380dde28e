//! What sort of thing a row holds.

use var_tables::Row;
use var_tables::words::{fold, has_word, listed};

use super::places::Places;
use super::role::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The type is empty, or none of ours.
    Asset,
    Cash,
    Future,
    Forward,
    Bond,
    /// A bond with no curve, which needs prices of its own.
    QuotedBond,
    Call,
    Put,
}

#[rustfmt::skip]
const SPELLINGS: [(Kind, &str); 6] = [
    (Kind::Cash, "cash"),
    (Kind::Future, "future futures fut futurecontract futurescontract"),
    (Kind::Forward, "forward forwards fwd forwardcontract"),
    (Kind::Bond, "bond bonds governmentbond govtbond treasurybond corporatebond corpbond"),
    (Kind::Call, "call calls calloption calloptions optioncall"),
    (Kind::Put, "put puts putoption putoptions optionput"),
];

/// Types that leave it to another column to say put or call.
const OPTIONS: &str = "option options opt equityoption stockoption indexoption";

const DERIVATIVES: &str = "derivative derivatives option options opt fop call calls put puts \
    future futures fut forward forwards fwd ndf fra swap swaps swaption swaptions irs cds trs \
    warrant warrants war cfd cfds turbo straddle strangle collar optionen optionsschein";
/// A `Covered Call ETF` or a `Call Deposit` is no derivative.
const WRAPPERS: &str = "etf etfs fund funds managed deposit deposits money account";

impl Kind {
    pub(super) fn of(row: &Row, places: &Places) -> Self {
        let text = places.text(Role::Type, row).unwrap_or_default();
        match Self::named(text) {
            Self::Bond if places.text(Role::Curve, row).is_none() => Self::QuotedBond,
            Self::Asset if !names_derivative(text) || listed(OPTIONS, &fold(text)) => {
                let right = places.text(Role::Right, row);
                right.and_then(Self::of_right).unwrap_or(Self::Asset)
            }
            kind => kind,
        }
    }

    fn named(text: &str) -> Self {
        let folded = fold(text);
        let found = SPELLINGS.iter().find(|(_, names)| listed(names, &folded));
        found.map_or(Self::Asset, |&(kind, _)| kind)
    }

    /// What a cell says in a column that holds only puts and calls.
    pub(super) fn of_right(text: &str) -> Option<Self> {
        match &*fold(text) {
            "c" => Some(Self::Call),
            "p" => Some(Self::Put),
            _ => Some(Self::named(text)).filter(|kind| kind.is_option()),
        }
    }

    pub(super) fn is_option(self) -> bool {
        matches!(self, Self::Call | Self::Put)
    }

    /// Whether it is held at the price of its asset, if there is one.
    pub(super) fn is_plain(self) -> bool {
        matches!(self, Self::Asset | Self::Cash | Self::QuotedBond)
    }

    /// Whether such a row reads the column. To any other it is a tag.
    pub(super) fn uses(self, role: Role) -> bool {
        let is_contract = self.is_option() || self == Self::Forward;
        let is_bond = self == Self::Bond;
        match role {
            Role::Multiplier | Role::ShortSize => true,
            Role::Moves => !is_bond,
            Role::Strike | Role::Dividend => is_contract,
            Role::Expiry | Role::Curve => is_contract || is_bond,
            Role::Right | Role::Vol | Role::Style => self.is_option(),
            Role::Coupon | Role::Frequency | Role::Spread => is_bond,
            Role::Price => self.is_option() || is_bond,
            _ => Role::BASIC.contains(&role),
        }
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Asset => "plain asset",
            Self::Cash => "cash",
            Self::Future => "future",
            Self::Forward => "forward",
            Self::Bond | Self::QuotedBond => "bond",
            Self::Call => "call",
            Self::Put => "put",
        }
    }
}

pub(super) fn names_derivative(text: &str) -> bool {
    has_word(text, DERIVATIVES) && !has_word(text, WRAPPERS)
}
