//! A small price file and a small panel, saved again in many combinations of style.

use var_numerics::Random;
use var_returns::files::CsvReader;
use var_returns::{Date, PricePanel};

const FORMS: usize = 400;

const DATE_FORMATS: [&str; 17] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d/%m/%Y",
    "%-m/%-d/%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%-m/%-d/%y",
    "%d-%b-%y",
    "%d %b %Y",
    "%B %-d, %Y",
    "%a, %d %b %Y",
    "%Y%m%d",
    "%Y-%m-%dT16:00:00+01:00",
    "%-m/%-d/%Y 4:00 PM",
    "serial",
    "unix",
    "unix ms",
];

/// The decimal mark and the thousands mark.
const MARKS: [(&str, &str); 6] = [
    (".", ""),
    (".", ","),
    (".", "'"),
    (",", ""),
    (",", "."),
    (",", "\u{A0}"),
];

fn choose<T: Copy>(random: &mut Random, options: &[T]) -> T {
    options[random.index(options.len())]
}

fn chance(random: &mut Random) -> bool {
    random.index(3) == 0
}

/// Sixty days of rates, scaled to straddle a thousand and rounded to cents.
fn original(columns: &[&str]) -> PricePanel {
    let rates = CsvReader::new()
        .columns(columns.iter().copied())
        .parse::<PricePanel>(crate::ECB);
    let rates = rates.unwrap().data.slice(230..290).unwrap();
    let prices = PricePanel::new(
        &rates
            .values()
            .mapv(|rate| (rate * 99_123.0).round() / 100.0),
    );
    let prices = prices.unwrap().with_names(rates.names()).unwrap();
    prices.with_dates(rates.dates().unwrap()).unwrap()
}

fn spell_date(date: Date, format: &str) -> String {
    let days = i64::from((date - Date::constant(1970, 1, 1)).get_days());
    match format {
        "serial" => (days + 25_569).to_string(),
        "unix" => (days * 86_400).to_string(),
        "unix ms" => (days * 86_400_000).to_string(),
        _ => date.strftime(format).to_string(),
    }
}

fn spell_number(value: f64, (decimal, thousands): (&str, &str)) -> String {
    let plain = format!("{value:.2}");
    let (whole, cents) = plain.split_once('.').unwrap();
    let (high, low) = whole.split_at(whole.len().saturating_sub(3));
    let thousands = if high.is_empty() { "" } else { thousands };
    format!("{high}{thousands}{low}{decimal}{cents}")
}

/// The header and the data, with their order and extra columns.
fn table(panel: &PricePanel, dated: bool, random: &mut Random) -> Vec<Vec<String>> {
    let (format, marks) = (choose(random, &DATE_FORMATS), choose(random, &MARKS));
    let (before, after) = choose(random, &[("", ""), ("", ""), ("$", ""), ("", " €")]);
    let mut rows = vec![
        [
            &[choose(random, &["date", "DATE", "Datum"]).to_owned()],
            panel.names(),
        ]
        .concat(),
    ];
    for (&date, values) in panel.dates().unwrap().iter().zip(panel.rows()) {
        let cells = values
            .iter()
            .map(|&value| format!("{before}{}{after}", spell_number(value, marks)));
        rows.push(
            [spell_date(date, format)]
                .into_iter()
                .chain(cells)
                .collect(),
        );
    }
    if dated && chance(random) {
        rows[1..].reverse();
    }
    let [remarks, backwards, index] = [(); 3].map(|()| chance(random));
    for (number, row) in rows.iter_mut().enumerate() {
        if !dated {
            row.remove(0);
        }
        if remarks {
            row.push(
                if number == 0 {
                    "Remarks"
                } else {
                    "checked; \"ok\", twice"
                }
                .to_owned(),
            );
        }
        if backwards {
            row.reverse();
        }
        if index {
            row.insert(
                0,
                number
                    .checked_sub(1)
                    .map_or(String::new(), |n| n.to_string()),
            );
        }
    }
    rows
}

fn text(rows: &[Vec<String>], random: &mut Random) -> String {
    let separator = choose(random, &[",", ", ", ";", "\t", "|"]);
    let mark = &separator[..1];
    let (quote_all, trailing) = (chance(random), if chance(random) { mark } else { "" });
    let quoted = |cell: &String| match quote_all || cell.contains(mark) || cell.contains('"') {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    let line =
        |row: &Vec<String>| row.iter().map(quoted).collect::<Vec<_>>().join(separator) + trailing;
    let mut lines: Vec<String> = rows.iter().map(line).collect();

    let bare = mark.repeat(rows[0].len() - 1);
    if chance(random) {
        lines.insert(
            2 + random.index(rows.len() - 2),
            choose(random, &["", "  ", &bare]).to_owned(),
        );
    }
    let (titled, declared) = (format!("Rates, daily\n{bare}"), format!("sep={mark}"));
    let details = format!("# Exported: 2024-05-01\nSource{mark}ECB\n");
    let above = choose(random, &["", "", &titled, &declared, &details]);
    let below = choose(
        random,
        &[
            "",
            "",
            &bare,
            "\nCopyright 2024, all rights reserved",
            "End of report",
        ],
    );
    let text = format!("{above}\n{}\n{below}", lines.join("\n"));
    text.trim_start_matches('\n')
        .replace('\n', choose(random, &["\n", "\r\n", "\r"]))
}

fn encode(text: &str, random: &mut Random) -> Vec<u8> {
    let marked = format!("\u{FEFF}{text}");
    let western = |c| if c == '€' { 0x80 } else { c as u8 };
    match random.index(6) {
        0 => marked.into_bytes(),
        1 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        3 => text.chars().map(western).collect(),
        _ => text.into(),
    }
}

/// One form of `panel`, as text and as stored.
pub(super) fn resave(panel: &PricePanel, dated: bool, random: &mut Random) -> (String, Vec<u8>) {
    let text = text(&table(panel, dated, random), random);
    let bytes = encode(&text, random);
    (text, bytes)
}

pub(super) fn small_panel() -> PricePanel {
    original(&["USD", "GBP", "JPY"])
}

fn assert_every_form_reads_as(expected: &PricePanel, reader: &CsvReader) {
    let mut wrong = Vec::new();
    for form in 0..FORMS {
        let dated = form % 5 != 0;
        let (text, bytes) = resave(expected, dated, &mut Random::seeded(form as u64));
        let loaded = reader.parse::<PricePanel>(bytes);
        let found = loaded.and_then(|loaded| loaded.data.select(expected.names()));
        let same = |found: &PricePanel| {
            found.values() == expected.values()
                && found.dates() == expected.dates().filter(|_| dated)
        };
        if !found.as_ref().is_ok_and(same) {
            let start: String = text.chars().take(150).collect();
            wrong.push(format!(
                "{start:?}: {:?}",
                found.err().map(|error| error.to_string())
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_form_of_a_price_file_gives_the_same_prices() {
    assert_every_form_reads_as(&original(&["USD"]), &CsvReader::new());
}

#[test]
fn every_form_of_a_panel_gives_the_same_prices() {
    assert_every_form_reads_as(&small_panel(), &CsvReader::new().all_columns());
}
