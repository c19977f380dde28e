//! Tables as pandas, Polars, DuckDB, openpyxl and XlsxWriter save them, against their CSV twins.

use var_returns::files::CsvReader;
use var_returns::{PricePanel, Prices};

use crate::assert_says;

fn path(name: &str) -> String {
    format!(
        "{}/../../testdata/formats/{name}",
        env!("CARGO_MANIFEST_DIR")
    )
}

#[track_caller]
fn assert_reads_as(name: &str, twin: &str) {
    let read = |name| PricePanel::read_csv(path(name)).expect(name);
    assert_eq!(read(name), read(twin), "{name}");
}

#[test]
#[cfg(feature = "archives")]
fn an_archive_gives_the_member_with_prices() {
    assert_reads_as("txt.zip", "p.csv");
    assert_reads_as("padded.csv.gz", "p.csv");
}

#[test]
#[cfg(feature = "archives")]
fn members_named_in_a_code_page_are_told_apart() {
    let file = path("gbk.zip");
    assert_says(Prices::read_csv(&file), "`上证.csv`, `深证.csv`");
    for (member, column) in [("上证.csv", "A"), ("深证", "B")] {
        let read = CsvReader::new().sheet(member).read::<Prices>(&file);
        let twin = CsvReader::new()
            .column(column)
            .read::<Prices>(path("ab.csv"));
        assert_eq!(read.unwrap().data.values(), twin.unwrap().data.values());
    }
}

#[cfg(feature = "workbooks")]
mod workbooks {
    use approx::assert_abs_diff_eq;
    use var_returns::{Book, Returns};

    use super::*;

    fn units(reader: CsvReader, name: &str) -> Vec<f64> {
        let book: Book = reader.read(path(name)).unwrap().data;
        let prices = PricePanel::read_csv(path("ab.csv")).unwrap();
        book.priced(prices.columns())
            .unwrap()
            .snapshot()
            .units()
            .to_vec()
    }

    #[test]
    fn a_hidden_sheet_is_read_only_by_name() {
        assert_eq!(
            units(CsvReader::new(), "book_hidden.xlsx"),
            [1000.0, 2000.0]
        );
        assert_eq!(
            units(CsvReader::new().sheet("Old"), "book_hidden.xlsx"),
            [4.0, 2.0]
        );
    }

    #[test]
    fn merged_cells_label_each_of_their_rows() {
        assert_eq!(
            units(CsvReader::new(), "book_merged.xlsx"),
            [4000.0, 2000.0]
        );
        assert_reads_as("long_merged.xlsx", "yf.csv");
    }

    #[test]
    fn a_formula_with_no_result_is_refused_only_where_it_is_needed() {
        let never = |column| format!("column `{column}` has a formula that was never calculated");
        assert_says(
            Book::read_csv(path("xw_book_pandas.xlsx")),
            &never("quantity"),
        );
        assert_says(
            Prices::read_csv(path("formula_adj.xlsx")),
            &never("Adj Close"),
        );
        let close = CsvReader::new()
            .column("Close")
            .read(path("formula_adj.xlsx"));
        assert_eq!(close.map(|it| it.data), Prices::read_csv(path("p.csv")));

        let sheet = |name| CsvReader::new().sheet(name).all_columns();
        assert_says(
            sheet("Dates").read::<PricePanel>(path("marks.xlsx")),
            &never("Date"),
        );
        assert_says(
            sheet("Wide").read::<PricePanel>(path("marks.xlsx")),
            &never("tin"),
        );
        let gold = sheet("Wide")
            .column("gold")
            .read::<Prices>(path("marks.xlsx"));
        assert_eq!(gold.unwrap().data.len(), 6);
    }

    #[test]
    fn a_number_means_what_its_format_shows() {
        assert_reads_as("fmt_usd.xlsx", "p.csv");
        let [read, twin] = ["pct.xlsx", "pct.csv"].map(|it| Returns::read_csv(path(it)).unwrap());
        assert_eq!(
            (read.convention(), read.dates()),
            (twin.convention(), twin.dates())
        );
        assert_abs_diff_eq!(read.values(), twin.values(), epsilon = 1e-6);
    }
}

#[cfg(feature = "parquet")]
mod parquet {
    use super::*;

    #[test]
    fn zones_intervals_codecs_and_tuples_are_read() {
        for name in ["tz_Berlin.parquet", "duck_iv.parquet", "c_lz4.parquet"] {
            assert_reads_as(name, "p.csv");
        }
        assert_reads_as("yf.parquet", "yf.csv");
    }

    #[test]
    fn a_column_of_times_makes_bars() {
        let panel = PricePanel::read_csv(path("polars_time.parquet")).unwrap();
        assert_eq!((panel.len(), panel.assets()), (600, 1));
        assert_eq!(
            panel.times().unwrap()[1],
            crate::day("2024-01-02").at(1, 0, 0, 0)
        );
    }

    #[test]
    fn a_refusal_names_the_checksum_or_the_codec() {
        assert_says(Prices::read_csv(path("bad_checksum.parquet")), "checksum");
        assert_says(
            Prices::read_csv(path("brotli.parquet")),
            "compressed with Brotli",
        );
    }
}
