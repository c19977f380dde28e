//! What a column of holdings means, by its name.

use var_tables::words::{fold, listed};
use var_tables::{Row, is_missing};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Asset,
    Quantity,
    Value,
    Rate,
    Date,
    Side,
    Currency,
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
    // The rest are never read, but may show that a row is not what it is taken for.
    Class,
    Scale,
    Delta,
    Notional,
    LotSize,
    ExchangeRate,
    Underlying,
    Barrier,
}

/// The folded names of each role, the plainest first.
#[rustfmt::skip]
const NAMES: [(Role, &str); 30] = [
    (Role::Asset, "asset assets symbol ticker instrument security"),
    (Role::Quantity, "quantity quantities qty shares units"),
    (Role::Value, "value values marketvalue"),
    (Role::Rate, "rate"),
    (Role::Date, "date"),
    (Role::Side, "side direction position longshort buysell type"),
    (Role::Currency, "currency ccy"),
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
    (Role::Class, "securitytype sectype assettype instrumenttype producttype assetclass assetcategory kind"),
    (Role::Scale, "leverage gearing factor pricefactor poolfactor indexratio conversionratio"),
    (Role::Delta, "delta"),
    (Role::Notional, "notional notionalvalue notionalamount face facevalue"),
    (Role::LotSize, "lotsize"),
    (Role::ExchangeRate, "fx fxrate exchangerate"),
    (Role::Underlying, "underlying underlyingsymbol"),
    (Role::Barrier, "barrier knockout knockin"),
];

impl Role {
    /// The roles that every row reads, of which each has one column.
    pub(super) const BASIC: [Self; 5] = [
        Self::Asset,
        Self::Quantity,
        Self::Value,
        Self::Rate,
        Self::Date,
    ];

    /// Its plainest name.
    pub(super) fn name(self) -> &'static str {
        let names = NAMES.iter().find(|(role, _)| *role == self);
        names.and_then(|it| it.1.split(' ').next()).unwrap_or("")
    }

    /// Whether only the best named column counts. A term may have several, as when options have an
    /// `expiry` and bonds a `maturity`.
    fn has_one_column(self) -> bool {
        Self::BASIC.contains(&self) || matches!(self, Self::Side | Self::Currency | Self::Type)
    }
}

/// The columns of each role.
pub(super) struct Places(Vec<(Role, usize)>);

impl Places {
    pub(super) fn of(header: &Row) -> Self {
        // A unit may follow the name, as in `Value (EUR)`.
        let bare = |cell: &str| fold(cell.split(['(', '[']).next().unwrap_or(cell));
        let cells = Vec::from_iter(header.cells().map(bare));
        let mut places = Vec::new();
        for (role, names) in NAMES {
            if role.has_one_column() {
                let place = |name| cells.iter().position(|cell| cell == name);
                places.extend(names.split(' ').find_map(place).map(|at| (role, at)));
            } else {
                let named = (0..cells.len()).filter(|&at| listed(names, &cells[at]));
                places.extend(named.map(|at| (role, at)));
            }
        }
        Self(places)
    }

    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = usize> {
        self.0.iter().filter(move |it| it.0 == role).map(|it| it.1)
    }

    pub(super) fn first(&self, role: Role) -> Option<usize> {
        self.all(role).next()
    }

    /// Those in which `row` has something.
    pub(super) fn filled(&self, role: Role, row: &Row) -> impl Iterator<Item = usize> {
        self.all(role).filter(|&at| !is_missing(row.cell(at)))
    }

    /// What `row` has in the first of those.
    pub(super) fn text<'r>(&self, role: Role, row: &'r Row) -> Option<&'r str> {
        self.filled(role, row).next().map(|at| row.cell(at))
    }

    pub(super) fn role(&self, column: usize) -> Option<Role> {
        self.0.iter().find(|it| it.1 == column).map(|it| it.0)
    }

    pub(super) fn basic(&self) -> impl Iterator<Item = usize> {
        Role::BASIC.into_iter().filter_map(|role| self.first(role))
    }
}
