//! The ratios by which shares are split.

pub(super) const SPLITS: [f64; 16] = [
    2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 100.0,
];
/// Real falls often come near these, so they must fit closely and be followed by calm.
pub(super) const SMALL_SPLITS: [f64; 2] = [1.5, 2.5];

/// The one of `ratios` that a log move of `size` is nearest to, up or down, and how far off it is.
pub(super) fn nearest(ratios: &[f64], size: f64) -> (f64, f64) {
    let misfits = ratios.iter().map(|&r| (r, (size.abs() - r.ln()).abs()));
    misfits.fold((1.0, f64::INFINITY), |a, b| if b.1 < a.1 { b } else { a })
}

/// How far a log move is from that of any split.
pub(super) fn distance_from_round(size: f64) -> f64 {
    nearest(&SPLITS, size).1.min(nearest(&SMALL_SPLITS, size).1)
}
