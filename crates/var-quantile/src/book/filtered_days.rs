//! The window's days, made like today, for models that have no scenarios by asset.

use ndarray::{Array1, Array2, ArrayView1, Axis};

use crate::attribution::brought_forward;

/// How fast a position's past co-movement with the book is forgotten.
const DECAY: f64 = 0.97;

/// The `assets`' returns, as days × assets, over the book's volatility of each day. The part that
/// went with the book takes today's `betas`, which are the recent ones unless they are given. The
/// book's own return becomes its residual, if the model has those.
pub(super) fn filtered_days(
    assets: Array2<f64>,
    weights: &[f64],
    residuals: Option<&[f64]>,
    betas: Option<ArrayView1<'_, f64>>,
) -> Array2<f64> {
    let own = assets.dot(&ArrayView1::from(weights));
    let (recent, scales) = recent_betas(&assets, &own);

    // A model with lags in its mean may have fewer residuals than days.
    let unexplained = own
        .len()
        .saturating_sub(residuals.map_or(own.len(), <[f64]>::len));
    let outcome = |day: usize| {
        let stretch = if scales[day] > 0.0 {
            scales[day].recip()
        } else {
            0.0
        };
        match residuals.zip(day.checked_sub(unexplained)) {
            Some((residuals, at)) => (residuals[at], stretch),
            None => (own[day] * stretch, stretch),
        }
    };
    let (past, today) = recent.view().split_at(Axis(0), own.len());
    let today = betas.as_ref().map_or(today.row(0), |given| given.view());
    brought_forward(
        (assets, past),
        (weights, today),
        (0..own.len()).map(outcome),
    )
}

/// Each asset's beta to the book and the book's volatility, on the eve of each day and of tomorrow,
/// from exponentially weighted moments that start at the window's.
fn recent_betas(assets: &Array2<f64>, book: &Array1<f64>) -> (Array2<f64>, Vec<f64>) {
    let days = book.len();
    let mut covariances = book.dot(assets) / days.max(1) as f64;
    let mut variance = book.dot(book) / days.max(1) as f64;
    let mut betas = Array2::zeros((days + 1, assets.ncols()));
    let mut scales = Vec::new();
    for (day, mut betas) in betas.rows_mut().into_iter().enumerate() {
        if variance.is_normal() {
            betas.scaled_add(variance.recip(), &covariances);
        }
        scales.push(variance.sqrt());
        if let Some(&own) = book.get(day) {
            covariances *= DECAY;
            covariances.scaled_add((1.0 - DECAY) * own, &assets.row(day));
            variance = DECAY * variance + (1.0 - DECAY) * own * own;
        }
    }
    (betas, scales)
}
