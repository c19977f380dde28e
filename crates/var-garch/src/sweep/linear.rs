//! The tuned path of the models that are linear in the variance, at any order:
//! `h' = omega + alpha e² + gamma e² 1[e<0] + beta h`.

use super::{Column, Recurrence, Slopes, Sweep, Term};
use crate::StartRule;

/// The coefficients. A model without asymmetry has no `gamma`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Linear<'a> {
    pub(crate) omega: f64,
    pub(crate) alpha: &'a [f64],
    pub(crate) gamma: &'a [f64],
    pub(crate) beta: &'a [f64],
}

/// Which coefficients are the model's parameters.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Free {
    /// All of them, in order.
    All,
    /// The last parameter moves `alpha` by this much and `beta` by minus that. Any other is `omega`.
    Trade(f64),
}

impl Linear<'_> {
    pub(crate) fn sweep(self, free: Free, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        let Self {
            alpha, gamma, beta, ..
        } = self;
        let (squares, start, regressors) = (sweep.squares, sweep.start, sweep.regressors());
        let [falls, fall_slope, ..] = sweep.scratch;
        sweep.recurrence.set_constant(beta);
        let solve_by = |recurrence: &Recurrence,
                        out: &mut Column,
                        constant: f64,
                        terms: &mut dyn Iterator<Item = Term<'_>>,
                        before: f64| {
            if start.rule != StartRule::FirstVariance {
                return recurrence.solve(out, constant, terms, before);
            }
            out.assign(constant, terms);
            out.rows_mut()[0][0] = before * (1.0 - beta.iter().sum::<f64>());
            recurrence.solve_in_place(out, before);
        };
        // `values` are the squares, or their slopes by the mean's parameter number `at`.
        let keep_falls = |out: &mut Column, values: &Column, at: Option<usize>| {
            if gamma.is_empty() {
                return;
            }
            let residuals = start.residuals.rows();
            let before = match at.map(|at| start.slopes.get(at)) {
                _ if start.rule != StartRule::SampleMean => Some(0.5 * values.before()),
                _ if std::ptr::eq(start.residuals, sweep.shocks) => None,
                None => Some(out.mean_of(residuals, residuals, |e, _| negative_part(e).powi(2))),
                Some(None) => Some(0.0),
                Some(Some(slope)) => Some(out.mean_of(residuals, slope.rows(), |e, slope| {
                    2.0 * negative_part(e) * slope
                })),
            };
            out.map(values.rows(), sweep.shocks.rows(), |value, shock| {
                if shock < 0.0 { value } else { 0.0 }
            });
            match before {
                Some(before) => out.link(before),
                None => out.link_to_mean(),
            }
        };
        keep_falls(falls, squares, None);
        let news = || squares.lags(alpha).chain(falls.lags(gamma));
        let shift = sweep.shift.map(|shift| (1.0, shift.total.rows()));
        solve_by(
            sweep.recurrence,
            sweep.variances,
            self.omega,
            &mut news().chain(shift),
            squares.before(),
        );

        if let (&[alpha], &[beta]) = (alpha, beta) {
            sweep.first_order = Some([self.omega, alpha, *gamma.first().unwrap_or(&0.0), beta]);
        }
        if let Some([_, alpha, gamma, beta]) = sweep.first_order
            && let Some(rates) = sweep.shock_rates.take()
        {
            sweep.recurrence.set_varying(1, |_, feedback| {
                feedback.map(sweep.shocks.lagged(1), rates.lagged(1), |e, rate| {
                    beta + 2.0 * (alpha * e + gamma * e.min(0.0)) * rate
                });
            });
        }
        let recurrence = &*sweep.recurrence;
        let solve = |out: &mut Column,
                     constant: f64,
                     terms: &mut dyn Iterator<Item = Term<'_>>,
                     before: f64| {
            solve_by(recurrence, out, constant, terms, before);
        };
        for (at, (slope, squares)) in sweep
            .mean_slopes
            .iter_mut()
            .zip(sweep.square_slopes)
            .enumerate()
        {
            keep_falls(fall_slope, squares, Some(at));
            solve(
                slope,
                0.0,
                &mut squares.lags(alpha).chain(fall_slope.lags(gamma)),
                squares.before(),
            );
        }
        let alone = |slope: &mut Column, input: Term<'_>| {
            solve(slope, 0.0, &mut [(1.0, input.1)].into_iter(), 0.0)
        };
        for (slope, regressor) in sweep.regression_slopes.iter_mut().zip(regressors) {
            alone(slope, (1.0, regressor.rows()));
        }
        let omega = match (free, &mut *sweep.slopes) {
            (Free::All, [omega, others @ ..]) => {
                let inputs = news().chain(sweep.variances.lags(beta));
                others
                    .iter_mut()
                    .zip(inputs)
                    .for_each(|(slope, input)| alone(slope, input));
                Some(omega)
            }
            (Free::Trade(rate), [others @ .., last]) => {
                let terms = [
                    (rate, squares.lagged(1)),
                    (-rate, sweep.variances.lagged(1)),
                ];
                solve(last, 0.0, &mut terms.into_iter(), 0.0);
                others.first_mut()
            }
            (_, []) => None,
        };
        omega
            .into_iter()
            .for_each(|slope| solve(slope, 1.0, &mut [].into_iter(), 0.0));
        Some(Slopes::OfVariance)
    }
}

#[inline(always)]
fn negative_part(shock: f64) -> f64 {
    std::hint::select_unpredictable(shock < 0.0, shock, 0.0)
}
