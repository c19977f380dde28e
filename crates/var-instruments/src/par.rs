//! Zero rates from par yields.

use var_numerics::simd::{LANES, Lanes, Simd, exp, ln, prelude::*, splat};
use var_numerics::vectorise;

use crate::lanes::{at_least, only, read, within, write};

/// The years between coupons.
const PERIOD: f64 = 0.5;
/// Times in years that differ by less than this are the same.
const INSTANT: f64 = 1e-9;
const LONGEST_TENOR: f64 = 200.0;

/// The range of zero rates, as fractions.
const LOWEST: f64 = -1.0;
const HIGHEST: f64 = 10.0;

/// Newton's method leaves an error of about the square of its last step.
const LAST_STEP: f64 = 1e-8;
const MOST_STEPS: usize = 60;

/// Turns par yields into continuous zero rates, both in percent.
///
/// `tenors` are in years and increase, and `rates` has all the scenarios of one tenor before those
/// of the next. On the zero rates, taken as linear between tenors and flat outside them, a bond
/// that pays each tenor's par yield twice a year is worth 100. Its dates are counted back from the
/// tenor, and a first period of under six months earns simple interest, as a bill does. A tenor of
/// 0 stands for a flat curve, and is read as six months.
///
/// A curve can be so steep that a bond's early coupons alone are worth over 100. No rate then
/// matches, and the nearest from -100% to 1000% is given. All rates are NaN if the tenors do not
/// increase within 0 to 200 years, or do not divide `rates`.
///
/// ```
/// let mut rates = [4.0, 4.0];
/// var_instruments::zero_rates_from_par(&[2.0, 10.0], &mut rates);
/// assert!(rates.iter().all(|rate| (rate - 200.0 * 1.02_f64.ln()).abs() < 1e-12));
/// ```
pub fn zero_rates_from_par(tenors: &[f64], rates: &mut [f64]) {
    let in_range = |tenor| (0.0..=LONGEST_TENOR).contains(tenor);
    let usable = tenors.iter().all(in_range) && tenors.is_sorted_by(|a, b| a < b);
    if !usable || tenors.is_empty() || !rates.len().is_multiple_of(tenors.len()) {
        return rates.fill(f64::NAN);
    }
    let count = rates.len() / tenors.len();
    vectorise!(simd => {
        let mut curve = Bootstrap::new(simd, tenors);
        for first in (0..count).step_by(LANES) {
            curve.zeros.clear();
            for rates in rates.chunks_exact_mut(count) {
                let zero = curve.extend(read(simd, rates, first) * 0.01);
                write(zero * 100.0, &mut rates[first..]);
            }
        }
    });
}

/// The zero rates of the first few tenors in eight scenarios, as fractions.
struct Bootstrap<'a, S: Simd> {
    tenors: &'a [f64],
    zeros: Vec<Lanes<S>>,
    /// What a coupon of 1 a year is worth on the bond of the latest tenor.
    annuity: Lanes<S>,
}

/// What some payments are worth, and how fast that falls as the newest zero rate rises.
#[derive(Clone, Copy)]
struct Leg<S: Simd> {
    worth: Lanes<S>,
    fall: Lanes<S>,
}

impl<'a, S: Simd> Bootstrap<'a, S> {
    #[inline(always)]
    fn new(simd: S, tenors: &'a [f64]) -> Self {
        Self {
            tenors,
            zeros: Vec::with_capacity(tenors.len()),
            annuity: splat(simd, 0.0),
        }
    }

