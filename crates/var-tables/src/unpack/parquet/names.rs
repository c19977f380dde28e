//! The names that pandas gives to the columns of a Parquet file.

/// The name at each level: `Close` and `AAA` for `('Close', 'AAA')`. Any other name has one.
pub(super) fn levels(name: &str) -> Vec<String> {
    if name.starts_with("__index_level_") {
        return vec![String::new()];
    }
    let mut levels = of_tuple(name).unwrap_or_else(|| vec![name.to_owned()]);
    // `reset_index` makes `('Date', '')`.
    while levels.len() > 1 && levels.last().is_some_and(String::is_empty) {
        levels.pop();
    }
    levels
}

fn of_tuple(name: &str) -> Option<Vec<String>> {
    let mut rest = name.strip_prefix('(')?.strip_suffix(')')?;
    let mut levels = Vec::new();
    while !rest.is_empty() {
        let (level, after) = match rest.chars().next() {
            Some(quote @ ('\'' | '"')) => rest[1..].split_once(quote)?,
            _ => rest.split_at(rest.find(',').unwrap_or(rest.len())),
        };
        levels.push(level.to_owned());
        rest = after.trim_start_matches([',', ' ']);
    }
    (levels.len() > 1 && name.contains(['\'', '"'])).then_some(levels)
}

#[test]
fn a_tuple_has_a_name_at_each_level() {
    assert_eq!(
        levels("('Adj Close', \"L'Oréal, SA\")"),
        ["Adj Close", "L'Oréal, SA"]
    );
    assert_eq!(levels("('Close', 7203)"), ["Close", "7203"]);
    assert_eq!(levels("('Date', '')"), ["Date"]);
    assert_eq!(levels("(in USD, adjusted)"), ["(in USD, adjusted)"]);
}
