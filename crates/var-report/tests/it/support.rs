use std::collections::HashMap;

use serde_json::Value;
use var_backtest::{Forecasts, Rolling, Study};
use var_garch::{Ewma, Garch};
use var_numerics::Random;
use var_quantile::Historical;
use var_report::Report;
use var_returns::{Date, Level, Returns, Tail};

pub(crate) fn level(confidence: f64) -> Level {
    Level::confidence(confidence).unwrap()
}

pub(crate) fn dates(days: usize) -> Vec<Date> {
    let all = std::iter::successors(Date::new(2001, 1, 1).ok(), |day| day.tomorrow().ok());
    all.take(days).collect()
}

pub(crate) fn normals(days: usize, seed: u64) -> Vec<f64> {
    let mut random = Random::seeded(seed);
    (0..days).map(|_| random.normal()).collect()
}

/// A constant 99% VaR of standard normal returns, for which 2.33 is right.
pub(crate) fn flat(name: &str, var: f64, days: usize) -> Forecasts {
    let (returns, var) = (normals(days, 2), vec![var; days]);
    let forecasts = Forecasts::new(name, &returns, &var, level(0.99), Tail::Left);
    forecasts.unwrap().with_dates(dates(days)).unwrap()
}

/// A study in which GARCH cannot be fitted to the first windows, and the level 99.99% is out of
/// reach for historical simulation.
pub(crate) fn troubled_study() -> Study {
    let mut values = normals(900, 5);
    values[..320].fill(0.0);
    let returns = Returns::new(values)
        .unwrap()
        .with_dates(dates(900))
        .unwrap();
    let rolling = Rolling::window(300)
        .refit(100)
        .model(Historical::default())
        .model(Garch::new(1, 1))
        .model(Ewma::default())
        .levels([level(0.9999), level(0.95)])
        .horizons([5, 1])
        .tails([Tail::Right, Tail::Left]);
    rolling.run(&returns).unwrap()
}

pub(crate) fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

pub(crate) fn records(text: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

pub(crate) fn forecasts_csv(report: &Report) -> String {
    let mut bytes = Vec::new();
    report.write_forecasts_csv(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// `text` without the line breaks and indents of the terminal.
pub(crate) fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The text that a Markdown reader shows, a line for each block or cell, and every tag it finds.
pub(crate) fn read_markdown(markdown: &str) -> (String, Vec<pulldown_cmark::Tag<'_>>) {
    use pulldown_cmark::{Event, Options, Parser};
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH;
    let (mut shown, mut tags) = (String::new(), Vec::new());
    for event in Parser::new_ext(markdown, options) {
        match event {
            Event::Text(text) => shown += &text,
            Event::Start(tag) => tags.push(tag),
            Event::End(_) => shown.push('\n'),
            markup => panic!("{markup:?} is not text"),
        }
    }
    (shown, tags)
}

/// The text of a well-formed document, and the name of each element.
pub(crate) fn read_xml(xml: &str) -> (String, Vec<String>) {
    let document = roxmltree::Document::parse(xml).unwrap();
    let texts = document.descendants().filter(|node| node.is_text());
    let elements = document.descendants().filter(|node| node.is_element());
    (
        texts
            .filter_map(|node| node.text())
            .collect::<Vec<_>>()
            .join("\n"),
        elements.map(|node| node.tag_name().name().into()).collect(),
    )
}

/// Reads the body of a page, which is XML but for its one attribute without a value.
pub(crate) fn read_html(html: &str) -> (String, Vec<String>) {
    let body = &html[html.find("<body>").unwrap()..html.rfind("</html>").unwrap()];
    read_xml(&body.replace("<details open>", "<details>"))
}

/// What a reader sees on the terminal, in Markdown and in HTML.
pub(crate) fn readings(report: &Report) -> [String; 3] {
    let (markdown, html) = (report.markdown(), report.html().unwrap());
    [
        report.to_string(),
        read_markdown(&markdown).0,
        read_html(&html).0,
    ]
    .map(|text| unwrapped(&text))
}
