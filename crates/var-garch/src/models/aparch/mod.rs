mod sweep;

use std::iter::once;

use var_numerics::{Parameter, Scale};

use super::order::{NON_NEGATIVE, Order, lag_parameters, total};
use super::{Gjr, positive_intercept, project, reverting_level};
use crate::sweep::{Slopes, Sweep};
use crate::{Context, Presample, Related, StartRule, VolatilityModel};

/// The asymmetric power ARCH of Ding, Granger and Engle, at any order:
/// `s' = omega + alpha (|e| - gamma e)^delta + beta s`, where `s = h^(delta/2)`.
///
/// `delta` lies in [0.1, 4]. The long-run variance is that at the long-run mean of `s`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Aparch {
    order: Order,
    /// Whether `alpha` and `gamma` are replaced by the weights of a rise and of a fall. Optima
    /// often have `gamma` at ±1, where its slope vanishes or is infinite; the weights are linear.
    is_split: bool,
}

impl Aparch {
    /// The model with `p` lags of the shock and `q` of the volatility.
    pub const fn new(p: usize, q: usize) -> Self {
        Self {
            order: Order {
                shocks: p,
                levels: q,
            },
            is_split: false,
        }
    }

    #[inline]
    fn delta(parameters: &[f64]) -> f64 {
        parameters[parameters.len() - 1]
    }

    /// The weight of `|e|^delta` at one lag, after a rise (`side` 0) or a fall (1).
    #[inline]
    fn weight(&self, parameters: &[f64], lag: usize, side: usize) -> f64 {
        let blocks = self.order.blocks(parameters);
        if self.is_split {
            return blocks[side][lag];
        }
        blocks[0][lag] * (1.0 + [-1.0, 1.0][side] * blocks[1][lag]).powf(Self::delta(parameters))
    }

    /// The effect at one lag of a shock with these powers of its rising and its falling part.
    fn news(&self, parameters: &[f64], lag: usize, [rise, fall]: [f64; 2]) -> f64 {
        self.weight(parameters, lag, 0) * rise + self.weight(parameters, lag, 1) * fall
    }

    /// Turns split parameters into this form's.
    fn adopt(&self, mut parameters: Vec<f64>) -> Vec<f64> {
        let (lags, delta) = (self.order.shocks, Self::delta(&parameters));
        for at in (1..=lags).filter(|_| !self.is_split) {
            let [rise, fall] = [at, at + lags].map(|at| parameters[at].max(0.0).powf(1.0 / delta));
            parameters[at] = (0.5 * (rise + fall)).powf(delta);
            parameters[at + lags] = if rise + fall > 0.0 {
                (fall - rise) / (fall + rise)
            } else {
                0.0
            };
        }
        parameters
    }

    /// Split parameters from those of GJR, which is the case `delta = 2`.
    fn split_from_gjr(&self, gjr: &[f64], delta: f64) -> Vec<f64> {
        let mut parameters = [gjr, &[delta]].concat();
        (1..=self.order.shocks).for_each(|at| parameters[at + self.order.shocks] += gjr[at]);
        parameters
    }
}

impl Default for Aparch {
    fn default() -> Self {
        Self::new(1, 1)
    }
}

impl VolatilityModel for Aparch {
    fn name(&self) -> String {
        self.order.name("aparch")
    }

    fn check(&self) -> Result<(), String> {
        self.order.check()
    }

    fn parameters(&self) -> Vec<Parameter> {
        let Order { shocks, levels } = self.order;
        let news = match self.is_split {
            true => [("rise", NON_NEGATIVE, 0.08), ("fall", NON_NEGATIVE, 0.08)],
            false => [("alpha", NON_NEGATIVE, 0.08), ("gamma", (-1.0, 1.0), 0.0)],
        };
        once(positive_intercept(0.03))
            .chain(
                news.into_iter()
                    .flat_map(|(name, bounds, start)| lag_parameters(name, shocks, bounds, start)),
            )
            .chain(lag_parameters("beta", levels, NON_NEGATIVE, 0.89))
            .chain([Parameter::new("delta", 0.1, 4.0)
                .starting_at(1.5)
                .searched_on(Scale::Log)])
            .collect()
    }

    fn rescale(&self, parameters: &mut [f64], factor: f64) {
        parameters[0] *= factor.powf(Self::delta(parameters));
    }

