//! The data that a covariance model is fitted to, and the checks that all of them need.

use ndarray::{Array2, ArrayView1, ArrayView2};
use var_garch::InputRows;
use var_numerics::dense::SymmetricEigen;
use var_returns::{Date, ReturnPanel, Series};

use crate::matrix::correlation;
use crate::{CovarianceError, MAX_ASSETS};

/// Correlations this close to ±1, and eigenvalues of a correlation matrix this small, are exact
/// dependence blurred by rounding.
pub(crate) const DEPENDENT: f64 = 1e-10;

/// Borrowed returns of several assets, a row a day: a [`ReturnPanel`], or a bare array.
#[derive(Debug, Clone, Copy)]
pub struct PanelView<'a> {
    values: ArrayView2<'a, f64>,
    names: Option<&'a [String]>,
    dates: Option<&'a [Date]>,
    first_row: usize,
    new_days: Option<usize>,
    inputs: Option<&'a InputRows>,
}

impl<'a> PanelView<'a> {
    /// Days × assets, with a name a column and a date a row if they are known.
    pub fn new(
        values: ArrayView2<'a, f64>,
        names: Option<&'a [String]>,
        dates: Option<&'a [Date]>,
    ) -> Self {
        Self {
            values,
            names,
            dates,
            first_row: 0,
            new_days: None,
            inputs: None,
        }
    }

    /// Says which row of the margins' regressors belongs to the first day. It is 0 by default.
    #[must_use]
    pub fn starting_at(self, first_row: usize) -> Self {
        Self { first_row, ..self }
    }

    /// Gives the inputs that margins such as `gjr(x=range)` read. An asset's own, such as
    /// `AXP.range`, go before those that all share. [`starting_at`](Self::starting_at) applies to them.
    #[must_use]
    pub fn with_inputs(self, inputs: &'a InputRows) -> Self {
        Self {
            inputs: Some(inputs),
            ..self
        }
    }

    /// The inputs, if there are any, and which of their rows belongs to the first day.
    pub fn inputs(&self) -> Option<(&'a InputRows, usize)> {
        Some((self.inputs?, self.first_row))
    }

    /// The returns, as days × assets.
    pub fn values(&self) -> ArrayView2<'a, f64> {
        self.values
    }

    /// The date of each day, if known.
    pub fn dates(&self) -> Option<&'a [Date]> {
        self.dates
    }

    /// The name of each asset: its column's, or `asset 1` and so on.
    pub fn names(&self) -> Vec<String> {
        let numbered = || {
            (1..=self.values.ncols())
                .map(|number| format!("asset {number}"))
                .collect()
        };
        self.names.map_or_else(numbered, <[_]>::to_vec)
    }

    /// The mean over days of the outer product of the returns: their covariance about zero.
    pub fn second_moments(&self) -> Array2<f64> {
        let sums = self.values.t().dot(&self.values);
        (&sums + &sums.t()) / (2 * self.values.nrows()) as f64
    }

    /// How many of its days are new, if it continues the last window that a tracker fitted.
    pub fn new_days(&self) -> Option<usize> {
        self.new_days
    }

    /// Other `values` of the same days and assets, such as the residuals of a mean.
    pub fn with_values<'b>(&self, values: ArrayView2<'b, f64>) -> PanelView<'b>
    where
        'a: 'b,
    {
        let Self {
            names,
            dates,
            first_row,
            new_days,
            inputs,
            ..
        } = *self;
        PanelView {
            values,
            names,
            dates,
            first_row,
            new_days,
            inputs,
        }
    }

    pub(crate) fn continuing(self, new_days: Option<usize>) -> Self {
        Self { new_days, ..self }
    }

    /// Refuses a panel that is not finite, or has a column that does not vary.
    pub(crate) fn check(&self) -> Result<(), CovarianceError> {
        let (days, assets) = self.values.dim();
        CovarianceError::check_size("the number of assets", assets, 1..=MAX_ASSETS)?;
        CovarianceError::check_length("names", self.names.map_or(assets, <[_]>::len), assets)?;
        CovarianceError::check_length("dates", self.dates.map_or(days, <[_]>::len), days)?;
        if days < 2 {
            return Err(CovarianceError::MoreAssetsThanDays { assets, days });
        }
        if !self.values.sum().is_finite() {
            for column in self.columns() {
                column.finite_values()?;
            }
        }
        let is_constant = |column: ArrayView1<'_, f64>| column.iter().all(|&x| x == column[0]);
        match self.values.columns().into_iter().position(is_constant) {
            None => Ok(()),
            Some(index) => Err(CovarianceError::ConstantColumn {
                column: self.names().swap_remove(index),
                value: self.values[[0, index]],
            }),
        }
    }

    pub(crate) fn columns(&self) -> Vec<Column<'a>> {
        let columns = self.names().into_iter().zip(self.values.columns());
        columns
            .map(|(name, values)| self.series(name, values.to_vec()))
            .collect()
    }

    /// A series over the same days.
    pub(crate) fn series(&self, name: String, values: Vec<f64>) -> Column<'a> {
        Column {
            name,
            values,
            dates: self.dates,
            first_row: self.first_row,
            inputs: self.inputs,
        }
    }

    /// Refuses a panel whose matrix of second moments cannot have full rank.
    pub(crate) fn check_enough_days(&self) -> Result<(), CovarianceError> {
        match self.values.dim() {
            (days, assets) if days <= assets => {
                Err(CovarianceError::MoreAssetsThanDays { assets, days })
            }
            _ => Ok(()),
        }
    }
}

