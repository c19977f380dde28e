use crate::{Forecasts, Inapplicable, Outcome};

/// A test of VaR or ES forecasts against what happened.
///
/// ```
/// use var_backtest::{Backtest, Forecasts, Inapplicable, Outcome};
/// use var_returns::{Level, Tail};
///
/// /// Is the longest run of exceptions longer than chance allows?
/// struct LongestStreak;
///
/// impl Backtest for LongestStreak {
///     fn name(&self) -> String {
///         "longest_streak".into()
///     }
///
///     fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable> {
///         forecasts.require_separate_periods()?;
///         let (mut streak, mut longest) = (0, 0);
///         for hit in forecasts.hits() {
///             streak = if hit { streak + 1 } else { 0 };
///             longest = longest.max(streak);
///         }
///         let bound = forecasts.days() as f64 * forecasts.level().probability().powi(longest);
///         Ok(Outcome::new().with_statistic(longest.into()).with_p_value(bound.min(1.0)))
///     }
/// }
///
/// let level = Level::confidence(0.99)?;
/// let forecasts = Forecasts::new("desk", &[1.0, -3.0, -4.0], &[2.0; 3], level, Tail::Left)?;
/// assert_eq!(LongestStreak.run(&forecasts)?.statistic(), Some(2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Backtest: Send + Sync {
    /// The key of this test in tables and JSON, in snake case.
    fn name(&self) -> String;

    /// Tests `forecasts`.
    ///
    /// # Errors
    ///
    /// If the forecasts lack what the test needs, or it does not apply to them. A
    /// [`Scorecard`](crate::Scorecard) records the reason and goes on.
    fn run(&self, forecasts: &Forecasts) -> Result<Outcome, Inapplicable>;
}
