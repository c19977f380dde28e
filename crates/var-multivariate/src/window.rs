//! The days behind a sample covariance.

use std::collections::VecDeque;

use ndarray::{Array2, ArrayView1, Axis};

use crate::{CovarianceError, Shrinkage};

/// The latest days' values, oldest first.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Window {
    pub(crate) values: VecDeque<f64>,
    /// Days taken since the moments were last summed afresh.
    pub(crate) updates: usize,
    pub(crate) is_expanding: bool,
}

impl Window {
    pub(crate) fn new(days: &Array2<f64>) -> Self {
        Self {
            values: days.iter().copied().collect(),
            updates: 0,
            is_expanding: false,
        }
    }

    /// Takes in `day`, and gives the window's second moments after shrinkage.
    pub(crate) fn shrink(
        &mut self,
        day: &[f64],
        how: Shrinkage,
        scales: &[f64],
    ) -> Result<Array2<f64>, CovarianceError> {
        let leaving = if self.is_expanding { 0 } else { day.len() };
        let values: Vec<f64> = self.values.range(leaving..).chain(day).copied().collect();
        let size = (values.len() / day.len(), day.len());
        let days = Array2::from_shape_fn(size, |(row, i)| values[row * size.1 + i]);
        let moments = how.of_scaled(days, scales)?;
        self.values = values.into();
        Ok(moments)
    }

    /// Takes in `day`, and brings the window's second `moments` up to date.
    pub(crate) fn update(&mut self, day: &[f64], moments: &mut Array2<f64>) {
        let (width, before) = (day.len(), moments.diag().to_owned());
        let outer = |day: &[f64]| {
            let column = ArrayView1::from(day).insert_axis(Axis(1));
            &column * &column.t()
        };
        let leaving = match self.is_expanding {
            true => moments.clone(),
            false => outer(&self.values.drain(..width).collect::<Vec<_>>()),
        };
        self.values.extend(day);
        let days = self.values.len() / width;
        moments.scaled_add(1.0 / days as f64, &(outer(day) - leaving));
        self.updates += 1;

        // Summing afresh once a lap, and when a huge day leaves, keeps rounding from building up.
        if self.updates >= days
            || moments
                .diag()
                .iter()
                .zip(&before)
                .any(|(now, before)| *now < 0.1 * before)
        {
            let all = Array2::from_shape_fn((days, width), |(day, i)| self.values[day * width + i]);
            let sums = all.t().dot(&all);
            *moments = (&sums + &sums.t()) / (2 * days) as f64;
            self.updates = 0;
        }
    }
}