    fn initial_state(
        &self,
        parameters: &[f64],
        presample: &Presample<'_>,
        _: &Context,
    ) -> Vec<f64> {
        let delta = Self::delta(parameters);
        let level = presample.variance().powf(0.5 * delta);
        let power = |size: f64| if size > 0.0 { size.powf(delta) } else { 0.0 };
        let powers = [1.0, -1.0].map(|sign| presample.mean_of(|shock| power(sign * shock)));
        let news = |lag: usize| match presample.rule() {
            // Python's arch leaves gamma out of its pre-sample shock.
            StartRule::Backcast if self.is_split => {
                Self {
                    is_split: false,
                    ..*self
                }
                .adopt(parameters.to_vec())[1 + lag]
                    * level
            }
            StartRule::Backcast => parameters[1 + lag] * level,
            _ => self.news(parameters, lag, powers),
        };
        let sums = self.order.initial_sums(
            presample,
            level,
            parameters[0],
            self.order.blocks(parameters)[2],
            news,
        );
        once(sums[0].powf(2.0 / delta)).chain(sums).collect()
    }

    #[inline]
    fn step(&self, parameters: &[f64], state: &mut [f64], shock: f64, _: &Context) {
        let ([first, second, beta], delta) =
            (self.order.blocks(parameters), Self::delta(parameters));
        let news = |lag: usize| match self.is_split {
            true => (if shock < 0.0 { second[lag] } else { first[lag] }) * shock.abs().powf(delta),
            false => first[lag] * (shock.abs() - second[lag] * shock).powf(delta),
        };
        self.order
            .advance(&mut state[1..], parameters[0], beta, news);
        state[0] = state[1].powf(2.0 / delta);
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        let gjr = Gjr(self.order).starts();
        let usual = gjr.iter().map(|start| (start, 1.5));
        let extreme = [0.4, 3.0]
            .into_iter()
            .flat_map(|delta| gjr.iter().take(5).map(move |start| (start, delta)));
        let slow = gjr
            .iter()
            .filter(|start| (0.005..0.05).contains(&start[0]))
            .map(|start| (start, 0.12));
        usual
            .chain(extreme)
            .chain(slow)
            .map(|(start, delta)| self.adopt(self.split_from_gjr(start, delta)))
            .collect()
    }

    fn persistence(&self, parameters: &[f64], context: &Context) -> Option<f64> {
        let moments = context.partial_moments(Self::delta(parameters));
        let news = (0..self.order.shocks)
            .map(|lag| self.news(parameters, lag, [moments.above, moments.below]));
        let persistence = news.sum::<f64>() + total(self.order.blocks(parameters)[2]);
        Some(if moments.total().is_finite() {
            persistence
        } else {
            f64::INFINITY
        })
    }

    fn long_run_variance(&self, parameters: &[f64], context: &Context) -> Option<f64> {
        let level = reverting_level(parameters[0], self.persistence(parameters, context)?)?;
        Some(level.powf(2.0 / Self::delta(parameters)))
    }

    fn intercept_for(&self, parameters: &[f64], variance: f64, context: &Context) -> Option<f64> {
        Some(
            variance.powf(0.5 * Self::delta(parameters))
                * (1.0 - self.persistence(parameters, context)?),
        )
    }

    fn expected_variances(
        &self,
        parameters: &[f64],
        state: &[f64],
        context: &Context,
        days: usize,
    ) -> Option<Vec<f64>> {
        // The mean of `s` has a formula, but that gives the mean of `h` only where they are the same.
        (Self::delta(parameters) == 2.0).then(|| {
            let (moments, beta) = (
                context.partial_moments(2.0),
                self.order.blocks(parameters)[2],
            );
            project(&state[1..], days, |sums| {
                let powers = [moments.above * sums[0], moments.below * sums[0]];
                self.order.advance(sums, parameters[0], beta, |lag| {
                    self.news(parameters, lag, powers)
                });
            })
        })
    }

    fn nested(&self) -> Vec<Related> {
        let own = *self;
        let threshold = Related::new(Gjr(self.order), move |gjr| {
            own.adopt(own.split_from_gjr(gjr, 2.0))
        });
        once(threshold)
            .chain(self.order.shorter(2, |order| Self { order, ..own }))
            .collect()
    }

    fn search_form(&self) -> Option<Related> {
        let own = *self;
        (!self.is_split).then(|| {
            Related::new(
                Self {
                    is_split: true,
                    ..own
                },
                move |split| own.adopt(split.to_vec()),
            )
        })
    }

    fn longest_lag(&self) -> usize {
        self.order.longest()
    }

    fn sweep(&self, parameters: &[f64], _: &Context, sweep: &mut Sweep<'_>) -> Option<Slopes> {
        sweep::sweep(self, parameters, sweep);
        Some(Slopes::OfLogVariance)
    }
}
