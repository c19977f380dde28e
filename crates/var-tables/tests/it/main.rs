//! The crate through its public API. The tests of `var-returns` put real files through it as well.

use var_tables::{Decoder, Delimited, Error, ErrorKind, MAX_COLUMNS};

fn cells(table: Delimited<'_>) -> Result<Vec<Vec<String>>, Error> {
    let mut all = Vec::new();
    let mut rows = table.rows();
    while let Some(row) = rows.next_row()? {
        all.push(row.cells().map(str::to_owned).collect());
    }
    Ok(all)
}

fn read(decoder: Decoder<'_>, file: impl AsRef<[u8]>) -> Result<Vec<Vec<String>>, Error> {
    cells(decoder.decode(file.as_ref())?.split()?)
}

#[test]
fn the_separator_is_the_one_that_leaves_values_whole() {
    for file in [
        "day;depth\n1.2.2024 9:30;1,5\n",
        "day\tdepth\r1.2.2024 9:30\t1,5\r",
        "day | depth\r\n1.2.2024 9:30 | 1,5",
        "day, depth\n1.2.2024 9:30, \"1,5\"\n",
        "\u{FEFF}sep=!\nday!depth\n\n1.2.2024 9:30!=\"1,5\"\n",
    ] {
        let expected = [["day", "depth"], ["1.2.2024 9:30", "1,5"]];
        assert_eq!(read(Decoder::new(), file).unwrap(), expected, "{file}");
    }
    let spaced = read(Decoder::new(), "day  depth\n2024-02-01 9:30   1.5\n");
    assert_eq!(spaced.unwrap()[1], ["2024-02-01 9:30", "1.5"]);
}

#[test]
fn a_table_can_be_cut_again_and_again_and_keeps_its_lines() {
    let text = Decoder::new()
        .decode(b"sep=,\na\n\n\"b\nb\"\nc\nd\n")
        .unwrap();
    let row_at = |table: Delimited<'_>, index| {
        let mut rows = table.rows();
        (0..=index)
            .map(|_| rows.next_row().unwrap().cloned())
            .last()
            .flatten()
            .unwrap()
    };
    let whole = text.split().unwrap();
    let second = row_at(whole, 1);
    assert_eq!((second.line(), second.next_line()), (4, 6));

    let third = row_at(whole.starting_at(&second), 1);
    let part = whole.starting_at(&third).ending_at(6);
    assert_eq!(part.first_line(), 6);
    assert_eq!(cells(part).unwrap(), [["c"]]);

    let shorter = Decoder::new().decode(b"a").unwrap();
    assert_eq!(
        cells(shorter.split().unwrap().starting_at(&third)),
        Ok(vec![])
    );
}

#[test]
fn known_names_settle_the_code_page() {
    let file = b"n,G\xB3\xEAbia\n1,2.5\n";
    let assumed = |decoder: Decoder<'_>| decoder.decode(file).unwrap().assumptions().encoding;
    let informed = Decoder::new().known_names(|name| name == "Głębia");
    assert_eq!(assumed(Decoder::new()), Some("windows-1252"));
    assert_eq!(assumed(informed), Some("windows-1250"));
    assert_eq!(assumed(Decoder::new().encoding("cp1250")), None);
}

#[test]
fn a_refusal_names_its_cause_and_line() {
    let plain = Decoder::new();
    let wide = format!("a\n{}", "1,".repeat(MAX_COLUMNS));
    for (decoder, file, message) in [
        (
            plain,
            &b"%PDF-1.7"[..],
            "this is a PDF document, not delimited text",
        ),
        (
            plain,
            b"1,5\n2,5\n",
            "line 1: `1,5` could be one number or several cells",
        ),
        (
            plain.separator(','),
            wide.as_bytes(),
            "line 2: there are more than 20000 columns",
        ),
        (plain.separator('§'), b"a", "'§' cannot separate cells"),
        (
            plain.encoding("morse"),
            b"a",
            "`morse` is not the label of an encoding",
        ),
        (
            plain.encoding("utf-8"),
            b"a\n\xFF",
            "line 2: the text is not valid UTF-8",
        ),
    ] {
        assert_eq!(read(decoder, file).unwrap_err().to_string(), message);
    }
    let marked = read(plain, b"\xEF\xBB\xBFa\n\xFF").unwrap_err();
    assert!(matches!(
        marked.kind(),
        ErrorKind::Undecodable {
            is_marked: true,
            ..
        }
    ));
}

#[cfg(any(feature = "workbooks", feature = "parquet"))]
fn sample(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/formats");
    var_tables::read_file(format!("{folder}/{name}")).unwrap()
}

#[test]
#[cfg(feature = "workbooks")]
fn a_sheet_is_chosen_by_name() {
    let file = sample("sheets.xlsx");
    let error = read(Decoder::new(), &file).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::SeveralSheets { sheets } if sheets[0] == "Rates"));
    let book = read(Decoder::new().sheet("book").separator(';'), &file).unwrap();
    assert!(book[2].iter().any(|cell| cell == "2.1250"), "{book:?}");
}

#[test]
#[cfg(feature = "parquet")]
fn a_parquet_file_has_its_names_above_its_rows() {
    let rows = read(Decoder::new(), sample("pandas.parquet")).unwrap();
    assert_eq!(rows.len(), 21);
    assert!(rows[0].iter().any(|name| name == "USD"), "{:?}", rows[0]);
}

#[test]
#[cfg(feature = "workbooks")]
fn merged_labels_are_repeated_and_merged_amounts_are_not() {
    let rows = read(Decoder::new().sheet("Merged"), sample("marks.xlsx")).unwrap();
    let expected = [
        ["7203", "x", "10"],
        ["7203", "y", "20"],
        ["B", "x", "30"],
        ["", "y", ""],
        ["C", "x", "40"],
    ];
    assert_eq!(rows[1..], expected);
}

#[test]
#[cfg(feature = "workbooks")]
fn an_opendocument_sheet_has_its_merges_percentages_and_bare_formulas() {
    let rows = read(Decoder::new(), sample("marks.ods")).unwrap();
    let expected = [["A", "7%", "1"], ["A", "1.1250%", var_tables::UNCALCULATED]];
    assert_eq!(rows[1..], expected);
}

#[test]
#[cfg(feature = "parquet")]
fn a_stamp_is_on_the_clock_of_its_zone_however_that_is_stored() {
    for name in ["tz_arrow.parquet", "tz_offset.parquet", "tz_pandas.parquet"] {
        let rows = read(Decoder::new(), sample(name)).unwrap();
        assert_eq!(rows[1], ["2024-03-04T00:00:00+09:00", "1.5"], "{name}");
    }
}
