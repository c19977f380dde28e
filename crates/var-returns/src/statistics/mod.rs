//! Statistics and tests of one series: raw returns, or a fit's standardised residuals.
//!
//! No test depends on the unit of the data.
//!
//! ```
//! use var_returns::statistics::{Summary, ljung_box};
//!
//! let seesaw: Vec<f64> = (0..100).map(|day| if day % 2 == 0 { 1.0 } else { -1.0 }).collect();
//! assert_eq!(Summary::of(&seesaw)?.skewness, Some(0.0));
//! assert!(ljung_box(&seesaw, 5)?.p_value < 0.001);
//! # Ok::<(), var_returns::ReturnsError>(())
//! ```

mod autocorrelation;
mod heteroskedasticity;
mod limits;
mod sample;
mod summary;
mod test_result;
mod unit_root;

pub use autocorrelation::{autocorrelations, ljung_box, ljung_box_of_squares};
pub use heteroskedasticity::{SignBias, arch_lm, sign_bias};
pub use limits::{MAX_LAGS, MAX_REGRESSION_LAGS, MAX_REGRESSION_SIZE};
pub use summary::{Summary, jarque_bera};
pub use test_result::TestResult;
pub use unit_root::{DickeyFuller, Trend, UnitRoot};