    /// Adds and gives the zero rate of the next tenor, whose par yield is `coupon`.
    #[inline(always)]
    fn extend(&mut self, coupon: Lanes<S>) -> Lanes<S> {
        let tenor = self.tenors[self.zeros.len()];
        let maturity = if tenor < INSTANT { PERIOD } else { tenor };
        let settled = self.settled_annuity(maturity);
        let last_period = maturity.min(PERIOD);
        let last_payment = at_least(coupon.mul_add(last_period, 1.0), f64::EPSILON);
        let received = at_least(coupon, 0.0);
        let charged = received - coupon;

        // The logarithm of what the holder gets over what they pay is nearly linear in the rate,
        // and bends only one way, so Newton's method is quick and sure.
        let mut zero = within(ln(last_payment) / last_period, LOWEST, HIGHEST);
        let mut moving = zero.simd_eq(zero);
        for _ in 0..MOST_STEPS {
            let discount = exp(zero * -maturity);
            let coupons = self.open_annuity(maturity, zero);
            self.annuity = settled + coupons.worth + discount * last_period;
            if !moving.any_true() {
                break;
            }
            let redemption = last_payment * discount;
            let gets = at_least(redemption + received * coupons.worth, f64::MIN_POSITIVE);
            let pays = at_least(charged * coupons.worth - coupon * settled + 1.0, 1e-100);
            let fall = (redemption * maturity + received * coupons.fall) / gets
                - charged * coupons.fall / pays;
            let next = within(zero + only(moving, ln(gets / pays) / fall), LOWEST, HIGHEST);
            moving = (next - zero).abs().simd_gt(LAST_STEP);
            zero = next;
        }
        self.zeros.push(zero);
        zero
    }

    /// The latest tenor whose rate is known, or 0.
    #[inline(always)]
    fn reached(&self) -> f64 {
        self.tenors[..self.zeros.len()]
            .last()
            .map_or(0.0, |&tenor| tenor)
    }

    /// The annuity of the coupons up to the latest tenor, which the new rate does not touch.
    #[inline(always)]
    fn settled_annuity(&self, maturity: f64) -> Lanes<S> {
        let reached = self.reached();
        let periods = (maturity - reached) / PERIOD;
        if reached >= INSTANT && (periods - periods.round()).abs() < INSTANT {
            return self.annuity;
        }
        let known = &self.tenors[..self.zeros.len()];
        let mut annuity = splat(self.annuity.simd, 0.0);
        for years in coupon_times(maturity).skip_while(|&years| years > reached + INSTANT) {
            let after = known.partition_point(|&tenor| tenor < years);
            let after = after.min(known.len() - 1);
            let zero = self.between(after, years, self.zeros[after]).0;
            annuity += exp(zero * -years) * years.min(PERIOD);
        }
        annuity
    }

    /// The annuity of the later coupons, but for the last, if the new rate is `zero`.
    #[inline(always)]
    fn open_annuity(&self, maturity: f64, zero: Lanes<S>) -> Leg<S> {
        let reached = self.reached();
        let mut worth = splat(zero.simd, 0.0);
        let mut fall = worth;
        for years in coupon_times(maturity).take_while(|&years| years > reached + INSTANT) {
            let (rate, weight) = self.between(self.zeros.len(), years, zero);
            let coupon = exp(rate * -years) * years.min(PERIOD);
            worth += coupon;
            fall = coupon.mul_add(weight * years, fall);
        }
        Leg { worth, fall }
    }

    /// The rate to `years` if tenor number `after` is the next and has the rate `zero`, and the
    /// weight of that in it.
    #[inline(always)]
    fn between(&self, after: usize, years: f64, zero: Lanes<S>) -> (Lanes<S>, f64) {
        let Some(before) = after.checked_sub(1) else {
            return (zero, 1.0);
        };
        let weight = (years - self.tenors[before]) / (self.tenors[after] - self.tenors[before]);
        let earlier = self.zeros[before];
        ((zero - earlier).mul_add(weight, earlier), weight)
    }
}

/// The times of the coupons before `maturity`, latest first.
#[inline(always)]
fn coupon_times(maturity: f64) -> impl Iterator<Item = f64> {
    let times = (1..).map(move |periods| maturity - f64::from(periods) * PERIOD);
    times.take_while(|&years| years > INSTANT)
}
