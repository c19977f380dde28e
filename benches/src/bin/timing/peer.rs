//! Our side of the comparison with the Python peers.
//!
//! Times are taken with the default settings. Estimates come from a second, untimed fit that starts
//! its recursion as the peers do, so that the likelihoods can be compared.

use std::ops::Range;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use var_benches::WINDOW;
use var_core::prelude::*;

use crate::data::Files;
use crate::{covariance_model, daily, ensure_complete, fastest, volatility_model};

#[derive(Debug, Args)]
pub(crate) struct Request {
    task: Task,
    model: String,
    /// The position of the first window's first return
    first: usize,
    /// The number of consecutive windows that a refit task times
    #[arg(long, default_value_t = 256, value_parser = clap::value_parser!(u16).range(2..))]
    run: u16,
    /// How many days after the first window lies the one whose refit is reported
    #[arg(long, default_value_t = 0)]
    report: u16,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Task {
    Fit,
    Refit,
    Paths,
    PanelFit,
    PanelRefit,
}

pub(crate) fn data(files: &Files) -> Result<Value> {
    let (series, panel) = (files.series()?, files.panel()?);
    Ok(json!({
        "series": {"source": series.source, "returns": series.returns},
        "panel": {"source": panel.source, "returns": panel.returns.rows().collect::<Vec<_>>()},
    }))
}

impl Request {
    pub(crate) fn answer(&self, files: &Files) -> Result<Value> {
        let days = self.days();
        let series = || {
            let returns = files.series()?.returns;
            let part = returns.get(days.clone()).map(<[f64]>::to_vec);
            part.with_context(|| format!("the series has no days {days:?}"))
        };
        let panel = || anyhow::Ok(files.panel()?.returns.slice(days.clone())?);
        match self.task {
            Task::Fit => self.fit(&series()?),
            Task::Refit => self.refit(&series()?),
            Task::Paths => self.paths(&series()?),
            Task::PanelFit => self.panel_fit(&panel()?),
            Task::PanelRefit => self.panel_refit(&panel()?),
        }
    }

    /// A study also forecasts the day after its data, which makes its last window.
    fn days(&self) -> Range<usize> {
        let later = match self.task {
            Task::Refit | Task::PanelRefit => usize::from(self.run) - 1,
            Task::Fit | Task::Paths | Task::PanelFit => 0,
        };
        self.first..self.first.saturating_add(WINDOW + later)
    }

    fn fit(&self, window: &[f64]) -> Result<Value> {
        let model = volatility_model(&self.model)?;
        let (seconds, _) = fastest(|| model.fit(window))?;
        Ok(estimates(seconds, &with_backcast(model).fit(window)?))
    }

    fn refit(&self, returns: &[f64]) -> Result<Value> {
        let seconds = self.seconds_a_window(|rolling| Ok(rolling.run(returns)?))?;
        let mut tracker = with_backcast(volatility_model(&self.model)?).tracker();
        let windows = returns.windows(WINDOW).take(usize::from(self.report) + 1);
        let fits: Result<Vec<_>, _> = windows.map(|window| tracker.refit(window)).collect();
        Ok(estimates(seconds, fits?.last().context("no window")?))
    }

    fn paths(&self, window: &[f64]) -> Result<Value> {
        let fitted = NamedModel::new(&self.model)?.fit(window)?;
        let level = Level::confidence(0.99)?;
        let (seconds, risk) = fastest(|| fitted.forecast(10)?.risk(level, Tail::Left))?;
        Ok(json!({"seconds": seconds, "value": risk.var()}))
    }

    fn panel_fit(&self, window: &ReturnPanel) -> Result<Value> {
        let model = covariance_model(&self.model)?;
        let (seconds, _) = fastest(|| model.fit(window))?;
        let fit = model.map_margins(with_backcast).fit(window)?;
        Ok(json!({"seconds": seconds, "value": fit.log_likelihood()}))
    }

    fn panel_refit(&self, returns: &ReturnPanel) -> Result<Value> {
        let equal = Portfolio::equal();
        let seconds =
            self.seconds_a_window(|rolling| Ok(rolling.run_portfolio(returns, &equal)?))?;
        let model = covariance_model(&self.model)?.map_margins(with_backcast);
        let (mut tracker, mut value) = (model.tracker(), None);
        for day in 0..=usize::from(self.report) {
            let window = returns.slice(day..day + WINDOW)?;
            value = tracker.refit(&window)?.log_likelihood();
        }
        Ok(json!({"seconds": seconds, "value": value}))
    }

    fn seconds_a_window(&self, run: impl Fn(&Rolling) -> Result<Study>) -> Result<f64> {
        let rolling = daily(&[&self.model], 1)?;
        let (seconds, study) = fastest(|| run(&rolling))?;
        ensure_complete(&study)?;
        Ok(seconds / f64::from(self.run))
    }
}

fn with_backcast(model: Model) -> Model {
    model.start_rule(StartRule::Backcast)
}

fn estimates(seconds: f64, fit: &Fit) -> Value {
    json!({"seconds": seconds, "value": fit.log_likelihood(), "parameters": fit.parameters()})
}
