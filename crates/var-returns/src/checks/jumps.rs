//! Splits, changes of unit and spikes, told apart from real crashes.
//!
//! A crash lands on no round ratio, does not reverse at once, and comes among other large moves.

use super::moves::{Fault, Moves, brief};
use super::splits::{SMALL_SPLITS, SPLITS, nearest};
use super::{FindingKind, Repair};

/// The moves on each side that show what is usual.
const REACH: usize = 20;
const SMALLEST_SPIKE: f64 = 1.05;
/// News that is denied the next day can move a stock by this log move and back.
const RUMOUR: f64 = 0.165;
const LONGEST_SPIKE: usize = 5;
/// How many usual moves make a split, and a spike.
const SPLIT_SIZE: f64 = 7.0;
const SPIKE_SIZE: f64 = 10.0;
/// A fall to less than this part, or such a rise, is no market move even if its ratio is not round.
const LARGEST_REAL_FACTOR: f64 = 6.0;
/// Nor is one by this factor, if calm follows at once.
const LARGEST_CALM_FACTOR: f64 = 2.2;
/// A jump is also this many times a small step in amount, or that many in a series that goes below 0.
const SMALL_STEPS: f64 = 10.0;
const SMALL_STEPS_OF_A_RATE: f64 = 30.0;

/// The jumps, other than the moves that another fault `explains`.
pub(super) fn find(moves: &Moves<'_>, explains: impl Fn(usize) -> bool) -> Vec<Fault> {
    let (mut faults, mut resume) = (Vec::new(), 0);
    let steps = match moves.values.iter().any(|&value| value < 0.0) {
        true => SMALL_STEPS_OF_A_RATE,
        false => SMALL_STEPS,
    };
    for (step, &growth) in moves.growth.iter().enumerate() {
        if !exceeds(growth, SMALLEST_SPIKE) || step < resume {
            continue;
        }
        let could_split = || exceeds(growth, 1.4) && !explains(step);
        let fault = spike(moves, step).or_else(|| could_split().then(|| split(moves, step))?);
        if let Some(fault) = fault.filter(|_| !is_usual_amount(moves, step, steps)) {
            resume = fault.moves[fault.moves.len() - 1] + 1;
            faults.push(fault);
        }
    }
    faults
}

fn exceeds(growth: f64, factor: f64) -> bool {
    growth > factor || growth * factor < 1.0
}

/// Near 0 an everyday change is a huge ratio, as when a yield goes from 0.004 to 0.054.
fn is_usual_amount(moves: &Moves<'_>, step: usize, small_steps: f64) -> bool {
    if !moves.are_prices {
        return false;
    }
    let amount = |step: usize| (moves.values[step + 1] - moves.values[step]).abs();
    let near = step.saturating_sub(REACH)..moves.growth.len().min(step + 1 + REACH);
    // A price that keeps flipping between two units must not make that seem usual.
    let near = near.filter(|&step| power_of_ten(moves.growth[step].ln(), 0.1).is_none());
    let mut amounts = Vec::from_iter(near.map(amount).filter(|&amount| amount > 0.0));
    let third = amounts.len() / 3;
    let is_usual = |small: f64| amount(step) < small_steps * small;
    third > 1 && is_usual(*amounts.select_nth_unstable_by(third, f64::total_cmp).1)
}

/// The standard deviation of the log moves around these, from their upper quartile.
fn usual_move(moves: &Moves<'_>, steps: std::ops::Range<usize>) -> Option<f64> {
    // A price that keeps flipping between two units must not make that seem usual.
    let own_part = |size: f64| (size - power_of_ten(size, 0.15).map_or(0.0, f64::ln)).abs();
    let sizes = moves
        .around(steps, REACH)
        .map(|growth| own_part(growth.ln()));
    let mut sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
    let quartile = 3 * sizes.len().checked_sub(1).filter(|&last| last >= 2)? / 4;
    Some(*sizes.select_nth_unstable_by(quartile, f64::total_cmp).1 / 1.15)
}

/// The power of ten that a log move is near, if it is near one other than 1.
fn power_of_ten(size: f64, tolerance: f64) -> Option<f64> {
    let exponent = (size / std::f64::consts::LN_10).round();
    let near = (size - exponent * std::f64::consts::LN_10).abs() < tolerance;
    (near && (1.0..=12.0).contains(&exponent.abs())).then(|| 10_f64.powi(exponent as i32))
}

fn tolerance(usual: f64) -> f64 {
    (6.0 * usual).clamp(0.05, 0.2)
}

