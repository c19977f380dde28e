//! What the name of a column says: its figure, level and horizon.

const PROFITS: &str = "pnl pl pandl profit profits return returns ret actual hypothetical realised \
    realized gain loss losses";
const VAR: &str = "var valueatrisk";
const ES: &str = "es cvar tvar etl shortfall expectedshortfall";
/// These make it another figure, such as a count of exceptions.
const OTHERS: &str = "breach breaches exception exceptions exceedance violation violations hit \
    flag limit cum cumulative ytd mtd";

/// Words whose usual capitals start no word.
const SPELLINGS: [(&str, &str); 4] = [
    ("PnL", "Pnl"),
    ("PandL", "Pandl"),
    ("VaR", "Var"),
    ("ValueAtRisk", "Var"),
];

/// The flag whose column has a name like this.
pub(super) fn flag_for(name: &str) -> Option<&'static str> {
    let mut words = words(name);
    words.push(words.concat());
    let says = |list: &str| {
        list.split(' ')
            .any(|word| words.iter().any(|it| it == word))
    };
    let flags = [
        (OTHERS, None),
        (ES, Some("es")),
        (VAR, Some("var")),
        (PROFITS, Some("pnl")),
    ];
    flags.into_iter().find(|(list, _)| says(list))?.1
}

/// The words of a name in lower case, be it `daily_pnl` or `DailyPnL`. `P&L` and `P/L` are one each.
fn words(name: &str) -> Vec<String> {
    let plain = |name: String, (usual, word): (&str, &str)| name.replace(usual, word);
    let name = SPELLINGS.into_iter().fold(name.to_owned(), plain);
    let name = camel_case_apart(&name).to_lowercase();
    let name = name.replace("p&l", "pl").replace("p/l", "pl");
    let words = name.split(|it: char| !it.is_alphabetic());
    words
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// `name` with a space before each capital that starts a word. The `C` of `CVar` stays with it.
fn camel_case_apart(name: &str) -> String {
    let letters = Vec::from_iter(name.chars());
    let mut apart = String::new();
    let mut capitals = 0;
    for (at, &letter) in letters.iter().enumerate() {
        let follows_small = at > 0 && letters[at - 1].is_lowercase();
        let ends_capitals = capitals > 1 && letters.get(at + 1).is_some_and(|it| it.is_lowercase());
        if letter.is_uppercase() && (follows_small || ends_capitals) {
            apart.push(' ');
        }
        capitals = if letter.is_uppercase() {
            capitals + 1
        } else {
            0
        };
        apart.push(letter);
    }
    apart
}

/// A number in a name.
#[derive(PartialEq)]
pub(super) struct Quantity {
    digits: String,
    is_days: bool,
}

pub(super) fn numbers(name: &str) -> Vec<Quantity> {
    let name = name.to_lowercase().replace(',', ".");
    let mut rest = name.as_str();
    let mut numbers = Vec::new();
    while let Some(start) = rest.find(|it: char| it.is_ascii_digit()) {
        let number = &rest[start..];
        rest = number.trim_start_matches(|it: char| it.is_ascii_digit() || it == '.');
        let after = rest.trim_start_matches([' ', '-', '_']).chars();
        let unit: String = after.take_while(|it| it.is_alphabetic()).collect();
        numbers.push(Quantity {
            digits: number[..number.len() - rest.len()].to_owned(),
            is_days: matches!(unit.as_str(), "d" | "day" | "days"),
        });
    }
    numbers
}

/// That of `VaR 95`, `var975`, `var_0.05` or `VaR 5%`.
pub(super) fn level_in(name: &str) -> Option<f64> {
    let level = |number: Quantity| match number.digits.as_str() {
        _ if number.is_days => None,
        "90" | "0.9" | "0.90" => Some(0.9),
        "95" | "0.95" | "0.05" | "05" | "5" => Some(0.95),
        "97.5" | "975" | "0.975" | "0.025" | "2.5" => Some(0.975),
        "99" | "0.99" | "0.01" => Some(0.99),
        "99.5" | "995" | "0.995" => Some(0.995),
        "99.9" | "999" | "0.999" => Some(0.999),
        _ => None,
    };
    numbers(name).into_iter().find_map(level)
}

/// That of `VaR 10d` or `10-day VaR`.
pub(super) fn horizon_in(name: &str) -> Option<usize> {
    let days = numbers(name).into_iter().find(|it| it.is_days)?;
    days.digits.parse().ok()
}
