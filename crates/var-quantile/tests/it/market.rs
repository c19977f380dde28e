//! Checks on the shipped exchange rates.

use var_quantile::ParetoTail;
use var_returns::{Returns, Tail};

use crate::caviar::assert_no_worse_than_brute_force;
use crate::support::assert_near;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

fn returns(currency: &str) -> Returns {
    let rates = var_returns::PricePanel::read_csv(format!("{ROOT}/examples/data/ecb_eur_fx.csv"));
    let prices = rates.unwrap().column(currency).unwrap();
    prices.log_returns().unwrap().in_percent().unwrap()
}

#[test]
fn the_pareto_tail_of_the_dollar_matches_the_reference() {
    let text = std::fs::read_to_string(format!("{ROOT}/testdata/series.json")).unwrap();
    let reference: serde_json::Value = serde_json::from_str(&text).unwrap();
    let expected = |key: &str| {
        reference["gpd_of_345_largest_losses"][key]
            .as_f64()
            .unwrap()
    };
    let tail = ParetoTail::fit(&returns("USD"), Tail::Left, 0.05).unwrap();
    assert_eq!(tail.exceedances(), Some(345));
    assert!((tail.threshold() - expected("threshold")).abs() < 1e-10);
    assert_near(
        (tail.shape(), tail.scale()),
        (expected("shape"), expected("scale")),
        1e-5,
    );
}

#[test]
fn caviar_is_no_worse_than_brute_force_through_a_crisis_and_a_broken_peg() {
    assert_no_worse_than_brute_force(&returns("USD").values()[2000..3000], 0.99);
    assert_no_worse_than_brute_force(&returns("CHF").values()[3500..4500], 0.95);
}
