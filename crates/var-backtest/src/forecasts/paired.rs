//! Forecasts from columns that each have days of their own.

use var_returns::{Level, Series, Tail};

use super::Forecasts;
use super::losses::names_losses;
use crate::BacktestError;

impl Forecasts {
    /// As [`new`](Self::new), for series that are matched by their dates or times, as the columns of
    /// a file with blank cells are. Series without either are matched by position.
    ///
    /// Tests start once both `returns` and `var` have. From then on a day that has only one of them
    /// is [missing](Self::with_missing), but a last VaR without a return is the
    /// [next](Self::next_var).
    ///
    /// ```
    /// use var_backtest::Forecasts;
    /// use var_returns::{Date, Level, Returns, Tail};
    ///
    /// let on = |days: [i8; 3]| days.map(|day| Date::constant(2024, 3, day));
    /// let profit = Returns::new([0.4, -2.6, 1.1])?.with_dates(on([4, 5, 6]))?;
    /// let var = Returns::new([2.0, 2.4, 2.5])?.with_dates(on([4, 6, 7]))?;
    /// let desk = Forecasts::paired("desk", &profit, &var, None, Level::confidence(0.99)?, Tail::Left)?;
    /// assert_eq!((desk.days(), desk.missing(), desk.next_var()), (2, 1, Some(2.5)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), or [`BacktestError::NoForecasts`] if no day has both.
    pub fn paired<S: Series + ?Sized>(
        name: impl Into<String>,
        returns: &S,
        var: &S,
        es: Option<&S>,
        level: Level,
        tail: Tail,
    ) -> Result<Self, BacktestError> {
        let moments = |series: &S| match series.dates() {
            Some(dates) => Some(dates.iter().map(|&date| date.into()).collect()),
            None => series.times().map(<[_]>::to_vec),
        };
        let (Some(of_returns), Some(of_var)) = (moments(returns), moments(var)) else {
            let forecasts = Self::new(name, returns, var, level, tail)?;
            return match es {
                Some(es) => forecasts.with_es(es.values().iter().copied()),
                None => Ok(forecasts),
            };
        };
        let is_next = of_var.last() > of_returns.last();
        let start = of_returns.first().max(of_var.first());
        let tested = &of_var[..of_var.len() - usize::from(is_next)];
        let all = of_returns
            .iter()
            .chain(tested)
            .filter(|&moment| Some(moment) >= start);
        let mut days: Vec<_> = all.copied().collect();
        days.sort_unstable();
        days.dedup();

        let spread = |series: &S| -> Vec<Option<f64>> {
            let own = moments(series).unwrap_or_default();
            let on = |day| series.values().get(own.binary_search(day).ok()?).copied();
            days.iter().map(on).collect()
        };
        let columns = [returns, var].map(spread);
        let [profits, figures] = columns
            .each_ref()
            .map(|all| all.iter().map(|it| it.unwrap_or(0.0)).collect::<Vec<_>>());
        let mut forecasts = Self::new(name, &profits, &figures, level, tail)?;
        forecasts = match returns.dates() {
            Some(_) => {
                forecasts.with_dates(days.iter().map(|day| day.date()).collect::<Vec<_>>())?
            }
            None => forecasts.with_period(returns.period().unwrap_or_default()),
        };
        forecasts.0.circumstances.named_as_losses = returns.name().is_some_and(names_losses);
        if let Some(es) = es {
            forecasts = forecasts.with_es(spread(es))?;
        }
        if let Some(&next) = var.values().last().filter(|_| is_next) {
            forecasts = forecasts.with_next_var(next)?;
        }
        forecasts.with_missing(|day| columns.iter().any(|all| all[day].is_none()))
    }

    /// The same with the signs of VaR and ES changed, for a source that gives a loss as negative.
    #[must_use]
    pub fn negated(mut self) -> Self {
        let columns = &mut self.0;
        columns.var = columns.var.iter().map(|var| -var).collect();
        columns.es = columns
            .es
            .as_ref()
            .map(|all| all.iter().map(|es| es.map(|es| -es)).collect());
        columns.circumstances.next_var = columns.circumstances.next_var.map(|var| -var);
        self
    }
}
