//! A covariance model of your own: the scalar BEKK, in a study, by asset, and saved.
//!
//! It takes the data options of `fit`: `cargo run --release --example own_covariance -- prices.csv`.

use std::sync::Arc;

use var_core::multivariate::*;
use var_core::ndarray::{Array2, ArrayView1};
use var_core::prelude::*;
use var_examples::Data;

type Outcome<T> = Result<T, CovarianceError>;

/// `H' = (1 - a - b) S + a r rᵀ + b H`, from `H = S`, the window's own covariance.
#[derive(Debug)]
struct ScalarBekk;

/// The model on the eve of a day. Each simulated path clones it, so the target is shared.
#[derive(Debug, Clone)]
struct State {
    a: f64,
    b: f64,
    target: Arc<Array2<f64>>,
    next: Array2<f64>,
}

impl CovarianceEstimator for ScalarBekk {
    fn name(&self) -> String {
        "bekk".into()
    }

    fn estimate(
        &self,
        window: PanelView<'_>,
        warm: &mut Memory,
    ) -> Outcome<Box<dyn CovarianceEstimate>> {
        // Searching `a + b` in place of `b` lets plain bounds keep the constant positive.
        let parameters = [
            Parameter::new("a", 0.0, 0.3).starting_at(0.03),
            Parameter::new("persistence", 0.3, 0.9999).starting_at(0.98),
        ];
        let target = Arc::new(window.second_moments());
        let first = move |x: &[f64]| State {
            a: x[0],
            b: x[1] - x[0],
            target: target.clone(),
            next: (*target).clone(),
        };
        Ok(Box::new(Replay::maximise(
            window,
            warm,
            &parameters,
            first,
        )?))
    }

    /// Only saving needs this.
    fn restore(&self, saved: &SavedCovariance) -> Outcome<Box<dyn CovarianceState>> {
        let (x, size) = (saved.numbers(), saved.assets().len());
        if x.len() != 2 + 2 * size * size {
            return Err(CovarianceError::Saved("it has the wrong size".into()));
        }
        let matrix =
            |k| Array2::from_shape_fn((size, size), |(i, j)| x[2 + (k * size + i) * size + j]);
        Ok(Box::new(State {
            a: x[0],
            b: x[1],
            target: matrix(0).into(),
            next: matrix(1),
        }))
    }
}

impl CovarianceState for State {
    fn covariance(&self) -> Array2<f64> {
        self.next.clone()
    }

    fn update(&mut self, returns: ArrayView1<'_, f64>) -> Outcome<()> {
        let Self { a, b, .. } = *self;
        for ((i, j), h) in self.next.indexed_iter_mut() {
            *h = (1.0 - a - b) * self.target[[i, j]] + a * returns[i] * returns[j] + b * *h;
        }
        Ok(())
    }

    /// Only saving needs this.
    fn save(&self) -> Option<SavedCovariance> {
        let matrices = self.target.iter().chain(&self.next).copied();
        Some(SavedCovariance::of(
            [self.a, self.b].into_iter().chain(matrices),
        ))
    }
}

fn main() -> anyhow::Result<()> {
    let Data { panel, portfolio } = var_examples::portfolio_from_arguments()?;
    let panel = panel.slice(panel.len().saturating_sub(1500)..)?;
    let level = Level::confidence(0.99)?;

    let fit = CovarianceModel::from(ScalarBekk).fit(&panel)?;
    println!("{fit}");

    // It takes any quantile method or a vector mean, and joins a study beside the built-in models.
    let study = Rolling::window(panel.len() / 2)
        .refit(250)
        .model(Dcc::new(1, 1))
        .model(ScalarBekk)
        .model(ScalarBekk.quantile(Fhs::default()))
        .model(Vecar::new(1, ScalarBekk))
        .run_portfolio(&panel, &portfolio)?;
    study.notes().iter().for_each(|note| eprintln!("{note}"));
    println!("{}", study.test(&[&Kupiec, &ConditionalCoverage]));

    // Ten days ahead, its paths give each asset's part in the risk.
    let holdings = portfolio.holdings(&panel)?;
    let parts = PortfolioRisk::new(&fit).contributions(holdings.latest(), level, Tail::Left, 10)?;
    println!(
        "\nThe ten-day 99% VaR is {:.4}, of which:",
        parts.total.var()
    );
    for asset in parts.assets {
        println!("{:>8} {:7.4}", asset.name, asset.component_var);
    }

    let text = serde_json::to_string(&fit.forecaster().try_save()?)?;
    let restored = serde_json::from_str::<SavedCovariance>(&text)?.restore(ScalarBekk)?;
    anyhow::ensure!(restored.next_covariance() == fit.forecaster().next_covariance());
    println!(
        "\nSaved in {} bytes, it carries on where it stopped.",
        text.len()
    );
    Ok(())
}