fn spike(moves: &Moves<'_>, step: usize) -> Option<Fault> {
    let out = moves.growth[step];
    // The cheap tests come first, since a volatile asset reaches them on many days.
    let change = (out - 1.0).abs() / out.max(1.0);
    let undoes = |back: &f64| (back * out - 1.0).abs() < 0.3 * change;
    let later = moves.growth[step + 1..].iter().take(LONGEST_SPIKE);
    let end = step + 1 + later.clone().position(undoes)?;
    let rivals = moves.around(step..end + 1, 4);
    if rivals.filter(|g| (g - 1.0).abs() > 0.3 * change).count() > 4 && change < 0.5 {
        return None;
    }

    let (size, back) = (out.ln(), moves.growth[end].ln());
    let usual = usual_move(moves, step..end + 1)?;
    let needed = (SPIKE_SIZE * usual).max(RUMOUR.min(2.5 * SPIKE_SIZE * usual));
    let needed = if end == step + 1 { 1.0 } else { 1.5 } * needed;
    if size.abs().min(back.abs()) < needed || (size + back).abs() > tolerance(usual) {
        return None;
    }
    let factor = power_of_ten(size, tolerance(usual));
    let what = format!(
        "{} and back by {}, which looks like {}",
        described(moves, step),
        moves.when(moves.row(end)),
        factor.map_or("a wrong price", |_| "a misplaced decimal point"),
    );
    let fault = moves.fault(
        FindingKind::Spike,
        (step..=end).collect(),
        &what,
        Repair::Spikes,
    );
    Some(Fault { factor, ..fault })
}

fn split(moves: &Moves<'_>, step: usize) -> Option<Fault> {
    let growth = moves.growth[step];
    let (size, usual) = (growth.ln(), usual_move(moves, step..step + 1)?);
    if size.abs() < SPLIT_SIZE * usual {
        return None;
    }
    // The wrong one of two near ratios would leave a false move behind, so where the common one
    // fits poorly any whole number will do.
    let (ratio, misfit) = match nearest(&SPLITS, size) {
        common if common.1 < 3.0 * usual => common,
        _ => nearest(&[size.abs().exp().round().max(2.0)], size),
    };
    let (small, small_misfit) = nearest(&SMALL_SPLITS, size);
    let is_calm = |days: usize| {
        let mut next = moves.growth[step + 1..].iter().take(days);
        next.all(|growth| growth.ln().abs() < 2.5 * usual)
    };
    let calm = is_calm(2);
    let fits_small = small_misfit < misfit.min((2.5 * usual).clamp(0.01, 0.04)) && moves.is_exact;
    let fits = match ratio {
        ..=3.0 => misfit < (4.0 * usual).clamp(0.05, 0.12) && (size < 0.0 || calm || ratio > 2.0),
        ..=250.0 => misfit < tolerance(usual),
        _ => false,
    };

    let decimal = power_of_ten(size, tolerance(usual)).filter(|&it| exceeds(it, 50.0));
    let (kind, factor, cause) = if let Some(factor) = decimal {
        (
            FindingKind::UnitChange,
            Some(factor),
            "a change of unit".into(),
        )
    } else if size < 0.0 && fits_small && calm && size.abs() > 2.0 * SPLIT_SIZE * usual {
        let cause = format!("an unadjusted {}-for-2 split", 2.0 * small);
        (FindingKind::Split, Some(1.0 / small), cause)
    } else if fits && size < 0.0 {
        let cause = format!("an unadjusted {ratio}-for-1 split");
        (FindingKind::Split, Some(1.0 / ratio), cause)
    } else if fits {
        let cause = format!("an unadjusted 1-for-{ratio} reverse split");
        (FindingKind::Split, Some(ratio), cause)
    } else if exceeds(growth, LARGEST_REAL_FACTOR) {
        (
            FindingKind::UnitChange,
            None,
            "a change of unit or a wrong value".into(),
        )
    } else if exceeds(growth, LARGEST_CALM_FACTOR) && is_calm(3) && moves.is_exact {
        let cause = "a split by an odd ratio, a spin-off or a change of currency";
        (FindingKind::Split, None, cause.into())
    } else {
        return None;
    };
    let mut what = format!("{}, which looks like {cause}", described(moves, step));
    if step + 1 == moves.growth.len() && moves.are_prices {
        what += ", unless this last price is mistyped";
    }
    let fault = moves.fault(kind, vec![step], &what, Repair::Splits);
    Some(Fault { factor, ..fault })
}

fn described(moves: &Moves<'_>, step: usize) -> String {
    let value = |row: usize| brief(moves.values[row]);
    match moves.are_prices {
        true => format!(
            "the price jumps from {} to {}",
            value(step),
            value(step + 1)
        ),
        false => format!("the return jumps to {}", value(step)),
    }
}
