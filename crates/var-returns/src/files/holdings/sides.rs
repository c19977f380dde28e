//! Finds by their cells the columns that tell long from short, and purchases from sales.

use std::collections::HashMap;

use var_tables::words::{fold, has_word, listed, words};
use var_tables::{is_missing, is_number};

use super::direction::{BUYING, Direction, OF_TIME, PAYMENTS, SELLING};
use super::places::Places;
use super::role::{Role, senses};
use crate::files::Result;
use crate::files::columns::{Column, Kind};
use crate::files::layout::Layout;

/// Words in the name of a column that bear out what its cells suggest.
const OF_SIDES: &str = "side direction position pos long short ls bs buy sell quantity qty";
const BESIDE_SIDES: &str = "or indicator ind flag code sign net holding l s b";
const OF_TRADES: &str =
    "transaction trans txn trade order operation type typ tipo art action activity";
const OF_RATINGS: &str = "rating ratings recommendation rec reco consensus analyst analysts advice signal \
    view opinion empfehlung";
/// Under these, `L` and `S` are large and small.
const OF_SIZE: &str = "size cap";
/// Cells that no list of trades has.
const RATINGS: &str = "hold neutral strong outperform underperform overweight underweight halten";

/// What the cells of a column say, in the rows that have a size.
#[derive(Default)]
struct Tally {
    filled: usize,
    /// `Long` or `Short`.
    sides: usize,
    /// `Buy` or `Sell`.
    trades: usize,
    initials: usize,
    payments: usize,
    ratings: usize,
    /// Some initial is not `S`, which alone may stand for a stock.
    has_other_initial: bool,
    first_of_assets: HashMap<String, Direction>,
    /// Some asset is both bought and sold.
    turns: bool,
}

impl Tally {
    fn of(at: usize, places: &Places, layout: &Layout<'_>) -> Result<Self> {
        let mut tally = Self::default();
        let is_action = places.role(at) == Some(Role::Action);
        layout.survey(|row| {
            let has_size = places.sizes().any(|at| is_number(row.cell(at)));
            if has_size && !is_missing(row.cell(at)) {
                let asset = places.text(Role::Asset, row).unwrap_or_default();
                tally.add(row.cell(at), asset, is_action);
            }
            // Free text need not be read to its end.
            tally.filled < 200 || tally.directions() > 0 || places.role(at).is_some()
        })?;
        Ok(tally)
    }

    fn add(&mut self, text: &str, asset: &str, is_action: bool) {
        self.filled += 1;
        self.ratings += usize::from(words(text).first().is_some_and(|it| listed(RATINGS, it)));
        // An action may be a sentence.
        let loosely = || match (has_word(text, BUYING), has_word(text, SELLING)) {
            (true, _) if is_action => Some(Direction::Buy),
            (_, true) if is_action => Some(Direction::Sell),
            _ => None,
        };
        let word = Direction::of(text).or_else(loosely);
        let initial = Direction::of_initial(text);
        match (word, initial) {
            (Some(Direction::Long | Direction::Short), _) => self.sides += 1,
            (Some(_), _) => self.trades += 1,
            (_, Some(_)) => self.initials += 1,
            _ => self.payments += usize::from(has_word(text, PAYMENTS)),
        }
        self.has_other_initial |= initial.is_some_and(|it| !it.is_negative());
        if let Some(own) = word.or(initial) {
            let first = *self.first_of_assets.entry(asset.to_owned()).or_insert(own);
            self.turns |= first != own && [first, own].contains(&Direction::Buy);
        }
    }

    fn directions(&self) -> usize {
        self.sides + self.trades + self.initials
    }

    fn is_of_directions(&self) -> bool {
        self.directions() > 0 && 2 * (self.directions() + self.payments) >= self.filled
    }

    fn has_purchases(&self) -> bool {
        self.trades > 0
            || self
                .first_of_assets
                .values()
                .any(|it| *it == Direction::Buy)
    }
}

