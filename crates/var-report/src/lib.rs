//! Tables, SVG plots and the HTML report for var-core.
//!
//! A [`Report`] gives the verdict on a rolling study, or on forecasts made elsewhere, and its
//! evidence: for the terminal, or as Markdown, CSV, JSON or one HTML page. A [`Survey`] sets the
//! reports on many series side by side, a [`FitReport`] gives one fit as JSON, and a [`Plot`] one
//! chart as SVG. Nothing here opens a file.
//!
//! ```
//! use var_backtest::Rolling;
//! use var_numerics::Random;
//! use var_quantile::Historical;
//! use var_report::Report;
//!
//! let mut random = Random::seeded(1);
//! let returns: Vec<f64> = (0..1500).map(|_| random.normal()).collect();
//! let study = Rolling::window(500).model(Historical::default()).run(&returns)?;
//!
//! let report = Report::new(&study)?.title("Trading book");
//! println!("{report}");
//! assert!(report.html()?.contains("<h1>Trading book</h1>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod book;
mod document;
mod error;
mod export;
mod gather;
mod log;
mod plot;
mod render;
mod report;
mod survey;
mod text;

pub use book::{BestHedge, Desk, Limit, RiskReport, RiskRequest, RiskResult, TrackRecord};
pub use error::ReportError;
pub use export::{DataReport, FitReport};
pub use log::ForecastLog;
pub use plot::{Plot, ScaledLaw};
pub use report::Report;
pub use survey::Survey;
