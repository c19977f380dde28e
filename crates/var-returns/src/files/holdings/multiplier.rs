//! Finds the multiplier that a file's quantity, price and value leave unsaid.

use super::entry::Holding;
use super::kind::Kind;

const OF_CONTRACTS: [f64; 10] = [5.0, 10.0, 20.0, 25.0, 50.0, 100.0, 250.0, 500.0, 1e3, 5e3];

/// Whether a value that is this many times the quantity's price makes that a price of 100 units. A
/// bond's value may include accrued interest.
pub(super) fn is_per_100(over_price: f64) -> bool {
    (0.99..1.06).contains(&(100.0 * over_price))
}

/// For a quantity whose value is in the currency of its price.
pub(super) fn of(holding: &Holding) -> Option<f64> {
    let is_open = !holding.money.has_multiplier && !matches!(holding.kind, Kind::Bond | Kind::Cash);
    let ratio = holding.money.over_price.filter(|_| is_open)?;
    let of_contract = OF_CONTRACTS
        .into_iter()
        .find(|it| (ratio / it - 1.0).abs() < 1e-3);
    of_contract.or((holding.kind.is_plain() && is_per_100(ratio)).then_some(0.01))
}
