//! The page stays small.

use var_backtest::{Criteria, Forecasts, Kupiec};
use var_report::Report;
use var_returns::Tail;

use crate::support::{dates, flat, level, normals};

#[test]
fn twenty_models_of_sixty_years_at_six_measures_stay_under_three_megabytes() {
    let (returns, days) = (normals(15_000, 1), dates(15_000));
    let noise = normals(15_000, 2);
    let mut all = Vec::new();
    for (confidence, usual) in [(0.99, 2.3), (0.975, 2.0), (0.95, 1.6)] {
        for (tail, model) in [Tail::Left, Tail::Right]
            .map(|tail| (0..20).map(move |m| (tail, m)))
            .into_iter()
            .flatten()
        {
            let var: Vec<f64> = noise
                .iter()
                .map(|z| usual + 0.02 * f64::from(model) * z)
                .collect();
            let one = Forecasts::new(
                format!("model {model}"),
                &returns,
                &var,
                level(confidence),
                tail,
            );
            let one = one
                .unwrap()
                .with_es(var.iter().map(|var| var + 0.4))
                .unwrap();
            all.push(one.with_dates(&days[..]).unwrap());
        }
    }
    let criteria = Criteria::default().require(&[&Kupiec]).report(&[]);
    let html = Report::from(criteria.compare(&all).unwrap())
        .html()
        .unwrap();
    assert!(html.len() < 3_000_000, "{}", html.len());
    assert!(html.contains("Some plots are left out"));
    for title in [
        "When the exceptions came",
        "Cumulative exceptions",
        "The latest 250",
    ] {
        assert!(
            html.matches(&format!("<title>{title}")).count() >= 6,
            "{title}"
        );
    }
}

#[test]
fn the_page_refers_to_nothing_outside_itself() {
    let report = Report::from_forecasts(&[flat("a", 2.3, 300), flat("b", 2.5, 300)]).unwrap();
    let html = report
        .html()
        .unwrap()
        .replace("xmlns=\"http://www.w3.org/2000/svg\"", "");
    for outside in [
        "http:", "https:", " src=", "url(", "@import", "<script", "<link", "left out",
    ] {
        assert!(!html.contains(outside), "{outside}");
    }
}
