//! Names stay text in every format.

use pulldown_cmark::Tag;
use unicode_width::UnicodeWidthStr;
use var_backtest::{Backtest, Criteria, Forecasts, Inapplicable, Outcome};
use var_report::{Plot, Report};
use var_returns::Returns;

use crate::support::{
    flat, forecasts_csv, json, normals, read_html, read_markdown, read_xml, records,
};

/// Each name, and how it is shown if not as it is.
const NAMES: [(&str, Option<&str>); 17] = [
    ("<script>alert(1)</script>", None),
    ("\"><img src=x onerror=y>", None),
    ("</title></svg>&amp;]]>", None),
    ("a|b", None),
    ("a\\|b\\", None),
    ("=SUM(A1)", None),
    ("@x+$1$", None),
    ("-2+3", None),
    ("+ x", None),
    ("1. *a* _b_ ~~c~~ `d`", None),
    ("# ![x](http://e.test)", None),
    ("> a,\"b\"", None),
    ("two\nlines\r", Some("two\\nlines\\r")),
    ("\t=1", Some("\\t=1")),
    ("\u{1b}[2J\0\u{9b}", Some("\\u{1b}[2J\\u{0}\\u{9b}")),
    ("a\u{202e}b\u{ffff}", Some("a\\u{202e}b\\u{ffff}")),
    ("日経平均", None),
];

/// A test that puts its name in every place where a test can put text.
struct Echo<'a>(&'a str);

impl Backtest for Echo<'_> {
    fn name(&self) -> String {
        self.0.into()
    }

    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
        match forecasts.name() {
            "other" => Err(Inapplicable::Other(self.0.into())),
            _ => Ok(Outcome::new().with_detail(self.0, self.0)),
        }
    }
}

/// A report with `name` as its title, unit, note, model, test and sub-period.
fn report(name: &str) -> Report {
    let models = [flat(name, 2.33, 150), flat("other", 1.0, 150)];
    let echo = Echo(name);
    let criteria = Criteria::default()
        .report(&[&echo])
        .period_by_position(name, 50..);
    let report = Report::from(criteria.compare(&models).unwrap());
    report.title(name).unit(name).note(name)
}

fn reports() -> impl Iterator<Item = (Report, &'static str)> {
    NAMES
        .into_iter()
        .map(|(name, shown)| (report(name), shown.unwrap_or(name)))
}

fn has_controls(text: &str) -> bool {
    text.contains(|c: char| c != '\n' && (c.is_control() || c == '\u{202e}'))
}

#[test]
fn a_name_adds_no_element_to_the_page() {
    // A longer name leaves room for fewer grid lines and their labels.
    let read = |html: &str| {
        let (text, mut elements) = read_html(html);
        elements.retain(|element| element != "line" && element != "text");
        (text, elements)
    };
    let (_, plain) = read(&report("plain").html().unwrap());
    assert!(plain.contains(&"svg".into()) && !plain.contains(&"script".into()));
    for (report, shown) in reports() {
        let html = report.html().unwrap();
        let (text, elements) = read(&html);
        assert_eq!(elements, plain, "{shown}");
        assert!(text.lines().any(|line| line == shown), "{shown}");
        assert!(!has_controls(&html) && !html.contains("<script") && !html.contains("<img"));
    }
}

#[test]
fn a_name_adds_no_element_to_a_plot() {
    let svg = |name: &str| {
        let returns = Returns::new(normals(50, 1)).unwrap().with_name(name);
        let plot = Plot::autocorrelations(&returns, 5).unwrap();
        plot.title(name).x_label(name).y_label(name).svg().unwrap()
    };
    let (_, plain) = read_xml(&svg("plain"));
    for (name, shown) in NAMES {
        let (text, elements) = read_xml(&svg(name));
        assert_eq!(elements, plain);
        assert_eq!(
            text.lines()
                .filter(|&line| line == shown.unwrap_or(name))
                .count(),
            4
        );
    }
}

#[test]
fn a_name_adds_no_markup_to_markdown() {
    let plain = report("plain").markdown();
    let (_, plain) = read_markdown(&plain);
    assert!(plain.contains(&Tag::TableRow));
    for (report, shown) in reports() {
        let markdown = report.markdown();
        let (text, tags) = read_markdown(&markdown);
        assert_eq!(tags, plain, "{shown}");
        assert!(
            text.contains(&format!("\n{shown}\nrecommended\n")),
            "{shown}"
        );
        assert!(!has_controls(&markdown));
    }
}

#[test]
fn no_cell_of_a_csv_is_a_formula() {
    let is_formula = |cell: &str| cell.trim_start().starts_with(['=', '+', '-', '@']);
    for (report, shown) in reports() {
        for csv in [report.summary_csv(), forecasts_csv(&report)] {
            let records = records(&csv);
            let guard = if is_formula(shown) { "'" } else { "" };
            assert_eq!(records[0]["model"], format!("{guard}{shown}"));
            let cells = records
                .iter()
                .flatten()
                .flat_map(|(header, cell)| [header, cell]);
            let mut words = cells.filter(|cell| cell.parse::<f64>().is_err());
            assert!(!words.any(|cell| is_formula(cell)) && !has_controls(&csv));
        }
    }
}

#[test]
fn json_keeps_a_name_as_it_is() {
    for (name, _) in NAMES {
        assert_eq!(json(&report(name).json())["results"][0]["model"], name);
    }
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    for (report, shown) in reports() {
        let text = report.to_string();
        assert!(!has_controls(&text));
        assert!(
            text.lines()
                .any(|line| line.starts_with(shown) && line.contains("recommended"))
        );
    }
}

#[test]
fn text_fits_a_hundred_columns_whatever_the_names() {
    let names = [
        "",
        " ",
        &"x".repeat(70_000),
        &"日経".repeat(90),
        &"a b\u{301} ".repeat(60),
    ];
    let mut reports: Vec<Report> = names.into_iter().map(report).collect();
    let many = (0..20).map(|i| {
        flat(
            &format!("arma(1,1)+aparch({i},2)-skewged/evt(share=0.1)"),
            1e7,
            300,
        )
    });
    let criteria = Criteria::default().report(&var_backtest::all_tests());
    reports.push(criteria.compare(&many.collect::<Vec<_>>()).unwrap().into());
    reports.push(Report::new(&crate::support::troubled_study()).unwrap());
    for report in &reports {
        let widest = report.to_string().lines().map(UnicodeWidthStr::width).max();
        assert!(widest <= Some(100), "{widest:?}");
        read_html(&report.html().unwrap());
    }
    // Long names wrap, and lose nothing.
    assert!(reports[5].to_string().contains("\nvt(share=0.1)\n"));
}