impl<'a> From<&'a ReturnPanel> for PanelView<'a> {
    fn from(panel: &'a ReturnPanel) -> Self {
        Self::new(panel.values(), Some(panel.names()), panel.dates())
    }
}

impl<'a> From<ArrayView2<'a, f64>> for PanelView<'a> {
    fn from(values: ArrayView2<'a, f64>) -> Self {
        Self::new(values, None, None)
    }
}

impl<'a> From<&'a Array2<f64>> for PanelView<'a> {
    fn from(values: &'a Array2<f64>) -> Self {
        values.view().into()
    }
}

/// One asset's or factor's returns.
#[derive(Debug)]
pub(crate) struct Column<'a> {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
    pub(crate) first_row: usize,
    pub(crate) inputs: Option<&'a InputRows>,
    dates: Option<&'a [Date]>,
}

impl Column<'_> {
    pub(crate) fn root_mean_square(&self) -> Result<f64, CovarianceError> {
        let sum: f64 = self.values.iter().map(|value| value * value).sum();
        let root = (sum / self.values.len() as f64).sqrt();
        // Covariances are products of two of these, and must stay ordinary numbers.
        if !(1e-140..=1e140).contains(&root) {
            return Err(CovarianceError::OutOfRange {
                what: "a column's root mean square",
                value: root,
                range: format!("from 1e-140 to 1e140 (column {})", self.name),
            });
        }
        Ok(root)
    }
}

impl Series for Column<'_> {
    fn values(&self) -> &[f64] {
        &self.values
    }

    fn dates(&self) -> Option<&[Date]> {
        self.dates
    }

    fn name(&self) -> Option<&str> {
        Some(&self.name)
    }
}

/// Refuses two columns whose second `moments` show them to be one and the same.
pub(crate) fn check_pairs(moments: &Array2<f64>, names: &[String]) -> Result<(), CovarianceError> {
    let correlations = correlation(moments);
    match correlations
        .indexed_iter()
        .find(|((i, j), rho)| i < j && rho.abs() > 1.0 - DEPENDENT)
    {
        None => Ok(()),
        Some(((i, j), _)) => Err(CovarianceError::PerfectlyCorrelated {
            first: names[i].clone(),
            second: names[j].clone(),
        }),
    }
}

/// The error that names the columns in the direction of least variance of singular `moments`.
pub(crate) fn dependence(moments: &Array2<f64>, names: &[String]) -> CovarianceError {
    let find = || {
        check_pairs(moments, names)?;
        let eigen = SymmetricEigen::new(correlation(moments).view())?;
        let direction = eigen.vectors().column(names.len() - 1).to_vec();
        let involved = names
            .iter()
            .zip(direction)
            .filter(|(_, share)| share.abs() > 1e-3);
        Ok(involved.map(|(name, _)| name.clone()).collect())
    };
    find().map_or_else(
        |error| error,
        |columns| CovarianceError::DependentColumns { columns },
    )
}
