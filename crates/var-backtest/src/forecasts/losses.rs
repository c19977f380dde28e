//! Names that say a series is positive for a loss.

const LOSSES: &str = "loss losses verlust verluste perte pertes perdida perdidas perdita perdite \
    perda perdas verlies";
const PROFITS: &str = "profit profits gain gains pnl gewinn winst ganancia ganancias";

/// `Loss` and `DailyLosses` do, while `Gain/Loss` does not.
pub(super) fn names_losses(name: &str) -> bool {
    let name = name.to_lowercase().replace('é', "e");
    let words = || name.split(|letter: char| !letter.is_alphabetic());
    let is_within = |part: &str| words().any(|it| it.starts_with(part) || it.ends_with(part));
    let has = |list: &str| list.split(' ').any(is_within);
    has(LOSSES) && !has(PROFITS)
}