/// `are_events` if the rows are lots, or have dates that differ.
pub(super) fn fit(
    places: &mut Places,
    layout: &Layout<'_>,
    columns: &[Column<'_>],
    are_events: bool,
) -> Result<()> {
    fit_short_sizes(places, columns);
    let is_free = |column: &&Column<'_>| {
        let role = places.role(column.position);
        let is_open = matches!(
            role,
            None | Some(Role::Side | Role::Type | Role::Action | Role::Class)
        );
        is_open && (column.kind == Kind::Text || role == Some(Role::Side))
    };
    let mut free = Vec::from_iter(columns.iter().filter(is_free));
    // The column that is named for the role has the first claim.
    free.sort_by_key(|it| places.role(it.position).is_none());
    let mut has_side = places.is_stated(Role::Side);
    for column in free {
        let at = column.position;
        let name = &*column.name.full;
        let tally = Tally::of(at, places, layout)?;
        let is_side = places.first(Role::Side) == Some(at);
        let is_action = places.role(at) == Some(Role::Action);
        let says_side = names_a_side(name);
        let is_rating = has_word(name, OF_RATINGS) || tally.ratings > 0 && tally.trades > 0;
        if is_side && places.is_stated(Role::Side) {
            continue;
        }
        if is_rating && !(is_side && says_side)
            || has_word(name, OF_TIME)
            || has_word(name, OF_SIZE)
        {
            places.unset(Role::Side, at);
            continue;
        }

        let says_trades = says_side || is_action || has_word(name, OF_TRADES);
        let holds_trades = tally.is_of_directions()
            && tally.has_purchases()
            && (tally.trades > 0 || says_side || is_action || tally.turns);
        // A side of `Buy` and `Sell` adds up as it is, unless the rows are a history.
        let is_history = are_events && (tally.turns || !is_side || is_action);
        let is_shown = tally.turns && !is_side || says_trades && (is_history || tally.payments > 0);
        let is_open =
            places.first(Role::Transaction).is_none() && !places.is_stated(Role::Transaction);
        if is_open && (holds_trades && is_shown || is_action && are_events) {
            places.set(Role::Transaction, Some(at));
        } else if !has_side && says_side && tally.is_of_directions() {
            places.set(Role::Side, Some(at));
            has_side = true;
        } else if is_side && tally.sides + tally.trades > 0 {
            has_side = true;
        } else if is_side && listed("side direction", &fold(name)) && tally.directions() == 0 {
            // It may be a tag of other words.
            places.set(Role::PerhapsSide, Some(at));
        } else if tally.is_of_directions()
            && (tally.sides + tally.trades > 0
                || tally.has_other_initial && tally.initials == tally.filled)
            && !places.is_stated(Role::Side)
            && !places.is_stated(Role::Transaction)
        {
            places.add(Role::PerhapsSide, at);
        }
    }
    Ok(())
}

/// `Position side` does, and `Target position` does not.
fn names_a_side(name: &str) -> bool {
    let is_known = |word: &String| {
        [OF_SIDES, OF_TRADES, BESIDE_SIDES]
            .iter()
            .any(|it| listed(it, word))
    };
    has_word(name, OF_SIDES) && words(name).iter().all(is_known) || listed("ls bs", &fold(name))
}

/// Long and short amounts may have a column each, such as `Long Quantity` and `Short Quantity`.
fn fit_short_sizes(places: &mut Places, columns: &[Column<'_>]) {
    let without = |column: &Column<'_>, side: &str| {
        let mut own = words(&column.name.full);
        own.remove(own.iter().position(|word| word == side)?);
        Some(own.concat())
    };
    let size_named = |name: &str| {
        senses(name).iter().find_map(|sense| match sense.role {
            Role::Quantity | Role::Value => Some(sense.role),
            _ => (name == "position").then_some(Role::Quantity),
        })
    };
    let mut shorts = Vec::from_iter(
        columns
            .iter()
            .filter_map(|it| Some((it.position, without(it, "short")?))),
    );
    shorts.retain(|(at, _)| places.role(*at).is_none() && columns[*at].kind != Kind::Text);
    shorts.sort_by_key(|(_, name)| size_named(name) != Some(Role::Quantity));
    for (short, name) in shorts {
        let long = columns
            .iter()
            .find(|it| without(it, "long").as_ref() == Some(&name));
        let long = long.map(|it| it.position);
        let stated = long
            .and_then(|at| places.role(at))
            .filter(|it| it.is_size());
        let Some(role) = stated.or(size_named(&name)) else {
            continue;
        };
        if places.first(Role::ShortSize).is_some() {
            return;
        }
        match long {
            Some(long) if places.first(role).is_none_or(|at| at == long) => {
                places.set(role, Some(long));
                places.add(Role::LongSize, long);
                places.add(Role::ShortSize, short);
            }
            // Beside quotes, this is the whole market's short interest.
            None if fold(&columns[short].name.full) == "sharesshort" => {}
            _ => places.add(Role::PerhapsShortSize, short),
        }
    }
}
